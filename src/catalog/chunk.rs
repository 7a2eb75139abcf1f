//! A run of articles, stored column by column.

use super::labels::{LabelId, LabelKind};
use crate::dpp::BitSet;
use crate::text::Quantized;
use crate::time::Time;

pub(super) const CHUNK: usize = 1024;

/// What the service needs to know of an article besides its vectors and labels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub revision: i64,
    pub(super) text_hash: u64,
    /// ln of the editor's multiplier.
    pub log_quality: f64,
    pub dated_at: Time,
    /// False if that is only when it was first seen.
    pub has_own_date: bool,
    /// [`Time::MAX`] if it never expires.
    pub expires_at: Time,
    pub listed: bool,
}

/// Where an article's f comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum FeatureSource {
    #[default]
    Own,
    Text,
    Embedding,
}

/// A vector column is empty until some article of the chunk has that kind of vector, and holds
/// zeros for those that do not.
#[derive(Clone, Default)]
pub(super) struct Chunk {
    pub entries: Vec<Entry>,
    pub sources: Vec<FeatureSource>,
    pub categories: Vec<LabelId>,
    pub outlets: Vec<LabelId>,
    /// Empty for an article without tags.
    pub tags: Vec<Box<[LabelId]>>,

    pub embeddings: Rows<f32>,
    pub stories: Rows<Quantized>,
    pub neighbors: Rows<Option<BitSet>>,

    pub own_features: Rows<f64>,
    pub latent: Rows<Quantized>,
    pub topics: Rows<f64>,
}

/// Rows of one width.
#[derive(Clone, Default)]
pub(super) struct Rows<T> {
    pub width: usize,
    pub values: Vec<T>,
}

impl<T: Clone + Default> Rows<T> {
    /// Empty if the column is.
    pub fn get(&self, row: usize) -> &[T] {
        &self.values[row * self.width..][..self.width]
    }

    /// Writes a row, or zeros if `values` is empty. A new width drops the other rows.
    pub fn set(&mut self, row: usize, values: &[T]) {
        if !values.is_empty() && values.len() != self.width {
            *self = Self { width: values.len(), values: vec![T::default(); CHUNK * values.len()] };
        }
        let target = &mut self.values[row * self.width..][..self.width];
        if values.is_empty() { target.fill(T::default()) } else { target.clone_from_slice(values) }
    }
}

impl Chunk {
    pub fn push_blank(&mut self) {
        self.entries.push(Entry::default());
        self.sources.push(FeatureSource::default());
        self.categories.push(LabelKind::Category.absence());
        self.outlets.push(LabelKind::Source.absence());
        self.tags.push(Box::default());
    }

    /// Calls `visit` with the first `width` entries of the article's f.
    pub fn visit_features(&self, row: usize, width: usize, mut visit: impl FnMut(usize, f64)) {
        let mut visit = |(column, value)| visit(column, value);
        match (self.sources[row], self.latent.get(row)) {
            (FeatureSource::Own, _) => self
                .own_features
                .get(row)
                .iter()
                .copied()
                .take(width)
                .enumerate()
                .for_each(&mut visit),
            (FeatureSource::Text, [latent]) => {
                latent.entries().take(width).enumerate().for_each(&mut visit)
            }
            (FeatureSource::Text, _) => {
                self.topics.get(row).iter().copied().take(width).enumerate().for_each(&mut visit)
            }
            (FeatureSource::Embedding, _) => self
                .embeddings
                .get(row)
                .iter()
                .map(|&x| f64::from(x))
                .take(width)
                .enumerate()
                .for_each(&mut visit),
        }
    }

    /// The article's labels and their weights. An article's tags share one weight, and having no
    /// label of a kind is a label too. A publisher's own features replace them all.
    #[inline(always)]
    pub fn feature_labels(&self, row: usize) -> impl Iterator<Item = (LabelId, f32)> {
        const UNTAGGED: &[LabelId] = &[LabelKind::Tag.absence()];
        let tags = if self.tags[row].is_empty() { UNTAGGED } else { &self.tags[row] };
        let tag_weight = LabelKind::Tag.weight() / tags.len() as f32;
        let single = [
            (self.categories[row], LabelKind::Category.weight()),
            (self.outlets[row], LabelKind::Source.weight()),
        ];
        let counts = self.sources[row] != FeatureSource::Own;
        single
            .into_iter()
            .chain(tags.iter().map(move |&tag| (tag, tag_weight)))
            .filter(move |_| counts)
    }
}
