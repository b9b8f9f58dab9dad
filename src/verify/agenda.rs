//! The obligations of one question, what is known of each, and the passes that are still to come.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;

use super::replay::Replayed;
use super::{Conflict, Options, Refutation, StepProof};
use crate::answer::{Answer, Engine, Inconclusive, OUT_OF_TIME};
use crate::engine::invariant::NO_INVARIANT;
use crate::engine::schedule::{Pass, Strategy, passes};
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation, Theorem};
use crate::memory::OUT_OF_MEMORY;
use crate::model::{Context, Machine, Name, Term};

/// The note on a counterexample that was found among samples.
pub const SAMPLED: &str =
    "This counterexample was found among small values. One with larger values may be shorter.";
/// The note on a counterexample that is not known to be the shortest.
pub const NOT_SHORTEST: &str =
    "A run with fewer inputs may exist, if it goes round a loop of internal transitions many times.";

/// How much is wanted beside the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Verdict,
    /// The runs of a conflict.
    Run,
    /// The assumptions that a proof by listing needs, which takes a listing for each.
    Assumptions,
    /// The clashes of a conflict too.
    Full,
}

/// What an obligation counts for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Required,
    /// Its failure is only a warning.
    Revised,
    /// The verdict is settled without it.
    Moot,
    /// Its counterexample is the run that a `possible` asks for.
    Wanted,
}

/// One obligation. Only the kernel can make its proof, and only `replay` its refutation.
pub struct Entry {
    pub obligation: Arc<Obligation>,
    pub answer: Answer<Theorem, Replayed>,
    pub standing: Standing,
    pub glue: Option<Term>,
    /// How a refinement was proved, and by which relation.
    pub method: (String, Vec<String>),
    pub note: Option<&'static str>,
    /// The index of the requirement that it is about, if any.
    pub serves: Option<usize>,
}

/// A question on its way to an answer.
pub struct Agenda {
    /// In the order in which failures are reported.
    pub entries: Vec<Entry>,
    pub passes: VecDeque<Pass>,
    pub engine: Option<Engine>,
    pub detail: Detail,
    /// Whether a query that a verdict may turn on has had no answer.
    pub has_lost_patience: bool,
    pub account: Account,
}

/// What the strategies found on their way, for the reader.
#[derive(Default)]
pub struct Account {
    pub steps: Option<Vec<StepProof>>,
    pub termination: Vec<String>,
    /// The assumptions that the listings need.
    pub assumes: Vec<Name>,
    pub conflict: Option<Box<Conflict>>,
}

impl Entry {
    /// An obligation of which nothing is known.
    pub fn new(obligation: Arc<Obligation>) -> Entry {
        let obstacle = match obligation.demand {
            Demand::Fit => "choosing open predicates takes the solver, which --engine finite rules out",
            _ => NO_INVARIANT,
        };
        let (answer, standing) = (Answer::Open(Inconclusive::new(obstacle)), Standing::Required);
        Entry {
            obligation,
            answer,
            standing,
            glue: None,
            method: Default::default(),
            note: None,
            serves: None,
        }
    }

    /// Its proof, if it has one.
    pub fn theorem(&self) -> Option<&Theorem> {
        if let Answer::Holds(theorem) = &self.answer { Some(theorem) } else { None }
    }

    /// The witness of its proof.
    pub fn witness(&self) -> Option<&Witness> {
        let mut steps = self.theorem()?.steps().iter();
        steps.find(|(own, _)| Arc::ptr_eq(own, &self.obligation)).map(|(_, witness)| witness)
    }

    /// Its refutation, if it has one.
    pub fn failure(&self) -> Option<&Refutation> {
        if let Answer::Fails(failure) = &self.answer { Some(failure) } else { None }
    }

    /// Whether its answer shows that a requirement is broken, which is reported before any refinement.
    pub fn breaks_a_requirement(&self) -> bool {
        let is_wanted = self.standing == Standing::Wanted;
        self.serves.is_some() && if is_wanted { self.theorem().is_some() } else { self.failure().is_some() }
    }

    /// Whether it is about what the rest takes for granted.
    pub fn is_premise(&self) -> bool {
        self.serves.is_none()
            && matches!(self.obligation.demand, Demand::NoFault(_) | Demand::SameDefinitions)
    }

    /// The most inputs of a run that would be a better counterexample than the one that it has.
    pub fn inputs_to_beat(&self) -> Option<usize> {
        let example = self.failure().filter(|_| self.note == Some(SAMPLED))?.counterexample.as_ref()?;
        if example.runs.len() > 1 { Some(usize::MAX) } else { example.inputs().checked_sub(1) }
    }

    /// Takes in why a strategy has no answer. Of two such accounts it keeps the one that says more.
    pub fn leave_open(&mut self, mut new: Inconclusive) {
        // The depth of a search counts waits too.
        new.depth = new.depth.filter(|_| !self.obligation.is_timed());
        if self.inputs_to_beat().is_some_and(|most| new.depth >= Some(most)) {
            self.note = None;
        }
        let Answer::Open(old) = &mut self.answer else { return };
        let (depth, is_vague) = (old.depth.max(new.depth), new.obstacle.starts_with(NO_INVARIANT));
        if new.obligation.is_some() || old.obligation.is_none() && !is_vague {
            *old = new;
        } else if new.obstacle == OUT_OF_MEMORY || is_vague && old.obstacle == NO_INVARIANT {
            old.obstacle = new.obstacle;
        }
        old.depth = depth;
    }
}

