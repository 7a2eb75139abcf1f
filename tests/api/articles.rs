//! Importing and listing articles over HTTP.

use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Server, ids, send, vectors};

#[tokio::test]
async fn ten_thousand_rows_are_all_created_and_then_all_unchanged() {
    let server = Server::start(&[]).await;
    let rows: String = (0..10_000).map(|number| format!("{}\n", json!({"id": number, "title": format!("w{} w{} w{number}", number % 97, number % 1013)}))).collect();
    let post = async || {
        send(
            server
                .request(Method::POST, "/v1/articles")
                .header("content-type", "application/x-ndjson")
                .body(rows.clone()),
        )
        .await
        .ok()
    };
    assert_eq!(post().await["created"], 10_000);
    assert_eq!(ids(&server.draw("u", json!({"candidates": [9_999]})).await), ["9999"]);
    assert_eq!(post().await["unchanged"], 10_000);
}

#[tokio::test]
async fn pages_cover_the_catalog_once() {
    let server = Server::with(&[], vectors(25, 4)).await;
    let (mut seen, mut cursor) = (Vec::new(), String::new());
    loop {
        let page = server.get(&format!("/v1/articles?limit=10&cursor={cursor}")).await.ok();
        assert_eq!(page["total"], 25);
        seen.extend(ids(&page).into_iter().map(str::to_owned));
        let Value::String(next) = &page["next"] else { break };
        cursor.clone_from(next);
    }
    assert_eq!(seen, (0..25).map(|number| format!("a{number}")).collect::<Vec<_>>());
}

#[tokio::test]
async fn a_table_takes_its_options_from_the_query_and_a_dry_run_changes_nothing() {
    let server = Server::start(&[]).await;
    let table = &b"ref;Heading;date;author\n1;Caf\xe9;03/04/2025;Desk\n"[..];
    let post = async |query: &str| {
        send(
            server
                .request(Method::POST, &format!("/v1/articles?{query}"))
                .header("content-type", "text/csv; charset=latin1")
                .body(table),
        )
        .await
    };
    post("").await.refused(400, "map");
    let report = post("map=id=ref&date_order=dmy&dry_run=true").await.ok();
    assert_eq!((&report["created"], &report["ignored_columns"]), (&json!(1), &json!(["author"])));
    assert_eq!(server.get("/v1/articles").await.ok()["total"], 0);
    post("map=id=ref&date_order=dmy").await.ok();
    let article = server.get("/v1/articles/1").await.ok();
    assert_eq!(
        (&article["title"], &article["published_at"]),
        (&json!("Café"), &json!("2025-04-03T00:00:00Z"))
    );
}

#[tokio::test]
async fn vectors_keep_the_catalogs_width_until_every_article_that_has_it_is_deleted() {
    let server =
        Server::with(&[], json!({"id": "narrow", "embedding": [1, 2], "features": [1]})).await;
    server.feedback("u", json!({"clicked": ["narrow"]})).await.ok();
    server.today("u").await;
    let wide = json!([{"id": "wide", "embedding": [1, 2, 3], "features": [1, 0]}, {"id": "bare", "embedding": [3, 2, 1]}, {"id": "text", "title": "Some words"}]);
    let report = server.post("/v1/articles", wide.clone()).await.ok();
    assert!(
        report["created"] == 1
            && report["rejected"][0]["reason"].as_str().unwrap().contains("have 2"),
        "{report}"
    );
    server.delete("/v1/articles/narrow").await;
    assert_eq!(server.post("/v1/articles", wide).await.ok()["created"], 2);
    server
        .feedback("u", json!({"shown": ["wide", "bare", "text", "narrow"], "clicked": ["bare"]}))
        .await
        .ok();
    let theta = server.theta("u").await;
    let server = server.restart();
    assert_eq!(
        (server.theta("u").await, ids(&server.draw("u", json!({})).await).len()),
        (theta, 2)
    );
}

#[tokio::test]
async fn two_feeds_that_number_their_entries_alike_do_not_overwrite_each_other() {
    let server = Server::start(&[]).await;
    let feeds = [
        ("East", ""),
        ("West", ""),
        ("News", "https://a.example/2"),
        ("News", "https://b.example/2"),
    ];
    for (created, (name, link)) in
        [1, 0].into_iter().flat_map(|created| feeds.map(|feed| (created, feed)))
    {
        let entry =
            format!("<guid>{}</guid><title>{name} {link}</title><link>{link}</link>", link.len());
        let feed = format!(
            "<rss version=\"2.0\"><channel><title>{name}</title><item>{entry}</item></channel></rss>"
        );
        let report = send(server.request(Method::POST, "/v1/articles").body(feed)).await.ok();
        assert_eq!((&report["created"], &report["updated"]), (&json!(created), &json!(0)));
    }
}

#[tokio::test]
async fn a_search_ignores_letter_case_in_any_script_and_is_paged() {
    let title = |number: usize| match number {
        7 | 2_400 | 2_401 => "Новый Мост, CAFÉ, ΠΡΟΣΦΟΡΑ, İstanbul",
        _ => "Новый порт, cafe",
    };
    let article =
        |id: usize| json!({"id": id, "title": title(id), "embedding": [1], "features": [1]});
    let server = Server::with(&[], (0..2_500).map(article).collect()).await;
    let search =
        async |query: &str| server.get(&format!("/v1/articles?limit=2&search={query}")).await.ok();
    for words in ["мост", "café", "Т, Café", "ΠΡΟΣ", "istanbul"] {
        let first = search(words).await;
        assert_eq!(ids(&first), ["7", "2400"], "{words}");
        let second = search(&format!("{words}&cursor={}", first["next"].as_str().unwrap())).await;
        assert_eq!((ids(&second), &second["next"]), (vec!["2401"], &Value::Null));
    }
    let newest = search("мост&order=newest").await;
    let rest =
        search(&format!("мост&order=newest&cursor={}", newest["next"].as_str().unwrap())).await;
    assert_eq!([ids(&newest), ids(&rest)].concat(), ["2401", "2400", "7"]);
    assert_eq!(ids(&search("&order=newest").await), ["2499", "2498"]);
    assert_eq!((ids(&search("12").await), ids(&search("_").await)), (vec!["12"], vec![]));
}

#[tokio::test]
async fn a_report_says_when_deleted_articles_come_back() {
    let server = Server::with(&[], vectors(3, 4)).await;
    server.delete("/v1/articles/a1").await;
    let report = server.post("/v1/articles", vectors(4, 4)).await.ok();
    let note = report["notes"][0].as_str().unwrap();
    assert!(report["created"] == 2 && note.starts_with("1 of") && note.contains("a1"), "{report}");
}

#[tokio::test]
async fn an_empty_set_says_when_every_article_has_expired() {
    let old = json!({"id": "old", "title": "Old", "published_at": "2020-01-01"});
    let set = Server::with(&["--max-age", "14d"], old).await.today("u").await;
    assert!(set["short"].as_str().unwrap().contains("--max-age"), "{set}");
}
