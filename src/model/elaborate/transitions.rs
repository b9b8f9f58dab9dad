//! Written transitions to edges, with lists, `on: _` and `else` written out.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::{Draft, Edge, Origin, Place};
use super::everywhere::Everywhere;
use super::guard::{bind_mentioned, none_enabled};
use super::limits::{check_negated_guards, check_transition_count};
use super::scope::{Names, Scope, Sight};
use super::{Checked, messages, name_of, timers};
use crate::model::{Input, Name, Output, Pattern, Role, Term, Timing, Var, hidden};
use crate::syntax::Text;
use crate::syntax::document::Transition;

/// The transitions of one machine or step, and what they are added to.
pub struct Batch<'a> {
    pub names: Names<'a>,
    pub draft: &'a Draft,
    /// The parts, if these are the transitions of a `split-state`.
    pub between: Option<Arc<[Name]>>,
    /// The states that the document's other transitions name, with their inputs. `from: _` leaves them alone.
    pub claimed: &'a Triggers,
}

/// Sources, each with an input.
pub type Triggers = FxHashSet<(Name, Option<Name>)>;

/// What a written transition does on one input, whatever its source.
struct Reaction {
    input: Option<Input>,
    pre: Term,
    choices: Vec<Var>,
    post: Term,
    outputs: Vec<Output>,
    timing: Timing,
}

/// The variables that a transition's input binds.
pub fn arguments(input: Option<&Input>) -> Vec<Var> {
    let variable = |pattern: &Pattern| match pattern {
        Pattern::Bind(var) => Some(var.clone()),
        _ => None,
    };
    input.iter().flat_map(|input| &input.arguments).filter_map(variable).collect()
}

fn is_else(written: &Transition) -> bool {
    matches!(written.pre.as_slice(), [only] if only.value.trim() == "else")
}

/// What `Batch::claimed` holds for a document with these transitions.
pub fn claimed<'t>(names: Names, written: impl Iterator<Item = &'t Transition> + Clone) -> Checked<Triggers> {
    let is_everywhere = |text: &Text| Everywhere::is_meant(text, names.states);
    let mut claimed = Triggers::default();
    if !written.clone().flat_map(|transition| &transition.from).any(is_everywhere) {
        return Ok(claimed);
    }
    for transition in written {
        let inputs = messages::inputs(names, &transition.on)?;
        let named = inputs.iter().flatten().map(|input| Some(input.message.name.clone()));
        let timers = transition.timers.as_ref().map(|own| (&own.after, &own.timeout));
        let timer = match timers {
            Some((Some(after), _)) => Some(hidden(format!("after {}", timers::after(names, after)?.text))),
            Some((_, Some(timeout))) => Some(Var::running(&timeout.name()).name),
            _ => None,
        };
        for input in named.chain(inputs.is_empty().then_some(timer)) {
            claimed.extend(transition.from.iter().map(|state| (name_of(state), input.clone())));
        }
    }
    Ok(claimed)
}

/// Whether `from: _` leaves this state alone on this input.
pub fn is_claimed(claimed: &Triggers, source: &Place, edge: &Edge) -> bool {
    let (_, input) = edge.trigger();
    source.labels.iter().chain([&source.name]).any(|label| claimed.contains(&(label.clone(), input.clone())))
}

