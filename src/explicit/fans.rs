//! Trees of concrete runs that no one choice of the abstract machine covers.
//!
//! For each resting concrete configuration it finds the trees that the fewest abstract
//! configurations cover, one input deeper in each round.

use std::collections::BTreeSet;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::graph::Id;
use super::pair::Pair;
use super::path::Step;
use super::reactions::{Class, Reaction};
use super::simulation::Simulation;
use super::subsets::Set;
use crate::interp::{Act, Run, Signal, Stop};

const MOST_RUNS: usize = 10_000;

/// A resting concrete configuration.
#[derive(Default)]
struct Place {
    /// The abstract configurations that can go with it and do not simulate it, in order.
    others: Vec<Id>,
    classes: Vec<Class>,
    /// For each class, as many of its inputs as could be of use.
    inputs: Vec<Vec<Signal>>,
    /// Trees from here. None is covered by only some of what covers another.
    trees: Vec<Tree>,
    /// The places with a reaction that ends here.
    before: BTreeSet<usize>,
}

#[derive(Clone)]
struct Tree {
    /// Which of the place's `others` cover it.
    cover: FixedBitSet,
    /// Indices into `Fans::branches`.
    branches: Rc<[usize]>,
}

/// One input of a tree, with the reaction to it and the tree that follows.
struct Branch {
    place: usize,
    class: usize,
    input: usize,
    reaction: usize,
    then: Rc<[usize]>,
}

struct Fans<'p, 'a> {
    pair: &'p mut Pair<'a>,
    places: IndexMap<Id, Place, FxBuildHasher>,
    branches: Vec<Branch>,
}

/// A fan whose longest run has the fewest inputs, and fewer than `bound`, with that number.
pub(super) fn find(
    pair: &mut Pair,
    simulation: &Simulation,
    bound: usize,
) -> Result<Option<(usize, Vec<Run>)>, Stop> {
    let firsts = pair.first_reactions()?;
    let mut fans = Fans::new(pair, simulation)?;
    let mut stale: BTreeSet<usize> = (0..fans.places.len()).collect();
    for depth in 0..bound {
        for reaction in &firsts {
            if let Some(tree) = fans.through(reaction).into_iter().find(|tree| tree.cover.is_clear()) {
                return Ok(Some((depth, fans.runs(reaction, &tree.branches)?)));
            }
        }
        if stale.is_empty() {
            break;
        }
        let grown =
            stale.iter().map(|&place| Ok((place, fans.grow(place)?))).collect::<Result<Vec<_>, Stop>>()?;
        stale.clear();
        for (place, trees) in grown {
            let place = &mut fans.places[place];
            let mut is_changed = false;
            trees.into_iter().for_each(|tree| is_changed |= keep_least(&mut place.trees, tree));
            if is_changed {
                stale.extend(&place.before);
            }
        }
    }
    Ok(None)
}

/// Adds a tree unless another is as hard to cover, and drops those that are easier.
fn keep_least(trees: &mut Vec<Tree>, tree: Tree) -> bool {
    let is_new = !trees.iter().any(|own| own.cover.is_subset(&tree.cover));
    if is_new {
        trees.retain(|own| !tree.cover.is_subset(&own.cover));
        trees.push(tree);
    }
    is_new
}

fn leaf(others: usize) -> Tree {
    let mut cover = FixedBitSet::with_capacity(others);
    cover.insert_range(..);
    Tree { cover, branches: Rc::new([]) }
}

impl<'p, 'a> Fans<'p, 'a> {
    fn new(pair: &'p mut Pair<'a>, simulation: &Simulation) -> Result<Fans<'p, 'a>, Stop> {
        let mut places: IndexMap<Id, Place, FxBuildHasher> = IndexMap::default();
        for (&(at, other), _) in simulation.pairs.iter().zip(&simulation.fails).filter(|(_, fails)| **fails) {
            places.entry(at).or_default().others.push(other);
        }
        for index in 0..places.len() {
            pair.meter.check_time()?;
            places[index].others.sort_unstable();
            let others = places[index].others.len();
            let classes = pair.classes(places.keys()[index], &places[index].others)?;
            for end in classes.iter().flat_map(|class| &class.reactions).filter_map(|reaction| reaction.end) {
                if let Some(place) = places.get_mut(&end) {
                    place.before.insert(index);
                }
            }
            // The machine may choose anew for each input of a class, and each can rule out one of the others.
            let inputs = classes
                .iter()
                .map(|class| pair.alphabet.members(class.input, others))
                .collect::<Result<_, _>>()?;
            let place = &mut places[index];
            (place.classes, place.inputs, place.trees) = (classes, inputs, vec![leaf(others)]);
        }
        Ok(Fans { pair, places, branches: Vec::new() })
    }

