//! The files of one revision, read with the `git` program.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use crate::syntax::limits::MAX_FILE_BYTES;

/// A longer chain of symbolic links is taken for a cycle.
const MAX_LINKS: usize = 16;
const LINK_MODE: &str = "120000";

/// A revision of the repository around some folder.
pub struct Revision {
    /// As the user wrote it.
    pub name: String,
    /// The hash of its tree.
    pub tree: String,
    /// Where `git` runs.
    folder: PathBuf,
    /// That folder, from the top of the repository.
    pub prefix: PathBuf,
    /// By their paths from the top.
    files: BTreeMap<PathBuf, Blob>,
}

struct Blob {
    hash: String,
    size: usize,
    is_link: bool,
}

impl Revision {
    /// Lists the files of a revision. The error says why that cannot be done.
    pub fn open(folder: &Path, name: &str) -> Result<Revision, String> {
        if name.starts_with('-') {
            return Err("a revision cannot start with `-`".to_owned());
        }
        let line =
            |output: Vec<u8>| String::from_utf8_lossy(&output).trim_end_matches(['\r', '\n']).to_owned();
        let prefix = PathBuf::from(line(git(folder, &["rev-parse", "--show-prefix"])?));
        let tree =
            git(folder, &["rev-parse", "--verify", "--quiet", &format!("{name}^{{tree}}")]).map(line).ok();
        // For `^main`, git answers with a hash that it has negated.
        let tree = tree.filter(|tree| tree.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let tree = tree.ok_or_else(|| format!("git knows no revision `{name}`"))?;
        let listing = git(folder, &["ls-tree", "-r", "-z", "--long", "--full-tree", &tree])?;
        let files = String::from_utf8_lossy(&listing).split('\0').filter_map(blob).collect();
        Ok(Revision { name: name.to_owned(), tree, folder: folder.to_owned(), prefix, files })
    }

    /// Where a path from the top of the repository leads on disk.
    pub fn on_disk(&self, path: &Path) -> PathBuf {
        self.prefix.iter().fold(self.folder.clone(), |folder, _| folder.join("..")).join(path)
    }

    /// The path with no `.`, `..` or symbolic link in it. `None` if it leads out of the repository.
    pub fn resolve(&self, path: &Path) -> Option<PathBuf> {
        self.follow(path, &mut 0)
    }

    fn follow(&self, path: &Path, links: &mut usize) -> Option<PathBuf> {
        let mut resolved = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => resolved.pop().then_some(())?,
                Component::Normal(name) => resolved.push(name),
                Component::RootDir | Component::Prefix(_) => return None,
            }
            if self.files.get(&resolved).is_some_and(|blob| blob.is_link) {
                *links = Some(*links + 1).filter(|&links| links <= MAX_LINKS)?;
                let target = String::from_utf8(self.content(&resolved).ok()?).ok()?;
                resolved = self.follow(&resolved.with_file_name(target), links)?;
            }
        }
        Some(resolved)
    }

    /// Whether a resolved path is a file.
    pub fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    /// For each file below a resolved path, in order, the name of what holds it in that folder.
    pub fn names_in<'a>(&'a self, folder: &'a Path) -> impl Iterator<Item = &'a std::ffi::OsStr> {
        let below =
            self.files.range(folder.to_owned()..).map_while(move |(path, _)| path.strip_prefix(folder).ok());
        below.filter_map(|path| path.iter().next())
    }

    /// The bytes of the file at a resolved path.
    pub fn content(&self, path: &Path) -> Result<Vec<u8>, String> {
        let blob = self.files.get(path).ok_or_else(|| format!("`{}` has no such file", self.name))?;
        if blob.size > MAX_FILE_BYTES {
            return Err(format!("it is too large: the limit is {} MiB", MAX_FILE_BYTES >> 20));
        }
        git(&self.folder, &["cat-file", "blob", &blob.hash])
    }
}

/// A line of `git ls-tree --long`, unless it is a submodule.
fn blob(entry: &str) -> Option<(PathBuf, Blob)> {
    let (fields, path) = entry.split_once('\t')?;
    let &[mode, "blob", hash, size] = fields.split_whitespace().collect::<Vec<_>>().as_slice() else {
        return None;
    };
    Some((
        path.into(),
        Blob { hash: hash.to_owned(), size: size.parse().unwrap_or(0), is_link: mode == LINK_MODE },
    ))
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git").args(arguments).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!(
            "git says: {}",
            complaint.lines().next().unwrap_or("it failed").trim_start_matches("fatal: ")
        ));
    }
    Ok(output.stdout)
}
