//! The name under the cursor, and its declaration. It works on documents as written, so that a type
//! error does not keep the user from looking things up.

use std::path::Path;

use crate::load::Library;
use crate::model::joined;
use crate::syntax::ast::{Form, MessageExpr, Shape, TypeDefinition};
use crate::syntax::document::{Action, Body, Document, Entry, Transition};
use crate::syntax::{Span, Text, parse};

/// Something that a document declares.
#[derive(Clone)]
pub struct Symbol {
    /// Its name in its declaration.
    pub span: Span,
    /// Its kind and its declaration, in a few lines.
    pub description: String,
    name: String,
    space: Space,
}

/// Names of different spaces may be equal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Space {
    Document,
    State,
    Transition,
    Input,
    Output,
    Type,
    Value,
    Timer,
    Requirement,
    /// A text in which the word before a name tells its space.
    Occurrence,
}

/// What one document declares, and the texts in which it may use names of each space.
#[derive(Default)]
struct Index<'a> {
    symbols: Vec<Symbol>,
    /// Each with the transition that it is in.
    uses: Vec<(&'a Text, Space, Option<&'a Transition>)>,
}

/// The declaration of the name at the cursor, in its document or in an ancestor.
pub fn at(library: &mut Library, cursor: &Span) -> Option<Symbol> {
    let offset = cursor.range.start;
    let holds = |span: &Span| span.range.start <= offset && offset <= span.range.end;
    let is_here = |document: &Document| {
        let index = Index::of(document);
        index.uses.iter().any(|(text, ..)| holds(&text.span))
            || index.symbols.iter().any(|symbol| holds(&symbol.span))
    };
    let lineage = library.lineage(Path::new(cursor.file()), is_here);
    let indices: Vec<Index> = lineage.iter().map(|(document, _)| Index::of(document)).collect();
    let own = indices.first()?;
    if let Some((_, parent)) = lineage[0].1.iter().find(|(name, _)| holds(&name.span)) {
        return indices.get(*parent)?.symbols.first().cloned();
    }
    if let Some(declared) = own.symbols.iter().find(|symbol| holds(&symbol.span)) {
        return Some(declared.clone());
    }
    let &(text, space, transition) = own.uses.iter().find(|(text, ..)| holds(&text.span))?;
    let before = cursor.source.text.get(text.span.range.start..offset)?;
    let lead = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '-');
    let starts_point = |way| {
        lead.trim_end().strip_suffix(way).is_some_and(|rest: &str| {
            rest.trim_end().ends_with('|') || rest.trim_matches([' ', '"', '\'']).is_empty()
        })
    };
    let space = match space {
        Space::Occurrence if starts_point("in") => Space::Input,
        Space::Occurrence if starts_point("out") => Space::Output,
        Space::Occurrence => Space::Value,
        space => space,
    };
    let space = match space {
        Space::Value if lead.ends_with("running(") => Space::Timer,
        Space::Input | Space::Output if before.matches('(').count() > before.matches(')').count() => {
            Space::Value
        }
        Space::Value if before.rsplit_once("at(").is_some_and(|(_, inside)| !inside.contains(')')) => {
            Space::State
        }
        space => space,
    };
    let locals = transition.map(locals).unwrap_or_default();
    let is_visible =
        |symbol: &&Symbol| symbol.space == space || space == Space::Value && symbol.space == Space::Type;
    let visible = locals.iter().chain(indices.iter().flat_map(|index| &index.symbols)).filter(is_visible);
    // In `a-b` the longest name counts, and of equal ones the nearest.
    let written = visible.filter(|symbol| is_written_at(&symbol.name, &text.span, offset));
    written.min_by_key(|symbol| std::cmp::Reverse(symbol.name.len())).cloned()
}

/// The YAML key at the cursor.
pub fn key_at(cursor: &Span) -> Option<&str> {
    let (text, is_other) = (&cursor.source.text, |c: char| !c.is_ascii_lowercase() && c != '-');
    let (before, after) = text.split_at_checked(cursor.range.start)?;
    let start = before.trim_end_matches(|c| !is_other(c)).len();
    let end = before.len() + after.find(is_other)?;
    text[end..].starts_with(':').then(|| &text[start..end])
}

