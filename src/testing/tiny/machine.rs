//! Machines, and the cases that are made of them.

use super::{Expr, Feature, Sort, Var, all, apply, int};

/// The one input that has an argument, of type `0..1`.
pub const PUT: &str = "Put";
/// The outputs that every machine but a view declares, with the types of their arguments.
pub const OUTPUTS: [(&str, Option<Sort>); 4] =
    [("Yes", None), ("No", None), ("Val", Some(Sort::UpTo(2))), ("Tok", Some(Sort::Switch))];

/// The documents of one file.
#[derive(Clone, Debug)]
pub struct Case {
    pub machines: Vec<Machine>,
    pub features: Vec<Feature>,
}

/// A machine, as written or as a feature leaves it.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    pub name: &'static str,
    pub functions: Vec<&'static str>,
    /// Whether `Busy` is an open predicate.
    pub is_busy_open: bool,
    pub assumptions: Vec<Expr>,
    pub inputs: Vec<&'static str>,
    /// Set in a view: the outputs that it does not declare.
    pub ignored: Option<Vec<&'static str>>,
    pub attributes: Vec<Var>,
    /// Whether `count` is declared as `0..3`.
    pub counts_further: bool,
    /// The variables that are declared as `Int`.
    pub widened: Vec<Var>,
    pub states: Vec<State>,
    /// Each state that was split, with the parts that it is entered by.
    pub wholes: Vec<(String, Vec<Target>)>,
    pub initial: Vec<Target>,
    pub init: Vec<Expr>,
    pub invariants: Vec<Expr>,
    pub transitions: Vec<Transition>,
}

/// A control state.
#[derive(Clone, Debug)]
pub struct State {
    /// Its name, then those of the states that it is a part of.
    pub names: Vec<String>,
    pub is_transient: bool,
}

/// A state, with the condition on arrival that a split gave it.
pub type Target = (String, Expr);

/// A transition.
#[derive(Clone, Debug)]
pub struct Transition {
    pub name: String,
    pub from: String,
    pub on: Option<&'static str>,
    /// The literal in `on`. Without one, `Put` binds `Var::Argument`.
    pub literal: Option<i64>,
    /// `None` is `else`.
    pub pre: Option<Expr>,
    pub chooses: bool,
    pub post: Vec<Expr>,
    pub emit: Vec<Output>,
    /// The outputs that were added to a view after it was written, which its `_` does not stand for.
    pub later_outputs: Vec<&'static str>,
    pub to: Vec<Target>,
}

/// One item of `emit`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// Where a message has an argument, `None` is `_`.
    Message(&'static str, Option<Expr>),
    /// `_`, perhaps with `except`.
    Any(Option<&'static str>),
}

/// One state with no condition.
pub fn only(state: &str) -> Vec<Target> {
    vec![(state.into(), Expr::TRUE)]
}

impl State {
    /// A state that is a part of none.
    pub fn new(name: &str, is_transient: bool) -> State {
        State { names: vec![name.into()], is_transient }
    }

    /// Its own name.
    pub fn name(&self) -> &str {
        &self.names[0]
    }
}

impl Transition {
    /// A transition that is always enabled and does nothing else.
    pub fn plain(name: String, from: &str, on: Option<&'static str>, to: &str) -> Transition {
        let (post, emit, pre) = (Vec::new(), Vec::new(), Some(Expr::TRUE));
        Transition {
            name,
            from: from.into(),
            on,
            literal: None,
            pre,
            chooses: false,
            post,
            emit,
            later_outputs: Vec::new(),
            to: only(to),
        }
    }

    /// Whether `Var::Argument` is in scope.
    pub fn binds(&self) -> bool {
        self.on == Some(PUT) && self.literal.is_none()
    }

    /// Whether both have the same source and input.
    pub fn competes_with(&self, other: &Transition) -> bool {
        self.from == other.from && self.on == other.on
    }

    /// Where the input matches and `pre` holds. An `else` counts as true.
    pub fn guard(&self) -> Expr {
        let matches = self.literal.map(|literal| apply("=", [Expr::Now(Var::Argument), int(literal)]));
        all(matches.into_iter().chain(self.pre.clone()))
    }

    /// Whether `post` primes the attribute.
    pub fn changes(&self, attribute: Var) -> bool {
        self.post.iter().any(|part| part.has(&|part| *part == Expr::Next(attribute)))
    }
}

impl Machine {
    /// The machine with each `else` written out.
    pub fn resolved(&self) -> Machine {
        let mut machine = self.clone();
        for transition in machine.transitions.iter_mut().filter(|transition| transition.pre.is_none()) {
            let others = self.transitions.iter().filter(|t| t.pre.is_some() && t.competes_with(transition));
            transition.pre = Some(all(others.map(|other| other.guard().negated())));
        }
        machine
    }

    /// The type that it gives a variable.
    pub fn sort(&self, var: Var) -> Sort {
        if var == Var::Count && self.counts_further { Sort::UpTo(3) } else { var.sort() }
    }

    /// Whether it judges this output. `Other` stands for all that no machine declares.
    pub fn sees(&self, output: &str) -> bool {
        self.ignored.as_ref().is_none_or(|ignored| output != "Other" && !ignored.contains(&output))
    }

    /// A transition name that is not yet in use.
    pub fn new_name(&self) -> String {
        let mut names = (self.transitions.len()..).map(|number| format!("{}{number}", &self.name[..1]));
        names.find(|name| self.transitions.iter().all(|known| known.name != *name)).unwrap()
    }
}

impl Case {
    /// The machine of each document, in the order of the file.
    pub fn flat(&self) -> Vec<Machine> {
        let mut machines: Vec<Machine> = self.machines.iter().map(Machine::resolved).collect();
        self.features.iter().for_each(|feature| machines.push(feature.applied(&machines[feature.parent])));
        machines
    }
}
