//! Fitting the text model on the stored articles, storing it, and building a catalog from both.
//!
//! A stored model is derived data. One that this release cannot read is fitted again.

use std::collections::VecDeque;
use std::ops::DerefMut;
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::article::{ArticleKey, StoredArticle};
use crate::catalog::Builder;
use crate::recommender::{Error, blocking};
use crate::store::{Store, StoreError};
use crate::text::{Encoded, Fit, Placer, Recipe, TextModel, Texts};

/// Raise this whenever the stored form of a model, or the way text is read, changes.
const MODEL_FORMAT: u32 = 1;
const ARTICLES_PER_READ: u32 = 1_000;
const VECTORS_PER_PART: usize = 4_096;
const HEAD_PART: u32 = 0;
const MODEL_PART: u32 = 1;
const FIRST_VECTOR_PART: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Head {
    format: u32,
    recipe: Recipe,
    /// The catalog's last key at the time of the fit.
    last_key: ArticleKey,
    texts: usize,
    parts: u32,
}

/// What the fit made of an article, with the hash of the text that it saw.
type Vectors = (ArticleKey, u64, Encoded);

pub(super) struct Loaded {
    pub builder: Builder,
    /// The last key that has been looked for. The article itself may have been purged.
    pub read_up_to: ArticleKey,
    slots_at_load: usize,
}

impl Loaded {
    /// Due once a fifth of the texts are new to the model. A catalog without text is reloaded as it
    /// grows all the same, which frees the slots of purged articles.
    pub fn is_refit_due(&self) -> bool {
        let added = self.builder.catalog().slot_count() - self.slots_at_load;
        self.builder.unfitted > self.builder.fitted / 4 || outgrows(self.slots_at_load, added)
    }
}

/// Whether so many articles are being added that a new fit is the cheaper way to place them.
pub(super) fn outgrows(present: usize, added: usize) -> bool {
    added > present.max(500)
}

pub(super) async fn stored_model_serves(store: &Store, recipe: Recipe) -> Result<bool, Error> {
    let state = store.catalog_state().await?;
    Ok(match head(store, state.model).await? {
        Some(head) => {
            head.recipe == recipe
                && (head.texts == 0
                    || !outgrows(head.texts, state.last_key.saturating_sub(head.last_key) as usize))
        }
        None => state.last_key == 0,
    })
}

/// Fits a model and makes it the stored one.
pub(super) async fn fit(store: &Store, recipe: Recipe) -> Result<(), Error> {
    let started = Instant::now();
    let last_key = store.catalog_state().await?.last_key;
    let (mut texts, mut keys, mut hashes, mut after) =
        (Texts::default(), Vec::new(), Vec::new(), 0);
    loop {
        let mut page = store.texts_after_key(after, last_key, ARTICLES_PER_READ).await?;
        let Some(last) = page.last() else { break };
        after = last.key;
        page.retain(|stored| stored.article.needs_text_model());
        keys.extend(page.iter().map(|stored| stored.key));
        hashes.extend(page.iter().map(|stored| stored.article.text_hash()));
        texts = blocking(move || {
            page.iter().for_each(|stored| texts.push(&stored.article.title, &stored.article.text));
            texts
        })
        .await?;
    }
    let (fit, keys) = blocking(move || (Fit::new(recipe, &keys, texts), keys)).await?;
    let Fit { model, placer, encoded } = fit?;

    let (id, count) = (rand::random(), keys.len());
    let parts = FIRST_VECTOR_PART + count.div_ceil(VECTORS_PER_PART) as u32;
    store
        .put_model_part(
            id,
            HEAD_PART,
            encode(&Head { format: MODEL_FORMAT, recipe, last_key, texts: count, parts })?,
        )
        .await?;
    store
        .put_model_part(id, MODEL_PART, blocking(move || encode(&(model, placer))).await??)
        .await?;
    let mut vectors = keys
        .into_iter()
        .zip(hashes)
        .zip(encoded)
        .map(|((key, hash), encoded)| (key, hash, encoded));
    for part in FIRST_VECTOR_PART..parts {
        let bytes = encode(&vectors.by_ref().take(VECTORS_PER_PART).collect::<Vec<Vectors>>())?;
        store.put_model_part(id, part, bytes).await?;
    }
    if store.adopt_model(id, parts).await? {
        tracing::info!(
            texts = count,
            seconds = started.elapsed().as_secs_f32(),
            "fitted the text model"
        );
    }
    Ok(())
}

