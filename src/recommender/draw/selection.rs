//! The computation of one draw: who is eligible, with what quality, and the call to the sampler.

use std::sync::Arc;
use std::time::Duration;

use rand::rngs::ChaCha8Rng;

use super::refill::{Refill, Shortage};
use super::request::Resolved;
use super::{Baseline, DrawRequest, reasons};
use crate::article::ArticleKey;
use crate::catalog::{Catalog, LabelFilter, LabelKind, Scorer, Slot};
use crate::dpp::{self, Context, Effort, Sampler, Similarity};
use crate::recommender::View;
use crate::recommender::learning::Taste;
use crate::settings::{NEUTRAL_DIVERSITY, Repeats, Settings};
use crate::store::{ItemRecord, Marks, User};

const RULED_OUT: f64 = f64::NEG_INFINITY;
const LONGEST_DRAW: Duration = Duration::from_secs(30);

pub struct Selection {
    pub view: Arc<View>,
    /// With the request's choices in place of the server's.
    pub settings: Settings,
    pub baseline: Option<Baseline>,
    pub refill: Option<Refill>,
    pub effort: Effort,
    pub(super) taste: Taste,
    pub(super) marks: Marks,
    k: usize,
    labels: LabelFilter,
    named: Resolved,
    previous: Vec<Slot>,
    sets_drawn: usize,
    is_filtered: bool,
    rng: ChaCha8Rng,
}

pub struct Chosen {
    /// In reading order.
    pub items: Vec<ItemRecord>,
    pub short: Option<String>,
    pub diversity: f64,
}

impl Selection {
    pub fn new(
        view: Arc<View>,
        settings: &Settings,
        user: &User,
        request: &DrawRequest,
        named: Resolved,
        taste: Taste,
        rng: ChaCha8Rng,
    ) -> Self {
        let mut labels = LabelFilter::default();
        let wanted = [
            (LabelKind::Category, &request.category),
            (LabelKind::Source, &request.source),
            (LabelKind::Tag, &request.tags),
        ];
        wanted.iter().for_each(|(kind, names)| labels.require(&view.catalog.labels, *kind, names));
        Self {
            settings: Settings {
                repeats: request.repeats.unwrap_or(settings.repeats),
                method: request.method.unwrap_or(settings.method),
                diversity: request.diversity.unwrap_or(settings.diversity),
                ..settings.clone()
            },
            baseline: request.baseline,
            refill: None,
            effort: Effort::default(),
            taste,
            marks: user.marks.clone(),
            k: request.size(),
            labels,
            is_filtered: wanted.iter().any(|names| !names.1.is_empty())
                || request.max_age.is_some()
                || named.candidates.is_some()
                || !named.exclude.is_empty(),
            named,
            previous: view
                .catalog
                .slots(user.state.recent.iter().rev().take(settings.memory).flatten()),
            sets_drawn: user.state.sets_drawn,
            rng,
            view,
        }
    }

    /// Gives a shortage if repeats are needed and `refill` is not planned yet.
    pub fn run(
        &mut self,
        log_quality: &mut Vec<f64>,
    ) -> Result<Result<Chosen, Shortage>, dpp::Error> {
        let view = Arc::clone(&self.view);
        let catalog = &*view.catalog;
        let is_wanted = |key: &&ArticleKey| {
            !self.marks.disliked.contains(**key) && !self.named.exclude.contains(key)
        };
        let mut set: Vec<Slot> = self
            .named
            .pin
            .iter()
            .filter(is_wanted)
            .filter_map(|&key| view.present_slot(key))
            .collect();
        let pinned = set.len();

        self.write_eligible(&set, log_quality);
        if self.settings.repeats != Repeats::Allow {
            self.marks
                .shown
                .iter()
                .chain(&self.marks.clicked)
                .for_each(|key| rule_out(catalog, key, log_quality));
        }
        let mut previous = self.previous.clone();
        let unseen: Vec<Slot> = eligible(log_quality).take(self.k - pinned).collect();
        if self.settings.repeats == Repeats::Refill && pinned + unseen.len() < self.k {
            set.extend(unseen);
            self.write_eligible(&set, log_quality);
            self.marks.clicked.iter().for_each(|key| rule_out(catalog, key, log_quality));
            let Some(refill) = &self.refill else {
                return Ok(Err(Shortage {
                    missing: self.k - set.len(),
                    repeatable: eligible(log_quality).map(|slot| catalog.keys()[slot]).collect(),
                }));
            };
            set.extend(catalog.slots(&refill.certain));
            keep_only(catalog, &refill.lottery, log_quality);
            previous.retain(|&slot| log_quality[slot] == RULED_OUT);
        }

        let scorer = Scorer::new(catalog, self.taste.preference.clone());
        scorer.add_to(log_quality);
        let context = Context {
            previous: &previous,
            taken: &set,
            memory: self.settings.memory,
            sets_drawn: self.sets_drawn,
        };
        let drawn = self.sample(catalog, log_quality, context)?;
        set.extend(drawn);

        let mut items = reasons::items(self, &scorer, &set, pinned);
        items[pinned..].sort_by(|a, b| a.repeat.cmp(&b.repeat).then(b.score.total_cmp(&a.score)));
        Ok(Ok(Chosen {
            short: (items.len() < self.k).then(|| self.why_short(items.len())),
            items,
            diversity: diversity_of(catalog, &set, &set),
        }))
    }

