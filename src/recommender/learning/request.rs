//! What a caller may send as feedback, and how it joins the feedback so far.

use serde::Deserialize;
use utoipa::ToSchema;

use super::lesson::united;
use crate::article::ArticleKey;
use crate::id::Id;
use crate::quoted::quoted;
use crate::recommender::error::check_length;
use crate::recommender::{Error, Recommender};
use crate::store::FeedbackRecord;

const MOST_ARTICLES: usize = 10_000;

/// What a user did. Send `set_id` for a set that was drawn here, `shown` for a list of your own,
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

/// A request's lists, with their articles' keys.
pub(super) struct Resolved<'a> {
    shown: List<'a>,
    clicked: List<'a>,
    seen: List<'a>,
    disliked: List<'a>,
    /// What the articles must be part of, in words; nothing for reads outside any list.
    within: Option<&'static str>,
}

struct List<'a> {
    field: &'static str,
    articles: Option<Vec<(&'a str, ArticleKey)>>,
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

    pub(super) fn check(&self) -> Result<(), Error> {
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

impl Recommender {
    pub(super) async fn resolve_feedback<'a>(
        &self,
        feedback: &'a Feedback,
    ) -> Result<Resolved<'a>, Error> {
        let lists = feedback.lists();
        let ids = lists.iter().flat_map(|(_, ids)| ids.iter().flatten()).map(Id::as_str);
        let keys = self.keys_of(ids.collect()).await?;
        let [shown, clicked, seen, disliked] = lists.map(|(field, ids)| {
            let with_key = |id: &'a Id| match keys.get(id.as_str()) {
                Some(&key) => Ok((id.as_str(), key)),
                None => Err(Error::unknown_article(field, id)),
            };
            let articles = ids.as_ref().map(|ids| ids.iter().map(with_key).collect());
            articles.transpose().map(|articles| List { field, articles })
        });
        let within = match feedback {
            Feedback { set_id: Some(_), .. } => Some("this set"),
            Feedback { shown: Some(_), .. } => Some("shown"),
            _ => None,
        };
        Ok(Resolved { shown: shown?, clicked: clicked?, seen: seen?, disliked: disliked?, within })
    }
}

impl Resolved<'_> {
    pub fn shown(&self) -> Vec<ArticleKey> {
        self.shown.added_to(&[])
    }

    /// Every list is a union, so the order in which feedback arrives does not matter.
    pub fn added_to(&self, before: &FeedbackRecord) -> Result<FeedbackRecord, Error> {
        for list in [&self.clicked, &self.seen, &self.disliked] {
            let mut articles = list.articles.iter().flatten();
            if let Some(within) = self.within
                && let Some((id, _)) =
                    articles.find(|(_, key)| before.shown.binary_search(key).is_err())
            {
                let problem = format!("the article {} is not in {within}", quoted(id));
                return Err(Error::invalid(list.field, problem));
            }
        }
        Ok(FeedbackRecord {
            clicked: self.clicked.added_to(&before.clicked),
            disliked: self.disliked.added_to(&before.disliked),
            seen: (before.seen.is_some() || self.seen.articles.is_some())
                .then(|| self.seen.added_to(before.seen.as_deref().unwrap_or_default())),
            ..before.clone()
        })
    }
}

impl List<'_> {
    fn added_to(&self, keys: &[ArticleKey]) -> Vec<ArticleKey> {
        united(keys, &self.articles.iter().flatten().map(|&(_, key)| key).collect::<Vec<_>>())
    }
}
