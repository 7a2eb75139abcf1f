//! The work that goes on between requests.

use std::time::Duration;

use super::lease::exclusively;
use super::{Error, Recommender};

/// Changes by other servers and by the command line show within about this time.
const POLL: Duration = Duration::from_millis(400);
const REFIT_CHECK: Duration = Duration::from_secs(1);
const RETENTION_CHECK: Duration = Duration::from_secs(600);
/// After a failure, so that a full disk is not filled with one refit after another.
const PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

impl Recommender {
    /// Runs until it is dropped. Each job has its own loop, so a long refit delays no other.
    pub async fn keep_up(&self) {
        let retention = || async {
            self.live.forget_old_votes();
            self.forget_outdated_cards();
            exclusively(&self.store, "retention", self.apply_retention()).await?.unwrap_or(Ok(()))
        };
        let quarter = self.settings.retention.map_or(RETENTION_CHECK, |span| span.duration() / 4);
        let retention_check = quarter.clamp(POLL, RETENTION_CHECK);
        tokio::join!(
            repeat("reading changed articles", POLL, PAUSE, || self.live.follow()),
            repeat("reading votes", POLL, PAUSE, || self.live.read_ballots()),
            repeat("refitting", REFIT_CHECK, LONGEST_PAUSE, || self.refit_if_due()),
            repeat("applying retention", retention_check, RETENTION_CHECK, retention),
        );
    }

    pub async fn refit_if_due(&self) -> Result<(), Error> {
        self.live.refit_if_due().await
    }
}

async fn repeat<Job: Future<Output = Result<(), Error>>>(
    name: &str,
    interval: Duration,
    longest_pause: Duration,
    job: impl Fn() -> Job,
) {
    let mut wait = interval;
    loop {
        wait = match job().await {
            Ok(()) => interval,
            Err(error) => {
                tracing::warn!(%error, "{name} failed, and will be tried again");
                (wait * 2).min(longest_pause)
            }
        };
        tokio::time::sleep(wait).await;
    }
}