    /// The base ln q of the articles that the request allows, seen or not.
    fn write_eligible(&self, taken: &[Slot], log_quality: &mut Vec<f64>) {
        let catalog = &*self.view.catalog;
        log_quality.clone_from(&self.view.base());
        catalog.restrict(&self.labels, log_quality);
        if let Some(oldest) = self.named.oldest {
            log_quality
                .iter_mut()
                .zip(catalog.entries())
                .filter(|(_, entry)| entry.dated_at < oldest)
                .for_each(|(x, _)| *x = RULED_OUT);
        }
        if let Some(candidates) = &self.named.candidates {
            keep_only(catalog, candidates, log_quality);
        }
        self.named
            .exclude
            .iter()
            .copied()
            .chain(&self.marks.disliked)
            .for_each(|key| rule_out(catalog, key, log_quality));
        taken.iter().for_each(|&slot| log_quality[slot] = RULED_OUT);
    }

    /// `diversity` raises the qualities to a power, and below its middle also weakens the repulsion.
    fn sample(
        &mut self,
        catalog: &Catalog,
        log_quality: &mut [f64],
        context: Context<'_>,
    ) -> Result<Vec<Slot>, dpp::Error> {
        let (settings, count) = (&self.settings, self.k - context.taken.len());
        if let Some(baseline) = self.baseline {
            return Ok(baseline.choose(
                catalog,
                settings.ridge,
                log_quality,
                context,
                count,
                &mut self.rng,
            ));
        }
        if settings.diversity != NEUTRAL_DIVERSITY {
            let power = ((1.0 - settings.diversity) / settings.diversity).clamp(1e-12, 1e4);
            log_quality.iter_mut().for_each(|x| *x *= power);
        }
        let ridge = settings.ridge.powf((settings.diversity / NEUTRAL_DIVERSITY).min(1.0));
        let method = settings.method.with_threshold(settings.threshold);
        Sampler::new(catalog).with_limit(LONGEST_DRAW).with_ridge(ridge)?.select_up_to(
            method,
            log_quality,
            context,
            count,
            &mut self.rng,
            &mut self.effort,
        )
    }

    fn why_short(&self, found: usize) -> String {
        let available = self.view.available;
        if available == 0 && self.view.catalog.listed_count() > 0 {
            return "every article has expired, by its expires_at or the server's --max-age".into();
        }
        if available == 0 {
            return "the catalog has no articles; add some with POST /v1/articles".into();
        }
        if found == available {
            return format!(
                "the catalog has only {available} of the {} articles asked for",
                self.k
            );
        }
        let spent = match self.settings.repeats {
            Repeats::Never => "have been shown to this user (repeats is never)",
            Repeats::Refill => "have been clicked or disliked by this user",
            Repeats::Allow => "were in this user's previous set, too close to it, or disliked",
        };
        format!(
            "only {found} of the {} articles asked for are eligible; the others {}{spent}",
            self.k,
            if self.is_filtered { "are filtered out or " } else { "" }
        )
    }
}

/// One minus the mean, over `set`, of each article's largest cosine to another one of `others`.
pub fn diversity_of(catalog: &Catalog, set: &[Slot], others: &[Slot]) -> f64 {
    let nearest = |&a: &Slot| {
        others.iter().filter(|&&b| b != a).map(|&b| catalog.cosine(a, b)).fold(0.0, f64::max)
    };
    (1.0 - set.iter().map(nearest).sum::<f64>() / set.len().max(1) as f64).max(0.0)
}

fn eligible(log_quality: &[f64]) -> impl Iterator<Item = Slot> {
    (0..log_quality.len()).filter(|&slot| log_quality[slot] > RULED_OUT)
}

fn rule_out(catalog: &Catalog, key: ArticleKey, log_quality: &mut [f64]) {
    if let Some(slot) = catalog.slot(key) {
        log_quality[slot] = RULED_OUT;
    }
}

fn keep_only(catalog: &Catalog, keys: &[ArticleKey], log_quality: &mut [f64]) {
    let kept: Vec<(Slot, f64)> =
        catalog.slots(keys).into_iter().map(|slot| (slot, log_quality[slot])).collect();
    log_quality.fill(RULED_OUT);
    kept.into_iter().for_each(|(slot, value)| log_quality[slot] = value);
}
