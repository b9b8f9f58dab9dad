//! The fewest inputs, where the engines have counted waits among them.

use super::agenda::{Agenda, Detail, Entry, Standing};
use super::driver::settled;
use super::{Counterexample, Options};
use crate::answer::{Answer, Budget};
use crate::engine::schedule::passes_for_shortening;
use crate::kernel::{Demand, Obligation};

/// The note on a timed counterexample that is not known to be the shortest.
const MAY_BE_SHORTER: &str = "A run with fewer inputs and more waits may exist.";

/// If an entry is refuted by a run with waits, asks it again of machines that take one input fewer.
pub fn shorten(agenda: &mut Agenda, index: usize, budget: &Budget) {
    let entry = &agenda.entries[index];
    let Obligation { demand, machines, scope } = &*entry.obligation;
    let is_by_length = matches!(demand, Demand::NoFault(_) | Demand::Refines(_) | Demand::Fit);
    let is_wanted = |own: &&Counterexample| own.runs.len() == 1 || matches!(demand, Demand::Fit);
    let example = entry.failure().and_then(|failure| failure.counterexample.as_ref()).filter(is_wanted);
    let Some(most) = example.and_then(|example| example.inputs().checked_sub(1)) else { return };
    if !is_by_length || !entry.obligation.is_timed() || entry.standing == Standing::Wanted {
        return;
    }
    let fewer =
        Obligation::new(demand.clone(), machines.iter().map(|own| own.with_at_most(most)).collect(), scope);
    let options = Options { engine: agenda.engine, budget: budget.clone(), ..Options::default() };
    let mut again = Agenda::new(
        vec![Entry::new(fewer.clone())],
        &fewer.machines(),
        agenda.detail.min(Detail::Run),
        &options,
    );
    again.passes = passes_for_shortening(&fewer.machines(), agenda.engine).into();
    let (found, entry) = (settled(again, budget).entries.remove(0), &mut agenda.entries[index]);
    let shorter = found.failure().and_then(|failure| failure.counterexample.as_ref());
    let shorter = shorter
        .filter(|own| own.inputs() <= most && (own.runs.len() == 1 || matches!(fewer.demand, Demand::Fit)));
    match (shorter, &found.answer) {
        (Some(example), _) => {
            agenda
                .account
                .conflict
                .iter_mut()
                .for_each(|own| own.refutation.counterexample = Some(example.clone()));
            (entry.answer, entry.note) = (found.answer, found.note);
        }
        (None, Answer::Holds(_)) => entry.note = None,
        (None, _) => entry.note = Some(MAY_BE_SHORTER),
    }
}
