//! Files and folders to specs. This is where the front end touches the file system, and git.

mod argument;
mod editing;
mod file;
mod flat;
mod format;
mod git;
mod overlay;
mod parents;
mod place;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

pub use crate::import::{Markup, Reading};
use crate::model::{Spec, elaborate, joined};
use crate::syntax::document::Document;
use crate::syntax::{Diagnostic, Source, composed};
use argument::Revisions;
pub use editing::Footprint;
use file::{File, files_below};
pub use format::Format;
use parents::{Directory, Parents};
use place::{Identity, Place};
pub use tables::{TableFile, TableFiles};

/// A document, by the index of its file and its position there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DocumentId {
    file: usize,
    position: usize,
}

/// The specs that were loaded. Each file is read once, and each document is one `Arc<Spec>`.
#[derive(Default)]
pub struct Library {
    files: Vec<File>,
    /// For each file, its documents by name.
    names: Vec<Directory>,
    file_indices: FxHashMap<Identity, usize>,
    folders: FxHashMap<Identity, Directory>,
    specs: FxHashMap<DocumentId, Result<Arc<Spec>, Diagnostic>>,
    notes: Vec<Diagnostic>,
    revisions: Revisions,
    parents: Parents,
    reading: Reading,
    /// Texts that are read in place of files.
    unsaved: FxHashMap<Identity, String>,
}

impl Library {
    /// A library that has read nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says how diagrams are read from now on.
    pub fn with_reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    /// How diagrams are read.
    pub fn reading(&self) -> Reading {
        self.reading
    }

    /// Loads one spec: `FILE` or `FILE#NAME`, either after `REV:`, or `-` for standard input.
    pub fn spec(&mut self, argument: &str) -> Result<Arc<Spec>, Diagnostic> {
        let (path, name) = self.revisions.locate(argument)?;
        let id = self.select(&path, name)?;
        self.load(id)
    }

    /// Where the arguments name two versions of a file with several diagrams: for each diagram of the
    /// second, the arguments that name it in both.
    pub fn diagram_pairs(&mut self, arguments: [&str; 2]) -> Option<Vec<[String; 2]>> {
        let [(new, None), (old, None)] =
            arguments.map(|argument| self.revisions.locate(argument).ok()).map(Option::unwrap_or_default)
        else {
            return None;
        };
        let count = self.diagram_count(&old).filter(|&count| count > 1)?;
        if new.path.extension() != old.path.extension() && self.diagram_count(&new)? == 1 {
            return None;
        }
        Some((1..=count).map(|number| arguments.map(|argument| format!("{argument}#{number}"))).collect())
    }

    fn diagram_count(&mut self, place: &Place) -> Option<usize> {
        // These number nothing, and are better read as tables if they are large.
        if matches!(Format::from_extension(&place.path), Some(Format::Dot | Format::Yaml | Format::Kiss2)) {
            return None;
        }
        let file = self.open(place);
        self.count(file).ok().filter(|_| self.files[file].is_numbered())
    }

    /// Loads all that these files, folders and `FILE#NAME`s hold, in order and each once.
    pub fn specs(&mut self, paths: &[String]) -> Result<Vec<Arc<Spec>>, Vec<Diagnostic>> {
        let found: Vec<_> = paths.iter().flat_map(|argument| self.expand(argument)).collect();
        self.load_all(found)
    }

    fn load_all(
        &mut self,
        found: Vec<Result<DocumentId, Diagnostic>>,
    ) -> Result<Vec<Arc<Spec>>, Vec<Diagnostic>> {
        let mut specs = IndexMap::new();
        // The descendants of a faulty document all fail with its error.
        let mut errors = IndexMap::new();
        for id in found {
            match id.and_then(|id| Ok((id, self.load(id)?))) {
                Ok((id, spec)) => drop(specs.insert(id, spec)),
                Err(error) => drop(errors.insert(error.to_string(), error)),
            }
        }
        if errors.is_empty() {
            Ok(specs.into_values().collect())
        } else {
            Err(errors.into_values().collect())
        }
    }

    /// The texts that the loaded specs and their ancestors come from, in the order in which they were read.
    pub fn sources(&self) -> Vec<Arc<Source>> {
        let used: BTreeSet<usize> = self.specs.keys().map(|id| id.file).collect();
        used.into_iter().flat_map(|file| self.files[file].sources.iter().cloned()).collect()
    }

