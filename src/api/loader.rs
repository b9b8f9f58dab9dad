//! Reading specs.

use std::fmt;
use std::mem::take;
use std::path::Path;
use std::sync::Arc;

use super::{Error, on_large_stack};
use crate::load::Library;
use crate::model;

/// Reads specs, each file once.
///
/// Features are known to have a common ancestor only if one loader read them. To see a file that has
/// changed, make a new loader.
#[derive(Default)]
pub struct Loader(pub(super) Library);

/// A machine or a feature whose names and types are in order. It is cheap to clone.
#[derive(Clone)]
pub struct Spec(pub(super) Arc<model::Spec>);

impl Loader {
    /// A loader that has read nothing yet.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Reads one spec, named as on the command line: `FILE`, or `FILE#NAME` for one document of several.
    ///
    /// # Errors
    ///
    /// If the spec or one of its ancestors cannot be read.
    pub fn spec(&mut self, spec: &str) -> Result<Spec, Error> {
        on_large_stack(|| self.0.spec(spec).map(Spec).map_err(|error| Error::of([error])))
    }

    /// Reads every spec in a file, or in a folder and those below it.
    ///
    /// # Errors
    ///
    /// If any of them cannot be read, or there is none.
    pub fn specs(&mut self, path: &str) -> Result<Vec<Spec>, Error> {
        on_large_stack(|| {
            Ok(self.0.specs(&[path.to_owned()]).map_err(Error::of)?.into_iter().map(Spec).collect())
        })
    }

    /// Takes `text` for the content of the file at `path`, which need not exist. It has no effect on a
    /// file that was already read.
    pub fn provide(&mut self, path: &str, text: &str) {
        self.0 = take(&mut self.0).with_text(Path::new(path), text.to_owned());
    }

    /// The warnings since the last call, such as a file that was skipped or an encoding that was guessed.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.0.take_notes().iter().map(ToString::to_string).collect()
    }
}

impl Spec {
    /// The name of the machine or feature.
    pub fn name(&self) -> &str {
        &self.0.machine.name
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Spec").field(&self.name()).finish()
    }
}
