//! What a user's feedback adds up to: θ, and the faded sums behind the bounded taste.
//!
//! Feedback is always added in the order of its sets, and never subtracted, so the result does not
//! depend on the order in which clicks arrived.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Legacy;
use super::lesson::Lesson;
use crate::catalog::{Label, Slot};
use crate::dpp::add_mean_difference;
use crate::hash::hash;
use crate::ranking::largest;
use crate::recommender::View;
use crate::settings::{Settings, TasteRule};
use crate::simd::add_scaled;
use crate::store::{FeedbackRecord, Sequence};

/// Raise this whenever the stored form of a profile, or the way it is added up, changes.
const PROFILE_FORMAT: u32 = 1;
/// What is kept of recent taste with each ten articles judged.
const FADE: f64 = 0.8;
/// And with each click that a list falls short by, which is the sign of a changed taste.
const LETDOWN_FADE: f64 = 0.4;
/// A read outside a list against a click within one, which has its rivals to be compared with.
const READ_WEIGHT: f64 = 0.2;
const LABEL_READ_WEIGHT: f64 = 0.05;
/// A list without a click.
const SKIP_WEIGHT: f64 = 0.5;
/// A dislike against a click, and against passing an article over.
const DISLIKE_WEIGHT: f64 = 1.5;
const DISLIKE_VIEWS: f64 = 8.0;
const MOST_LABELS: usize = 500;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Profile {
    /// The hash of the feature space and settings that the sums were made under.
    basis: u64,
    pub taught: Taught,
    /// The newest feedback, and the sums without it, from which further clicks on it start.
    latest: Sequence,
    before_latest: Taught,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Taught {
    /// The sum of the Eq. 32 terms, in the catalog's layout.
    pub theta: Vec<f64>,
    /// The part of θ on categories, tags and sources.
    pub theta_labels: BTreeMap<Label, f64>,
    /// The same terms, weighted by their clicks and faded.
    pub recent: Vec<f64>,
    pub evidence: Evidence,
}

/// Faded counts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Evidence {
    /// Clicks and views of each label.
    pub labels: BTreeMap<Label, (f64, f64)>,
    /// In lists.
    pub clicks: f64,
    pub views: f64,
    pub reads: f64,
}

impl Profile {
    pub fn new(view: &View, settings: &Settings, legacy: Option<&Legacy>) -> Self {
        let taught = legacy.unwrap_or(&Legacy::default()).restore(view);
        Self { basis: basis(view, settings), before_latest: taught.clone(), taught, latest: 0 }
    }

    /// `None` if the profile was made in another feature space.
    pub fn decode(bytes: &[u8], view: &View, settings: &Settings) -> Option<Self> {
        postcard::from_bytes::<Self>(bytes)
            .ok()
            .filter(|profile| profile.basis == basis(view, settings))
    }

    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).unwrap_or_default()
    }

    /// Whether this feedback can be learned without going through the earlier ones again.
    pub fn can_learn(&self, record: &FeedbackRecord) -> bool {
        record.sequence >= self.latest
    }

    /// The records are in order, and the first can be learned.
    pub fn learn_all(&mut self, records: &[FeedbackRecord], view: &View, settings: &Settings) {
        for (position, record) in records.iter().enumerate() {
            if record.sequence == self.latest {
                self.taught = self.before_latest.clone();
            } else if position + 1 == records.len() {
                self.before_latest = self.taught.clone();
            }
            self.latest = record.sequence;
            self.taught.learn(record, view, settings);
        }
    }
}

/// A lesson by slot.
struct Sides {
    preferred: Vec<Slot>,
    others: Vec<Slot>,
    disliked: Vec<Slot>,
    is_list: bool,
}

impl Taught {
    /// Gives the factor by which earlier recent taste has faded.
    pub(super) fn learn(
        &mut self,
        record: &FeedbackRecord,
        view: &View,
        settings: &Settings,
    ) -> f64 {
        let (lesson, catalog) = (Lesson::of(record), &view.catalog);
        let sides = Sides {
            preferred: catalog.slots(&lesson.preferred),
            others: catalog.slots(&lesson.others),
            disliked: catalog.slots(&lesson.disliked),
            is_list: lesson.is_list,
        };
        self.add_to_theta(&sides, view, settings);
        let kept = if settings.taste == TasteRule::Bounded {
            self.add_to_recent(&sides, view)
        } else {
            1.0
        };
        trim(&mut self.theta_labels, |weight| weight.abs());
        trim(&mut self.evidence.labels, |(clicks, views)| clicks * 10.0 + views);
        kept
    }

