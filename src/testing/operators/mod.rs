//! The interpreter and the Z3 encoding, with the simplifier before it, agree on every operator.

mod equivalence;
mod terms;

use num_bigint::BigInt;

use self::terms::{DECLARATIONS, EDGES, Sort, Writer};
use super::ask::load;
use super::campaign::{Checked, Size, Trial, on_seeds};
use super::generate::Dice;
use crate::engine::example::describe;
use crate::interp::{Evaluator, Stop, Value, World};
use crate::logic::{defined, readable, simplify, substitute, within};
use crate::model::{Context, Kind, Op, Term, Type, Var, joined};
use crate::smt::{Effort, Sat, Session, Solver, session};

/// The terms of one seed. They share a Z3 context, which costs more than they do.
const TERMS: usize = 20;

/// A term with a value for all that it can read.
struct Probe {
    term: Term,
    /// A type that is compatible with the term's, and may have bounds.
    bounds: Type,
    world: World,
    values: Vec<(Var, Value)>,
    context: Context,
}

/// The spec in which `text` is compared with the attribute `result`.
fn spec(text: &str, attributes: &[(String, String)]) -> String {
    let attributes = joined(attributes.iter().map(|(name, ty)| format!("{name}: '{ty}'")), ", ");
    format!("{DECLARATIONS}attributes: {{{attributes}}}\ninvariants: {{probe: 'result = ({text})'}}\n")
}

fn any_value(dice: &mut Dice, ty: &Type, world: &World) -> Value {
    match ty {
        Type::Int if dice.percent(25) => Value::Int(dice.pick(EDGES).parse::<BigInt>().unwrap()),
        _ => dice.pick(world.first_values(ty, 8)),
    }
}

impl Probe {
    fn of(spec: &str, dice: &mut Dice) -> Result<Probe, String> {
        let machine = load(&spec)?.remove(0).machine.clone();
        let [result, term] = machine.invariants[0].formula.args() else { return Err("no equation".into()) };
        let mut world = World { sizes: [("Id".into(), dice.pick([1, 2]))].into(), ..World::default() };
        for function in machine.context.functions.values() {
            for arguments in world.tuples(&function.parameters).unwrap() {
                let value = any_value(dice, &function.result, &world);
                world.define(
                    &function.name,
                    arguments,
                    (!function.partial || dice.percent(70)).then_some(value),
                );
            }
        }
        let values =
            machine.attributes.iter().map(|var| (var.clone(), any_value(dice, &var.ty, &world))).collect();
        Ok(Probe {
            term: term.clone(),
            bounds: result.ty().clone(),
            world,
            values,
            context: machine.context.clone(),
        })
    }

