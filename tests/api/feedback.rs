//! Eq. 32, to the digit.

use futures_util::future::join_all;
use serde_json::json;

use crate::support::{Server, assert_sum, features, ids, term, vectors};

const PAPER: &[&str] = &["--preset", "paper"];

#[tokio::test]
async fn each_form_of_feedback_adds_its_term_and_scores_follow_eq_31() {
    let server = Server::with(PAPER, vectors(20, 8)).await;
    let set = server.today("u").await;
    let shown = ids(&set);
    server
        .feedback("u", json!({"set_id": set["set_id"], "clicked": shown[..2], "seen": shown[..6]}))
        .await
        .ok();
    server.feedback("u", json!({"shown": ["a0", "a1", "a2"], "clicked": ["a1"]})).await.ok();
    server.feedback("u", json!({"clicked": ["a3", "a7"]})).await.ok();
    let catalog = vectors(20, 8);
    let all: Vec<&str> =
        catalog.as_array().unwrap().iter().map(|article| article["id"].as_str().unwrap()).collect();
    let theta = server.theta("u").await;
    assert_sum(
        &theta,
        &[
            term(2.0, &shown[..2], &shown[2..6]),
            term(2.0, &["a1"], &["a0", "a2"]),
            term(2.0, &["a3", "a7"], &all),
        ],
    );

    server.post("/v1/articles", json!({"id": "a5", "embedding": catalog[5]["embedding"], "features": features("a5"), "quality": 3})).await.ok();
    let expected =
        3.0_f64.ln() + theta.iter().zip(features("a5")).map(|(theta, f)| theta * f).sum::<f64>();
    assert!((server.score("u", "a5").await - expected).abs() < 1e-12);
    assert!(
        (server.draw("u", json!({"pin": ["a5"]})).await["items"][0]["score"].as_f64().unwrap()
            - expected)
            .abs()
            < 1e-12
    );
}

#[tokio::test]
async fn an_empty_side_teaches_nothing_under_paper_and_a_full_set_or_a_dislike_does_under_news() {
    for (preset, teaches) in [("paper", false), ("news", true)] {
        let server = Server::with(&["--preset", preset], vectors(20, 8)).await;
        for (user, body, may_teach) in [
            ("none", json!({"shown": ["a0", "a4"], "clicked": []}), false),
            ("all", json!({"shown": ["a0", "a4"], "clicked": ["a0", "a4"]}), true),
            ("dislike", json!({"shown": ["a1", "a2"], "disliked": ["a1"]}), true),
        ] {
            server.feedback(user, body).await.ok();
            assert_eq!(server.theta(user).await[0] > 0.0, teaches && may_teach, "{preset} {user}");
        }
    }
}

#[tokio::test]
async fn clicks_give_the_same_theta_together_one_by_one_twice_or_late() {
    for preset in ["paper", "news"] {
        let server = Server::with(&["--preset", preset], vectors(20, 8)).await;
        let pinned = async |user: &str| {
            [
                server.draw(user, json!({"k": 4, "pin": ["a0", "a1", "a2", "a3"]})).await,
                server.draw(user, json!({"k": 3, "pin": ["a4", "a5", "a6"]})).await,
            ]
        };
        let (orderly, erratic) = (pinned("orderly").await, pinned("erratic").await);
        server.click("orderly", &orderly[0], &["a0", "a1"]).await;
        server.click("orderly", &orderly[1], &["a5", "a6"]).await;
        for (day, id) in [(1, "a6"), (0, "a1"), (1, "a6"), (0, "a0"), (1, "a5"), (0, "a1")] {
            server.click("erratic", &erratic[day], &[id]).await;
        }
        let rate = if preset == "paper" { 2.0 } else { 1.0 };
        assert_sum(
            &server.theta("orderly").await,
            &[term(rate, &["a0", "a1"], &["a2", "a3"]), term(rate, &["a5", "a6"], &["a4"])],
        );
        assert_eq!(server.theta("erratic").await, server.theta("orderly").await);
        assert_eq!(server.score("erratic", "a9").await, server.score("orderly", "a9").await);
    }
}

