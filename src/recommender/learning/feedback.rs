//! Taking feedback in its three forms.

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::lesson::{Lesson, united, vote_changes};
use super::request::{Feedback, Resolved};
use crate::article::ArticleKey;
use crate::quoted::quoted;
use crate::recommender::draw::{EMPTY_SET_ID, sequence_of};
use crate::recommender::{Error, Recommender, RequestKey, View, user_key};
use crate::store::{DailyTotals, FeedbackRecord, SetRecord, User, UserChange};

/// The feedback is durable.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(examples(json!({"user": "u1", "clicked": 1, "disliked": 0})))]
pub struct FeedbackAnswer {
    pub user: String,
    /// The distinct clicks on this set or list so far.
    pub clicked: usize,
    /// The distinct dislikes on this set or list so far.
    pub disliked: usize,
}

/// What is stored already about the list that feedback is on.
struct Earlier {
    set: Option<SetRecord>,
    /// Blank if there has been no feedback yet.
    record: FeedbackRecord,
    has_feedback: bool,
}

impl Recommender {
    pub async fn feedback(
        &self,
        user_id: &str,
        feedback: &Feedback,
        key: Option<RequestKey>,
    ) -> Result<FeedbackAnswer, Error> {
        let locked_key = user_key(user_id)?;
        feedback.check()?;
        let lists = self.resolve_feedback(feedback).await?;
        let _turn = self.lock_user(locked_key).await;
        loop {
            let mut user = self.user_or_new(user_id).await?;
            let Earlier { set, record: before, has_feedback } =
                self.earlier_feedback(&mut user, feedback.set_id.as_deref(), &lists).await?;
            let mut record = lists.added_to(&before)?;
            let answer = FeedbackAnswer {
                user: user.id.clone(),
                clicked: record.clicked.len(),
                disliked: record.disliked.len(),
            };
            let named = united(&record.shown, &united(&record.clicked, &record.disliked));
            let is_news = !named.is_empty() && (record != before || !has_feedback);
            if !is_news && key.is_none() && user.version.is_some() {
                return Ok(answer);
            }

            user.state.newest_article =
                named.iter().copied().fold(user.state.newest_article, ArticleKey::max);
            let (view, mut profile) = (self.live.view_with(user.state.newest_article).await?, None);
            if is_news {
                let fresh_votes = Lesson::of(&record)
                    .judged()
                    .into_iter()
                    .filter(|&key| user.marks.voted.insert(key));
                record.votes_on = united(&record.votes_on, &fresh_votes.collect::<Vec<_>>());
                user.marks.clicked.extend(&record.clicked);
                user.marks.disliked.extend(&record.disliked);
                profile = Some(self.profile_after(&user, &record, &view).await?);
            }
            let mut change = UserChange::new(user, self.clock.now());
            change.user.profile = profile;
            change.gone_articles =
                named.into_iter().filter(|&key| view.present_slot(key).is_none()).collect();
            change.votes = vote_changes(&before, &record);
            let clicks = (record.clicked.len() - before.clicked.len()) as i64;
            change.totals = set
                .filter(|_| clicks > 0)
                .map(|set| DailyTotals { clicks, ..DailyTotals::zero(&set) });
            change.feedback = is_news.then_some(record);
            change.receipt = key.map(|key| key.receipt(&answer));
            if self.commit(change).await? {
                return Ok(answer);
            }
        }
    }

    async fn earlier_feedback(
        &self,
        user: &mut User,
        set_id: Option<&str>,
        lists: &Resolved<'_>,
    ) -> Result<Earlier, Error> {
        let Some(set_id) = set_id.filter(|&id| id != EMPTY_SET_ID) else {
            user.state.last_sequence += 1;
            let record = FeedbackRecord {
                sequence: user.state.last_sequence,
                created_at: self.clock.now(),
                shown: lists.shown(),
                ..FeedbackRecord::default()
            };
            return Ok(Earlier { set: None, record, has_feedback: false });
        };
        let found =
            self.store.set_with_feedback(user.key, sequence_of(set_id).unwrap_or(0)).await?;
        let no_set = || {
            Error::NotFound(format!(
                "set_id: the user {} has no set {}",
                quoted(&user.id),
                quoted(set_id)
            ))
        };
        let (set, earlier) = found.filter(|found| found.0.id == set_id).ok_or_else(no_set)?;
        let shown = united(&set.items.iter().map(|item| item.key).collect::<Vec<_>>(), &[]);
        let blank = FeedbackRecord {
            sequence: set.sequence,
            created_at: set.created_at,
            shown,
            ..FeedbackRecord::default()
        };
        Ok(Earlier {
            set: Some(set),
            has_feedback: earlier.is_some(),
            record: earlier.unwrap_or(blank),
        })
    }

    async fn profile_after(
        &self,
        user: &User,
        record: &FeedbackRecord,
        view: &Arc<View>,
    ) -> Result<Vec<u8>, Error> {
        let (mut profile, _) = self.profile(user, view).await?;
        if profile.can_learn(record) {
            profile.learn_all(std::slice::from_ref(record), view, &self.settings);
        } else {
            profile = self.rebuild_profile(user, view, Some(record.clone())).await?;
        }
        Ok(profile.encode())
    }
}
