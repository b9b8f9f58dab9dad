//! What ties results to the specs that they are about.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cli::certificate::digest;
use crate::load::Library;
use crate::model::{Spec, with_ancestors};
use crate::render::json::SourceFile;

/// Each file that the loaded specs come from.
pub fn sources(library: &Library) -> Vec<SourceFile> {
    let files = library.sources().into_iter();
    files.map(|source| SourceFile { file: source.path.clone(), sha256: digest(&source.text) }).collect()
}

/// A digest of the sources, of the documents that were taken from them, and of who descends from whom.
/// Paths take no part, so a checkout in another folder has the same one.
pub fn of(given: &[Arc<Spec>], sources: &[SourceFile]) -> String {
    let specs = with_ancestors(given);
    let numbers: FxHashMap<_, _> = specs.iter().map(|spec| Arc::as_ptr(spec)).zip(0usize..).collect();
    let numbered =
        |specs: &[Arc<Spec>]| Vec::from_iter(specs.iter().map(|spec| numbers.get(&Arc::as_ptr(spec))));
    let files: FxHashMap<&str, usize> = sources.iter().map(|source| &*source.file).zip(0..).collect();
    let documents = specs.iter().map(|spec| {
        let (name, span) = (&*spec.machine.name, &spec.machine.span);
        (name, files.get(span.file()), &span.range, numbered(&spec.refines), numbered(&spec.revises))
    });
    let texts = Vec::from_iter(sources.iter().map(|source| &source.sha256));
    digest(&serde_json::json!([texts, Vec::from_iter(documents), numbered(given)]).to_string())
}
