//! Documents to specs: names resolved, types checked, steps applied and features integrated.

mod declarations;
mod define;
mod draft;
mod edit;
mod everywhere;
mod finish;
mod guard;
mod infer;
mod integrate;
mod limits;
mod messages;
mod names;
mod order;
mod product_line;
mod requirements;
mod scope;
mod split;
mod steps;
mod symbols;
#[cfg(test)]
mod tests;
mod timers;
mod transitions;
mod typed;
mod types;
mod unify;

use std::fmt;
use std::sync::Arc;

use declarations::Declared;
use draft::{Draft, unknown_state};
use edit::Edit;
use finish::{Earlier, Heading};
use indexmap::IndexSet;

use super::{Claim, Feature, Name, Spec, Step, Term};
use crate::syntax::document::{self, Body, Diagram, Document};
use crate::syntax::{Diagnostic, Source, Span, Text, parse, read_yaml};

pub use everywhere::covering;
pub use integrate::integrate;
use integrate::{Inherited, in_canonical_order};
use limits::{MAX_GENERATIONS, Meter, check_staged};
pub use limits::{MAX_STATES, MAX_TRANSITIONS};
pub use product_line::product_line;
use scope::{Names, Scope, Sight};
use steps::Editor;
use symbols::Symbols;
use transitions::Batch;

type Checked<T> = Result<T, Diagnostic>;

/// What the descendants of a spec need in order to be elaborated.
pub struct History {
    /// The length of the longest line of ancestors.
    pub generation: usize,
    /// The states and transitions of all the intermediate machines on its heaviest line of features.
    staged: usize,
    symbols: Symbols,
    /// What `at` may name.
    states: IndexSet<Name>,
    draft: Draft,
    /// What a feature does to its parents.
    edits: Vec<Edit>,
    decreases: Vec<Term>,
}

impl fmt::Debug for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("History").finish_non_exhaustive()
    }
}

/// Elaborates a document, given the specs that its `refines` and `revises` name, in that order.
pub fn elaborate(document: &Document, parents: &[Arc<Spec>]) -> Checked<Spec> {
    let written = || document.refines.iter().chain(&document.revises);
    for (index, (parent, text)) in parents.iter().zip(written()).enumerate() {
        if parents[..index].iter().any(|earlier| Arc::ptr_eq(earlier, parent)) {
            return Err(text.error(format!("`{}` is a parent twice", text.value)));
        }
    }
    let generation = parents.iter().map(|parent| parent.history.generation + 1).max().unwrap_or(0);
    if generation > MAX_GENERATIONS {
        return Err(document
            .name
            .error(format!("its line of ancestors is past the limit of {MAX_GENERATIONS}")));
    }
    let mut spec = match &document.body {
        Body::Machine(diagram) => machine(document, diagram, parents),
        Body::Feature(steps) => feature(document, steps, parents),
    }
    .map_err(|error| match error.span {
        Some(_) => error,
        None => error.at(&written().next().unwrap_or(&document.name).span),
    })?;
    let (refines, revises) = parents.split_at(document.refines.len().min(parents.len()));
    (spec.refines, spec.revises, spec.history.generation) = (refines.to_vec(), revises.to_vec(), generation);
    Ok(spec)
}

/// Elaborates the documents of a YAML text, with no file access. A parent is named by its machine's
/// name, and is an earlier document of the text or one of `known`.
pub fn elaborate_text(path: &str, text: &str, known: &[Arc<Spec>]) -> Checked<Vec<Arc<Spec>>> {
    let source = Source::new(path, text.to_owned());
    let mut specs: Vec<Arc<Spec>> = Vec::new();
    for parsed in read_yaml(&source)? {
        let document = parsed.document?;
        let find = |text: &Text| {
            let found = specs.iter().rev().chain(known).find(|spec| *spec.machine.name == *text.name());
            found.cloned().ok_or_else(|| text.error(format!("unknown parent `{}`", text.value)))
        };
        let parents =
            document.refines.iter().chain(&document.revises).map(find).collect::<Checked<Vec<_>>>()?;
        specs.push(Arc::new(elaborate(&document, &parents)?));
    }
    Ok(specs)
}

fn machine(document: &Document, diagram: &Diagram, parents: &[Arc<Spec>]) -> Checked<Spec> {
    let mut symbols = inheritance(document, parents)?;
    let states: IndexSet<Name> = diagram.states.iter().map(name_of).collect();
    let Declared { init, lemmas, decreases, notes } =
        declarations::declare_all(&mut symbols, &states, document)?;
    let names = Names { symbols: &symbols, states: &states };
    let transient = transient(document, &states)?;
    let mut editor = Editor {
        names,
        transient: &transient,
        claimed: transitions::claimed(names, diagram.transitions.iter())?,
        draft: Draft::default(),
        edits: Vec::new(),
        notes: Vec::new(),
    };
    editor.add_states(&diagram.states)?;
    let initial = editor.places(&diagram.initial)?;
    let mut draft = editor.draft;
    draft.initial = initial.into_iter().map(|place| (place, Term::bool(true))).collect();
    draft.init.push(init);
    draft.drawing = diagram.drawing.clone();
    draft.edges = Batch { names, draft: &draft, between: None, claimed: &editor.claimed }
        .edges(&diagram.transitions)?
        .0;
    let machine =
        Arc::new(finish::machine(&heading(document, lemmas, &decreases), &symbols, &draft, None)?.lowered());
    let glue = glue(names, &diagram.glue, parents)?;
    let history = History { generation: 0, staged: 0, symbols, states, draft, edits: Vec::new(), decreases };
    Ok(Spec { machine, refines: Vec::new(), revises: Vec::new(), glue, feature: None, notes, history })
}

