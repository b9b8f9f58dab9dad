//! Numbering the locations of a game as they are found.

use indexmap::IndexSet;

use super::{Game, Location, Move};
use crate::answer::Inconclusive;
use crate::interp::Written;
use crate::kernel::semantics::cycles::Cuts;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::state::{Pending, Status, SymbolicConfig, SymbolicEvent};
use crate::logic::{and, eq};
use crate::model::{Role, Term, Var, joined, quoted};

/// A game with more locations than this is too large to solve symbolically.
const MOST_LOCATIONS: usize = 5000;

/// A machine that takes part in a game or a search.
pub struct Player<'m> {
    pub program: Program<'m>,
    pub cuts: Cuts,
    live: Vec<Vec<bool>>,
}

impl<'m> Player<'m> {
    /// The attributes in `also_read` are kept even where the machine will not read them.
    pub fn new(program: Program<'m>, also_read: &[Term]) -> Player<'m> {
        Player { cuts: Cuts::of(program.machine), live: program.machine.live_attributes(also_read), program }
    }

    /// The same machine, of which locations do not keep `attributes`.
    pub fn without(&self, attributes: &[Var]) -> Player<'m> {
        let mut player = Player::new(Program::new(self.program.machine, self.program.fresh), &[]);
        for live in &mut player.live {
            live.iter_mut()
                .zip(&self.program.machine.attributes)
                .for_each(|(is_live, var)| *is_live &= !attributes.contains(var));
        }
        player
    }

    /// That the attributes with one name are equal, if the two are in one state or in a state and its part.
    pub fn alignment(&self, own: &SymbolicConfig, other: &Player, config: &SymbolicConfig) -> Option<Term> {
        let (machine, whole) = (self.program.machine, other.program.machine);
        let are_specified = own.status != Status::Unspecified && config.status != Status::Unspecified;
        let is_absent = || machine.is_absent(own.state) || whole.is_absent(config.state);
        if !are_specified
            || !(is_absent() || machine.state(own.state).is_within(&whole.state(config.state).name))
        {
            return None;
        }
        let shared = whole.attributes.iter().enumerate().filter(|(index, _)| other.is_live(config, *index));
        Some(and(shared.filter_map(|(index, var)| {
            let position = machine
                .attributes
                .iter()
                .position(|own| own == var)
                .filter(|&position| self.is_live(own, position))?;
            Some(eq(&config.values[index], &own.values[position]))
        })))
    }

    /// Whether an attribute can still matter at `config`.
    pub fn is_live(&self, config: &SymbolicConfig, attribute: usize) -> bool {
        config.status != Status::Unspecified && self.live[config.state.index()][attribute]
    }

    /// `config` with one fixed stand-in for each attribute that no longer matters.
    pub fn forgetting(&self, mut config: SymbolicConfig) -> SymbolicConfig {
        for (index, var) in self.program.machine.attributes.iter().enumerate() {
            if index < config.values.len() && !self.is_live(&config, index) {
                config.values[index] = Var { role: Role::Fresh, ..var.clone() }.term();
            }
        }
        config
    }
}

/// What tells one location from another.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Position {
    pub configs: Vec<SymbolicConfig>,
    /// The events that the abstract machine has yet to match.
    pub queue: Vec<SymbolicEvent>,
    /// The transition that each machine is in the middle of, where a clash will have to name it.
    pub transitions: Vec<Option<usize>>,
}

