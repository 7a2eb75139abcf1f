//! The service's own draw on a catalog in memory, with no database around it, for benchmarks.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use clap::ValueEnum;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::DrawRequest;
use super::draw::{Resolved, Selection};
use super::learning::{Profile, Taste};
use super::live::{Popularity, View};
use crate::article::{Article, ArticleKey, StoredArticle};
use crate::catalog::{Builder, Scorer};
use crate::dpp::Similarity;
use crate::import::{self, Options};
use crate::settings::{Preset, Settings};
use crate::store::{FeedbackRecord, User};
use crate::text::{Fit, Texts};
use crate::time::Time;

/// A catalog to draw from.
pub struct Workbench {
    view: Arc<View>,
    settings: Settings,
    rng: ChaCha8Rng,
    scratch: Vec<f64>,
}

/// A user and what they have taught.
#[derive(Clone)]
pub struct Reader {
    user: User,
    profile: Profile,
}

/// An article with a category, and either words or its own embedding and features.
#[derive(Clone, Debug)]
pub enum Input {
    /// Category, title and text.
    Words(String, String, String),
    /// Category, embedding and features.
    Vectors(String, Vec<f64>, Vec<f64>),
}

/// The articles of a file that `mdpp import` reads.
pub fn read(file: &Path) -> Result<Vec<Input>> {
    let articles =
        import::read(&mut std::fs::File::open(file)?, &Options::default(), u64::MAX, Time::MAX)?
            .into_articles()?;
    Ok(articles
        .into_iter()
        .map(|article| {
            Input::Words(article.category.unwrap_or_default(), article.title, article.text)
        })
        .collect())
}

impl Workbench {
    /// `inputs` is called twice, and must give the same articles both times.
    pub fn new<Inputs: Iterator<Item = Input>>(
        preset: &str,
        inputs: impl Fn() -> Inputs,
    ) -> Result<Self> {
        let settings =
            Preset::from_str(preset, false).map_err(|problem| anyhow!(problem))?.settings();
        let (mut texts, mut keys) = (Texts::default(), Vec::new());
        for (key, input) in (1..).zip(inputs()) {
            let Input::Words(_, title, text) = input else { break };
            texts.push(&title, &text);
            keys.push(key);
        }
        let Fit { model, placer, encoded } = Fit::new(settings.recipe, &keys, texts)?;
        let (mut builder, mut encoded) =
            (Builder::new(None, model, placer, keys.len()), encoded.into_iter());
        for (key, input) in (1..).zip(inputs()) {
            let article = match input {
                Input::Words(category, title, text) => {
                    Article { category: Some(category), title, text, ..Article::default() }
                }
                Input::Vectors(category, embedding, features) => Article {
                    category: Some(category),
                    embedding: Some(embedding),
                    features: Some(features),
                    ..Article::default()
                },
            };
            builder.put(
                &StoredArticle { key, revision: 0, dated_at: Time(0), deleted: false, article },
                encoded.next(),
            );
        }
        let view = Arc::new(View::new(
            Arc::new(builder.catalog().clone()),
            &settings,
            &Popularity::default(),
            Time(0),
        ));
        Ok(Self { view, settings, rng: ChaCha8Rng::seed_from_u64(1), scratch: Vec::new() })
    }

    /// A reader who has had no set.
    pub fn reader(&self) -> Reader {
        Reader {
            user: User::new("reader"),
            profile: Profile::new(&self.view, &self.settings, None),
        }
    }

    /// All that the service computes for a set: taste, quality pass, conditioning, draw and reasons.
    pub fn draw(
        &mut self,
        reader: &Reader,
        k: usize,
        category: Option<&str>,
    ) -> Result<Vec<usize>> {
        let request = DrawRequest {
            k: Some(k),
            category: category.into_iter().map(str::to_owned).collect(),
            ..DrawRequest::default()
        };
        let (taste, rng) = (self.taste(reader), ChaCha8Rng::from_rng(&mut self.rng));
        let mut selection = Selection::new(
            Arc::clone(&self.view),
            &self.settings,
            &reader.user,
            &request,
            Resolved::default(),
            taste,
            rng,
        );
        let chosen = selection
            .run(&mut self.scratch)?
            .map_err(|_| anyhow!("the reader has seen nearly every article"))?;
        Ok(self.view.catalog.slots(chosen.items.iter().map(|item| &item.key)))
    }

    /// Makes `set` the reader's previous one, and learns that they clicked these of it.
    pub fn learn(&self, reader: &mut Reader, set: &[usize], clicked: &[usize]) {
        let keys = |slots: &[usize]| {
            let mut keys: Vec<ArticleKey> =
                slots.iter().map(|&slot| self.view.catalog.keys()[slot]).collect();
            keys.sort_unstable();
            keys
        };
        let state = &mut reader.user.state;
        (state.last_sequence, state.sets_drawn, state.recent) =
            (state.last_sequence + 1, state.sets_drawn + 1, vec![keys(set)]);
        let record = FeedbackRecord {
            sequence: state.last_sequence,
            shown: keys(set),
            clicked: keys(clicked),
            ..FeedbackRecord::default()
        };
        reader.user.marks.shown.extend(&record.shown);
        reader.user.marks.clicked.extend(&record.clicked);
        reader.profile.learn_all(&[record], &self.view, &self.settings);
    }

    /// Each article's ln q for a reader, whether they have seen it or not.
    pub fn log_quality(&self, reader: &Reader) -> Vec<f64> {
        let mut log_quality = self.view.base().clone();
        Scorer::new(&self.view.catalog, self.taste(reader).preference).add_to(&mut log_quality);
        log_quality
    }

    /// φ.
    pub fn similarity(&self) -> &dyn Similarity {
        &*self.view.catalog
    }

    /// An article's f.
    pub fn features(&self, article: usize) -> Vec<f64> {
        let mut features = vec![0.0; self.view.catalog.layout().width()];
        self.view.catalog.add_features(article, 1.0, &mut features);
        features
    }

    /// An article's category, in lower case.
    pub fn category(&self, article: usize) -> &str {
        self.view.catalog.category(article).map_or("", |label| &label.1)
    }

    /// Reads the feature matrix once.
    pub fn stream_features(&self) -> u64 {
        self.view.catalog.stream_features()
    }

    fn taste(&self, reader: &Reader) -> Taste {
        Taste::new(&reader.profile.taught, &[], &self.view, &self.settings)
    }
}
