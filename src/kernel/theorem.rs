//! The one place that says that an obligation holds.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::conditions::Conditions;
use super::game::joint::Extent;
use super::listing::{Disproof, Listed};
use super::semantics::cycles::has_internal_cycle;
use super::witness::{Formula, Witness};
use super::{Lemmas, Obligation, with_solver};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::explicit::tables::{self, Moves, Trail};
use crate::logic::{and, pinned_by, substitute};
use crate::model::{Assumption, Name, Term};
use crate::smt::Session;

/// An obligation, with what is to prove it.
pub type Step<F = Term> = (Arc<Obligation>, Witness<F>);

/// Obligations that hold. Its fields are private, so only this file can make one.
#[derive(Clone, Debug)]
pub struct Theorem<F = Term>(Arc<Proved<F>>);

#[derive(Debug)]
struct Proved<F> {
    steps: Vec<Step<F>>,
    assumes: Vec<Name>,
    listed: Listed,
    /// For a set that fits, what a part of it must assume.
    needs: OnceLock<Vec<Assumption>>,
}

/// Who answers the queries.
pub enum Judge<'a> {
    /// Z3, in the session of this thread. It skips the lemmas that are known, and adds to them.
    Z3(&'a Lemmas),
    /// Whoever answers the scripts of a certificate.
    Scripts(&'a dyn Fn(&Conditions) -> Result<(), Rejection>),
}

/// Why a witness proves nothing.
#[derive(Clone, Debug)]
pub enum Rejection {
    /// It is wrong, or too weak.
    Refused(String),
    /// It could not be checked.
    Unknown(Inconclusive),
    /// Listing the configurations shows that the obligation fails.
    Disproved(Box<Disproof>),
}

/// Derives the conditions under which the witnesses prove their obligations, and has them all checked.
/// No listing goes past `limit` configurations.
pub fn prove<F: Formula>(
    steps: Vec<Step<F>>,
    judge: Judge,
    limit: usize,
    budget: &Budget,
) -> Result<Theorem<F>, Rejection> {
    let known = if let Judge::Z3(lemmas) = judge { Some(lemmas) } else { None };
    let mut conditions = Conditions::of(&steps, known, budget)?;
    match judge {
        Judge::Z3(_) if conditions.parts.is_empty() => {}
        Judge::Z3(lemmas) => with_solver(budget, |session| refute_all(session, &mut conditions, lemmas))??,
        Judge::Scripts(answer) => answer(&conditions)?,
    }
    let mut listed = Listed::default();
    for direct in &conditions.direct {
        direct.check(limit, budget, &mut listed)?;
    }
    Ok(Theorem::new(steps, conditions.assumes.into_iter().collect(), listed))
}

/// Lists the refinement between two flat tables. They have no typed machines, and so no `Obligation`.
pub fn prove_tables(tables: [&Moves; 2], common_inputs: bool, budget: &Budget) -> Answer<Theorem, Trail> {
    match tables::refines(tables[0], tables[1], common_inputs, budget) {
        Answer::Holds(pairs) => {
            Answer::Holds(Theorem::new(Vec::new(), Vec::new(), Listed { pairs, ..Listed::default() }))
        }
        Answer::Fails(trail) => Answer::Fails(trail),
        Answer::Open(open) => Answer::Open(open),
    }
}

fn refute_all<'s>(
    session: &'s Session<'s>,
    conditions: &mut Conditions,
    lemmas: &Lemmas,
) -> Result<(), Rejection> {
    for alike in conditions.parts.chunk_by(|part, next| Arc::ptr_eq(&part.assumptions, &next.assumptions)) {
        let solver = session.assuming(&alike[0].assumptions);
        for part in alike {
            if let Some(query) = part
                .queries
                .iter()
                .find(|query| !is_plainly_false(&query.facts) && !solver.refute(&query.facts))
            {
                return Err(format!("the solver does not show that {}", query.promise).into());
            }
            let used = solver.take_used();
            part.lemma.iter().for_each(|lemma| lemmas.add(lemma, &part.assumptions, &used));
            conditions.assumes.extend(used);
        }
    }
    Ok(())
}

