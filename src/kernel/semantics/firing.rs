//! A transition that is taken, with terms for its values.

use super::alphabet::Alphabet;
use super::state::{SymbolicConfig, SymbolicSignal, SymbolicState};
use crate::logic::Fresh;
use crate::model::Term;

/// A transition that is taken.
#[derive(Clone, Debug)]
pub struct SymbolicFiring {
    pub transition: usize,
    pub input: Option<SymbolicSignal>,
    pub choices: Vec<Term>,
    pub outputs: Vec<SymbolicSignal>,
    pub next: SymbolicConfig,
}

impl SymbolicFiring {
    /// The transition that `path` has just taken, once for each way to pick its `_` messages, each
    /// with the path after its outputs.
    pub fn all(
        path: &SymbolicState,
        input: Option<&SymbolicSignal>,
        alphabet: &Alphabet,
        fresh: &Fresh,
    ) -> Vec<(SymbolicFiring, SymbolicState)> {
        let Some((transition, choices)) = path.last.clone() else { return Vec::new() };
        let next = SymbolicConfig { pending: Vec::new(), ..path.config.clone() };
        let after = SymbolicState { config: next.clone(), ..path.clone() };
        let mut all = vec![(
            SymbolicFiring { transition, input: input.cloned(), choices, outputs: Vec::new(), next },
            after,
        )];
        for output in &path.config.pending {
            let mut longer = Vec::new();
            for (signal, vars) in alphabet.instances(output, fresh) {
                for (mut taken, mut after) in all.iter().cloned() {
                    taken.outputs.push(signal.clone());
                    after.locals.extend(vars.iter().cloned());
                    longer.push((taken, after));
                }
            }
            all = longer;
        }
        all
    }

    /// The same step with `change` applied to each of its terms.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> SymbolicFiring {
        SymbolicFiring {
            transition: self.transition,
            input: self.input.as_ref().map(|signal| signal.map(change)),
            choices: self.choices.iter().map(&mut *change).collect(),
            outputs: self.outputs.iter().map(|signal| signal.map(change)).collect(),
            next: self.next.map(change),
        }
    }
}
