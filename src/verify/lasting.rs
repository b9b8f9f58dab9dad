//! Whether a machine keeps the promises of others after inputs that they leave to it.

use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::{Agenda, Entry};
use super::check::refinement;
use super::driver::settled;
use super::explain::warnings::revised;
use super::task::{Parent, Task};
use super::{Engine, Options, Outcome, Refutation, Verdict, Warning};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::engine::schedule::passes_for_warning;
use crate::explicit::Scope;
use crate::kernel::following::{follower, leader, premises};
use crate::kernel::rules::outlines;
use crate::kernel::semantics::system::Table;
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Judge, Lemmas, Obligation, Step, Theorem, prove};
use crate::model::{Machine, Name, Spec, StateId, listed};

/// The kind of warning for a failure that only lasting promises show.
pub const LAPSES: &str = "lapses";
/// The note on a failure that only lasting promises show.
pub const FOLLOWED: &str = "This fails because promises last: a machine that leaves a reaction unspecified follows one that specifies it, and is then bound again.";
/// The note on a verdict that holds for lasting promises.
pub const LASTS: &str =
    "Promises last: this also holds after a reaction that only some of the machines specify.";

/// Why promises last.
#[derive(Clone, Debug, Default)]
pub struct Lasting {
    /// For the nearest ancestors in turn, that the steps which lead from it hold in every configuration.
    pub links: Vec<Theorem>,
    /// The same as `Inquiry::obligations` for all others.
    pub others: Option<Theorem>,
}

/// For each feature that was asked about, the theorem that its steps hold in every configuration, if they do.
#[derive(Default)]
pub struct Links(Mutex<FxHashMap<usize, Option<Theorem>>>);

/// The lasting promises that a task is about.
pub struct Inquiry<'t> {
    task: &'t Task<'t>,
    links: Vec<Theorem>,
    /// `None` if the links cover all.
    pub agenda: Result<Option<Agenda>, Inconclusive>,
}

impl Links {
    /// Takes in what the rules made of a feature's steps, if they were asked.
    pub fn learn(&self, task: &Task, agenda: &Agenda) {
        let (Some(spec), Some(entry)) = (&task.feature, agenda.entries.last()) else { return };
        let is_plain = matches!(entry.witness(), Some(Witness::Rules { invariants }) if invariants.iter().all(Table::is_empty));
        // A task of `refines` may have more assumptions, or fewer inputs, than the feature has by itself.
        if is_plain && task.spec.is_some() {
            self.known().insert(Arc::as_ptr(spec).addr(), entry.theorem().cloned());
        }
    }

    fn known(&self) -> std::sync::MutexGuard<'_, FxHashMap<usize, Option<Theorem>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, spec: &Arc<Spec>) -> Option<Option<Theorem>> {
        self.known().get(&Arc::as_ptr(spec).addr()).cloned()
    }

    fn proved(&self, spec: &Arc<Spec>, options: &Options) -> Option<Theorem> {
        self.get(spec).unwrap_or_else(|| {
            let theorem =
                prove(vec![link(spec, options)?], Judge::Z3(&Lemmas::default()), 0, &options.budget).ok();
            self.known().insert(Arc::as_ptr(spec).addr(), theorem.clone());
            theorem
        })
    }
}

/// That the steps of a feature with one parent meet their side conditions in every configuration, reachable or not.
/// Then it does all that the parent does wherever a descendant may take the two.
pub fn link<F>(spec: &Arc<Spec>, options: &Options) -> Option<Step<F>> {
    let obligation = Task::about(spec, options).ok()?.entries().pop()?.obligation;
    let Demand::Refines(Some(_)) = obligation.demand else { return None };
    let steps = outlines(spec.feature.as_ref()?, &obligation.machines()[1..]);
    Some((obligation, Witness::Rules { invariants: steps.iter().map(|_| Table::new()).collect() }))
}

impl<'t> Task<'t> {
    /// Whether it is about lasting promises.
    pub fn promises_last(&self) -> bool {
        self.parents.iter().any(|parent| !parent.is_revised) && self.options.promises_last(&self.machines())
    }

    /// Its feature, and those of its ancestors in turn, for as long as each has one parent that it must refine.
    pub fn line(&self) -> impl Iterator<Item = &Arc<Spec>> {
        let is_link =
            |spec: &&Arc<Spec>| spec.feature.is_some() && spec.refines.len() == 1 && spec.revises.is_empty();
        let line = std::iter::successors(self.feature.as_ref().filter(is_link), move |spec| {
            spec.refines.first().filter(is_link)
        });
        line.take(if self.spec.is_some() { usize::MAX } else { 1 })
    }

