//! Keeping the catalog in memory in step with the database, whoever writes to it.

mod loading;
mod popularity;
mod view;

use std::sync::Arc;

use arc_swap::ArcSwap;
use parking_lot::Mutex;
use tokio::sync::Mutex as AsyncMutex;

use self::loading::Loaded;
pub(super) use self::popularity::BALLOT_LIFE;
pub(super) use self::popularity::Popularity;
pub(super) use self::view::View;
use super::Error;
use super::lease::exclusively;
use crate::article::ArticleKey;
use crate::settings::Settings;
use crate::store::{Ballot, Store, Vote};
use crate::time::{Clock, Time};

/// A catalog up to this size is refitted before an import is answered; a larger one, afterwards.
const REFIT_AT_ONCE: usize = 3_000;
const BALLOTS_PER_READ: u32 = 5_000;

pub(super) struct LiveCatalog {
    store: Store,
    settings: Settings,
    clock: Clock,
    view: ArcSwap<View>,
    loaded: Arc<AsyncMutex<Loaded>>,
    /// Held while a model is fitted or loaded.
    refitting: AsyncMutex<()>,
    /// Also held while a view is made and swapped in, so that no vote is lost between two views.
    popularity: Mutex<Popularity>,
}

impl LiveCatalog {
    pub async fn open(store: Store, settings: Settings, clock: Clock) -> Result<Self, Error> {
        if !loading::stored_model_serves(&store, settings.recipe).await? {
            // If another server is fitting, its model is picked up when it is ready.
            exclusively(&store, "refit", loading::fit(&store, settings.recipe))
                .await?
                .transpose()?;
        }
        let loaded = loading::load(&store, settings.recipe).await?;
        let view = View::new(
            Arc::new(loaded.builder.catalog().clone()),
            &settings,
            &Popularity::default(),
            clock.now(),
        );
        let live = Self {
            store,
            settings,
            clock,
            view: ArcSwap::from_pointee(view),
            loaded: Arc::new(AsyncMutex::new(loaded)),
            refitting: AsyncMutex::default(),
            popularity: Mutex::default(),
        };
        live.read_ballots().await?;
        live.catch_up().await?;
        Ok(live)
    }

    /// The catalog as of now.
    pub fn view(&self) -> Arc<View> {
        let (view, now) = (self.view.load_full(), self.clock.now());
        if now < view.valid_until {
            return view;
        }
        let popularity = self.popularity.lock();
        let view = self.view.load_full();
        if now >= view.valid_until {
            self.view.store(Arc::new(View::new(
                Arc::clone(&view.catalog),
                &self.settings,
                &popularity,
                now,
            )));
        }
        self.view.load_full()
    }

    /// A view that reaches this key, which another server may have added a moment ago.
    pub async fn view_with(&self, newest: ArticleKey) -> Result<Arc<View>, Error> {
        if newest > self.view.load().catalog.last_key() {
            self.read_changes().await?;
        }
        Ok(self.view())
    }

    /// Makes every stored article drawable, and refits a small catalog if that is due.
    pub async fn catch_up(&self) -> Result<(), Error> {
        self.follow().await?;
        if self.view.load().catalog.slot_count() <= REFIT_AT_ONCE {
            self.refit_if_due().await?;
        }
        Ok(())
    }

    /// Makes every stored article drawable, by a refit if that is quicker than placing them.
    pub async fn follow(&self) -> Result<(), Error> {
        let last_key = self.store.catalog_state().await?.last_key;
        let (present, read_up_to) = {
            let loaded = self.loaded.lock().await;
            (loaded.builder.catalog().slot_count(), loaded.read_up_to)
        };
        if loading::outgrows(present, last_key.saturating_sub(read_up_to) as usize) {
            self.refit_unless(|loaded| loaded.read_up_to >= last_key).await?;
        }
        self.read_changes().await
    }

    /// Also takes up a model that another server has fitted.
    pub async fn refit_if_due(&self) -> Result<(), Error> {
        self.refit_unless(|loaded| !loaded.is_refit_due()).await
    }

    /// Reads the articles that have changed.
    pub async fn read_changes(&self) -> Result<(), Error> {
        let loaded = Arc::clone(&self.loaded).lock_owned().await;
        let loaded = loading::update(&self.store, loaded).await?;
        self.publish(&loaded);
        Ok(())
    }

    /// Reads the votes that other servers have taken.
    pub async fn read_ballots(&self) -> Result<(), Error> {
        loop {
            let after = self.popularity.lock().last_ballot;
            let ballots =
                self.store.ballots(after, self.clock.now() - BALLOT_LIFE, BALLOTS_PER_READ).await?;
            let mut popularity = self.popularity.lock();
            ballots.iter().for_each(|ballot| self.count(&mut popularity, ballot));
            if ballots.len() < BALLOTS_PER_READ as usize {
                return Ok(());
            }
        }
    }

    /// Counts a ballot that this server has just stored. Ballots count in the order of their ids.
    pub async fn count_own_ballot(&self, id: i64, created_at: Time, votes: Vec<Vote>) {
        let is_next = {
            let mut popularity = self.popularity.lock();
            let is_next = id <= popularity.last_ballot + 1;
            if is_next {
                self.count(&mut popularity, &Ballot { id, created_at, votes });
            }
            is_next
        };
        // The ballot is durable, so a failure here only delays it until the next poll.
        if !is_next && let Err(error) = self.read_ballots().await {
            tracing::warn!(%error, "votes could not be read");
        }
    }

    pub fn forget_old_votes(&self) {
        let catalog = &self.view.load_full().catalog;
        // A later key is that of an article which this server has yet to read.
        let is_purged = |key| key < catalog.last_key() && catalog.slot(key).is_none();
        self.popularity.lock().forget(self.clock.now() - BALLOT_LIFE, is_purged);
    }

    /// The number of articles with a popularity.
    #[cfg(test)]
    pub fn voted_on(&self) -> usize {
        self.popularity.lock().keys().count()
    }

    fn count(&self, popularity: &mut Popularity, ballot: &Ballot) {
        if ballot.id > popularity.last_ballot {
            popularity.count(ballot);
            self.view.load().refresh(
                ballot.votes.iter().map(|vote| vote.0),
                &self.settings,
                popularity,
            );
        }
    }

    /// Requests go on with the old model until the new one is whole.
    async fn refit_unless(&self, is_fine: impl Fn(&Loaded) -> bool) -> Result<(), Error> {
        let _alone = self.refitting.lock().await;
        let (is_fine, in_use) = {
            let loaded = self.loaded.lock().await;
            (is_fine(&loaded), loaded.builder.catalog().model_id)
        };
        if !is_fine && self.store.catalog_state().await?.model == in_use {
            exclusively(&self.store, "refit", loading::fit(&self.store, self.settings.recipe))
                .await?
                .transpose()?;
        }
        if self.store.catalog_state().await?.model != in_use {
            let fresh = loading::load(&self.store, self.settings.recipe).await?;
            let mut loaded = Arc::clone(&self.loaded).lock_owned().await;
            *loaded = fresh;
            self.publish(&*loading::update(&self.store, loaded).await?);
        }
        Ok(())
    }

    fn publish(&self, loaded: &Loaded) {
        let (catalog, shown) = (loaded.builder.catalog(), self.view.load());
        if (catalog.revision, catalog.model_id) != (shown.catalog.revision, shown.catalog.model_id)
        {
            let catalog = Arc::new(catalog.clone());
            let popularity = self.popularity.lock();
            self.view.store(Arc::new(View::new(
                catalog,
                &self.settings,
                &popularity,
                self.clock.now(),
            )));
        }
    }
}
