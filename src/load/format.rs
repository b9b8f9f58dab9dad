//! Picks the format of a file, and turns its text into documents. A new format is added here.

use std::path::Path;
use std::sync::Arc;

use crate::import::plantuml::Includes;
use crate::import::{Imported, Reading, Sketch, dot, kiss2, markdown, mermaid, plantuml};
use crate::syntax::{Diagnostic, Parsed, Source, read_yaml, resembles_spec};

/// A notation that machines are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Yaml,
    Dot,
    Kiss2,
    Mermaid,
    Markdown,
    PlantUml,
}

/// The documents of a file. Those that were imported have no names yet.
pub struct Contents {
    pub documents: Vec<Parsed>,
    /// The warnings about each, if they are kept apart.
    pub notes: Vec<Vec<Diagnostic>>,
    /// Each as it was written, if they are diagrams.
    pub sketches: Vec<Option<Arc<Sketch>>>,
}

impl Format {
    /// The format that the name of a file shows, in any case and with or without `.gz`.
    pub fn from_extension(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "yaml" | "yml" => Some(Format::Yaml),
            "dot" | "gv" => Some(Format::Dot),
            "kiss" | "kiss2" => Some(Format::Kiss2),
            "mmd" | "mermaid" => Some(Format::Mermaid),
            "md" | "markdown" | "mdx" => Some(Format::Markdown),
            "puml" | "plantuml" | "pu" => Some(Format::PlantUml),
            _ => None,
        }
    }

    /// The format of a file: by its name, or else by its content.
    pub fn of(source: &Arc<Source>) -> Format {
        Format::from_extension(Path::new(&source.path))
            .or_else(|| dot::resembles(&source.text).then_some(Format::Dot))
            .or_else(|| kiss2::resembles(&source.text).then_some(Format::Kiss2))
            .or_else(|| mermaid::resembles(source).then_some(Format::Mermaid))
            .or_else(|| resembles_spec(source).then_some(Format::Yaml))
            .or_else(|| markdown::resembles(&source.text).then_some(Format::Markdown))
            .or_else(|| plantuml::resembles(&source.text).then_some(Format::PlantUml))
            .unwrap_or(Format::Yaml)
    }

    /// The documents of a file in this format. Warnings about the whole file are added to `notes`.
    pub fn read(
        self,
        source: &Arc<Source>,
        includes: Includes,
        reading: Reading,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Contents, Diagnostic> {
        let imported = match self {
            Format::Yaml => {
                return Ok(Contents {
                    documents: read_yaml(source)?,
                    notes: Vec::new(),
                    sketches: Vec::new(),
                });
            }
            Format::Dot => vec![dot::read(source, reading, notes)?],
            Format::Kiss2 => vec![kiss2::read(source, notes)?.into()],
            Format::Mermaid => mermaid::read(source, reading)?,
            Format::Markdown => markdown::read(source, includes, reading),
            Format::PlantUml => plantuml::read(source, includes, reading),
        };
        let split = |Imported { document, notes, sketch }| (Parsed { name: None, document }, notes, sketch);
        let (documents, notes, sketches) = imported.into_iter().map(split).collect();
        Ok(Contents { documents, notes, sketches })
    }

    /// Whether a file in this format was meant as a spec, valid or not. `contents` is what was read.
    pub fn is_meant_as_spec(self, source: &Arc<Source>, contents: Option<&Contents>) -> bool {
        let documents = contents.map_or(&[][..], |contents| &contents.documents);
        match self {
            Format::Yaml => documents.iter().any(|parsed| parsed.name.is_some()) || resembles_spec(source),
            Format::Dot => {
                contents.is_some_and(|contents| matches!(contents.sketches[..], [None]))
                    || dot::resembles_machine(&source.text)
            }
            Format::Kiss2 => true,
            Format::Mermaid | Format::Markdown => !documents.is_empty(),
            Format::PlantUml => plantuml::resembles_machine(source),
        }
    }

    /// What a file in this format lacks, if it holds no spec.
    pub fn lack(self) -> &'static str {
        match self {
            Format::Yaml | Format::Dot | Format::Kiss2 => "no machine or feature",
            Format::Mermaid | Format::PlantUml => "no state diagram",
            Format::Markdown => "no `mermaid` or `plantuml` block with a state diagram",
        }
    }
}
