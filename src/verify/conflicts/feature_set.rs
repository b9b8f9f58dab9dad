//! One set of features, and the verdict on it.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::answer::{Answer, Inconclusive, Reason};
use crate::explicit::Scope;
use crate::interp::{Event, Interpreter, Stop, clash};
use crate::kernel::opens::open_predicates;
use crate::kernel::semantics::system::Table;
use crate::logic::{eq, not, terms_of, unfold};
use crate::model::{Machine, Name, Spec, Term, joined};
use crate::smt::{Effort, Sat};
use crate::syntax::Diagnostic;
use crate::verify::by_listing::SAMPLED;
use crate::verify::diagrams::{Renamings, aligned, announcing, is_announcement, unguarded};
use crate::verify::explain::wording::listed;
use crate::verify::options::Pass;
use crate::verify::pairing::{agree, common_inputs_note, joint_scope, settled_by, within};
use crate::verify::replay::{WorldSource, check_world, patiently, unconfirmed};
use crate::verify::task::{Findings, Task};
use crate::verify::witness::{Fit, Witnesses};
use crate::verify::{
    Compatibility, Conflict, Counterexample, Offer, Options, Outcome, Refutation, TracedRun, TracedStep,
    Verdict, Warning, offers,
};

/// A feature, with what checking it alone showed.
pub struct Member<'a> {
    pub spec: &'a Arc<Spec>,
    /// Why it cannot be compared.
    fault: Option<Inconclusive>,
    warnings: Vec<Warning>,
    witnesses: Arc<Witnesses>,
}

/// Features in one context.
#[derive(Clone)]
pub struct FeatureSet<'a> {
    pub members: Vec<&'a Member<'a>>,
    /// Their machines, with what any of them settles settled in all.
    pub machines: Vec<Arc<Machine>>,
    pub renamings: Renamings,
    pub scope: Scope,
    pub options: &'a Options,
    /// Whether a conflict is to be shown. If not, it is only reported.
    pub is_explained: bool,
    /// Why their game is won, if that follows from a larger one.
    pub known: Option<Compatibility>,
}

/// The answer of one pass.
pub type Decided = Answer<Compatibility, Conflict>;

