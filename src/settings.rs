//! What an operator can choose about the model, and the two presets.

use clap::ValueEnum;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dpp;
use crate::text::{FeatureKind, Recipe, SimilarityKind};
use crate::time::Span;

#[derive(Clone, Debug)]
pub struct Settings {
    pub recipe: Recipe,
    /// η of Eq. 32.
    pub learning_rate: f64,
    pub taste: TasteRule,
    /// The age at which freshness halves an article's quality.
    pub half_life: Option<Span>,
    /// How much other users' clicks count; 0 for not at all.
    pub popularity: f64,
    pub repeats: Repeats,
    pub method: Method,
    /// The cosine above which [`Method::Threshold`] drops an article.
    pub threshold: f64,
    /// The number of earlier sets that repel.
    pub memory: usize,
    /// δ.
    pub ridge: f64,
    pub diversity: f64,
    /// For users who have declared none.
    pub timezone: TimeZone,
    pub max_age: Option<Span>,
    pub retention: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Preset {
    /// Tuned on real news and clicks
    News,
    /// The paper's features and equations, unchanged
    Paper,
}

/// How a user's feedback reaches the draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
pub enum TasteRule {
    /// Recent feedback counts most and its effect is bounded; dislikes and wholly clicked sets teach
    Bounded,
    /// θ as stored (Eq. 31); feedback with an empty side teaches nothing
    Stored,
}

/// Whether a user may be shown an article again. `refill`: only once the unseen articles run
/// out. `never`: no. `allow`: any article outside the previous set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Repeats {
    Refill,
    Never,
    Allow,
}

/// A selection method from §4.1 of the paper. `mkdpp`: the Markov k-DPP. `kdpp`: a k-DPP that
/// ignores the previous set. `threshold`: a k-DPP without the articles close to the previous set.
/// `weighted` and `weighted_squared`: in proportion to q or q². `uniform`: at random.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema, ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub enum Method {
    Mkdpp,
    Kdpp,
    #[serde(alias = "heuristic", alias = "kdpp_threshold")]
    #[value(alias = "heuristic", alias = "kdpp_threshold", alias = "kdpp-threshold")]
    Threshold,
    Weighted,
    #[value(alias = "weighted-squared")]
    WeightedSquared,
    Uniform,
}

/// The `diversity` at which the kernel is left as it is.
pub const NEUTRAL_DIVERSITY: f64 = 0.5;

impl Preset {
    pub fn settings(self) -> Settings {
        let news = Settings {
            recipe: Recipe {
                similarity: SimilarityKind::Stories,
                features: FeatureKind::Latent,
                neighbors: 150,
            },
            learning_rate: 1.0,
            taste: TasteRule::Bounded,
            half_life: Some(Span::days(3)),
            popularity: 1.0,
            repeats: Repeats::Refill,
            method: Method::Mkdpp,
            threshold: 0.4,
            memory: 1,
            ridge: dpp::Sampler::DEFAULT_RIDGE,
            diversity: NEUTRAL_DIVERSITY,
            timezone: TimeZone::UTC,
            max_age: None,
            retention: None,
        };
        match self {
            Self::News => news,
            Self::Paper => Settings {
                recipe: Recipe {
                    similarity: SimilarityKind::Neighbors,
                    features: FeatureKind::Topics,
                    ..news.recipe
                },
                learning_rate: 2.0,
                taste: TasteRule::Stored,
                half_life: None,
                popularity: 0.0,
                repeats: Repeats::Allow,
                ..news
            },
        }
    }
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mkdpp => "mkdpp",
            Self::Kdpp => "kdpp",
            Self::Threshold => "threshold",
            Self::Weighted => "weighted",
            Self::WeightedSquared => "weighted_squared",
            Self::Uniform => "uniform",
        }
    }

    pub fn with_threshold(self, threshold: f64) -> dpp::Method {
        match self {
            Self::Mkdpp => dpp::Method::MarkovKDpp,
            Self::Kdpp => dpp::Method::KDpp,
            Self::Threshold => dpp::Method::KDppThreshold(threshold),
            Self::Weighted => dpp::Method::Weighted,
            Self::WeightedSquared => dpp::Method::WeightedSquared,
            Self::Uniform => dpp::Method::Uniform,
        }
    }
}
