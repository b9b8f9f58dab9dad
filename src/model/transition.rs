//! Transitions, and the messages that they read and write.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Name, Role, StateId, Term, Timing, Type, Var};
use crate::syntax::Span;
use crate::syntax::document::MOMENT;

/// A declared input or output.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub name: Name,
    pub parameters: Vec<Type>,
    /// All parameters are `Bool`, and runs show them as digits: `in(0110)`.
    pub shown_as_bits: bool,
}

/// A transition with one source and at most one input. `else`, `on: _` and `prefer` are written out.
/// Clones share their parts until one is changed, so that a long line of features holds each only once.
#[derive(Clone, Debug)]
pub struct Transition(Arc<TransitionParts>);

/// What a transition is made of.
#[derive(Clone, Debug)]
pub struct TransitionParts {
    pub name: Option<Name>,
    pub span: Span,
    pub source: StateId,
    /// `None` for an internal transition.
    pub input: Option<Input>,
    /// Over the attributes and the arguments.
    pub pre: Term,
    pub choices: Vec<Var>,
    /// The attributes that `post` primes. The others keep their values, and no term here primes them.
    pub changes: Vec<Var>,
    /// Over what `pre` sees, the choices, and the next values of `changes`.
    pub post: Term,
    /// Over what `post` sees, and evaluated only where it holds.
    pub outputs: Vec<Output>,
    /// The machine picks one whose condition holds. The conditions see what `post` sees, and are
    /// evaluated only where it holds. There is one, with `true`, unless the target was split.
    pub targets: Vec<(StateId, Term)>,
    pub timing: Timing,
}

/// What an external transition reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub message: Arc<Message>,
    pub arguments: Vec<Pattern>,
}

/// What one argument of an input must be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Any,
    Bind(Var),
    /// A constant made of literals and constructors.
    Literal(Term),
}

/// One message that a transition writes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    /// An argument `None` is any value of its type.
    Message(Arc<Message>, Vec<Option<Term>>),
    /// Any one message whose name passes the filter, declared here or not.
    Any(NameFilter),
}

/// Limits `_` by name. In a pattern, `*` stands for any text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NameFilter {
    /// The name matches one of these, unless there are none.
    pub matching: Vec<Name>,
    /// The name matches none of these.
    pub except: Vec<Name>,
}

impl Message {
    /// Whether its only argument is the moment at which a diagram's guards are read.
    pub fn carries_moment(&self) -> bool {
        matches!(self.parameters.as_slice(), [Type::Opaque(name)] if &**name == MOMENT)
    }
}

impl NameFilter {
    /// Whether a message with this name passes.
    pub fn admits(&self, name: &str) -> bool {
        let hit = |pattern: &Name| matches_pattern(pattern, name);
        (self.matching.is_empty() || self.matching.iter().any(hit)) && !self.except.iter().any(hit)
    }
}

fn matches_pattern(pattern: &str, name: &str) -> bool {
    let Some((prefix, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, suffix) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name.strip_prefix(prefix).and_then(|name| name.strip_suffix(suffix));
    inner
        .and_then(|inner| middle.split('*').try_fold(inner, |left, piece| Some(left.split_once(piece)?.1)))
        .is_some()
}

impl From<TransitionParts> for Transition {
    fn from(parts: TransitionParts) -> Transition {
        Transition(Arc::new(parts))
    }
}

impl Deref for Transition {
    type Target = TransitionParts;

    fn deref(&self) -> &TransitionParts {
        &self.0
    }
}

impl DerefMut for Transition {
    fn deref_mut(&mut self) -> &mut TransitionParts {
        Arc::make_mut(&mut self.0)
    }
}

impl Transition {
    /// A number that only its unchanged clones share, for as long as it exists.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The attributes that it reads or changes.
    pub fn attributes(&self) -> IndexSet<Var> {
        let read = self.terms().filter(|term| term.as_bool().is_none()).flat_map(Term::free_vars);
        read.filter(|var| var.role == Role::Attribute).chain(self.changes.iter().cloned()).collect()
    }

    /// How a message names it.
    pub fn described(&self) -> String {
        match &self.name {
            Some(name) => format!("`{name}` ({})", self.span),
            None => format!("the transition at {}", self.span),
        }
    }

    /// Whether it reads the message with this name.
    pub fn reads(&self, message: &str) -> bool {
        self.input.as_ref().is_some_and(|input| &*input.message.name == message)
    }

    /// The values that its argument variables take on an input with these arguments.
    pub fn bindings(&self, arguments: &[Term]) -> Vec<(Var, Term)> {
        let patterns = self.input.iter().flat_map(|input| &input.arguments);
        let bind = |(pattern, argument): (&Pattern, &Term)| match pattern {
            Pattern::Bind(var) => Some((var.clone(), argument.clone())),
            _ => None,
        };
        patterns.zip(arguments).filter_map(bind).collect()
    }

    /// Where it is enabled on an input with these arguments. An internal one takes none.
    pub fn guard(&self, arguments: &[Term]) -> Term {
        let patterns = self.input.iter().flat_map(|input| &input.arguments);
        let literals = patterns.zip(arguments).filter_map(|(pattern, argument)| match pattern {
            Pattern::Literal(value) => Some(argument.equals(value)),
            _ => None,
        });
        Term::all(literals.chain([self.pre.substitute(&self.bindings(arguments))]))
    }

    /// The same transition with `change` applied to each of its formulas and output arguments.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Transition {
        let mut mapped = TransitionParts::clone(self);
        let arguments = mapped.outputs.iter_mut().flat_map(|output| match output {
            Output::Message(_, arguments) => arguments.as_mut_slice(),
            Output::Any(_) => &mut [],
        });
        let conditions = mapped.targets.iter_mut().map(|(_, condition)| condition);
        for term in
            [&mut mapped.pre, &mut mapped.post].into_iter().chain(arguments.flatten()).chain(conditions)
        {
            *term = change(term);
        }
        mapped.timing = self.timing.map_terms(change);
        mapped.into()
    }

    /// Its formulas and output arguments.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let arguments = self.outputs.iter().flat_map(|output| match output {
            Output::Message(_, arguments) => arguments.as_slice(),
            Output::Any(_) => &[],
        });
        [&self.pre, &self.post]
            .into_iter()
            .chain(arguments.flatten())
            .chain(self.targets.iter().map(|t| &t.1))
            .chain(self.timing.terms())
    }
}
