//! Definitions for the open predicates that meet pointwise constraints and keep every transition alive.
//!
//! In the order of their names, each predicate is true wherever the constraints let it be, given
//! those before it. Where that leaves a transition dead, a region is set aside for what it needs.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::engine::projection::{eliminate, implicant, tidy, union};
use crate::kernel::opens::{Assignment, applied, exposed};
use crate::kernel::pointwise::{Group, Pointwise, Slot, initial};
use crate::logic::{
    all_equal, and, bind, exists, forall, implies, not, or, readable, simplify, substitute, terms_of, total,
    unfold,
};
use crate::model::{Context, Definition, Function, Name, Op, Role, Term, Type, Var};
use crate::smt::{Effort, Sat, Solver};

/// The most conditions on the functions that are tried as a region, before a new predicate is.
const MOST_REGIONS: usize = 48;

/// The most conditions that are tried to make a region smaller.
const MOST_CUTS: usize = 9;

/// Searches for an assignment.
pub struct Assigner<'a> {
    /// It assumes all that the features do, with the predicates open.
    pub solver: &'a Solver<'a>,
    pub context: &'a Context,
    /// For each transition that must stay alive, a condition under which a run takes it.
    pub needs: &'a [Term],
}

/// Values that some bits of one group should have.
type Wish = (usize, Term);

