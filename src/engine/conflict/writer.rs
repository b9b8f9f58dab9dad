//! A won game, written as a machine.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::ConflictGame;
use crate::engine::game::attractor::Attractor;
use crate::engine::projection::{eliminate, tidy, union};
use crate::kernel::game::{Game, Manner, Move, Reply};
use crate::kernel::semantics::state::{Status, SymbolicEvent};
use crate::kernel::semantics::system::START;
use crate::logic::{
    all_equal, and, bind, conjuncts, eq, exists, mentions, not, or, readable, substitute, terms_of, total,
    without_fields,
};
use crate::model::{
    Input, Machine, Message, Name, Output, Pattern, Role, Stance, State, StateId, Term, Transition,
    TransitionParts, Var, joined,
};
use crate::syntax::document::Promises;

/// Turns the locations of a won game into states, and its winning replies into transitions.
pub struct Writer<'w> {
    conflict: &'w ConflictGame<'w>,
    game: &'w Game,
    levels: &'w Attractor<'w>,
    /// For each location, where the system wins.
    winning: Vec<Term>,
    /// The attribute that holds each variable of the game.
    attributes: IndexMap<Var, Var>,
    /// The locations that have a state, in order. `None` is where all machines are unspecified.
    states: IndexMap<Option<usize>, Name>,
}

impl<'w> Writer<'w> {
    /// One that keeps within `winning`, which has a condition for each location.
    pub fn new(
        conflict: &'w ConflictGame<'w>,
        game: &'w Game,
        levels: &'w Attractor<'w>,
        winning: Vec<Term>,
    ) -> Self {
        Writer { conflict, game, levels, winning, attributes: IndexMap::new(), states: IndexMap::new() }
    }

    /// The machine.
    pub fn machine(&mut self) -> Machine {
        self.name_attributes();
        let machines: Vec<&Machine> =
            self.conflict.players.iter().map(|player| player.program.machine).collect();
        let mut transitions = self.transitions_from(START);
        let starts_at_once = transitions.iter().all(|start| start.outputs.is_empty());
        let initial = match starts_at_once {
            true => std::mem::take(&mut transitions)
                .iter()
                .map(|start| (start.targets[0].0, as_condition(start)))
                .collect(),
            false => vec![(self.state(Some(START)), Term::bool(true))],
        };
        transitions.iter_mut().for_each(|start| start.source = initial[0].0);
        let mut next = 0;
        while let Some((&location, _)) = self.states.get_index(next) {
            let mut from = location
                .filter(|&location| location != START)
                .map_or(Vec::new(), |location| self.transitions_from(location));
            from.iter_mut().for_each(|transition| transition.source = StateId(next as u32));
            transitions.extend(from);
            next += 1;
        }
        let rests = |location: usize| self.game.locations[location].rests();
        let state = |(location, name): (&Option<usize>, &Name)| State {
            name: name.clone(),
            transient: !location.is_some_and(rests),
            part_of: Vec::new(),
        };
        let attributes: IndexSet<Var> = self.attributes.values().cloned().collect();
        Machine {
            name: joined(machines.iter().map(|machine| &machine.name), "+").into(),
            span: machines[0].span.clone(),
            about: None,
            context: self.conflict.context.clone(),
            inputs: machines.iter().flat_map(|machine| machine.inputs.clone()).collect(),
            outputs: self.outputs(&machines, &transitions),
            attributes: attributes.into_iter().collect(),
            states: self.states.iter().map(state).collect(),
            initial,
            init: Term::bool(true),
            transitions,
            invariants: Vec::new(),
            lemmas: Vec::new(),
            decreases: Vec::new(),
            drawing: None,
            promises: Promises::of_all(&machines),
            entries: IndexMap::new(),
            stance: Stance::Alone,
            demands: Default::default(),
            units: Default::default(),
            written: None,
        }
    }

    fn outputs(&self, machines: &[&Machine], transitions: &[Transition]) -> IndexMap<Name, Arc<Message>> {
        let written = transitions.iter().flat_map(|transition| &transition.outputs);
        let written = written.filter_map(|output| {
            if let Output::Message(message, _) = output {
                Some((message.name.clone(), message.clone()))
            } else {
                None
            }
        });
        machines.iter().flat_map(|machine| machine.outputs.clone()).chain(written).collect()
    }

