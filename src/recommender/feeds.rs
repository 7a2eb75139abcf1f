//! Polling the feeds that the operator has configured.

use std::io::Cursor;
use std::sync::Arc;

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use utoipa::ToSchema;

use super::lease::exclusively;
use super::{Error, Recommender};
use crate::hash::hash;
use crate::import::{FeedAddress, Fetched, Fetcher, Format, LARGEST_FEED, Options, Validators};
use crate::store::OnDeleted;
use crate::time::{Span, Time};

const FETCHES_AT_ONCE: usize = 16;
const FIRST_RETRY: Span = Span::seconds(30);
const LONGEST_WAIT: Span = Span::hours(6);

pub struct Feeds {
    recommender: Arc<Recommender>,
    addresses: Vec<FeedAddress>,
    interval: Span,
    fetcher: Fetcher,
    fetches: Semaphore,
}

/// How a feed is doing.
#[derive(Debug, Serialize, ToSchema)]
pub struct FeedStatus {
    /// Without any password.
    pub url: String,
    /// Why the last poll failed, or null.
    #[schema(required)]
    pub error: Option<String>,
    /// Failed polls in a row.
    pub failures: u32,
    /// The entries taken, and rejected, when the feed last changed.
    pub entries: u64,
    pub rejected: usize,
    #[schema(format = DateTime)]
    pub last_poll_at: Option<String>,
    #[schema(format = DateTime)]
    pub last_success_at: Option<String>,
    #[schema(format = DateTime)]
    pub next_poll_at: Option<String>,
}

/// Stored, so that servers take turns and a restart fetches nothing twice.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct State {
    validators: Validators,
    error: Option<String>,
    failures: u32,
    entries: u64,
    rejected: usize,
    last_poll_at: Option<Time>,
    last_success_at: Option<Time>,
    /// The server's own `Retry-After`.
    not_before: Option<Time>,
}

#[derive(Clone, Copy, PartialEq)]
enum When {
    Now,
    Due,
}

impl Feeds {
    pub fn new(
        recommender: Arc<Recommender>,
        addresses: Vec<FeedAddress>,
        interval: Span,
    ) -> Result<Self, reqwest::Error> {
        let distinct = addresses
            .iter()
            .enumerate()
            .filter(|(at, address)| !addresses[..*at].contains(address));
        let addresses = distinct.map(|(_, address)| address.clone()).collect();
        Ok(Self {
            recommender,
            addresses,
            interval,
            fetcher: Fetcher::new()?,
            fetches: Semaphore::new(FETCHES_AT_ONCE),
        })
    }

    /// Polls each feed on its own schedule until dropped.
    pub async fn keep_polling(&self) {
        join_all(self.addresses.iter().map(|address| async move {
            // A server that has just started tries at once, unless it shares the work with others.
            let mut when = if self.recommender.store.is_shared() { When::Due } else { When::Now };
            loop {
                let wait = self
                    .take_turn(address, std::mem::replace(&mut when, When::Due))
                    .await
                    .unwrap_or_else(|error| {
                        tracing::warn!(%error, feed = %address, "a feed's state could not be kept");
                        FIRST_RETRY.min(self.interval)
                    });
                tokio::time::sleep(wait.max(Span(100)).duration()).await;
            }
        }))
        .await;
    }

    pub async fn statuses(&self) -> Result<Vec<FeedStatus>, Error> {
        let mut statuses = Vec::new();
        for address in &self.addresses {
            let state = self.state(address).await?;
            let [last_poll_at, last_success_at, next_poll_at] =
                [state.last_poll_at, state.last_success_at, self.next_poll(&state)]
                    .map(|time| time.map(|time| time.to_string()));
            let State { error, failures, entries, rejected, .. } = state;
            statuses.push(FeedStatus {
                url: address.to_string(),
                error,
                failures,
                entries,
                rejected,
                last_poll_at,
                last_success_at,
                next_poll_at,
            });
        }
        Ok(statuses)
    }

    /// Gives the time until the feed should be looked at again.
    async fn take_turn(&self, address: &FeedAddress, when: When) -> Result<Span, Error> {
        let Recommender { store, clock, .. } = &*self.recommender;
        let poll = async {
            let mut state = self.state(address).await?;
            if when == When::Now || self.next_poll(&state).is_none_or(|next| next <= clock.now()) {
                self.poll(address, &mut state).await;
                store.put_feed_state(address.as_str(), &state).await?;
            }
            Ok(self.next_poll(&state).map_or(self.interval, |next| next - clock.now()))
        };
        let _turn = self.fetches.acquire().await;
        exclusively(store, &format!("feed {:x}", hash(&address.as_str())), poll)
            .await?
            .unwrap_or(Ok(FIRST_RETRY.min(self.interval)))
    }

    async fn poll(&self, address: &FeedAddress, state: &mut State) {
        let now = self.recommender.clock.now();
        (state.last_poll_at, state.not_before) = (Some(now), None);
        state.error = match self.fetcher.fetch(address, &state.validators).await {
            Fetched::Unchanged => None,
            Fetched::Failed(error, wait) => {
                state.not_before = wait.map(|wait| now + wait.min(LONGEST_WAIT));
                Some(error)
            }
            Fetched::Body(body, validators) => {
                let options = Options {
                    format: Some(Format::Feed),
                    base_url: Some(address.to_string()),
                    ..Options::default()
                };
                match self
                    .recommender
                    .import_with(Cursor::new(body), options, LARGEST_FEED, OnDeleted::Leave, None)
                    .await
                {
                    Ok(report) => {
                        (state.entries, state.rejected) =
                            (report.accepted(), report.rejected.len());
                        state.validators = validators;
                        tracing::info!(feed = %address, report.created, report.updated, rejected = state.rejected, "polled a feed");
                        None
                    }
                    Err(error) => Some(error.to_string()),
                }
            }
        };
        match &state.error {
            None => (state.failures, state.last_success_at) = (0, Some(now)),
            Some(error) => {
                state.failures = state.failures.saturating_add(1);
                tracing::warn!(feed = %address, ?error, state.failures, "a feed failed");
            }
        }
    }

    /// After a failure the wait starts short, and doubles with each further one.
    fn next_poll(&self, state: &State) -> Option<Time> {
        let wait = match state.failures {
            0 => self.interval,
            failures => Span(FIRST_RETRY.min(self.interval).0 << failures.min(20))
                .min(LONGEST_WAIT.max(self.interval)),
        };
        state.last_poll_at.map(|last| last + wait).max(state.not_before)
    }

    async fn state(&self, address: &FeedAddress) -> Result<State, Error> {
        Ok(self.recommender.store.feed_state(address.as_str()).await?.unwrap_or_default())
    }
}
