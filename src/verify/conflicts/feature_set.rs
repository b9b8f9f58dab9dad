//! One set of features, and the verdict on it.

use std::sync::Arc;

use indexmap::IndexSet;

use super::compatible_sets::CompatibleSet;
use crate::answer::{Answer, Inconclusive, OUT_OF_TIME, Reason};
use crate::engine::schedule::Strategy;
use crate::explicit::Scope;
use crate::kernel::opens::Assignment;
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation, Theorem};
use crate::model::{Machine, Name, Spec, listed};
use crate::syntax::Diagnostic;
use crate::verify::agenda::{Agenda, Detail, Entry, engine_of};
use crate::verify::diagrams::{Renamings, aligned, announcing, unguarded};
use crate::verify::driver::settled;
use crate::verify::pairing::{agree, common_inputs_note, joint_scope, settled_by, within};
use crate::verify::{Compatibility, Conflict, Options, Outcome, Refutation, Verdict, Warning};

/// A feature, with what checking it alone showed.
pub struct Member<'a> {
    pub spec: &'a Arc<Spec>,
    /// That it is well formed, or why it cannot be compared.
    pub standing: Result<Theorem, Inconclusive>,
    pub warnings: Vec<Warning>,
}

/// Features in one context.
#[derive(Clone)]
pub struct FeatureSet<'a> {
    pub members: Vec<&'a Member<'a>>,
    /// Their machines, with what any of them settles settled in all.
    pub machines: Vec<Arc<Machine>>,
    pub renamings: Renamings,
    pub scope: Arc<Scope>,
    pub options: &'a Options,
    pub detail: Detail,
    /// Larger sets that fit, from which their own fit may follow.
    pub wholes: &'a [CompatibleSet],
}

