//! Counterexamples to induction: the configurations at which a proof is stuck.

use super::example::Example;
use crate::interp::World;
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::state::{Status, SymbolicConfig};
use crate::model::{Context, Term, joined};
use crate::smt::Solver;

/// Configurations at `configs` in which `facts` hold, each with its machine's name.
pub fn configurations(
    solver: &Solver,
    facts: &[Term],
    configs: &[(&Player, &SymbolicConfig)],
) -> Vec<(String, String)> {
    let mut context = Context::default();
    configs.iter().for_each(|(player, _)| context.types.extend(player.program.machine.context.types.clone()));
    let about: Vec<Term> = configs.iter().flat_map(|(_, config)| config.values.clone()).collect();
    let Some(example) = Example::find(solver, &context, facts, &about, &World::default()) else {
        return Vec::new();
    };
    let show = |(player, config): &(&Player, &SymbolicConfig)| {
        let machine = player.program.machine;
        let attributes = machine
            .attributes
            .iter()
            .zip(&config.values)
            .enumerate()
            .filter(|(index, _)| player.is_live(config, *index));
        let values =
            attributes.filter_map(|(_, (var, term))| Some(format!(", {var} = {}", example.value(term)?)));
        let state = if config.status == Status::Unspecified {
            "unspecified"
        } else {
            &machine.state(config.state).name
        };
        (machine.name.to_string(), format!("{state}{}", joined(values, "")))
    };
    configs.iter().map(show).collect()
}
