//! Warnings about proofs that say less than they seem to.

use std::fmt::Display;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::answer::Reason;
use crate::interp::{Event, World};
use crate::model::{Entering, Machine, Name, Spec, StateId, listed};
use crate::syntax::Span;
use crate::verify::{Allowance, Options, Outcome, Refutation, Verdict, Warning, allows};

/// Warnings for the transitions that are never taken, and the states that are never entered.
pub fn unused_parts(machine: &Machine, dead: &[usize], unreached: &[StateId]) -> Vec<Warning> {
    // One transition of a spec is several here when it has several sources or inputs.
    let mut written: IndexMap<_, (Vec<usize>, usize)> = IndexMap::new();
    let dead: FxHashSet<usize> = dead.iter().copied().collect();
    for (index, transition) in machine
        .transitions
        .iter()
        .enumerate()
        .filter(|(_, own)| !dead.is_empty() && own.timing.entering != Entering::Clock)
    {
        let (never, count) = written.entry(&transition.span).or_default();
        never.extend(dead.get(&index));
        *count += 1;
    }
    let wholly_dead = written
        .values()
        .filter(|(never, count)| never.len() == *count)
        .map(|(never, _)| &machine.transitions[never[0]]);
    let unreached: Vec<_> = unreached
        .iter()
        .map(|&state| machine.state(state))
        .filter(|own| !own.is_made_up())
        .map(|own| &own.name)
        .collect();
    wholly_dead
        .map(|transition| dead_transition(transition.name.as_ref(), &transition.span))
        .chain(unreached_states(&unreached, &machine.span))
        .collect()
}

/// The warning for a transition that is never taken.
pub fn dead_transition(name: Option<&Name>, span: &Span) -> Warning {
    let name = name.map_or("this transition".into(), |name| format!("`{name}`"));
    Warning::new("dead", format!("{name} can never be taken, so the proof says nothing about it"), span)
}

/// The warning for the states that are never entered, if there are any.
pub fn unreached_states(names: &[impl Display], span: &Span) -> Option<Warning> {
    let noun = if names.len() == 1 { "state" } else { "states" };
    let message = format!("the {noun} {} can never be entered", listed(names));
    (!names.is_empty()).then(|| Warning::new("unreachable", message, span))
}

/// A warning if `parent` can be unspecified before it has promised anything.
pub fn empty_parent(parent: &Machine, options: &Options) -> Option<Warning> {
    let is_initial = |state| parent.initial.iter().any(|(initial, _)| *initial == state);
    let starts_running = parent
        .transitions
        .iter()
        .any(|transition| transition.input.is_none() && is_initial(transition.source));
    let may_be = parent
        .state_ids()
        .any(|state| parent.state(state).transient && (starts_running || is_initial(state)));
    let is_empty = may_be
        && matches!(
            allows(parent, &World::default(), &[Event::Unspecified], options),
            Allowance::Allowed { .. }
        );
    let message =
        format!("`{}` can be unspecified from the start, and then anything refines it", parent.name);
    is_empty.then(|| Warning::new("empty-parent", message, &parent.span))
}

/// Warns if the verdict on a parent shows that it is not well formed.
pub fn faulty_parent(outcome: &mut Outcome, parent: &Machine, verdict: &Verdict, options: &Options) {
    match verdict {
        Verdict::Refuted(fault) if fault.reason < Reason::Requirement => {
            let (name, reason) = (&parent.name, fault.reason.name());
            let message = format!(
                "`{name}` has a fault of its own ({reason}), so refining it says little: {}",
                fault.message
            );
            outcome.warnings.push(Warning::new(
                "faulty-parent",
                message,
                fault.span.as_ref().unwrap_or(&parent.span),
            ));
        }
        Verdict::Unknown(_) if options.budget.is_spent() => outcome.cut_short(),
        _ => {}
    }
}

/// The one kind of warning that depends on which other specs are checked.
pub const UNUSED_ASSUMPTION: &str = "unused-assumption";

/// Warns of each assumption that neither its own spec's proof nor a checked descendant's uses.
pub fn unused_assumptions(specs: &[Arc<Spec>], outcomes: &mut [Outcome]) {
    let mut is_needed: FxHashMap<&Span, bool> = FxHashMap::default();
    for (spec, outcome) in specs.iter().zip(&*outcomes) {
        let may_use = |name: &Name| {
            if let Verdict::Proved(proof) = &outcome.verdict { proof.assumes.contains(name) } else { true }
        };
        for assumption in &spec.machine.context.assumptions {
            *is_needed.entry(&assumption.span).or_default() |= may_use(&assumption.name);
        }
    }
    for (spec, outcome) in specs.iter().zip(outcomes) {
        let inherited = || spec.parents().flat_map(|parent| &parent.machine.context.assumptions);
        for assumption in spec
            .machine
            .context
            .assumptions
            .iter()
            .filter(|own| !own.is_implied && !inherited().any(|other| other.name == own.name))
        {
            if is_needed.get(&assumption.span) == Some(&false) {
                let message = format!("none of these proofs uses the assumption `{}`", assumption.name);
                outcome.warnings.push(Warning::new(UNUSED_ASSUMPTION, message, &assumption.span));
            }
        }
    }
}

/// The warning for a parent under `revises` that is not shown to be refined.
pub fn revised(Machine { name, span, .. }: &Machine, lost: Option<&Refutation>) -> Warning {
    let message = match lost {
        Some(lost) => format!("`{name}` loses a guarantee: {}", lost.message),
        None => format!("`{name}` may lose a guarantee, though no run shows it"),
    };
    Warning {
        counterexample: lost.and_then(|lost| lost.counterexample.clone()),
        ..Warning::new("revised", message, span)
    }
}
