//! What can be wrong with a kernel or a request for a set.

/// Why a process could not be built, conditioned or drawn from.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A row or list has the wrong length.
    #[error("{what} has {found} entries where {expected} are needed")]
    #[non_exhaustive]
    Length {
        /// The row or list.
        what: &'static str,
        /// The length that it needs.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// A number is NaN, infinite or outside its range. The text states the rule.
    #[error("{0}")]
    OutOfRange(&'static str),
    /// The matrix differs from its transpose.
    #[error("the kernel is not symmetric")]
    NotSymmetric,
    /// The matrix has this negative eigenvalue.
    #[error("the kernel is not positive semidefinite: it has the eigenvalue {0}")]
    NotPositiveSemidefinite(f64),
    /// A marginal kernel has this eigenvalue, above 1.
    #[error(
        "a marginal kernel needs eigenvalues of at most 1, but has {0}; is it an L-ensemble kernel?"
    )]
    MarginalAboveIdentity(f64),
    /// A Markov DPP was given a kernel with this eigenvalue, 1 or more.
    #[error(
        "a Markov DPP needs L ≺ I, but L has the eigenvalue {0}; \
         scale it with Kernel::with_expected_size or Kernel::scaled"
    )]
    NotBelowIdentity(f64),
    /// A set holds this index twice, or the index is past the last article.
    #[error("article {0} is out of range or is named twice")]
    BadArticle(usize),
    /// No set of this size has a positive probability.
    #[error(
        "no set of {0} articles has a positive probability: too few are eligible, or the rank is too low"
    )]
    SizeUnreachable(usize),
    /// An exact draw of this many articles would take too long.
    #[error(
        "an exact draw of {0} articles from this kernel would take too long; ask for fewer, or leave fewer eligible"
    )]
    TooCostly(usize),
    /// The set to condition on has probability zero.
    #[error("the set to condition on has probability zero")]
    ImpossibleCondition,
    /// An eigendecomposition failed.
    #[error("the eigendecomposition did not converge")]
    NoConvergence,
}

pub(super) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

pub(super) fn check_range(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange(rule)) }
}

/// Checks that `set` holds distinct indices below `count`.
pub(super) fn check_set(set: &[usize], count: usize) -> Result<(), Error> {
    let mut sorted = set.to_vec();
    sorted.sort_unstable();
    let repeated = sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
    match repeated.or(sorted.last().copied().filter(|&last| last >= count)) {
        Some(article) => Err(Error::BadArticle(article)),
        None => Ok(()),
    }
}
