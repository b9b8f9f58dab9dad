//! Whether a machine allows a given run, for some value of the functions that are not given.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::replay::{Solved, WorldSource, patiently};
use super::{Offer, Options, TracedRun, offers, traced};
use crate::answer::Inconclusive;
use crate::engine::bmc::trace::{Traced, as_terms, trace};
use crate::engine::example::{Example, describe};
use crate::interp::{Event, Followed, Interpreter, World};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::program::Program;
use crate::kernel::with_solver;
use crate::logic::{Fresh, universe};
use crate::model::{Kind, Machine, Name, Term, Type};
use crate::smt::{Effort, Sat, Solver};

/// Whether some events are allowed.
#[derive(Clone, Debug)]
pub enum Allowance {
    /// With values that permit them. The run is empty if the machine's choices are too many to list.
    Allowed {
        world: World,
        run: TracedRun,
    },
    Refused {
        at: usize,
        instead: Vec<Offer>,
    },
    /// The given values break the assumptions.
    NoSuchWorld,
    Unknown(Inconclusive),
}

/// Whether some allowed completion of `known` lets `machine` make `events`.
pub fn allows(machine: &Machine, known: &World, events: &[Event], options: &Options) -> Allowance {
    let waits = !machine.is_timed() && events.iter().any(|event| event.ticks().is_some());
    let timed = waits.then(|| Arc::new(machine.clone()).timed());
    let machine = timed.as_deref().unwrap_or(machine);
    by_interpreter(machine, known, events, options).unwrap_or_else(|| {
        let asked = with_solver(&options.budget, |session| {
            by_solver(&session.solver(&machine.context), machine, known, events)
        });
        asked
            .and_then(|found| found.ok_or_else(|| options.budget.inconclusive("the solver gave no answer")))
            .unwrap_or_else(Allowance::Unknown)
    })
}

/// A type with no given size may have just the elements that are named, or more. With more it acts as one
/// with no bound, or else the interpreter stops because it cannot list it.
fn by_interpreter(
    machine: &Machine,
    known: &World,
    events: &[Event],
    options: &Options,
) -> Option<Allowance> {
    let unbounded = in_world(machine, known, events, options);
    let is_unsized = |ty: &Type| matches!(ty, Type::Opaque(name) if !known.sizes.contains_key(name));
    if matches!(unbounded, Some(Allowance::Allowed { .. })) || !machine.context.types.values().any(is_unsized)
    {
        return unbounded;
    }
    let (mut least, named) =
        (known.clone(), elements_named(machine, &describe(&machine.context, known), events));
    for ty in machine.context.types.values() {
        if let Type::Opaque(name) = ty {
            least.sizes.entry(name.clone()).or_insert(named.get(name).copied().unwrap_or(1));
        }
    }
    match (unbounded, in_world(machine, &least, events, options)?) {
        (_, allowed @ Allowance::Allowed { .. }) => Some(allowed),
        (Some(refused @ Allowance::Refused { at, .. }), Allowance::Refused { at: same, .. })
            if at == same =>
        {
            Some(refused)
        }
        (Some(Allowance::NoSuchWorld), Allowance::NoSuchWorld) => Some(Allowance::NoSuchWorld),
        _ => None,
    }
}

fn in_world(machine: &Machine, world: &World, events: &[Event], options: &Options) -> Option<Allowance> {
    let follow = |world: &World| {
        Interpreter::new(machine, world).follow(events).map(|found| allowance(machine, world, found))
    };
    match Interpreter::new(machine, world).allows_world().map(|is_allowed| is_allowed.then(|| follow(world)))
    {
        Ok(None) => return Some(Allowance::NoSuchWorld),
        Ok(Some(Ok(found))) => return Some(found),
        // Then the question is which values the assumptions allow, and only the solver gives those.
        _ if events.is_empty() => return None,
        _ => {}
    }
    let suppose = |count: usize| Interpreter::new(machine, world).suppose(&events[..count]).ok();
    let (count, supposed) = match suppose(events.len())? {
        Ok(supposed) => (events.len(), supposed),
        Err(mut count) => {
            // The first outputs of one more transition may fit too.
            while suppose(events.len().min(count + 1))?.is_ok() {
                count += 1;
            }
            (count, suppose(count)?.ok()?)
        }
    };
    // Values that break the assumptions show nothing, since others might not.
    let keeps_assumptions = Interpreter::new(machine, &supposed).allows_world().unwrap_or_else(|_| {
        let given = given(machine, &supposed, events).0;
        let check = with_solver(&options.budget, |session| {
            matches!(session.solver(&machine.context).check(&given, Effort::Full), Sat::Yes(_))
        });
        check.unwrap_or(false)
    });
    match follow(&supposed).ok().filter(|_| keeps_assumptions)? {
        Allowance::Refused { at, .. } if at != count => None,
        found => Some(found),
    }
}

