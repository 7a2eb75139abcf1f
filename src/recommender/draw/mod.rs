//! Drawing a user's next set, or reading the set of the day.

mod baselines;
mod batch;
mod commas;
mod preview;
mod reasons;
mod refill;
mod request;
mod selection;
mod set;

use std::sync::Arc;

use bytes::Bytes;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

pub use self::baselines::Baseline;
pub(super) use self::preview::Preview;
pub(super) use self::request::Resolved;
pub use self::request::{DrawRequest, MOST_IDS};
use self::selection::Chosen;
pub(super) use self::selection::{Selection, diversity_of};
pub use self::set::Set;
pub(super) use self::set::{EMPTY_SET_ID, Item, sequence_of};
use super::learning::Taste;
use super::{Error, Recommender, RequestKey, View, caches, user_key};
use crate::article::ArticleKey;
use crate::store::{DailyTotals, SetRecord, User, UserChange};
use crate::time::Time;

impl Recommender {
    /// The set of the day: drawn on the first request, and the same from then on.
    pub async fn day_set(&self, user_id: &str, request: &DrawRequest) -> Result<Set, Error> {
        let _turn = self.lock_user(user_key(user_id)?).await;
        Ok(self.find_or_draw_day_set(user_id, request).await?.0)
    }

    /// [`day_set`](Self::day_set) as JSON, which [`cached_day_set`](Self::cached_day_set) gives
    /// again for the same `query`.
    pub async fn day_set_json(
        &self,
        user_id: &str,
        query: &str,
        request: &DrawRequest,
    ) -> Result<Bytes, Error> {
        let _turn = self.lock_user(user_key(user_id)?).await;
        let (view, now) = (self.live.view(), self.clock.now());
        let (set, zone) = self.find_or_draw_day_set(user_id, request).await?;
        let json = Bytes::from(serde_json::to_vec(&set).unwrap_or_default());
        if set.set_id != EMPTY_SET_ID {
            let until = view
                .valid_until
                .min(now.next_midnight(&zone))
                .min(now + caches::answer_life(&self.store));
            self.caches.keep_answer(user_id, query, view.catalog.revision, until, json.clone());
        }
        Ok(json)
    }

    pub fn cached_day_set(&self, user_id: &str, query: &str) -> Option<Bytes> {
        self.caches.answer(user_id, query, self.live.view().catalog.revision, self.clock.now())
    }

    /// Draws another set now.
    pub async fn next_set(
        &self,
        user_id: &str,
        request: &DrawRequest,
        key: Option<RequestKey>,
    ) -> Result<Set, Error> {
        request.check()?;
        let _turn = self.lock_user(user_key(user_id)?).await;
        loop {
            let user = self.user_or_new(user_id).await?;
            let day = self.day_for(&user, request, self.clock.now());
            if let Some(set) = self.draw(user, request, day, None, key).await? {
                return Ok(set);
            }
        }
    }

    /// Also gives the user's time zone.
    async fn find_or_draw_day_set(
        &self,
        user_id: &str,
        request: &DrawRequest,
    ) -> Result<(Set, TimeZone), Error> {
        request.check()?;
        let (options, now) = (request.options_hash(), self.clock.now());
        let mut day = request.day.unwrap_or_else(|| now.date_in(&self.settings.timezone));
        loop {
            let day_key = format!("{day}/{options:x}");
            let found = self.store.user_with_day_set(user_key(user_id)?, Some(&day_key)).await?;
            let (user, stored) = found.unwrap_or_else(|| (User::new(user_id), None));
            let (zone, own_day) = (self.timezone(&user), self.day_for(&user, request, now));
            if own_day != day {
                day = own_day;
            } else if let Some(record) = stored {
                let view = self.live.view_with(user.state.newest_article).await?;
                return Ok((self.render(user_id, &record, &view).await?, zone));
            } else if let Some(set) = self.draw(user, request, day, Some(day_key), None).await? {
                return Ok((set, zone));
            }
        }
    }