    /// Attributes of one name share one where they are always equal, and else carry their machine's name.
    fn name_attributes(&mut self) {
        let locations = &self.game.locations;
        for var in locations.iter().flat_map(|location| &location.vars) {
            let are_equal = |other: &Var| {
                let both = locations
                    .iter()
                    .enumerate()
                    .filter(|(_, location)| location.vars.contains(var) && location.vars.contains(other));
                let differ = not(&eq(&var.term(), &other.term()));
                both.into_iter()
                    .all(|(index, _)| self.conflict.solver.rules_out(&[self.within(index), differ.clone()]))
            };
            let plain = Var::new(
                if var.role == Role::Attribute {
                    var.name.clone()
                } else {
                    format!("held{}", var.copy).into()
                },
                Role::Attribute,
                var.ty.clone(),
            );
            let mut namesakes = self.attributes.iter().filter(|(_, attribute)| attribute.name == plain.name);
            let attribute = match namesakes
                .all(|(other, attribute)| other == var || (*attribute == plain && are_equal(other)))
            {
                true => plain,
                false if var.role == Role::Attribute => Var {
                    name: format!(
                        "{}-{}",
                        self.conflict.players[var.copy as usize].program.machine.name, var.name
                    )
                    .into(),
                    ..plain
                },
                false => Var { name: format!("{}_{}", plain.name, self.attributes.len()).into(), ..plain },
            };
            self.attributes.entry(var.clone()).or_insert(attribute);
        }
    }

    fn within(&self, location: usize) -> Term {
        and([self.levels.bounds.at(location), self.winning[location].clone()])
    }

    fn state(&mut self, location: Option<usize>) -> StateId {
        let configs = location.map_or(&[][..], |location| &self.game.locations[location].configs);
        let specified = self.conflict.players.iter().zip(configs).filter(|(player, config)| {
            config.status != Status::Unspecified && !player.program.machine.is_absent(config.state)
        });
        let specified: Vec<_> =
            specified.map(|(player, config)| (player.program.machine, config.state)).collect();
        let names: IndexSet<&Name> =
            specified.iter().map(|(machine, state)| &machine.state(*state).name).collect();
        let wanted = match location {
            None => "unspecified".into(),
            Some(START) => "start".into(),
            _ if configs.iter().any(|config| config.status == Status::Unspecified) => {
                format!("{}-in-{}", joined(names, "+"), joined(specified.iter().map(|(m, _)| &m.name), "+"))
            }
            _ => joined(names, "+"),
        };
        let mut candidates = (1..).map(|number| {
            Name::from(if number == 1 { wanted.clone() } else { format!("{wanted}_{number}") })
        });
        let name =
            candidates.find(|name| !self.states.values().any(|taken| taken == name)).unwrap_or_default();
        let entry = self.states.entry(location);
        let id = StateId(entry.index() as u32);
        entry.or_insert(name);
        id
    }

    /// The transitions from a location, with their sources still to be set.
    fn transitions_from(&mut self, location: usize) -> Vec<Transition> {
        let (game, mut transitions) = (self.game, Vec::new());
        for made in &game.locations[location].moves {
            // An aligned reply is mostly a special case of the one after it.
            let is_covered = |index: usize| {
                made.replies.get(index + 1).is_some_and(|next| {
                    next.manner == Manner::Least && self.covers(next, &made.replies[index])
                })
            };
            let replies: Vec<&Reply> = (0..made.replies.len())
                .filter(|&i| made.replies[i].manner != Manner::Aligned || !is_covered(i))
                .map(|i| &made.replies[i])
                .collect();
            let is_gap =
                |reply: &Reply| reply.target.is_none() && reply.events.is_empty() && location != START;
            let others = or(replies
                .iter()
                .filter(|reply| !is_gap(reply))
                .map(|reply| exists(&reply.locals, &reply.guard)));
            for reply in replies {
                // Where the only reply is to be unspecified at once, having no transition says the same.
                if !is_gap(reply)
                    || !self.conflict.solver.rules_out(&[
                        self.within(location),
                        reply.guard.clone(),
                        others.clone(),
                    ])
                {
                    transitions.extend(self.transition(location, made, reply).map(Transition::from));
                }
            }
        }
        transitions
    }

    fn covers(&self, general: &Reply, special: &Reply) -> bool {
        let arguments = |reply: &Reply| -> Vec<Term> {
            reply
                .events
                .iter()
                .flat_map(|e| {
                    if let SymbolicEvent::Out(signal) = e { signal.arguments.clone() } else { Vec::new() }
                })
                .collect()
        };
        let shape = |reply: &Reply| {
            reply.events.iter().map(|event| event.map(&mut |_| Term::bool(true))).collect::<Vec<_>>()
        };
        let copies = self.conflict.fresh().copies(&general.locals);
        let apart = |term: &Term| substitute(term, &bind(&general.locals, &terms_of(&copies)));
        let values: Vec<Term> = general.updates.iter().chain(&arguments(general)).map(apart).collect();
        let is_a_case = exists(
            &copies,
            &and([
                apart(&general.guard),
                all_equal(&values, &[special.updates.clone(), arguments(special)].concat()),
            ]),
        );
        general.target == special.target
            && shape(general) == shape(special)
            && self.conflict.solver.rules_out(&[special.guard.clone(), not(&is_a_case)])
    }

