//! Machines as state diagrams: SVG, DOT, Mermaid and PlantUML.

mod changes;
mod dot;
mod label;
mod layout;
mod numbering;
mod route;
mod scene;
mod statechart;
mod svg;
mod uml;

use self::label::Label;

pub use self::svg::{STYLE, figure};
use crate::model::{Machine, Name, Spec, Term, Transition, TransitionParts};
use crate::syntax::Diagnostic;
pub use crate::syntax::escaped as printable;

/// The languages in which a diagram can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dot,
    Mermaid,
    PlantUml,
}

/// What a feature did to a state or an arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Change {
    Kept,
    Added,
    Removed,
}

/// What a picture shows, whatever its format.
pub struct Diagram {
    title: Name,
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
    /// Lines to put under it.
    caption: Vec<String>,
    /// The inputs that the machine declares.
    inputs: Vec<Name>,
    /// The machine's `init`, which the statechart notation must account for.
    init: Term,
}

#[derive(Clone)]
struct Node {
    name: Name,
    is_transient: bool,
    change: Change,
}

/// One transition to one of its targets, or the mark of an initial state.
#[derive(Clone)]
struct Arrow {
    /// An index into `Diagram::nodes`, or `None` for the mark of an initial state.
    from: Option<usize>,
    to: usize,
    /// With this target alone.
    transition: Option<Transition>,
    label: Label,
    change: Change,
}

impl Diagram {
    /// The diagram of a spec. That of a feature also shows what the feature added and removed.
    pub fn of(spec: &Spec) -> Diagram {
        let mut diagram = Diagram::plain(&spec.machine);
        if let Some(feature) = &spec.feature {
            changes::mark(&mut diagram, spec, feature);
        }
        diagram
    }

    /// The diagram of a machine, with nothing marked.
    pub fn plain(machine: &Machine) -> Diagram {
        let machine = machine.as_written();
        let nodes = machine.states.iter().map(|state| Node {
            name: state.name.clone(),
            is_transient: state.transient,
            change: Change::Kept,
        });
        let starts = machine.initial.iter().map(|(state, condition)| Arrow {
            from: None,
            transition: None,
            to: state.index(),
            label: Label::of_start(&machine.init, condition),
            change: Change::Kept,
        });
        let transitions = machine.transitions.iter().flat_map(|transition| {
            transition.targets.iter().map(move |(target, condition)| Arrow {
                from: Some(transition.source.index()),
                transition: Some(Transition::from(TransitionParts {
                    targets: vec![(*target, condition.clone())],
                    ..TransitionParts::clone(transition)
                })),
                to: target.index(),
                label: Label::of(transition, condition).timed(&transition.timing, &machine.units),
                change: Change::Kept,
            })
        });
        Diagram {
            title: machine.name.clone(),
            nodes: nodes.collect(),
            arrows: starts.chain(transitions).collect(),
            caption: Vec::new(),
            inputs: machine.inputs.keys().cloned().collect(),
            init: machine.init.clone(),
        }
    }

    /// The text of a file in this format.
    pub fn write(&self, format: Format) -> Result<String, Diagnostic> {
        Ok(match format {
            Format::Svg => svg::file(self)?,
            Format::Dot => dot::write(self),
            Format::Mermaid => uml::mermaid(statechart::of(self).as_ref().unwrap_or(self)),
            Format::PlantUml => uml::plantuml(statechart::of(self).as_ref().unwrap_or(self)),
        })
    }

    /// The number by which the SVG knows this state.
    pub fn state_number(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| &*node.name == name)
    }
}