    /// What it takes for promises to last, beyond so many links of its line. Following is not transitive, so a
    /// spec answers to each ancestor.
    pub fn lasting_obligations(&self, links: usize) -> Result<Vec<Arc<Obligation>>, Inconclusive> {
        let Some(spec) = self.spec.as_ref().filter(|_| self.promises_last()) else {
            let parents = self.parents.iter().filter(|parent| !parent.is_revised).skip(links);
            let all = parents.map(|parent| followed(&self.machine, &parent.machine, &self.scope));
            return Ok(all.collect::<Result<Vec<_>, _>>()?.concat());
        };
        let covered = self.line().take(links).last().and_then(|last| last.refines.first());
        let mut ancestors: IndexMap<_, _> =
            covered.unwrap_or(spec).refines.iter().map(|own| (Arc::as_ptr(own), own)).collect();
        let (mut all, mut next) = (Vec::new(), 0);
        while let Some((_, &ancestor)) = ancestors.get_index(next) {
            ancestors.extend(ancestor.refines.iter().map(|own| (Arc::as_ptr(own), own)));
            let task = refinement(spec, ancestor, self.options)
                .map_err(|error| Inconclusive::new(error.to_string()))?;
            all.extend(followed(
                &task.machine,
                &task.parents[0].machine,
                &Scope { inputs: None, ..task.scope },
            )?);
            next += 1;
        }
        Ok(all)
    }

    /// Takes back that a proof refines a revised parent, unless that parent's promises last too.
    pub fn examine_revised(&self, outcome: &mut Outcome) {
        let Verdict::Proved(proof) = &mut outcome.verdict else { return };
        for parent in self.parents.iter().filter(|parent| parent.is_revised) {
            let parents = vec![Parent { is_revised: false, ..parent.clone() }];
            let task =
                Task { parents, feature: None, spec: None, required: None, faults: &[], ..self.clone() }
                    .briefly();
            let kept = proof.refinements.iter().position(|kept| kept.parent == parent.machine.name);
            let Some(index) = kept.filter(|_| task.promises_last()) else { continue };
            let verdict = task.whole_verdict();
            if !matches!(verdict, Verdict::Proved(_)) {
                proof.refinements.remove(index);
                outcome.warnings.push(revised(&parent.machine, verdict.refutation()));
            }
        }
    }

    /// The verdict with all that its promises demand.
    pub fn whole_verdict(&self) -> Verdict {
        let (agenda, links) = (self.settled(), Links::default());
        let mut outcome = Outcome::new(Vec::new(), &self.machine.span, self.verdict(&agenda));
        if self.promises_last() && matches!(outcome.verdict, Verdict::Proved(_)) {
            links.learn(self, &agenda);
            Inquiry::new(self, &links).settled(&self.options.budget).conclude(&mut outcome);
        }
        outcome.verdict
    }
}

/// That `parent` allows each reaction of `machine` that it specifies, while it follows that through the others.
fn followed(
    machine: &Machine,
    parent: &Machine,
    scope: &Scope,
) -> Result<Vec<Arc<Obligation>>, Inconclusive> {
    let (leader, follower) = (leader(machine, parent), follower(parent)?);
    let mut all = premises(&follower, scope);
    all.push(Obligation::new(
        Demand::Refines(None),
        vec![leader.into(), follower.into()],
        &Arc::new(scope.clone()),
    ));
    Ok(all)
}

