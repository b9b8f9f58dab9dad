//! What the engines answer, and how long they may take.

mod budget;
mod confirm;

pub use budget::{Budget, OUT_OF_TIME};

use crate::interp::{Event, Signal, World};

/// The answer of any engine to any question.
#[derive(Clone, Debug)]
pub enum Answer<Proof, Failure> {
    Holds(Proof),
    Fails(Failure),
    Open(Inconclusive),
}

/// Why a question is still open.
#[derive(Clone, Debug, Default)]
pub struct Inconclusive {
    /// What stood in the way.
    pub obstacle: String,
    /// No counterexample has this many inputs or fewer.
    pub depth: Option<usize>,
    /// What could not be proved.
    pub obligation: Option<String>,
    /// Configurations that a hint would have to rule out, each with a label.
    pub configurations: Vec<(String, String)>,
    /// Which hint would help.
    pub hint: Option<String>,
}

impl Inconclusive {
    /// A doubt that only names its obstacle.
    pub fn new(obstacle: impl Into<String>) -> Inconclusive {
        Inconclusive { obstacle: obstacle.into(), ..Inconclusive::default() }
    }
}

/// What every machine must satisfy, in the order in which faults are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reason {
    Assumptions,
    Undefined,
    Infeasible,
    Loop,
    Invariant,
    Requirement,
    Behaviour,
}

impl Reason {
    /// What a well-formed machine is free of.
    pub const FAULTS: [Reason; 5] =
        [Reason::Assumptions, Reason::Undefined, Reason::Infeasible, Reason::Loop, Reason::Invariant];

    /// The name that results use.
    pub fn name(self) -> &'static str {
        match self {
            Reason::Assumptions => "assumptions",
            Reason::Undefined => "undefined",
            Reason::Infeasible => "infeasible",
            Reason::Loop => "loop",
            Reason::Invariant => "invariant",
            Reason::Requirement => "requirement",
            Reason::Behaviour => "behaviour",
        }
    }
}

/// What is wrong at the end of a run of one machine.
#[derive(Clone, Debug)]
pub enum Fault {
    /// Reading `input`, or with none, a transition evaluates something undefined. A machine that
    /// can read the input there evaluates the guards of all its transitions for it.
    UndefinedIn { transition: usize, input: Option<Signal> },
    /// The claim with this index in `invariants` followed by `lemmas` is undefined.
    UndefinedClaim(usize),
    /// A transition is enabled but has no result.
    Infeasible { transition: usize, input: Option<Signal> },
    /// The acts from this index on are internal and can go on for ever. If `repeats`, they end in
    /// the configuration in which they start.
    Loop { from_act: usize, repeats: bool },
    /// The claim with this index in `invariants` followed by `lemmas` is false.
    FalseClaim(usize),
}

/// What is wrong before any run starts. Indices are into `Context::assumptions`.
#[derive(Clone, Debug)]
pub enum AssumptionFault {
    /// A smallest set of assumptions that nothing satisfies.
    Contradictory(Vec<usize>),
    /// This assumption evaluates something undefined.
    Undefined(usize, World),
    /// The definition of a settled predicate breaks these assumptions for an allowed value.
    Narrows { assumptions: Vec<usize>, world: World },
    /// An allowed value has no initial configuration.
    NoStart(World),
    /// `init`, or the condition of an initial state, evaluates something undefined.
    UndefinedStart(World),
}

/// What the runs of a well-formed machine get to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage {
    /// For each transition, whether some run takes it.
    pub taken: Vec<bool>,
    /// For each state, whether some run enters it.
    pub reached: Vec<bool>,
}

/// How the environment wins against several machines.
#[derive(Clone, Debug)]
pub struct Plays {
    pub world: World,
    /// Each ends at an input with no joint reaction. A longest one is first.
    pub runs: Vec<Vec<Event>>,
}

impl<Proof, Failure> Answer<Proof, Failure> {
    /// What it is, in a word.
    pub fn name(&self) -> &'static str {
        match self {
            Answer::Holds(_) => "proved",
            Answer::Fails(_) => "refuted",
            Answer::Open(_) => "open",
        }
    }

    /// Whether it is still to be found.
    pub fn is_open(&self) -> bool {
        matches!(self, Answer::Open(_))
    }
}

/// A failure that was confirmed, or why it could not be.
impl<Proof, Failure> From<Result<Failure, Inconclusive>> for Answer<Proof, Failure> {
    fn from(confirmed: Result<Failure, Inconclusive>) -> Self {
        confirmed.map_or_else(Answer::Open, Answer::Fails)
    }
}

/// Which engine a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Engine {
    Finite,
    Smt,
}
