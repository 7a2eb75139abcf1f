//! Exact sampling from Markov determinantal point processes: sequences of sets that are diverse
//! within each set and from one set to the next. It implements Affandi, Kulesza and Fox, "Markov
//! Determinantal Point Processes" (UAI 2012).
//!
//! [`dpp`] has the processes, samplers and learners, and [`text`] turns raw text into the paper's
//! features. Neither needs a server, a database or an async runtime. The crate also builds the
//! `mdpp` recommendation service, which the README describes; `default-features = false` leaves
//! it and its dependencies out.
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

// Parts of `dpp` and `text` serve the service alone.
#![cfg_attr(not(feature = "server"), allow(dead_code, unused_imports))]

pub mod dpp;
pub mod text;

#[cfg(test)]
mod layers;
mod ranking;
mod simd;

#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod article;
#[cfg(feature = "server")]
mod catalog;
#[cfg(feature = "server")]
mod cli;
#[cfg(feature = "server")]
mod console;
#[cfg(feature = "server")]
mod eval;
#[cfg(feature = "server")]
mod hash;
#[cfg(feature = "server")]
mod http_client;
#[cfg(feature = "server")]
mod id;
#[cfg(feature = "server")]
mod import;
#[cfg(feature = "server")]
mod quoted;
#[cfg(feature = "server")]
mod recommender;
#[cfg(feature = "server")]
mod settings;
#[cfg(feature = "server")]
mod static_files;
#[cfg(feature = "server")]
mod store;
#[cfg(all(test, feature = "server"))]
mod testing;
#[cfg(feature = "server")]
mod time;

/// The version of `rand` whose generators the samplers take.
pub use rand;

/// For the benchmarks in this repository, and no part of the library's interface.
#[cfg(feature = "server")]
#[doc(hidden)]
pub use recommender::workbench;

/// The binary's entry point, and no part of the library's interface.
#[cfg(feature = "server")]
#[doc(hidden)]
pub use cli::run_command_line;