    /// `None` if the user changed before the set could be stored.
    async fn draw(
        &self,
        user: User,
        request: &DrawRequest,
        day: Date,
        day_key: Option<String>,
        key: Option<RequestKey>,
    ) -> Result<Option<Set>, Error> {
        let (selection, rebuilt_profile) = self.prepare(&user, request).await?;
        let (view, now) = (Arc::clone(&selection.view), self.clock.now());
        let Chosen { items, short, diversity } = self.choose(selection, &user).await?;
        let sequence = user.state.last_sequence + 1;
        let id = if items.is_empty() {
            EMPTY_SET_ID.to_owned()
        } else {
            set::set_id(sequence, self.rng.lock().random())
        };
        let method = request.method.unwrap_or(self.settings.method);
        let record =
            SetRecord { id, sequence, day, created_at: now, method, items, short, diversity };
        let set = self.render(&user.id, &record, &view).await?;

        let mut change = UserChange::new(user, now);
        change.user.profile = rebuilt_profile;
        change.receipt = key.map(|key| key.receipt(&set));
        if !record.items.is_empty() {
            self.remember(&mut change.user, &record, &view);
            change.totals = Some(DailyTotals {
                sets: 1,
                items: record.items.len() as i64,
                diversity,
                ..DailyTotals::zero(&record)
            });
            change.set = Some((record, day_key));
        } else if change.user.version.is_some() && key.is_none() {
            return Ok(Some(set));
        }
        Ok(self.commit(change).await?.then_some(set))
    }

    /// Gathers what a draw needs. Also gives the user's profile if it had to be rebuilt.
    async fn prepare(
        &self,
        user: &User,
        request: &DrawRequest,
    ) -> Result<(Selection, Option<Vec<u8>>), Error> {
        let named = self.resolve_request(request).await?;
        let view = self
            .live
            .view_with(named.all().fold(user.state.newest_article, ArticleKey::max))
            .await?;
        let (profile, is_rebuilt) = self.profile(user, &view).await?;
        let taste = Taste::new(&profile.taught, &user.state.interests, &view, &self.settings);
        let rng = request.seed.map_or_else(|| self.new_rng(), ChaCha8Rng::seed_from_u64);
        Ok((
            Selection::new(view, &self.settings, user, request, named, taste, rng),
            is_rebuilt.then(|| profile.encode()),
        ))
    }

    async fn choose(&self, mut selection: Selection, user: &User) -> Result<Chosen, Error> {
        loop {
            let scratch = self.caches.scratch.clone();
            let (outcome, returned) = self
                .compute(move || (scratch.lend(|buffer| selection.run(buffer)), selection))
                .await?;
            selection = returned;
            *self.effort.lock() += std::mem::take(&mut selection.effort);
            match outcome? {
                Ok(chosen) => return Ok(chosen),
                Err(shortage) => selection.refill = Some(self.plan_refill(user, shortage).await?),
            }
        }
    }

    fn remember(&self, user: &mut User, record: &SetRecord, view: &View) {
        let (state, keys) = (&mut user.state, record.items.iter().map(|item| item.key));
        (state.last_sequence, state.sets_drawn) = (record.sequence, state.sets_drawn + 1);
        state.newest_article = keys.clone().fold(state.newest_article, ArticleKey::max);
        state.recent.push(keys.clone().collect());
        state.recent.drain(..state.recent.len().saturating_sub(self.settings.memory));
        user.marks.shown.extend(keys);
        // Purged articles never return under their old keys.
        let oldest = view.catalog.keys().first().copied().unwrap_or(0);
        for marks in user.marks.all_mut() {
            marks.remove_range(..oldest);
        }
    }

    fn day_for(&self, user: &User, request: &DrawRequest, now: Time) -> Date {
        request.day.unwrap_or_else(|| now.date_in(&self.timezone(user)))
    }

    pub(super) fn timezone(&self, user: &User) -> TimeZone {
        user.state
            .timezone
            .as_deref()
            .and_then(|name| TimeZone::get(name).ok())
            .unwrap_or_else(|| self.settings.timezone.clone())
    }
}
