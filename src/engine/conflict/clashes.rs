//! The transitions that clash, and the conditions under which they do.

use indexmap::{IndexMap, IndexSet};

use super::ConflictGame;
use super::synthesis::instances::no_choice;
use crate::engine::game::attractor::{ANY_REPLY, Attractor};
use crate::engine::game::plays::equalities;
use crate::engine::invariant::{Inference, Reach};
use crate::engine::projection::{Cube, needed, project, some_cubes, union};
use crate::engine::schedule::Stage;
use crate::kernel::game::joint::Extent;
use crate::kernel::game::{DeadEnd, Game, Move};
use crate::kernel::opens::{applications, exposed, has_opens};
use crate::kernel::semantics::state::{Pending, SymbolicEvent};
use crate::kernel::semantics::system::START;
use crate::logic::{and, eq, exists, not, readable, substitute, total};
use crate::model::{Kind, Name, Pattern, Role, Term, Var, joined, quoted};
use crate::smt::{Effort, Sat};

/// A condition is cut down to this many alternatives, so that it can be read.
const MOST_ALTERNATIVES: usize = 3;
/// Alternatives after the first are left out past this many literals.
const MOST_LITERALS: usize = 8;
/// The most tuples of transitions that are looked into.
const MOST_CLASHES: usize = 40;

/// Transitions that no one reaction satisfies.
#[derive(Clone, Debug)]
pub struct Clash {
    /// For each machine that is specified: its index, its last transition, and the event that it demands.
    pub demands: Vec<(usize, Option<usize>, String)>,
    /// Over the input's arguments, the attributes and the functions. Where it holds, they clash.
    pub when: Term,
    /// The same as a union of cubes.
    pub cubes: Vec<Cube>,
}

/// A machine, and the last transition that it took.
pub type Demand = (usize, Option<usize>);

/// A location, a move from it, and where a reaction to that breaks off.
type End<'g> = (usize, &'g Move, &'g DeadEnd);

/// The dead ends from the locations that pass `is_reached`, by the transitions that part there.
fn dead_ends(game: &Game, is_reached: impl Fn(usize) -> bool) -> IndexMap<Vec<Demand>, Vec<End<'_>>> {
    let mut by_transitions: IndexMap<Vec<Demand>, Vec<End>> = IndexMap::new();
    let mut moves: Vec<(usize, &Move)> = game.moves().filter(|(source, _)| is_reached(*source)).collect();
    // A clash within a loop is told in terms of the loop's variables, so the others go first.
    moves.sort_by_key(|(source, _)| !game.locations[*source].rests() && *source != START);
    for (source, made) in moves {
        for end in &made.dead_ends {
            let demands = end.demands.iter().map(|demand| (demand.0, demand.1)).collect();
            by_transitions.entry(demands).or_default().push((source, made, end));
        }
    }
    by_transitions
}

