//! Standard output, standard error and written files.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use same_file::Handle;

use super::progress;
use crate::syntax::Diagnostic;

static IS_PRINTING: AtomicBool = AtomicBool::new(false);
static IS_CLOSED: AtomicBool = AtomicBool::new(false);

/// Whether the reader of standard output was seen to have left.
pub fn is_closed() -> bool {
    IS_CLOSED.load(Ordering::Relaxed)
}

/// Whether a write to standard output is under way.
pub fn is_printing() -> bool {
    IS_PRINTING.load(Ordering::Relaxed)
}

/// Whether standard output takes colour: it is a terminal, and `NO_COLOR` is not set.
pub fn has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Writes to standard output, and says whether anyone still reads it. A closed pipe is no error.
pub fn print(text: &str) -> Result<bool, Diagnostic> {
    progress::stop();
    let choice = if has_colour() { ColorChoice::Always } else { ColorChoice::AlwaysAnsi };
    let mut stream = AutoStream::new(io::stdout().lock(), choice);
    IS_PRINTING.store(true, Ordering::Relaxed);
    let written = stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
    IS_PRINTING.store(false, Ordering::Relaxed);
    match written {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            IS_CLOSED.store(true, Ordering::Relaxed);
            Ok(false)
        }
        Err(error) => Err(Diagnostic::error(format!("cannot write to standard output: {error}"))),
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn print_aside(text: &str) {
    progress::aside(|| drop(AutoStream::auto(io::stderr().lock()).write_all(text.as_bytes())));
}

/// Shows an error or a warning on standard error.
pub fn complain(diagnostic: &Diagnostic) {
    let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    print_aside(&(diagnostic.render(colour) + "\n"));
}

/// Refuses a file to write that is read-only, or that is one of the `inputs` by any path or link.
pub fn check_output(file: Option<&Path>, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
    let Some(file) = file.filter(|path| *path != Path::new("-") && path.is_file()) else { return Ok(()) };
    let refuse = |cause: String| {
        Err(Diagnostic::error(format!("cannot write {}: {cause}", file.display()))
            .with_help("name another file"))
    };
    if fs::metadata(file).is_ok_and(|metadata| metadata.permissions().readonly()) {
        return refuse("it is read-only".into());
    }
    let open = |input: &Path| match input.to_str() {
        Some("-") => Handle::stdin().ok(),
        _ => input.is_file().then(|| Handle::from_path(input).ok())?,
    };
    let own = open(file);
    match inputs.iter().find(|input| own.is_some() && open(input) == own) {
        Some(input) => refuse(format!("that would overwrite the input {}", input.display())),
        None => Ok(()),
    }
}

/// Writes to the file if one is named, and else to standard output.
pub fn deliver(text: &str, file: Option<&Path>) -> Result<(), Diagnostic> {
    match file.filter(|path| *path != Path::new("-")) {
        Some(path) => replace(path, text)
            .map_err(|error| Diagnostic::error(format!("cannot write {}: {error}", path.display()))),
        None => print(text).map(drop),
    }
}

/// Readers see the old content or the new, and never a part.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let file = draft(&path, text)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Writes a new file, whole or not at all.
pub fn create(text: &str, path: &Path) -> Result<(), Diagnostic> {
    let created =
        draft(path, text).and_then(|file| file.persist_noclobber(path).map_err(|failure| failure.error));
    created.map(drop).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Diagnostic::error(format!("{} already exists", path.display())),
        _ => Diagnostic::error(format!("cannot write {}: {error}", path.display())),
    })
}

/// A temporary file with this text, beside `path`.
fn draft(path: &Path, text: &str) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    // Opened here, so that it gets the usual permissions and not those of a private file.
    let mut file =
        tempfile::Builder::new().prefix(".hone-").make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    Ok(file)
}
