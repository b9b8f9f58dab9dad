//! Machines in other formats, to the same documents as YAML. Knows nothing of types.

mod chart;
pub mod dot;
pub mod kiss2;
pub mod markdown;
pub mod mermaid;
pub mod plantuml;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

pub use self::chart::{Imported, Markup, Reading, Sketch};
use crate::syntax::document::{Body, Declarations, Diagram, Document, Promises, Transition};
use crate::syntax::{Source, Span, Text, composed};

/// The name of a file without its extension, and without `.gz`.
pub fn stem(path: &Path) -> String {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let path = path.file_stem().filter(|_| is_packed).map_or(path, Path::new);
    composed(path.file_stem().unwrap_or_default().to_string_lossy().into_owned())
}

fn span(source: &Arc<Source>, range: Range<usize>) -> Span {
    Span { source: source.clone(), range }
}

/// A name that is read back as it is, whatever characters it holds.
pub fn name(name: &str, span: &Span) -> Text {
    Text::derived(format!("`{}`", name.replace('`', "``")), span.clone())
}

/// A transition that reads one message and writes at most one.
pub fn transition(span: Span, from: Text, on: Text, emit: Option<Text>, to: Text) -> Transition {
    Transition {
        timers: None,
        span,
        name: None,
        from: vec![from],
        on: vec![on],
        pre: Vec::new(),
        choose: Vec::new(),
        emit: emit.map_or_else(Vec::new, |message| vec![message]),
        post: Vec::new(),
        to: Some(to),
    }
}

/// A machine that is named by the stem of its file.
fn document(source: &Arc<Source>, declarations: Declarations, diagram: Diagram) -> Document {
    Document {
        name: name(&stem(Path::new(&source.path)), &span(source, 0..0)),
        about: None,
        refines: Vec::new(),
        revises: Vec::new(),
        declarations: Declarations {
            promises: Promises { last: diagram.drawing.is_some(), is_view: false, is_imported: true },
            ..declarations
        },
        body: Body::Machine(diagram),
    }
}
