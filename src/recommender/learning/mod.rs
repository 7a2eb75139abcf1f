//! Feedback, and what it teaches about a reader.

mod feedback;
mod legacy;
mod lesson;
mod profile;
mod taste;

use std::sync::Arc;

pub use self::feedback::{Feedback, FeedbackAnswer};
pub(super) use self::legacy::Legacy;
pub(super) use self::profile::{Profile, Taught};
pub(super) use self::taste::Taste;
use super::{Error, Recommender, View};
use crate::store::{FeedbackRecord, StoreError, User};

impl Recommender {
    /// The user's profile in this view's feature space, and whether it had to be rebuilt.
    pub(super) async fn profile(
        &self,
        user: &User,
        view: &Arc<View>,
    ) -> Result<(Profile, bool), Error> {
        match user.profile.as_deref().map(|bytes| Profile::decode(bytes, view, &self.settings)) {
            None => Ok((Profile::new(view, &self.settings, None), false)),
            Some(Some(profile)) => Ok((profile, false)),
            Some(None) => Ok((self.rebuild_profile(user, view, None).await?, true)),
        }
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
