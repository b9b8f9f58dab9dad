//! Machines and features as they were written: the structure is known, and names and types are not.
//!
//! Expressions stay text here, because how `a-b` parses depends on what is declared.

use std::sync::Arc;

use super::drawing::Drawing;
use super::{Span, Text};

/// The opaque type of the argument that each input of a diagram with guards carries.
pub const MOMENT: &str = "Moment";

/// One machine or feature.
#[derive(Clone, Debug)]
pub struct Document {
    pub name: Text,
    pub about: Option<String>,
    pub refines: Vec<Text>,
    pub revises: Vec<Text>,
    pub declarations: Declarations,
    pub body: Body,
}

/// A key with its value.
#[derive(Clone, Debug)]
pub struct Entry<T = Text> {
    pub key: Text,
    pub value: T,
}

/// What both machines and features may declare.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub types: Vec<Entry>,
    pub functions: Vec<Entry>,
    pub open: Vec<Entry>,
    /// Each key is a name with its parameters.
    pub define: Vec<Entry>,
    pub assume: Vec<Entry>,
    /// Each text is `A | B(Int)`.
    pub inputs: Vec<Text>,
    pub outputs: Vec<Text>,
    /// Runs show the arguments of these messages as digits. Only an importer sets it.
    pub messages_are_bits: bool,
    pub attributes: Vec<Entry>,
    pub init: Vec<Text>,
    pub transient: Vec<Text>,
    pub invariants: Vec<Entry>,
    pub lemmas: Vec<Entry>,
    pub decreases: Vec<Text>,
    pub promises: Promises,
    pub timers: Vec<Text>,
    pub requirements: Vec<Entry<Requirement>>,
    pub fair: Vec<Text>,
    pub waives: Vec<Text>,
}

/// What a requirement says of its points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Never,
    Earlier,
    Eventually,
    Possible,
}

impl Modality {
    /// All of them.
    pub const ALL: [Modality; 4] =
        [Modality::Never, Modality::Earlier, Modality::Eventually, Modality::Possible];

    /// Its key, and that of the occurrence which bounds it.
    pub fn keys(self) -> (&'static str, Option<&'static str>) {
        match self {
            Modality::Never => ("never", Some("until")),
            Modality::Earlier => ("earlier", Some("since")),
            Modality::Eventually => ("eventually", Some("unless")),
            Modality::Possible => ("possible", None),
        }
    }
}

/// The keys of a requirement.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// Those of `for`.
    pub parameters: Vec<Entry>,
    pub whenever: Option<Text>,
    pub modality: Modality,
    pub points: Vec<Text>,
    /// `until`, `since` or `unless`.
    pub bound: Option<Text>,
    pub within: Option<Text>,
}

/// How far the promises of a machine reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Promises {
    /// They hold again after a reaction that the machine leaves to another.
    pub last: bool,
    /// They are about its own messages only.
    pub is_view: bool,
    /// It was read from another format, which has no way to say any of this.
    pub is_imported: bool,
}

impl Declarations {
    /// Whether it declares nothing but inputs and outputs.
    pub fn are_only_messages(&self) -> bool {
        let Declarations {
            types,
            functions,
            open,
            define,
            assume,
            attributes,
            invariants,
            lemmas,
            init,
            transient,
            decreases,
            inputs: _,
            outputs: _,
            messages_are_bits: _,
            promises,
            timers,
            requirements,
            fair,
            waives,
        } = self;
        [types, functions, open, define, assume, attributes, invariants, lemmas]
            .iter()
            .all(|own| own.is_empty())
            && [init, transient, decreases, timers, fair, waives].iter().all(|own| own.is_empty())
            && requirements.is_empty()
            && !promises.last
            && !promises.is_view
    }
}

/// The part in which machines and features differ.
#[derive(Clone, Debug)]
pub enum Body {
    Machine(Diagram),
    Feature(Vec<Step>),
}

/// The states and transitions of a machine.
#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub states: Vec<Text>,
    pub initial: Vec<Text>,
    pub transitions: Vec<Transition>,
    pub glue: Vec<Text>,
    /// Only an importer sets it.
    pub drawing: Option<Arc<Drawing>>,
}

/// One written transition, which may stand for several.
#[derive(Clone, Debug)]
pub struct Transition {
    pub span: Span,
    pub name: Option<Text>,
    pub from: Vec<Text>,
    /// Alternatives. With none, the transition is internal.
    pub on: Vec<Text>,
    pub pre: Vec<Text>,
    pub choose: Vec<Entry>,
    pub emit: Vec<Text>,
    pub post: Vec<Text>,
    pub to: Option<Text>,
    pub timers: Option<Box<Timers>>,
}

/// The keys of a transition that have to do with time.
#[derive(Clone, Debug, Default)]
pub struct Timers {
    pub after: Option<Text>,
    pub timeout: Option<Text>,
    pub start: Vec<Entry>,
    pub stop: Vec<Text>,
}

/// One step of a feature.
#[derive(Clone, Debug)]
pub struct Step {
    /// The step's key.
    pub span: Span,
    pub action: Action,
}

/// What a step does.
#[derive(Clone, Debug)]
pub enum Action {
    AddStates(Vec<Text>),
    RemoveStates(Vec<Text>),
    SplitState(Split),
    AddTransitions(Vec<Transition>),
    RemoveTransitions(Vec<Text>),
    Restrict(Vec<Entry<Restriction>>),
    Prefer(Vec<Text>),
    RemoveInitial(Vec<Text>),
}

/// The keys of `split-state`.
#[derive(Clone, Debug)]
pub struct Split {
    pub state: Text,
    pub into: Vec<Text>,
    /// Parts with the conjuncts of their conditions. With none, every part is entered.
    pub enter: Vec<Entry<Vec<Text>>>,
    /// Transitions with the parts that they leave from.
    pub leave: Vec<Entry<Vec<Text>>>,
    pub transitions: Vec<Transition>,
}

/// What `restrict` conjoins to one transition.
#[derive(Clone, Debug)]
pub struct Restriction {
    pub pre: Vec<Text>,
    pub post: Vec<Text>,
    pub after: Option<Text>,
}
