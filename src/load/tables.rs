//! Mealy machines as flat tables, for a comparison that needs no typed machine.

use std::sync::Arc;

use rayon::prelude::*;

use super::Library;
use super::file::{File, imported_name};
use super::flat::Flat;
use super::format::Format;
use super::place::Place;
use crate::import::{dot, name};
use crate::model::{MAX_STATES, MAX_TRANSITIONS, Machine, Name, elaborate};
use crate::syntax::Diagnostic;
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::mealy::{Mealy, Row};

/// The size of a file that is read as a table, also after it is unpacked.
const MAX_TABLE_BYTES: usize = 512 << 20;
/// Its edges, and its transitions.
const MAX_TABLE_EDGES: usize = 12_000_000;

/// A file that was read as a table.
pub struct TableFile {
    /// The name of its machine.
    pub name: Name,
    pub table: Box<dyn Mealy>,
    /// The size of its text.
    bytes: usize,
    /// The warnings from reading it.
    pub notes: Vec<Diagnostic>,
}

/// The files of two arguments, or what is wrong with each. One file that is named twice is read once.
pub type TableFiles = [Result<Arc<TableFile>, Diagnostic>; 2];

impl Library {
    /// Reads both arguments side by side, if each is a regular file that holds a Mealy machine: in DOT, or in
    /// YAML or KISS2 with `least_rows` transitions or more. They can still be read as specs afterwards.
    pub fn tables(&mut self, arguments: [&str; 2], least_rows: usize) -> Option<TableFiles> {
        let [first, second] = arguments.map(|argument| {
            let (place, document) = self.revisions.locate(argument).ok()?;
            let format = Format::from_extension(&place.path)?;
            let is_fit = matches!(format, Format::Dot | Format::Yaml | Format::Kiss2) && place.is_file();
            let is_saved = !self.unsaved.contains_key(&place.identity());
            (is_fit && is_saved && document.is_none()).then_some((place, format == Format::Dot))
        });
        let files = [first?, second?];
        let files = &files[..if files[0].0.identity() == files[1].0.identity() { 1 } else { 2 }];
        let written = Vec::from_iter(files.iter().filter(|(_, is_dot)| !is_dot).map(|(place, _)| place));
        let (unread, reading) =
            (written.iter().filter(|own| !self.file_indices.contains_key(&own.identity())), self.reading);
        let unread = Vec::from_iter(unread).into_par_iter().map(|place| File::read(place, None, reading));
        unread.collect::<Vec<_>>().into_iter().for_each(|file| _ = self.add(file));
        let indices = Vec::from_iter(written.iter().map(|place| self.open(place)));
        let flat = indices.par_iter().map(|&index| match self.files[index].parsed() {
            [only] => only
                .document
                .as_ref()
                .ok()
                .and_then(|own| Some((own.name.name().into(), Flat::of(own, least_rows)?))),
            _ => None,
        });
        let mut flat = flat.collect::<Option<Vec<_>>>()?.into_iter().zip(indices);
        let drawn: Vec<_> = files.par_iter().map(|(place, is_dot)| is_dot.then(|| read(place))).collect();
        let drawn = drawn.into_iter().map(|own| own.map_or(Some(None), |read| read.transpose().map(Some)));
        let mut all = Vec::new();
        for own in drawn.collect::<Option<Vec<_>>>()? {
            all.extend(own.or_else(|| {
                let ((name, table), index) = flat.next()?;
                let notes = self.files[index].notes_on(0);
                Some(Ok(Arc::new(TableFile { name, table: Box::new(table), bytes: 0, notes })))
            }));
        }
        Some([all.first()?.clone(), all.pop()?])
    }
}

/// `None` for a diagram.
fn read(place: &Place) -> Result<Option<Arc<TableFile>>, Diagnostic> {
    let mut notes = Vec::new();
    let source = place.source(MAX_TABLE_BYTES, &mut notes)?;
    match dot::table(&source, MAX_TABLE_EDGES, &mut notes) {
        Ok(table) => {
            let (name, bytes) = (imported_name(place, 0).into(), source.text.len());
            Ok(Some(Arc::new(TableFile { name, table: Box::new(table), bytes, notes })))
        }
        Err(_) if dot::is_diagram(&source.text) => Ok(None),
        Err(error) => Err(error),
    }
}

impl TableFile {
    /// Whether the whole of it is within the limits of a spec.
    pub fn fits_a_spec(&self) -> bool {
        self.bytes <= MAX_FILE_BYTES
            && self.table.rows().len() <= MAX_TRANSITIONS
            && self.table.state_count() <= MAX_STATES
    }

    /// The typed machine with only these states and rows. See `Mealy::part`.
    pub fn part(&self, states: &[u32], rows: &[&Row]) -> Result<Arc<Machine>, Diagnostic> {
        let mut document = self.table.part(states, rows);
        document.name = name(&self.name, &document.name.span);
        Ok(elaborate(&document, &[])?.machine)
    }
}
