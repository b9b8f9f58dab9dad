//! The live Z3 solver of a session, and one query to it.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Bool, Dynamic};
use z3::{SatResult, StatisticsValue};

use super::encode::{Encoder, formula};
use super::small::Circuit;
use super::z3_model::Z3Model;
use super::{Built, Model, Sat};
use crate::model::{Term, Type};

/// Work that Z3 does not count: setting a query up, and running into a time limit.
const WORK_OF_QUERY: u64 = 1_000;
const WORK_OF_UNKNOWN: u64 = 2_000_000;

const NO_CLOCK: &str = "4294967295";

/// How hard to try. Z3's own count of work is the limit, so that answers repeat on any machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// One of many guesses.
    Light,
    /// A query on which a verdict may turn.
    Full,
}

/// How long a query of full effort may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Patience {
    /// The user has set a time for the whole command.
    Long,
    #[default]
    Usual,
    /// One such query has had no answer, so the question is likely to be beyond the solver.
    Spent,
}

impl Effort {
    /// Sets the limits on the context, which is far cheaper than on a solver.
    pub(super) fn apply(self, patience: Patience, has_theories: bool) {
        // Some of Z3's theories hardly count their work, so a clock backs the count up. It costs a thread.
        let (work, milliseconds) = match (self, patience) {
            (Effort::Light, _) | (_, Patience::Spent) => ("600000", "1500"),
            (Effort::Full, Patience::Usual) => ("15000000", "2500"),
            (Effort::Full, Patience::Long) => ("15000000", "6000"),
        };
        let mut context = z3::Context::thread_local();
        context.update_param_value("rlimit", work);
        context.update_param_value("timeout", if has_theories { milliseconds } else { NO_CLOCK });
    }
}

/// The live Z3 solver of a session. Starting one costs as much as hundreds of queries.
pub(super) struct Backend {
    z3: OnceCell<z3::Solver>,
    limits: Cell<Option<(Effort, Patience, bool)>>,
    pub patience: Cell<Patience>,
    pub circuit: RefCell<Circuit>,
    encoder: RefCell<Encoder>,
    /// Formulas that stay asserted, each behind its own switch.
    switches: RefCell<IndexMap<Term, Bool>>,
    /// Whether some facts contradict each other with nothing assumed, where Z3 has said so or found a model.
    known: RefCell<FxHashMap<Vec<Term>, bool>>,
    is_over: Arc<AtomicBool>,
    queries: Cell<usize>,
    unknowns: Cell<usize>,
}

impl Backend {
    pub(super) fn new(is_over: Arc<AtomicBool>) -> Backend {
        Backend {
            z3: OnceCell::new(),
            limits: Cell::new(None),
            patience: Cell::default(),
            circuit: RefCell::default(),
            encoder: RefCell::default(),
            switches: RefCell::default(),
            known: RefCell::default(),
            is_over,
            queries: Cell::new(0),
            unknowns: Cell::new(0),
        }
    }

    /// Notes that one more query was made.
    pub fn count_query(&self) {
        self.queries.set(self.queries.get() + 1);
    }

    /// The number of queries so far, and how many of them got no answer.
    pub fn counts(&self) -> (usize, usize) {
        (self.queries.get(), self.unknowns.get())
    }

    /// The work so far, in Z3's units.
    pub fn work(&self) -> u64 {
        let counted = match self.z3.get().and_then(|z3| z3.get_statistics().value("rlimit count")) {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => 0,
        };
        counted + self.queries.get() as u64 * WORK_OF_QUERY + self.unknowns.get() as u64 * WORK_OF_UNKNOWN
    }

    /// Whether the time is up.
    pub fn is_spent(&self) -> bool {
        self.is_over.load(Ordering::SeqCst)
    }

    fn z3(&self) -> &z3::Solver {
        self.z3.get_or_init(z3::Solver::new)
    }

    fn switch(&self, fact: &Term) -> Built<Bool> {
        if let Some(known) = self.switches.borrow().get(fact) {
            return Ok(known.clone());
        }
        let mut encoder = self.encoder.borrow_mut();
        let (switch, encoded) = (formula(&encoder.constant("assume", &Type::Bool)?)?, encoder.encode(fact)?);
        for part in encoded.axioms.iter().chain([&formula(&encoded.ast)?]) {
            self.z3().assert(switch.implies(part));
        }
        self.switches.borrow_mut().insert(fact.clone(), switch.clone());
        Ok(switch)
    }

    /// Encodes `facts`, with the axioms that they and the terms in `about` need.
    fn assertions(&self, facts: &[Term], about: &[Term]) -> Built<Vec<Bool>> {
        let mut encoder = self.encoder.borrow_mut();
        let mut seen: FxHashSet<Dynamic> = FxHashSet::default();
        let mut assertions = Vec::new();
        for (index, term) in facts.iter().chain(about).enumerate() {
            let encoded = encoder.encode(term)?;
            assertions.extend(encoded.axioms.into_iter().filter(|axiom| seen.insert(axiom.into())));
            if index < facts.len() {
                assertions.push(formula(&encoded.ast)?);
            }
        }
        Ok(assertions)
    }

