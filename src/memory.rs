//! The limit on the memory that one question may take.

/// A table may double between two looks, so the peak can be higher.
const MOST_BYTES: usize = 1 << 30;

/// Why a question was given up.
pub const OUT_OF_MEMORY: &str = "the search passed its limit of 1 GiB of memory";

/// Watches the whole process, since Z3 counts its memory for all contexts together, and terms take some too.
#[derive(Clone, Copy, Default)]
pub struct Gauge {
    /// What was taken at the first look, which large specs and other questions account for.
    before: Option<usize>,
}

impl Gauge {
    /// Whether the limit is passed.
    pub fn is_past_limit(&mut self) -> bool {
        let Some(used) = memory_stats::memory_stats().map(|usage| usage.physical_mem) else { return false };
        used.saturating_sub(*self.before.get_or_insert(used)) > MOST_BYTES
    }
}
