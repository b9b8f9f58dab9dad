//! Certificates as folders: `--certificate` writes one, and `recheck` reads it.

mod folder;
mod manifest;
mod order;
mod recheck;
mod report;
mod solve;

pub use manifest::{Asked, digest};
pub use order::Order;
pub use recheck::recheck;