/// What is known of a world and of the elements that are named, as formulas. With it come their numbers.
fn given(machine: &Machine, known: &World, events: &[Event]) -> (Vec<Term>, BTreeMap<Name, u32>) {
    let mut given = describe(&machine.context, known);
    let named = elements_named(machine, &given, events);
    given.extend(
        named.iter().map(|(name, &count)| universe(&Type::Opaque(name.clone()), count as usize, false)),
    );
    (given, named)
}

fn allowance(machine: &Machine, world: &World, followed: Followed) -> Allowance {
    match followed {
        Followed::Allowed(run) => Allowance::Allowed { world: world.clone(), run: traced(machine, &run) },
        Followed::Refused { at, instead, .. } => Allowance::Refused { at, instead: offers(machine, instead) },
    }
}

fn by_solver(solver: &Solver, machine: &Machine, known: &World, events: &[Event]) -> Option<Allowance> {
    let (context, fresh) = (&machine.context, Fresh::default());
    let (mut given, named) = given(machine, known, events);
    if matches!(solver.check(&given, Effort::Full), Sat::No(_)) {
        return Some(Allowance::NoSuchWorld);
    }
    let (refused, condition) =
        match trace(solver, &Player::new(Program::new(machine, &fresh), &[]), &given, events) {
            Traced::Allowed(condition) => (None, condition),
            Traced::Refused { at, conditions: [before, _] } => (Some(at), before),
            Traced::Unknown => return None,
        };
    given.push(condition);
    let sizes = World { sizes: named.into_iter().chain(known.sizes.clone()).collect(), ..World::default() };
    let example = Example::find(solver, context, &given, &[], &sizes)
        .or_else(|| Example::find(solver, context, &given, &[], known));
    let mut source = example.map(|example| Solved { example, solver, context });
    let followed = source.as_mut().and_then(|source| {
        patiently(source, |world| Ok(Interpreter::new(machine, world).follow(events)?)).ok()
    });
    let world = source.as_ref().map_or(known, |source| source.world());
    match (refused, followed.map(|followed| allowance(machine, world, followed))) {
        (None, Some(allowed @ Allowance::Allowed { .. })) => Some(allowed),
        // The solver does not cut a long wait into the steps that the machine takes.
        (None, None) if machine.is_timed() => None,
        (None, None) => Some(Allowance::Allowed { world: world.clone(), run: TracedRun::default() }),
        (Some(at), Some(Allowance::Refused { instead, .. })) => Some(Allowance::Refused { at, instead }),
        (Some(at), None) => Some(Allowance::Refused { at, instead: Vec::new() }),
        _ => None,
    }
}

/// For each opaque type, the number of elements that it takes to hold those that are named.
fn elements_named(machine: &Machine, given: &[Term], events: &[Event]) -> BTreeMap<Name, u32> {
    let arguments = events.iter().flat_map(|event| match event {
        Event::In(signal) => as_terms(signal, &machine.inputs).arguments,
        Event::Out(signal) => as_terms(signal, &machine.outputs).arguments,
        _ => Vec::new(),
    });
    let mut counts = BTreeMap::new();
    for term in arguments.chain(given.iter().cloned()).flat_map(|term| term.subterms()) {
        if let (Kind::Element(index), Type::Opaque(name)) = (term.kind(), term.ty()) {
            let count = counts.entry(name.clone()).or_insert(0);
            *count = (index + 1).max(*count);
        }
    }
    counts
}
