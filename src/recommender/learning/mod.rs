//! Feedback, and what it teaches about a user.

mod feedback;
mod legacy;
mod lesson;
mod profile;
mod request;
mod taste;

use std::sync::Arc;

pub use self::feedback::FeedbackAnswer;
pub(super) use self::legacy::Legacy;
pub(super) use self::profile::{Profile, Taught};
pub use self::request::Feedback;
pub(super) use self::taste::Taste;
use super::{Error, Recommender, View};
use crate::store::{FeedbackRecord, StoreError, User};

impl Recommender {
    /// The user's profile in this view's feature space, and whether the stored one is out of date.
    pub(super) async fn profile(
        &self,
        user: &User,
        view: &Arc<View>,
    ) -> Result<(Profile, bool), Error> {
        let Some(stored) = &user.profile else {
            return Ok((Profile::new(view, &self.settings, None), false));
        };
        let decode = |bytes: &[u8]| Profile::decode(bytes, view, &self.settings);
        if let Some(profile) = decode(stored) {
            return Ok((profile, false));
        }
        if let Some(profile) = self.caches.profile(user).as_deref().and_then(decode) {
            return Ok((profile, true));
        }
        let profile = self.rebuild_profile(user, view, None).await?;
        self.caches.keep_profile(user, profile.encode());
        Ok((profile, true))
    }

    /// Adds up all the user's feedback anew, with `changed` in place of its stored form.
    async fn rebuild_profile(
        &self,
        user: &User,
        view: &Arc<View>,
        changed: Option<FeedbackRecord>,
    ) -> Result<Profile, Error> {
        let (legacy, mut records) = self.lessons(user).await?;
        if let Some(changed) = changed {
            records.retain(|record| record.sequence != changed.sequence);
            records.insert(
                records.partition_point(|record| record.sequence < changed.sequence),
                changed,
            );
        }
        let (view, settings) = (Arc::clone(view), self.settings.clone());
        self.compute(move || {
            let mut profile = Profile::new(&view, &settings, Some(&legacy));
            profile.learn_all(&records, &view, &settings);
            profile
        })
        .await
    }

    pub(super) async fn lessons(
        &self,
        user: &User,
    ) -> Result<(Legacy, Vec<FeedbackRecord>), Error> {
        let (legacy, records) = self.store.lessons(user.key).await?;
        let legacy =
            legacy.as_deref().map(serde_json::from_str).transpose().map_err(StoreError::from)?;
        Ok((legacy.unwrap_or_default(), records))
    }
}
