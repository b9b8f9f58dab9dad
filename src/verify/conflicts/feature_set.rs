//! One set of features, and the verdict on it.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::compatible_sets::CompatibleSet;
use crate::answer::{Answer, Inconclusive, OUT_OF_TIME, Reason};
use crate::engine::conflict::assigned;
use crate::engine::schedule::Strategy;
use crate::explicit::Scope;
use crate::kernel::following::{follower, premises};
use crate::kernel::opens::Assignment;
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation, Theorem};
use crate::model::{Machine, Name, Spec, covering, listed};
use crate::syntax::Diagnostic;
use crate::verify::agenda::{Agenda, Detail, Entry, engine_of};
use crate::verify::diagrams::{Renamings, aligned, announcing, delay_note, unguarded};
use crate::verify::driver::settled;
use crate::verify::lasting::may_stay_away;
use crate::verify::pairing::{agree, common_inputs_note, in_time, joint_scope, settled_by, within};
use crate::verify::{Compatibility, Conflict, Options, Outcome, Refutation, Verdict, Warning};

/// A feature, with what checking it alone showed.
pub struct Member<'a> {
    pub spec: &'a Arc<Spec>,
    /// That it is well formed, or why it cannot be compared.
    pub standing: Result<Theorem, Inconclusive>,
    pub warnings: Vec<Warning>,
    /// Its machine as a follower. Every set shares it, so that a proof for one carries over to its parts.
    follower: OnceLock<Result<Arc<Machine>, Inconclusive>>,
}

