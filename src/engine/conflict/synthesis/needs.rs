//! The transitions that a guard assignment must keep alive.

use crate::engine::bmc::conditions_for;
use crate::engine::conflict::ConflictGame;
use crate::engine::invariant::Inference;
use crate::engine::schedule::Stage;
use crate::kernel::game::arena::Player;
use crate::kernel::opens::has_opens;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::system::{System, location_of};
use crate::model::{Context, Term};
use crate::smt::{Effort, Sat};

/// A transition that no run of this many inputs takes is not asked to stay alive.
const DEPTH: usize = 12;

/// A transition that its own feature can take, depending on the open predicates.
#[derive(Clone)]
pub struct Need {
    pub player: usize,
    pub transition: usize,
    /// A condition under which a run takes it.
    pub condition: Term,
}

/// Why needs cannot be met.
#[derive(Clone)]
pub enum Unmet {
    /// This transition is dead for every value of the predicates.
    Dead(Need),
    Unknown,
}

impl ConflictGame<'_> {
    /// What each feature needs. Another feature may rule a transition out by what it assumes of the
    /// functions, as that is no doing of the assignment.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs = Vec::new();
        for (index, player) in self.players.iter().enumerate() {
            let machine = player.program.machine;
            let terms =
                machine.transitions.iter().flat_map(|transition| transition.terms()).chain([&machine.init]);
            if !terms.into_iter().any(has_opens) {
                continue;
            }
            let is_own =
                |formula: &Term| machine.context.assumptions.iter().any(|own| own.formula == *formula);
            let assumptions = self
                .context
                .assumptions
                .iter()
                .filter(|a| !has_opens(&a.formula) || is_own(&a.formula))
                .cloned()
                .collect();
            let solver = self.session.solver(&Context { assumptions, ..Context::default() });
            let goals: Vec<Goal> = (0..machine.transitions.len())
                .map(|transition| Goal::taking(&player.program, transition))
                .collect();
            let conditions =
                conditions_for(&solver, player, self.alphabet, &goals, DEPTH, &[]).into_iter().enumerate();
            needs.extend(conditions.filter_map(|(transition, condition)| {
                Some(Need { player: index, transition, condition: condition.filter(has_opens)? })
            }));
        }
        needs
    }

    /// Makes each need one that some value of the predicates that satisfies `allowed` meets.
    pub fn narrow(&self, needs: &mut [Need], allowed: &Term) -> Result<(), Unmet> {
        let mut is_met = vec![false; needs.len()];
        for index in 0..needs.len() {
            if is_met[index] {
                continue;
            }
            if let Sat::Yes(model) =
                self.solver.check(&[allowed.clone(), needs[index].condition.clone()], Effort::Light)
            {
                is_met
                    .iter_mut()
                    .zip(&*needs)
                    .for_each(|(is_met, need)| *is_met = *is_met || model.holds(&need.condition));
                continue;
            }
            let need = &mut needs[index];
            let player: &Player = self.players[need.player];
            let goal = Goal::taking(&player.program, need.transition);
            let mut inference = Inference::new(self.solver, System::of(&player.program, &[]), Vec::new());
            let located = [(location_of(goal.state), Term::all([allowed.clone(), goal.condition.clone()]))];
            if inference.rules_out(&located, Stage::Quick) {
                return Err(Unmet::Dead(need.clone()));
            }
            let longer = conditions_for(
                self.solver,
                player,
                self.alphabet,
                &[goal],
                DEPTH,
                std::slice::from_ref(allowed),
            )
            .pop()
            .flatten();
            need.condition = longer.ok_or(Unmet::Unknown)?;
        }
        Ok(())
    }
}
