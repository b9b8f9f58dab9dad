//! Every schedule and budget: which strategies a question gets, in which order, and how much each may cost.
//!
//! Effort is counted in queries, configurations and Z3's units of work, so that answers repeat on any machine.
//! A strategy starts anew at each turn. Its effort grows by a factor each time, so little is done twice.

use self::Stage::{Plain, Quick, Thorough};
use self::Strategy::*;
use crate::answer::{Budget, Engine, Reason};
use crate::explicit::{Scope, is_finite, size_estimate};
use crate::kernel::opens::open_predicates;
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::kernel::{Demand, Obligation};
use crate::model::{HIDDEN, Machine, Pattern, Transition, WAIT};

/// A way to decide obligations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Compares the definitions that features give to one predicate.
    Definitions,
    /// Looks at the assumptions and `init`.
    Premises(Stage),
    /// Takes the invariants and lemmas as the inductive invariant.
    Induction,
    /// Infers an invariant that rules a fault out.
    Invariants(Stage),
    /// Looks for a ranking, and for a run that stays in a loop.
    Termination(Stage),
    /// Shows the side conditions of the steps of a feature.
    Rules(Stage),
    /// Solves the game in which the parent stays in the same state.
    Mirror(Stage),
    /// Solves the general game of a refinement.
    Simulation(Stage),
    /// Bounded model checking.
    Bmc(Bound),
    /// Looks for two runs that no one way of making the parent's choices gives.
    Fans,
    /// Solves the game in which features keep in step, with no invariant.
    Lockstep,
    /// Solves the game of a set of features, and chooses their open predicates.
    SafetyGame(Stage),
    /// Explicit-state search, up to this many configurations.
    Explicit(usize),
    /// The same where the solver may not do: it may take every fan to decide a refinement.
    ExplicitRefinement,
    /// Explicit-state search on a few values of each type. It can only refute.
    SmallWorlds,
    /// The same, from the configurations alone that give some attribute a new value.
    Novelty,
    /// The same, for a fair cycle, with values near the bounds that the guards name.
    Lassos,
}

/// How much an attempt with the solver may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The types and the assumptions alone.
    Plain,
    /// Literals, linear equations, bounds and hints, and a short run of IC3.
    Quick,
    /// Clauses, case splits and quantified candidates too, and a long run of IC3.
    Thorough,
}

/// How far bounded model checking goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Glance,
    Shallow,
    Deep,
    Deeper,
    /// Until the time is up.
    Endless,
}

/// Strategies that take their turns in a row, in one session of the solver and one share of the time.
pub type Pass = &'static [Strategy];

/// Cheap proofs. They show no model, so several questions can share a session and still answer as alone.
pub const SCREENING: Pass = &[Premises(Plain), Induction, Rules(Plain), Lockstep];
const QUICK: Pass = &[
    Lassos,
    Premises(Quick),
    Invariants(Plain),
    Termination(Plain),
    Bmc(Bound::Glance),
    Invariants(Quick),
    Termination(Quick),
    Rules(Quick),
    Mirror(Quick),
    Bmc(Bound::Shallow),
    Simulation(Quick),
    Bmc(Bound::Deep),
    SafetyGame(Quick),
];
const THOROUGH: [Pass; 6] = [
    &[Invariants(Thorough)],
    &[Termination(Thorough)],
    &[Mirror(Thorough), Simulation(Thorough)],
    &[SafetyGame(Thorough)],
    &[Bmc(Bound::Deeper)],
    &[Fans],
];
const WHOLE: Pass = &[Explicit(Scope::LIMIT)];
/// For unbounded types, in case what is reached is finite.
const HOPEFUL: Pass = &[Explicit(SHORT_LISTING)];

/// For finite types, in case few configurations can be reached or a counterexample is near.
const SHALLOW: Pass = &[Explicit(5 * SHORT_LISTING)];