    /// The files on disk that the loaded specs and their ancestors come from. `-` is standard input.
    pub fn paths(&self) -> Vec<PathBuf> {
        let on_disk = |source: &Arc<Source>| match source.path.as_str() {
            _ if source.revised.is_some() => None,
            place::STDIN_NAME => Some(place::STDIN.into()),
            path => Some(path.into()),
        };
        self.sources().iter().filter_map(on_disk).collect()
    }

    /// The warnings since the last call: files that were skipped, and encodings that were guessed.
    pub fn take_notes(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.notes)
    }

    /// Adds to the warnings that are yet to be taken.
    pub fn keep_notes(&mut self, notes: impl Iterator<Item = Diagnostic>) {
        self.notes.extend(notes);
    }

    /// The documents that one argument stands for.
    fn expand(&mut self, argument: &str) -> Vec<Result<DocumentId, Diagnostic>> {
        let (path, name) = match self.revisions.locate(argument) {
            Ok(named) => named,
            Err(error) => return vec![Err(error)],
        };
        if name.is_some() {
            return vec![self.select(&path, name)];
        }
        if path.is_stdin() || !path.is_folder() {
            let file = self.open(&path);
            return self.all_in(file);
        }
        let paths = match files_below(&path) {
            Ok(paths) => paths,
            Err(error) => return vec![Err(error)],
        };
        let mut found = Vec::new();
        for path in paths {
            let file = self.open(&path);
            // Most pages and most drawings are about something else, and nobody expects them to be read.
            if !self.files[file].is_foreign {
                found.extend(self.all_in(file));
            } else if !self.files[file].is_numbered() {
                let message = format!("skipped {path}: it has no `machine` or `feature`");
                self.notes.push(Diagnostic::warning(message));
            }
        }
        if found.is_empty() {
            let error = Diagnostic::error(format!("there is no spec in the folder {argument}"));
            found.push(Err(error.with_help(
                "a spec is a YAML file with a `machine` or a `feature`, or DOT, KISS2, Mermaid or PlantUML",
            )));
        }
        found
    }

    fn all_in(&self, file: usize) -> Vec<Result<DocumentId, Diagnostic>> {
        let count = match self.count(file) {
            Ok(count) => count,
            Err(error) => return vec![Err(error)],
        };
        let unique = |position: usize| match &self.files[file].parsed()[position].name {
            Some(name) => self.only_named(file, name),
            None => Ok(DocumentId { file, position }),
        };
        (0..count).map(unique).collect()
    }

    /// The number of documents in a file, which is not 0.
    fn count(&self, file: usize) -> Result<usize, Diagnostic> {
        let file = &self.files[file];
        match file.documents.as_ref().map_err(Diagnostic::clone)?.len() {
            0 => Err(Diagnostic::error(format!("{} holds {}", file.place, file.format.lack()))
                .with_help("`hone new NAME` writes a spec to start from")),
            count => Ok(count),
        }
    }

    /// The index of a file, which is read if this is its first use.
    fn open(&mut self, path: &Place) -> usize {
        let identity = path.identity();
        let known = self.file_indices.get(&identity).copied();
        known.unwrap_or_else(|| self.add(File::read(path, self.unsaved.get(&identity), self.reading)))
    }

    fn add(&mut self, file: File) -> usize {
        let (index, mut names) = (self.files.len(), Directory::default());
        for (position, parsed) in file.parsed().iter().enumerate() {
            if let Some(name) = &parsed.name {
                names.entry(name.clone()).or_default().push(DocumentId { file: index, position });
            }
        }
        self.file_indices.insert(file.place.identity(), index);
        self.files.push(file);
        self.names.push(names);
        index
    }

    fn named(&self, file: usize, name: &str) -> &[DocumentId] {
        self.names[file].get(name).map_or(&[], Vec::as_slice)
    }

    /// The document of a file with this name, or its only one.
    fn select(&mut self, path: &Place, name: Option<&str>) -> Result<DocumentId, Diagnostic> {
        let file = self.open(path);
        match (self.count(file)?, name) {
            (count, _) if self.files[file].is_numbered() => self.numbered(file, count, name),
            (_, Some(name)) => self.only_named(file, &composed(name.to_owned())),
            (1, None) => Ok(DocumentId { file, position: 0 }),
            (count, None) => {
                let help = format!("name one, as in `{path}#NAME`: {}", self.listing(file));
                Err(Diagnostic::error(format!("{path} holds {count} documents")).with_help(help))
            }
        }
    }

    /// The diagram with this number, or else the first.
    fn numbered(
        &mut self,
        file: usize,
        count: usize,
        number: Option<&str>,
    ) -> Result<DocumentId, Diagnostic> {
        let place = &self.files[file].place;
        let Some(number) = number else {
            let note =
                Diagnostic::warning(format!("{place} holds {count} state diagrams, and the first is read"));
            self.notes.extend((count > 1).then(|| note.with_help(format!("name one, as in `{place}#1`"))));
            return Ok(DocumentId { file, position: 0 });
        };
        let position = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        position
            .filter(|&position| position < count)
            .map(|position| DocumentId { file, position })
            .ok_or_else(|| {
                Diagnostic::error(format!("{place} has no state diagram `#{number}`")).with_help(format!(
                    "they are numbered from 1 to {count}, and other kinds of diagram do not count"
                ))
            })
    }

    fn only_named(&self, file: usize, name: &str) -> Result<DocumentId, Diagnostic> {
        match self.named(file, name) {
            [only] => Ok(*only),
            [_, second, ..] => Err(self
                .document(*second)?
                .name
                .error(format!("two documents in this file are named `{name}`"))),
            [] => {
                // A document whose name cannot be read may be the one that was meant.
                let mut nameless = self.files[file].parsed().iter().filter(|parsed| parsed.name.is_none());
                Err(nameless.find_map(|parsed| parsed.document.as_ref().err().cloned()).unwrap_or_else(
                    || {
                        Diagnostic::error(format!(
                            "{} has no document named `{name}`",
                            self.files[file].place
                        ))
                        .with_help(format!("it has {}", self.listing(file)))
                        .suggesting(name, self.names[file].keys())
                    },
                ))
            }
        }
    }

    fn listing(&self, file: usize) -> String {
        const SHOWN: usize = 12;
        let names = self.files[file].parsed().iter().filter_map(|parsed| parsed.name.as_deref());
        joined(names.clone().take(SHOWN).chain(names.skip(SHOWN).take(1).map(|_| "...")), ", ")
    }

    fn document(&self, id: DocumentId) -> Result<&Document, Diagnostic> {
        self.files[id.file].parsed()[id.position].document.as_ref().map_err(Diagnostic::clone)
    }

    /// Elaborates a document after its ancestors. The stack is explicit, since a line of them may be long.
    fn load(&mut self, wanted: DocumentId) -> Result<Arc<Spec>, Diagnostic> {
        let mut line = IndexSet::from([wanted]);
        while let Some(&id) = line.last() {
            if !self.specs.contains_key(&id) {
                let result = match self.next_need(id, &line) {
                    Ok(Need::Parent(parent)) => {
                        line.insert(parent);
                        continue;
                    }
                    Ok(Need::Nothing(parents)) => {
                        self.document(id).and_then(|document| elaborate(document, &parents))
                    }
                    Err(error) => Err(error),
                };
                self.notes.extend(self.files[id.file].take_notes(id.position));
                let own = result.iter().flat_map(|spec: &Spec| &spec.notes);
                self.notes.extend(own.map(|(span, note)| Diagnostic::warning(note.clone()).at(span)));
                self.specs.insert(id, result.map(Arc::new));
            }
            line.pop();
        }
        self.specs[&wanted].clone()
    }

    /// What stands between a document and its elaboration. `line` is those that wait for it.
    fn next_need(&mut self, id: DocumentId, line: &IndexSet<DocumentId>) -> Result<Need, Diagnostic> {
        let document = self.document(id)?;
        let mut parents = Vec::new();
        for text in [document.refines.as_slice(), &document.revises].concat() {
            let parent = self.parent(id, &text)?;
            if let Some(start) = line.get_index_of(&parent) {
                let cycle = line.iter().skip(start).chain([&parent]);
                let names = cycle.filter_map(|id| self.files[id.file].parsed()[id.position].name.as_deref());
                let error = text.error(format!("`{}` is its own ancestor", text.value));
                return Err(error.with_help(format!("the cycle is {}", joined(names, " -> "))));
            }
            match self.specs.get(&parent) {
                Some(spec) => parents.push(self.shared(parent, spec.clone()?)),
                None => return Ok(Need::Parent(parent)),
            }
        }
        Ok(Need::Nothing(parents))
    }
}

enum Need {
    /// This parent is not elaborated yet.
    Parent(DocumentId),
    /// These are all its parents.
    Nothing(Vec<Arc<Spec>>),
}
