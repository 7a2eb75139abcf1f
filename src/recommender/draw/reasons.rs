//! Each item's score, and the largest true reason for it.

use super::Selection;
use crate::catalog::{LabelKind, Scorer, Slot};
use crate::simd::dot;
use crate::store::ItemRecord;
use crate::time::Span;

/// A part of ln q smaller than this is no reason worth giving.
const NOTABLE: f64 = 0.3;
/// How close an article's features must be to a declared interest's to be said to match it.
const MATCHING: f64 = 0.25;

/// The first `pinned` of the set are the pinned ones.
pub(super) fn items(
    selection: &Selection,
    scorer: &Scorer<'_>,
    set: &[Slot],
    pinned: usize,
) -> Vec<ItemRecord> {
    let item = |(position, &slot): (usize, &Slot)| {
        let (key, (features, labels)) = (selection.view.catalog.keys()[slot], scorer.parts(slot));
        let (repeat, pinned) = (selection.marks.shown.contains(key), position < pinned);
        let reason = if pinned {
            "Pinned by the editor".to_owned()
        } else {
            reason(selection, scorer, slot, features)
        };
        let base = selection.view.base()[slot];
        ItemRecord { key, score: base + features + labels, reason, repeat, pinned }
    };
    set.iter().enumerate().map(item).collect()
}

fn reason(selection: &Selection, scorer: &Scorer<'_>, slot: Slot, features_part: f64) -> String {
    let Selection { view, taste, settings, marks, .. } = selection;
    let (catalog, entry) = (&view.catalog, view.catalog.entry(slot));
    let mut reasons = vec![
        (entry.log_quality, "Favoured by the editor".to_owned()),
        (view.popularity(slot, settings), "Popular with readers".to_owned()),
    ];

    let labels = catalog.feature_labels(slot);
    let mut is_declared = false;
    for interest in &taste.declared {
        let mut features = vec![0.0; interest.features.len()];
        catalog.add_features(slot, 1.0, &mut features);
        let by_label = labels
            .iter()
            .filter(|label| interest.labels.contains(&label.0))
            .map(|label| f64::from(scorer.label_weight(label.0)))
            .next();
        let by_words =
            Some(features_part).filter(|_| dot(&features, &interest.features) > MATCHING);
        is_declared |= by_words.is_some();
        // An interest that names a label is matched by having it; shared words are less.
        let link =
            if by_label.is_some() || interest.labels.is_empty() { "Matches" } else { "Related to" };
        let reason = |part: f64| (part, format!("{link} your interest in {}", interest.phrase));
        reasons.extend(by_label.into_iter().chain(by_words).map(reason));
    }
    for &(label, size) in labels.iter().filter(|label| taste.liked_labels.contains(&label.0)) {
        let link = match catalog.labels.label(label).0 {
            LabelKind::Category => "in",
            LabelKind::Source => "from",
            LabelKind::Tag => "tagged",
        };
        reasons.push((
            f64::from(size * scorer.label_weight(label)),
            format!("You have clicked articles {link} {}", catalog.labels.spelling(label)),
        ));
    }
    if !is_declared && !marks.clicked.is_empty() {
        reasons.push((features_part, "Like articles you have clicked".to_owned()));
    }

    match reasons
        .into_iter()
        .filter(|reason| reason.0 >= NOTABLE)
        .max_by(|a, b| a.0.total_cmp(&b.0))
    {
        Some((_, reason)) => reason,
        None if marks.shown.contains(catalog.keys()[slot]) => "Shown to you before".to_owned(),
        None if settings.half_life.is_some()
            && entry.has_own_date
            && view.visibility.now - entry.dated_at < Span::days(1) =>
        {
            "Published in the last day".to_owned()
        }
        None => "Something you have not been shown".to_owned(),
    }
}