impl<'a> Member<'a> {
    /// A feature with the findings about it.
    pub fn new(spec: &'a Arc<Spec>, findings: &Findings) -> Member<'a> {
        let name = &spec.machine.name;
        let fault = |answer: &Answer<(), Refutation>| match answer {
            Answer::Fails(fault) => Some(Inconclusive::new(format!(
                "`{name}` has a fault of its own ({}): {}",
                fault.reason.name(),
                fault.message
            ))),
            _ => None,
        };
        let doubt = |answer: &Answer<(), Refutation>| match answer {
            Answer::Open(doubt) => Some(Inconclusive {
                obstacle: format!("`{name}` is not known to be well formed: {}", doubt.obstacle),
                ..doubt.clone()
            }),
            _ => None,
        };
        let warn = |answer: &Answer<_, Refutation>| match answer {
            Answer::Fails(failure) => Some(Warning::new(
                "not-a-refinement",
                format!("`{name}` does not refine its parent: {}", failure.message),
                &spec.machine.span,
            )),
            _ => None,
        };
        let fault =
            findings.soundness.iter().find_map(fault).or_else(|| findings.soundness.iter().find_map(doubt));
        let warnings = findings.refinements.iter().filter_map(warn).collect();
        let witnesses = Arc::new(Witnesses { refinements: Vec::new(), ..findings.witnesses.clone() });
        Member { spec, fault, warnings, witnesses }
    }

    /// Whether it is known to be well formed.
    pub fn is_sound(&self) -> bool {
        self.fault.is_none()
    }

    /// A feature that is shown elsewhere to be well formed.
    pub fn trusted(spec: &'a Arc<Spec>) -> Member<'a> {
        Member { spec, fault: None, warnings: Vec::new(), witnesses: Arc::default() }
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
            scope: joint_scope(&all, options),
            machines,
            renamings,
            members,
            options,
            is_explained: true,
            known: None,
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

    /// The passes for their game, in order.
    pub fn passes(&self) -> Vec<Pass> {
        // Each feature may be small, and the values of all their functions still too many to list.
        let joint = within(&self.machines[0], &self.scope);
        let mut passes = self.options.passes(&[vec![&*joint], self.machines()].concat());
        // A conflict among a few elements is quicker to list than to solve for.
        if passes.last() == Some(&Pass::Sampling) {
            passes[2..].rotate_right(1);
            // Listing many machines on the off chance costs more than it finds.
            passes.retain(|pass| self.machines.len() <= 3 || matches!(pass, Pass::Solver(_)));
        }
        passes
    }

    /// The features' names.
    pub fn names(&self) -> Vec<Name> {
        self.machines.iter().map(|machine| machine.name.clone()).collect()
    }

    /// The witness that the game is won: within this region, or else by listing.
    pub(super) fn fit(&self, region: Option<Table>) -> Box<Fit> {
        let members = self.members.iter().map(|e| (e.spec.clone(), e.witnesses.clone())).collect();
        Box::new(Fit { members, region, is_lockstep: false, interaction: None, is_implied: false })
    }

    /// The verdict, with its warnings.
    pub fn outcome(&self) -> Outcome {
        let _span = tracing::info_span!("conflicts", features = joined(self.names(), "+")).entered();
        let mut notes: Vec<String> = common_inputs_note(&self.machines(), &self.scope).into_iter().collect();
        let verdict = match self.decide(&mut notes) {
            Answer::Holds(compatibility) => super::interaction::of(self, compatibility, &mut notes),
            Answer::Fails(conflict) => Verdict::Conflict(conflict),
            Answer::Open(doubt) => Verdict::Unknown(Inconclusive {
                obstacle: self.options.doubt(&doubt.obstacle).obstacle,
                ..doubt
            }),
        };
        let own = self.members.iter().flat_map(|member| member.warnings.clone());
        let mut warnings: Vec<Warning> = own.collect();
        if matches!(verdict, Verdict::Compatible(_) | Verdict::Interaction(_)) {
            warnings.extend(self.unshared().into_iter().chain(self.renamings.warnings()));
        } else {
            notes.extend(self.renamings.notes());
        }
        Outcome {
            warnings,
            notes,
            unguarded: unguarded(self.machines.iter()),
            ..Outcome::new(self.names(), &self.machines[0].span, verdict)
        }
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

    /// Whether some machine refines all the features.
    pub fn decide(&self, notes: &mut Vec<String>) -> Decided {
        if let Some(fault) = self.members.iter().find_map(|member| member.fault.clone()) {
            return Answer::Open(fault);
        }
        match self.premises() {
            Answer::Holds(()) => {}
            Answer::Fails(refutation) => return Answer::Fails(Conflict::new(refutation)),
            Answer::Open(doubt) => return Answer::Open(doubt),
        }
        if let Some(known) = &self.known {
            return Answer::Holds(known.clone());
        }
        let has_opens = !open_predicates(&self.scope.context).is_empty();
        let mut answer = Answer::Open(
            self.options.doubt("choosing open predicates takes the solver, which --engine finite rules out"),
        );
        for pass in self.passes() {
            tracing::info!(?pass, "starting");
            let next = match pass {
                _ if self.options.budget.is_spent() => break,
                Pass::Solver(stage) => self.by_solver(stage, notes),
                Pass::Listing(_) if !has_opens => self.by_listing(&pass.scope(&self.scope)),
                Pass::Sampling if !has_opens && self.is_explained => {
                    match self.by_listing(&pass.scope(&self.scope)) {
                        Answer::Fails(conflict) => {
                            let inputs =
                                conflict.refutation.counterexample.as_ref().map_or(0, Counterexample::inputs);
                            let is_shortest = matches!(&answer, Answer::Open(doubt) if doubt.depth.is_some_and(|depth| depth + 1 >= inputs));
                            notes.extend((!is_shortest).then(|| SAMPLED.into()));
                            Answer::Fails(conflict)
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            match (&answer, next) {
                (Answer::Open(old), Answer::Open(new))
                    if old.obligation.is_some() && new.obligation.is_none() => {}
                (_, Answer::Open(new)) => answer = Answer::Open(new),
                (_, decided) => return decided,
            }
        }
        answer
    }

    /// Whether the assumptions and definitions of all the features can hold together.
    fn premises(&self) -> Answer<(), Refutation> {
        if let Some(disagreement) = self.disagreement() {
            return disagreement;
        }
        let Some(joint) = self.under_joint_assumptions() else { return Answer::Holds(()) };
        Task::alone(&joint, self.options).only(Reason::Assumptions).findings().soundness.swap_remove(0)
    }

    /// A machine that assumes all that the features do, unless one of them does so as it stands.
    pub fn under_joint_assumptions(&self) -> Option<Arc<Machine>> {
        let assumes_all =
            self.members.iter().zip(&self.machines).any(|(e, m)| {
                Arc::ptr_eq(&e.spec.machine, m) && m.context.assumes_all_of(&self.scope.context)
            });
        (!assumes_all).then(|| within(&self.machines[0], &self.scope))
    }

    /// Each predicate that two features settle in other words, with the two, and that the definitions differ.
    pub fn rival_definitions(&self) -> Vec<(&Name, [&Machine; 2], Term)> {
        let settled = || {
            self.machines.iter().flat_map(|machine| {
                machine.context.settled.iter().map(move |(_, definition)| (&**machine, definition))
            })
        };
        let pairs = settled().flat_map(|a| settled().map(move |b| (a, b)));
        let rivals =
            pairs.filter(|(a, b)| a.1.name == b.1.name && a.1 != b.1).map(|((first, a), (second, b))| {
                let arguments = terms_of(&a.parameters);
                (&a.name, [first, second], not(&eq(&unfold(a, &arguments), &unfold(b, &arguments))))
            });
        rivals.collect()
    }

    /// Two features that settle one predicate must mean the same by it.
    fn disagreement(&self) -> Option<Answer<(), Refutation>> {
        self.rival_definitions().into_iter().find_map(|(name, [first, second], differ)| {
            let differ = [differ];
            let can_differ = self.options.with_solver(|session| {
                match session.solver(&self.scope.context).check(&differ, Effort::Full) {
                    Sat::Yes(_) => Some(true),
                    Sat::No(_) => Some(false),
                    Sat::Unknown => None,
                }
            });
            let message = format!("`{}` and `{}` settle `{name}` in different ways", first.name, second.name);
            match can_differ {
                Ok(Some(false)) => None,
                Ok(Some(true)) => {
                    Some(Answer::Fails(Refutation::new(Reason::Assumptions, message, &second.span, None)))
                }
                _ => Some(Answer::Open(self.options.doubt(&format!("it is not known whether {message}")))),
            }
        })
    }

    /// Replays a strategy. Gives its refutation, and what each feature demands at the end of its first run.
    pub fn confirmed(
        &self,
        runs: &[Vec<Event>],
        source: &mut dyn WorldSource,
    ) -> Result<(Refutation, Vec<Offer>), Inconclusive> {
        let replay = |world: &_| {
            let interpreters: Vec<Interpreter> =
                self.machines.iter().map(|machine| Interpreter::new(machine, world)).collect();
            let mut demands = Vec::new();
            for run in runs {
                demands.push(match clash(&interpreters, run) {
                    // Their choices cannot be listed, so the last step rests on the solver.
                    Err(Stop::Unbounded(term)) if term.as_var().is_some() => Some(Vec::new()),
                    found => found?,
                });
            }
            Ok((
                demands.into_iter().collect::<Option<Vec<_>>>(),
                interpreters.iter().flat_map(Interpreter::looked_up).collect::<Vec<_>>(),
            ))
        };
        let (demands, mut relevant) = patiently(source, replay).map_err(unconfirmed)?;
        let demands = demands
            .and_then(|all| all.into_iter().next())
            .ok_or_else(|| unconfirmed("a run ends at an input that has a joint reaction"))?;
        check_world(&self.scope.context, source)?;
        relevant.sort();
        relevant.dedup();
        let step = |event: &Event| TracedStep { events: vec![event.clone()], transition: None, after: None };
        let runs = runs
            .iter()
            .map(|run| TracedRun {
                steps: run.iter().filter(|event| !is_announcement(event)).map(step).collect(),
                ..TracedRun::default()
            })
            .collect();
        let counterexample =
            Counterexample { world: source.world().clone(), relevant, runs, instead: Vec::new() };
        let message = format!(
            "no machine refines {} {}",
            if self.machines.len() == 2 { "both" } else { "all of" },
            listed(self.names())
        );
        let demands = self
            .machines
            .iter()
            .zip(demands)
            .flat_map(|(machine, offered)| offers(machine, offered))
            .collect();
        Ok((
            Refutation::new(Reason::Behaviour, message, &self.machines[0].span, Some(counterexample)),
            demands,
        ))
    }
}
