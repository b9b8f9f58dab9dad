//! DOT files as flat tables, for a comparison that needs no typed machine.

use std::sync::Arc;

use super::Library;
use super::file::imported_name;
use super::format::Format;
use super::place::Place;
use crate::import::dot::{self, Table};
use crate::import::name;
use crate::model::{MAX_STATES, MAX_TRANSITIONS, Machine, Name, elaborate};
use crate::syntax::Diagnostic;
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::mealy::{Mealy, Row};

/// The size of a file that is read as a table, also after it is unpacked.
const MAX_TABLE_BYTES: usize = 512 << 20;
/// Its edges, and its transitions.
const MAX_TABLE_EDGES: usize = 12_000_000;

/// A DOT file that was read.
pub struct TableFile {
    /// The name of its machine.
    pub name: Name,
    pub table: Table,
    /// The warnings from reading it.
    pub notes: Vec<Diagnostic>,
}

/// The files of two arguments, or what is wrong with each. One file that is named twice is read once.
pub type TableFiles = [Result<Arc<TableFile>, Diagnostic>; 2];

impl Library {
    /// Reads both arguments side by side, if each is a regular file with the extension of DOT.
    /// Such a file can be read again, should it be needed as a spec after all.
    pub fn tables(&mut self, arguments: [&str; 2]) -> Option<TableFiles> {
        let [first, second] = arguments.map(|argument| {
            let (place, document) = self.revisions.locate(argument).ok()?;
            let is_dot = Format::from_extension(&place.path) == Some(Format::Dot);
            (is_dot && document.is_none() && place.is_file()).then_some(place)
        });
        let (first, second) = (first?, second?);
        let is_same = first.identity() == second.identity();
        let (one, other) = rayon::join(|| read(&first), || (!is_same).then(|| read(&second)));
        Some([one.clone().transpose()?, other.unwrap_or(one).transpose()?])
    }
}

/// `None` for a diagram.
fn read(place: &Place) -> Result<Option<Arc<TableFile>>, Diagnostic> {
    let mut notes = Vec::new();
    let source = place.source(MAX_TABLE_BYTES, &mut notes)?;
    match dot::table(&source, MAX_TABLE_EDGES, &mut notes) {
        Ok(table) => Ok(Some(Arc::new(TableFile { name: imported_name(place, 0).into(), table, notes }))),
        Err(_) if dot::is_diagram(&source.text) => Ok(None),
        Err(error) => Err(error),
    }
}

impl TableFile {
    /// Whether the whole of it is within the limits of a spec.
    pub fn fits_a_spec(&self) -> bool {
        let Table { source, rows, .. } = &self.table;
        source.text.len() <= MAX_FILE_BYTES
            && rows.len() <= MAX_TRANSITIONS
            && self.table.state_count() <= MAX_STATES
    }

    /// The typed machine with only these states and rows. See `Table::part`.
    pub fn part(&self, states: &[u32], rows: &[&Row]) -> Result<Arc<Machine>, Diagnostic> {
        let mut document = self.table.part(states, rows);
        document.name = name(&self.name, &document.name.span);
        Ok(elaborate(&document, &[])?.machine)
    }
}
