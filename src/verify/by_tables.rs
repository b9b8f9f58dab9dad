//! `refines` for two Mealy machines, on their tables. Only the part that a counterexample touches becomes a typed
//! machine, and the interpreter replays it there.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::check::note_inputs;
use super::explain::{warnings, wording};
use super::pairing::{agree, joint_scope};
use super::replay::{self, Fixed, unconfirmed};
use super::{Engine, Options, Outcome, Proof, RefinementProof, Refutation, Verdict, Warning};
use crate::answer::{Answer, Inconclusive};
use crate::explicit::tables::{Ending, Moves, Trail};
use crate::interp::{Act, Configuration, Firing, Run, Signal, Value, World};
use crate::kernel::prove_tables;
use crate::load::{Library, TableFile, TableFiles};
use crate::model::{Machine, Message, Name, StateId};
use crate::syntax::Diagnostic;
use crate::syntax::mealy::{BITS, Mealy, Row};

/// A file, ready to be searched.
struct Side<'a> {
    file: &'a TableFile,
    moves: Moves<'a>,
    /// Its name, its messages and its initial states.
    outline: Arc<Machine>,
}

/// Some states of a table with their transitions, as a typed machine.
struct Part<'a> {
    machine: Arc<Machine>,
    /// The states and rows of the table, in the order of the machine.
    states: IndexSet<u32, FxBuildHasher>,
    rows: Vec<&'a Row>,
}

/// The two files as tables, if they are such and the options let the question go to `refines_by_tables`.
pub fn tables(library: &mut Library, arguments: [&str; 2], options: &Options) -> Option<TableFiles> {
    (options.engine != Some(Engine::Smt) && !options.lasting)
        .then(|| library.tables(arguments, options.thresholds.rows))?
}

/// Whether `concrete` refines `abstract_`, and with `both`, the reverse too. It is `None` where the question
/// is better put to the whole specs.
pub fn refines_by_tables(
    concrete: &TableFile,
    abstract_: &TableFile,
    both: bool,
    options: &Options,
) -> Result<Option<Vec<Outcome>>, Diagnostic> {
    let (one, other) = rayon::join(|| Side::new(concrete), || Side::new(abstract_));
    let (one, other) = (one?, other?);
    agree(&[&one.outline, &other.outline])?;
    let (forward, backward) =
        rayon::join(|| one.refines(&other, options), || both.then(|| other.refines(&one, options)));
    let outcomes: Vec<Outcome> = [forward].into_iter().chain(backward).collect();
    let is_open = outcomes.iter().any(|outcome| matches!(outcome.verdict, Verdict::Unknown(_)));
    let can_go_on = concrete.fits_a_spec() && abstract_.fits_a_spec() && !options.budget.is_spent();
    Ok((!(is_open && can_go_on)).then_some(outcomes))
}

impl<'a> Side<'a> {
    fn new(file: &'a TableFile) -> Result<Side<'a>, Diagnostic> {
        Ok(Side { file, moves: Moves::new(&*file.table), outline: file.part(file.table.initial(), &[])? })
    }

    fn refines(&self, other: &Side, options: &Options) -> Outcome {
        let doubt = |doubt: Inconclusive| {
            Verdict::Unknown(Inconclusive {
                obstacle: options.budget.inconclusive(&doubt.obstacle).obstacle,
                ..doubt
            })
        };
        let verdict = match prove_tables([&self.moves, &other.moves], options.common_inputs, &options.budget)
        {
            Answer::Holds(theorem) => Verdict::Proved(Proof {
                engine: Engine::Finite,
                assumes: Vec::new(),
                steps: Vec::new(),
                refinements: vec![RefinementProof {
                    parent: other.outline.name.clone(),
                    method: wording::listed_pairs(theorem.listed().pairs, false),
                    relation: Vec::new(),
                }],
                termination: Vec::new(),
                invariants: Vec::new(),
                theorem,
                lasting: None,
            }),
            Answer::Fails(trail) => self.refutation(other, &trail).map_or_else(doubt, Verdict::Refuted),
            Answer::Open(open) => doubt(open),
        };
        let (own, parent) = (&*self.outline, &*other.outline);
        let mut outcome = Outcome::new(vec![own.name.clone(), parent.name.clone()], &own.span, verdict);
        if matches!(outcome.verdict, Verdict::Proved(_)) {
            let is_sent =
                |input: &String| !options.common_inputs || other.file.table.inputs().contains_key(input);
            outcome.warnings =
                self.unused_parts(&self.file.table.inputs().keys().map(is_sent).collect::<Vec<_>>());
        }
        note_inputs(&mut outcome, own, parent, &joint_scope(&[own, parent], options), options);
        outcome
    }

    fn unused_parts(&self, is_sent: &[bool]) -> Vec<Warning> {
        let (table, reached) = (&self.file.table, self.moves.reached(is_sent));
        if reached.is_full() && !is_sent.contains(&false) {
            return Vec::new();
        }
        let is_dead = |row: &Row| !reached.contains(row.from as usize) || !is_sent[row.input as usize];
        let statements = table.rows().chunk_by(|row, next| row.place == next.place);
        let dead = statements.filter(|rows| rows.iter().all(is_dead));
        let unreached: Vec<_> = reached.zeroes().map(|state| table.state_name(state as u32)).collect();
        dead.map(|rows| warnings::dead_transition(None, &table.span_of(&rows[0])))
            .chain(warnings::unreached_states(&unreached, &self.outline.span))
            .collect()
    }

    /// The part with every transition that leaves one of `sources` on one of `inputs`.
    ///
    /// It is unspecified wherever the table has more. So an abstract part that is too small allows too much, and
    /// cannot confirm a false counterexample.
    fn part(
        &self,
        sources: impl Iterator<Item = u32>,
        inputs: &FxHashSet<&str>,
    ) -> Result<Part<'a>, Inconclusive> {
        let table = &self.file.table;
        let is_source: FixedBitSet = sources.map(|state| state as usize).collect();
        let is_wanted = |row: &&Row| {
            is_source.contains(row.from as usize) && inputs.contains(table.input_name(row.input))
        };
        let rows: Vec<&Row> = table.rows().iter().filter(is_wanted).collect();
        let ends = rows.iter().flat_map(|row| [row.from, row.to]);
        let mut states: IndexSet<u32, _> = table.initial().iter().copied().chain(ends).collect();
        states.sort_unstable();
        let machine = self.file.part(&Vec::from_iter(states.iter().copied()), &rows).map_err(unconfirmed)?;
        Ok(Part { machine, states, rows })
    }