impl Assigner<'_> {
    /// An assignment within `constraints` that meets every need. Each need must be met by some value
    /// of the predicates that satisfies `allowed`.
    pub fn assign(&self, constraints: &Pointwise, allowed: &Term) -> Option<Assignment> {
        let mut assignment =
            Assignment { definitions: self.definitions(constraints)?, new_predicates: Vec::new() };
        let mut met = self.met(&assignment.definitions);
        let mut grants: Vec<(Wish, Term)> = Vec::new();
        while let Some(dead) = met.iter().position(|is_met| !is_met) {
            let wishes = self.wishes(constraints, &self.needs[dead], allowed)?;
            let if_better = |regions: Vec<Term>| {
                // The newest go first: they take a part of what the older ones had.
                let grants: Vec<_> =
                    wishes.iter().cloned().zip(regions).chain(grants.iter().cloned()).collect();
                let definitions = self.definitions(&granted(constraints, &grants))?;
                let now = self.met(&definitions);
                (now[dead] && now.iter().zip(&met).all(|(now, before)| now >= before)).then_some((
                    grants,
                    definitions,
                    now,
                ))
            };
            let by_functions = match &wishes[..] {
                [(group, _)] => self.regions(&constraints.groups[*group]),
                _ => vec![Term::bool(true)],
            };
            let new_region = |(group, _): &Wish| {
                let types = constraints.groups[*group].parameters.iter().map(|var| var.ty.clone()).collect();
                let predicate = self.new_predicate(types, &assignment.new_predicates);
                assignment.new_predicates.push(predicate.clone());
                predicate.at(terms_of(&constraints.groups[*group].parameters))
            };
            let mut found = by_functions
                .iter()
                .find_map(|region| Some((region.clone(), if_better(vec![region.clone(); wishes.len()])?)));
            // Where the wish costs a predicate and gains none, the smaller its region the better.
            for literal in by_functions.iter().filter(|region| !region.is(Op::And)).take(MOST_CUTS) {
                let Some((region, (_, definitions, _))) = &found else { break };
                let smaller = and([region.clone(), literal.clone()]);
                if smaller != *region
                    && self.holds_back(constraints, definitions)
                    && let Some(better) = if_better(vec![smaller.clone(); wishes.len()])
                    && self.is_wider(&better.1, definitions)
                {
                    found = Some((smaller, better));
                }
            }
            let found = found.map(|(_, better)| better);
            (grants, assignment.definitions, met) =
                found.or_else(|| if_better(wishes.iter().map(new_region).collect()))?;
        }
        Some(assignment)
    }

    /// Whether a predicate may be false somewhere although `constraints` let it be true there.
    pub fn holds_back(&self, constraints: &Pointwise, definitions: &[Arc<Definition>]) -> bool {
        let value = |slot: &Slot| {
            (slot.bit.clone(), simplify(&slot.predicate.at(slot.arguments.clone()).settled(definitions)))
        };
        let values: Vec<_> = constraints.groups.iter().flat_map(|group| &group.slots).map(value).collect();
        let could_be_true = |index: usize, slot: &Slot| {
            // A bit of the first group bears on the others at all their arguments.
            let others = constraints.groups[1..].iter().filter(|_| index == 0);
            let others = others.map(|group| forall(&group.parameters, &group.constraint));
            let constraint = and([constraints.groups[index].constraint.clone()].into_iter().chain(others));
            let when_true = substitute(&constraint, &[(slot.bit.clone(), Term::bool(true))]);
            let values = |term: &Term| simplify(&term.substitute(&values));
            !self.solver.rules_out(&[not(&value(slot).1), values(&when_true)])
        };
        let mut groups = constraints.groups.iter().enumerate();
        groups.any(|(index, group)| group.slots.iter().any(|slot| could_be_true(index, slot)))
    }

    /// Whether each of `new` is true wherever its namesake in `old` is, and some is true elsewhere too.
    fn is_wider(&self, new: &[Arc<Definition>], old: &[Arc<Definition>]) -> bool {
        let includes = |wide: &[Arc<Definition>], narrow: &[Arc<Definition>]| {
            wide.iter().zip(narrow).all(|(wide, narrow)| {
                let at = terms_of(&wide.parameters);
                self.solver.rules_out(&[unfold(narrow, &at), not(&unfold(wide, &at))])
            })
        };
        includes(new, old) && !includes(old, new)
    }

    /// For each need, whether it is shown that the definitions leave a way to meet it.
    pub(super) fn met(&self, definitions: &[Arc<Definition>]) -> Vec<bool> {
        let needs: Vec<Term> = self.needs.iter().map(|need| simplify(&need.settled(definitions))).collect();
        let mut met = vec![false; needs.len()];
        for index in 0..needs.len() {
            if !met[index]
                && let Sat::Yes(model) = self.solver.check(&needs[index..=index], Effort::Light)
            {
                met[index] = true;
                met.iter_mut()
                    .zip(&needs)
                    .skip(index)
                    .for_each(|(is_met, need)| *is_met = *is_met || model.holds(need));
            }
        }
        met
    }

    /// What one run that meets `need` asks of the predicates, for each argument apart.
    fn wishes(&self, constraints: &Pointwise, need: &Term, allowed: &Term) -> Option<Vec<Wish>> {
        let need = exposed(need);
        let Sat::Yes(model) = self.solver.check(&[need.clone(), allowed.clone()], Effort::Full) else {
            return None;
        };
        let mut wishes: IndexMap<(usize, Vec<Term>), Vec<Term>> = IndexMap::new();
        for literal in implicant(&model, &need) {
            let atom = if literal.is(Op::Not) { not(&literal) } else { literal.clone() };
            for (index, group) in constraints.groups.iter().enumerate() {
                let is_meant = |slot: &&Slot| {
                    Some(&slot.predicate) == applied(&atom)
                        && (index > 0 || model.holds(&all_equal(atom.args(), &slot.arguments)))
                };
                for slot in group.slots.iter().filter(is_meant) {
                    let wished = if literal == atom { slot.bit.term() } else { not(&slot.bit.term()) };
                    let is_same_point = |(other, point): &&(usize, Vec<Term>)| {
                        *other == index && (index == 0 || model.holds(&all_equal(point, atom.args())))
                    };
                    let point =
                        wishes.keys().find(is_same_point).cloned().unwrap_or((index, atom.args().to_vec()));
                    wishes.entry(point).or_default().push(wished);
                }
            }
        }
        Some(wishes.into_iter().map(|((group, _), literals)| (group, and(literals))).collect())
    }

    /// Conditions on the functions at the group's parameters, the simplest first.
    fn regions(&self, group: &Group) -> Vec<Term> {
        let parameters = terms_of(&group.parameters);
        let mut atoms = Vec::new();
        for function in self.context.functions.values().filter(|function| !function.open) {
            let fits = |arguments: &Vec<Term>| arguments.iter().map(Term::ty).eq(&function.parameters);
            let singles =
                parameters.iter().filter(|_| parameters.len() > 1).map(|parameter| vec![parameter.clone()]);
            if let Some(arguments) =
                [parameters.clone()].into_iter().chain(singles).chain([Vec::new()]).find(fits)
            {
                atoms.extend(match (function.partial, &function.result) {
                    (true, _) => Some(function.is_defined_at(arguments)),
                    (false, Type::Bool) => Some(function.at(arguments)),
                    _ => None,
                });
            }
        }
        let literals: Vec<Term> = atoms.iter().cloned().chain(atoms.iter().map(not)).collect();
        let pairs = literals
            .iter()
            .enumerate()
            .flat_map(|(index, b)| literals[..index].iter().map(|a| and([a.clone(), b.clone()])));
        let regions = [Term::bool(true)].into_iter().chain(literals.iter().cloned()).chain(pairs);
        regions.filter(|region| region.as_bool() != Some(false)).take(MOST_REGIONS).collect()
    }

    /// An open predicate with a name that neither the context nor `made` has.
    pub(super) fn new_predicate(&self, parameters: Vec<Type>, made: &[Arc<Function>]) -> Arc<Function> {
        let is_free = |name: &Name| {
            !self.context.functions.contains_key(name)
                && !self.context.definitions.contains_key(name)
                && made.iter().all(|f| f.name != *name)
        };
        let name =
            (1..).map(|number| Name::from(format!("choice{number}"))).find(is_free).unwrap_or_default();
        Arc::new(Function { name, parameters, result: Type::Bool, partial: false, open: true })
    }

    /// The widest definitions within `constraints`, in the order of their slots.
    pub(super) fn definitions(&self, constraints: &Pointwise) -> Option<Vec<Arc<Definition>>> {
        let mut values: Vec<(Var, Term)> = Vec::new();
        let mut bodies: IndexMap<&Arc<Function>, (Vec<Var>, Vec<Term>)> = IndexMap::new();
        for (index, group) in constraints.groups.iter().enumerate() {
            let bits = group.bits();
            let mut constraint = substitute(
                &if index == 0 { constraints.global() } else { group.constraint.clone() },
                &values,
            );
            let care = [union(&eliminate(self.solver, &bits, &constraint, &[])?)];
            for (position, slot) in group.slots.iter().enumerate() {
                let when_true = substitute(&constraint, &[(slot.bit.clone(), Term::bool(true))]);
                let value = widest(self.solver, &bits[position + 1..], &when_true, &care)?;
                values.push((slot.bit.clone(), value.clone()));
                constraint = substitute(&constraint, &values[values.len() - 1..]);
                let (parameters, options) = bodies
                    .entry(&slot.predicate)
                    .or_insert_with(|| (parameters_of(&slot.predicate, self.context), Vec::new()));
                options.push(match index {
                    0 => and([all_equal(&terms_of(parameters), &slot.arguments), value]),
                    _ => substitute(&value, &bind(&group.parameters, &terms_of(parameters))),
                });
            }
        }
        let define = |(predicate, (parameters, options)): (&Arc<Function>, (Vec<Var>, Vec<Term>))| {
            let body = if options.len() > 1 { tidy(self.solver, &or(options), &[]) } else { or(options) };
            Arc::new(Definition { name: predicate.name.clone(), parameters, body: readable(&total(&body)) })
        };
        Some(bodies.into_iter().map(define).collect())
    }
}