    fn transition(&mut self, location: usize, made: &Move, reply: &Reply) -> Option<TransitionParts> {
        let (solver, care) = (self.conflict.solver, [self.within(location)]);
        let wins = self.game.leads_to(reply, &|target| self.winning[target].clone());
        if solver.rules_out(&[care[0].clone(), wins.clone()]) {
            return None;
        }
        let possible = eliminate(solver, &reply.locals, &wins, &care)
            .map_or_else(|| exists(&reply.locals, &wins), |cubes| union(&cubes));
        let arguments: Vec<Var> = made
            .locals
            .iter()
            .enumerate()
            .map(|(index, var)| Var::new(self.argument(made, index), Role::Argument, var.ty.clone()))
            .collect();
        let renamed = self.attributes.iter().chain(made.locals.iter().zip(&arguments));
        let names: Vec<(Var, Term)> = renamed.map(|(var, new)| (var.clone(), new.term())).collect();
        let named = |term: &Term| substitute(term, &names);

        let mut post: Vec<Term> =
            conjuncts(&wins).iter().filter(|part| mentions(part, &reply.locals)).map(named).collect();
        let mut updates: IndexMap<&Var, Term> = IndexMap::new();
        for (var, value) in
            reply.target.iter().flat_map(|&target| &self.game.locations[target].vars).zip(&reply.updates)
        {
            updates.entry(&self.attributes[var]).or_insert_with(|| named(value));
        }
        updates.retain(|attribute, value| attribute.term() != *value);
        let written = reply.events.iter().filter_map(|event| {
            if let SymbolicEvent::Out(signal) = event {
                Some(signal.map(&mut |term| named(term)))
            } else {
                None
            }
        });
        let written: Vec<_> = written.collect();
        let constraint = total(&and(post.drain(..)));
        let mut terms: Vec<Term> = [constraint]
            .into_iter()
            .chain(updates.values().cloned())
            .chain(written.iter().flat_map(|signal| signal.arguments.clone()))
            .collect();
        let (fields, matched) = without_fields(&mut terms, self.conflict.fresh());
        let is_used = |var: &&Var| terms.iter().any(|term| mentions(term, std::slice::from_ref(var)));
        let unknowns: Vec<Var> = reply.locals.iter().filter(is_used).cloned().chain(fields).collect();
        let choices: Vec<Var> = unknowns
            .iter()
            .enumerate()
            .map(|(index, var)| Var::new(format!("pick{}", index + 1), Role::Choice, var.ty.clone()))
            .collect();
        let chosen = |term: &Term| readable(&term.substitute(&bind(&unknowns, &terms_of(&choices))));
        let mut terms = terms.iter().map(chosen);
        post.extend([chosen(&matched)].into_iter().chain(terms.next()));
        post.extend(
            updates
                .keys()
                .zip(terms.by_ref())
                .map(|(attribute, value)| attribute.next().term().equals(&value)),
        );
        let changes = updates.keys().map(|&attribute| attribute.clone()).collect();
        let outputs = written
            .iter()
            .map(|signal| {
                Output::Message(
                    signal.message.clone(),
                    terms.by_ref().take(signal.arguments.len()).map(Some).collect(),
                )
            })
            .collect();
        let input = made.events.first().and_then(|event| {
            if let SymbolicEvent::In(signal) = event { Some(signal.message.clone()) } else { None }
        });
        Some(TransitionParts {
            timing: Default::default(),
            name: None,
            span: self.conflict.players[0].program.machine.span.clone(),
            source: StateId(0),
            input: input.map(|message| Input {
                message,
                arguments: arguments.into_iter().map(Pattern::Bind).collect(),
            }),
            pre: readable(&total(&named(&tidy(solver, &possible, &care)))),
            choices,
            changes,
            post: Term::all(post),
            outputs,
            targets: vec![(self.state(reply.target), Term::bool(true))],
        })
    }

    /// The name that some machine gives an argument of the move's input.
    fn argument(&self, made: &Move, position: usize) -> Name {
        let Some(SymbolicEvent::In(signal)) = made.events.first() else { return Name::default() };
        let transitions = self.conflict.players.iter().flat_map(|player| &player.program.machine.transitions);
        let bound = transitions
            .filter(|t| t.reads(&signal.message.name))
            .flat_map(|t| &t.input)
            .find(|input| input.arguments.iter().all(|p| matches!(p, Pattern::Bind(_))));
        match bound.map(|input| &input.arguments[position]) {
            Some(Pattern::Bind(var)) => var.name.clone(),
            _ => format!("argument{}", position + 1).into(),
        }
    }
}

/// The configurations that a transition from the start leads to, as a condition on the attributes.
fn as_condition(start: &Transition) -> Term {
    let now: Vec<(Var, Term)> =
        start.changes.iter().map(|attribute| (attribute.next(), attribute.term())).collect();
    readable(&total(&exists(
        &start.choices,
        &substitute(&Term::all([start.pre.clone(), start.post.clone()]), &now),
    )))
}
