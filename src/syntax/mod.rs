//! Bytes to documents, with positions. Knows nothing of types.

pub mod ast;
mod decode;
mod diagnostic;
pub mod document;
pub mod drawing;
pub mod limits;
pub mod mealy;
pub mod parse;
mod source;
mod steering;
mod suggest;
#[cfg(test)]
mod tests;
mod text;
mod yaml;

pub use decode::{composed, decode, decode_within, normalised, read_limited, read_within};
pub use diagnostic::{Diagnostic, Severity};
pub use source::{Source, Span};
pub use steering::{escaped, steers};
pub use text::{Spelling, Text};
pub use yaml::{Parsed, read_yaml, resembles_spec, write as write_yaml};
