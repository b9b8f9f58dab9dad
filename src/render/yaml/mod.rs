//! Any machine as one flat YAML document, which reads back as an equivalent machine.

mod keys;
mod names;
mod requirements;
mod targets;
mod transitions;

use std::fmt::Display;
use std::sync::Arc;

use indexmap::IndexMap;

use self::names::{Names, Scope, unused};
use super::definition_head;
use crate::model::{Claim, Input, Machine, Message, Name, Op, StateId, Term, Type, Var, joined, quoted};
use crate::syntax::Diagnostic;
use crate::syntax::write_yaml::{entry, list};

/// A longer conjunction is written as a list.
const WIDEST_FORMULA: usize = 80;

/// The document for a machine. It fails only where the language cannot say what the machine holds.
pub fn machine(machine: &Machine) -> Result<String, Diagnostic> {
    let ticking =
        (!machine.as_written().has_flat_timers()).then(|| Arc::new(machine.clone()).timed().tick_by_tick());
    let machine = ticking.as_ref().unwrap_or(machine.as_written());
    let transitions = machine.transitions.iter().flat_map(targets::separated).collect();
    let machine = &keys::annotated(Machine { transitions, ..machine.clone() });
    let transitions = &machine.transitions;
    let (initial, init) = start(machine);
    let init = machine.in_flat_states(&init);
    let claims = || machine.claims().map(|claim| &claim.formula);
    let assumptions = machine.context.assumptions.iter().map(|assumption| &assumption.formula);
    let terms = transitions.iter().flat_map(|transition| transition.terms());
    let terms = terms.chain(claims()).chain(assumptions).chain(&machine.decreases).chain([&init]);
    let required = machine.demands.requirements.iter().flat_map(|own| own.terms());
    let names = Names::new(machine, &terms.cloned().chain(required).collect::<Vec<_>>())?;
    let written = |term: &Term| names.term(&machine.in_flat_states(term), &mut Scope::new());
    let state_names = |states: &[StateId]| -> Vec<_> {
        states.iter().map(|&id| plain_name(&machine.state(id).name)).collect()
    };

    let mut document = Document::default();
    document.list("machine", &[plain_name(&machine.name)]);
    document.list("about", machine.about.as_slice());
    document.list("promises", machine.promises.last.then(|| "lasting".into()).as_slice());
    document.list("other-messages", machine.promises.is_view.then(|| "ignore".into()).as_slice());
    context(&mut document, machine, &names)?;
    document.list("inputs", &messages(&machine.inputs));
    document.list("outputs", &messages(&machine.outputs));
    document
        .list("timers", &Vec::from_iter(machine.attributes.iter().filter_map(Var::timer).map(String::from)));
    let attributes = machine
        .attributes
        .iter()
        .filter(|var| var.timer().is_none())
        .map(|var| (plain_name(&names.attribute(var).name), &var.ty));
    document.table("attributes", attributes);
    document.list("states", &state_names(&machine.state_ids().collect::<Vec<_>>()));
    let transient: Vec<_> = machine.state_ids().filter(|&id| machine.state(id).transient).collect();
    document.list("transient", &state_names(&transient));
    document.key("initial", &list(&state_names(&initial), 0));
    if init.as_bool() != Some(true) {
        document.key("init", &formula(&written(&init)?, 0));
    }
    let mut taken = Vec::new();
    for (key, claims) in [("invariants", &machine.invariants), ("lemmas", &machine.lemmas)] {
        let claim = |claim: &Claim| Ok((distinct(&claim.name, &mut taken), written(&claim.formula)?));
        document.table(key, claims.iter().map(claim).collect::<Result<Vec<_>, Diagnostic>>()?);
    }
    let decreases = machine.decreases.iter().map(|term| Ok(written(term)?.to_string()));
    document.list("decreases", &decreases.collect::<Result<Vec<_>, Diagnostic>>()?);
    document.list("fair", &Vec::from_iter(machine.demands.fair.iter().map(Input::to_string)));
    document.0 += &requirements::write(machine, &names)?;
    if !transitions.is_empty() {
        document.0.extend(["transitions:\n", &transitions::write(machine, &names)?]);
    }
    Ok(document.0)
}

/// The top-level keys so far. Those with nothing to say are left out.
#[derive(Default)]
struct Document(String);

impl Document {
    fn key(&mut self, key: &str, value: &str) {
        self.0.extend([key, ":", value, "\n"]);
    }

    fn list(&mut self, key: &str, items: &[String]) {
        if !items.is_empty() {
            self.key(key, &list(items, 0));
        }
    }

