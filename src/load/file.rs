//! Reads files and lists folders.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{Contents, Format};
use super::place::Place;
use crate::import::{self, Reading, Sketch, plantuml};
use crate::syntax::limits::MAX_FILE_BYTES;
use crate::syntax::{Diagnostic, Parsed, Source, decode};

/// A file that was read.
pub struct File {
    /// The path by which it was first reached.
    pub place: Place,
    pub format: Format,
    /// Its documents, or why it has none.
    pub documents: Result<Vec<Parsed>, Diagnostic>,
    /// Each of them as it was written, if they are diagrams.
    pub sketches: Vec<Option<Arc<Sketch>>>,
    /// Its text, and that of each file that it includes.
    pub sources: Vec<Arc<Source>>,
    /// It is readable, and plainly something other than a spec.
    pub is_foreign: bool,
    /// Warnings that are shown once the file is used.
    notes: Vec<Diagnostic>,
    /// Those that are shown once one of its documents is.
    document_notes: Vec<Vec<Diagnostic>>,
}

impl File {
    /// Reads and parses a file, or standard input. An `unsaved` text takes the place of its content.
    pub fn read(place: &Place, unsaved: Option<&String>, reading: Reading) -> File {
        let mut notes = Vec::new();
        let decoded = match unsaved {
            Some(text) => decode(&place.to_string(), text.as_bytes(), &mut notes),
            None => place.source(MAX_FILE_BYTES, &mut notes),
        };
        let sources = RefCell::new(Vec::from_iter(decoded.clone()));
        let format = decoded.map(|source| (source.clone(), Format::of(&source)));
        let included = RefCell::new(FxHashMap::<String, Place>::default());
        let includes = |includer: &Source, name: &str| {
            let found = included.borrow().get(&includer.path).unwrap_or(place).folder().join(name);
            included.borrow_mut().insert(found.to_string(), found.clone());
            let keep = |source: &Arc<Source>| sources.borrow_mut().push(source.clone());
            let read = found.is_file().then(|| found.source(MAX_FILE_BYTES, &mut Vec::new()).inspect(keep));
            read.or_else(|| lost_in_revision(&found, name).map(Err))
        };
        let contents =
            format.clone().and_then(|(source, format)| format.read(&source, &includes, reading, &mut notes));
        let is_foreign = format
            .as_ref()
            .is_ok_and(|(source, format)| !format.is_meant_as_spec(source, contents.as_ref().ok()));
        let format = format.map_or(Format::Yaml, |(_, format)| format);
        let (mut documents, document_notes, sketches) = match contents {
            Ok(Contents { documents, notes, sketches }) => (Ok(documents), notes, sketches),
            Err(error) => (Err(error), Vec::new(), Vec::new()),
        };
        if format != Format::Yaml {
            documents
                .iter_mut()
                .flatten()
                .enumerate()
                .for_each(|(position, parsed)| christen(parsed, place, position));
        }
        let sources = sources.into_inner();
        File { place: place.clone(), format, documents, sketches, sources, is_foreign, notes, document_notes }
    }

    /// Its documents, or none if it does not parse.
    pub fn parsed(&self) -> &[Parsed] {
        self.documents.as_deref().unwrap_or_default()
    }

    /// Whether its documents go by their numbers, as in `README.md#2`.
    pub fn is_numbered(&self) -> bool {
        matches!(self.format, Format::Markdown | Format::Mermaid | Format::PlantUml)
    }

    /// The warnings about the file and about one of its documents that were not taken yet.
    pub fn notes_on(&self, position: usize) -> Vec<Diagnostic> {
        self.notes.iter().chain(self.document_notes.get(position).into_iter().flatten()).cloned().collect()
    }

    /// The same, for the last time.
    pub fn take_notes(&mut self, position: usize) -> Vec<Diagnostic> {
        let own = self.document_notes.get_mut(position).map(std::mem::take).unwrap_or_default();
        [std::mem::take(&mut self.notes), own].concat()
    }
}

/// The error for an included file that a revision lacks, if the file on disk is a part of the machine.
/// Without that part the old machine would promise less than it did, and any edit to it would be proved.
fn lost_in_revision(included: &Place, name: &str) -> Option<Diagnostic> {
    let read =
        |path: &Path| path.is_file().then(|| Place::on_disk(path).source(MAX_FILE_BYTES, &mut Vec::new()));
    let beside = |includer: &Source, name: &str| read(&Path::new(&includer.path).with_file_name(name));
    let revision = included.revision.as_ref()?;
    let on_disk = read(&revision.on_disk(&included.path))?;
    (!on_disk.is_ok_and(|source| plantuml::holds_only_styles(&source, &beside))).then(|| {
        Diagnostic::error(format!("`{name}` holds more than styles, and is not in `{}`", revision.name))
            .with_help("check the revision out with `git worktree add`, and name the file there")
    })
}

/// Names an imported machine by the stem of its file, so that it differs from its other revisions and
/// from the other diagrams in the file.
pub fn imported_name(place: &Place, position: usize) -> String {
    let revision = place.revision.as_ref().map_or_else(String::new, |revision| format!("{}:", revision.name));
    let stem = if place.is_stdin() { place.to_string() } else { import::stem(&place.path) };
    if position == 0 { format!("{revision}{stem}") } else { format!("{revision}{stem}#{}", position + 1) }
}

fn christen(parsed: &mut Parsed, place: &Place, position: usize) {
    let name = imported_name(place, position);
    if let Ok(document) = &mut parsed.document {
        document.name = import::name(&name, &document.name.span);
    }
    parsed.name = Some(name);
}

/// A pipe or a device is no spec, and reading one might never end. A broken link is kept, to be reported.
fn is_spec_file(place: &Place) -> bool {
    Format::from_extension(&place.path).is_some() && (place.is_file() || !place.exists())
}

/// The YAML files directly in a folder, sorted.
pub fn files_in(folder: &Place) -> Result<Vec<Place>, Diagnostic> {
    let is_yaml =
        |place: &Place| Format::from_extension(&place.path) == Some(Format::Yaml) && is_spec_file(place);
    Ok(folder.entries()?.into_iter().filter(is_yaml).collect())
}

/// The files of every format in a folder and in those below it, sorted. Links never lead to a folder twice.
pub fn files_below(folder: &Place) -> Result<Vec<Place>, Diagnostic> {
    let mut files = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![folder.clone()];
    while let Some(place) = pending.pop() {
        if !place.is_folder() {
            files.extend(is_spec_file(&place).then_some(place));
        } else if seen.insert(place.identity()) {
            pending.extend(place.entries()?.into_iter().rev());
        }
    }
    Ok(files)
}
