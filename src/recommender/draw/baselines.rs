//! The usual alternatives to sampling. They are only ever measured against, never served.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::catalog::Slot;
use crate::dpp::{Context, Similarity};

/// The re-rankers choose among this many articles of the highest score, as is their custom.
const CANDIDATES: usize = 500;
/// MMR's weight on the score, which is first scaled to [0, 1].
const RELEVANCE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Baseline {
    TopK,
    /// Maximal marginal relevance (Carbonell and Goldstein, 1998).
    Mmr,
    /// Adds the article that raises the determinant most, under the sampler's own kernel.
    GreedyDpp,
}

impl Baseline {
    /// Both re-rankers avoid the previous set too. Ties in score fall at random.
    pub(super) fn choose(
        self,
        similarity: &dyn Similarity,
        ridge: f64,
        log_quality: &[f64],
        context: Context<'_>,
        count: usize,
        rng: &mut dyn Rng,
    ) -> Vec<Slot> {
        let given = [context.previous, context.taken].concat();
        let mut ranked: Vec<Slot> = (0..log_quality.len())
            .filter(|slot| log_quality[*slot].is_finite() && !given.contains(slot))
            .collect();
        ranked.shuffle(rng);
        ranked.sort_by(|&a, &b| log_quality[b].total_cmp(&log_quality[a]));
        ranked.truncate(if self == Self::TopK { count } else { CANDIDATES.max(count) });
        let (Some(&best), Some(&worst), true) =
            (ranked.first(), ranked.last(), ranked.len() > count)
        else {
            return ranked;
        };
        let range = (log_quality[best] - log_quality[worst]).max(f64::MIN_POSITIVE);

        let mut pool: Vec<Candidate> = given
            .iter()
            .chain(&ranked)
            .map(|&slot| Candidate { slot, nearest: 0.0, residual: 1.0, coordinates: Vec::new() })
            .collect();
        let gain = |candidate: &Candidate| match self {
            Self::Mmr => {
                RELEVANCE * (log_quality[candidate.slot] - log_quality[worst]) / range
                    - (1.0 - RELEVANCE) * candidate.nearest
            }
            _ => 2.0 * log_quality[candidate.slot] + candidate.residual.ln(),
        };
        let mut set = Vec::new();
        for step in 0..given.len() + count {
            let best = || {
                (0..pool.len())
                    .rev()
                    .max_by(|&a, &b| gain(&pool[a]).total_cmp(&gain(&pool[b])))
                    .unwrap_or(0)
            };
            let taken = pool.remove(if step < given.len() { 0 } else { best() });
            pool.iter_mut().for_each(|candidate| {
                candidate.condition_on(&taken, similarity.cosine(candidate.slot, taken.slot), ridge)
            });
            set.push(taken.slot);
        }
        set.split_off(given.len())
    }
}

/// An article as it stands against those taken so far.
struct Candidate {
    slot: Slot,
    nearest: f64,
    residual: f64,
    coordinates: Vec<f64>,
}

impl Candidate {
    fn condition_on(&mut self, taken: &Self, cosine: f64, ridge: f64) {
        let coordinate = ((1.0 - ridge) * cosine
            - crate::simd::dot(&self.coordinates, &taken.coordinates))
            / taken.residual.sqrt();
        self.coordinates.push(coordinate);
        self.residual = (self.residual - coordinate * coordinate).max(ridge);
        self.nearest = self.nearest.max(cosine);
    }
}
