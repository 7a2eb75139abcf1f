//! The second loop of Algorithm 1: one article for each chosen eigenvector.

use faer::MatRef;
use rand::{Rng, RngExt};

use super::matrix::{divided, orthogonalize};

/// Draws from the DPP whose marginal kernel projects onto the `chosen` orthonormal columns.
pub(super) fn sample(vectors: MatRef<'_, f64>, chosen: &[usize], rng: &mut dyn Rng) -> Vec<usize> {
    let row = |article: usize| chosen.iter().map(|&n| vectors[(article, n)]).collect::<Vec<_>>();
    let lengths =
        (0..vectors.nrows()).map(|i| chosen.iter().map(|&n| vectors[(i, n)].powi(2)).sum());
    sample_rows(&Proposal::new(lengths.collect()), row, chosen.len(), rng)
}

/// Upper bounds on the squared length of each article's row.
pub(super) struct Proposal {
    bounds: Vec<f64>,
    cumulative: Vec<f64>,
}

impl Proposal {
    pub fn new(bounds: Vec<f64>) -> Self {
        Self { cumulative: running_totals(bounds.iter().copied()), bounds }
    }
}

/// As [`sample`], with rows computed on demand. Algorithm 1 picks each article in proportion to
/// what is left of its row outside the span of the earlier picks; rejection from the bounds does
/// the same without updating every row.
pub(super) fn sample_rows(
    proposal: &Proposal,
    row: impl Fn(usize) -> Vec<f64>,
    rank: usize,
    rng: &mut dyn Rng,
) -> Vec<usize> {
    let mut set = Vec::with_capacity(rank);
    let mut basis = Vec::with_capacity(rank);
    while set.len() < rank {
        let article = pick(&proposal.cumulative, rng);
        if set.contains(&article) {
            continue;
        }
        let mut rest = row(article);
        let squared_length = orthogonalize(&mut rest, &basis);
        if rng.random::<f64>() * proposal.bounds[article] < squared_length {
            basis.push(divided(rest, squared_length.sqrt()));
            set.push(article);
        }
    }
    set
}

pub(super) fn running_totals(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut total = 0.0;
    let add = |value| {
        total += value;
        total
    };
    values.map(add).collect()
}

/// An index in proportion to its step in `cumulative`, whose last entry is positive.
pub(super) fn pick(cumulative: &[f64], rng: &mut dyn Rng) -> usize {
    let total = cumulative[cumulative.len() - 1];
    let point = (rng.random::<f64>() * total).min(total.next_down());
    cumulative.partition_point(|&reached| reached <= point)
}