#[tokio::test]
async fn clicks_at_once_count_once_each() {
    let server = Server::with(PAPER, vectors(40, 30)).await;
    let set = server.draw("u", json!({"k": 15})).await;
    let shown = ids(&set);
    join_all((0..50).map(|_| server.click("u", &set, &shown[..1]))).await;
    assert_sum(&server.theta("u").await, &[term(2.0, &shown[..1], &shown[1..])]);
    join_all((1..11).map(|at| server.click("u", &set, &shown[at..=at]))).await;
    assert_sum(&server.theta("u").await, &[term(2.0, &shown[..11], &shown[11..])]);
    assert_eq!(server.get("/v1/statistics").await.ok()["days"][0]["clicks"], 11);
}

#[tokio::test]
async fn feedback_that_names_the_wrong_thing_is_refused_and_changes_nothing() {
    let server = Server::with(PAPER, vectors(20, 8)).await;
    let (own, other) =
        (server.draw("u", json!({"k": 2, "pin": ["a0", "a1"]})).await, server.today("v").await);
    for (body, status, cause) in [
        (json!({"set_id": "1-nope", "clicked": ["a0"]}), 404, "1-nope"),
        (
            json!({"set_id": other["set_id"], "clicked": [ids(&other)[0]]}),
            404,
            other["set_id"].as_str().unwrap(),
        ),
        (json!({"set_id": own["set_id"], "clicked": ["a0", "a9"]}), 422, "a9"),
        (json!({"set_id": own["set_id"], "clicked": ["a0"], "seen": ["a8"]}), 422, "a8"),
        (json!({"shown": ["a0", "a1"], "clicked": ["a2"]}), 422, "a2"),
        (json!({"clicked": ["a0", "ghost"]}), 422, "ghost"),
        (json!({"set_id": own["set_id"], "shown": ["a0"], "clicked": []}), 422, "either"),
        (json!({"set_id": own["set_id"]}), 422, "clicked"),
        (json!({"clikced": ["a0"]}), 422, "clikced"),
    ] {
        server.feedback("u", body.clone()).await.refused(status, cause);
        assert!(server.feedback("stranger", body).await.status >= 400);
    }
    assert_eq!(server.theta("u").await, [0.0; 4]);
    assert_eq!(server.get("/v1/users/u/history").await.ok()["items"][0]["clicked"], json!([]));
    server.get("/v1/users/stranger").await.refused(404, "stranger");
}

#[tokio::test]
async fn ten_thousand_clicks_on_one_topic_still_give_full_sets() {
    // One click at this rate moves θ as far as 500 would at the paper's.
    let server =
        Server::with(&["--preset", "paper", "--learning-rate", "1000"], vectors(24, 12)).await;
    for _ in 0..20 {
        server.feedback("u", json!({"shown": ["a0", "a1"], "clicked": ["a0"]})).await.ok();
    }
    assert_sum(
        &server.theta("u").await.iter().map(|theta| theta / 10_000.0).collect::<Vec<_>>(),
        &[term(2.0, &["a0"], &["a1"])],
    );
    for _ in 0..4 {
        let set = server.draw("u", json!({})).await;
        assert!(
            ids(&set).len() == 10
                && set["items"].as_array().unwrap().iter().all(|item| item["score"].is_f64())
        );
    }
}

#[tokio::test]
async fn too_many_labels_of_equal_weight_are_trimmed_and_not_all_dropped() {
    let article = |id: usize| {
        let tags: Vec<String> = (0..200).map(|tag| format!("{id}-{tag}")).collect();
        json!({"id": id, "title": "Title", "tags": tags})
    };
    let server = Server::with(&[], (0..4).map(article).collect()).await;
    server.feedback("u", json!({"shown": [0, 1, 2, 3], "clicked": [0, 1]})).await.ok();
    assert_eq!(server.user("u").await["theta_labels"].as_object().unwrap().len(), 400);
}
