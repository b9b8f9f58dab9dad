//! The limit on the memory that a question to the solver may take.

/// A table may double between two looks, so the peak can be higher.
const MOST_BYTES: usize = 1 << 30;
const BYTES_OF_THREAD: usize = 32 << 20;

/// Why a question was given up.
pub const OUT_OF_MEMORY: &str = "the solver passed its limit of 1 GiB of memory";

/// Watches the whole process, since Z3 counts its memory for all contexts together, and terms take some too.
#[derive(Default)]
pub struct Gauge {
    limit: Option<usize>,
}

impl Gauge {
    /// Whether the limit is passed. Large specs may have taken that much already, and then get a quarter more.
    pub fn is_past_limit(&mut self) -> bool {
        let Some(used) = memory_stats::memory_stats().map(|usage| usage.physical_mem) else { return false };
        used > *self.limit.get_or_insert_with(|| {
            let threads = std::thread::available_parallelism().map_or(1, usize::from);
            (MOST_BYTES + threads * BYTES_OF_THREAD).max(used + used / 4)
        })
    }
}
