//! Users' settings, history and erasure.

use std::sync::Arc;

use futures_util::future::join_all;
use serde_json::json;

use crate::support::{Server, TestDatabase, ids, sample, vectors};

#[tokio::test]
async fn a_put_changes_only_what_it_names() {
    let server = Server::with(&[], vectors(20, 4)).await;
    server
        .put("/v1/users/u", json!({"interests": ["cycling"], "timezone": "pacific/kiritimati"}))
        .await
        .ok();
    server
        .put("/v1/users/u", json!({"interests": ["chess"], "timezone": "Mars/Base"}))
        .await
        .refused(422, "Mars/Base");
    let east = server.today("u").await;
    let user = server.put("/v1/users/u", json!({"timezone": "Pacific/Pago_Pago"})).await.ok();
    assert_eq!(
        (&user["interests"], &user["timezone"]),
        (&json!(["cycling"]), &json!("Pacific/Pago_Pago"))
    );
    // The two zones are 25 hours apart.
    assert!(server.today("u").await["day"].as_str() < east["day"].as_str());
}

#[tokio::test]
async fn history_pages_through_sets_and_feedback_newest_first() {
    let server = Server::with(&[], vectors(20, 4)).await;
    let set = server.today("u").await;
    server.feedback("u", json!({"clicked": ["a1"]})).await.ok();
    server.draw("u", json!({"k": 2})).await;
    server.click("u", &set, &ids(&set)[..1]).await;
    let first = server.get("/v1/users/u/history?limit=2").await.ok();
    assert_eq!(
        (first["items"][0]["shown"].as_array().unwrap().len(), &first["items"][1]["clicked"]),
        (2, &json!(["a1"]))
    );
    let second = server
        .get(&format!("/v1/users/u/history?limit=2&cursor={}", first["next"].as_str().unwrap()))
        .await
        .ok();
    assert_eq!(
        (&second["items"][0]["shown"], &second["items"][0]["clicked"], &second["next"]),
        (&json!(ids(&set)), &json!(ids(&set)[..1]), &json!(null))
    );
}

#[tokio::test]
async fn scores_do_not_create_a_reader() {
    let server = Server::with(&[], vectors(4, 4)).await;
    let answer =
        server.post("/v1/users/u/scores", json!({"articles": ["a2", "nope", "a2"]})).await.ok();
    assert_eq!(
        answer,
        json!({"scores": [{"id": "a2", "score": 0.0}, {"id": "nope", "score": null}, {"id": "a2", "score": 0.0}]})
    );
    server.get("/v1/users/u").await.refused(404, "\"u\"");
}

#[tokio::test]
async fn erased_readers_leave_nothing_in_the_sqlite_files_or_the_log() {
    let server = Server::on(Arc::new(TestDatabase::sqlite()), &[]);
    server.post("/v1/articles", sample()).await.ok();
    let name = |number: usize| {
        format!("{}-reader-{number}", if number.is_multiple_of(2) { "erased" } else { "kept" })
    };
    // Rows that grow get moved between pages, which is what leaves copies behind.
    for round in 0..4 {
        join_all((0..200).map(async |number| {
            let user = name(number);
            server
                .put(
                    &format!("/v1/users/{user}"),
                    json!({"interests": vec![format!("{user}-hobby"); 1 + (number * round) % 7]}),
                )
                .await
                .ok();
            let path = format!("/v1/users/{user}/recommendations");
            let set = crate::support::send(
                server
                    .request(reqwest::Method::POST, &path)
                    .header("idempotency-key", format!("{number}-{round}")),
            )
            .await
            .ok();
            server.click(&user, &set, &ids(&set)[..1]).await;
        }))
        .await;
    }
    let cached = server.today(&name(0)).await;
    for number in (0..200).step_by(2) {
        assert_eq!(server.delete(&format!("/v1/users/{}", name(number))).await.status, 204);
    }
    let files = std::fs::read_dir(server.database.folder.path())
        .unwrap()
        .flat_map(|entry| std::fs::read(entry.unwrap().path()).unwrap_or_default());
    let everything = String::from_utf8_lossy(&files.collect::<Vec<u8>>()).into_owned();
    assert!(everything.contains("kept-reader-1"));
    assert_eq!(everything.matches("erased-reader").count(), 0);
    server.delete(&format!("/v1/users/{}", name(0))).await.refused(404, "erased-reader-0");
    assert_ne!(server.today(&name(0)).await["set_id"], cached["set_id"]);
}
