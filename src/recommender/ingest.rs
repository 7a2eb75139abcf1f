//! Taking articles in.

use std::io::{Read, Seek};
use std::sync::Arc;

use super::{Error, Recommender, RequestKey, blocking};
use crate::article::Article;
use crate::hash::hash;
use crate::id::LONGEST_ID;
use crate::import::{self, Batch, Options, Report};
use crate::quoted::quoted;
use crate::store::{ImportTransaction, OnDeleted, Outcome, Store};
use crate::time::Time;

const ARTICLES_PER_WRITE: usize = 1_000;

impl Recommender {
    /// Imports a file or feed. Its articles can be drawn when this returns.
    pub async fn import(
        self: &Arc<Self>,
        input: impl Read + Seek + Send + 'static,
        options: Options,
        most_bytes: u64,
        key: Option<RequestKey>,
    ) -> Result<Report, Error> {
        self.import_with(input, options, most_bytes, OnDeleted::Restore, key).await
    }

    pub(super) async fn import_with(
        self: &Arc<Self>,
        mut input: impl Read + Seek + Send + 'static,
        options: Options,
        most_bytes: u64,
        on_deleted: OnDeleted,
        key: Option<RequestKey>,
    ) -> Result<Report, Error> {
        let (this, now) = (Arc::clone(self), self.clock.now());
        let batch = blocking(move || import::read(&mut input, &options, most_bytes, now)).await??;
        // In a task of its own, so that a caller who hangs up does not abandon a refit halfway.
        let finish = async move {
            let report = write_batch(&this.store, batch, now, on_deleted, key, |_| ()).await?;
            // The articles are stored, so the import has succeeded; upkeep goes on trying.
            if let Err(error) = this.live.catch_up().await {
                tracing::error!(%error, "the text model could not be refitted");
                this.live.read_changes().await.unwrap_or_else(
                    |error| tracing::error!(%error, "the new articles could not be loaded"),
                );
            }
            Ok(report)
        };
        tokio::spawn(finish).await?
    }
}

/// Stores a batch in one transaction. `progress` is told of each group of articles.
pub async fn write_batch(
    store: &Store,
    mut batch: Batch,
    now: Time,
    on_deleted: OnDeleted,
    key: Option<RequestKey>,
    progress: impl Fn(usize),
) -> Result<Report, Error> {
    let mut transaction = store.begin_import(now, on_deleted).await?;
    let widths = transaction.widths().await?;
    batch.require_widths(widths.embedding, widths.features);
    let (mut restored, mut first_restored) = (0, None);
    loop {
        let (articles, returned) =
            blocking(move || (batch.next_articles(ARTICLES_PER_WRITE), batch)).await?;
        let mut articles = articles?;
        batch = returned;
        if articles.is_empty() {
            break;
        }
        if batch.is_feed() {
            keep_feeds_apart(&mut transaction, &mut articles).await?;
        }
        for (article, outcome) in articles.iter().zip(transaction.upsert(&articles).await?) {
            if outcome == Outcome::Restored {
                restored += 1;
                first_restored.get_or_insert_with(|| quoted(&article.id));
            }
            *match outcome {
                Outcome::Created | Outcome::Restored => &mut batch.report.created,
                Outcome::Updated => &mut batch.report.updated,
                Outcome::Unchanged => &mut batch.report.unchanged,
            } += 1;
        }
        progress(articles.len());
    }
    let mut report = batch.report;
    report.notes.extend(first_restored.map(|first| {
        format!("{restored} of those created had been deleted and came back, starting with {first}")
    }));
    if !report.dry_run && !transaction.commit(key.map(|key| key.receipt(&report))).await? {
        return Err(Error::KeyUsed);
    }
    Ok(report)
}

/// Two feeds may both number their entries from 1. An id that belongs to an article of another
/// site, or of another source and link, gets a suffix.
async fn keep_feeds_apart(
    transaction: &mut ImportTransaction,
    articles: &mut [Article],
) -> Result<(), Error> {
    let site = |url: &Option<String>| {
        Some(
            url::Url::parse(url.as_deref()?)
                .ok()?
                .host_str()?
                .trim_start_matches("www.")
                .to_owned(),
        )
    };
    let owners = transaction.sources_and_urls(articles).await?;
    for article in articles {
        let Some((source, url)) = owners.get(&article.id) else { continue };
        let is_other_site =
            site(url).zip(site(&article.url)).is_some_and(|(theirs, ours)| theirs != ours);
        if is_other_site || (*source != article.source && (url.is_none() || *url != article.url)) {
            let start = &article.id[..article.id.floor_char_boundary(LONGEST_ID - 17)];
            article.id = format!(
                "{start}~{:016x}",
                hash(&(&article.source, site(&article.url), &article.id))
            );
        }
    }
    Ok(())
}
