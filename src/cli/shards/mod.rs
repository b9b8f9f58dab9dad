//! Shards: `--shard` asks a share of the questions, and `hone report` joins the JSON of all shares.

mod fingerprint;
mod gather;
mod join;
mod share;

pub use gather::holds_results;
pub use join::join;
pub use share::{Sharding, Share};