impl ConflictGame<'_> {
    /// One clash for each tuple of transitions that no invariant rules out. With `is_forced`, those
    /// that no value of the open predicates avoids go first.
    pub(super) fn clashes(&self, game: &Game, levels: &Attractor, is_forced: bool) -> Vec<Clash> {
        let by_transitions = dead_ends(game, |source| levels.bounds.at(source).as_bool() != Some(false));
        let mut plays =
            Inference::new(self.solver, game.played(ANY_REPLY, &|_| Term::bool(true)).0, Vec::new());
        plays.known = levels.bounds.clone();
        let namesakes = game.namesakes();
        let mut clashes: Vec<(bool, Clash)> = Vec::new();
        for ends in by_transitions.values().take(4 * MOST_CLASHES) {
            let mut is_real = |(source, made, end): &End| {
                let goal = (
                    *source,
                    and([
                        end.guard.clone(),
                        game.is_unanswered(made, &|target| not(&levels.lost[0][target])),
                    ]),
                );
                let is_possible = !self.solver.rules_out(&[levels.bounds.at(*source), goal.1.clone()]);
                (is_possible
                    && (game.locations[*source].vars.is_empty()
                        || plays.exclude(std::slice::from_ref(&goal), Stage::Quick) != Reach::Never))
                    .then_some(goal.1)
            };
            let real = ends.iter().find_map(|end| Some((end, is_real(end)?)));
            let Some((&end @ (source, ..), condition)) = real else { continue };
            let differ = (source, not(&equalities(&namesakes[source])));
            let are_equal = plays.exclude(std::slice::from_ref(&differ), Stage::Quick) == Reach::Never;
            let known = and([levels.bounds.at(source)].into_iter().chain(are_equal.then(|| not(&differ.1))));
            clashes.extend(self.worded(game, end, &condition, known, is_forced));
        }
        clashes.sort_by_key(|(is_forced, _)| !is_forced);
        clashes.into_iter().map(|(_, clash)| clash).take(MOST_CLASHES).collect()
    }

    /// The clashes of those tuples of transitions that are known to clash. That takes no invariant.
    pub fn known_clashes(&self, known: &[Vec<Demand>]) -> Vec<Option<Clash>> {
        let Ok(game) = self.game(Extent::Contested) else { return vec![None; known.len()] };
        let by_transitions = dead_ends(&game, |_| true);
        let namesakes = game.namesakes();
        let clash = |&end @ (source, made, dead): &End, are_equal: bool| {
            let condition = and([dead.guard.clone(), game.is_unanswered(made, &|_| Term::bool(true))]);
            let known = if are_equal { equalities(&namesakes[source]) } else { Term::bool(true) };
            Some(self.worded(&game, end, &condition, known, false)?.1)
        };
        // It is shortest where the attributes of one name are equal, as they mostly are.
        let of = |tuple| {
            let ends = by_transitions.get(tuple)?;
            [true, false].into_iter().find_map(|are_equal| ends.iter().find_map(|end| clash(end, are_equal)))
        };
        known.iter().map(of).collect()
    }

    /// The clash at a dead end, and whether no open predicate has a part in it. `known` holds there.
    fn worded(
        &self,
        game: &Game,
        (source, made, end): End,
        condition: &Term,
        known: Term,
        is_forced: bool,
    ) -> Option<(bool, Clash)> {
        let (cubes, is_unavoidable) =
            self.cubes(&end.locals, condition, std::slice::from_ref(&known), is_forced);
        (!cubes.is_empty()).then_some(())?;
        let names = self.names(game, source, made, end, &known);
        let named = |term: &Term| substitute(term, &names);
        let cubes: Vec<Cube> = cubes.iter().map(|cube| cube.iter().map(named).collect()).collect();
        let demand = |(index, transition, output): &(usize, Option<usize>, Option<Pending>)| {
            (*index, *transition, demanded(output.as_ref(), &named))
        };
        let when = readable(&total(&factored(&cubes)));
        Some((is_unavoidable, Clash { demands: end.demands.iter().map(demand).collect(), when, cubes }))
    }

    /// Where `cube` holds whatever the open predicates are.
    fn forced(&self, cube: &Term, care: &[Term]) -> Option<Cube> {
        let applications = applications(&exposed(cube));
        let points: IndexSet<Term> = applications.iter().flat_map(|term| term.args().to_vec()).collect();
        (points.len() <= 1).then_some(())?;
        let mut others = Vec::new();
        let forced = no_choice(
            &and([self.about_opens(), not(cube)]),
            &points.into_iter().collect::<Vec<_>>(),
            self.fresh(),
            &mut others,
        );
        let known = cube.free_vars();
        // What the assumptions say of all values, they say of those at hand.
        let at_hand = |var: &Var| Some((var.clone(), known.iter().find(|other| other.ty == var.ty)?.term()));
        let forced = substitute(&forced, &others.iter().filter_map(at_hand).collect::<Vec<_>>());
        let is_plain = |cube: &Cube| {
            !cube.iter().flat_map(Term::subterms).any(|term| matches!(term.kind(), Kind::Exists(_)))
        };
        some_cubes(self.solver, &[], &forced, care, 1).0.pop().filter(is_plain)
    }

    /// Some short cubes that imply `condition`, and whether they are free of open predicates.
    fn cubes(&self, hidden: &[Var], condition: &Term, care: &[Term], is_forced: bool) -> (Vec<Cube>, bool) {
        // A clash that needs no predicate to be true is the likeliest to be unavoidable.
        let all_false = and(applications(&exposed(condition))
            .iter()
            .filter(|term| term.free_vars().is_subset(&condition.free_vars()))
            .map(not));
        let is_lean = has_opens(condition)
            && !self.solver.rules_out(&[care, &[condition.clone(), all_false.clone()]].concat());
        let lean = if is_lean { and([condition.clone(), all_false]) } else { condition.clone() };
        let shortened = |cube: Cube| {
            let (open, plain): (Cube, Cube) = cube.into_iter().partition(has_opens);
            let cube = needed(
                self.solver,
                &[care, &[not(&exists(hidden, condition))]].concat(),
                [plain, open].concat(),
            );
            let whole = and(cube.iter().cloned());
            (is_forced && has_opens(&whole)).then(|| self.forced(&whole, care)).flatten().unwrap_or(cube)
        };
        let mut cubes: Vec<Cube> = Vec::new();
        while cubes.len() < MOST_ALTERNATIVES {
            let Sat::Yes(model) =
                self.solver.check(&[care, &[lean.clone(), not(&union(&cubes))]].concat(), Effort::Light)
            else {
                break;
            };
            let cube = shortened(project(&model, condition, hidden));
            if cubes.contains(&cube) {
                break;
            }
            cubes.push(cube);
        }
        let is_plain = |cube: &Cube| !cube.iter().any(has_opens);
        let is_unavoidable = cubes.iter().any(is_plain);
        cubes.retain(|cube| is_plain(cube) || !is_unavoidable);
        cubes.sort_by_key(Vec::len);
        let mut length = 0;
        cubes.retain(|cube| {
            length += cube.len();
            length == cube.len() || length <= MOST_LITERALS
        });
        (cubes, is_unavoidable)
    }

    /// The names that the user knows for the input's arguments and the attributes.
    fn names(
        &self,
        game: &Game,
        source: usize,
        made: &Move,
        end: &DeadEnd,
        known: &Term,
    ) -> Vec<(Var, Term)> {
        let vars = &game.locations[source].vars;
        let mut names = Vec::new();
        for var in vars.iter().filter(|var| var.role == Role::Attribute) {
            let is_same = |other: &Var| {
                other.ty == var.ty
                    && self.solver.rules_out(&[known.clone(), not(&eq(&other.term(), &var.term()))])
            };
            let is_plain = vars.iter().filter(|other| other.name == var.name && *other != var).all(is_same);
            let owner = &self.players[var.copy as usize].program.machine.name;
            let name: Name = if is_plain { var.name.clone() } else { format!("{owner}.{}", var.name).into() };
            names.push((var.clone(), Var::new(name, Role::Attribute, var.ty.clone()).term()));
        }
        let Some(SymbolicEvent::In(signal)) = made.events.first() else { return names };
        let machines = end.demands.iter().map(|(index, ..)| self.players[*index].program.machine);
        let inputs: Vec<_> = machines
            .flat_map(|machine| &machine.transitions)
            .filter(|t| t.reads(&signal.message.name))
            .flat_map(|t| &t.input)
            .collect();
        for (position, var) in made.locals.iter().enumerate() {
            let bound = inputs.iter().filter_map(|input| {
                if let Some(Pattern::Bind(bound)) = input.arguments.get(position) {
                    Some(bound.name.clone())
                } else {
                    None
                }
            });
            let is_free = |name: &Name| {
                names
                    .iter()
                    .all(|(_, other): &(Var, Term)| other.as_var().is_none_or(|other| other.name != *name))
            };
            let name =
                bound.into_iter().find(is_free).unwrap_or_else(|| format!("argument{}", position + 1).into());
            names.push((var.clone(), Var::new(name, Role::Argument, var.ty.clone()).term()));
        }
        names
    }
}