impl Agenda {
    /// The agenda of these entries, with the schedule that suits these machines.
    pub fn new(entries: Vec<Entry>, machines: &[&Machine], detail: Detail, options: &Options) -> Agenda {
        let needs_passes = entries.iter().any(|entry| entry.answer.is_open());
        let passes = needs_passes.then(|| passes(machines, options.engine, &options.budget));
        let passes = passes.unwrap_or_default().into();
        Agenda {
            entries,
            passes,
            engine: options.engine,
            detail,
            has_lost_patience: false,
            account: Account::default(),
        }
    }

    /// Leaves it only these passes, since its answer is no verdict.
    pub fn only_for_a_warning(&mut self, passes: Vec<Pass>) {
        (self.passes, self.has_lost_patience) = (passes.into(), true);
        self.detail = Detail::Run;
    }

    /// Whether `strategy` could still change what is known of an entry.
    pub fn is_open_to(&self, index: usize, strategy: Strategy) -> bool {
        let (entry, earlier) = (&self.entries[index], &self.entries[..index]);
        let is_in_the_way = |premise: &Entry| match entry.obligation.demand {
            Demand::Fit => premise.theorem().is_none(),
            Demand::Refines(_) if premise.obligation.is_lasting() => premise.theorem().is_none(),
            _ => premise.failure().is_some(),
        };
        let may_be_shorter = |most: usize| matches!(strategy, Strategy::Bmc(bound) if bound.may_clear(most));
        entry.standing != Standing::Moot
            && (entry.answer.is_open() || entry.inputs_to_beat().is_some_and(may_be_shorter))
            && strategy.suits(&entry.obligation)
            && !(matches!(entry.obligation.demand, Demand::Refines(_))
                && earlier.iter().any(Entry::breaks_a_requirement))
            && !earlier.iter().filter(|other| other.is_premise()).any(is_in_the_way)
    }

    /// Whether some strategy of `pass` has work to do.
    pub fn needs(&self, pass: Pass) -> bool {
        pass.iter().any(|&strategy| (0..self.entries.len()).any(|index| self.is_open_to(index, strategy)))
    }

    /// The next pass that has work to do.
    pub fn upcoming(&self) -> Option<Pass> {
        self.passes.iter().copied().find(|pass| self.needs(pass))
    }

    /// The answer for the required entries that `counts` picks. It holds only if every one is proved.
    pub fn answer(&self, counts: impl Fn(&Entry) -> bool) -> Answer<Theorem, Refutation> {
        let counted = || {
            self.entries.iter().filter(|entry| {
                matches!(entry.standing, Standing::Required | Standing::Moot) && counts(entry)
            })
        };
        let length =
            |failure: &&Refutation| failure.counterexample.as_ref().map(|c| (c.runs.len() > 1, c.inputs()));
        let faulty = counted().find(|entry| entry.is_premise() && entry.failure().is_some());
        let fault = faulty.and_then(Entry::failure);
        if let Some((entry, fault)) = faulty.zip(fault).filter(|(entry, _)| entry.obligation.is_lasting()) {
            let name = &entry.obligation.machines[0].name;
            return Answer::Open(Inconclusive {
                hint: Some(format!("an invariant of `{name}` that rules out where that starts")),
                ..Inconclusive::new(format!(
                    "if `{name}` follows into a configuration that it cannot reach alone, {}",
                    fault.message
                ))
            });
        }
        if let Some(failure) = fault.or_else(|| counted().filter_map(Entry::failure).min_by_key(length)) {
            return Answer::Fails(failure.clone());
        }
        if let Some(theorem) = Theorem::of_all(counted().map(|entry| (&entry.obligation, entry.theorem()))) {
            return Answer::Holds(theorem);
        }
        let open = counted()
            .find_map(|entry| if let Answer::Open(open) = &entry.answer { Some(open) } else { None });
        let mut open = open.cloned().unwrap_or_default();
        if self.upcoming().is_some() {
            open.obstacle = OUT_OF_TIME.into();
        }
        Answer::Open(open)
    }

    /// The notes on its answers.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        IndexSet::<&str>::from_iter(
            self.entries
                .iter()
                .filter(|entry| entry.standing != Standing::Wanted)
                .filter_map(|entry| entry.note),
        )
        .into_iter()
        .map(String::from)
    }

    /// The assumptions of `context` that `theorem` and the listings need.
    pub fn assumes(&self, theorem: &Theorem, context: &Context) -> Vec<Name> {
        let is_needed =
            |name: &&Name| theorem.assumes().contains(name) || self.account.assumes.contains(name);
        context.assumptions.iter().map(|assumption| &assumption.name).filter(is_needed).cloned().collect()
    }
}

/// The engine that a proof rests on.
pub fn engine_of(theorem: &Theorem) -> Engine {
    let is_listed = theorem.steps().iter().all(|(_, witness)| matches!(witness, Witness::Listing));
    if is_listed { Engine::Finite } else { Engine::Smt }
}
