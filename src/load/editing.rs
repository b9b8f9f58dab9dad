//! What an editor and a watcher need: unsaved text, documents as written, and the files that matter.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use indexmap::IndexSet;

use super::file::{files_below, files_in};
use super::place::Place;
use super::{DocumentId, Library};
use crate::model::Spec;
use crate::syntax::document::Document;
use crate::syntax::{Diagnostic, Text};

/// The files that a command read, and the folders in which a new one would matter.
#[derive(Default)]
pub struct Footprint {
    files: IndexSet<PathBuf>,
    /// Each is read recursively.
    arguments: Vec<PathBuf>,
}

/// For each file, the time of its last change and its size, if it is there.
pub type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

impl Library {
    /// Takes `text` for the content of a file, which need not exist.
    pub fn with_text(mut self, path: &Path, text: String) -> Self {
        self.unsaved.insert(Place::on_disk(path).identity(), text);
        self
    }

    /// Loads all that one file holds. No `#` or `:` in its path has a meaning.
    pub fn specs_in(&mut self, path: &Path) -> Result<Vec<Arc<Spec>>, Vec<Diagnostic>> {
        let file = self.open(&Place::on_disk(path));
        self.load_all(self.all_in(file))
    }

    /// Whether a file is plainly something other than a spec.
    pub fn is_foreign(&mut self, path: &Path) -> bool {
        let file = self.open(&Place::on_disk(path));
        self.files[file].is_foreign
    }

    /// The first document of a file that `is_wanted`, and then its ancestors, nearest first. Each comes
    /// with its parents' names and their positions in this list. They need not be free of errors.
    pub fn lineage(
        &mut self,
        path: &Path,
        is_wanted: impl Fn(&Document) -> bool,
    ) -> Vec<(Document, Vec<(Text, usize)>)> {
        let file = self.open(&Place::on_disk(path));
        let position = self.files[file]
            .parsed()
            .iter()
            .position(|parsed| parsed.document.as_ref().is_ok_and(&is_wanted));
        let mut ids: IndexSet<_> =
            position.map(|position| DocumentId { file, position }).into_iter().collect();
        let mut lineage = Vec::new();
        while let Some(&id) = ids.get_index(lineage.len()) {
            let Ok(document) = self.document(id).cloned() else { break };
            let mut parents = Vec::new();
            for name in document.refines.iter().chain(&document.revises) {
                let parent = self.parent(id, name).ok().filter(|parent| self.document(*parent).is_ok());
                parents.extend(parent.map(|parent| (name.clone(), ids.insert_full(parent).0)));
            }
            lineage.push((document, parents));
        }
        lineage
    }

    /// What could change the specs that were loaded from these arguments.
    pub fn footprint(&self, arguments: &[String]) -> Footprint {
        let places = self.files.iter().map(|file| &file.place).filter(|place| place.revision.is_none());
        Footprint {
            files: places.map(|place| place.path.clone()).collect(),
            arguments: arguments.iter().map(PathBuf::from).collect(),
        }
    }
}

impl Footprint {
    /// How the files stand now, with any new one that may be read, or be a parent.
    pub fn stamps(&self) -> Stamps {
        let folders: IndexSet<PathBuf> =
            self.files.iter().map(|file| Place::on_disk(file).folder().path).collect();
        let beside = folders.iter().flat_map(|folder| files_in(&Place::on_disk(folder)));
        let below = self.arguments.iter().flat_map(|argument| files_below(&Place::on_disk(argument)));
        let paths = beside.chain(below).flatten().map(|place| place.path).chain(self.files.iter().cloned());
        let stamp = |path: &Path| fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok();
        paths.map(|path| (path.clone(), stamp(&path))).collect()
    }
}
