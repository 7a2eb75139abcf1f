//! From what a user has taught and declared to what their draws add to ln q.

use super::Taught;
use crate::catalog::{Label, LabelId, LabelKind, Preference};
use crate::recommender::View;
use crate::settings::{Settings, TasteRule};
use crate::simd::{add_scaled, dot, squash};

/// The spread of the features' effect on ln q over the catalog, once a user has clicked enough.
const GAIN: f64 = 1.1;
/// How much of that gain gives way where categories tell the articles apart.
const YIELD_TO_CATEGORIES: f64 = 0.6;
/// Keeps the first faint evidence from being scaled up to the full gain.
const EVIDENCE_PRIOR: f64 = 0.04;
const FEATURE_BOUND: f64 = 2.5;
/// A label's click rate is measured against this one.
const USUAL_CLICK_RATE: f64 = 0.1;
const LABEL_PRIOR: f64 = 0.3;
/// The benefit of the doubt for labels that a user has seldom been shown.
const OPTIMISM: f64 = 0.7;
/// A declared interest counts as this many clicks, and does not fade.
const DECLARED_CLICKS: f64 = 2.0;

pub struct Taste {
    pub preference: Preference,
    pub declared: Vec<Declared>,
    /// The labels that the user clicks more than usual, favourite first.
    pub liked_labels: Vec<LabelId>,
}

/// A declared interest, and what it matches in the catalog.
pub struct Declared {
    pub phrase: String,
    /// In the catalog's layout; zero if the model knows none of the words.
    pub features: Vec<f64>,
    pub labels: Vec<LabelId>,
}

impl Taste {
    pub fn new(taught: &Taught, interests: &[String], view: &View, settings: &Settings) -> Self {
        let declared: Vec<Declared> =
            interests.iter().map(|phrase| Declared::new(phrase, view)).collect();
        let (preference, mut liked) = match settings.taste {
            TasteRule::Stored => stored(taught, &declared, view, settings.learning_rate),
            TasteRule::Bounded => bounded(taught, &declared, view, settings.learning_rate),
        };
        liked.retain(|label| !view.catalog.labels.label(label.0).is_absence());
        liked.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self {
            preference,
            declared,
            liked_labels: liked.into_iter().map(|label| label.0).collect(),
        }
    }
}

impl Declared {
    fn new(phrase: &str, view: &View) -> Self {
        let (catalog, layout) = (&view.catalog, view.catalog.layout());
        let mut features = vec![0.0; layout.width()];
        if let Some(found) =
            catalog.model.phrase_features(phrase).filter(|found| found.len() == layout.text)
        {
            features[layout.text_range()].copy_from_slice(&found);
            add_scaled(
                &mut features[layout.text_range()],
                &view.mean_features[layout.text_range()],
                -1.0,
            );
        }
        let labels =
            LabelKind::ALL.iter().filter_map(|&kind| catalog.labels.id(&Label::new(kind, phrase)));
        Self { phrase: phrase.to_owned(), features, labels: labels.collect() }
    }
}

type Liked = Vec<(LabelId, f64)>;

/// Eq. 31.
fn stored(taught: &Taught, declared: &[Declared], view: &View, rate: f64) -> (Preference, Liked) {
    let mut preference = Preference { weights: taught.theta.clone(), ..Preference::default() };
    declared
        .iter()
        .for_each(|interest| add_scaled(&mut preference.weights, &interest.features, rate));
    let learned: Liked = taught
        .theta_labels
        .iter()
        .filter_map(|(label, &weight)| Some((view.catalog.labels.id(label)?, weight)))
        .collect();
    for (label, weight) in learned
        .iter()
        .copied()
        .chain(declared.iter().flat_map(|interest| &interest.labels).map(|&label| (label, rate)))
    {
        preference.labels.resize(view.catalog.labels.counts().len(), 0.0);
        preference.labels[label as usize] += weight as f32;
    }
    (preference, learned.into_iter().filter(|label| label.1 > 0.5).collect())
}

/// The direction of recent feedback at a fixed strength, and a saturating weight for each label.
fn bounded(taught: &Taught, declared: &[Declared], view: &View, rate: f64) -> (Preference, Liked) {
    let mut weights: Vec<f64> = taught.recent.iter().map(|entry| rate * entry).collect();
    declared
        .iter()
        .for_each(|interest| add_scaled(&mut weights, &interest.features, DECLARED_CLICKS));
    let spread: f64 = weights
        .iter()
        .zip(&view.feature_variances)
        .map(|(weight, variance)| weight * weight * variance)
        .sum();
    // A publisher's own features may be on any scale.
    let prior = EVIDENCE_PRIOR * view.feature_variances.iter().sum::<f64>().powi(2);
    let scale = (GAIN - YIELD_TO_CATEGORIES * view.category_spread) / (spread + prior).sqrt();
    weights
        .iter_mut()
        .for_each(|weight| *weight = if scale.is_finite() { *weight * scale } else { 0.0 });
    let (labels, liked) = label_weights(taught, declared, view, rate);
    (
        Preference {
            center: dot(&weights, &view.mean_features),
            weights,
            bound: Some(FEATURE_BOUND),
            labels,
        },
        liked,
    )
}

fn label_weights(
    taught: &Taught,
    declared: &[Declared],
    view: &View,
    rate: f64,
) -> (Vec<f32>, Liked) {
    let (evidence, labels) = (&taught.evidence, &view.catalog.labels);
    if evidence.labels.is_empty() && declared.iter().all(|interest| interest.labels.is_empty()) {
        return Default::default();
    }
    let hope =
        LABEL_PRIOR * (1.0 + OPTIMISM * rate * evidence.views / (rate * evidence.views + 20.0));
    let weight = |clicks: f64, views: f64, share: f64| {
        let lift = ((clicks + hope)
            / (rate * (USUAL_CLICK_RATE * views + evidence.reads * share) + LABEL_PRIOR))
            .ln() as f32;
        // A rare favourite needs a larger boost than a common one to fill as many slots.
        let cap = 0.5 * (0.4 / share.max(0.05).powi(2)).ln_1p() as f32;
        match lift {
            _ if share >= 1.0 => 0.0,
            0.0.. => cap * squash(lift, 1.0),
            _ => squash(lift / 2.0, 1.0),
        }
    };
    let mut weights = vec![weight(0.0, 0.0, 0.0); labels.counts().len()];
    view.common_labels
        .iter()
        .for_each(|&(label, share)| weights[label as usize] = weight(0.0, 0.0, share));

    let mut liked = Vec::new();
    for (id, &(clicks, views)) in
        evidence.labels.iter().filter_map(|(label, counts)| Some((labels.id(label)?, counts)))
    {
        let share = view.label_share(id);
        weights[id as usize] = weight(rate * clicks, views, share);
        if clicks > 0.02 && weights[id as usize] > weight(0.0, 0.0, share).max(0.0) {
            liked.push((
                id,
                f64::from(weights[id as usize] * labels.label(id).0.weight()) * clicks.sqrt(),
            ));
        }
    }
    for &id in declared.iter().flat_map(|interest| &interest.labels) {
        let (clicks, views) = evidence.labels.get(labels.label(id)).copied().unwrap_or_default();
        weights[id as usize] = weight(rate * clicks + DECLARED_CLICKS, views, view.label_share(id));
    }
    (weights, liked)
}
