//! One machine for all choices among some features, as in family-based model checking of product lines.

use std::sync::Arc;

use super::Checked;
use super::draft::{Draft, Edge, Place};
use super::edit::{Edit, Narrowing};
use super::integrate::{Inherited, finished, inherit, replay};
use super::split::{Part, Split};
use crate::model::{Function, Kind, Machine, Name, Spec, Term, Type, lineage};

/// A machine with a Boolean constant for each spec. It reaches at least the configurations that the specs
/// whose constants are true reach when they are integrated, and has their invariants.
pub fn product_line(specs: &[Arc<Spec>]) -> Option<Machine> {
    let switch = |index: usize| {
        let name = format!("\u{fdd0}feature {index}").into();
        Arc::new(Function { name, parameters: Vec::new(), result: Type::Bool, partial: false, open: false })
    };
    let (switches, lineages): (Vec<_>, Vec<_>) =
        (0..specs.len()).map(switch).zip(specs.iter().map(lineage)).unzip();
    let any_that = |has: &dyn Fn(usize) -> bool| {
        let on = |index: usize| Term::new(Kind::Apply(switches[index].clone()), Vec::new(), Type::Bool);
        if (0..specs.len()).all(has) {
            Term::bool(true)
        } else {
            Term::any((0..specs.len()).filter(|&at| has(at)).map(on))
        }
    };
    let draft = replay(&Vec::from_iter(specs), |draft, feature, edit| {
        let on = any_that(&|index| lineages[index].contains(&Arc::as_ptr(feature)));
        if on.as_bool().is_some() { draft.apply(edit) } else { draft.apply_if(&on, edit) }
    });
    let mut machine = finished(specs, Inherited { draft: draft.ok()?, ..inherit(specs).ok()? }).ok()?;
    if machine.is_timed() || specs.iter().any(|spec| !spec.machine.demands.requirements.is_empty()) {
        return None;
    }
    let context = &mut machine.context;
    if context.settled.len() > specs.iter().map(|spec| spec.machine.context.settled.len()).min()? {
        return None;
    }
    context.functions.extend(switches.iter().map(|switch| (switch.name.clone(), switch.clone())));
    context.assumptions.retain_mut(|assumption| {
        let on = any_that(&|index| specs[index].machine.context.assumes(assumption));
        assumption.formula = only_if(&on, &assumption.formula);
        assumption.unsettled = only_if(&on, &assumption.unsettled);
        assumption.acyclic.is_empty() || on.as_bool() == Some(true)
    });
    for claim in &mut machine.invariants {
        let on = any_that(&|index| specs[index].machine.invariants.iter().any(|own| own.name == claim.name));
        claim.formula = only_if(&on, &claim.formula);
    }
    Some(machine)
}

fn only_if(on: &Term, formula: &Term) -> Term {
    Term::any([on.negated(), formula.clone()])
}

impl Draft {
    /// Applies an edit where `on` holds. No state becomes transient, which only lets more be reached.
    fn apply_if(&mut self, on: &Term, edit: &Edit) -> Checked<()> {
        let off = on.negated();
        match edit {
            Edit::Init(formula) => self.init.push(only_if(on, formula)),
            Edit::MakeTransient(_) => {}
            Edit::AddStates(_) | Edit::Know(..) => self.apply(edit)?,
            Edit::AddEverywhere(new) => self.everywhere.extend(new.iter().cloned().map(|mut own| {
                let edge = Arc::make_mut(&mut own.edge);
                edge.pre = Term::all([on.clone(), edge.pre.clone()]);
                own
            })),
            Edit::RemoveStates(places) | Edit::RemoveInitial(places) => {
                let removed = self.all_descendants(places);
                let bar = |targets: &mut [(Arc<Place>, Term)]| {
                    let barred = targets.iter_mut().filter(|(place, _)| removed.contains(place));
                    barred
                        .for_each(|(_, condition)| *condition = Term::all([off.clone(), condition.clone()]));
                };
                bar(&mut self.initial);
                for edge in self.edges.iter_mut().filter(|_| matches!(edit, Edit::RemoveStates(_))) {
                    bar(&mut Arc::make_mut(edge).targets);
                }
            }
            Edit::Split(split) => self.split_if(on, split)?,
            Edit::AddEdges(edges) => {
                let guarded = |edge: &Arc<Edge>| Edge {
                    pre: Term::all([on.clone(), edge.pre.clone()]),
                    ..Edge::clone(edge)
                };
                self.apply(&Edit::AddEdges(edges.iter().map(guarded).map(Arc::new).collect()))?;
            }
            Edit::RemoveEdges(origins) => {
                self.guard(&off, |edge| origins.iter().any(|origin| Arc::ptr_eq(origin, &edge.origin)));
            }
            Edit::Narrow(narrowings) => {
                let guarded = |Narrowing { edge, pre, post, .. }: &Narrowing| Narrowing {
                    after: None,
                    edge: edge.clone(),
                    pre: only_if(on, pre),
                    post: only_if(on, post),
                };
                self.apply(&Edit::Narrow(narrowings.iter().map(guarded).collect()))?;
            }
        }
        Ok(())
    }

    /// Where `on` fails, the first part stands for the whole state.
    fn split_if(&mut self, on: &Term, split: &Split) -> Checked<()> {
        let part = |(index, part): (usize, &Part)| {
            let enter = part.enter.clone().unwrap_or_else(|| Term::bool(false));
            let enter = Some(if index == 0 { only_if(on, &enter) } else { Term::all([on.clone(), enter]) });
            Part { name: part.name.clone(), span: part.span.clone(), transient: false, enter }
        };
        let parts = split.parts.iter().enumerate().map(part).collect();
        let (span, whole, known) = (split.span.clone(), split.whole.clone(), split.known.clone());
        Split { span, whole, parts, leave: Vec::new(), known }.apply(self)?;
        for (origin, from) in &split.leave {
            let others = split.parts.iter().enumerate().filter(|(index, _)| !from.contains(index));
            let others: Vec<&Name> = others.map(|(_, part)| &part.name).collect();
            self.guard(&on.negated(), |edge| {
                Arc::ptr_eq(origin, &edge.origin)
                    && edge.source.labels.iter().any(|label| others.contains(&label))
            });
        }
        Ok(())
    }

    fn guard(&mut self, condition: &Term, is_meant: impl Fn(&Edge) -> bool) {
        for edge in self.edges.iter_mut().filter(|edge| is_meant(edge)) {
            let edge = Arc::make_mut(edge);
            edge.pre = Term::all([condition.clone(), edge.pre.clone()]);
        }
    }
}
