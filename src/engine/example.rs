//! Small concrete values from a satisfiable formula.

use std::slice::from_ref;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::interp::{Configuration, Evaluator, Event, Signal, Stop, Value, World};
use crate::kernel::semantics::state::{SymbolicConfig, SymbolicEvent, SymbolicSignal};
use crate::logic::{and, eq, le, not, simplify, unfold_where, universe};
use crate::model::{Context, Function, Kind, Name, Term, Type, Var};
use crate::smt::{Effort, Model, Sat, Solver};

/// A function with more arguments than this gets only the entries that are asked for.
const LARGEST_TABLE: u64 = 512;

/// One solution, which can be extended to whatever else the interpreter asks about it.
pub struct Example<'a> {
    solver: &'a Solver<'a>,
    pub model: Model<'a>,
    /// What the solution satisfies.
    facts: Vec<Term>,
    about: Vec<Term>,
    pub world: World,
}

impl<'a> Example<'a> {
    /// A solution of `facts` with few elements and small numbers, in which `about` have values too.
    /// The opaque types in `sizes` have the size given there.
    pub fn find(
        solver: &'a Solver<'a>,
        context: &Context,
        facts: &[Term],
        about: &[Term],
        sizes: &World,
    ) -> Option<Example<'a>> {
        let constants =
            context.functions.values().filter(|f| f.parameters.is_empty()).map(|f| f.at(Vec::new()));
        let about: Vec<Term> = about.iter().cloned().chain(constants).collect();
        let Sat::Yes(model) = solver.check_about(facts, &about, Effort::Full) else { return None };
        let mut example = Example { solver, model, facts: facts.to_vec(), about, world: World::default() };
        let opaque: IndexSet<&Name> = context
            .types
            .values()
            .filter_map(|ty| if let Type::Opaque(name) = ty { Some(name) } else { None })
            .collect();
        for name in opaque {
            let ty = Type::Opaque(name.clone());
            let largest = example.model.size_of(&ty);
            let mut tried =
                sizes.sizes.get(name).map_or(1..=largest + 1, |&size| size as usize..=size as usize);
            let size = tried.find(|&size| example.insist(&[universe(&ty, size, true)]))?;
            example.world.sizes.insert(name.clone(), size as u32);
        }
        example.shrink();
        for function in context.functions.values() {
            let is_small =
                example.world.tuple_count(&function.parameters).is_some_and(|count| count <= LARGEST_TABLE);
            for arguments in
                is_small.then(|| example.world.tuples(&function.parameters)).flatten().unwrap_or_default()
            {
                example.look_up(function, arguments)?;
            }
        }
        Some(example)
    }

    /// Moves to a solution in which `more` hold too, if there is one.
    pub fn insist(&mut self, more: &[Term]) -> bool {
        let facts = [&self.facts[..], more].concat();
        let Sat::Yes(model) = self.solver.check_about(&facts, &self.about, Effort::Full) else {
            return false;
        };
        (self.facts, self.model) = (facts, model);
        true
    }

    /// Asks for numbers and lengths near 0, and gives way where that cannot be had.
    fn shrink(&mut self) {
        const RANGES: [(i64, i64); 6] =
            [(0, 1), (0, 3), (-3, 9), (-20, 50), (-1000, 1000), (-1_000_000, 1_000_000)];
        let size = |term: &Term| match term.ty() {
            Type::Int | Type::Range(_) => Some(term.clone()),
            Type::List(_) => Some(term.length()),
            _ => None,
        };
        let mut wishes: Vec<(Term, usize)> =
            self.about.iter().filter_map(size).map(|term| (term, 0)).collect();
        for _ in 0..24 {
            let wish = |(term, step): &(Term, usize)| {
                and([le(&Term::int(RANGES[*step].0), term), le(term, &Term::int(RANGES[*step].1))])
            };
            let wanted: Vec<Term> = wishes.iter().map(wish).collect();
            if wanted.iter().all(|wish| self.model.holds(wish)) {
                return;
            }
            match self.solver.check_with_core(&self.facts, &wanted, Effort::Light) {
                Sat::No(core) => core.into_iter().for_each(|index| wishes[index].1 += 1),
                Sat::Yes(_) if self.insist(&wanted) => return,
                _ => return,
            }
            wishes.retain(|(_, step)| *step < RANGES.len());
        }
    }

    /// The value of a term.
    pub fn value(&self, term: &Term) -> Option<Value> {
        Evaluator::new(&self.world).evaluate(&self.model.literal(term)?, &[]).ok()
    }

    /// The values of terms.
    pub fn values(&self, terms: &[Term]) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    /// The message with its arguments' values.
    pub fn signal(&self, signal: &SymbolicSignal) -> Option<Signal> {
        Some(Signal::new(&signal.message, self.values(&signal.arguments)?))
    }

    /// The event with its arguments' values.
    pub fn event(&self, seen: &SymbolicEvent) -> Option<Event> {
        Some(match seen {
            SymbolicEvent::In(signal) => Event::In(self.signal(signal)?),
            SymbolicEvent::Out(signal) => Event::Out(self.signal(signal)?),
            SymbolicEvent::Rest => Event::Rest,
            SymbolicEvent::Unspecified => Event::Unspecified,
        })
    }

    /// The configuration at `config`.
    pub fn configuration(&self, config: &SymbolicConfig) -> Option<Configuration> {
        Some(Configuration { state: config.state, values: self.values(&config.values)? })
    }

    fn look_up(&mut self, function: &Arc<Function>, arguments: Vec<Value>) -> Option<()> {
        let terms: Vec<Term> =
            arguments.iter().zip(&function.parameters).map(|(value, ty)| value.to_term(ty)).collect();
        let is_defined = !function.partial || self.model.truth(&function.is_defined_at(terms.clone()))?;
        let result = if is_defined { Some(self.value(&function.at(terms))?) } else { None };
        self.world.define(&function.name, arguments, result);
        Some(())
    }

    /// Adds to the world every entry that `formula` reads at fixed arguments.
    pub fn record(&mut self, formula: &Term) {
        for term in
            unfold_where(formula, &|_| true).subterms().iter().filter(|term| term.free_vars().is_empty())
        {
            if let (Kind::Apply(function) | Kind::Defined(function), Some(arguments)) =
                (term.kind(), self.values(term.args()))
            {
                self.look_up(function, arguments);
            }
        }
    }

    /// Like `record`, with `vars` at their values.
    pub fn record_at_values(&mut self, formula: &Term, vars: &[Var]) {
        let values: Vec<(Var, Term)> =
            vars.iter().filter_map(|var| Some((var.clone(), self.model.literal(&var.term())?))).collect();
        self.record(&formula.substitute(&values));
    }

    /// Adds to the world what the interpreter stopped for. Says whether it could.
    pub fn supply(&mut self, context: &Context, stop: &Stop) -> bool {
        match stop {
            Stop::Missing { function, arguments } => self.look_up(function, arguments.clone()).is_some(),
            Stop::Unbounded(formula)
                if !matches!(formula.kind(), Kind::Var(_)) && formula.free_vars().is_empty() =>
            {
                let pinned = self.about.iter().filter_map(|term| Some(eq(term, &self.model.literal(term)?)));
                let pinned: Vec<Term> = pinned.chain(describe(context, &self.world)).collect();
                let claim = simplify(formula);
                let holds_with = |example: &mut Self, claim: Term| {
                    example.insist(&[&pinned[..], from_ref(&claim)].concat())
                };
                let truth = [true, false]
                    .into_iter()
                    .find(|&truth| holds_with(self, if truth { claim.clone() } else { not(&claim) }));
                truth.map(|truth| self.world.facts.insert(formula.clone(), truth)).is_some()
            }
            _ => false,
        }
    }
}

/// What is known of a world, as formulas.
pub fn describe(context: &Context, world: &World) -> Vec<Term> {
    let sizes =
        world.sizes.iter().map(|(name, &size)| universe(&Type::Opaque(name.clone()), size as usize, true));
    let mut facts: Vec<Term> = sizes.collect();
    for (function, table) in
        world.functions.iter().filter_map(|(name, table)| Some((context.functions.get(name)?, table)))
    {
        for (arguments, result) in table {
            let terms: Vec<Term> =
                arguments.iter().zip(&function.parameters).map(|(value, ty)| value.to_term(ty)).collect();
            let is_defined = function.is_defined_at(terms.clone());
            facts.push(match result {
                Some(result) => and([is_defined, eq(&function.at(terms), &result.to_term(&function.result))]),
                None => not(&is_defined),
            });
        }
    }
    facts
}
