//! The greatest simulation from rest to rest, among the pairs that runs lead to.

use super::alphabet::FastSet;
use super::graph::Id;
use super::pair::Pair;
use super::reactions::Reaction;
use crate::interp::Stop;

/// Which abstract configurations can answer each reaction of a concrete one, for ever.
pub(super) struct Simulation {
    /// Concrete and abstract configurations that rest after the same run.
    pub pairs: FastSet<(Id, Id)>,
    /// For each pair, whether some reaction has no answer.
    pub fails: Vec<bool>,
    /// Whether each first reaction has an answer.
    pub holds: bool,
}

/// A reaction that needs one of its answers to stay in the simulation.
struct Demand {
    /// The pair that it belongs to, or none at the start.
    owner: Option<u32>,
    answers_left: u32,
}

#[derive(Default)]
struct Demands {
    pairs: FastSet<(Id, Id)>,
    all: Vec<Demand>,
    /// For each pair, the demands that it answers.
    answering: Vec<Vec<u32>>,
}

impl Demands {
    fn add(&mut self, owner: Option<u32>, reaction: &Reaction, pair: &Pair) -> Result<(), Stop> {
        let mut answers_left = 0;
        for (other, _) in pair.abstract_.points(reaction.after[0]) {
            let Some(end) = reaction.end else { break };
            let (index, is_new) = self.pairs.insert_full((end, other));
            if is_new {
                self.answering.push(Vec::new());
                pair.meter.position()?;
            }
            self.answering[index].push(self.all.len() as u32);
            answers_left += 1;
        }
        self.all.push(Demand { owner, answers_left });
        Ok(())
    }
}

impl Simulation {
    /// Pairs that take `depth` inputs or more to reach are taken to be in it.
    pub fn new(pair: &mut Pair, depth: usize) -> Result<Simulation, Stop> {
        let mut demands = Demands::default();
        pair.first_reactions()?.iter().try_for_each(|reaction| demands.add(None, reaction, pair))?;
        let mut done = 0;
        for _ in 0..depth {
            let layer = done..demands.pairs.len();
            if layer.is_empty() {
                break;
            }
            done = layer.end;
            for index in layer {
                let (at, other) = demands.pairs[index];
                for reaction in pair.classes(at, &[other])?.iter().flat_map(|class| &class.reactions) {
                    demands.add(Some(index as u32), reaction, pair)?;
                }
            }
        }
        let Demands { pairs, mut all, answering } = demands;
        let mut simulation = Simulation { fails: vec![false; pairs.len()], pairs, holds: true };
        let mut unmet: Vec<Option<u32>> =
            all.iter().filter(|own| own.answers_left == 0).map(|own| own.owner).collect();
        while let Some(owner) = unmet.pop() {
            match owner {
                None => simulation.holds = false,
                Some(owner) if std::mem::replace(&mut simulation.fails[owner as usize], true) => {}
                Some(owner) => {
                    for &index in &answering[owner as usize] {
                        let demand = &mut all[index as usize];
                        demand.answers_left -= 1;
                        unmet.extend((demand.answers_left == 0).then_some(demand.owner));
                    }
                }
            }
        }
        Ok(simulation)
    }
}