/// The configurations of a listing that is not expected to come to an end.
pub const SHORT_LISTING: usize = 20_000;
/// With more values than this for each control state, the solver is likely to be quicker than a listing.
const SMALL_DATA: u64 = 20_000;
/// With at most this many arguments and choices for each transition, a short listing is soon over.
const FEW_BRANCHES: u64 = 16;
/// The solver's work for the search for a fan, and for dead transitions.
pub const WORK_FOR_FANS: u64 = 10_000_000;
pub const WORK_FOR_WARNINGS: u64 = 3_000_000;
/// The part of the time for verdicts. The rest is for warnings and repairs.
pub const TIME_FOR_VERDICTS: f64 = 0.9;
/// Lapses are looked for among at most so many features, in sets up to this size.
pub const MOST_FOR_LAPSES: usize = 12;
pub const LARGEST_SET_FOR_LAPSES: usize = 3;
/// The most questions that share a session, as starting one costs more than a cheap proof.
pub const LARGEST_BATCH: usize = 64;

/// The passes for a question about these machines, in order.
pub fn passes(machines: &[&Machine], engine: Option<Engine>, budget: &Budget) -> Vec<Pass> {
    let are_finite = machines.iter().all(|machine| is_finite(machine));
    let may_be_listed = || machines.iter().all(|machine| size_estimate(machine) <= Scope::LIMIT as u64);
    let early: &[Pass] = match engine {
        Some(Engine::Finite) => return vec![if are_finite { WHOLE } else { HOPEFUL }],
        Some(Engine::Smt) if are_finite => &[SCREENING, QUICK, &[ExplicitRefinement]],
        Some(Engine::Smt) => &[SCREENING, QUICK],
        None if machines.iter().any(|machine| counts_far(machine)) && are_finite => {
            &[SCREENING, QUICK, WHOLE]
        }
        None if !are_finite && machines.len() > 4 => &[SCREENING, QUICK],
        None if !are_finite => &[SCREENING, QUICK, HOPEFUL, &[SmallWorlds, Novelty]],
        None if machines.iter().all(|machine| has_small_data(machine)) => &[WHOLE, SCREENING, QUICK],
        None if may_be_listed() && machines.iter().all(|machine| branching(machine) <= FEW_BRANCHES) => {
            &[SHALLOW, SCREENING, QUICK, WHOLE]
        }
        None if may_be_listed() => &[SCREENING, QUICK, WHOLE],
        None => &[SCREENING, &[Novelty], QUICK, WHOLE],
    };
    let last: Option<Pass> = budget.has_deadline().then_some(&[Bmc(Bound::Endless)]);
    early.iter().copied().chain(THOROUGH).chain(last).collect()
}

/// The passes of the short search for a lapse, whose answer is only a warning.
pub fn passes_for_warning(machines: &[&Machine], engine: Option<Engine>) -> Vec<Pass> {
    let is_small = |machine: &&Machine| {
        is_finite(machine) && size_estimate(machine) <= SMALL_DATA && branching(machine) <= SMALL_DATA
    };
    // A loop is examined from every configuration, so all values of timers go together.
    let has_few_values = |machine: &&Machine| {
        let sizes = machine.attributes.iter().map(|var| var.ty.size().unwrap_or(u64::MAX));
        sizes.fold(machine.states.len() as u64, u64::saturating_mul) <= SMALL_DATA
    };
    let has_loops = machines.iter().any(|machine| has_internal_cycle(machine));
    let is_listed = engine.map_or_else(|| machines.iter().all(is_small), |engine| engine == Engine::Finite);
    if is_listed && (!has_loops || machines.iter().all(has_few_values)) {
        return vec![HOPEFUL];
    }
    // Following a loop with the solver is no short search.
    if has_loops { Vec::new() } else { vec![&[Bmc(Bound::Shallow), SafetyGame(Plain)]] }
}

/// The time for one pass, when `workers` threads serve so many `questions`. It leaves half for later passes.
pub fn share(budget: &Budget, workers: usize, questions: usize, has_more_passes: bool) -> Budget {
    let even = (workers as f64 / questions.max(1) as f64).min(1.0) / if has_more_passes { 2.0 } else { 1.0 };
    // Most questions are easy. If many wait, an even share would be too short to answer any.
    let least = budget.time_left().map_or(0.0, |left| left.as_secs_f64().recip().min(0.125));
    budget.share(even.max(least))
}

