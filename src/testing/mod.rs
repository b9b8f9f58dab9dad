//! Seeded property tests. A failure prints its seed and a small spec that shows it.
//!
//! `HONE_CASES` sets the number of cases of each test, and `HONE_SEED` the first seed. With
//! `HONE_SMT_EVERY=n` the SMT engine is asked on every n-th seed, or with 0 on none.
//! `--nocapture` prints the counts.

mod agreement;
mod ask;
mod campaign;
mod conflicts;
pub mod fuzz;
mod generate;
mod lasting;
mod laws;
mod naive;
mod operators;
mod renderers;
mod sets;
mod tables;
mod timed;
mod tiny;
