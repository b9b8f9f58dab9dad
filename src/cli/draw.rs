//! `hone draw`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::trace::read_trace;
use super::{Status, console};
use crate::model::Spec;
use crate::render::diagram::{Diagram, Format};
use crate::render::text::guards::Guards;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options};

#[derive(Args)]
pub struct Draw {
    /// The machine or feature to draw
    pub spec: String,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format. The default is that of the file's extension, or else SVG
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Number the steps of a counterexample, a --json output or a log on the diagram
    #[arg(long, value_name = "FILE")]
    trace: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Svg,
    Dot,
    Mermaid,
    Plantuml,
}

/// Carries out `hone draw` on a spec that comes from the files `inputs`.
pub fn execute(
    spec: &Spec,
    mut inputs: Vec<PathBuf>,
    arguments: &Draw,
    options: &Options,
) -> Result<Status, Diagnostic> {
    inputs.extend(arguments.trace.iter().map(PathBuf::from));
    console::check_output(arguments.output.as_deref(), &inputs)?;
    let format = match arguments.format {
        Some(FormatName::Svg) => Format::Svg,
        Some(FormatName::Dot) => Format::Dot,
        Some(FormatName::Mermaid) => Format::Mermaid,
        Some(FormatName::Plantuml) => Format::PlantUml,
        None => arguments.output.as_deref().map_or(Ok(Format::Svg), format_of)?,
    };
    let mut diagram = Diagram::of(spec);
    let status = match &arguments.trace {
        Some(path) => number(&mut diagram, spec, path, options)?,
        None => Status::Holds,
    };
    console::deliver(&diagram.write(format)?, arguments.output.as_deref())?;
    Ok(status)
}

fn format_of(file: &Path) -> Result<Format, Diagnostic> {
    match file.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        None | Some("svg") => Ok(Format::Svg),
        Some("dot" | "gv") => Ok(Format::Dot),
        Some("mmd" | "mermaid") => Ok(Format::Mermaid),
        Some("puml" | "plantuml") => Ok(Format::PlantUml),
        Some(other) => {
            Err(Diagnostic::error(format!("cannot tell the format from the extension `.{other}`"))
                .with_help("use .svg, .dot, .mmd or .puml, or give `--format`"))
        }
    }
}

/// Numbers as much of each run as the machine allows.
fn number(diagram: &mut Diagram, spec: &Spec, path: &str, options: &Options) -> Result<Status, Diagnostic> {
    let (machine, trace) = (&spec.machine, read_trace(path, &spec.machine)?);
    let (mut runs, mut status) = (Vec::new(), Status::Holds);
    for (logged, events) in trace.runs.iter().zip(trace.events()) {
        let retraced =
            verify::retrace(machine, &[], &trace.world, &events, options).unwrap_or_else(|doubt| {
                let message = format!("a run of {path} is not drawn on {}: {}", machine.name, doubt.obstacle);
                console::complain(&Diagnostic::warning(message));
                status = Status::worst([status, Status::Unknown]);
                verify::Retraced::default()
            });
        if let Some(refused) = retraced.refusal.as_ref().and_then(|refusal| logged.get(refusal.at)) {
            let message =
                format!("{} does not allow `{}`, so the numbers stop there", machine.name, refused.text);
            console::complain(&Diagnostic { span: refused.span.clone(), ..Diagnostic::warning(message) });
            status = Status::Fails;
        }
        runs.push(retraced);
    }
    let world = runs.first().map_or(&trace.world, |first| &first.world);
    let guards = Guards::of(world);
    diagram.number(&runs, &|text| trace.elements.named(&guards.respell(text)));
    Ok(status)
}
