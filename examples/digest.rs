//! mdpp as a library: three days of digests for a reader who likes sport, with no server.
//!
//!     cargo run --release --example digest

use std::error::Error;

use mdpp::dpp::{Learner, Method, Sampler};
use mdpp::rand::SeedableRng;
use mdpp::rand::rngs::ChaCha8Rng;
use mdpp::text::Corpus;

#[derive(serde::Deserialize)]
struct Article {
    title: String,
    text: String,
    category: String,
}

fn main() -> Result<(), Box<dyn Error>> {
    let lines = include_str!("../src/cli/sample.jsonl").lines();
    let articles: Vec<Article> = lines.map(serde_json::from_str).collect::<Result<_, _>>()?;
    let mut rng = ChaCha8Rng::seed_from_u64(1);

    // The paper's features: φ from nearest neighbours, and f from topics.
    let corpus =
        Corpus::new(articles.iter().map(|article| format!("{} {}", article.title, article.text)));
    let similarity = corpus.neighbors(8)?;
    let mut learner = Learner::new(corpus.topics(10, &mut rng)?.mixtures(), 2.0)?;

    let likes = |article: usize| articles[article].category == "Sport";
    for day in 1..=3 {
        println!("Day {day}");
        for article in
            learner.step(&Sampler::new(&similarity), Method::MarkovKDpp, 8, likes, &mut rng)?
        {
            println!("  {:<10}  {}", articles[article].category, articles[article].title);
        }
    }
    Ok(())
}
