//! Totals for operators.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Error, Recommender};

/// The catalog, and the sets of recent days.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({"articles": 264, "newest_article_age": 3600.0, "days": [
    {"day": "2026-03-04", "method": "mkdpp", "sets": 12, "items": 120, "clicks": 18, "click_rate": 0.15, "diversity": 0.88}
]})))]
pub struct Statistics {
    /// The articles that can be drawn.
    pub articles: usize,
    /// In seconds.
    pub newest_article_age: Option<f64>,
    /// Newest first, one entry for each day and method.
    pub days: Vec<DayStatistics>,
}

/// The sets of one day that one method drew.
#[derive(Debug, Serialize, ToSchema)]
pub struct DayStatistics {
    #[schema(format = Date)]
    pub day: String,
    pub method: String,
    pub sets: i64,
    pub items: i64,
    /// Clicks on these sets, whenever they came.
    pub clicks: i64,
    /// Clicks for each item.
    pub click_rate: f64,
    /// The mean of the sets' diversity.
    pub diversity: f64,
}

impl Recommender {
    /// For the latest `days` days that have sets, and as many that are still to come.
    pub async fn statistics(&self, days: u32) -> Result<Statistics, Error> {
        let today = self.clock.now().date_in(&self.settings.timezone);
        let days =
            self.store.daily_totals(today, days).await?.into_iter().map(|totals| DayStatistics {
                click_rate: totals.clicks as f64 / totals.items.max(1) as f64,
                diversity: totals.diversity / totals.sets.max(1) as f64,
                day: totals.day,
                method: totals.method,
                sets: totals.sets,
                items: totals.items,
                clicks: totals.clicks,
            });
        Ok(Statistics { days: days.collect(), ..self.catalog_statistics() })
    }

    /// The part that needs no database.
    pub fn catalog_statistics(&self) -> Statistics {
        let view = self.live.view();
        let newest_article_age =
            view.newest.map(|newest| (self.clock.now() - newest).duration().as_secs_f64());
        Statistics { articles: view.available, newest_article_age, days: Vec::new() }
    }
}
