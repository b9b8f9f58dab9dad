//! The messages that a question ranges over.

use std::sync::Arc;

use indexmap::IndexMap;

use super::state::{Pending, SymbolicSignal};
use crate::answer::Inconclusive;
use crate::interp::witness_names;
use crate::logic::Fresh;
use crate::model::{Machine, Message, Name, NameFilter, Output, Var};

/// The inputs that the environment may send, and the outputs that `_` may stand for.
pub struct Alphabet {
    pub inputs: Vec<Arc<Message>>,
    /// The declared outputs, and one name for each kind of other that the filters tell apart.
    outputs: Vec<Arc<Message>>,
}

impl Alphabet {
    /// The inputs that any of `senders` declares, or only those in `common`, and the outputs of `machines`.
    pub fn of(
        senders: &[&Machine],
        machines: &[&Machine],
        common: Option<&[Name]>,
    ) -> Result<Alphabet, Inconclusive> {
        let mut inputs: IndexMap<Name, Arc<Message>> =
            senders.iter().flat_map(|machine| machine.inputs.clone()).collect();
        inputs.retain(|name, _| common.is_none_or(|common| common.contains(name)));
        let mut outputs: IndexMap<Name, Arc<Message>> =
            machines.iter().flat_map(|machine| machine.outputs.clone()).collect();
        let written = machines
            .iter()
            .flat_map(|machine| &machine.transitions)
            .flat_map(|transition| &transition.outputs);
        let filters: Vec<&NameFilter> = written
            .filter_map(|output| if let Output::Any(filter) = output { Some(filter) } else { None })
            .collect();
        if !filters.is_empty() {
            let others =
                witness_names(&filters, &outputs.keys().cloned().collect::<Vec<_>>()).map_err(|_| {
                    Inconclusive::new("the name patterns of the `_` outputs combine in too many ways")
                })?;
            for name in others {
                outputs.entry(name.clone()).or_insert_with(|| {
                    Arc::new(Message { name, parameters: Vec::new(), shown_as_bits: false })
                });
            }
        }
        Ok(Alphabet { inputs: inputs.into_values().collect(), outputs: outputs.into_values().collect() })
    }

    /// The messages that `output` can be, each with the variables that stand for its free arguments.
    pub fn instances(&self, output: &Pending, fresh: &Fresh) -> Vec<(SymbolicSignal, Vec<Var>)> {
        match output {
            Pending::Message(signal) => vec![(signal.clone(), Vec::new())],
            Pending::Any(filter) => self
                .outputs
                .iter()
                .filter(|message| filter.admits(&message.name))
                .map(|message| SymbolicSignal::any(message, fresh))
                .collect(),
        }
    }
}