/// The union of the cubes, with what all of them say written once.
fn factored(cubes: &[Cube]) -> Term {
    let is_common = |literal: &&Term| cubes.iter().all(|cube| cube.contains(literal));
    let own = |cube: &Cube| cube.iter().filter(|literal| !is_common(literal)).cloned().collect();
    let common = cubes.iter().take(1).flatten().filter(is_common).cloned();
    and(common.chain([union(&cubes.iter().map(own).collect::<Vec<_>>())]))
}

/// Whether it holds an argument of an output that is still to be written, for which a spec has no name.
fn is_held(var: &Var) -> bool {
    var.role == Role::Argument && var.copy > 0
}

/// An output as a report shows it, with `_` for what the machine chooses.
fn demanded(output: Option<&Pending>, named: &impl Fn(&Term) -> Term) -> String {
    let shown = |argument: &Term| {
        let argument = named(argument);
        if argument.free_vars().iter().any(|var| var.role == Role::Fresh || is_held(var)) {
            "_".into()
        } else {
            readable(&argument).to_string()
        }
    };
    match output {
        None => "rest".into(),
        Some(Pending::Any(_)) => "out _".into(),
        Some(Pending::Message(signal)) if signal.arguments.is_empty() => {
            format!("out {}", signal.message.name)
        }
        Some(Pending::Message(signal)) => {
            format!(
                "out {}({})",
                quoted(&signal.message.name),
                joined(signal.arguments.iter().map(shown), ", ")
            )
        }
    }
}
