//! The options that act before a draw.

use serde_json::{Value, json};

use crate::support::{Server, ids, ids_in, sample, vectors};

#[tokio::test]
async fn filters_leave_only_what_they_name() {
    let server = Server::with_sample(&[]).await;
    let first = &sample()[0];
    let items =
        async |options: Value| server.draw("u", options).await["items"].as_array().unwrap().clone();
    assert_eq!(ids_in(&server.draw("u", json!({"category": "sport"})).await, "Sport").len(), 10);
    let by_source =
        items(json!({"source": [first["source"]], "category": ["Health", "Travel"], "k": 3})).await;
    assert!(
        by_source.len() == 3
            && by_source.iter().all(|item| item["source"] == first["source"]
                && ["Health", "Travel"].contains(&item["category"].as_str().unwrap()))
    );
    let by_tag = items(json!({"tags": [first["tags"][0], "no such tag"], "k": 2})).await;
    assert!(
        by_tag.len() == 2
            && by_tag
                .iter()
                .all(|item| item["tags"].as_array().unwrap().contains(&first["tags"][0]))
    );
    for options in [json!({"category": "none such"}), json!({"candidates": []})] {
        let set = server.draw("u", options).await;
        assert!(ids(&set).is_empty() && set["short"].as_str().unwrap().contains("filtered"));
    }
    server.post("/v1/articles", json!([{"id": "old", "title": "Old", "published_at": "2020-01-01"}, {"id": "new", "title": "New"}])).await.ok();
    assert_eq!(
        ids(&server
            .draw("u", json!({"candidates": ["old", "new", "unknown"], "max_age": "7d"}))
            .await),
        ["new"]
    );
    assert_eq!(
        ids(&server.get("/v1/users/v/recommendations?candidates=old,new&max_age=3600").await.ok()),
        ["new"]
    );
}

#[tokio::test]
async fn exclude_takes_unknown_ids_and_very_long_lists_and_teaches_nothing() {
    let server = Server::with(&[], vectors(14, 8)).await;
    let few = ["a0", "a1", "a2", "a3", "unknown"].map(str::to_owned).to_vec();
    let many = few.iter().cloned().chain((0..40_000).map(|number| format!("x{number}"))).collect();
    for (user, exclude) in [("few", few.clone()), ("many", many)] {
        let set = server.draw(user, json!({"exclude": exclude})).await;
        assert!(
            ids(&set).len() == 10 && ids(&set).iter().all(|id| !few.contains(&(*id).to_owned()))
        );
        assert_eq!(server.theta(user).await, [0.0; 4]);
    }
}

#[tokio::test]
async fn commas_separate_values_only_in_a_query_and_never_split_a_known_one() {
    let article = |id: &str| json!({"id": id, "title": "Title", "category": id});
    let server = Server::with(&[], json!(["a", "b", "a,b"].map(article))).await;
    for option in ["candidates", "category"] {
        let on = async |query: String| {
            server.get(&format!("/v1/users/u/recommendations?{query}")).await.ok()
        };
        assert_eq!(ids(&on(format!("{option}=a,b")).await), ["a,b"]);
        let both = on(format!("{option}=a&{option}=b")).await;
        assert!(ids(&both).len() == 2 && !ids(&both).contains(&"a,b"));
        assert_eq!(on(format!("{option}=b,a")).await, both);
    }
    assert_eq!(
        ids(&server.draw("v", json!({"exclude": ["https://example.com/story,a"]})).await).len(),
        3
    );
}

