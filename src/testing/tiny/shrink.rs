//! Cases that are a little smaller than a given one. Some of them are no valid specs.

use super::{Case, Expr, Feature, Machine, Step, Transition};

/// The list with one item left out, or with one item made smaller.
fn fewer<T: Clone>(items: &[T], smaller: impl Fn(&T) -> Vec<T>) -> Vec<Vec<T>> {
    let with =
        |index: usize, item: Option<T>| [&items[..index], item.as_slice(), &items[index + 1..]].concat();
    let left_out = (0..items.len()).map(|index| with(index, None));
    let changed =
        (0..items.len()).flat_map(|index| smaller(&items[index]).into_iter().map(move |item| (index, item)));
    left_out.chain(changed.map(|(index, item)| with(index, Some(item)))).collect()
}

fn none<T>(_: &T) -> Vec<T> {
    Vec::new()
}

/// Copies of `$whole`, each with one of the named lists made smaller.
macro_rules! with_fewer {
    ($whole:expr, $($field:ident: $smaller:expr),*) => {{
        let mut copies = Vec::new();
        $(for items in fewer(&$whole.$field, $smaller) {
            let mut copy = $whole.clone();
            copy.$field = items;
            copies.push(copy);
        })*
        copies
    }};
}

impl Case {
    /// Each case that has one part fewer, and the same documents.
    pub fn smaller(&self) -> Vec<Case> {
        let mut cases = with_fewer!(self, features: feature, machines: machine);
        cases.retain(|case| {
            case.machines.len() + case.features.len() == self.machines.len() + self.features.len()
        });
        cases
    }
}

fn machine(whole: &Machine) -> Vec<Machine> {
    with_fewer!(whole, transitions: transition, invariants: expr, assumptions: expr, init: expr, initial: none,
        states: none, attributes: none, inputs: none, functions: none)
}

fn feature(whole: &Feature) -> Vec<Feature> {
    with_fewer!(whole, steps: step, assumptions: expr, init: expr, invariants: expr, transient: none,
        attributes: none, inputs: none)
}

fn step(whole: &Step) -> Vec<Step> {
    match whole {
        Step::Add(new) => fewer(new, transition).into_iter().map(Step::Add).collect(),
        Step::Split(split) => {
            with_fewer!(split, between: transition, leave: none).into_iter().map(Step::Split).collect()
        }
        _ => Vec::new(),
    }
}

fn transition(whole: &Transition) -> Vec<Transition> {
    let mut smaller = with_fewer!(whole, emit: none, post: expr);
    let guards = whole.pre.iter().flat_map(expr).chain((whole.pre != Some(Expr::TRUE)).then_some(Expr::TRUE));
    smaller.extend(guards.map(|pre| Transition { pre: Some(pre), ..whole.clone() }));
    smaller.extend(whole.chooses.then(|| Transition { chooses: false, ..whole.clone() }));
    smaller
}

fn expr(whole: &Expr) -> Vec<Expr> {
    let Expr::Apply(name, operands) = whole else { return Vec::new() };
    let changed = fewer(operands, expr).into_iter().filter(|changed| changed.len() == operands.len());
    operands.iter().cloned().chain(changed.map(|operands| Expr::Apply(name, operands))).collect()
}
