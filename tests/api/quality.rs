//! What the default preset makes of clicks, dislikes and declared interests.

use serde_json::{Value, json};

use crate::support::{Server, ids, ids_in, sample};

/// Reads `days` sets, clicking one category, and counts that category in the last `counted`.
async fn read(server: &Server, user: &str, category: &str, days: u64, counted: u64) -> usize {
    let mut liked = 0;
    for day in 0..days {
        let set = server.draw(user, json!({"k": 8, "seed": day})).await;
        liked += if day >= days - counted { ids_in(&set, category).len() } else { 0 };
        server.click(user, &set, &ids_in(&set, category)).await;
    }
    liked
}

/// The sample with eight versions of each article, so that a user does not run out.
fn plenty() -> Value {
    let version = |article: &Value, number: usize| {
        let words: Vec<&str> =
            article["text"].as_str().unwrap().split(' ').skip(number * 4).take(6).collect();
        json!({"id": format!("{}-{number}", article["id"].as_str().unwrap()), "title": words.join(" "), "category": article["category"]})
    };
    sample()
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|article| (0..8).map(move |number| version(article, number)))
        .collect()
}

#[tokio::test]
async fn users_of_opposite_topics_get_their_own_keep_some_variety_and_can_change() {
    let server = Server::with(&[], plenty()).await;
    // Chance gives 5 of 40.
    for (user, category) in [("a", "Sport"), ("b", "Health")] {
        let liked = read(&server, user, category, 10, 5).await;
        assert!((22..40).contains(&liked), "{liked}");
        assert_eq!(server.user(user).await["interests"][0], category);
    }
    let mut changed = 0;
    for (old, new) in [
        ("Sport", "Travel"),
        ("Health", "Science"),
        ("Culture", "Business"),
        ("Politics", "Sport"),
        ("Travel", "Health"),
        ("Science", "Technology"),
    ] {
        read(&server, old, old, 10, 0).await;
        changed += read(&server, old, new, 7, 2).await;
    }
    assert!(changed >= 42, "{changed} of 96");
}

#[tokio::test]
async fn taste_is_learned_from_words_alone_and_survives_a_refit() {
    let articles = sample();
    let bare = |range: std::ops::Range<usize>| {
        articles.as_array().unwrap()[range].iter().map(|article| json!({"id": article["id"], "title": article["title"], "text": article["text"]})).collect::<Value>()
    };
    let sport = |range: std::ops::Range<usize>, wanted: bool| {
        articles.as_array().unwrap()[range]
            .iter()
            .filter(|article| (article["category"] == "Sport") == wanted)
            .map(|article| article["id"].clone())
            .collect::<Vec<_>>()
    };
    for preset in ["news", "paper"] {
        let server = Server::with(&["--preset", preset], bare(0..130)).await;
        server.feedback("u", json!({"clicked": sport(0..130, true)})).await.ok();
        let before = server.theta("u").await;
        server.post("/v1/articles", bare(130..264)).await.ok();
        assert_ne!(server.theta("u").await, before);
        let mean_score = async |ids: Vec<Value>| {
            let answer = server.post("/v1/users/u/scores", json!({"articles": ids})).await.ok();
            answer["scores"]
                .as_array()
                .unwrap()
                .iter()
                .map(|score| score["score"].as_f64().unwrap())
                .sum::<f64>()
                / ids.len() as f64
        };
        let lead =
            mean_score(sport(130..264, true)).await - mean_score(sport(130..264, false)).await;
        assert!(lead > if preset == "news" { 1.0 } else { 0.1 }, "{preset}: {lead}");
    }
}

#[tokio::test]
async fn declared_interests_shape_the_first_set_and_are_given_as_the_reason() {
    let server = Server::with(&[], plenty()).await;
    server.put("/v1/users/u", json!({"interests": ["science"]})).await.ok();
    let set = server.draw("u", json!({"seed": 1})).await;
    assert!(ids_in(&set, "Science").len() >= 5, "{set}");
    assert!(
        set["items"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|item| item["category"] == "Science")
            .all(|item| item["reason"] == "Matches your interest in science")
    );
    assert!(server.theta("u").await.iter().all(|&theta| theta == 0.0));

    server.post("/v1/articles", json!([{"id": "on", "title": "Rowing crew wins"}, {"id": "off", "title": "Hospital ward opens"}])).await.ok();
    server.put("/v1/users/v", json!({"interests": ["rowing crews"]})).await.ok();
    assert!(server.score("v", "on").await > server.score("v", "off").await + 0.5);
}

