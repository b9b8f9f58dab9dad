//! Constraints on open predicates that can be met one argument at a time.
//!
//! Most say of each `d` alone which of `ok(d)`, `ok-s(d)` and so on may hold. The value of each
//! predicate at `d` is then one unknown bit, and the solver can reason about all values of the bits.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::opens::{applications, applied, exposed, has_opens, has_quantified_opens, prenex};
use crate::interp::product;
use crate::logic::{
    Fresh, all_equal, and, bind, conjuncts, exists, forall, ite, literals_of, not, or, replace, substitute,
    terms_of,
};
use crate::model::{Function, Kind, Op, Role, Term, Type, Var};

/// A predicate with at most this many arguments has a bit for each.
const FEW_ARGUMENTS: usize = 16;

/// The value of a predicate at its group's parameters, or at fixed arguments.
#[derive(Clone, Debug)]
pub struct Slot {
    pub predicate: Arc<Function>,
    pub arguments: Vec<Term>,
    pub bit: Var,
}

/// The predicates with one signature.
#[derive(Clone, Debug)]
pub struct Group {
    pub parameters: Vec<Var>,
    pub slots: Vec<Slot>,
    /// Over the parameters, the functions, this group's bits and those of the first group.
    pub constraint: Term,
}

/// Constraints in pointwise form. The first group has no parameters.
#[derive(Clone, Debug)]
pub struct Pointwise {
    pub groups: Vec<Group>,
    /// Whether the groups allow all that the constraints do.
    pub is_complete: bool,
    /// Whether they allow nothing else.
    pub is_sound: bool,
    /// Which of several points holds back, where one of them must.
    blames_first: bool,
}

impl Group {
    /// The bits of its slots.
    pub fn bits(&self) -> Vec<Var> {
        self.slots.iter().map(|slot| slot.bit.clone()).collect()
    }

    /// That at each point some bits meet the constraint.
    pub fn is_satisfiable(&self) -> Term {
        forall(&self.parameters, &exists(&self.bits(), &self.constraint))
    }
}

impl Pointwise {
    /// The pointwise form of `formula`, which applies no open predicates but `predicates`.
    pub fn of(formula: &Term, predicates: &[Arc<Function>], fresh: &Fresh) -> Pointwise {
        Pointwise::with_cases(formula, predicates, fresh, false, |_| None)
    }

    /// As `of`, where `cases` may split what speaks of several points into conjunctions.
    pub fn with_cases(
        formula: &Term,
        predicates: &[Arc<Function>],
        fresh: &Fresh,
        blames_first: bool,
        cases: impl Fn(&Term) -> Option<Vec<Vec<Term>>>,
    ) -> Pointwise {
        let empty = |parameters| Group { parameters, slots: Vec::new(), constraint: Term::bool(true) };
        let mut groups: IndexMap<Vec<Type>, Group> = IndexMap::from([(Vec::new(), empty(Vec::new()))]);
        for predicate in predicates {
            let slot = |arguments| Slot {
                predicate: predicate.clone(),
                arguments,
                bit: fresh.var(predicate.name.clone(), &Type::Bool),
            };
            match all_arguments(predicate, FEW_ARGUMENTS) {
                Some(rows) => groups[0].slots.extend(rows.into_iter().map(slot)),
                None => {
                    let parameters =
                        || empty(predicate.parameters.iter().map(|ty| fresh.var(initial(ty), ty)).collect());
                    let group = groups.entry(predicate.parameters.clone()).or_insert_with(parameters);
                    group.slots.push(slot(terms_of(&group.parameters)));
                }
            }
        }
        let mut pointwise = Pointwise {
            groups: groups.into_values().collect(),
            is_complete: true,
            is_sound: true,
            blames_first,
        };
        for part in conjuncts(&pointwise.with_fixed_bits(&exposed(formula))) {
            let mut vars = Vec::new();
            let broken = prenex(&not(&part), fresh, &mut vars);
            let spans_points =
                applications(&broken).iter().map(Term::args).collect::<IndexSet<_>>().len() > 1;
            match spans_points.then(|| cases(&broken)).flatten() {
                Some(cubes) => cubes.into_iter().for_each(|cube| pointwise.forbid(&vars, &and(cube), 0)),
                None => pointwise.forbid(&vars, &broken, 0),
            }
        }
        pointwise
    }

    /// The formula with the first group's bits in place of their predicates.
    pub fn with_fixed_bits(&self, formula: &Term) -> Term {
        replace(formula, &|term| {
            let slots: Vec<&Slot> =
                self.groups[0].slots.iter().filter(|slot| Some(&slot.predicate) == applied(term)).collect();
            (!slots.is_empty()).then(|| {
                or(slots.iter().map(|slot| and([all_equal(term.args(), &slot.arguments), slot.bit.term()])))
            })
        })
    }