/// Whether the values that the facts give to variables make them false, as where two guards name different commands.
fn is_plainly_false(facts: &[Term]) -> bool {
    let all = and(facts.iter().cloned());
    let pinned = pinned_by(&all);
    !pinned.is_empty() && substitute(&all, &pinned).as_bool() == Some(false)
}

impl<F> Theorem<F> {
    fn new(steps: Vec<Step<F>>, assumes: Vec<Name>, listed: Listed) -> Theorem<F> {
        Theorem(Arc::new(Proved { steps, assumes, listed, needs: OnceLock::new() }))
    }

    /// Its obligations, with their witnesses.
    pub fn steps(&self) -> &[Step<F>] {
        &self.0.steps
    }

    /// The assumptions that its queries needed.
    pub fn assumes(&self) -> &[Name] {
        &self.0.assumes
    }

    /// What its listings found on their way.
    pub fn listed(&self) -> &Listed {
        &self.0.listed
    }
}

impl Theorem {
    /// The theorem of all these obligations, if each comes with one that covers it.
    pub fn of_all<'a>(
        all: impl Iterator<Item = (&'a Arc<Obligation>, Option<&'a Theorem>)>,
    ) -> Option<Theorem> {
        let (mut steps, mut assumes, mut listed) = (Vec::new(), IndexSet::new(), Listed::default());
        for (obligation, theorem) in all {
            steps.push(theorem?.steps().iter().find(|(own, _)| Arc::ptr_eq(own, obligation))?.clone());
            assumes.extend(theorem?.assumes().iter().cloned());
            listed.bound_parents += theorem?.listed().bound_parents;
        }
        (!steps.is_empty()).then(|| Theorem::new(steps, assumes.into_iter().collect(), listed))
    }

    /// What stands for the proof in a result that is read back to be shown. It covers no obligation.
    pub fn recorded() -> Theorem {
        Theorem::new(Vec::new(), Vec::new(), Listed::default())
    }

    /// Whether it is of a set that fits for every value of the open predicates, and carries over to `part`.
    /// Leaving a machine out takes demands away, but also what it assumes and settles.
    pub fn settles_part(&self, part: &Obligation) -> bool {
        let [(whole, Witness::Joint { assignment, region: Some(_), extent })] = self.steps() else {
            return false;
        };
        let needs = self.0.needs.get_or_init(|| {
            // Outside its assumptions, a machine that loops could win the game for the others by never ending.
            let has_loops = whole.machines.iter().any(|machine| has_internal_cycle(machine));
            let is_needed = |own: &&Assumption| has_loops || self.assumes().contains(&own.name);
            whole.scope.context.assumptions.iter().filter(is_needed).cloned().collect()
        });
        // Only in lockstep is it all one whom a machine follows. And a loop of one that is left out might never end.
        let has_loops = || whole.machines.iter().any(|machine| has_internal_cycle(machine));
        (!whole.is_lasting() || *extent == Extent::Lockstep && !has_loops())
            && assignment.definitions.is_empty()
            && whole.scope.inputs.is_none()
            && part.machines.iter().all(|own| whole.machines.iter().any(|other| Arc::ptr_eq(own, other)))
            && needs.iter().all(|need| part.scope.context.assumes(need))
    }
}

impl From<Inconclusive> for Rejection {
    fn from(open: Inconclusive) -> Rejection {
        Rejection::Unknown(open)
    }
}

impl From<String> for Rejection {
    fn from(cause: String) -> Rejection {
        Rejection::Refused(format!("the witness is no proof: {cause}"))
    }
}

impl std::fmt::Display for Rejection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let found = match self {
            Rejection::Refused(cause) => return f.write_str(cause),
            Rejection::Unknown(open) => return f.write_str(&open.obstacle),
            Rejection::Disproved(disproof) => match **disproof {
                Disproof::Premise(_) | Disproof::Fault(..) => "a fault",
                Disproof::Refusal(_) | Disproof::Cycle(..) | Disproof::NoReturn(_) => "a counterexample",
                Disproof::Conflict(_) => "a conflict",
            },
        };
        write!(f, "listing the configurations again finds {found}")
    }
}
