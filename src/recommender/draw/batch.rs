//! The sets of the day for many users at once.

use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{DrawRequest, Set};
use crate::id::{Id, check_id};
use crate::quoted::quoted;
use crate::recommender::error::check_length;
use crate::recommender::{Error, Recommender};

const MOST_USERS: usize = 5_000;
/// Enough to keep every core drawing while a commit is on its way to the disk.
const AT_ONCE: usize = 128;

impl Recommender {
    pub async fn day_sets(
        self: &Arc<Self>,
        users: Vec<Id>,
        request: DrawRequest,
    ) -> Result<Vec<Set>, Error> {
        request.check()?;
        check_length("users", users.len(), MOST_USERS)?;
        for Id(user) in &users {
            check_id(user).map_err(|problem| {
                Error::invalid("users", format!("{}: {problem}", quoted(user)))
            })?;
        }
        let request = Arc::new(request);
        let spawn = |Id(user): Id| {
            let (this, request) = (Arc::clone(self), Arc::clone(&request));
            let task = tokio::spawn(async move { this.day_set(&user, &request).await });
            async { task.await? }
        };
        stream::iter(users).map(spawn).buffered(AT_ONCE).try_collect().await
    }
}