    /// Adds that no values of `vars` satisfy `broken`.
    fn forbid(&mut self, vars: &[Var], broken: &Term, splits: usize) {
        let applications = applications(broken);
        let points: IndexSet<(usize, &[Term])> =
            applications.iter().filter_map(|term| Some((self.group_of(term)?, term.args()))).collect();
        if has_quantified_opens(broken) || points.iter().any(|(_, point)| point.iter().any(has_opens)) {
            self.is_sound = false;
            return;
        }
        let options = conjuncts(broken)
            .into_iter()
            .map(|part| or([part]))
            .find(|part| part.is(Op::Or) && has_opens(part));
        if let Some(options) = options.filter(|_| points.len() > 1 && splits < 6) {
            let others = and(conjuncts(broken).into_iter().filter(|part| or([part.clone()]) != options));
            return options
                .args()
                .iter()
                .for_each(|option| self.forbid(vars, &and([others.clone(), option.clone()]), splits + 1));
        }
        // With several points, one at which holding back helps takes the blame for all.
        self.is_complete &= points.len() <= 1;
        let helps = |(_, point): &&(usize, &[Term])| {
            replace(broken, &|term| {
                (applied(term).is_some() && term.args() == *point).then(|| Term::bool(false))
            })
            .as_bool()
                == Some(false)
        };
        let (index, point) =
            if self.blames_first { points.iter().find(helps) } else { points.iter().rev().find(helps) }
                .or(points.last())
                .copied()
                .unwrap_or((0, &[]));
        let group = &mut self.groups[index];
        let mut unknown = vars.to_vec();
        let mut bits = IndexMap::new();
        for (position, term) in applications.iter().enumerate() {
            let own = group
                .slots
                .iter()
                .find(|slot| Some(&slot.predicate) == applied(term) && term.args() == point);
            let other = || Var::new(format!("other{position}"), Role::Bound, Type::Bool);
            unknown.extend(own.is_none().then(other));
            bits.insert(term.clone(), own.map_or_else(other, |slot| slot.bit.clone()).term());
        }
        let here = and([
            all_equal(point, &terms_of(&group.parameters)),
            replace(broken, &|term| bits.get(term).cloned()),
        ]);
        group.constraint =
            and([group.constraint.clone(), not(&split_on_bits(&unknown, &here, &group.bits()))]);
    }

    fn group_of(&self, application: &Term) -> Option<usize> {
        self.groups
            .iter()
            .position(|group| group.slots.iter().any(|slot| Some(&slot.predicate) == applied(application)))
    }

    /// The first group's constraint, with all that the other groups need of its bits.
    pub fn global(&self) -> Term {
        and([self.groups[0].constraint.clone()]
            .into_iter()
            .chain(self.groups[1..].iter().map(Group::is_satisfiable)))
    }

    /// That some value of the predicates meets the constraints.
    pub fn is_satisfiable(&self) -> Term {
        exists(&self.groups[0].bits(), &self.global())
    }
}

/// `exists vars. body`, with no bit left under the quantifier.
fn split_on_bits(vars: &[Var], body: &Term, bits: &[Var]) -> Term {
    let quantified = exists(vars, body);
    let under: IndexSet<Var> = quantified
        .subterms()
        .iter()
        .filter(|term| matches!(term.kind(), Kind::Exists(_)))
        .flat_map(Term::free_vars)
        .collect();
    let Some(bit) = bits.iter().find(|bit| under.contains(*bit)) else { return quantified };
    let [on, off] = [true, false].map(|value| {
        split_on_bits(vars, &substitute(body, &bind(std::slice::from_ref(bit), &[Term::bool(value)])), bits)
    });
    ite(&bit.term(), &on, &off)
}

/// The tuples of arguments that `predicate` takes, if they are at most `most`.
pub fn all_arguments(predicate: &Function, most: usize) -> Option<Vec<Vec<Term>>> {
    let columns = predicate.parameters.iter().map(|ty| literals_of(ty, most)).collect::<Option<Vec<_>>>()?;
    let count = columns.iter().fold(1usize, |count, column| count.saturating_mul(column.len()));
    (count <= most).then(|| product(&columns, count))
}

/// A short name for a value of `ty`.
pub fn initial(ty: &Type) -> String {
    ty.to_string()
        .chars()
        .next()
        .filter(|c| c.is_alphabetic() && !ty.is_integer())
        .map_or("n".into(), |c| c.to_lowercase().collect())
}