impl Position {
    fn label(&self, players: &[&Player]) -> String {
        let output = |output: &Pending| match output {
            Pending::Message(signal) => quoted(&signal.message.name).into_owned(),
            Pending::Any(filter) => Written::Any(filter.clone()).to_string(),
        };
        let config = |(index, (player, config)): (usize, (&&Player, &SymbolicConfig))| {
            let state = || quoted(&player.program.machine.state(config.state).name);
            let mut text = match config.status {
                Status::Running => format!("in {}", state()),
                Status::Resting => format!("resting in {}", state()),
                Status::Unspecified => "unspecified".into(),
            };
            text.extend(config.pending.iter().map(|pending| format!(" after {}", output(pending))));
            text.extend(self.transitions.get(index).copied().flatten().map(|by| format!(" by #{}", by + 1)));
            text
        };
        let event = |event: &SymbolicEvent| match event {
            SymbolicEvent::In(signal) => format!("; owing in {}", quoted(&signal.message.name)),
            SymbolicEvent::Out(signal) => format!("; owing out {}", quoted(&signal.message.name)),
            SymbolicEvent::Rest => "; owing rest".into(),
            SymbolicEvent::Unspecified => "; owing unspecified".into(),
        };
        let configs = players.iter().zip(&self.configs).enumerate().map(config);
        joined(configs, " | ") + &joined(self.queue.iter().map(event), "")
    }
}

/// A game under construction. The attributes of the machine with index `i` are in copy `i`.
pub struct Arena {
    positions: IndexSet<Position>,
    game: Game,
    /// The labels of the only locations to make, if they are known beforehand.
    admitted: Option<IndexSet<String>>,
}

impl Arena {
    /// An arena with only the start.
    pub fn new() -> Arena {
        Arena {
            positions: IndexSet::from([Position::default()]),
            game: Game { locations: vec![Location { label: "start".into(), ..Location::default() }] },
            admitted: None,
        }
    }

    /// An arena that makes the locations with these labels, and drops every reply that leads elsewhere.
    pub fn admitting(labels: impl IntoIterator<Item = String>) -> Arena {
        Arena { admitted: Some(labels.into_iter().collect()), ..Arena::new() }
    }

    /// The location of a position, and the values of its variables there. A new location is only
    /// made if `is_possible`, which may be dear to ask.
    pub fn locate(
        &mut self,
        players: &[&Player],
        configs: &[&SymbolicConfig],
        queue: &[SymbolicEvent],
        transitions: &[Option<usize>],
        is_possible: impl FnOnce() -> bool,
    ) -> Option<(usize, Vec<Term>)> {
        let (mut vars, mut values) = (Vec::new(), Vec::new());
        let mut store = |var: Option<Var>, value: &Term| {
            let held = || Var {
                name: "message".into(),
                role: Role::Argument,
                copy: vars.len() as u32 + 1,
                ty: value.ty().widened(),
            };
            let var = var.unwrap_or_else(held);
            vars.push(var.clone());
            values.push(value.clone());
            var.term()
        };
        let mut general = Vec::new();
        for (copy, (player, config)) in players.iter().zip(configs).enumerate() {
            let mut config = player.forgetting((*config).clone());
            for (index, var) in player.program.machine.attributes.iter().enumerate() {
                if player.is_live(&config, index) {
                    config.values[index] = store(Some(var.in_copy(copy as u32)), &config.values[index]);
                }
            }
            config.pending =
                config.pending.iter().map(|output| output.map(&mut |value| store(None, value))).collect();
            general.push(config);
        }
        let queue = queue.iter().map(|event| event.map(&mut |value| store(None, value))).collect();
        let position = Position { configs: general.clone(), queue, transitions: transitions.to_vec() };
        if !self.positions.contains(&position) {
            let label = position.label(players);
            self.admitted.as_ref().map_or_else(is_possible, |labels| labels.contains(&label)).then_some(())?;
            self.game.locations.push(Location { label, vars, configs: general, moves: Vec::new() });
        }
        Some((self.positions.insert_full(position).0, values))
    }

    /// Gives each location its moves, until they lead to no new one. The start has no configurations.
    pub fn explore(
        mut self,
        is_spent: impl Fn() -> bool,
        mut moves: impl FnMut(&mut Arena, &Position) -> Vec<Move>,
    ) -> Result<Game, Inconclusive> {
        let mut next = 0;
        while let Some(position) = self.positions.get_index(next).cloned() {
            if next > MOST_LOCATIONS || is_spent() {
                return Err(Inconclusive::new(format!(
                    "the product has more than {next} combinations of control states"
                )));
            }
            self.game.locations[next].moves = moves(&mut self, &position);
            next += 1;
        }
        Ok(self.game)
    }
}
