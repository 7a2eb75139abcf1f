//! Exact sampling from Markov determinantal point processes: sequences of sets that are diverse
//! within each set and from one set to the next. It implements Affandi, Kulesza and Fox, "Markov
//! Determinantal Point Processes" (UAI 2012).
//!
//! [`dpp`] has the processes, samplers and learners, and [`text`] turns raw text into the paper's
//! features. Neither needs a server, a database or an async runtime. The crate also builds the
//! `mdpp` recommendation service, which the README describes.
//!
//! ```
//! use mdpp::dpp::Sampler;
//! use mdpp::rand::{SeedableRng, rngs::ChaCha8Rng};
//! use mdpp::text::Corpus;
//!
//! let corpus = Corpus::new([
//!     "Harbour bridge reopens",
//!     "Bridge over the harbour is open again",
//!     "Rowers win gold",
//!     "Gold for the rowers",
//! ]);
//! let similarity = corpus.neighbors(2)?;
//! let mut rng = ChaCha8Rng::seed_from_u64(1);
//! // One article from each story.
//! let set = Sampler::new(&similarity).next_set(&[0.0; 4], &[], 2, &mut rng)?;
//! assert!(set[0] < 2 && set[1] >= 2);
//! # Ok::<(), mdpp::dpp::Error>(())
//! ```

pub mod dpp;
pub mod text;

mod api;
mod article;
mod catalog;
mod cli;
mod console;
mod eval;
mod hash;
mod http_client;
mod id;
mod import;
#[cfg(test)]
mod layers;
mod quoted;
mod ranking;
mod recommender;
mod settings;
mod simd;
mod store;
#[cfg(test)]
mod testing;
mod time;

/// The version of `rand` whose generators the samplers take.
pub use rand;

/// For the benchmarks in this repository, and no part of the library's interface.
#[doc(hidden)]
pub use recommender::workbench;

/// The binary's entry point, and no part of the library's interface.
#[doc(hidden)]
pub use cli::run_command_line;
