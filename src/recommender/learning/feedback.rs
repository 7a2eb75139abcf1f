//! Taking feedback in its three forms.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::lesson::{Lesson, united, vote_changes};
use crate::article::{ArticleKey, Id, quoted};
use crate::recommender::draw::{EMPTY_SET_ID, sequence_of};
use crate::recommender::error::check_length;
use crate::recommender::{Error, Recommender, RequestKey, View, user_key};
use crate::store::{DailyTotals, FeedbackRecord, SetRecord, User, UserChange};

const MOST_ARTICLES: usize = 10_000;

/// What a reader did. Send `set_id` for a set that was drawn here, `shown` for a list of your own,
/// or neither for reads outside any list.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"set_id": "1-5f0c2a9be37d", "clicked": ["a1"]})))]
pub struct Feedback {
    /// The set that the feedback is on. Clicks on one set add up, and each counts once.
    pub set_id: Option<String>,
    /// The articles of a list that you made.
    pub shown: Option<Vec<Id>>,
    pub clicked: Option<Vec<Id>>,
    /// The articles that came into view, if not all did. The others then teach nothing.
    pub seen: Option<Vec<Id>>,
    /// These never return, and articles like them grow rarer.
    pub disliked: Option<Vec<Id>>,
}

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

/// One list of a request, as ids and their keys.
struct Named<'a> {
    field: &'static str,
    articles: Option<Vec<(&'a str, ArticleKey)>>,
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
        let lists = self.resolve(feedback).await?;
        let _turn = self.lock_user(locked_key).await;
        loop {
            let mut user = self.user_or_new(user_id).await?;
            let (set, before) =
                self.earlier_feedback(&mut user, feedback.set_id.as_deref(), &lists[0]).await?;
            let mut record = merged(&before, &lists, feedback.set_id.is_some())?;
            let answer = FeedbackAnswer {
                user: user.id.clone(),
                clicked: record.clicked.len(),
                disliked: record.disliked.len(),
            };
            let is_news = !(record.shown.is_empty()
                && record.clicked.is_empty()
                && record.disliked.is_empty())
                && (record != before || set.as_ref().is_none_or(|set| !set.1));
            if !is_news && key.is_none() && user.version.is_some() {
                return Ok(answer);
            }

            let named = united(&record.shown, &united(&record.clicked, &record.disliked));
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
                .map(|(set, _)| DailyTotals { clicks, ..DailyTotals::zero(&set) });
            change.feedback = is_news.then_some(record);
            change.receipt = key.map(|key| key.receipt(&answer));
            if self.commit(change).await? {
                return Ok(answer);
            }
        }
    }

    /// `shown`, `clicked`, `seen` and `disliked`.
    async fn resolve<'a>(&self, feedback: &'a Feedback) -> Result<[Named<'a>; 4], Error> {
        let lists = feedback.lists();
        let keys = self
            .keys_of(
                lists.iter().flat_map(|list| list.1.iter().flatten()).map(Id::as_str).collect(),
            )
            .await?;
        let [shown, clicked, seen, disliked] = lists.map(|(field, ids)| {
            let with_key = |id: &'a Id| {
                let key = keys.get(id.as_str()).ok_or_else(|| {
                    Error::invalid(field, format!("there is no article {}", quoted(id.as_str())))
                });
                Ok((id.as_str(), *key?))
            };
            Ok::<_, Error>(Named {
                field,
                articles: ids
                    .as_ref()
                    .map(|ids| ids.iter().map(with_key).collect::<Result<_, Error>>())
                    .transpose()?,
            })
        });
        Ok([shown?, clicked?, seen?, disliked?])
    }

    /// The record that this feedback adds to and, if it is on a set, the set and whether it has had
    /// feedback before.
    async fn earlier_feedback(
        &self,
        user: &mut User,
        set_id: Option<&str>,
        shown: &Named<'_>,
    ) -> Result<(Option<(SetRecord, bool)>, FeedbackRecord), Error> {
        let Some(set_id) = set_id.filter(|&id| id != EMPTY_SET_ID) else {
            user.state.last_sequence += 1;
            let record = FeedbackRecord {
                sequence: user.state.last_sequence,
                created_at: self.clock.now(),
                shown: shown.keys(),
                ..FeedbackRecord::default()
            };
            return Ok((None, record));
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
        Ok((Some((set, earlier.is_some())), earlier.unwrap_or(blank)))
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

impl Feedback {
    pub fn on_set(set_id: &str, clicked: Vec<Id>) -> Self {
        Self { set_id: Some(set_id.to_owned()), clicked: Some(clicked), ..Self::default() }
    }

    /// Reads outside any list.
    pub fn reads(clicked: Vec<Id>) -> Self {
        Self { clicked: Some(clicked), ..Self::default() }
    }

    fn lists(&self) -> [(&'static str, &Option<Vec<Id>>); 4] {
        [
            ("shown", &self.shown),
            ("clicked", &self.clicked),
            ("seen", &self.seen),
            ("disliked", &self.disliked),
        ]
    }

    fn check(&self) -> Result<(), Error> {
        self.lists().iter().try_for_each(|(field, ids)| {
            check_length(field, ids.as_ref().map_or(0, Vec::len), MOST_ARTICLES)
        })?;
        match self {
            Self { set_id: Some(_), shown: Some(_), .. } => Err(Error::invalid(
                "shown",
                "send either set_id or shown; to say which part of a set came into view, use seen",
            )),
            Self { clicked: None, seen: None, disliked: None, .. } => {
                Err(Error::invalid("clicked", "it is missing; send [] if nothing was clicked"))
            }
            Self { set_id: None, shown: None, seen: Some(_), .. } => {
                Err(Error::invalid("seen", "it needs set_id or shown"))
            }
            _ => Ok(()),
        }
    }
}

impl Named<'_> {
    fn keys(&self) -> Vec<ArticleKey> {
        united(&self.articles.iter().flatten().map(|article| article.1).collect::<Vec<_>>(), &[])
    }
}

/// Every list is a union, so the order in which feedback arrives does not matter.
fn merged(
    before: &FeedbackRecord,
    [shown, clicked, seen, disliked]: &[Named<'_>; 4],
    is_on_set: bool,
) -> Result<FeedbackRecord, Error> {
    for list in
        [clicked, seen, disliked].into_iter().filter(|_| is_on_set || shown.articles.is_some())
    {
        if let Some((id, _)) = list
            .articles
            .iter()
            .flatten()
            .find(|article| before.shown.binary_search(&article.1).is_err())
        {
            return Err(Error::invalid(
                list.field,
                format!(
                    "the article {} is not in {}",
                    quoted(id),
                    if is_on_set { "this set" } else { "shown" }
                ),
            ));
        }
    }
    Ok(FeedbackRecord {
        clicked: united(&before.clicked, &clicked.keys()),
        disliked: united(&before.disliked, &disliked.keys()),
        seen: (before.seen.is_some() || seen.articles.is_some())
            .then(|| united(before.seen.as_deref().unwrap_or_default(), &seen.keys())),
        ..before.clone()
    })
}