/// Features in one context.
#[derive(Clone)]
pub struct FeatureSet<'a> {
    pub members: Vec<&'a Member<'a>>,
    /// Their machines, with what any of them settles settled in all.
    pub machines: Vec<Arc<Machine>>,
    /// The same as followers, if the question is whether they fit for lasting promises.
    pub followers: Option<Vec<Arc<Machine>>>,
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
        Member { spec, standing, warnings: failures.map(warn).collect(), follower: OnceLock::new() }
    }

    /// A feature whose own check is left to another claim.
    pub fn unchecked(spec: &'a Arc<Spec>) -> Member<'a> {
        Member {
            spec,
            standing: Err(Inconclusive::new("it was not looked at")),
            warnings: Vec::new(),
            follower: OnceLock::new(),
        }
    }

    /// A feature that is known to be well formed.
    pub fn proved(spec: &'a Arc<Spec>, theorem: &Theorem) -> Member<'a> {
        Member { standing: Ok(theorem.clone()), ..Member::unchecked(spec) }
    }
}

impl<'a> FeatureSet<'a> {
    /// Puts the features into one context.
    pub fn new(members: Vec<&'a Member<'a>>, options: &'a Options) -> Result<FeatureSet<'a>, Diagnostic> {
        let specs = Vec::from_iter(members.iter().map(|member| &**member.spec));
        // A lone window is of no use to the system between the ends of a wait, as the others would not write along.
        let own = Vec::from_iter(specs.iter().map(|spec| &*spec.machine));
        let may_pass_by = options.promises_last(&own) || own.iter().any(|machine| machine.promises.is_view);
        let is_contested = may_pass_by || own.iter().filter(|machine| machine.has_window()).count() > 1;
        let settle = |member: &&Member| {
            specs
                .iter()
                .try_fold(covering(member.spec, &specs)?, |machine, other| {
                    settled_by(&machine, &other.machine)
                })
                .map(|machine| if is_contested { machine.contested() } else { machine })
        };
        let (machines, renamings) = aligned(&members.iter().map(settle).collect::<Result<Vec<_>, _>>()?);
        let machines = announcing(&in_time(&machines), false);
        let all: Vec<&Machine> = machines.iter().map(|machine| &**machine).collect();
        agree(&all)?;
        Ok(FeatureSet {
            scope: Arc::new(joint_scope(&all, options)),
            machines,
            followers: None,
            renamings,
            members,
            options,
            detail: Detail::Full,
            wholes: &[],
        })
    }

    /// Whether they must fit for lasting promises.
    pub fn promises_last(&self) -> bool {
        self.options.promises_last(&self.machines())
    }

    /// The same set, in the question whether it fits for lasting promises.
    pub fn following(&self) -> Result<FeatureSet<'a>, Inconclusive> {
        let lowered = |(member, machine): (&&Member, &Arc<Machine>)| {
            let make = || follower(machine).map(Arc::new);
            if Arc::ptr_eq(&member.spec.machine, machine) {
                member.follower.get_or_init(make).clone()
            } else {
                make()
            }
        };
        let followers = self.members.iter().zip(&self.machines).map(lowered).collect::<Result<_, _>>()?;
        Ok(FeatureSet { followers: Some(followers), ..self.clone() })
    }

    /// The same set, with its open predicates as `found` assigns them.
    pub fn assigned(&self, found: &Compatibility) -> FeatureSet<'a> {
        if found.assignment.is_empty() {
            return self.clone();
        }
        let assignment = Assignment {
            definitions: found.assignment.clone(),
            new_predicates: found.new_predicates.clone(),
        };
        let machines =
            Vec::from_iter(self.machines.iter().map(|machine| Arc::new(assigned(machine, &assignment))));
        let scope =
            Arc::new(joint_scope(&Vec::from_iter(machines.iter().map(|machine| &**machine)), self.options));
        FeatureSet { machines, followers: None, scope, ..self.clone() }
    }

    /// The same set, in the strongest question that it must answer.
    pub fn as_promised(&self) -> Result<FeatureSet<'a>, Inconclusive> {
        if self.promises_last() { self.following() } else { Ok(self.clone()) }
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

    /// The outcome with this verdict, and its warnings. `lasts` says that lasting promises were decided too.
    pub fn outcome(&self, verdict: Verdict, found: Vec<String>, lasts: bool) -> Outcome {
        let mut notes =
            Vec::from_iter(common_inputs_note(&self.machines(), &self.scope).into_iter().chain(found));
        notes.extend(delay_note(&self.machines()));
        let mut warnings = Vec::from_iter(self.members.iter().flat_map(|member| member.warnings.clone()));
        if matches!(verdict, Verdict::Compatible(_)) || verdict.is_interaction() {
            warnings.extend(self.unshared(lasts).into_iter().chain(self.renamings.warnings()));
        } else {
            notes.extend(self.renamings.notes());
        }
        let outcome = Outcome::new(self.names(), &self.machines[0].span, verdict);
        Outcome { warnings, notes, unguarded: unguarded(self.machines.iter()), ..outcome }
    }

    fn unshared(&self, lasts: bool) -> Option<Warning> {
        let is_lost = |own: &Machine| !lasts || self.machines.iter().any(|other| may_stay_away(own, other));
        let all: IndexSet<&Name> = self.machines.iter().flat_map(|machine| machine.inputs.keys()).collect();
        let lacking =
            self.machines.iter().filter(|own| own.inputs.len() < all.len() && !own.promises.is_view);
        let lacking = Vec::from_iter(lacking.filter(|own| self.scope.inputs.is_none() && is_lost(own)));
        let inputs = Vec::from_iter(
            all.into_iter().filter(|name| lacking.iter().any(|own| !own.inputs.contains_key(*name))),
        );
        let consequence = if lasts { "may never find a state of its own again" } else { "promises nothing" };
        let message = format!(
            "not all of them declare {}. After such an input, one that does not declare it {consequence}",
            listed(&inputs)
        );
        (!inputs.is_empty()).then(|| Warning::new("unshared", message, &self.machines[0].span))
    }

    /// That some machine refines them all.
    pub fn fit(&self) -> Arc<Obligation> {
        Obligation::new(Demand::Fit, self.followers.as_ref().unwrap_or(&self.machines).clone(), &self.scope)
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
        all.extend(self.followers.iter().flatten().flat_map(|own| premises(own, &self.scope)));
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
                let conflict =
                    agenda.account.conflict.as_deref().cloned().unwrap_or_else(|| Conflict::new(failure));
                return Verdict::Conflict(Conflict { is_lasting: self.followers.is_some(), ..conflict });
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