impl<'t> Inquiry<'t> {
    /// What is left to ask of a task that is proved. Where promises need not last, that is a short search.
    pub fn new(task: &'t Task<'t>, known: &Links) -> Inquiry<'t> {
        let (options, is_required) = (task.options, task.promises_last());
        let link = |spec| match is_required && options.engine != Some(Engine::Finite) {
            true => known.proved(spec, options),
            false => known.get(spec).flatten(),
        };
        let links =
            Vec::from_iter(task.line().take(if is_required { usize::MAX } else { 1 }).map_while(link));
        // Tables of numbers have names for their states only by chance.
        let is_wanted = is_required || !task.machines().iter().all(|machine| machine.promises.is_imported);
        let obligations = if is_wanted { task.lasting_obligations(links.len()) } else { Ok(Vec::new()) };
        let agenda = |all: Vec<Arc<Obligation>>| {
            let machines = Vec::from_iter(all.iter().flat_map(|own| own.machines()));
            let entry = |own: &Arc<Obligation>| {
                let parent = task
                    .parents
                    .iter()
                    .find(|parent| own.machines.last().is_some_and(|last| last.span == parent.machine.span));
                Entry { glue: parent.and_then(|parent| parent.glue.clone()), ..Entry::new(own.clone()) }
            };
            let mut agenda = Agenda::new(all.iter().map(entry).collect(), &machines, task.detail, options);
            if !is_required {
                agenda.only_for_a_warning(passes_for_warning(&machines, options.engine));
            }
            (!all.is_empty()).then_some(agenda)
        };
        Inquiry { task, links, agenda: obligations.map(agenda) }
    }

    fn settled(mut self, budget: &Budget) -> Inquiry<'t> {
        self.agenda = self.agenda.map(|agenda| agenda.map(|own| settled(own, budget)));
        self
    }

    /// Makes the proof in `outcome` what it is once promises last, or else warns where they lapse.
    pub fn conclude(self, outcome: &mut Outcome) {
        let Verdict::Proved(proof) = &mut outcome.verdict else { return };
        let agenda = self.agenda.as_ref().ok().and_then(Option::as_ref);
        let answer = match (&self.agenda, agenda) {
            (Err(open), _) => Some(Answer::Open(open.clone())),
            (_, agenda) => agenda.map(|agenda| agenda.answer(|_| true)),
        };
        let others = match (answer, self.task.promises_last()) {
            (Some(Answer::Fails(failure)), false) => return outcome.warnings.push(lapse(failure)),
            (_, false) if agenda.is_some_and(|agenda| agenda.upcoming().is_some()) => {
                return outcome.cut_short();
            }
            (_, false) => return,
            (Some(Answer::Fails(failure)), true) => {
                outcome
                    .notes
                    .extend([FOLLOWED.into()].into_iter().chain(agenda.into_iter().flat_map(Agenda::notes)));
                return outcome.verdict = Verdict::Refuted(failure);
            }
            (Some(Answer::Open(open)), true) => {
                return outcome.verdict = Verdict::Unknown(not_known_to_last(open));
            }
            (Some(Answer::Holds(theorem)), true) => Some(theorem),
            (None, true) => None,
        };
        let mut needed = FxHashSet::from_iter(self.links.iter().chain(&others).flat_map(Theorem::assumes));
        needed.extend(
            proof.assumes.iter().chain(agenda.into_iter().flat_map(|agenda| &agenda.account.assumes)),
        );
        let names = self.task.scope.context.assumptions.iter().map(|assumption| &assumption.name);
        proof.assumes = names.filter(|name| needed.contains(name)).cloned().collect();
        proof.lasting = Some(Lasting { links: self.links, others });
        outcome.notes.extend(self.task.machine.drawing.is_none().then(|| LASTS.into()));
    }
}

/// The warning for a failure that only lasting promises show.
pub fn lapse(failure: Refutation) -> Warning {
    let message = format!(
        "a promise lapses after a reaction that its machine leaves unspecified. With `promises: lasting`, {}",
        failure.message
    );
    Warning { kind: LAPSES, message, span: failure.span, counterexample: failure.counterexample }
}

/// The doubt where all holds but for lasting promises.
pub fn not_known_to_last(open: Inconclusive) -> Inconclusive {
    Inconclusive { obstacle: format!("it is not known whether the promises last: {}", open.obstacle), ..open }
}

/// Whether the graph of `leader` has a state from which it never comes to one that `follower` has too.
pub fn may_stay_away(follower: &Machine, leader: &Machine) -> bool {
    let known: FxHashSet<&Name> =
        follower.states.iter().filter(|state| !state.transient).flat_map(|state| state.labels()).collect();
    let mut sources = vec![Vec::new(); leader.states.len()];
    for transition in &leader.transitions {
        transition.targets.iter().for_each(|(target, _)| sources[target.index()].push(transition.source));
    }
    let mut pending = Vec::from_iter(
        leader.state_ids().filter(|&id| leader.state(id).labels().any(|label| known.contains(label))),
    );
    let mut returns: FxHashSet<StateId> = pending.iter().copied().collect();
    while let Some(state) = pending.pop() {
        pending.extend(sources[state.index()].iter().filter(|source| returns.insert(**source)));
    }
    leader.state_ids().any(|id| !returns.contains(&id) && !leader.state(id).transient)
}

/// The warning for a refinement whose proof says nothing after some inputs of the concrete machine.
pub fn unshared(concrete: &Machine, parent: &Machine, scope: &Scope, options: &Options) -> Option<Warning> {
    let inputs = Vec::from_iter(concrete.inputs.keys().filter(|name| !parent.inputs.contains_key(*name)));
    if inputs.is_empty() || scope.inputs.is_some() || parent.promises.is_view {
        return None;
    }
    let consequence = match options.promises_last(&[concrete, parent]) {
        false => "the proof covers no run with such an input",
        true if may_stay_away(parent, concrete) => {
            "after such an input it may never find a state of its own again"
        }
        true => return None,
    };
    let message = format!("`{}` does not declare {}, so {consequence}", parent.name, listed(inputs));
    Some(Warning::new("unshared", message, &concrete.span))
}
