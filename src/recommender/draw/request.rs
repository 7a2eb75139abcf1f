//! What a caller may ask of a draw.

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde::{Deserialize, Deserializer};
use serde_json::json;
use utoipa::{IntoParams, ToSchema};

use super::Baseline;
use crate::article::ArticleKey;
use crate::hash::hash;
use crate::id::Id;
use crate::quoted::quoted;
use crate::recommender::error::check_length;
use crate::recommender::{Error, Recommender};
use crate::settings::{Method, Repeats};
use crate::time::{Span, Time};

const USUAL_K: usize = 10;
const LARGEST_K: usize = 200;
const MOST_LABELS: usize = 1_000;
pub const MOST_IDS: usize = 200_000;

/// Options for a draw. Filters act before the draw, which stays exact over what they leave.
#[derive(Clone, Debug, Default, Deserialize, ToSchema, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
#[schema(examples(json!({"k": 5, "category": ["Science"], "max_age": "7d"})))]
pub struct DrawRequest {
    /// The number of articles; 10 unless given.
    #[schema(minimum = 1, maximum = 200)]
    #[param(minimum = 1, maximum = 200)]
    pub k: Option<usize>,
    /// The day that the set belongs to; today in the user's time zone unless given.
    #[serde(deserialize_with = "day")]
    #[schema(value_type = Option<String>, format = Date)]
    #[param(value_type = Option<String>, format = Date)]
    pub day: Option<Date>,
    /// Makes the draw repeatable for the same user, history and catalog.
    pub seed: Option<u64>,
    /// Only articles in one of these categories.
    #[serde(deserialize_with = "one_or_many")]
    pub category: Vec<String>,
    /// Only articles with at least one of these tags.
    #[serde(deserialize_with = "one_or_many")]
    pub tags: Vec<String>,
    /// Only articles from one of these sources.
    #[serde(deserialize_with = "one_or_many")]
    pub source: Vec<String>,
    /// Only articles at most this old: `36h`, `7d`, `P7D`, or a number of seconds.
    #[schema(value_type = Option<String>)]
    #[param(value_type = Option<String>)]
    pub max_age: Option<Span>,
    /// Only these articles. Unknown ids are passed over.
    pub candidates: Option<Vec<Id>>,
    /// None of these articles. Unknown ids are passed over.
    pub exclude: Option<Vec<Id>>,
    /// Shown first, in this order, whatever the filters. They count towards `k`, and the rest of the
    /// set avoids their like. One that is deleted, expired, excluded or disliked is left out.
    pub pin: Option<Vec<Id>>,
    /// Whether articles may be shown again; the server's setting unless given.
    #[param(inline)]
    pub repeats: Option<Repeats>,
    /// From 0, nearly the top k by score, to 1, variety alone; the server's setting (0.5) unless given.
    #[schema(minimum = 0, maximum = 1)]
    #[param(minimum = 0, maximum = 1)]
    pub diversity: Option<f64>,
    /// The selection method; the server's setting unless given.
    #[param(inline)]
    pub method: Option<Method>,
    /// Only for comparisons, which set it themselves.
    #[serde(skip)]
    pub baseline: Option<Baseline>,
}

/// A request's ids as keys, and its `max_age` as a time.
#[derive(Clone, Default)]
pub struct Resolved {
    pub candidates: Option<Vec<ArticleKey>>,
    pub exclude: Vec<ArticleKey>,
    pub pin: Vec<ArticleKey>,
    pub oldest: Option<Time>,
}

impl DrawRequest {
    pub fn size(&self) -> usize {
        self.k.unwrap_or(USUAL_K)
    }

