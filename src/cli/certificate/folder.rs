//! The folder of a certificate on disk. It appears whole, and replaces nothing but a certificate.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::manifest::{MANIFEST, Manifest, WITNESS};
use crate::model::joined;
use crate::verify::certificate::Script;

/// No file of a certificate is read past this size.
const MOST_BYTES: u64 = 256 << 20;

/// The text of one file, whatever line breaks a checkout has given it.
pub fn read(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > MOST_BYTES {
        return Err(io::Error::other(format!("it is not a file of at most {} MB", MOST_BYTES >> 20)));
    }
    Ok(fs::read_to_string(path)?.replace("\r\n", "\n"))
}

/// The names in a folder, sorted.
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

/// The full path at which a certificate can be written. Makes the folders above it.
pub fn prepare(target: &Path) -> io::Result<PathBuf> {
    let target = std::path::absolute(target)?;
    let target = match (fs::canonicalize(&target), target.parent(), target.file_name()) {
        (Err(error), Some(parent), Some(name)) if error.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(parent)?;
            return Ok(fs::canonicalize(parent)?.join(name));
        }
        (found, ..) => found?,
    };
    if fs::canonicalize(".")?.starts_with(&target) {
        return Err(io::Error::other("hone runs in that folder, so name a new one"));
    }
    match foreign_entry(&target)? {
        Some(name) => Err(io::Error::other(format!("it holds `{name}`, which is no part of a certificate"))),
        None => Ok(target),
    }
}

fn foreign_entry(folder: &Path) -> io::Result<Option<String>> {
    let manifest = Manifest::read(folder).ok();
    for name in names_in(folder)? {
        match &manifest {
            Some(_) if name == MANIFEST => {}
            Some(manifest) if manifest.claims.iter().any(|entry| entry.folder == name) => {
                let mut files = names_in(&folder.join(&name))?.into_iter();
                let is_script = |file: &str| {
                    read(&folder.join(&name).join(file)).is_ok_and(|text| Script::resembles(file, &text))
                };
                if let Some(file) = files.find(|file| file != WITNESS && !is_script(file)) {
                    return Ok(Some(format!("{name}/{file}")));
                }
            }
            _ => return Ok(Some(name)),
        }
    }
    Ok(None)
}

/// The way from a prepared `target` to the working folder.
pub fn way_back(target: &Path) -> io::Result<String> {
    let here = fs::canonicalize(".")?;
    let shared = target.components().zip(here.components()).take_while(|(a, b)| a == b).count();
    let up = target.components().skip(shared).map(|_| "..".into());
    Ok(joined(up.chain(here.iter().skip(shared).map(|part| part.to_string_lossy())), "/"))
}

/// Puts the files, each with its path in the certificate, in the place of `target`.
pub fn write(target: &Path, files: &[(PathBuf, String)]) -> io::Result<()> {
    let target = prepare(target)?;
    let scratch = tempfile::Builder::new().prefix(".hone-").tempdir_in(target.parent().unwrap_or(&target))?;
    let [new, old] = ["new", "old"].map(|name| scratch.path().join(name));
    for (path, text) in files {
        let path = new.join(path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, text)?;
    }
    if target.exists() {
        fs::rename(&target, &old)?;
    }
    fs::rename(&new, &target).inspect_err(|_| drop(fs::rename(&old, &target)))
}
