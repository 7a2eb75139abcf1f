//! Reading, declaring and erasing what is known about a user.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::check_length;
use super::learning::Taste;
use super::{Error, Recommender, user_key};
use crate::quoted::quoted;
use crate::settings::TasteRule;
use crate::store::{User, UserChange};

const MOST_INTERESTS: usize = 100;
const LONGEST_INTEREST: usize = 200;
const LEARNED_LABELS: usize = 4;
const LEARNED_INTERESTS: usize = 10;

/// What the service knows about a user.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = User, examples(json!({
    "user": "u1", "theta": [0.4, -0.4], "theta_labels": {"category:travel": 0.9}, "previous": ["a1"],
    "interests": ["cycling", "Travel", "ferry"], "declared_interests": ["cycling"], "timezone": "Europe/Lisbon", "sets": 3
})))]
pub struct UserView {
    pub user: String,
    /// The sum of the terms of Eq. 32, on the articles' own features and then on those from text.
    pub theta: Vec<f64>,
    /// The part of θ on categories, tags and sources.
    pub theta_labels: BTreeMap<String, f64>,
    /// The articles of the last set.
    pub previous: Vec<String>,
    /// In words: those declared, then those learned, strongest first.
    pub interests: Vec<String>,
    pub declared_interests: Vec<String>,
    pub timezone: String,
    /// The number of sets drawn.
    pub sets: usize,
}

/// What a user declares. A field that is left out stays as it is.
#[derive(Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"interests": ["cycling", "Science"], "timezone": "Europe/Lisbon"})))]
pub struct UserSettings {
    /// Words, phrases, categories, tags or sources. They shape sets from the first one on.
    pub interests: Option<Vec<String>>,
    /// An IANA name. It decides when the user's day begins.
    pub timezone: Option<String>,
}

impl Recommender {
    pub async fn user(&self, user_id: &str) -> Result<UserView, Error> {
        self.describe(self.existing_user(user_id).await?).await
    }

    /// Creates the user if need be.
    pub async fn declare(&self, user_id: &str, settings: &UserSettings) -> Result<UserView, Error> {
        let interests = settings.interests.as_deref().map(checked_interests).transpose()?;
        let unknown = |name: &str| {
            Error::invalid(
                "timezone",
                format!("{} is not an IANA time zone, such as Europe/Lisbon", quoted(name)),
            )
        };
        let canonical = |name: &str| {
            TimeZone::get(name)
                .ok()
                .and_then(|zone| Some(zone.iana_name()?.to_owned()))
                .ok_or_else(|| unknown(name))
        };
        let timezone = settings.timezone.as_deref().map(canonical).transpose()?;
        let _turn = self.lock_user(user_key(user_id)?).await;
        self.caches.forget_user(user_id);
        loop {
            let mut user = self.user_or_new(user_id).await?;
            user.state.interests = interests.clone().unwrap_or(user.state.interests);
            user.state.timezone = timezone.clone().or(user.state.timezone);
            if self.commit(UserChange::new(user.clone(), self.clock.now())).await? {
                return self.describe(user).await;
            }
        }
    }

    pub async fn erase_user(&self, user_id: &str) -> Result<(), Error> {
        let key = user_key(user_id)?;
        let _turn = self.lock_user(key).await;
        self.caches.forget_user(user_id);
        if self.store.erase_user(key, self.clock.now()).await? {
            Ok(())
        } else {
            Err(Error::no_such("user", user_id))
        }
    }

    pub(super) async fn existing_user(&self, user_id: &str) -> Result<User, Error> {
        self.store.user(user_key(user_id)?).await?.ok_or_else(|| Error::no_such("user", user_id))
    }

    async fn describe(&self, user: User) -> Result<UserView, Error> {
        let previous = user.state.recent.last().cloned().unwrap_or_default();
        let view = self.live.view_with(user.state.newest_article).await?;
        let cards = self.cards(previous.clone(), &view).await?;
        let taught = self.profile(&user, &view).await?.0.taught;

        let catalog = &view.catalog;
        let liked = Taste::new(&taught, &[], &view, &self.settings).liked_labels;
        let labels = liked.iter().take(LEARNED_LABELS).map(|&label| catalog.labels.spelling(label));
        let weights =
            if self.settings.taste == TasteRule::Bounded { &taught.recent } else { &taught.theta };
        let words = catalog.model.loadings.top_words(
            &weights[catalog.layout().text_range()],
            if user.marks.clicked.is_empty() { 0 } else { LEARNED_INTERESTS },
        );
        let mut interests = user.state.interests.clone();
        for learned in labels.chain(words).take(LEARNED_INTERESTS) {
            if !interests.iter().any(|known| known.to_lowercase() == learned.to_lowercase()) {
                interests.push(learned.to_owned());
            }
        }

        let named = taught.theta_labels.iter().filter(|(label, _)| !label.is_absence());
        Ok(UserView {
            theta_labels: named
                .map(|(label, &weight)| (format!("{}:{}", label.0.name(), label.1), weight))
                .collect(),
            theta: taught.theta,
            previous: cards.ids(&previous),
            interests,
            timezone: self.timezone(&user).iana_name().unwrap_or("UTC").to_owned(),
            declared_interests: user.state.interests,
            sets: user.state.sets_drawn,
            user: user.id,
        })
    }
}

fn checked_interests(interests: &[String]) -> Result<Vec<String>, Error> {
    check_length("interests", interests.len(), MOST_INTERESTS)?;
    match interests.iter().find(|interest| interest.len() > LONGEST_INTEREST) {
        Some(long) => Err(Error::invalid(
            "interests",
            format!("{} is longer than {LONGEST_INTEREST} bytes", quoted(long)),
        )),
        None => Ok(interests
            .iter()
            .map(|interest| interest.trim().to_owned())
            .filter(|interest| !interest.is_empty())
            .collect()),
    }
}