impl<'a> Member<'a> {
    /// A feature, with the agenda of its own check.
    pub fn new(spec: &'a Arc<Spec>, agenda: &Agenda) -> Member<'a> {
        let Machine { name, span, .. } = &*spec.machine;
        let standing = match agenda.answer(Entry::is_premise) {
            Answer::Holds(theorem) => Ok(theorem),
            Answer::Fails(Refutation { reason, message, .. }) => Err(Inconclusive::new(format!(
                "`{name}` has a fault of its own ({}): {message}",
                reason.name()
            ))),
            Answer::Open(open) if open.obstacle == OUT_OF_TIME => Err(open),
            Answer::Open(open) => Err(Inconclusive {
                obstacle: format!("`{name}` is not known to be well formed: {}", open.obstacle),
                ..open
            }),
        };
        let warn = |failure: &Refutation| {
            Warning::new(
                "not-a-refinement",
                format!("`{name}` does not refine its parent: {}", failure.message),
                span,
            )
        };
        let failures = agenda.entries.iter().filter(|entry| !entry.is_premise()).filter_map(Entry::failure);
        Member { spec, standing, warnings: failures.map(warn).collect() }
    }

    /// A feature whose own check is left to another claim.
    pub fn unchecked(spec: &'a Arc<Spec>) -> Member<'a> {
        Member { spec, standing: Err(Inconclusive::new("it was not looked at")), warnings: Vec::new() }
    }
}

impl<'a> FeatureSet<'a> {
    /// Puts the features into one context.
    pub fn new(members: Vec<&'a Member<'a>>, options: &'a Options) -> Result<FeatureSet<'a>, Diagnostic> {
        let settle = |member: &&Member| {
            members.iter().try_fold(member.spec.machine.clone(), |machine, other| {
                settled_by(&machine, &other.spec.machine)
            })
        };
        let (machines, renamings) = aligned(&members.iter().map(settle).collect::<Result<Vec<_>, _>>()?);
        let machines = announcing(&machines, false);
        let all: Vec<&Machine> = machines.iter().map(|machine| &**machine).collect();
        agree(&all)?;
        Ok(FeatureSet {
            scope: Arc::new(joint_scope(&all, options)),
            machines,
            renamings,
            members,
            options,
            detail: Detail::Full,
            wholes: &[],
        })
    }

    /// The machines.
    pub fn machines(&self) -> Vec<&Machine> {
        self.machines.iter().map(|machine| &**machine).collect()
    }

    /// The features as they were written.
    pub fn specs(&self) -> Vec<Arc<Spec>> {
        self.members.iter().map(|member| member.spec.clone()).collect()
    }

    /// The features' names.
    pub fn names(&self) -> Vec<Name> {
        self.machines.iter().map(|machine| machine.name.clone()).collect()
    }

    /// The outcome with this verdict, and its warnings.
    pub fn outcome(&self, verdict: Verdict, found: Vec<String>) -> Outcome {
        let mut notes =
            Vec::from_iter(common_inputs_note(&self.machines(), &self.scope).into_iter().chain(found));
        let mut warnings = Vec::from_iter(self.members.iter().flat_map(|member| member.warnings.clone()));
        if matches!(verdict, Verdict::Compatible(_) | Verdict::Interaction(_)) {
            warnings.extend(self.unshared().into_iter().chain(self.renamings.warnings()));
        } else {
            notes.extend(self.renamings.notes());
        }
        let outcome = Outcome::new(self.names(), &self.machines[0].span, verdict);
        Outcome { warnings, notes, unguarded: unguarded(self.machines.iter()), ..outcome }
    }

    fn unshared(&self) -> Option<Warning> {
        let is_unshared = |name: &&Name| {
            self.scope.inputs.is_none()
                && !self.machines.iter().all(|machine| machine.inputs.contains_key(*name))
        };
        let inputs: IndexSet<&Name> =
            self.machines.iter().flat_map(|machine| machine.inputs.keys()).filter(is_unshared).collect();
        let message = format!(
            "not all of them declare {}. After such an input, one that does not declare it promises nothing",
            listed(&inputs)
        );
        (!inputs.is_empty()).then(|| Warning::new("unshared", message, &self.machines[0].span))
    }

    /// That some machine refines them all.
    pub fn fit(&self) -> Arc<Obligation> {
        Obligation::new(Demand::Fit, self.machines.clone(), &self.scope)
    }

    /// That their definitions and assumptions can hold together, where that is in doubt.
    pub fn premises(&self) -> Vec<Arc<Obligation>> {
        let same = Obligation::new(Demand::SameDefinitions, self.machines.clone(), &self.scope);
        let mut all = Vec::from_iter((!same.rival_definitions().is_empty()).then_some(same));
        let assumes_all = |(member, machine): (&&Member, &Arc<Machine>)| {
            Arc::ptr_eq(&member.spec.machine, machine) && machine.context.assumes_all_of(&self.scope.context)
        };
        if !self.members.iter().zip(&self.machines).any(assumes_all) {
            let joint = vec![within(&self.machines[0], &self.scope)];
            all.push(Obligation::new(Demand::NoFault(Reason::Assumptions), joint, &self.scope));
        }
        all
    }

    /// The agenda of their game, whose last entry is the fit.
    pub fn agenda(&self) -> Agenda {
        let mut entries = Vec::from_iter(self.premises().into_iter().chain([self.fit()]).map(Entry::new));
        let last = entries.len() - 1;
        let known = self
            .wholes
            .iter()
            .find_map(|whole| whole.of_part(&entries[last].obligation, &self.options.budget));
        known.into_iter().for_each(|theorem| entries[last].answer = Answer::Holds(theorem));
        // Each feature may be small, and the values of all their functions still too many to list.
        let joint = entries
            .iter()
            .any(|entry| entry.answer.is_open())
            .then(|| within(&self.machines[0], &self.scope));
        let machines = Vec::from_iter(joint.as_deref().into_iter().chain(self.machines()));
        let mut agenda = Agenda::new(entries, &machines, self.detail, self.options);
        agenda.passes.push_front(&[Strategy::Definitions]);
        agenda
    }

    /// The verdict that `agenda` adds up to, before the search for an interaction.
    pub fn verdict(&self, agenda: &Agenda) -> Verdict {
        let standing = |member: &&Member| Ok((member.spec.clone(), member.standing.clone()?));
        let members = match self.members.iter().map(standing).collect() {
            Ok(members) => members,
            Err(open) => return Verdict::Unknown(open),
        };
        let theorem = match agenda.answer(|_| true) {
            Answer::Holds(theorem) => theorem,
            Answer::Fails(failure) => {
                return Verdict::Conflict(
                    agenda.account.conflict.as_deref().cloned().unwrap_or_else(|| Conflict::new(failure)),
                );
            }
            Answer::Open(open) => return Verdict::Unknown(open),
        };
        let game = agenda.entries.last().and_then(Entry::theorem).unwrap_or(&theorem);
        let Assignment { definitions: assignment, new_predicates } = match game.steps() {
            [(_, Witness::Joint { assignment, .. } | Witness::PartOf { assignment, .. })] => {
                assignment.clone()
            }
            _ => Assignment::default(),
        };
        let (engine, assumes) = (engine_of(game), agenda.assumes(game, &self.scope.context));
        Verdict::Compatible(Compatibility {
            engine,
            assumes,
            assignment,
            new_predicates,
            theorem,
            members,
            interaction: None,
        })
    }

    /// Why they fit, if the passes show that.
    pub fn compatibility(&self) -> Option<Compatibility> {
        let verdict = self.verdict(&settled(self.agenda(), &self.options.budget));
        if let Verdict::Compatible(found) = verdict { Some(found) } else { None }
    }
}