    pub fn check(&self) -> Result<(), Error> {
        if !(1..=LARGEST_K).contains(&self.size()) {
            return Err(Error::invalid("k", format!("it must be from 1 to {LARGEST_K}")));
        }
        if self.diversity.is_some_and(|diversity| !(0.0..=1.0).contains(&diversity)) {
            return Err(Error::invalid("diversity", "it must be from 0 to 1"));
        }
        for (field, labels) in
            [("category", &self.category), ("tags", &self.tags), ("source", &self.source)]
        {
            check_length(field, labels.len(), MOST_LABELS)?;
        }
        let lists = [
            ("candidates", &self.candidates, MOST_IDS),
            ("exclude", &self.exclude, MOST_IDS),
            ("pin", &self.pin, LARGEST_K),
        ];
        lists.into_iter().try_for_each(|(field, ids, most)| {
            check_length(field, ids.as_ref().map_or(0, Vec::len), most)
        })
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &str> {
        [&self.candidates, &self.exclude, &self.pin].into_iter().flatten().flatten().map(Id::as_str)
    }

    /// The same for requests that mean the same. It is stored, so options that are not given must
    /// not count: a later release may have more of them.
    pub(super) fn options_hash(&self) -> u64 {
        let Self {
            k: _,
            day: _,
            baseline: _,
            seed,
            category,
            tags,
            source,
            max_age,
            candidates,
            exclude,
            pin,
            repeats,
            diversity,
            method,
        } = self;
        let labels = |names: &[String]| {
            joined(names.iter().map(|name| name.trim().to_lowercase()).collect::<BTreeSet<_>>())
        };
        let ids = |ids: &[Id]| joined(ids.iter().map(Id::as_str).collect::<BTreeSet<_>>());
        let in_order = |ids: &[Id]| joined(ids.iter().map(Id::as_str));
        let unless_empty = |text: String| Some(text).filter(|text| !text.is_empty());
        let options = [
            ("k", Some(self.size().to_string())),
            ("seed", seed.map(|seed| seed.to_string())),
            ("category", unless_empty(labels(category))),
            ("tags", unless_empty(labels(tags))),
            ("source", unless_empty(labels(source))),
            ("max_age", max_age.map(|age| age.0.to_string())),
            ("candidates", candidates.as_deref().map(ids)),
            ("exclude", exclude.as_deref().map(ids).and_then(unless_empty)),
            ("pin", pin.as_deref().map(in_order).and_then(unless_empty)),
            ("repeats", repeats.map(|repeats| json!(repeats).to_string())),
            ("diversity", diversity.map(|diversity| diversity.to_string())),
            ("method", method.map(|method| method.name().to_owned())),
        ];
        hash(
            &options
                .into_iter()
                .filter_map(|(name, value)| Some((name, value?)))
                .collect::<Vec<_>>(),
        )
    }
}

/// A comma within an entry becomes a character that no id or label holds.
fn joined(entries: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    entries.into_iter().map(|entry| entry.as_ref().replace(',', "\0")).collect::<Vec<_>>().join(",")
}

impl Resolved {
    pub fn all(&self) -> impl Iterator<Item = ArticleKey> {
        self.candidates.iter().flatten().chain(&self.pin).copied()
    }
}

impl Recommender {
    pub(super) async fn resolve_request(&self, request: &DrawRequest) -> Result<Resolved, Error> {
        let known = self.keys_of(request.ids().collect()).await?;
        let key = |id: &Id| known.get(id.as_str()).copied();
        let found = |ids: &Vec<Id>| ids.iter().filter_map(key).collect::<Vec<_>>();

        let mut pin = Vec::new();
        for id in request.pin.iter().flatten() {
            let key = key(id).ok_or_else(|| Error::unknown_article("pin", id))?;
            pin.extend(Some(key).filter(|key| !pin.contains(key)));
        }
        if pin.len() > request.size() {
            let problem = format!("it names more articles than k, which is {}", request.size());
            return Err(Error::invalid("pin", problem));
        }
        Ok(Resolved {
            candidates: request.candidates.as_ref().map(found),
            exclude: request.exclude.as_ref().map(found).unwrap_or_default(),
            pin,
            oldest: request.max_age.map(|age| self.clock.now() - age),
        })
    }
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text or a list of texts")]
    enum OneOrMany {
        One(String),
        Many(Vec<String>),
        Neither,
    }
    Ok(match OneOrMany::deserialize(deserializer)? {
        OneOrMany::One(one) => vec![one],
        OneOrMany::Many(many) => many,
        OneOrMany::Neither => Vec::new(),
    })
}

fn day<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Date>, D::Error> {
    let parse = |text: String| {
        let day = text.parse().ok().filter(|_| text.len() == 10 && text.as_bytes()[4] == b'-');
        day.ok_or_else(|| {
            serde::de::Error::custom(format!(
                "{} is not a day written as YYYY-MM-DD",
                quoted(&text)
            ))
        })
    };
    Option::<String>::deserialize(deserializer)?.map(parse).transpose()
}
