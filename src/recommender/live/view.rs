//! A catalog at one moment, with the part of each article's quality that all users share.

use std::sync::Arc;

use parking_lot::{RwLock, RwLockReadGuard};

use super::Popularity;
use crate::article::ArticleKey;
use crate::catalog::{Catalog, Entry, LabelId, LabelKind, Slot};
use crate::settings::Settings;
use crate::store::Visibility;
use crate::time::{Span, Time};

/// Freshness and popularity are recomputed this often.
const LIFE: Span = Span::seconds(60);
/// Labels rarer than this are treated alike, which spares a pass over a long tail of tags.
const RARE_SHARE: f64 = 0.001;

pub struct View {
    pub catalog: Arc<Catalog>,
    pub visibility: Visibility,
    /// No article expires before this.
    pub valid_until: Time,
    /// The number of articles that can be drawn.
    pub available: usize,
    /// The date of the newest of those.
    pub newest: Option<Time>,
    /// ln of quality × freshness × popularity by slot, or −∞ if the article cannot be drawn.
    base: RwLock<Vec<f64>>,
    pub mean_features: Vec<f64>,
    pub feature_variances: Vec<f64>,
    /// The share of the articles that has each label, unless it is rare.
    pub common_labels: Vec<(LabelId, f64)>,
    /// The chance that two articles' categories differ.
    pub category_spread: f64,
}

impl View {
    pub fn new(
        catalog: Arc<Catalog>,
        settings: &Settings,
        popularity: &Popularity,
        now: Time,
    ) -> Self {
        let visibility =
            Visibility { now, oldest: settings.max_age.map_or(Time::MIN, |age| now - age) };
        let (mut valid_until, mut available, mut newest) = (now + LIFE, 0, None);
        let mut base = Vec::with_capacity(catalog.slot_count());
        // Articles that arrive together often share their age, and so the logarithm.
        let mut last_freshness = (Time::MIN, 0.0);
        for entry in catalog.entries() {
            if !is_present(entry, visibility) {
                base.push(f64::NEG_INFINITY);
                continue;
            }
            valid_until = valid_until
                .min(entry.expires_at)
                .min(settings.max_age.map_or(Time::MAX, |age| entry.dated_at + age));
            (available, newest) = (available + 1, newest.max(Some(entry.dated_at)));
            if entry.dated_at != last_freshness.0 {
                last_freshness = (entry.dated_at, freshness(entry, settings, now));
            }
            base.push(entry.log_quality + last_freshness.1);
        }

        let total = catalog.listed_count().max(1) as f64;
        let shares =
            (0..).zip(catalog.labels.counts()).map(|(id, &count)| (id, f64::from(count) / total));
        let common_labels: Vec<(LabelId, f64)> =
            shares.filter(|label| label.1 >= RARE_SHARE).collect();
        let categories = common_labels
            .iter()
            .filter(|label| catalog.labels.label(label.0).0 == LabelKind::Category)
            .map(|label| label.1);
        let view = Self {
            visibility,
            valid_until,
            available,
            newest,
            base: RwLock::new(base),
            mean_features: catalog.mean_features(),
            feature_variances: catalog.feature_variances(),
            category_spread: categories.clone().sum::<f64>().powi(2)
                - categories.map(|share| share * share).sum::<f64>(),
            common_labels,
            catalog,
        };
        view.refresh(popularity.keys(), settings, popularity);
        view
    }

    pub fn base(&self) -> RwLockReadGuard<'_, Vec<f64>> {
        self.base.read()
    }

    /// The slot of an article that is neither deleted nor expired.
    pub fn present_slot(&self, key: ArticleKey) -> Option<Slot> {
        self.catalog.slot(key).filter(|&slot| is_present(self.catalog.entry(slot), self.visibility))
    }

    /// The share of the articles that has a label.
    pub fn label_share(&self, label: LabelId) -> f64 {
        f64::from(self.catalog.labels.counts()[label as usize])
            / self.catalog.listed_count().max(1) as f64
    }

    /// What popularity adds to a present article's ln q.
    pub fn popularity(&self, slot: Slot, settings: &Settings) -> f64 {
        let entry = self.catalog.entry(slot);
        self.base()[slot] - entry.log_quality - freshness(entry, settings, self.visibility.now)
    }

    /// Takes in the popularity of these articles.
    pub(super) fn refresh(
        &self,
        keys: impl Iterator<Item = ArticleKey>,
        settings: &Settings,
        popularity: &Popularity,
    ) {
        let (now, mut base) = (self.visibility.now, self.base.write());
        for (key, slot) in keys.filter_map(|key| Some((key, self.present_slot(key)?))) {
            let entry = self.catalog.entry(slot);
            base[slot] = entry.log_quality
                + freshness(entry, settings, now)
                + settings.popularity * popularity.boost(key, now);
        }
    }
}

fn is_present(entry: &Entry, visibility: Visibility) -> bool {
    entry.listed && entry.expires_at > visibility.now && entry.dated_at > visibility.oldest
}

/// ln of 1/(1 + age/half-life). Unlike an exponential this flattens with age, so the articles of
/// an old archive compete on nearly equal terms. Age counts in whole 72nds of the half-life (hours,
/// by default), so that scores hold still from one request to the next.
fn freshness(entry: &Entry, settings: &Settings, now: Time) -> f64 {
    settings.half_life.map_or(0.0, |half_life| {
        -(((now - entry.dated_at).per(half_life).max(0.0) * 72.0).floor() / 72.0).ln_1p()
    })
}
