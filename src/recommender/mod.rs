//! The service itself: articles in, sets out, feedback learned. It knows nothing of HTTP.
//!
//! A request reads the user, computes from an immutable [`View`] outside any transaction, and
//! commits only if the user has not changed meanwhile. Within one server a lock per user spares the
//! retries; between servers the check alone keeps every user's history a single chain.

mod articles;
mod caches;
mod cards;
mod comparison;
mod draw;
mod error;
mod feeds;
mod history;
mod ingest;
mod learning;
mod lease;
mod live;
mod map;
mod receipts;
mod retention;
mod scores;
mod statistics;
#[cfg(test)]
mod tests;
mod upkeep;
mod users;
pub mod workbench;

use std::sync::Arc;

use parking_lot::Mutex;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use tokio::sync::{Mutex as AsyncMutex, MutexGuard, Semaphore};

pub use self::articles::{ArticlePage, ArticleView};
pub use self::comparison::Comparison;
pub use self::draw::{Baseline, DrawRequest, MOST_IDS, Set};
pub use self::error::Error;
pub use self::feeds::{FeedStatus, Feeds};
pub use self::history::History;
pub use self::ingest::write_batch;
pub use self::learning::{Feedback, FeedbackAnswer};
use self::live::{LiveCatalog, View};
pub use self::receipts::RequestKey;
pub use self::scores::Scores;
pub use self::statistics::Statistics;
pub use self::users::{UserSettings, UserView};
use crate::dpp::Effort;
use crate::id::check_id;
use crate::settings::Settings;
use crate::store::{Commit, Digest, Store, User, UserChange};
use crate::time::Clock;

const USER_LOCKS: usize = 4_096;

pub struct Recommender {
    store: Store,
    settings: Settings,
    clock: Clock,
    rng: Mutex<ChaCha8Rng>,
    live: LiveCatalog,
    caches: caches::Caches,
    user_locks: Vec<AsyncMutex<()>>,
    /// One for each core, so that draws queue here and do not crowd each other out.
    cores: Arc<Semaphore>,
    effort: Mutex<Effort>,
}

impl Recommender {
    /// Loads the catalog, fitting the text model first if there is none for these settings.
    pub async fn open(
        store: Store,
        settings: Settings,
        clock: Clock,
        rng: ChaCha8Rng,
    ) -> Result<Arc<Self>, Error> {
        let live = LiveCatalog::open(store.clone(), settings.clone(), clock.clone()).await?;
        Ok(Arc::new(Self {
            store,
            settings,
            clock,
            rng: Mutex::new(rng),
            live,
            caches: caches::Caches::default(),
            user_locks: (0..USER_LOCKS).map(|_| AsyncMutex::default()).collect(),
            cores: Arc::new(Semaphore::new(
                std::thread::available_parallelism().map_or(1, usize::from),
            )),
            effort: Mutex::default(),
        }))
    }

    /// Succeeds if the database answers.
    pub async fn check_database(&self) -> Result<(), Error> {
        self.store.catalog_state().await?;
        Ok(())
    }

    /// The sampler's work since the start.
    pub fn effort(&self) -> Effort {
        *self.effort.lock()
    }

    fn new_rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::from_rng(&mut *self.rng.lock())
    }

    async fn lock_user(&self, key: Digest) -> MutexGuard<'_, ()> {
        self.user_locks[usize::from(u16::from_le_bytes([key.0[0], key.0[1]])) % USER_LOCKS]
            .lock()
            .await
    }

    async fn user_or_new(&self, id: &str) -> Result<User, Error> {
        Ok(self.store.user(user_key(id)?).await?.unwrap_or_else(|| User::new(id)))
    }

    /// Says whether the change was written. If not, the user must be read again.
    async fn commit(&self, change: UserChange) -> Result<bool, Error> {
        let (votes, now) = (change.votes.clone(), change.now);
        match self.store.commit(change).await? {
            Commit::Done(None) => Ok(true),
            Commit::Done(Some(id)) => {
                self.live.count_own_ballot(id, now, votes).await;
                Ok(true)
            }
            Commit::Stale => Ok(false),
            Commit::KeyUsed => Err(Error::KeyUsed),
        }
    }

    /// Runs a draw or other short computation off the async threads.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let core = Arc::clone(&self.cores).acquire_owned().await;
        blocking(move || {
            let _held_until_done = core;
            work()
        })
        .await
    }
}

fn user_key(id: &str) -> Result<Digest, Error> {
    check_id(id).map(|()| Digest::of(id)).map_err(|problem| Error::invalid("user", problem))
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    Ok(tokio::task::spawn_blocking(work).await?)
}