impl Strategy {
    /// Whether it takes a session of the solver.
    pub fn needs_solver(self) -> bool {
        !matches!(self, Explicit(_) | ExplicitRefinement | SmallWorlds | Novelty | Lassos)
    }
    /// Whether it has anything to say about `obligation`.
    pub fn suits(self, obligation: &Obligation) -> bool {
        let is_sampling = matches!(self, SmallWorlds | Novelty);
        match (&obligation.demand, self) {
            (Demand::SameDefinitions, _) => self == Definitions,
            (Demand::Fit, Explicit(_) | SmallWorlds) => open_predicates(&obligation.scope.context).is_empty(),
            (Demand::Fit, _) => matches!(self, Lockstep | SafetyGame(_)),
            (_, Explicit(_)) => true,
            (Demand::Progress(_), _) => matches!(self, Lassos | Termination(_)),
            (Demand::Recovery, _) => matches!(self, ExplicitRefinement | Invariants(Quick | Thorough)),
            (Demand::NoFault(Reason::Assumptions), _) => matches!(self, Premises(_)),
            (Demand::NoFault(Reason::Loop), _) => is_sampling || matches!(self, Induction | Termination(_)),
            (Demand::NoFault(_), _) => is_sampling || matches!(self, Induction | Invariants(_) | Bmc(_)),
            (Demand::Refines(_), Fans) => !obligation.is_lasting(),
            (Demand::Refines(_), _) => {
                is_sampling
                    || matches!(self, Rules(_) | Mirror(_) | Simulation(_) | Bmc(_) | ExplicitRefinement)
            }
        }
    }
}

impl Stage {
    /// The queries for one run of IC3.
    pub fn ic3_queries(self) -> usize {
        if self == Thorough { 4000 } else { 400 }
    }

    /// The levels of the attractor in a refinement, and the work for them.
    pub fn attractor_of_refinement(self) -> (usize, u64) {
        if self == Thorough { (32, 15_000_000) } else { (8, 3_000_000) }
    }

    /// The work for the attractor in the game of a set of features.
    pub fn attractor_of_conflict(self, budget: &Budget) -> u64 {
        match self {
            Thorough if budget.has_deadline() => u64::MAX,
            Thorough => 40_000_000,
            Quick => 4_000_000,
            Plain => 100_000,
        }
    }
}

impl Bound {
    /// Whether it has a fair chance to show that no counterexample has so many inputs or fewer.
    pub fn may_clear(self, inputs: usize) -> bool {
        self <= Bound::Deep || self == Bound::Deeper && inputs < Budget::default().depth
    }

    /// The most inputs, the work, and the most inputs of the runs that go round loops more often.
    pub fn limits(self) -> (usize, u64, Option<usize>) {
        match self {
            Bound::Glance => (2, 30_000, None),
            Bound::Shallow => (4, 150_000, None),
            Bound::Deep => (usize::MAX, 3_000_000, Some(2)),
            Bound::Deeper => (usize::MAX, 20_000_000, Some(6)),
            Bound::Endless => (usize::MAX, u64::MAX, Some(6)),
        }
    }
}

/// The passes that look for a run with fewer inputs, once one with waits in it is known.
pub fn passes_for_shortening(machines: &[&Machine], engine: Option<Engine>) -> Vec<Pass> {
    let is_far = machines.iter().any(|machine| counts_far(machine));
    let all = passes(machines, engine, &Budget::default()).into_iter();
    all.filter(|pass| !(THOROUGH.contains(pass) || is_far && *pass == WHOLE && engine.is_none())).collect()
}

/// Whether a timer or a monitor has so many values that the solver is likely to be quicker than a listing.
fn counts_far(machine: &Machine) -> bool {
    machine
        .attributes
        .iter()
        .any(|var| var.name.starts_with(HIDDEN) && var.ty.size().is_none_or(|size| size > 200))
}

fn has_small_data(machine: &Machine) -> bool {
    let data = size_estimate(machine) / machine.states.len().max(1) as u64;
    data.saturating_mul(branching(machine)) <= SMALL_DATA
}

/// The most values of the arguments and choices of one transition.
fn branching(machine: &Machine) -> u64 {
    let branching = |transition: &Transition| {
        let arguments = transition.input.iter().flat_map(|input| &input.arguments);
        let bound =
            arguments.filter_map(|pattern| if let Pattern::Bind(var) = pattern { Some(var) } else { None });
        bound
            .chain(&transition.choices)
            .map(|var| var.ty.size().unwrap_or(u64::MAX))
            .fold(1, u64::saturating_mul)
    };
    machine.transitions.iter().filter(|own| !own.reads(WAIT)).map(branching).max().unwrap_or(1)
}
