//! The kernel trusts the simplifier and quantifier elimination. Z3 looks for values at which they change a term.

use super::terms::{Sort, Writer};
use super::{Probe, TERMS, spec};
use crate::logic::{defined, simplify};
use crate::model::{Kind, Term};
use crate::smt::{Effort, Sat, session};
use crate::testing::campaign::{Size, Tally, on_seeds};
use crate::testing::generate::Dice;

/// Holds the simplified form of each formula that `write` gives against the formula as it is written.
fn on_formulas(write: impl Fn(&mut Writer) -> String + Sync) -> Tally {
    let is_quantified = |term: &Term| matches!(term.kind(), Kind::Exists(_) | Kind::Forall(_));
    on_seeds(Size { cases: 20, solver_every: 1 }, |trial| {
        let mut dice = Dice::new(trial.seed);
        let asked = session(&|| false, |z3| {
            for _ in 0..TERMS {
                let mut writer = Writer::new(&mut dice);
                let text = write(&mut writer);
                let attributes = [writer.attributes, vec![("result".into(), "Bool".into())]].concat();
                let Probe { term, context, .. } = Probe::of(&spec(&text, &attributes), &mut dice)?;
                let simple = simplify(&term);
                trial.note("queries");
                if term.subterms().iter().any(is_quantified) && !simple.subterms().iter().any(is_quantified) {
                    trial.note("eliminated");
                }
                let differ = [defined(&term), term.equals(&simple).negated()];
                match z3.solver(&context).check_about(&differ, &[], Effort::Light) {
                    Sat::No(_) => {}
                    Sat::Unknown => trial.note("no answer"),
                    Sat::Yes(_) => return Err(format!("{text} is not {simple}, with {attributes:?}")),
                }
            }
            Ok(())
        });
        asked.unwrap_or(Err("Z3 broke down".into()))
    })
}

#[test]
fn simplifying_keeps_the_meaning() {
    on_formulas(|writer| writer.term(&Sort::Bool, 2)).assert_rare("no answer", 5, "queries");
}

#[test]
fn eliminating_integers_keeps_the_meaning() {
    let tally = on_formulas(|writer| {
        let mut formula = String::new();
        for index in 0..writer.dice.pick([1, 2, 2, 3]) {
            let (other, factor) = (writer.variable(&Sort::Int), writer.dice.pick(["", "", "2 * ", "-3 * "]));
            let own = writer.dice.pick(["x", "x", "x", "x", "(x mod 3)", "(x div 2)"]);
            let (relation, offset) =
                (writer.dice.pick(["<", "<=", ">", ">=", "=", "!="]), writer.dice.below(4));
            let joint = if index == 0 { "" } else { writer.dice.pick([" and ", " and ", " or "]) };
            formula += &format!("{joint}{factor}{own} {relation} {other} + {offset}");
        }
        let (quantifier, range) =
            (writer.dice.pick(["exists", "forall"]), writer.dice.pick(["Int", "Int", "-5..20"]));
        format!("{quantifier} x in {range}. {formula}")
    });
    tally.assert_common("eliminated", 30 * TERMS);
    tally.assert_rare("no answer", 10, "queries");
}
