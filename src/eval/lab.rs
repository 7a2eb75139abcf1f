//! The real service on a throw-away database, and the methods that it is measured against.

use std::io::Cursor;
use std::sync::Arc;

use anyhow::Result;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use tempfile::TempDir;

use crate::article::{Article, StoredArticle};
use crate::import::Options;
use crate::recommender::{ArticleView, Baseline, DrawRequest, Recommender};
use crate::settings::{Method, Settings};
use crate::store::{Location, Store};
use crate::time::{Clock, Time};

pub(super) struct Lab {
    pub recommender: Arc<Recommender>,
    pub clock: Clock,
    _folder: TempDir,
}

impl Lab {
    pub async fn new(
        articles: &[Article],
        settings: &Settings,
        now: Time,
        seed: u64,
    ) -> Result<Self> {
        let (folder, clock) = (tempfile::tempdir()?, Clock::starting_at(now));
        let store = Store::open(&Location::File(folder.path().join("eval.db"))).await?;
        let recommender = Recommender::open(
            store,
            settings.clone(),
            clock.clone(),
            ChaCha8Rng::seed_from_u64(seed),
        )
        .await?;
        let lab = Self { recommender, clock, _folder: folder };
        lab.import(articles).await?;
        Ok(lab)
    }

    pub async fn import(&self, articles: &[Article]) -> Result<()> {
        let view = |article: &Article| {
            let dated_at = article.published_at.unwrap_or(self.clock.now());
            ArticleView::from(StoredArticle {
                key: 0,
                revision: 0,
                dated_at,
                deleted: false,
                article: article.clone(),
            })
        };
        let json = serde_json::to_vec(&articles.iter().map(view).collect::<Vec<_>>())?;
        self.recommender.import(Cursor::new(json), Options::default(), u64::MAX, None).await?;
        Ok(())
    }
}

/// The service as configured, and then its rivals. All share its scores and its rule on repeats.
pub(super) fn contenders(k: usize) -> [(&'static str, DrawRequest); 5] {
    let ours = DrawRequest { k: Some(k), ..DrawRequest::default() };
    let rival = |baseline| DrawRequest { baseline: Some(baseline), ..ours.clone() };
    [
        ("mdpp", ours.clone()),
        ("uniform", DrawRequest { method: Some(Method::Uniform), ..ours.clone() }),
        ("top_k", rival(Baseline::TopK)),
        ("mmr", rival(Baseline::Mmr)),
        ("greedy_dpp", rival(Baseline::GreedyDpp)),
    ]
}