    /// The trees at the end of a reaction, each with the cover that it leaves before the reaction.
    fn through(&self, reaction: &Reaction) -> Vec<Tree> {
        let nothing = [leaf(0)];
        let place = reaction.end.and_then(|end| self.places.get(&end));
        let (others, trees) = place.map_or((&[][..], &nothing[..]), |place| (&place.others, &place.trees));
        let pulled_back = |tree: &Tree| {
            let covers = |other: Id| others.binary_search(&other).ok().is_none_or(|index| tree.cover[index]);
            let mut cover = FixedBitSet::with_capacity(reaction.after.len());
            for (index, &set) in reaction.after.iter().enumerate() {
                cover.set(
                    index,
                    set == Set::CHAOS || self.pair.abstract_.points(set).any(|(other, _)| covers(other)),
                );
            }
            Tree { cover, branches: tree.branches.clone() }
        };
        trees.iter().map(pulled_back).collect()
    }

    /// The trees at a place that are one input deeper than those known.
    fn grow(&mut self, place: usize) -> Result<Vec<Tree>, Stop> {
        let own = &self.places[place];
        let mut trees = vec![leaf(own.others.len())];
        for (class, Class { reactions, .. }) in own.classes.iter().enumerate() {
            let options = reactions.iter().enumerate().flat_map(|(index, reaction)| {
                self.through(reaction).into_iter().map(move |tree| (index, tree))
            });
            let options: Vec<(usize, Tree)> = options.collect();
            for input in 0..own.inputs[class].len() {
                let mut is_changed = false;
                for tree in trees.clone() {
                    self.pair.meter.check_time()?;
                    for (reaction, option) in
                        options.iter().filter(|(_, option)| !tree.cover.is_subset(&option.cover))
                    {
                        let branches = tree.branches.iter().copied().chain([self.branches.len()]).collect();
                        if keep_least(&mut trees, Tree { cover: &tree.cover & &option.cover, branches }) {
                            self.branches.push(Branch {
                                place,
                                class,
                                input,
                                reaction: *reaction,
                                then: option.branches.clone(),
                            });
                            self.pair.meter.position()?;
                            is_changed = true;
                        }
                    }
                }
                if !is_changed {
                    break;
                }
            }
        }
        Ok(trees)
    }

    /// The runs of a tree that starts with `first`.
    fn runs(&mut self, first: &Reaction, branches: &[usize]) -> Result<Vec<Run>, Stop> {
        let Pair { concrete, alphabet, .. } = &mut *self.pair;
        let start = concrete.run(first.from, &[], alphabet)?;
        let mut pending = vec![(start, None, first, branches)];
        let mut runs = Vec::new();
        while let Some((mut run, input, reaction, branches)) = pending.pop() {
            if reaction.steps.is_empty() {
                run.acts.extend(Option::<&Signal>::cloned(input).map(Act::Unhandled));
            }
            for (index, step) in reaction.steps.iter().enumerate() {
                concrete.extend(
                    &mut run,
                    &Step { input: input.filter(|_| index == 0).cloned(), ..step.clone() },
                    alphabet,
                )?;
            }
            run.acts.push(if reaction.end.is_some() { Act::Rest } else { Act::Unspecified });
            for branch in branches.iter().rev().map(|&index| &self.branches[index]) {
                let place = &self.places[branch.place];
                let input = &place.inputs[branch.class][branch.input];
                pending.push((
                    run.clone(),
                    Some(input),
                    &place.classes[branch.class].reactions[branch.reaction],
                    &branch.then,
                ));
            }
            runs.extend(branches.is_empty().then_some(run));
            if runs.len() > MOST_RUNS {
                return Err(Stop::Limit(format!("the fan that refutes it has more than {MOST_RUNS} runs")));
            }
        }
        Ok(runs)
    }
}