/// A short formula for `exists bits. formula` within `care`.
fn widest(solver: &Solver, bits: &[Var], formula: &Term, care: &[Term]) -> Option<Term> {
    let plain = exists(bits, formula);
    let has_bits = plain.subterms().iter().any(|term| term.as_var().is_some_and(|var| bits.contains(var)));
    Some(tidy(solver, &if has_bits { union(&eliminate(solver, bits, formula, care)?) } else { plain }, care))
}

/// The constraints, with each wish binding in its region wherever it can be met.
fn granted(constraints: &Pointwise, grants: &[(Wish, Term)]) -> Pointwise {
    let mut granted = constraints.clone();
    for ((index, wish), region) in grants {
        let constraint =
            if *index == 0 { granted.global() } else { granted.groups[*index].constraint.clone() };
        let group = &mut granted.groups[*index];
        let applies = and([region.clone(), exists(&group.bits(), &and([constraint, wish.clone()]))]);
        group.constraint = and([group.constraint.clone(), implies(&applies, wish)]);
    }
    granted
}

/// Readable names for the parameters of a predicate.
pub fn parameters_of(predicate: &Function, context: &Context) -> Vec<Var> {
    let mut parameters: Vec<Var> = Vec::new();
    for ty in &predicate.parameters {
        let is_free = |name: &Name| {
            !context.functions.contains_key(name) && parameters.iter().all(|other| other.name != *name)
        };
        let names = (1..).map(|number| {
            Name::from(if number == 1 { initial(ty) } else { format!("{}{number}", initial(ty)) })
        });
        let name = names.into_iter().find(is_free).unwrap_or_default();
        parameters.push(Var::new(name, Role::Bound, ty.clone()));
    }
    parameters
}
