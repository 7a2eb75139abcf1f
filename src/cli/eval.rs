//! `mdpp eval`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, Subcommand, ValueEnum, value_parser};
use foldhash::HashMap;
use serde_json::Value;

use super::import::{progress_bar, read};
use super::model_flags::ModelFlags;
use super::{open_input, say, tell};
use crate::article::{Article, hash};
use crate::eval::{chain, clicks, paper, readers, stories};
use crate::import::Options;

#[derive(Args)]
pub struct Flags {
    #[command(subcommand)]
    evaluation: Evaluation,
    /// Print the figures as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Write SVG plots into this folder
    #[arg(long, global = true, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The same seed gives the same figures
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
}

#[derive(Subcommand)]
enum Evaluation {
    /// Repeat the paper's experiments (Table 1, Figures 2 to 4), week by week where there are dates
    #[command(after_help = "Example:\n  mdpp eval paper articles.jsonl --runs 20 --out plots")]
    Paper {
        #[command(flatten)]
        corpus: CorpusFlags,
        /// The random runs of each method
        #[arg(long, default_value_t = 100, value_parser = value_parser!(u16).range(1..))]
        runs: u16,
    },
    /// Draw the paper's Figure 1: points on a line, from independent DPPs and from a Markov DPP
    #[command(after_help = "Example:\n  mdpp eval chain --out plots")]
    Chain,
    /// Count how often readers meet one story twice, given each article's story
    #[command(after_help = "Example:\n  mdpp eval stories headlines.jsonl --story-field story")]
    Stories {
        #[command(flatten)]
        corpus: CorpusFlags,
        /// The column, or the field of metadata, that names an article's story
        #[arg(long, default_value = "story", value_name = "NAME")]
        story_field: String,
        #[command(flatten)]
        plan: stories::Plan,
        #[command(flatten)]
        model: ModelFlags,
    },
    /// Replay a log of impressions in time order, and measure how well scores predict its clicks
    #[command(after_help = "Example:\n  mdpp eval clicks articles.jsonl impressions.jsonl")]
    Clicks {
        #[command(flatten)]
        corpus: CorpusFlags,
        /// JSON Lines of {user, time, shown, clicked}, with an optional history of earlier reads
        log: PathBuf,
        /// The size of the set chosen from each list
        #[arg(short, long, default_value_t = 5, value_parser = value_parser!(u8).range(1..=200))]
        k: u8,
        #[command(flatten)]
        model: ModelFlags,
    },
    /// Simulate readers who like a few categories, and measure relevance, variety and lock-in
    #[command(
        after_help = "Example:\n  mdpp eval readers articles.jsonl --hide-categories --sweep --out plots"
    )]
    Readers {
        #[command(flatten)]
        corpus: CorpusFlags,
        #[command(flatten)]
        plan: readers::Plan,
        #[command(flatten)]
        model: ModelFlags,
    },
}

#[derive(Args)]
struct CorpusFlags {
    /// Articles, in any form that `mdpp import` reads
    corpus: PathBuf,
    /// Read a field from a column of another name; repeatable
    #[arg(long, value_name = "FIELD=COLUMN")]
    map: Vec<String>,
    /// Use one half of the articles (or stories), to choose settings on one and report on the other
    #[arg(long)]
    half: Option<Half>,
    /// Use a fixed random sample of this many articles
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// Leave out the dates
    #[arg(long)]
    undated: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Half {
    A,
    B,
}

pub async fn run(flags: Flags) -> Result<()> {
    if let Some(folder) = &flags.out {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("{} could not be made", folder.display()))?;
    }
    let (seed, progress, no_stories) =
        (flags.seed, progress_bar("evaluating", 1), HashMap::default());
    let findings = match flags.evaluation {
        Evaluation::Paper { corpus, runs } => {
            paper::run(corpus.load(&no_stories)?, runs.into(), seed, &progress)
        }
        Evaluation::Chain => chain::run(seed),
        Evaluation::Stories { corpus, story_field, plan, model } => {
            let stories = corpus.stories(&story_field)?;
            stories::run(
                &corpus.load(&stories)?,
                &stories,
                &plan,
                &model.settings(),
                seed,
                &progress,
            )
            .await
        }
        Evaluation::Clicks { corpus, log, k, model } => {
            clicks::run(
                &corpus.load(&no_stories)?,
                open_input(Some(&log))?,
                k.into(),
                &model.settings(),
                seed,
                &progress,
            )
            .await
        }
        Evaluation::Readers { corpus, plan, model } => {
            readers::run(&corpus.load(&no_stories)?, &plan, &model.settings(), seed, &progress)
                .await
        }
    };
    progress.finish_and_clear();
    let findings = findings?;
    say(if flags.json { format!("{:#}", findings.json) } else { findings.text });
    for (folder, (name, svg)) in flags.out.iter().cycle().zip(findings.plots) {
        std::fs::write(folder.join(name), svg)?;
        tell(format_args!("Wrote {}", folder.join(name).display()));
    }
    Ok(())
}

impl CorpusFlags {
    /// The articles of one story fall into the same half.
    fn load(&self, stories: &HashMap<String, String>) -> Result<Vec<Article>> {
        let mut articles = self.read(Vec::new())?;
        if let Some(half) = self.half {
            articles.retain(|article| {
                hash(stories.get(&article.id).unwrap_or(&article.id)).is_multiple_of(2)
                    == (half == Half::A)
            });
        }
        let rank = |article: &Article| hash(&("sample", &article.id));
        let mut ranks: Vec<u64> = articles.iter().map(rank).collect();
        ranks.sort_unstable();
        if let Some(&first_left_out) = self.sample.and_then(|size| ranks.get(size)) {
            articles.retain(|article| rank(article) < first_left_out);
        }
        articles
            .iter_mut()
            .filter(|_| self.undated)
            .for_each(|article| (article.published_at, article.expires_at) = (None, None));
        ensure!(
            !articles.is_empty(),
            "{} gives no articles; `mdpp import --dry-run` says why",
            self.corpus.display()
        );
        Ok(articles)
    }

    /// The story of each article that has one.
    fn stories(&self, field: &str) -> Result<HashMap<String, String>> {
        let in_metadata = |article: Article| {
            let metadata: Value = serde_json::from_str(&article.metadata?).ok()?;
            Some((article.id, metadata.get(field).filter(|story| !story.is_null())?.to_string()))
        };
        // Read as if it were the source, the column comes through in every format.
        let stories: HashMap<String, String> = match self.read(vec![format!("source={field}")]) {
            Ok(articles) => articles
                .into_iter()
                .filter_map(|article| Some((article.id, article.source?)))
                .collect(),
            Err(_) => self.read(Vec::new())?.into_iter().filter_map(in_metadata).collect(),
        };
        ensure!(
            !stories.is_empty(),
            "no article has a {field:?}; name the column of stories with --story-field"
        );
        Ok(stories)
    }

    fn read(&self, extra_map: Vec<String>) -> Result<Vec<Article>> {
        let options = Options { map: [self.map.clone(), extra_map].concat(), ..Options::default() };
        read(&self.corpus, &options)
            .and_then(|batch| Ok(batch.into_articles()?))
            .with_context(|| format!("{} could not be read", self.corpus.display()))
    }
}