    /// Asks Z3. With `No` come the positions of those `assumed` formulas that it took.
    pub fn run<'a>(&'a self, query: &Query, assumed: &[&Term]) -> Built<(Sat<'a>, Vec<usize>)> {
        let is_plain = assumed.is_empty() && query.optional.is_empty();
        if let Some(&is_unsat) = self.known.borrow().get(query.facts)
            && is_plain
            && (is_unsat || !query.wants_model)
        {
            self.count_query();
            return Ok((if is_unsat { Sat::No(Vec::new()) } else { Sat::Unknown }, Vec::new()));
        }
        let mut switches = assumed.iter().map(|fact| self.switch(fact)).collect::<Built<Vec<_>>>()?;
        let mut assertions = self.assertions(query.facts, &[query.about, query.optional].concat())?;
        for fact in query.optional {
            let mut encoder = self.encoder.borrow_mut();
            let switch = formula(&encoder.constant("given", &Type::Bool)?)?;
            assertions.push(switch.implies(formula(&encoder.encode(fact)?.ast)?));
            switches.push(switch);
        }
        let z3 = self.z3();
        let limits = (query.effort, self.patience.get(), self.encoder.borrow().has_theories);
        if self.limits.replace(Some(limits)) != Some(limits) {
            query.effort.apply(limits.1, limits.2);
        }
        self.count_query();
        z3.push();
        assertions.iter().for_each(|assertion| z3.assert(assertion));
        // Z3 would leave a switch as it last was, and then go on checking the formula behind it.
        let off = self
            .switches
            .borrow()
            .iter()
            .filter(|(fact, _)| !assumed.contains(fact))
            .map(|(_, switch)| switch.not())
            .collect();
        let result = z3.check_assumptions(&[switches.clone(), off].concat());
        tracing::trace!(?result, query.wants_model, ?query.effort, "asked Z3");
        if is_plain && query.about.is_empty() && result != SatResult::Unknown && !self.is_spent() {
            self.known.borrow_mut().insert(query.facts.to_vec(), result == SatResult::Unsat);
        }
        let is_wanted = query.wants_model || result != SatResult::Sat;
        let mut answer = if is_wanted { self.answer(z3, result) } else { Sat::Unknown };
        let has_core = matches!(answer, Sat::No(_)) && !is_plain;
        let mut core = if has_core { z3.get_unsat_core() } else { Vec::new() };
        z3.pop(1);
        if !is_wanted {
            return Ok((answer, Vec::new()));
        }
        if matches!(answer, Sat::Unknown) && query.effort == Effort::Full && !self.is_spent() {
            // A solver that sees the whole question at once has stronger tactics, but gives no core.
            let whole = z3::Solver::new();
            let all: Vec<Term> =
                assumed.iter().copied().chain(query.optional).chain(query.facts).cloned().collect();
            self.assertions(&all, query.about)?.iter().for_each(|assertion| whole.assert(assertion));
            (answer, core) = (self.answer(&whole, whole.check()), switches.clone());
            if matches!(answer, Sat::Unknown) && self.patience.get() == Patience::Usual {
                self.patience.set(Patience::Spent);
            }
        }
        let mut taken: Vec<usize> =
            (0..switches.len()).filter(|&index| core.contains(&switches[index])).collect();
        let optional = taken.split_off(taken.partition_point(|&index| index < assumed.len()));
        match &mut answer {
            Sat::No(core) => *core = optional.iter().map(|index| index - assumed.len()).collect(),
            Sat::Unknown => self.unknowns.set(self.unknowns.get() + 1),
            Sat::Yes(_) => {}
        }
        Ok((answer, taken))
    }

    fn answer<'a>(&'a self, z3: &z3::Solver, result: SatResult) -> Sat<'a> {
        match result {
            _ if self.is_spent() => Sat::Unknown,
            SatResult::Unsat => Sat::No(Vec::new()),
            SatResult::Sat => z3
                .get_model()
                .map_or(Sat::Unknown, |model| Sat::Yes(Model::Z3(Z3Model::new(model, &self.encoder)))),
            SatResult::Unknown => {
                tracing::debug!(reason = z3.get_reason_unknown(), "the solver gave up");
                Sat::Unknown
            }
        }
    }
}

/// Whether `facts` and `optional` can hold together, in a model that gives `about` values too.
#[derive(Clone, Copy)]
pub(super) struct Query<'t> {
    pub facts: &'t [Term],
    pub optional: &'t [Term],
    pub about: &'t [Term],
    pub effort: Effort,
    /// If not, a query that is satisfiable may be answered `Unknown`, as building a model is dear.
    pub wants_model: bool,
}
