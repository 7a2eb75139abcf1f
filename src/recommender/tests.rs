//! What needs a clock that can be set. The rest is tested through the server, in `tests/api`.

use std::io::Cursor;
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use serde_json::{Value, json};

use super::{DrawRequest, Feedback, Recommender, Set, UserSettings};
use crate::id::Id;
use crate::import::{Options, Report};
use crate::settings::{Preset, Settings};
use crate::testing::{NOW, TestDatabase};
use crate::time::{Clock, Span};

struct Service {
    recommender: Arc<Recommender>,
    clock: Clock,
    database: TestDatabase,
}

impl Service {
    async fn new(settings: Settings, database: TestDatabase) -> Self {
        let clock = Clock::starting_at(NOW);
        let recommender = Recommender::open(
            database.open().await,
            settings,
            clock.clone(),
            ChaCha8Rng::seed_from_u64(1),
        )
        .await
        .unwrap();
        Self { recommender, clock, database }
    }

    async fn news() -> Self {
        Self::new(Preset::News.settings(), TestDatabase::new().await).await
    }

    async fn import(&self, body: impl ToString) -> Report {
        self.recommender
            .import(Cursor::new(body.to_string()), Options::default(), u64::MAX, None)
            .await
            .unwrap()
    }

    async fn today(&self, user: &str) -> Set {
        self.recommender.day_set(user, &DrawRequest::default()).await.unwrap()
    }

    async fn click(&self, user: &str, set: &Set, wanted: impl Fn(&str) -> bool) {
        let clicked = set
            .items
            .iter()
            .filter(|item| wanted(&item.id))
            .map(|item| Id(item.id.clone()))
            .collect();
        self.recommender
            .feedback(user, &Feedback::on_set(&set.set_id, clicked), None)
            .await
            .unwrap();
    }

    async fn score(&self, user: &str, id: &str) -> Option<f64> {
        self.recommender.scores(user, vec![Id(id.into())]).await.unwrap().scores[0].score
    }

    fn wait(&self, span: Span) {
        self.clock.set(self.clock.now() + span);
    }
}

/// Articles on four topics, with ids such as `t2-17`, whose words drift from day to day.
fn topical(day: usize, count: usize) -> Value {
    let article = |number: usize| {
        let (topic, pick) =
            (number % 4, |salt: usize, among: u64| crate::hash::hash(&(number, salt)) % among);
        let words = (0..6).map(|salt| format!("t{topic}w{}", pick(salt, 25))).chain([format!(
            "day{}x{}",
            day / 5,
            pick(9, 10)
        )]);
        json!({"id": format!("t{topic}-{number}"), "title": words.collect::<Vec<_>>().join(" ")})
    };
    (day * count..(day + 1) * count).map(article).collect()
}

#[tokio::test]
async fn the_day_turns_at_the_users_own_midnight() {
    let service = Service::news().await;
    service.import(topical(0, 80)).await;
    service
        .recommender
        .declare(
            "east",
            &UserSettings { timezone: Some("Asia/Tokyo".into()), ..UserSettings::default() },
        )
        .await
        .unwrap();
    let (east, west) = (service.today("east").await, service.today("west").await);
    service.wait(Span::seconds(3 * 3600 - 30));
    service.recommender.day_set_json("east", "", &DrawRequest::default()).await.unwrap();
    assert!(service.recommender.cached_day_set("east", "").is_some());
    service.wait(Span::seconds(30));
    assert!(service.recommender.cached_day_set("east", "").is_none());
    assert_eq!((&*east.day, &*service.today("east").await.day), ("2026-03-04", "2026-03-05"));
    assert_eq!(service.today("west").await.set_id, west.set_id);
}

#[tokio::test]
async fn an_entry_without_a_believable_date_keeps_the_time_when_it_was_first_seen() {
    let service = Service::news().await;
    let dates =
        ["", "<pubDate>whenever</pubDate>", "<pubDate>Thu, 01 Jan 2099 00:00:00 GMT</pubDate>"];
    let items: String = dates
        .iter()
        .enumerate()
        .map(|(id, date)| format!("<item><guid>{id}</guid><title>First title</title>{date}</item>"))
        .collect();
    let feed = format!("<rss version=\"2.0\"><channel>{items}</channel></rss>");
    assert_eq!(service.import(&feed).await.created, 3);
    service.wait(Span::days(1));
    assert_eq!(service.import(&feed).await.unchanged, 3);
    assert_eq!(service.import(feed.replace("First", "Second")).await.updated, 3);
    for id in ["0", "1", "2"] {
        assert_eq!(
            service.recommender.article(id).await.unwrap().published_at,
            "2026-03-04T12:00:00Z"
        );
    }
}