fn is_written_at(name: &str, within: &Span, offset: usize) -> bool {
    let text = within.source.text.get(within.range.clone()).unwrap_or_default();
    let (offset, goes_on) = (offset - within.range.start, |c: char| c.is_alphanumeric() || c == '_');
    text.match_indices(name).any(|(start, _)| {
        let end = start + name.len();
        (start..=end).contains(&offset)
            && !text[..start].ends_with(goes_on)
            && !text[end..].starts_with(goes_on)
    })
}

/// The arguments and the choices of a transition.
fn locals(transition: &Transition) -> Vec<Symbol> {
    let mut index = Index::default();
    index.declare_all(&transition.choose, Space::Value, "choice");
    for on in &transition.on {
        for message in parse::on(on).unwrap_or_default() {
            let MessageExpr::Named(_, arguments) = message else { continue };
            for argument in arguments {
                // A capital marks a constructor, which the document declares.
                if let Form::Name(word) = argument.form
                    && !word.text.starts_with(char::is_uppercase)
                {
                    let description = format!("argument {} of {}", word.text, on.value);
                    index.declare(&word.text, on.span_of(&word.at), Space::Value, description);
                }
            }
        }
    }
    index.symbols
}

impl<'a> Index<'a> {
    /// The first symbol is the document itself.
    fn of(document: &'a Document) -> Index<'a> {
        let mut index = Index::default();
        let kind = if matches!(document.body, Body::Machine(_)) { "machine" } else { "feature" };
        let about = document.about.as_ref().map(|about| format!("\n{about}")).unwrap_or_default();
        let name = document.name.name();
        index.declare(&name, document.name.span.clone(), Space::Document, format!("{kind} {name}{about}"));
        index.using(document.refines.iter().chain(&document.revises), Space::Document);
        index.declarations(document);
        match &document.body {
            Body::Machine(diagram) => {
                index.states(&diagram.states);
                index.using(&diagram.initial, Space::State);
                index.using(&diagram.glue, Space::Value);
                index.transitions(&diagram.transitions);
            }
            Body::Feature(steps) => steps.iter().for_each(|step| index.step(&step.action)),
        }
        index
    }

    fn declare(&mut self, name: &str, span: Span, space: Space, description: String) {
        self.symbols.push(Symbol { span, description, name: name.to_owned(), space });
    }

    fn declare_all(&mut self, entries: &[Entry], space: Space, kind: &str) {
        for Entry { key, value } in entries {
            let description = format!("{kind} {}: {}", key.value, value.value);
            match parse::head(key) {
                Ok(head) => self.declare(&head.name.text, key.span_of(&head.name.at), space, description),
                Err(_) => self.declare(&key.name(), key.span.clone(), space, description),
            }
        }
    }

    /// Declares each alternative of `A | B(Int)`.
    fn declare_shapes(&mut self, text: &Text, shapes: &[Shape], space: Space, kind: &str) {
        for (index, shape) in shapes.iter().enumerate() {
            let end = shapes.get(index + 1).map_or(text.value.len(), |next| next.name.at.start);
            let written = text.value.get(shape.name.at.start..end).unwrap_or_default();
            let description =
                format!("{kind} {}", written.trim_end().trim_end_matches(['|', ',']).trim_end());
            self.declare(&shape.name.text, text.span_of(&shape.name.at), space, description);
        }
    }

    fn using(&mut self, texts: impl IntoIterator<Item = &'a Text>, space: Space) {
        self.uses.extend(texts.into_iter().map(|text| (text, space, None)));
    }

    fn declarations(&mut self, document: &'a Document) {
        let own = &document.declarations;
        for (entries, space, kind, used) in [
            (&own.types, Space::Type, "type", Space::Type),
            (&own.functions, Space::Value, "function", Space::Type),
            (&own.open, Space::Value, "open predicate", Space::Type),
            (&own.attributes, Space::Value, "attribute", Space::Type),
            (&own.define, Space::Value, "definition", Space::Value),
        ] {
            self.declare_all(entries, space, kind);
            self.using(entries.iter().map(|entry| &entry.value), used);
        }
        for Entry { key, value } in &own.types {
            // One bare name may be another type, which is then looked up.
            if let Ok(TypeDefinition::Data(shapes)) = parse::type_definition(value) {
                self.declare_shapes(value, &shapes, Space::Value, &format!("constructor of {}:", key.value));
            }
        }
        for (texts, space, kind) in
            [(&own.inputs, Space::Input, "input"), (&own.outputs, Space::Output, "output")]
        {
            for text in texts {
                self.declare_shapes(
                    text,
                    &parse::message_declarations(text).unwrap_or_default(),
                    space,
                    kind,
                );
            }
            self.using(texts, Space::Type);
        }
        let claims = own.assume.iter().chain(&own.invariants).chain(&own.lemmas).map(|entry| &entry.value);
        self.using(claims.chain(&own.init).chain(&own.decreases), Space::Value);
        self.using(own.define.iter().map(|entry| &entry.key), Space::Type);
        self.using(&own.transient, Space::State);
        self.using(&own.fair, Space::Input);
        self.using(&own.waives, Space::Requirement);
        for timer in &own.timers {
            self.declare(&timer.name(), timer.span.clone(), Space::Timer, format!("timer {}", timer.value));
        }
        for Entry { key, value } in &own.requirements {
            self.declare(
                &key.name(),
                key.span.clone(),
                Space::Requirement,
                format!("requirement {}", key.value),
            );
            self.using(value.whenever.iter().chain(&value.points).chain(&value.bound), Space::Occurrence);
            self.using(&value.within, Space::Value);
        }
    }

    fn states(&mut self, states: &[Text]) {
        for state in states {
            self.declare(&state.name(), state.span.clone(), Space::State, format!("state {}", state.value));
        }
    }

    fn transitions(&mut self, transitions: &'a [Transition]) {
        for transition in transitions {
            let Transition { name, from, on, pre, choose, emit, post, to, .. } = transition;
            let parts = [
                ("from", from.as_slice(), Space::State),
                ("on", on, Space::Input),
                ("pre", pre, Space::Value),
                ("emit", emit, Space::Output),
                ("post", post, Space::Value),
                ("to", to.as_slice(), Space::State),
            ];
            for (_, texts, space) in parts {
                self.uses.extend(texts.iter().map(|text| (text, space, Some(transition))));
            }
            self.using(choose.iter().map(|entry| &entry.value), Space::Type);
            if let Some(own) = &transition.timers {
                self.using(
                    own.timeout.iter().chain(&own.stop).chain(own.start.iter().map(|entry| &entry.key)),
                    Space::Timer,
                );
                self.using(own.after.iter().chain(own.start.iter().map(|entry| &entry.value)), Space::Value);
            }
            if let Some(name) = name {
                let lines = parts.iter().filter(|(_, texts, _)| !texts.is_empty()).map(|(key, texts, _)| {
                    format!("\n  {key}: {}", joined(texts.iter().map(|text| &text.value), ", "))
                });
                let description = format!("transition {}{}", name.value, joined(lines, ""));
                self.declare(&name.name(), name.span.clone(), Space::Transition, description);
            }
        }
    }

    fn step(&mut self, action: &'a Action) {
        match action {
            Action::AddStates(states) => self.states(states),
            Action::RemoveStates(states) | Action::RemoveInitial(states) => self.using(states, Space::State),
            Action::AddTransitions(transitions) => self.transitions(transitions),
            Action::RemoveTransitions(names) | Action::Prefer(names) => self.using(names, Space::Transition),
            Action::Restrict(entries) => {
                for Entry { key, value } in entries {
                    self.using([key], Space::Transition);
                    self.using(value.pre.iter().chain(&value.post), Space::Value);
                }
            }
            Action::SplitState(split) => {
                self.using([&split.state], Space::State);
                self.states(&split.into);
                self.transitions(&split.transitions);
                for (entries, keys, values) in [
                    (&split.enter, Space::State, Space::Value),
                    (&split.leave, Space::Transition, Space::State),
                ] {
                    self.using(entries.iter().map(|entry| &entry.key), keys);
                    self.using(entries.iter().flat_map(|entry| &entry.value), values);
                }
            }
        }
    }
}
