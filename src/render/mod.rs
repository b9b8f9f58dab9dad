//! Results and machines, as text, JSON and YAML. Knows nothing of solvers.

pub mod diagram;
pub mod findings;
pub mod html;
pub mod json;
pub mod junit;
pub mod sarif;
pub mod schema;
pub mod text;
pub mod uri;
pub mod yaml;

use std::fmt::Display;

use crate::model::{Definition, Name, NameFilter, joined, quoted};
use crate::verify::gaps::Gap;

/// `name(arguments)`, or the name alone.
pub fn application(name: &str, arguments: impl IntoIterator<Item: Display>) -> String {
    let mut arguments = arguments.into_iter().peekable();
    if arguments.peek().is_none() { name.to_owned() } else { format!("{name}({})", joined(arguments, ", ")) }
}

/// `_`, with the patterns that limit it, each as `spell` writes it.
fn any_message(filter: &NameFilter, spell: fn(&str) -> String) -> String {
    let clause = |word: &str, patterns: &[Name]| match patterns {
        [] => String::new(),
        _ => format!(" {word} {}", joined(patterns.iter().map(|pattern| spell(pattern)), " | ")),
    };
    format!("_{}{}", clause("matching", &filter.matching), clause("except", &filter.except))
}

/// A definition's name and typed parameters, as a key under `define`.
fn definition_head(definition: &Definition) -> String {
    let parameters = definition.parameters.iter().map(|var| format!("{var} in {}", var.ty));
    application(&quoted(&definition.name), parameters)
}

/// The input of a gap as `on` would have it, naming the arguments that its condition reads.
fn gap_input(gap: &Gap) -> Option<String> {
    let ((message, arguments), read) = (gap.input.as_ref()?, gap.when.free_vars());
    if !arguments.iter().any(|var| read.contains(var)) {
        return Some(message.name.to_string());
    }
    let patterns = arguments.iter().map(|var| if read.contains(var) { var.to_string() } else { "_".into() });
    Some(application(&message.name, patterns))
}