    /// Eq. 32. Where a side is empty, the catalog's mean stands in for it or nothing is learned.
    fn add_to_theta(&mut self, sides: &Sides, view: &View, settings: &Settings) {
        let Sides { preferred, others, disliked, is_list } = sides;
        let (rate, one_side_teaches) =
            (settings.learning_rate, settings.taste == TasteRule::Bounded);
        let mut add = |slot: Slot, weight: f64| {
            view.catalog.add_features(slot, weight, &mut self.theta);
            for (label, size) in view.catalog.feature_labels(slot) {
                *self.theta_labels.entry(view.catalog.labels.label(label).clone()).or_default() +=
                    weight * f64::from(size);
            }
        };
        if *is_list && !preferred.is_empty() && !others.is_empty() {
            return add_mean_difference(preferred, others, rate, add);
        }
        let mut mean_weight = 0.0;
        for (slots, rate, teaches) in
            [(preferred, rate, one_side_teaches || !is_list), (disliked, -rate, one_side_teaches)]
        {
            if teaches && !slots.is_empty() {
                slots.iter().for_each(|&slot| add(slot, rate / slots.len() as f64));
                mean_weight -= rate;
            }
        }
        if mean_weight != 0.0 {
            add_scaled(&mut self.theta, &view.mean_features, mean_weight);
            for &(id, share) in
                view.common_labels.iter().filter(|_| view.catalog.labels_are_features())
            {
                let label = view.catalog.labels.label(id);
                *self.theta_labels.entry(label.clone()).or_default() +=
                    mean_weight * share * f64::from(label.0.weight());
            }
        }
    }

    fn add_to_recent(&mut self, sides: &Sides, view: &View) -> f64 {
        let (clicks, passes) = (sides.preferred.len() as f64, sides.others.len() as f64);
        let (judged, letdown) = if sides.is_list {
            (clicks + passes, self.evidence.letdown(clicks, passes))
        } else {
            (READ_WEIGHT * clicks, 0.0)
        };
        let kept = FADE.powf((judged / 10.0).min(1.0)) * LETDOWN_FADE.powf(letdown);
        self.recent.iter_mut().for_each(|entry| *entry *= kept);
        self.evidence.fade(kept);

        let (per_click, per_pass) = match (sides.is_list, sides.preferred.is_empty()) {
            (true, true) => (0.0, -SKIP_WEIGHT / passes),
            (true, false) if passes > 0.0 => (1.0, -clicks / passes),
            _ => (READ_WEIGHT, 0.0),
        };
        let label_click = if sides.is_list { (1.0, 1.0) } else { (LABEL_READ_WEIGHT, 0.0) };
        for (slots, weight, counts) in [
            (&sides.preferred, per_click, label_click),
            (&sides.others, per_pass, (0.0, 1.0)),
            (&sides.disliked, -DISLIKE_WEIGHT, (0.0, DISLIKE_VIEWS)),
        ] {
            for &slot in slots {
                view.catalog.add_features(slot, weight, &mut self.recent);
                add_scaled(&mut self.recent, &view.mean_features, -weight);
                for (label, _) in view.catalog.feature_labels(slot) {
                    let sums = self
                        .evidence
                        .labels
                        .entry(view.catalog.labels.label(label).clone())
                        .or_default();
                    *sums = (sums.0 + counts.0, sums.1 + counts.1);
                }
            }
        }
        if sides.is_list {
            self.evidence.clicks += clicks;
            self.evidence.views += clicks + passes;
        } else {
            self.evidence.reads += LABEL_READ_WEIGHT * clicks;
        }
        kept
    }
}

impl Evidence {
    /// By how many clicks a list fell short of the user's habit, beyond what chance explains.
    fn letdown(&self, clicks: f64, passes: f64) -> f64 {
        let expected = self.clicks / (self.views + 10.0) * (clicks + passes).min(10.0);
        (expected - expected.sqrt() - clicks).max(0.0)
    }

    fn fade(&mut self, kept: f64) {
        (self.clicks, self.views, self.reads) =
            (self.clicks * kept, self.views * kept, self.reads * kept);
        self.labels.retain(|_, (clicks, views)| {
            (*clicks, *views) = (*clicks * kept, *views * kept);
            *clicks > 0.002 || *views > 0.02
        });
    }
}

/// Bounds a profile's size for users who meet thousands of tags.
fn trim<Value>(labels: &mut BTreeMap<Label, Value>, size: impl Fn(&Value) -> f64) {
    if labels.len() > MOST_LABELS {
        let kept = largest(labels.keys().cloned(), MOST_LABELS * 4 / 5, |key| size(&labels[key]));
        *labels = kept.iter().filter_map(|label| labels.remove_entry(label)).collect();
    }
}

fn basis(view: &View, settings: &Settings) -> u64 {
    let layout = view.catalog.layout();
    hash(&(
        PROFILE_FORMAT,
        layout,
        view.catalog.model_id.filter(|_| layout.text > 0),
        settings.learning_rate,
        settings.taste,
    ))
}