    fn table(&mut self, key: &str, entries: impl IntoIterator<Item = (String, impl Display)>) {
        let line = |(key, value): (String, _)| format!("\n  {}", entry(&key, &format!("{value}"), 2));
        let lines: String = entries.into_iter().map(line).collect();
        if !lines.is_empty() {
            self.key(key, &lines);
        }
    }
}

fn context(document: &mut Document, machine: &Machine, names: &Names) -> Result<(), Diagnostic> {
    let context = &machine.context;
    document
        .table("types", context.types.iter().map(|(name, ty)| (plain_name(name), declared_type(name, ty))));
    for (key, open) in [("functions", false), ("open", true)] {
        let functions = context.functions.values().filter(|function| function.open == open);
        document.table(key, functions.map(|function| (function_key(&function.name), function.signature())));
    }
    document.table(
        "define",
        names.definitions().map(|definition| (definition_head(definition), &definition.body)),
    );
    let (mut assumptions, mut taken) = (Vec::new(), Vec::new());
    for assumption in &context.assumptions {
        let formula = match assumption.acyclic.as_slice() {
            [] => names.term(&assumption.formula, &mut Scope::new())?.to_string(),
            functions => applied("acyclic", functions.iter().map(|function| quoted(&function.name))),
        };
        assumptions.push((distinct(&assumption.name, &mut taken), formula));
    }
    document.table("assume", assumptions);
    Ok(())
}

fn declared_type(name: &Name, ty: &Type) -> String {
    match ty {
        Type::Opaque(own) if own == name => "opaque".to_owned(),
        Type::Data(data) if data.name == *name => match data.constructors.as_slice() {
            // A name alone would be read as that of a type.
            [only] if only.fields.is_empty() => format!("{}()", quoted(&only.name)),
            all => {
                joined(all.iter().map(|constructor| applied(&constructor.name, &constructor.fields)), " | ")
            }
        },
        Type::Opaque(other) if &**other == "opaque" => "`opaque`".to_owned(),
        alias => alias.to_string(),
    }
}

/// The alternatives on one line where they fit, and else one each.
fn messages(messages: &IndexMap<Name, Arc<Message>>) -> Vec<String> {
    let each: Vec<_> = messages.values().map(|message| applied(&message.name, &message.parameters)).collect();
    let line = each.join(" | ");
    if each.len() > 1 && line.len() <= WIDEST_FORMULA { vec![line] } else { each }
}

/// The initial states, and `init` with their conditions.
fn start(machine: &Machine) -> (Vec<StateId>, Term) {
    let mut conditions: IndexMap<StateId, Vec<Term>> = IndexMap::new();
    for (state, condition) in &machine.initial {
        conditions.entry(*state).or_default().push(condition.clone());
    }
    let conditional = conditions.iter().filter(|(_, any)| !any.contains(&Term::bool(true)));
    let conjuncts = conditional.map(|(&state, any)| {
        Term::op(Op::Implies, vec![machine.at(state), Term::any(any.iter().cloned())], Type::Bool)
    });
    let init = Term::all([machine.init.clone()].into_iter().chain(conjuncts));
    (conditions.into_keys().collect(), init)
}

/// What follows the key of a formula.
fn formula(term: &Term, indent: usize) -> String {
    let whole = term.to_string();
    if whole.len() <= WIDEST_FORMULA {
        return list(&[whole], indent);
    }
    list(&term.operands(Op::And).iter().map(Term::to_string).collect::<Vec<_>>(), indent)
}

/// A message or constructor with its arguments, if it has any.
fn applied(name: &str, arguments: impl IntoIterator<Item = impl Display>) -> String {
    match joined(arguments, ", ").as_str() {
        "" => quoted(name).into_owned(),
        arguments => format!("{}({arguments})", quoted(name)),
    }
}

/// A name where it is a whole scalar, which needs backticks only if it would lose some of its text.
fn plain_name(name: &str) -> String {
    if name.starts_with('`') || name.is_empty() || name.trim() != name {
        quoted(name).into_owned()
    } else {
        name.to_owned()
    }
}

/// A diagram's guard may be named `ready()`, which as a bare key would look like a function with parameters.
fn function_key(name: &str) -> String {
    if name.ends_with(')') { quoted(name).into_owned() } else { plain_name(name) }
}

fn distinct(name: &str, taken: &mut Vec<Name>) -> String {
    let name = unused(name, |name| taken.iter().any(|other| &**other == name));
    taken.push(name.clone());
    plain_name(&name)
}
