//! What every run of a machine must do, and what its environment does not withhold.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::{Input, Kind, Name, Pattern, Role, Term, Units, Var, joined, quoted};
use crate::syntax::Span;

pub use crate::syntax::document::Modality;

/// The requirements of a machine, inherited ones first.
#[derive(Clone, Debug, Default)]
pub struct Demands {
    pub requirements: Vec<Arc<Requirement>>,
    pub fair: Vec<Input>,
    /// The inherited requirements that it or an ancestor has dropped.
    pub waived: Vec<Name>,
}

/// One entry of `requirements`.
#[derive(Clone, Debug)]
pub struct Requirement {
    pub name: Name,
    pub span: Span,
    /// It must hold for each of their values.
    pub parameters: Vec<Var>,
    /// The names in a list, which hold to its end. A `possible` needs only some of their values.
    pub names: Vec<Var>,
    pub whenever: Option<Occurrence>,
    pub modality: Modality,
    /// Several only in a list.
    pub points: Vec<Occurrence>,
    /// `until`, `since` or `unless`.
    pub bound: Option<Occurrence>,
    pub within: Option<Term>,
}

/// Alternatives.
pub type Occurrence = Vec<Point>;

/// The messages or configurations that one alternative picks out.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// Whether the message is read, and its arguments, where a literal may be any term.
    pub message: Option<(bool, Input)>,
    /// It may use `at`.
    pub condition: Term,
}

impl PartialEq for Requirement {
    fn eq(&self, other: &Requirement) -> bool {
        (&self.parameters, self.modality, &self.within) == (&other.parameters, other.modality, &other.within)
            && (&self.whenever, &self.points, &self.bound) == (&other.whenever, &other.points, &other.bound)
    }
}

impl Demands {
    /// The same with `change` applied to the terms of the requirements.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Demands {
        let requirements = self.requirements.iter().map(|own| Arc::new(own.map_terms(change))).collect();
        Demands { requirements, ..self.clone() }
    }
}

impl Requirement {
    /// The alternatives of all its occurrences.
    pub fn all_points(&self) -> impl Iterator<Item = &Point> {
        self.whenever.iter().chain(&self.points).chain(&self.bound).flatten()
    }

    /// Its conditions, the values that arguments must have, and its deadline.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        self.map_terms(&mut |term| {
            terms.push(term.clone());
            term.clone()
        });
        terms
    }

    /// The same with `change` applied to those terms.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Requirement {
        let mut mapped = self.clone();
        for point in mapped.whenever.iter_mut().chain(&mut mapped.points).chain(&mut mapped.bound).flatten() {
            for pattern in point.message.iter_mut().flat_map(|(_, own)| &mut own.arguments) {
                if let Pattern::Literal(value) = pattern {
                    *value = change(value);
                }
            }
            point.condition = change(&point.condition);
        }
        mapped.within = self.within.as_ref().map(change);
        mapped
    }

    /// Whether it mentions no state, attribute or timer.
    pub fn is_about_messages(&self) -> bool {
        self.terms().iter().flat_map(Term::subterms).all(|term| match term.kind() {
            Kind::Var(var) => var.role != Role::Attribute,
            kind => !matches!(kind, Kind::At(..)),
        })
    }

    /// Whether it asks only that some run exists.
    pub fn asks_for_a_run(&self) -> bool {
        self.modality == Modality::Possible && self.whenever.is_none()
    }

    /// What it says, in plain words.
    pub fn sentence(&self, units: &Units) -> String {
        let said = |occurrence: &Occurrence| joined(occurrence.iter().map(Point::in_words), " or ");
        let (points, bound) =
            (joined(self.points.iter().map(said), ", and later "), self.bound.as_ref().map(said));
        let bound = |word: &str| bound.as_ref().map(|own| format!(", {word} {own}")).unwrap_or_default();
        let deadline = match self.within.as_ref().map(|ticks| duration(ticks, units)) {
            Some(ticks) if ticks == "0" => "before time passes".to_owned(),
            Some(ticks) if ticks == "1" => "within 1 tick".to_owned(),
            Some(ticks) => format!("within {ticks}{}", if units.with.is_some() { "" } else { " ticks" }),
            None => "sooner or later".to_owned(),
        };
        let claim = match (self.modality, self.whenever.as_ref().map(said)) {
            (Modality::Never, None) => format!("it never happens that {points}"),
            (Modality::Never, Some(when)) => {
                format!("once {when}, it never happens that {points}{}", bound("until"))
            }
            (Modality::Earlier, when) => {
                format!(
                    "before {}, {points}{}",
                    when.unwrap_or_default(),
                    bound("and not before the last time that")
                )
            }
            (Modality::Eventually, None) => format!("{deadline} {points}{}", bound("unless")),
            (Modality::Eventually, Some(when)) => {
                format!("whenever {when}, {points} {deadline}{}", bound("unless"))
            }
            (Modality::Possible, None) => format!("in some run {points}"),
            (Modality::Possible, Some(when)) => format!("whenever {when}, it can still happen that {points}"),
        };
        if self.parameters.is_empty() {
            claim
        } else {
            format!("for each {}, {claim}", super::listed(&self.parameters))
        }
    }
}

/// A duration, with the largest unit that it is a multiple of if it is a literal and `units` are in use.
pub fn duration(ticks: &Term, units: &Units) -> String {
    let literal = ticks.as_int().filter(|&ticks| units.with.is_some() && *ticks > 0.into());
    let mut units = [("h", 3_600_000), ("min", 60_000), ("s", 1000), ("ms", 1)].into_iter();
    let with_unit = |ticks| {
        units
            .find(|own| ticks % own.1 == num_bigint::BigInt::ZERO)
            .map(|own| format!("{}{}", ticks / own.1, own.0))
    };
    literal.and_then::<String, _>(with_unit).unwrap_or_else(|| ticks.to_string())
}

impl Point {
    fn in_words(&self) -> String {
        let Point { message, condition } = self;
        match (message, condition.as_bool()) {
            (None, Some(true)) => "it is in any configuration".into(),
            (None, _) => format!("`{condition}` holds"),
            (Some((is_input, message)), is_sure) => {
                let only = if is_sure == Some(true) { String::new() } else { format!(" with `{condition}`") };
                format!("it {} `{message}`{only}", if *is_input { "reads" } else { "writes" })
            }
        }
    }
}

impl Display for Point {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some((is_input, message)) = &self.message else { return write!(f, "{}", self.condition) };
        write!(f, "{} {message}", if *is_input { "in" } else { "out" })?;
        if self.condition.as_bool() == Some(true) { Ok(()) } else { write!(f, " if {}", self.condition) }
    }
}

impl Display for Input {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let argument = |pattern: &Pattern| match pattern {
            Pattern::Any => "_".to_owned(),
            Pattern::Bind(var) => var.to_string(),
            Pattern::Literal(value) => value.to_string(),
        };
        f.write_str(&quoted(&self.message.name))?;
        if self.arguments.is_empty() {
            Ok(())
        } else {
            write!(f, "({})", joined(self.arguments.iter().map(argument), ", "))
        }
    }
}