/// What a machine takes from the specs that it refines.
fn inheritance(document: &Document, parents: &[Arc<Spec>]) -> Checked<Symbols> {
    let declarations = &document.declarations;
    let mut own: IndexSet<Name> = declarations.attributes.iter().map(|entry| name_of(&entry.key)).collect();
    for entry in &declarations.define {
        own.insert(parse::head(&entry.key)?.name.text.into());
    }
    let mut symbols = Symbols::default();
    for parent in in_canonical_order(parents.iter()) {
        symbols.merge(&parent.history.symbols.inheritance(|name| own.contains(name)))?;
    }
    Ok(symbols)
}

fn glue(names: Names, texts: &[Text], parents: &[Arc<Spec>]) -> Checked<Option<Term>> {
    let Some(first) = texts.first() else { return Ok(None) };
    let [parent] = parents else {
        return Err(first.error("`glue` needs exactly one parent under `refines`"));
    };
    let parent = Some(Names { symbols: &parent.history.symbols, states: &parent.history.states });
    let formula = Scope { parent, ..names.scope("glue", Sight::Configuration) }.conjunction(texts)?;
    Meter::new(&names.symbols.settlements).check(&formula, &first.span)?;
    Ok(Some(formula.settled(&finish::settlements(names.symbols))))
}

fn feature(document: &Document, written: &[document::Step], parents: &[Arc<Spec>]) -> Checked<Spec> {
    let Inherited { mut symbols, draft, decreases: inherited } = integrate::inherit(parents)?;
    let new_states = written.iter().flat_map(|step| steps::new_states(&step.action)).map(name_of);
    let states: IndexSet<Name> = draft.labels.keys().cloned().chain(new_states).collect();
    let Declared { init, lemmas, decreases, notes } =
        declarations::declare_all(&mut symbols, &states, document)?;
    let decreases = if decreases.is_empty() { inherited } else { decreases };
    let heading = heading(document, lemmas, &decreases);
    let transient = transient(document, &states)?;
    let old_transient = transient.iter().filter(|name| !draft.within(name).is_empty()).cloned().collect();
    let names = Names { symbols: &symbols, states: &states };
    let claimed =
        transitions::claimed(names, written.iter().flat_map(|step| steps::new_transitions(&step.action)))?;
    let mut editor = Editor { names, transient: &transient, claimed, draft, edits: Vec::new(), notes };
    editor.apply(Edit::Init(init))?;
    editor.apply(Edit::MakeTransient(old_transient))?;
    let mut staged = parents.iter().map(|parent| parent.history.staged).max().unwrap_or(0);
    let mut earlier =
        if let [only] = parents { Some(Earlier::new(&only.history.draft, &only.machine)) } else { None };
    let mut stage = |draft: &Draft, span: &Span| {
        staged += draft.places.len() + draft.edges.len();
        check_staged(staged, span)?;
        let machine = Arc::new(finish::machine(&heading, &symbols, draft, earlier.as_ref())?);
        earlier = Some(Earlier::new(draft, &machine));
        Ok::<_, Diagnostic>(machine)
    };
    let start = stage(&editor.draft, &heading.span)?;
    let mut steps = Vec::new();
    for step in written {
        let change = editor.step(step)?;
        let (keyword, subjects) = steps::summary(&step.action);
        let after = stage(&editor.draft, &step.span)?;
        steps.push(Step { keyword, subjects, span: step.span.clone(), change, after });
    }
    if !editor.draft.everywhere.is_empty() {
        editor.apply(editor.draft.closing())?;
    }
    let last = steps.last().map_or(&start, |step| &step.after);
    let machine = if last.has_timers() { last.timed() } else { last.clone() };
    let feature = Some(Feature { start, has_init: !document.declarations.init.is_empty(), steps });
    let Editor { draft, edits, notes, .. } = editor;
    let history = History { generation: 0, staged, symbols, states, draft, edits, decreases };
    Ok(Spec { machine, refines: Vec::new(), revises: Vec::new(), glue: None, feature, notes, history })
}

fn heading(document: &Document, lemmas: Vec<Claim>, decreases: &[Term]) -> Heading {
    let Document { name, about, .. } = document;
    Heading {
        name: name_of(name),
        span: name.span.clone(),
        about: about.clone(),
        lemmas,
        decreases: decreases.to_vec(),
    }
}

fn transient(document: &Document, states: &IndexSet<Name>) -> Checked<IndexSet<Name>> {
    let known = |text: &Text| states.get(&*text.name()).cloned().ok_or_else(|| unknown_state(text, states));
    document.declarations.transient.iter().map(known).collect()
}

fn name_of(text: &Text) -> Name {
    text.name().into()
}

/// "no arguments", "1 argument", "2 arguments".
fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
