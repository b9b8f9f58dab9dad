//! Where a file or a folder is: on disk, or in a git revision.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use super::git::{Revision, is_lfs_pointer};
use crate::syntax::{Diagnostic, Source, decode_within, read_limited, read_within};

/// The argument that stands for standard input.
pub const STDIN: &str = "-";
/// How it is named in messages.
pub const STDIN_NAME: &str = "<stdin>";

/// A path, which need not exist.
#[derive(Clone, Default)]
pub struct Place {
    /// With one, the path starts at the top of its repository.
    pub revision: Option<Arc<Revision>>,
    pub path: PathBuf,
}

/// The same for every place that leads to one file or folder.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Identity(Option<String>, PathBuf);

impl Place {
    /// A path that is in no revision.
    pub fn on_disk(path: &Path) -> Place {
        Place { revision: None, path: path.to_owned() }
    }

    /// The place that `path` names from this folder.
    pub fn join(&self, path: impl AsRef<Path>) -> Place {
        Place { revision: self.revision.clone(), path: self.path.join(path) }
    }

    /// The folder that it is in.
    pub fn folder(&self) -> Place {
        Place {
            revision: self.revision.clone(),
            path: self.path.parent().unwrap_or(Path::new("")).to_owned(),
        }
    }

    /// Whether it stands for standard input.
    pub fn is_stdin(&self) -> bool {
        self.revision.is_none() && self.path == Path::new(STDIN)
    }

    /// Whether it is a regular file.
    pub fn is_file(&self) -> bool {
        self.ask(Path::is_file, Revision::is_file)
    }

    /// Whether it is a folder.
    pub fn is_folder(&self) -> bool {
        self.ask(Path::is_dir, |revision, path| revision.names_in(path).next().is_some())
    }

    /// Whether anything is there.
    pub fn exists(&self) -> bool {
        self.ask(Path::exists, |_, _| self.is_file() || self.is_folder())
    }

    fn ask(&self, on_disk: fn(&Path) -> bool, in_git: impl Fn(&Revision, &Path) -> bool) -> bool {
        match &self.revision {
            None => on_disk(&self.path),
            Some(revision) => revision.resolve(&self.path).is_some_and(|path| in_git(revision, &path)),
        }
    }

    /// What tells it from other places.
    pub fn identity(&self) -> Identity {
        let resolved = match &self.revision {
            None if self.is_stdin() => None,
            None => fs::canonicalize(Path::new(".").join(&self.path)).ok(),
            Some(revision) => revision.resolve(&self.path),
        };
        let tree = self.revision.as_ref().map(|revision| revision.tree.clone());
        Identity(tree, resolved.unwrap_or_else(|| self.path.clone()))
    }

    /// The text of the file, which has at most `limit` bytes. A guessed encoding adds to `notes`.
    pub fn source(&self, limit: usize, notes: &mut Vec<Diagnostic>) -> Result<Arc<Source>, Diagnostic> {
        let bytes = self.bytes(limit)?;
        if is_lfs_pointer(&bytes) {
            let error = Diagnostic::error(format!("cannot read {self}: it is only a pointer into Git LFS"));
            return Err(error.with_help("run `git lfs pull`"));
        }
        let mut source = decode_within(&self.to_string(), bytes, limit, notes)?;
        if let Some((revision, source)) = self.revision.as_ref().zip(Arc::get_mut(&mut source)) {
            let path = revision.resolve(&self.path).unwrap_or_else(|| self.path.clone());
            source.revised = Some((revision.name.clone(), revision.on_disk(&path)));
        }
        Ok(source)
    }

    fn bytes(&self, limit: usize) -> Result<Vec<u8>, Diagnostic> {
        let shown = self.to_string();
        if self.is_stdin() {
            return read_limited(&shown, std::io::stdin().lock());
        }
        if self.is_folder() {
            return Err(Diagnostic::error(format!("{shown} is a folder, and one spec is needed here")));
        }
        let fail = |cause: String| {
            let neighbours = self.folder().entries().unwrap_or_default();
            let names = neighbours.iter().filter_map(|place| place.path.file_name()?.to_str());
            let name = self.path.file_name().unwrap_or_default().to_string_lossy();
            let error = Diagnostic::error(format!("cannot read {shown}: {cause}"));
            match names.clone().find(|other| other.rsplit_once('.').is_some_and(|(stem, _)| stem == name)) {
                Some(whole) => error.with_help(format!("did you mean `{whole}`?")),
                None => error.suggesting(&name, names),
            }
        };
        match &self.revision {
            None => {
                let file = fs::File::open(&self.path).map_err(|error| fail(error.to_string()))?;
                let size = file.metadata().map_or(0, |metadata| metadata.len());
                read_within(&shown, file, size, limit)
            }
            Some(revision) => {
                let path =
                    revision.resolve(&self.path).ok_or("the path does not stay in the repository".to_owned());
                path.and_then(|path| revision.content(&path)).map_err(fail)
            }
        }
    }

    /// What is in the folder, sorted, leaving out hidden files and folders.
    pub fn entries(&self) -> Result<Vec<Place>, Diagnostic> {
        let mut names = match &self.revision {
            None => fs::read_dir(Path::new(".").join(&self.path))
                .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect())
                .map_err(|error| Diagnostic::error(format!("cannot read the folder {self}: {error}")))?,
            Some(revision) => {
                let folder = revision.resolve(&self.path);
                folder
                    .iter()
                    .flat_map(|folder| revision.names_in(folder))
                    .map(ToOwned::to_owned)
                    .collect::<Vec<_>>()
            }
        };
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        names.dedup();
        Ok(names.iter().map(|name| self.join(name)).collect())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.revision {
            None if self.is_stdin() => f.write_str(STDIN_NAME),
            None => write!(f, "{}", self.path.display()),
            Some(revision) => {
                let path = self.path.strip_prefix(&revision.prefix).unwrap_or(&self.path);
                write!(f, "{}:{}", revision.name, path.display())
            }
        }
    }
}