#[tokio::test]
async fn freshness_halves_at_the_half_life_and_flattens_in_an_archive() {
    let service = Service::news().await;
    let aged = |id: &str, days: i64| json!({"id": id, "title": id, "published_at": (NOW - Span::days(days)).to_string()});
    service
        .import(json!([aged("new", 0), aged("half", 3), aged("old", 3000), aged("older", 3300)]))
        .await;
    let score = async |id| service.score("u", id).await.unwrap();
    assert!(score("new").await == 0.0 && (score("half").await - 0.5_f64.ln()).abs() < 1e-12);
    assert!((0.0..0.1).contains(&(score("old").await - score("older").await)));
}

#[tokio::test]
async fn articles_expire_by_age_and_still_repel() {
    let service = Service::new(
        Settings { max_age: Some(Span::days(2)), ..Preset::News.settings() },
        TestDatabase::new().await,
    )
    .await;
    let one = DrawRequest { k: Some(1), ..DrawRequest::default() };
    service.import(json!({"id": "old", "embedding": [1, 0]})).await;
    for user in 0..20 {
        service.recommender.next_set(&user.to_string(), &one, None).await.unwrap();
    }
    service.wait(Span::days(2));
    service
        .import(json!([{"id": "twin", "embedding": [1, 0]}, {"id": "other", "embedding": [0, 1]}]))
        .await;
    assert!(
        service.score("0", "old").await.is_none()
            && service.recommender.article("old").await.is_err()
    );
    for user in 0..20 {
        assert_eq!(
            service.recommender.next_set(&user.to_string(), &one, None).await.unwrap().items[0].id,
            "other"
        );
    }
}

#[tokio::test]
async fn popularity_fades() {
    let service = Service::new(
        Settings { half_life: None, ..Preset::News.settings() },
        TestDatabase::new().await,
    )
    .await;
    service.import(topical(0, 8)).await;
    for user in 0..10 {
        let feedback = Feedback::reads(vec![Id("t0-0".into())]);
        service.recommender.feedback(&user.to_string(), &feedback, None).await.unwrap();
    }
    assert!(service.score("new", "t0-0").await.unwrap() > 1.0);
    service.wait(Span::days(6));
    assert!((0.0..0.1).contains(&service.score("new", "t0-0").await.unwrap()));
}

#[tokio::test]
async fn over_a_year_with_retention_the_catalog_and_file_level_off_and_tastes_stay() {
    let settings = Settings {
        max_age: Some(Span::days(5)),
        retention: Some(Span::days(5)),
        ..Preset::News.settings()
    };
    let service = Service::new(settings, TestDatabase::sqlite()).await;
    let liked = |set: &Set| set.items.iter().filter(|item| item.id.starts_with("t1-")).count();
    let (mut sizes, mut liked_lately) = (Vec::new(), 0);
    for day in 0..365 {
        service.import(topical(day, 40)).await;
        // One user reads every day; the other stops after the first ten.
        for user in ["daily", "lapsed"].into_iter().take(if day < 10 { 2 } else { 1 }) {
            let set = service.today(user).await;
            liked_lately += if day >= 355 { liked(&set) } else { 0 };
            service.click(user, &set, |id| id.starts_with("t1-")).await;
        }
        service.recommender.apply_retention().await.unwrap();
        service.wait(Span::days(1));
        sizes.push((
            service.recommender.live.view().catalog.slot_count(),
            std::fs::metadata(&service.database.location).unwrap().len(),
        ));
    }
    assert!(sizes.iter().all(|size| size.0 <= 15 * 40));
    assert!(
        sizes[364].1 as f64 <= 1.1 * sizes[120].1 as f64,
        "{:?} and {:?}",
        sizes[120],
        sizes[364]
    );
    assert!(liked_lately >= 60, "{liked_lately} of 100, where chance gives 25");
    assert!(service.recommender.history("lapsed", i64::MAX, 10).await.unwrap().items.is_empty());
    let after_a_year = liked(&service.today("lapsed").await)
        + liked(
            &service.recommender.next_set("lapsed", &DrawRequest::default(), None).await.unwrap(),
        );
    assert!(after_a_year >= 12, "{after_a_year} of 20");
}

