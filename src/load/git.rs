//! The files of one revision, read with the `git` program.

use std::collections::BTreeMap;
use std::io::{Read, Write};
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
        // Asking for sizes would make a partial clone fetch every file.
        let listing = git(folder, &["ls-tree", "-r", "-z", "--full-tree", &tree])?;
        let files = String::from_utf8_lossy(&listing).split('\0').filter_map(blob).collect();
        Ok(Revision { name: name.to_owned(), tree, folder: folder.to_owned(), prefix, files })
    }

    /// Where a path from the top of the repository leads on disk.
    pub fn on_disk(&self, path: &Path) -> PathBuf {
        let shared = self.prefix.iter().zip(path).take_while(|(a, b)| a == b).count();
        let up = self.prefix.iter().skip(shared).map(|_| "..".as_ref());
        self.folder.iter().chain(up).chain(path.iter().skip(shared)).collect()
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
        let content = run(&self.folder, &["cat-file", "blob", &blob.hash], &[], MAX_FILE_BYTES)?;
        if !is_lfs_pointer(&content) {
            return Ok(content);
        }
        match run(&self.folder, &["lfs", "smudge", "--", &path.to_string_lossy()], &content, MAX_FILE_BYTES) {
            Ok(content) if !is_lfs_pointer(&content) => Ok(content),
            Ok(_) => Err("it is in Git LFS, which did not fetch it".into()),
            Err(cause) => Err(format!("it is in Git LFS, and {cause}")),
        }
    }
}

/// Whether a file only says where Git LFS keeps its content.
pub fn is_lfs_pointer(content: &[u8]) -> bool {
    content.len() < 1024 && content.starts_with(b"version https://git-lfs.github.com/spec/")
}

/// A line of `git ls-tree`, unless it is a submodule.
fn blob(entry: &str) -> Option<(PathBuf, Blob)> {
    let (fields, path) = entry.split_once('\t')?;
    let &[mode, "blob", hash] = fields.split_whitespace().collect::<Vec<_>>().as_slice() else {
        return None;
    };
    Some((path.into(), Blob { hash: hash.to_owned(), is_link: mode == LINK_MODE }))
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    run(folder, arguments, &[], usize::MAX - 1)
}

/// What git prints, if that is no more than `limit` bytes. The `input` must fit into a pipe.
fn run(folder: &Path, arguments: &[&str], input: &[u8], limit: usize) -> Result<Vec<u8>, String> {
    let cannot_run = |error| format!("cannot run git: {error}");
    let mut command = Command::new("git");
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().map_err(cannot_run)?;
    // If git has already failed, its complaint says more than the broken pipe.
    let _ = child.stdin.take().map(|mut pipe| pipe.write_all(input));
    let (pipe, mut printed) = (child.stdout.take(), Vec::new());
    let ending = std::thread::scope(|scope| {
        scope.spawn(|| pipe.map(|pipe| pipe.take(limit as u64 + 1).read_to_end(&mut printed)));
        child.wait_with_output()
    });
    let ending = ending.map_err(cannot_run)?;
    if printed.len() > limit {
        return Err(format!("it is too large: the limit is {} MiB", limit >> 20));
    }
    if !ending.status.success() {
        let complaint = String::from_utf8_lossy(&ending.stderr);
        let first = complaint.lines().next().unwrap_or("it failed");
        return Err(format!("git says: {}", first.trim_start_matches("fatal: ")));
    }
    Ok(printed)
}
