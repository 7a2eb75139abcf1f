//! What feedback taught before retention removed it. The part on text features is kept as weights
//! on words, which every later fit can read. This is part of the stored format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::profile::{Evidence, Taught};
use crate::catalog::Label;
use crate::ranking::largest;
use crate::recommender::View;
use crate::settings::Settings;
use crate::store::FeedbackRecord;
use crate::text::Term;

const MOST_TERMS: usize = 400;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Legacy {
    theta: Portable,
    theta_labels: Vec<(Label, f64)>,
    recent: Portable,
    labels: Vec<(Label, (f64, f64))>,
    clicks: f64,
    views: f64,
    reads: f64,
}

/// A vector in the catalog's layout, in a form that outlives a fit.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Portable {
    own: Vec<f64>,
    terms: Vec<(Term, f32)>,
    embedding: Vec<f64>,
}

impl Legacy {
    pub fn restore(&self, view: &View) -> Taught {
        Taught {
            theta: self.theta.restore(view),
            theta_labels: self.theta_labels.iter().cloned().collect(),
            recent: self.recent.restore(view),
            evidence: Evidence {
                labels: self.labels.iter().cloned().collect(),
                clicks: self.clicks,
                views: self.views,
                reads: self.reads,
            },
        }
    }

    /// Takes in more feedback. Only what that adds is turned into words, so that the earlier part
    /// does not blur a little each time.
    pub fn absorb(&mut self, records: &[FeedbackRecord], view: &View, settings: &Settings) {
        let mut taught = self.restore(view);
        for vector in [&mut taught.theta, &mut taught.recent] {
            vector[view.catalog.layout().text_range()].fill(0.0);
        }
        let kept: f64 = records.iter().map(|record| taught.learn(record, view, settings)).product();
        self.theta.absorb(&taught.theta, 1.0, view);
        self.recent.absorb(&taught.recent, kept as f32, view);
        self.theta_labels = taught.theta_labels.into_iter().collect();
        self.labels = taught.evidence.labels.into_iter().collect();
        self.clicks = taught.evidence.clicks;
        (self.views, self.reads) = (taught.evidence.views, taught.evidence.reads);
    }
}

impl Portable {
    fn restore(&self, view: &View) -> Vec<f64> {
        let layout = view.catalog.layout();
        let text: Vec<f64> =
            view.catalog.model.loadings.project(&self.terms).into_iter().map(f64::from).collect();
        let or_zeros = |part: &[f64], width: usize| {
            if part.len() == width { part.to_vec() } else { vec![0.0; width] }
        };
        [
            or_zeros(&self.own, layout.own),
            or_zeros(&text, layout.text),
            or_zeros(&self.embedding, layout.embedding),
        ]
        .concat()
    }

    /// Takes `vector`, whose text part is an addition to the words held, which fade by `kept`.
    fn absorb(&mut self, vector: &[f64], kept: f32, view: &View) {
        let layout = view.catalog.layout();
        self.own = vector[layout.own_range()].to_vec();
        self.embedding = vector[layout.embedding_range()].to_vec();
        let mut sums: BTreeMap<Term, f32> =
            self.terms.iter().map(|&(term, weight)| (term, kept * weight)).collect();
        for (term, weight) in
            view.catalog.model.loadings.to_terms(&vector[layout.text_range()], MOST_TERMS)
        {
            *sums.entry(term).or_default() += weight;
        }
        let finite = sums.iter().filter(|(_, weight)| weight.is_finite()).map(|(&term, _)| term);
        let heaviest = largest(finite, MOST_TERMS, |term| sums[term].abs().into());
        self.terms = heaviest.into_iter().map(|term| (term, sums[&term])).collect();
    }
}