impl Batch<'_> {
    /// The new edges, in the order in which they were written, and those among them that are from every state.
    pub fn edges(&self, written: &[Transition]) -> Checked<(Vec<Arc<Edge>>, Vec<Everywhere>)> {
        let (mut everywhere, nowhere) = (Vec::new(), Place::whole("_".into()));
        let inputs = written.iter().map(|transition| messages::inputs(self.names, &transition.on));
        let inputs = inputs.collect::<Checked<Vec<_>>>()?;
        let named = self.named_inputs(written, &inputs)?;
        let mut edges = Vec::new();
        let mut fallbacks = Vec::new();
        let mut count = 0;
        for (transition, inputs) in written.iter().zip(inputs) {
            let takes_the_rest = inputs.iter().any(Option::is_none);
            let reactions = match inputs.is_empty() {
                true => vec![self.reaction(transition, None)?],
                false => inputs
                    .into_iter()
                    .flatten()
                    .map(|on| self.reaction(transition, Some(on)))
                    .collect::<Checked<_>>()?,
            };
            let on_the_rest = takes_the_rest.then(|| self.reaction(transition, None)).transpose()?;
            let name = transition.name.as_ref().map(name_of);
            let sources = self.sources(transition)?.into_iter();
            for source in sources.chain(self.is_everywhere(transition).then_some(&nowhere)) {
                let is_everywhere = Arc::ptr_eq(source, &nowhere);
                let mut targets = self.targets(source, transition.to.as_ref())?;
                targets.retain(|(target, _)| !Arc::ptr_eq(target, &nowhere));
                let explicit = reactions.iter().map(|reaction| (reaction, reaction.input.clone()));
                let rest = on_the_rest.iter().flat_map(|reaction| {
                    self.other_inputs(source, &named).map(move |input| (reaction, Some(input)))
                });
                for (reaction, input) in explicit.chain(rest) {
                    let origin = Origin {
                        name: name.clone(),
                        span: transition.span.clone(),
                        between: self.between.clone(),
                    };
                    let mut edge = Edge {
                        timing: reaction.timing.clone(),
                        origin: Arc::new(origin),
                        source: source.clone(),
                        input,
                        pre: reaction.pre.clone(),
                        choices: reaction.choices.clone(),
                        post: reaction.post.clone(),
                        outputs: reaction.outputs.clone(),
                        targets: targets.clone(),
                    };
                    edge.timing
                        .after_mut()
                        .into_iter()
                        .for_each(|after| after.owner = self.owner(transition, source));
                    let first = edges.len();
                    if is_everywhere {
                        let own = Everywhere { edge: Arc::new(edge), known: IndexSet::new() };
                        // With `on: _` it has only the inputs that nothing else takes in a state.
                        let taken =
                            if reaction.input.is_none() && takes_the_rest { &named } else { self.claimed };
                        let is_left = |place: &&Arc<Place>| {
                            self.draft.waits_in(place) && !is_claimed(taken, place, &own.edge)
                        };
                        edges
                            .extend(self.draft.places.iter().filter(is_left).map(|place| own.leaving(place)));
                        everywhere.push(own);
                    } else {
                        edges.push(edge);
                    }
                    count += edges[first..].iter().map(|edge| edge.targets.len()).sum::<usize>();
                    check_transition_count(count, &transition.span)?;
                    fallbacks.resize(edges.len(), is_else(transition));
                }
            }
        }
        self.fix_fallbacks(&mut edges, &fallbacks)?;
        Ok((edges.into_iter().map(Arc::new).collect(), everywhere))
    }

    /// The labels of the state that `from` names, of which `source` may be a part.
    fn owner(&self, written: &Transition, source: &Arc<Place>) -> Vec<Name> {
        let named = written.from.iter().map(Text::name).find(|name| self.draft.within(name).contains(source));
        named.map(|name| self.draft.implied_by(&name)).unwrap_or_default()
    }

    fn is_everywhere(&self, written: &Transition) -> bool {
        self.between.is_none()
            && written.from.iter().any(|text| Everywhere::is_meant(text, self.names.states))
    }

    /// The states with the inputs that a transition from them names. Only `on: _` needs them.
    fn named_inputs(&self, written: &[Transition], inputs: &[Vec<Option<Input>>]) -> Checked<Triggers> {
        let mut named = Triggers::default();
        if inputs.iter().flatten().all(Option::is_some) {
            return Ok(named);
        }
        named.extend(self.draft.edges.iter().map(|edge| edge.trigger()));
        for (transition, inputs) in written.iter().zip(inputs) {
            let all = self.draft.places.iter().map(|place| place.name.clone()).chain(["_".into()]);
            let sources = self.sources(transition)?.into_iter().map(|place| place.name.clone());
            for source in sources.chain(self.is_everywhere(transition).then_some(all).into_iter().flatten()) {
                let messages = inputs.iter().flatten().map(|input| input.message.name.clone());
                named.extend(messages.map(|message| (source.clone(), Some(message))));
                check_transition_count(named.len(), &transition.span)?;
            }
        }
        Ok(named)
    }

    fn other_inputs(&self, source: &Place, named: &Triggers) -> impl Iterator<Item = Input> {
        let declared = self.names.symbols.inputs.values().map(|(message, _)| message);
        declared.filter(|message| !named.contains(&(source.name.clone(), Some(message.name.clone())))).map(
            |message| Input {
                message: message.clone(),
                arguments: vec![Pattern::Any; message.parameters.len()],
            },
        )
    }

    /// Gives each `else` its guard. Two of them with one source and input are a choice.
    fn fix_fallbacks(&self, edges: &mut [Edge], fallbacks: &[bool]) -> Checked<()> {
        let new = || edges.iter().zip(fallbacks);
        let mut rivals: FxHashMap<_, Vec<&Edge>> =
            new().filter(|(_, fallback)| **fallback).map(|(edge, _)| (edge.trigger(), Vec::new())).collect();
        if rivals.is_empty() {
            return Ok(());
        }
        let guarded = new().filter(|(_, fallback)| !**fallback).map(|(edge, _)| edge);
        for edge in self.draft.edges.iter().map(|edge| &**edge).chain(guarded) {
            rivals.entry(edge.trigger()).and_modify(|rivals| rivals.push(edge));
        }
        let mut negated = 0;
        for (edge, _) in new().filter(|(_, fallback)| **fallback) {
            negated += rivals[&edge.trigger()].len();
            check_negated_guards(negated, &edge.origin.span)?;
        }
        let guard = |edge: &Edge| none_enabled(edge, rivals[&edge.trigger()].iter().copied());
        let guards: Vec<_> = new().map(|(edge, fallback)| fallback.then(|| guard(edge))).collect();
        for (edge, guard) in edges.iter_mut().zip(guards) {
            if let Some(guard) = guard {
                edge.pre = guard;
                bind_mentioned(edge);
            }
        }
        Ok(())
    }

    fn reaction(&self, written: &Transition, input: Option<Input>) -> Checked<Reaction> {
        let mut locals = arguments(input.as_ref());
        let guard = Scope { locals: &locals, ..self.names.scope("pre", Sight::Configuration) };
        let pre = if is_else(written) { Term::bool(true) } else { guard.conjunction(&written.pre)? };
        let first_choice = locals.len();
        for entry in &written.choose {
            let name = name_of(&entry.key);
            let argument = locals.iter().any(|local| local.name == name).then_some("an argument");
            if let Some(what) = argument.or_else(|| messages::hidden_value(self.names, &name)) {
                return Err(entry.key.error(format!("`{name}` is already {what}")));
            }
            locals.push(Var::new(name, Role::Choice, self.names.symbols.parse_type(&entry.value)?));
        }
        let effect = Scope { locals: &locals, ..self.names.scope("post", Sight::Move) };
        let (post, outputs) =
            (effect.conjunction(&written.post)?, messages::outputs(&effect, &written.emit)?);
        let timing = timers::timing(&effect, written, self.between.as_ref())?;
        Ok(Reaction { timing, input, pre, choices: locals.split_off(first_choice), post, outputs })
    }

    fn places(&self, text: &Text) -> Checked<&[Arc<Place>]> {
        let (places, name) = (self.draft.named(text)?, text.name());
        if self.between.as_ref().is_some_and(|parts| !parts.iter().any(|part| **part == *name)) {
            let error = text.error(format!("`{name}` is not one of the parts"));
            return Err(error.with_help("other transitions go in an `add-transitions` step"));
        }
        Ok(places)
    }

    fn sources(&self, written: &Transition) -> Checked<IndexSet<&Arc<Place>, FxBuildHasher>> {
        let mut sources = IndexSet::default();
        for text in &written.from {
            if self.between.is_some() || !Everywhere::is_meant(text, self.names.states) {
                sources.extend(self.places(text)?);
            }
        }
        Ok(sources)
    }

    fn targets(&self, source: &Arc<Place>, to: Option<&Text>) -> Checked<Vec<(Arc<Place>, Term)>> {
        let Some(to) = to else { return Ok(vec![(source.clone(), Term::bool(true))]) };
        let (places, name) = (self.places(to)?, to.name());
        let entry = |place: &Place| match &self.between {
            Some(parts) => {
                place.labels_beyond(parts).eq(source.labels_beyond(parts)).then(|| Term::bool(true))
            }
            None if *place.name == *name => Some(Term::bool(true)),
            None => self.draft.entry(place, &self.draft.implied_by(&name)),
        };
        let targets: Vec<_> =
            places.iter().filter_map(|place| Some((place.clone(), entry(place)?))).collect();
        if targets.is_empty() {
            return Err(to.error(format!("no part of `{name}` that is left can be entered: name one")));
        }
        Ok(targets)
    }
}
