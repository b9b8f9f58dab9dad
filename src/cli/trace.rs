//! The file that `--trace` names.

use std::fs::File;
use std::io;

use super::console;
use crate::model::Machine;
use crate::syntax::{Diagnostic, decode, read_limited};
use crate::trace::Trace;

/// Reads it, and shows the warnings.
pub fn read_trace(path: &str, machine: &Machine) -> Result<Trace, Diagnostic> {
    let cannot_read = |error| Diagnostic::error(format!("cannot read {path}: {error}"));
    let bytes = match path {
        "-" => read_limited(path, io::stdin().lock())?,
        _ => read_limited(path, File::open(path).map_err(cannot_read)?)?,
    };
    let mut notes = Vec::new();
    let trace = Trace::read(&decode(path, &bytes, &mut notes)?, machine)?;
    notes.iter().chain(&trace.warnings(path, machine)).for_each(console::complain);
    Ok(trace)
}
