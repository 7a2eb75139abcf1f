//! The article, and the rules for ids.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::time::Time;

/// The number that stands for an article inside the service. Keys rise and are never reused.
pub type ArticleKey = u32;

pub const LONGEST_ID: usize = 512;

/// An id: any text of up to 512 bytes without control characters. A whole number stands for its
/// digits.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, utoipa::ToSchema)]
#[schema(examples("a1"))]
pub struct Id(pub String);

/// An article as its publisher sent it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Article {
    pub id: String,
    pub title: String,
    pub text: String,
    pub url: Option<String>,
    pub image: Option<String>,
    pub category: Option<String>,
    pub tags: Vec<String>,
    pub source: Option<String>,
    pub published_at: Option<Time>,
    pub expires_at: Option<Time>,
    pub quality: Option<f64>,
    pub embedding: Option<Vec<f64>>,
    pub features: Option<Vec<f64>>,
    /// JSON text.
    pub metadata: Option<String>,
}

/// An article as the database holds it.
#[derive(Clone, Debug)]
pub struct StoredArticle {
    pub key: ArticleKey,
    /// The catalog's revision when this article last changed.
    pub revision: i64,
    /// When it was published, or first seen if it came without a believable date.
    pub dated_at: Time,
    /// A deleted article stays, unseen, so that what it taught readers can be rebuilt.
    pub deleted: bool,
    pub article: Article,
}

impl Id {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Unparsed, so that a number keeps every digit.
        let json = Box::<serde_json::value::RawValue>::deserialize(deserializer)?;
        match json.get().as_bytes().first() {
            Some(b'-' | b'0'..=b'9') => Ok(Self(json.get().to_owned())),
            _ => serde_json::from_str(json.get())
                .map(Self)
                .map_err(|_| serde::de::Error::custom("an id must be text or a number")),
        }
    }
}

impl Article {
    pub fn has_text(&self) -> bool {
        !(self.title.trim().is_empty() && self.text.trim().is_empty())
    }

    /// Whether φ or f must come from the text.
    pub fn needs_text_model(&self) -> bool {
        self.has_text() && (self.embedding.is_none() || self.features.is_none())
    }

    /// Changes when any field does.
    pub fn content_hash(&self) -> i64 {
        hash(self).cast_signed()
    }

    /// Changes when the text model's input does. Zero where the model is not needed.
    pub fn text_hash(&self) -> u64 {
        if self.needs_text_model() {
            hash(&(&self.title, &self.text, self.embedding.is_some(), self.features.is_some())) | 1
        } else {
            0
        }
    }
}

/// A hash that is the same on every machine and in every run.
pub fn hash(value: &impl Serialize) -> u64 {
    xxh3_64(&postcard::to_stdvec(value).unwrap_or_default())
}

/// Says what is wrong with the id of an article, a user or a set.
pub fn check_id(id: &str) -> Result<(), String> {
    if id.is_empty() {
        Err("the id is empty".into())
    } else if id.len() > LONGEST_ID {
        Err(format!("the id has {} bytes; shorten it to {LONGEST_ID}", id.len()))
    } else if id.chars().any(char::is_control) {
        Err("the id holds a control character; remove it".into())
    } else {
        Ok(())
    }
}

/// The start of a caller's text, quoted and escaped for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