    /// `None` where the term is undefined.
    fn value(&self, term: &Term) -> Result<Option<Value>, Stop> {
        match Evaluator::new(&self.world).evaluate(term, &self.values) {
            Err(Stop::Undefined(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    fn literals(&self) -> Vec<(Var, Term)> {
        let used = self.term.free_vars();
        let values = self.values.iter().filter(|(var, _)| used.contains(var));
        values.map(|(var, value)| (var.clone(), value.to_term(&var.ty))).collect()
    }

    /// Formulas that must be true if the interpreter is right that the term has this value.
    fn claims(&self, value: Option<&Value>) -> Vec<(&'static str, Term)> {
        let is = |term: Term, truth: bool| if truth { term } else { term.negated() };
        let mut claims = vec![("definedness", is(defined(&self.term), value.is_some()))];
        if let Some(value) = value {
            let (simple, literal) = (simplify(&self.term), value.to_term(self.term.ty()));
            claims.extend([
                ("encoding", self.term.equals(&literal)),
                ("simplified form", simple.equals(&literal)),
                ("simplified equation", simplify(&self.term.equals(&literal))),
                ("folded form", substitute(&simple, &self.literals()).equals(&literal)),
                ("readable form", readable(&simple).equals(&literal)),
                ("bounds", is(within(&self.bounds, &simple), self.world.contains(&self.bounds, value))),
            ]);
        }
        claims
    }

    fn ask(&self, solver: &Solver, value: Option<&Value>, trial: &mut Trial) -> Checked {
        let context = Context {
            functions: self.term.functions().into_iter().map(|f| (f.name.clone(), f)).collect(),
            ..self.context.clone()
        };
        let mut facts = describe(&context, &self.world);
        facts.extend(self.literals().iter().map(|(var, literal)| var.term().equals(literal)));
        if matches!(solver.check(&facts, Effort::Light), Sat::No(_)) {
            return Err("Z3 finds the values themselves impossible".into());
        }
        for (what, claim) in self.claims(value) {
            trial.note("queries");
            match solver.check(&[&facts[..], &[claim.negated()]].concat(), Effort::Light) {
                Sat::No(_) => {}
                Sat::Unknown => trial.note("queries with no answer"),
                Sat::Yes(_) => return Err(format!("Z3 differs on its {what}, and denies {claim}")),
            }
        }
        Ok(())
    }
}

fn operator_name(term: &Term) -> Option<String> {
    match term.kind() {
        Kind::Op(op) => format!("{op:?}").split('(').next().map(str::to_owned),
        Kind::Forall(_) => Some("Forall".into()),
        Kind::Exists(_) => Some("Exists".into()),
        _ => None,
    }
}

fn agree<'a>(session: &'a Session<'a>, dice: &mut Dice, trial: &mut Trial) -> Checked {
    let mut writer = Writer::new(dice);
    let sort = if writer.dice.percent(45) { Sort::Bool } else { writer.sort(2) };
    let depth = writer.dice.pick([1, 2, 2, 3, 3]);
    let (text, result) = (writer.term(&sort, depth), writer.declared(&sort));
    let attributes = [writer.attributes, vec![("result".into(), result)]].concat();
    let probe = Probe::of(&spec(&text, &attributes), dice).map_err(|why| format!("{why}\n{text}"))?;
    let Ok(value) = probe.value(&probe.term) else {
        trial.note("too many values to list");
        return Ok(());
    };
    trial.note(if value.is_some() { "defined" } else { "undefined" });
    probe
        .term
        .subterms()
        .iter()
        .filter_map(operator_name)
        .for_each(|name| trial.note(format!("uses {name}")));
    probe.ask(&session.solver(&probe.context), value.as_ref(), trial).map_err(|why| {
        let values = probe.values.iter().map(|(var, value)| format!("{} in {} = {value}", var.name, var.ty));
        let value = value.map_or("undefined".into(), |value| value.to_string());
        let given = joined(describe(&probe.context, &probe.world), ", ");
        format!("{text} is {value}, but {why}\nwith {}\nand {given}", joined(values, ", "))
    })
}

#[test]
fn the_interpreter_and_z3_agree() {
    use Op::*;
    let tally = on_seeds(Size { cases: 20, solver_every: 1 }, |trial| {
        let mut dice = Dice::new(trial.seed);
        let asked = session(&|| false, |z3| (0..TERMS).try_for_each(|_| agree(z3, &mut dice, trial)));
        asked.unwrap_or(Err("Z3 broke down".into()))
    });
    tally.assert_common("defined", 60 * TERMS);
    tally.assert_common("undefined", 8 * TERMS);
    tally.assert_rare("queries with no answer", 5, "queries");
    let plain = [
        Not, And, Or, Implies, If, Eq, Lt, Le, Gt, Ge, Add, Sub, Neg, Mul, Div, Mod, Min, Max, Abs, List,
        Cons, Concat, Head, Tail, Len, In, Empty, Insert, Remove, Constant, Get, Put,
    ];
    let others = ["Construct", "Is", "Forall", "Exists"].map(String::from);
    for name in plain.iter().map(|op| format!("{op:?}")).chain(others) {
        assert!(
            tally.count("cases") < 20 || tally.count(&format!("uses {name}")) > 0,
            "{name} is never used"
        );
    }
}
