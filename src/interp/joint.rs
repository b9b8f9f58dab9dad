//! Several machines that must react alike: the judge of conflicts.

use indexmap::IndexSet;

use super::fan::reactions;
use super::following::last_rests;
use super::{
    Configuration, Event, Interpreter, MOST_LISTED, Mode, Offered, Signal, Stop, Written, product,
    witness_names,
};
use crate::model::{Machine, NameFilter};

const LONGEST_REACTION: usize = 10_000;
/// Up to this many joint places are listed before any is looked at.
const FEW_TUPLES: usize = 4096;

/// Where one machine is within a reaction: it is about to write, or it rests.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    pending: Vec<Written>,
    at: Configuration,
    /// The last transition that it took.
    transition: Option<usize>,
}

/// A place for each machine. `None` is unspecified.
type Places = Vec<Option<Place>>;

/// Where each machine rests. `None` is unspecified.
pub(super) type Rests = Vec<Option<Configuration>>;

/// All that the machines can do together on one input.
#[derive(Default)]
pub(super) struct Reactions {
    /// The outputs, each as all that the machines demand of it, and where they then rest.
    pub joint: Vec<(Vec<Vec<Written>>, Rests)>,
    /// The number of outputs before the latest disagreement, and the places there.
    latest_clash: Option<(usize, Places)>,
    has_views: bool,
}

/// If all machines allow `run`, and can then be where its last input has no joint reaction: what each
/// demands where they part. One that is unspecified demands nothing. A run with no input clashes at the start.
pub fn clash(machines: &[Interpreter], run: &[Event]) -> Result<Option<Vec<Vec<Offered>>>, Stop> {
    let mut reactions = reactions(run);
    let input = match reactions.pop().unwrap_or_default().first() {
        Some(Event::In(input)) => Some(input.clone()),
        _ => None,
    };
    let before = reactions.concat();
    let mut options = Vec::new();
    for machine in machines {
        machine.start_guessing(run);
        options.push(match &input {
            Some(_) if machine.machine.following().is_none() => {
                machine.ends(machine.initial_among(true)?, &before)?
            }
            _ => vec![None],
        });
    }
    let is_lasting = input.is_some() && machines.iter().any(|own| own.machine.following().is_some());
    for rests in if is_lasting { last_rests(machines, run)? } else { tuples(&options)? } {
        let found = react(machines, input.as_ref().map(|input| (&rests, input)))?;
        if found.joint.is_empty() {
            let places = found.latest_clash.map_or(vec![None; machines.len()], |(_, places)| places);
            return Ok(Some(places.iter().map(|place| place.iter().map(demand).collect()).collect()));
        }
    }
    machines.iter().try_for_each(Interpreter::require_no_guess)?;
    Ok(None)
}

fn demand(place: &Place) -> Offered {
    (place.pending.first().map_or("rest".to_owned(), |written| format!("out {written}")), place.transition)
}

