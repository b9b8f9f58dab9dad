//! The conditions that rest on a winning region: refinement, and compatibility.

use std::sync::Arc;

use super::Conditions;
use crate::answer::{Budget, Inconclusive, Reason};
use crate::explicit::Scope;
use crate::kernel::game::arena::{Arena, Player};
use crate::kernel::game::joint::{self, Extent};
use crate::kernel::game::{Game, Location, Move, simulation};
use crate::kernel::opens::Assignment;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::state::SymbolicEvent;
use crate::kernel::semantics::system::{Invariant, Table};
use crate::kernel::witness::{Formula, Reader};
use crate::kernel::{Demand, Obligation, Rejection, with_solver};
use crate::logic::Fresh;
use crate::model::{Role, Term, joined};
use crate::smt::Solver;

impl Conditions {
    /// That the parent wins within `region`. Gives the game.
    pub(super) fn simulation<F: Formula>(
        &mut self,
        obligation: &Obligation,
        is_mirror: bool,
        region: &Table<F>,
        budget: &Budget,
    ) -> Result<Game, Rejection> {
        let game = built(obligation, region, budget, |solver, players, alphabet, arena| {
            simulation::game(solver, [players[0], players[1]], alphabet, is_mirror, arena)
        })?;
        self.begin("refinement", &obligation.scope.context.assumptions[..]);
        self.won(obligation, &game, region, &format!("`{}` can match", obligation.machines[1].name))?;
        Ok(game)
    }

    /// That no two machines settle a predicate in different ways.
    pub(super) fn same_definitions(&mut self, obligation: &Obligation) {
        self.begin(Reason::Assumptions.name(), &obligation.scope.context.assumptions[..]);
        for (name, [first, second], differ) in obligation.rival_definitions() {
            let promise = || format!("`{}` and `{}` mean the same by `{name}`", first.name, second.name);
            self.refute(promise, &["Their definitions differ."], vec![differ]);
        }
    }

    /// That `assignment` defines open predicates within the assumptions. Gives what is left to show under it.
    pub(super) fn assigned(
        &mut self,
        obligation: &Arc<Obligation>,
        assignment: &Assignment,
    ) -> Result<Arc<Obligation>, Rejection> {
        if assignment.definitions.is_empty() {
            return Ok(obligation.clone());
        }
        assignment.fits(&obligation.scope.context)?;
        let (mut context, breaches) = assignment.applied_to(&obligation.scope.context);
        self.begin("assignment", &obligation.scope.context.assumptions[..]);
        for (name, is_broken) in breaches {
            self.refute(
                || format!("the guard assignment satisfies `{name}`"),
                &["It breaks it."],
                vec![is_broken],
            );
        }
        context.functions.extend(assignment.new_predicates.iter().map(|new| (new.name.clone(), new.clone())));
        let scope = Arc::new(Scope { context, inputs: obligation.scope.inputs.clone(), ..*obligation.scope });
        let machines = obligation.machines.iter().map(|own| Arc::new(own.settled(&assignment.definitions)));
        Ok(Obligation::new(Demand::Fit, machines.collect(), &scope))
    }

    /// That every input has a joint reaction within `region`.
    pub(super) fn joint_game<F: Formula>(
        &mut self,
        obligation: &Obligation,
        region: &Table<F>,
        extent: Extent,
        budget: &Budget,
    ) -> Result<(), Rejection> {
        let game = built(obligation, region, budget, |solver, players, alphabet, arena| {
            joint::Builder { solver, players, alphabet, extent }.game(arena)
        })?;
        self.begin("game", &obligation.scope.context.assumptions[..]);
        Ok(self.won(obligation, &game, region, "a joint reaction answers")?)
    }

    /// That no play gets out of `region`.
    fn won<F: Formula>(
        &mut self,
        obligation: &Obligation,
        game: &Game,
        region: &Table<F>,
        reply: &str,
    ) -> Result<(), String> {
        let own = obligation.machines.iter().rev().map(|machine| &machine.context);
        let region = read_region(region, &Reader::of(own.chain([&obligation.scope.context])), game)?;
        for (escape, facts) in game.escapes(&region) {
            let Some((source, made)) = escape else {
                self.refute(|| "the game starts within the region".into(), &["It starts outside."], facts);
                continue;
            };
            let promise = || {
                format!("at [{}], {reply} {} within the region", game.locations[source].label, shown(made))
            };
            let notes =
                &["The position is in the region.", "The move is made, and no reply stays in the region."];
            self.refute(promise, notes, facts);
        }
        Ok(())
    }
}

/// The game that `build` makes of the locations of `region` alone.
fn built<F: Formula>(
    obligation: &Obligation,
    region: &Table<F>,
    budget: &Budget,
    build: impl Fn(&Solver, &[&Player], &Alphabet, Arena) -> Result<Game, Inconclusive> + Sync,
) -> Result<Game, Inconclusive> {
    with_solver(budget, |session| {
        let (fresh, arena) = (Fresh::default(), Arena::admitting(region.keys().cloned()));
        build(
            &session.assuming(&[]),
            &Vec::from_iter(&obligation.players(&fresh)),
            &obligation.alphabet()?,
            arena,
        )
    })?
}

fn shown(made: &Move) -> String {
    let event = |event: &SymbolicEvent| match event {
        SymbolicEvent::In(signal) => format!("in {}", signal.message.name),
        SymbolicEvent::Out(signal) => format!("out {}", signal.message.name),
        SymbolicEvent::Rest => "rest".into(),
        SymbolicEvent::Unspecified => "unspecified".into(),
    };
    match made.events.is_empty() {
        true => "the next step".into(),
        false => format!("`{}`", joined(made.events.iter().map(event), ", ")),
    }
}

fn read_region<F: Formula>(table: &Table<F>, reader: &Reader, game: &Game) -> Result<Invariant, String> {
    let at = |location: &Location| {
        let Some(formulas) = table.get(&location.label) else { return Ok(vec![Term::bool(false)]) };
        // An attribute that no longer matters has a stand-in, which no move changes.
        let values = location.configs.iter().flat_map(|config| &config.values).filter_map(Term::as_var);
        let stand_ins = values.filter(|var| var.role == Role::Fresh && var.copy == 0);
        let scope = stand_ins.chain(&location.vars).cloned().collect();
        formulas.iter().map(|formula| formula.formula(reader, &scope)).collect()
    };
    game.locations.iter().map(at).collect::<Result<_, _>>().map(Invariant)
}
