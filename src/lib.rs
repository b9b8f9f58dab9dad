//! hone proves that one state machine refines another, and decides whether features conflict.
//!
//! A [`Loader`] reads [`Spec`]s, a [`Verifier`] answers questions about them, and each answer is an
//! [`Outcome`] with a [`Verdict`].
//!
//! ```no_run
//! use hone::{Loader, Verdict, Verifier};
//!
//! let specs = Loader::new().specs("specs/call-features")?;
//! for outcome in Verifier::new().conflicts(&specs)? {
//!     if outcome.verdict() == Verdict::Conflict {
//!         println!("{outcome}");
//!     }
//! }
//! # Ok::<(), hone::Error>(())
//! ```
//!
//! A program must find the Z3 library at run time. A build script gets its folder as `DEP_HONE_Z3_DIR`, and
//! on Linux and macOS should print `cargo::rustc-link-arg=-Wl,-rpath,FOLDER`.

mod answer;
mod api;
mod cli;
mod engine;
mod explicit;
mod import;
mod interp;
mod kernel;
mod load;
mod logic;
mod memory;
mod model;
mod render;
mod smt;
mod syntax;
#[cfg(test)]
mod testing;
mod trace;
mod verify;

pub use api::{Error, Loader, Outcome, Spec, Verdict, Verifier};
#[doc(hidden)]
pub use cli::run_command_line;