    fn refutation(&self, other: &Side, trail: &Trail) -> Result<Refutation, Inconclusive> {
        let last_input = match trail.ending {
            Ending::Reaction => None,
            Ending::Unhandled(input) | Ending::Interrupted(input) => Some(other.file.table.input_name(input)),
        };
        let taken = trail.moves.iter().map(|own| self.file.table.input_name(own.input));
        let inputs = taken.chain(last_input).collect();
        let own = self.part(trail.moves.iter().map(|own| own.to).chain([trail.start]), &inputs)?;
        let mut parent = other.part(trail.followers.iter().copied(), &inputs)?;
        if matches!(trail.ending, Ending::Interrupted(_)) {
            // The abstract machine may be through with the last move, and read the input where that leads.
            parent = other.part(parent.states.iter().copied(), &inputs)?;
        }
        let last_input = last_input.and_then(|label| signal(label, &other.outline.inputs));
        let run = own
            .run(&*self.file.table, trail, last_input)
            .ok_or_else(|| unconfirmed("the run is not in the table"))?;
        replay::of_refusal(&own.machine, &parent.machine, &[run], &mut Fixed(World::default()))
            .map(Refutation::from)
    }
}

impl Part<'_> {
    fn configuration(&self, state: u32) -> Option<Configuration> {
        Some(Configuration { state: StateId(self.states.get_index_of(&state)? as u32), values: Vec::new() })
    }

    fn run(&self, table: &dyn Mealy, trail: &Trail, last_input: Option<Signal>) -> Option<Run> {
        let key = |(index, row): (usize, &&Row)| ((row.from, row.input, row.output, row.to), index);
        // Of two equal rows, the first is shown.
        let transitions: FxHashMap<_, _> = self.rows.iter().enumerate().rev().map(key).collect();
        let (mut at, mut acts) = (trail.start, vec![Act::Rest]);
        for (index, own) in trail.moves.iter().enumerate() {
            let transition = *transitions.get(&(at, own.input, own.output, own.to))?;
            let output = table.outputs().get_index(own.output as usize).map(|(label, _)| label);
            let firing = Firing {
                transition,
                input: signal(table.input_name(own.input), &self.machine.inputs),
                choices: Vec::new(),
                outputs: Vec::from_iter(output.and_then(|label| signal(label, &self.machine.outputs))),
                next: self.configuration(own.to)?,
            };
            acts.extend(match trail.ending {
                Ending::Interrupted(_) if index + 1 == trail.moves.len() => {
                    [Act::Interrupted { firing, written: 0, input: last_input.clone()? }, Act::Unspecified]
                }
                _ => [Act::Fire(firing), Act::Rest],
            });
            at = own.to;
        }
        if matches!(trail.ending, Ending::Unhandled(_)) {
            acts.extend([Act::Unhandled(last_input?), Act::Unspecified]);
        }
        Some(Run { start: self.configuration(trail.start)?, acts })
    }
}

/// The message that has this name in a table.
fn signal(label: &str, declared: &IndexMap<Name, Arc<Message>>) -> Option<Signal> {
    let (name, bits) =
        label.rsplit_once(BITS).filter(|_| !declared.contains_key(label)).unwrap_or((label, ""));
    Some(Signal::new(declared.get(name)?, bits.chars().map(|bit| Value::Bool(bit == '1')).collect()))
}