/// The joint reactions to an input at these rests, or with none, at the start.
pub(super) fn react(machines: &[Interpreter], from: Option<(&Rests, &Signal)>) -> Result<Reactions, Stop> {
    let mut options = Vec::new();
    for (index, machine) in machines.iter().enumerate() {
        let firsts = match from.map(|(rests, input)| (&rests[index], input)) {
            None => Some(
                machine
                    .initial()?
                    .into_iter()
                    .map(|at| Place { pending: Vec::new(), at, transition: None })
                    .collect(),
            ),
            Some((Some(at), input)) if machine.machine.overlooks_input(&input.name) => {
                Some(vec![Place { pending: Vec::new(), at: at.clone(), transition: None }])
            }
            Some((Some(at), input)) if !machine.enabled(at, Some(input))?.is_empty() => {
                Some(fire(machine, at, Some(input))?)
            }
            Some(_) => None,
        };
        options.push(firsts.map_or(Ok(vec![None]), |firsts| settle(machine, firsts))?);
    }
    let mut found = Reactions {
        has_views: machines.iter().any(|own| own.machine.promises.is_view),
        ..Reactions::default()
    };
    let mut pending: Vec<(Vec<Vec<Written>>, Places)> =
        found.candidates(&options, 0)?.into_iter().map(|places| (Vec::new(), places)).collect();
    for _ in 0..MOST_LISTED {
        let Some((outputs, places)) = pending.pop() else { return Ok(found) };
        if first_outputs(&places).is_empty() {
            found.joint.push((outputs, places.into_iter().map(|place| Some(place?.at)).collect()));
            continue;
        } else if outputs.len() > LONGEST_REACTION {
            break;
        }
        let ways = next_writers(machines, &places)?;
        for writing in &ways {
            let outputs = [&outputs[..], &[first_outputs(writing)]].concat();
            let after =
                |((machine, place), writer): ((&Interpreter, &Option<Place>), &Option<Place>)| match writer {
                    Some(own) => {
                        settle(machine, vec![Place { pending: own.pending[1..].to_vec(), ..own.clone() }])
                    }
                    None => Ok(vec![place.clone()]),
                };
            let options =
                machines.iter().zip(&places).zip(writing).map(after).collect::<Result<Vec<_>, _>>()?;
            let next = found.candidates(&options, outputs.len())?;
            pending.extend(next.into_iter().map(|places| (outputs.clone(), places)));
        }
        if ways.is_empty() {
            found.note_clash(outputs.len(), places);
        }
    }
    Err(Stop::Limit("there are too many joint reactions to list".into()))
}

impl Reactions {
    fn note_clash(&mut self, outputs: usize, places: Places) {
        if self.latest_clash.as_ref().is_none_or(|(length, _)| *length <= outputs) {
            self.latest_clash = Some((outputs, places));
        }
    }

    /// A place for each machine, in all ways. Where those are many, the ways in which they part are left out.
    fn candidates(&mut self, options: &[Vec<Option<Place>>], outputs: usize) -> Result<Vec<Places>, Stop> {
        let count = options.iter().fold(1usize, |count, own| count.saturating_mul(own.len()));
        if count <= FEW_TUPLES || self.has_views {
            return tuples(options);
        }
        let mut begun: Vec<Places> = vec![Vec::new()];
        for (index, own) in options.iter().enumerate() {
            let pairs = tuples(&[begun, own.iter().map(|place| vec![place.clone()]).collect()])?;
            begun = Vec::new();
            for mut places in pairs.iter().map(|pair| pair.concat()) {
                if can_go_on(&places)? {
                    begun.push(places);
                } else {
                    places.extend(options[index + 1..].iter().map(|later| later[0].clone()));
                    self.note_clash(outputs, places);
                }
            }
        }
        Ok(begun)
    }
}

/// For each way to write one more message, the places of the machines that write it. Views overlook some.
fn next_writers(machines: &[Interpreter], places: &Places) -> Result<Vec<Places>, Stop> {
    let views = Vec::from_iter(machines.iter().map(|own| own.machine).filter(|own| own.promises.is_view));
    let mut ways = Vec::new();
    // `None` stands for the messages that no view declares.
    for name in
        views.iter().flat_map(|view| view.outputs.keys()).map(Some).chain([None]).collect::<IndexSet<_>>()
    {
        let heeds =
            |own: &Machine| !own.promises.is_view || name.is_some_and(|name| own.outputs.contains_key(name));
        let writing: Places = machines
            .iter()
            .zip(places)
            .map(|(own, place)| place.clone().filter(|_| heeds(own.machine)))
            .collect();
        let filter = match name {
            Some(name) => NameFilter { matching: vec![name.clone()], except: Vec::new() },
            None => NameFilter {
                matching: Vec::new(),
                except: views.iter().flat_map(|view| view.outputs.keys()).cloned().collect(),
            },
        };
        let mut demands = first_outputs(&writing);
        let all_write = !demands.is_empty() && demands.len() == writing.iter().flatten().count();
        demands.push(Written::Any(filter));
        if all_write && can_agree(&demands)? {
            ways.push(writing);
        }
    }
    Ok(ways)
}

