//! Finds the document that a `refines` or `revises` names.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::argument::split_name;
use super::file::files_in;
use super::format::Format;
use super::place::Place;
use super::{DocumentId, Library};
use crate::model::Spec;
use crate::syntax::{Diagnostic, Text};

/// The documents of some files, by name.
pub type Directory = FxHashMap<String, Vec<DocumentId>>;

/// The documents that are parents so far, by the name of their file and their position there.
pub type Parents = FxHashMap<(OsString, usize), Vec<(DocumentId, Arc<Spec>)>>;

impl Library {
    /// The parent that `text` names in the document `child`: by name in its file, then by name in its
    /// folder, then as a path.
    pub(super) fn parent(&mut self, child: DocumentId, text: &Text) -> Result<DocumentId, Diagnostic> {
        let name = text.name();
        let folder = self.files[child.file].place.folder();
        let mut found = self.named(child.file, &name).to_vec();
        let (path, document) = split_name(&folder, &name);
        let existing = existing_file(&folder, path);
        if found.is_empty() && !(existing.is_some() && looks_like_a_path(path)) {
            found = self.directory(&folder)?.get(&*name).cloned().unwrap_or_default();
        }
        match (found.as_slice(), existing) {
            ([only], _) => Ok(*only),
            ([first, second, ..], _) => {
                let [first, second] = [first, second].map(|id| self.place_of(*id));
                Err(text
                    .error(format!("the parent `{name}` is ambiguous: it is at {first} and at {second}"))
                    .with_help("rename one, or name the parent by its path, as in `file.yaml#name`"))
            }
            ([], Some(path)) => {
                let placed =
                    |error: Diagnostic| if error.span.is_none() { error.at(&text.span) } else { error };
                self.select(&path, document).map_err(placed)
            }
            ([], None) if looks_like_a_path(path) => {
                Err(text.error(format!("cannot find the parent: there is no file {}", folder.join(path))))
            }
            ([], None) => {
                let error = text.error(format!("cannot find the parent `{name}`"));
                let error = error.with_help("no machine or feature in this file or its folder has that name");
                let mut known: Vec<String> = self.directory(&folder)?.keys().cloned().collect();
                known.extend(self.names[child.file].keys().cloned());
                Err(error.suggesting(&name, known))
            }
        }
    }

    /// One spec for a parent that several revisions have unchanged, so that features from two branches
    /// have a common ancestor.
    pub(super) fn shared(&mut self, id: DocumentId, spec: Arc<Spec>) -> Arc<Spec> {
        let files = &self.files;
        let tree = |id: DocumentId| files[id.file].place.revision.as_ref().map(|revision| &revision.tree);
        let parents = |spec: &Spec| spec.parents().map(Arc::as_ptr).collect::<Vec<_>>();
        let text = &spec.machine.span.source.text;
        let is_twin = |(other_id, other): &&(DocumentId, Arc<Spec>)| {
            *other_id == id
                || tree(*other_id) != tree(id)
                    && other.machine.span.source.text == *text
                    && !text.contains("!include")
                    && parents(other) == parents(&spec)
        };
        let name = files[id.file].place.path.file_name().unwrap_or_default();
        let known = self.parents.entry((name.to_owned(), id.position)).or_default();
        known.iter().find(is_twin).map(|(_, twin)| twin.clone()).unwrap_or_else(|| {
            known.push((id, spec.clone()));
            spec
        })
    }

    fn place_of(&self, id: DocumentId) -> String {
        match self.document(id) {
            Ok(document) => document.name.span.to_string(),
            Err(_) => self.files[id.file].place.to_string(),
        }
    }

    /// The documents of the YAML files in a folder. Files that do not parse are skipped with a note.
    fn directory(&mut self, folder: &Place) -> Result<&Directory, Diagnostic> {
        let key = folder.identity();
        if !self.folders.contains_key(&key) {
            let mut directory = Directory::default();
            let mut files: Vec<usize> = files_in(folder)?.iter().map(|path| self.open(path)).collect();
            files.sort_unstable();
            files.dedup();
            for index in files {
                let file = &self.files[index];
                if let (Err(error), false) = (&file.documents, file.is_foreign) {
                    let message =
                        format!("skipped {} in the search for a parent: {}", file.place, error.message);
                    self.notes.push(Diagnostic { span: error.span.clone(), ..Diagnostic::warning(message) });
                }
                for (name, ids) in &self.names[index] {
                    directory.entry(name.clone()).or_default().extend(ids);
                }
            }
            self.folders.insert(key.clone(), directory);
        }
        Ok(&self.folders[&key])
    }
}

fn looks_like_a_path(text: &str) -> bool {
    text.contains(['/', '\\']) || Format::from_extension(Path::new(text)).is_some()
}

/// Specs are read in composed form, but a file's name on disk may be decomposed.
fn existing_file(folder: &Place, path: &str) -> Option<Place> {
    [path.to_owned(), path.nfd().collect()]
        .into_iter()
        .map(|path| folder.join(path))
        .find(|path| path.is_file())
}
