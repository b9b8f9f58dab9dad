//! Non-termination: lassos, which end where they start, and recurrent sets, which a loop cannot leave.

use indexmap::IndexSet;

use crate::kernel::game::arena::Player;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::segments::Segment;
use crate::kernel::semantics::state::SymbolicConfig;
use crate::kernel::semantics::system::{Invariant, location_of};
use crate::logic::{Linear, all_equal, and, apply, eq, exists, le, not, or, terms_of};
use crate::model::{Op, Term, Type};
use crate::smt::Solver;

/// Cycles are listed, the shortest first, until there are this many.
const MOST_CYCLES: usize = 48;
const LONGEST_CYCLE: usize = 24;

/// Goals that only an endless loop reaches, each with whether its sequel ends where it starts.
/// Unless `is_thorough`, only short cycles and simple traps are looked at.
pub fn endless(
    solver: &Solver,
    player: &Player,
    segments: &[Segment],
    known: &Invariant,
    is_thorough: bool,
) -> (Vec<Goal>, Vec<bool>) {
    let is_possible = |segment: &Segment| {
        !solver.rules_out(&[known.at(location_of(segment.source)), segment.end.guard.clone()])
    };
    let goal = |cycle: &Segment, condition| Goal {
        state: cycle.source,
        condition: and([cycle.end.guard.clone(), condition]),
        input: None,
        sequel: cycle.steps.clone(),
    };
    let mut cycles = Vec::new();
    let mut paths = segments.to_vec();
    for _ in 0..if is_thorough { LONGEST_CYCLE } else { 3 } {
        paths.retain(is_possible);
        paths.truncate(MOST_CYCLES);
        cycles.extend(paths.iter().filter(|path| path.end.config.state == path.source).cloned());
        if cycles.len() >= MOST_CYCLES {
            break;
        }
        paths = paths
            .iter()
            .flat_map(|path| segments.iter().filter_map(|next| path.then(next, player)))
            .collect();
    }
    let start = terms_of(&player.program.machine.attributes);
    let mut goals: Vec<_> =
        cycles.iter().map(|cycle| (goal(cycle, all_equal(&cycle.end.config.values, &start)), true)).collect();
    for head in cycles.iter().map(|cycle| cycle.source).collect::<IndexSet<_>>() {
        let own: Vec<&Segment> = cycles
            .iter()
            .filter(|cycle| cycle.source == head)
            .take(if is_thorough { 2 * segments.len() } else { segments.len() })
            .collect();
        for trap in traps(solver, player, &own, &known.at(location_of(head)), is_thorough) {
            let stays = |cycle: &&Segment| {
                goal(cycle, and([trap.clone(), player.program.at(&trap, &cycle.end.config)]))
            };
            goals.extend(own.iter().map(|cycle| (stays(cycle), false)));
        }
    }
    goals.into_iter().filter(|(goal, _)| goal.condition.as_bool() != Some(false)).unzip()
}

/// Sets of configurations from which some cycle always leads back into the set. They are closed
/// under the assumptions alone: `known` only helps to skip those that cannot be reached.
fn traps(
    solver: &Solver,
    player: &Player,
    cycles: &[&Segment],
    known: &Term,
    tries_pairs: bool,
) -> Vec<Term> {
    let at = |formula: &Term, config: &SymbolicConfig| player.program.at(formula, config);
    let returns = |set: &Term| {
        or(cycles.iter().map(|c| exists(&c.end.locals, &and([c.end.guard.clone(), at(set, &c.end.config)]))))
    };
    let goes_round = returns(&Term::bool(true));
    let mut conditions = conditions(player, cycles);
    conditions.insert(0, Term::bool(true));
    conditions.insert(1, returns(&goes_round));
    let pairs = (0..conditions.len()).flat_map(|second| (0..=second).map(move |first| (first, second)));
    let mut pairs: Vec<(usize, usize)> =
        pairs.filter(|&(first, second)| first == 0 || (tries_pairs && first != second)).collect();
    pairs.sort_by_key(|&(first, _)| first != 0);
    let mut traps: Vec<Term> = Vec::new();
    for (first, second) in pairs {
        let set = and([goes_round.clone(), conditions[first].clone(), conditions[second].clone()]);
        let is_new = || !solver.rules_out(&[known.clone(), set.clone(), not(&or(traps.iter().cloned()))]);
        if traps.len() < 6 && solver.rules_out(&[set.clone(), not(&returns(&set))]) && is_new() {
            traps.push(set);
        }
    }
    traps
}

/// Signs and remainders of what the cycles test and change.
fn conditions(player: &Player, cycles: &[&Segment]) -> Vec<Term> {
    let attributes = &player.program.machine.attributes;
    let mut conditions = IndexSet::new();
    for cycle in cycles {
        let tests = cycle
            .end
            .guard
            .subterms()
            .into_iter()
            .filter(|term| term.free_vars().iter().all(|var| attributes.contains(var)));
        for test in tests.filter(|term| *term.ty() == Type::Bool && !term.is(Op::Not) && !term.is(Op::And)) {
            let Some(gap) = Linear::of_comparison(&test).map(|gap| gap.term()) else {
                conditions.extend([not(&test), test]);
                continue;
            };
            let change = Linear::difference(&player.program.at(&gap, &cycle.end.config), &gap);
            for quantity in [&gap, &change.term()] {
                conditions.extend([le(quantity, &Term::int(0)), le(&Term::int(0), quantity)]);
            }
            if change.terms.is_empty() && change.constant.magnitude() > &1u8.into() {
                let remainder =
                    apply(Op::Mod, vec![gap, Term::int(change.constant.magnitude().clone())], &Type::Int);
                conditions.insert(not(&eq(&remainder, &Term::int(0))));
            }
        }
    }
    conditions.into_iter().filter(|condition| condition.as_bool().is_none()).take(16).collect()
}