#[tokio::test]
async fn retention_keeps_an_old_article_as_long_as_the_feedback_that_names_it() {
    let settings = Settings {
        max_age: Some(Span::days(5)),
        retention: Some(Span::days(5)),
        ..Preset::Paper.settings()
    };
    let service = Service::new(settings, TestDatabase::new().await).await;
    let old = json!({"id": "old", "embedding": [1], "features": [3], "published_at": "2020-01-01"});
    service.import(json!([old, {"id": "new", "embedding": [1], "features": [1]}])).await;
    let ids = |ids: &[&str]| Some(ids.iter().map(|id| Id((*id).into())).collect());
    let feedback =
        Feedback { shown: ids(&["old", "new"]), clicked: ids(&["old"]), ..Feedback::default() };
    service.recommender.feedback("u", &feedback, None).await.unwrap();
    for (days, known) in [(4, 1), (2, 0)] {
        service.wait(Span::days(days));
        service.recommender.apply_retention().await.unwrap();
        assert_eq!(service.recommender.keys_of(vec!["old"]).await.unwrap().len(), known);
    }
    // Another kind of article changes the layout of θ, which is then rebuilt from what is left.
    service.import(json!({"id": "bare", "embedding": [1]})).await;
    assert_eq!(service.recommender.user("u").await.unwrap().theta, [4.0, 0.0]);
}

#[tokio::test]
async fn cards_and_popularity_are_kept_only_for_articles_that_are_still_there() {
    let settings = Settings {
        max_age: Some(Span::days(1)),
        retention: Some(Span::days(1)),
        ..Preset::News.settings()
    };
    let service = Service::new(settings, TestDatabase::new().await).await;
    let recommender = &service.recommender;
    service.import(topical(0, 40)).await;
    service.click("old", &service.today("old").await, |_| true).await;
    service.wait(Span::days(3));
    recommender.apply_retention().await.unwrap();
    service.import(topical(3, 40)).await;
    service.click("new", &service.today("new").await, |_| true).await;

    let kept = || (recommender.caches.cards.len(), recommender.live.voted_on());
    assert_eq!(kept(), (20, 20));
    recommender.live.forget_old_votes();
    recommender.forget_outdated_cards();
    assert_eq!(kept(), (10, 10));
}

#[tokio::test]
async fn max_age_goes_by_the_present_moment() {
    let service = Service::news().await;
    service.import(topical(0, 8)).await;
    service.wait(Span::seconds(3));
    let recent = DrawRequest { max_age: Some(Span::seconds(2)), ..DrawRequest::default() };
    assert!(service.recommender.next_set("u", &recent, None).await.unwrap().items.is_empty());
}

#[tokio::test]
async fn a_deleted_outlier_leaves_no_trace_in_the_scores() {
    let service = Service::news().await;
    service
        .import(
            (0..9)
                .map(|id| json!({"id": id, "embedding": [1], "features": [f64::from(id) / 7.0]}))
                .collect::<Value>(),
        )
        .await;
    service.recommender.feedback("u", &Feedback::reads(vec![Id("8".into())]), None).await.unwrap();
    let before = service.score("u", "7").await.unwrap();
    service.import(json!({"id": "outlier", "embedding": [1], "features": [9e8]})).await;
    service.recommender.delete_article("outlier").await.unwrap();
    assert!(before > 0.5 && service.score("u", "7").await == Some(before));
}

#[tokio::test]
async fn sets_for_days_to_come_do_not_crowd_today_out_of_the_statistics() {
    let service = Service::news().await;
    service.import(topical(0, 80)).await;
    for day in 1..=8 {
        let request =
            DrawRequest { day: Some(jiff::civil::date(2026, 3, day)), ..DrawRequest::default() };
        service.recommender.day_set("u", &request).await.unwrap();
    }
    let days = service.recommender.statistics(2).await.unwrap().days;
    assert_eq!(days.iter().map(|day| &day.day[8..]).collect::<Vec<_>>(), ["06", "05", "04", "03"]);
}

#[tokio::test]
async fn a_profile_rebuilt_after_a_refit_is_kept_only_until_the_user_changes() {
    let service = Service::news().await;
    service.import(topical(0, 40)).await;
    let read = async |user: &str, id: &str| {
        let feedback = Feedback::reads(vec![Id(id.into())]);
        service.recommender.feedback(user, &feedback, None).await.unwrap();
    };
    let theta = async |user: &str| service.recommender.user(user).await.unwrap().theta;
    let is_kept = async |user: &str| {
        let user = service.recommender.existing_user(user).await.unwrap();
        service.recommender.caches.profile(&user).is_some()
    };
    for user in ["watched", "unwatched"] {
        read(user, "t0-0").await;
    }
    service.import(topical(1, 40)).await;
    let rebuilt = theta("watched").await;
    assert!(is_kept("watched").await && theta("watched").await == rebuilt);
    for user in ["watched", "unwatched"] {
        read(user, "t1-1").await;
    }
    assert!(!is_kept("watched").await && theta("watched").await != rebuilt);
    assert_eq!(theta("watched").await, theta("unwatched").await);
}