#[tokio::test]
async fn pins_come_first_count_towards_k_and_repel() {
    let axis = |id: &str, axis: usize| json!({"id": id, "embedding": (0..4).map(|at| f64::from(at == axis)).collect::<Vec<_>>()});
    let server =
        Server::with(&[], json!([axis("p", 0), axis("twin", 0), axis("q", 1), axis("x", 2)])).await;
    for user in 0..10 {
        server.draw(&user.to_string(), json!({"k": 1, "pin": ["p"]})).await;
        let set =
            server.draw(&user.to_string(), json!({"k": 3, "pin": ["q", "p"], "seed": user})).await;
        assert_eq!((ids(&set), &set["items"][0]["pinned"]), (vec!["q", "p", "x"], &json!(true)));
    }
    server.post("/v1/users/u/recommendations", json!({"pin": ["nope"]})).await.refused(422, "nope");
    server
        .post("/v1/users/u/recommendations", json!({"k": 1, "pin": ["p", "q"]}))
        .await
        .refused(422, "than k");
}

#[tokio::test]
async fn diversity_runs_from_the_top_k_to_variety_alone() {
    // The best five are one story.
    let article = |number: usize| json!({"id": number, "quality": if number < 5 { 20.0 } else { 1.0 }, "embedding": (0..40).map(|at| f64::from(at == number.max(4))).collect::<Vec<_>>()});
    let server = Server::with(&[], (0..40).map(article).collect()).await;
    let mut best_shown = Vec::new();
    for diversity in [0.0, 0.5, 1.0] {
        let mut count = 0;
        for seed in 0..20 {
            let set = server
                .draw(
                    &format!("{diversity}-{seed}"),
                    json!({"k": 5, "diversity": diversity, "seed": seed, "method": "kdpp"}),
                )
                .await;
            count += ids(&set).iter().filter(|id| id.parse::<u8>().unwrap() < 5).count();
        }
        best_shown.push(count);
    }
    assert!(
        best_shown[0] == 100 && (20..35).contains(&best_shown[1]) && best_shown[2] < 15,
        "{best_shown:?}"
    );
}

#[tokio::test]
async fn filters_and_similarity_follow_an_edit_at_once() {
    let server = Server::with_sample(&[]).await;
    let articles = sample();
    let [first, second, third] = [0, 1, 2].map(|at| &articles[at]);
    let edited = json!({"id": second["id"], "title": first["title"], "text": first["text"], "category": "Edited"});
    assert_eq!(server.post("/v1/articles", edited).await.ok()["updated"], 1);
    let filtered = server.draw("u", json!({"category": "Edited"})).await;
    assert_eq!((ids(&filtered).len(), &filtered["items"][0]["title"]), (1, &first["title"]));
    for seed in 0..10 {
        server.draw(&seed.to_string(), json!({"k": 1, "pin": [first["id"]]})).await;
        let next = server
            .draw(
                &seed.to_string(),
                json!({"k": 1, "candidates": [second["id"], third["id"]], "seed": seed}),
            )
            .await;
        assert_eq!(next["items"][0]["id"], third["id"]);
    }
}

#[tokio::test]
async fn labels_can_be_edited_without_end() {
    let labelled = |round: usize| {
        (0..1_100).map(move |number| json!({"id": number, "embedding": [1, number], "category": format!("{round}-{number}")})).collect()
    };
    let server = Server::with(&[], labelled(0)).await;
    server.post("/v1/articles", labelled(1)).await.ok();
    let set = server.draw("u", json!({"category": ["0-5", "1-0", "1-1023", "1-1024"]})).await;
    assert!(
        ids(&set).len() == 3 && ["0", "1023", "1024"].iter().all(|id| ids(&set).contains(id)),
        "{set}"
    );
}

#[tokio::test]
async fn articles_of_unseen_words_can_be_drawn_at_once_and_are_not_twins() {
    let server = Server::with_sample(&[]).await;
    server
        .post(
            "/v1/articles",
            json!([{"id": "x", "title": "zorbik quenth"}, {"id": "y", "title": "flarnel druvo"}]),
        )
        .await
        .ok();
    let set = server.draw("u", json!({"candidates": ["x", "y"]})).await;
    assert!(ids(&set).len() == 2 && set["diversity"].as_f64().unwrap() > 0.6, "{set}");
}