/// The whole catalog under the stored model or, failing that, under one fitted on nothing.
pub(super) async fn load(store: &Store, recipe: Recipe) -> Result<Loaded, Error> {
    'from_the_start: loop {
        let state = store.catalog_state().await?;
        let head = head(store, state.model).await?;
        let stored: Option<(TextModel, Placer)> =
            if head.is_some() { part(store, state.model, MODEL_PART).await? } else { None };
        let (builder, mut parts) = match head.zip(stored) {
            Some((head, (model, placer))) => (
                Builder::new(state.model, model, placer, head.texts),
                FIRST_VECTOR_PART..head.parts,
            ),
            None if store.catalog_state().await?.model != state.model => continue,
            None => {
                let Fit { model, placer, .. } = Fit::new(recipe, &[], Texts::default())?;
                (Builder::new(state.model, model, placer, 0), 0..0)
            }
        };

        let mut loaded = Box::new(Loaded { builder, read_up_to: state.last_key, slots_at_load: 0 });
        let mut vectors = VecDeque::<Vectors>::new();
        loop {
            let page = store
                .articles_after_key(
                    loaded.builder.catalog().last_key(),
                    state.last_key,
                    ARTICLES_PER_READ,
                )
                .await?;
            let Some(last_key) = page.last().map(|stored| stored.key) else { break };
            while vectors.back().is_none_or(|last| last.0 < last_key)
                && let Some(next) = parts.next()
            {
                match part::<Vec<Vectors>>(store, state.model, next).await? {
                    Some(more) => vectors.extend(more),
                    // Another server has replaced the model meanwhile.
                    None if store.catalog_state().await?.model != state.model => {
                        continue 'from_the_start;
                    }
                    None => {}
                }
            }
            let with_vectors = |stored: StoredArticle| {
                let passed = vectors.partition_point(|vectors| vectors.0 <= stored.key);
                let fitted = vectors
                    .drain(..passed)
                    .next_back()
                    .filter(|last| (last.0, last.1) == (stored.key, stored.article.text_hash()));
                (stored, fitted.map(|fitted| fitted.2))
            };
            loaded = put_all(loaded, page.into_iter().map(with_vectors).collect()).await?;
        }
        loaded.builder.set_revision(state.revision);
        loaded.slots_at_load = loaded.builder.catalog().slot_count();
        return Ok(*loaded);
    }
}

/// Brings a catalog up to the stored revision. If interrupted, it can be run again.
pub(super) async fn update<Held: DerefMut<Target = Loaded> + Send + 'static>(
    store: &Store,
    mut loaded: Held,
) -> Result<Held, Error> {
    let state = store.catalog_state().await?;
    let (mut revision, known) =
        (loaded.builder.catalog().revision, loaded.builder.catalog().last_key());
    if state.revision <= revision {
        return Ok(loaded);
    }
    let unfitted =
        |page: Vec<StoredArticle>| page.into_iter().map(|stored| (stored, None)).collect();
    loop {
        let page = store
            .articles_after_revision(revision, state.revision, known, ARTICLES_PER_READ)
            .await?;
        let Some(last) = page.last() else { break };
        revision = last.revision;
        loaded = put_all(loaded, unfitted(page)).await?;
    }
    // New articles are read by key, because slots must be in the order of keys.
    loop {
        let page = store
            .articles_after_key(
                loaded.builder.catalog().last_key(),
                state.last_key,
                ARTICLES_PER_READ,
            )
            .await?;
        if page.is_empty() {
            loaded.read_up_to = state.last_key;
            loaded.builder.set_revision(state.revision);
            return Ok(loaded);
        }
        loaded = put_all(loaded, unfitted(page)).await?;
    }
}

async fn put_all<Held: DerefMut<Target = Loaded> + Send + 'static>(
    mut loaded: Held,
    page: Vec<(StoredArticle, Option<Encoded>)>,
) -> Result<Held, Error> {
    blocking(move || {
        page.into_iter().for_each(|(stored, fitted)| loaded.builder.put(&stored, fitted));
        loaded
    })
    .await
}

async fn head(store: &Store, model: Option<i64>) -> Result<Option<Head>, Error> {
    Ok(part::<Head>(store, model, HEAD_PART).await?.filter(|head| head.format == MODEL_FORMAT))
}

async fn part<T: DeserializeOwned + Send + 'static>(
    store: &Store,
    model: Option<i64>,
    part: u32,
) -> Result<Option<T>, Error> {
    let Some(model) = model else { return Ok(None) };
    let bytes = store.model_part(model, part).await?;
    blocking(move || postcard::from_bytes(&bytes?).ok()).await
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    Ok(postcard::to_stdvec(value).map_err(|error| StoreError::Damaged(error.to_string()))?)
}
