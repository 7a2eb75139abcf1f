//! `Idempotency-Key`.

use futures_util::future::join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Answer, Server, assert_sum, send, term, vectors};

pub async fn keyed(server: &Server, path: &str, key: &str, body: &Value) -> Answer {
    send(server.request(Method::POST, path).header("idempotency-key", key).json(body)).await
}

#[tokio::test]
async fn a_finished_request_is_replayed_even_after_a_kill_and_a_changed_one_is_refused() {
    let mut server = Server::start(&["--preset", "paper"]).await;
    for (path, body, changed) in [
        ("/v1/articles", vectors(30, 8), vectors(31, 8)),
        ("/v1/users/u/recommendations", json!({"k": 3}), json!({"k": 4})),
        (
            "/v1/users/u/feedback",
            json!({"shown": ["a0", "a1"], "clicked": ["a0"]}),
            json!({"clicked": ["a1"]}),
        ),
    ] {
        let first = keyed(&server, path, path, &body).await.ok();
        server = server.restart();
        let again = keyed(&server, path, path, &body).await;
        assert_eq!(
            (again.ok(), again.headers["idempotent-replayed"].to_str().unwrap()),
            (first, "true")
        );
        keyed(&server, path, path, &changed).await.refused(422, "Idempotency-Key");
    }
    assert_eq!(server.user("u").await["sets"], 1);
    assert_sum(&server.theta("u").await, &[term(2.0, &["a0"], &["a1"])]);
}

#[tokio::test]
async fn a_running_request_gets_409_and_takes_effect_once() {
    let server = Server::start(&[]).await;
    let articles: Value = (0..3_000)
        .map(|number| json!({"id": number, "title": format!("w{} w{number}", number % 50)}))
        .collect();
    let answers = join_all((0..8).map(|_| keyed(&server, "/v1/articles", "key", &articles))).await;
    let (done, running): (Vec<_>, Vec<_>) = answers.iter().partition(|answer| answer.status == 200);
    assert!(
        !done.is_empty()
            && !running.is_empty()
            && done.iter().all(|answer| answer.ok()["created"] == 3_000)
    );
    running.iter().for_each(|answer| answer.refused(409, "running"));
}

#[tokio::test]
async fn a_route_that_is_safe_to_repeat_still_refuses_a_reused_key() {
    let server = Server::with(&[], vectors(30, 8)).await;
    let batch = async |user: &str| {
        keyed(&server, "/v1/recommendations", "key", &json!({"users": [user]})).await
    };
    assert_eq!(batch("a").await.ok(), batch("a").await.ok());
    batch("b").await.refused(422, "Idempotency-Key");
}

#[tokio::test]
async fn a_refused_request_does_not_use_up_its_key() {
    let server = Server::start(&[]).await;
    let click = json!({"clicked": ["a0"]});
    keyed(&server, "/v1/users/u/feedback", "key", &click).await.refused(422, "a0");
    server.post("/v1/articles", vectors(2, 2)).await.ok();
    keyed(&server, "/v1/users/u/feedback", "key", &click).await.ok();
}