#[tokio::test]
async fn an_article_outside_a_declared_category_is_not_said_to_match_it() {
    let server = Server::with_sample(&[]).await;
    server
        .post("/v1/articles", json!({"id": "x", "title": "Travel", "category": "Culture"}))
        .await
        .ok();
    server.put("/v1/users/u", json!({"interests": ["Travel"]})).await.ok();
    let set = server.draw("u", json!({"candidates": ["x"]})).await;
    assert_eq!(set["items"][0]["reason"], "Related to your interest in Travel");
}

#[tokio::test]
async fn a_disliked_article_never_returns_and_its_like_scores_lower() {
    let server = Server::with_sample(&[]).await;
    let articles = sample();
    let mut with_story = articles
        .as_array()
        .unwrap()
        .iter()
        .filter(|article| article["metadata"]["story"].is_string());
    let disliked = with_story.next().unwrap();
    let like =
        with_story.find(|article| article["metadata"] == disliked["metadata"]).unwrap()["id"]
            .as_str()
            .unwrap();
    server.feedback("u", json!({"disliked": [disliked["id"]]})).await.ok();
    assert!(server.score("u", like).await < server.score("new", like).await - 1.0);
    for repeats in ["refill", "allow"] {
        assert!(ids(&server.draw("u", json!({"candidates": [disliked["id"]], "pin": [disliked["id"]], "repeats": repeats})).await).is_empty());
    }
}

#[tokio::test]
async fn many_users_make_an_article_popular_and_one_user_cannot() {
    let titled = |id: &str| json!({"id": id, "title": id});
    let server =
        Server::with(&[], json!(["hit", "pushed", "dull", "other", "unseen"].map(titled))).await;
    for reader in 0..30 {
        server
            .feedback(
                &reader.to_string(),
                json!({"shown": ["hit", "dull", "other"], "clicked": ["hit"]}),
            )
            .await
            .ok();
        server
            .feedback(
                "pusher",
                json!({"shown": ["pushed", "dull", "other"], "clicked": ["pushed"]}),
            )
            .await
            .ok();
    }
    let server = server.restart();
    assert!(server.score("new", "hit").await > 1.0 && server.score("new", "dull").await < -0.5);
    assert!((0.0..0.3).contains(&server.score("new", "pushed").await));
    assert_eq!(server.score("new", "unseen").await, 0.0);
    assert_eq!(server.draw("new", json!({})).await["items"][0]["reason"], "Popular with readers");
}

#[tokio::test]
async fn other_fields_and_markup_do_not_influence_the_model() {
    let server = Server::with_sample(&[]).await;
    let first = &sample()[0];
    let plain = json!({"id": "plain", "title": first["title"]});
    let dressed = json!({"id": "dressed", "title": format!("<span class=\"rowing\">{}</span>", first["title"].as_str().unwrap()), "story": "rowing", "metadata": {"topic": "rowing"}});
    server.post("/v1/articles", json!([plain, dressed])).await.ok();
    server.feedback("u", json!({"clicked": [first["id"]]})).await.ok();
    assert!(server.score("u", "plain").await > 0.5);
    assert_eq!(server.score("u", "dressed").await, server.score("u", "plain").await);
}

#[tokio::test]
async fn a_comparison_shows_three_methods_and_changes_nothing() {
    let server = Server::with_sample(&[]).await;
    read(&server, "u", "Sport", 2, 0).await;
    let before = server.user("u").await;
    let comparison = server.post("/v1/users/u/comparison", json!({"seed": 1})).await.ok();
    let figure = |method: usize, name: &str| comparison["sets"][method][name].as_f64().unwrap();
    assert!(
        figure(0, "mean_score") >= figure(2, "mean_score")
            && figure(0, "diversity") < figure(2, "diversity")
    );
    assert_eq!(comparison["map"].as_array().unwrap().len(), 264);
    assert_eq!(server.user("u").await, before);
}
