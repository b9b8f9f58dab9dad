//! YAML files to documents, and text as YAML.

mod explain;
mod node;
mod reader;
mod tree;
pub mod write;

use std::sync::Arc;

use super::document::Document;
use super::{Diagnostic, Source};

/// One document of a file. Its name may be known although the rest is faulty.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The value of `machine` or `feature`.
    pub name: Option<String>,
    /// The document, or its first fault.
    pub document: Result<Document, Diagnostic>,
}

/// The documents of a YAML file, leaving out those that are empty or hold only `x-` keys.
pub fn read_yaml(source: &Arc<Source>) -> Result<Vec<Parsed>, Diagnostic> {
    let tree = tree::Tree::parse(source)?;
    let roots = tree.roots.iter().map(|&id| node::Node::new(&tree, id));
    let documents = roots.filter(|root| !reader::is_blank(*root));
    Ok(documents.map(|root| Parsed { name: reader::name(root), document: reader::document(root) }).collect())
}

/// Whether the file was meant as a spec, valid or not. Other YAML, such as a CI script, was not.
pub fn resembles_spec(source: &Arc<Source>) -> bool {
    // Parsing a long file once more would double the time that it takes to refuse it.
    match (source.text.len() < 1 << 20).then(|| tree::Tree::parse(source)) {
        Some(Ok(tree)) => tree.roots.iter().any(|&id| has_spec_keys(node::Node::new(&tree, id).outline())),
        _ => has_spec_keys(source.text.lines().filter_map(|line| {
            let (key, value) = line.split_once(':')?;
            Some((key.trim_matches(['{', '"', '\'', '\t']), !value.trim().is_empty()))
        })),
    }
}

/// Judges by the top-level keys, each with whether its value is a text.
fn has_spec_keys<'a>(keys: impl IntoIterator<Item = (&'a str, bool)>) -> bool {
    let mut diagram_keys = 0;
    for (key, has_text) in keys {
        match key.to_lowercase().as_str() {
            "machine" | "feature" if has_text => return true,
            "refines" => return true,
            "states" | "initial" | "transitions" => diagram_keys += 1,
            _ => {}
        }
    }
    diagram_keys >= 2
}
