//! Whether a world satisfies the assumptions.

use std::sync::Arc;

use petgraph::graph::DiGraph;

use super::{Evaluator, Interpreter, Stop, Value};
use crate::model::{Assumption, Context, Function};

impl Evaluator<'_> {
    /// Whether the known entries are within their types, and all assumptions hold.
    pub fn allows(&self, context: &Context) -> Result<bool, Stop> {
        let world = self.world;
        let is_typed = |function: &Arc<Function>| {
            world.functions.get(&function.name).into_iter().flatten().all(|(arguments, result)| {
                world.contains_all(&function.parameters, arguments)
                    && result
                        .as_ref()
                        .map_or(function.partial, |value| world.contains(&function.result, value))
            })
        };
        let is_sound = world.sizes.values().all(|&size| size > 0) && context.functions.values().all(is_typed);
        let (implied, written): (Vec<_>, Vec<_>) = context.assumptions.iter().partition(|one| one.is_implied);
        let is_sound = is_sound && (implied.is_empty() || self.guards_agree(context));
        written.into_iter().try_fold(is_sound, |all, assumption| Ok(all && self.satisfies(assumption)?))
    }

    /// Whether the guards that are known at each moment leave the others a value.
    fn guards_agree(&self, context: &Context) -> bool {
        let world = self.world;
        context.guard_relations().iter().all(|relation| {
            let tables = relation.guards.iter().filter_map(|guard| world.functions.get(*guard));
            let value = |guard: &str, moment| world.entry(guard, moment)?.as_ref().map(Value::is_true);
            tables.flat_map(|table| table.keys()).all(|moment| relation.admits(|guard| value(guard, moment)))
        })
    }

    /// Whether one assumption holds. For `acyclic`, an entry that is not known ends a chain.
    pub fn satisfies(&self, assumption: &Assumption) -> Result<bool, Stop> {
        Ok(self.is_acyclic(&assumption.acyclic) && self.evaluate(&assumption.formula, &[])?.is_true())
    }

    fn is_acyclic(&self, functions: &[Arc<Function>]) -> bool {
        let mut nodes = indexmap::IndexSet::<&Value>::new();
        let mut edges = Vec::new();
        for (arguments, result) in
            functions.iter().filter_map(|f| self.world.functions.get(&f.name)).flatten()
        {
            if let ([from], Some(to)) = (arguments.as_slice(), result) {
                edges.push((nodes.insert_full(from).0 as u32, nodes.insert_full(to).0 as u32));
            }
        }
        edges.is_empty() || petgraph::algo::toposort(&DiGraph::<(), ()>::from_edges(edges), None).is_ok()
    }
}

impl Interpreter<'_> {
    /// Whether the world is one that the machine's assumptions allow.
    /// What this reads does not count as looked up.
    pub fn allows_world(&self) -> Result<bool, Stop> {
        Evaluator::new(self.world()).allows(&self.machine.context)
    }
}