fn first_outputs(places: &[Option<Place>]) -> Vec<Written> {
    places.iter().flatten().filter_map(|place| place.pending.first().cloned()).collect()
}

/// Whether the machines that are specified all rest, or can all write one message.
fn can_go_on(places: &[Option<Place>]) -> Result<bool, Stop> {
    let demands = first_outputs(places);
    Ok(demands.is_empty() || (demands.len() == places.iter().flatten().count() && can_agree(&demands)?))
}

fn fire(machine: &Interpreter, at: &Configuration, input: Option<&Signal>) -> Result<Vec<Place>, Stop> {
    let mut places = Vec::new();
    for transition in machine.enabled(at, input)? {
        for outcome in machine.outcomes(at, transition, input)? {
            places.push(Place {
                pending: outcome.outputs,
                at: machine.normalised(outcome.next),
                transition: Some(transition),
            });
        }
    }
    Ok(places)
}

/// The places to which silent steps lead. Where one is unspecified, that allows all that the others do.
fn settle(machine: &Interpreter, firsts: Vec<Place>) -> Result<Vec<Option<Place>>, Stop> {
    let mut places: IndexSet<Place> = firsts.into_iter().collect();
    let mut settled = Vec::new();
    for next in 0..MOST_LISTED as usize {
        let Some(place) = places.get_index(next).cloned() else { return Ok(settled) };
        match place.pending.is_empty().then(|| machine.mode(&place.at)).transpose()? {
            Some(Mode::Rests) if machine.machine.is_absent(place.at.state) => return Ok(vec![None]),
            None | Some(Mode::Rests) => settled.push(Some(place)),
            Some(Mode::Runs) => places.extend(fire(machine, &place.at, None)?),
            Some(Mode::Unspecified) => return Ok(vec![None]),
        }
    }
    Err(Stop::Limit("there are too many silent steps to list".into()))
}

pub(super) fn tuples<T: Clone>(options: &[Vec<T>]) -> Result<Vec<Vec<T>>, Stop> {
    let tuples = product(options, MOST_LISTED as usize + 1);
    if tuples.len() as u64 > MOST_LISTED {
        return Err(Stop::Limit("there are too many joint choices to list".into()));
    }
    Ok(tuples)
}

/// What the named messages among `demands` have in common. `None` if nothing, `Some(None)` if none is named.
pub(super) fn common_message(demands: &[Written]) -> Option<Option<Written>> {
    let mut named = demands.iter().filter_map(|written| match written {
        Written::Message(message, arguments) => Some((message, arguments)),
        Written::Any(_) => None,
    });
    let Some((message, arguments)) = named.next() else { return Some(None) };
    let mut common = arguments.clone();
    for (other, arguments) in named {
        let agree = common.iter_mut().zip(arguments).all(|(own, other)| match other {
            Some(value) => own.get_or_insert_with(|| value.clone()) == value,
            None => true,
        });
        if other.name != message.name || !agree {
            return None;
        }
    }
    Some(Some(Written::Message(message.clone(), common)))
}

fn can_agree(demands: &[Written]) -> Result<bool, Stop> {
    let filters: Vec<&NameFilter> = demands
        .iter()
        .filter_map(|written| if let Written::Any(filter) = written { Some(filter) } else { None })
        .collect();
    let passes = |name: &str| filters.iter().all(|filter| filter.admits(name));
    Ok(match common_message(demands) {
        None => false,
        Some(Some(Written::Message(message, _))) => passes(&message.name),
        Some(_) => witness_names(&filters, &[])?.iter().any(|name| passes(name)),
    })
}
