//! Which sets of features are compared.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{Plan, parts};
use crate::model::{Spec, lineage};
use crate::syntax::Diagnostic;
use crate::verify::{Outcome, Verdict};

/// Up to this many features are compared all together even if some pair conflicts.
const FEW_FEATURES: usize = 4;
/// Up to this many largest sets go before their parts, if each is large.
const FEW_LARGE_SETS: usize = 8;
/// The most sets of three or more that are compared.
pub const MOST_SETS: usize = 300;

/// A note on the first of `specs` that descends from all of `group`, since their conflict outlives its remedy.
pub fn integration<'a>(specs: &[Arc<Spec>], group: impl Iterator<Item = &'a Arc<Spec>>) -> Option<String> {
    let group: Vec<*const Spec> = group.map(Arc::as_ptr).collect();
    let holds_group = |lineage: FxHashSet<_>| group.iter().all(|member| lineage.contains(member));
    let name = &specs.iter().find(|spec| holds_group(lineage(spec)))?.machine.name;
    Some(format!("`{name}` builds on all of them. Where `hone check` proves it, it resolves this conflict."))
}

/// The specs that take part, and the pairs of them to compare: independent features with a common
/// ancestor, or if there are none, all that are independent.
pub fn pairs(specs: &[Arc<Spec>]) -> (Vec<Arc<Spec>>, Vec<[usize; 2]>) {
    let lineages: Vec<_> = specs.iter().map(lineage).collect();
    let all = (0..specs.len()).flat_map(|first| (first + 1..specs.len()).map(move |second| [first, second]));
    let descends = |from: usize, to: usize| lineages[from].contains(&Arc::as_ptr(&specs[to]));
    let independent: Vec<[usize; 2]> = all.filter(|&[a, b]| !descends(a, b) && !descends(b, a)).collect();
    let are_kin = |&&[a, b]: &&[usize; 2]| {
        specs[a].feature.is_some() && specs[b].feature.is_some() && !lineages[a].is_disjoint(&lineages[b])
    };
    let mut pairs: Vec<[usize; 2]> = independent.iter().filter(are_kin).copied().collect();
    if pairs.is_empty() {
        pairs = independent;
        if let Some(numbers) = diagram_numbers(specs) {
            pairs.retain(|&[a, b]| numbers[a] == numbers[b]);
        }
    }
    let mut taking_part: IndexSet<usize> = pairs.iter().flatten().copied().collect();
    taking_part.sort();
    let renumbered =
        pairs.iter().map(|pair| pair.map(|index| taking_part.get_index_of(&index).unwrap_or(0))).collect();
    (taking_part.iter().map(|&index| specs[index].clone()).collect(), renumbered)
}

/// The place of each diagram in its file, if the specs are versions of one file: several, with as many each.
fn diagram_numbers(specs: &[Arc<Spec>]) -> Option<Vec<usize>> {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    let mut numbers = Vec::new();
    for machine in specs.iter().map(|spec| &spec.machine) {
        let count = counts.entry(machine.drawing.as_ref().map(|_| machine.span.file())?).or_default();
        *count += 1;
        numbers.push(*count);
    }
    (counts.len() > 1 && counts.values().all(|count| *count == counts[0])).then_some(numbers)
}

/// The verdicts on sets of three or more: the smallest that fail among those whose pairs all fit,
/// and the largest whose pairs all fit. With them comes what was left out, if anything was.
pub fn larger(
    plan: &Plan,
    pair_count: usize,
    fitting: &[[usize; 2]],
) -> Result<(Vec<Outcome>, Option<LeftOut>), Diagnostic> {
    let (count, options) = (plan.members.len(), plan.options);
    let mut fits = vec![vec![false; count]; count];
    fitting.iter().for_each(|&[a, b]| (fits[a][b], fits[b][a]) = (true, true));
    let mut largest = Vec::new();
    cliques(&fits, Vec::new(), (0..count).collect(), Vec::new(), &mut largest);
    let are_all_found = largest.len() < MOST_SETS;
    largest.retain(|clique| clique.len() > 2);
    largest.iter_mut().for_each(|clique| clique.sort_unstable());
    largest.sort();
    // A large set that fits may settle its parts. But several small ones are likely to hold smaller conflicts.
    let are_large = largest.len() <= FEW_LARGE_SETS
        && largest.iter().all(|set| set.len() >= options.thresholds.large_set);
    let wholes = if largest.len() == 1 || are_large { plan.compare_all(&largest)? } else { Vec::new() };
    let is_settled =
        |at: usize| wholes.get(at).is_some_and(|whole| parts::all_fit(plan, &largest[at], whole));
    let doubtful: Vec<&Vec<usize>> =
        largest.iter().enumerate().filter(|(at, _)| !is_settled(*at)).map(|(_, set)| set).collect();

    let (mut outcomes, mut failing, mut asked) = (Vec::<Outcome>::new(), Vec::<Vec<usize>>::new(), 0);
    let mut left_out =
        largest.first().filter(|_| !are_all_found).map(|set| LeftOut { size: 3, within: set.clone() });
    for size in 3..count {
        let is_least =
            |set: &Vec<usize>| !failing.iter().any(|part| part.iter().all(|member| set.contains(member)));
        let holders =
            doubtful.iter().filter(|set| set.len() > size || (wholes.is_empty() && set.len() == size));
        let Some(&first) = holders.clone().next() else { break };
        let mut within = holders.flat_map(|clique| subsets(clique, size));
        let sets: IndexSet<Vec<usize>> = within.by_ref().take(100 * MOST_SETS).filter(is_least).collect();
        asked += sets.len();
        if asked > MOST_SETS || within.next().is_some() || options.budget.is_spent() {
            left_out = Some(LeftOut { size, within: first.clone() });
            break;
        }
        let sets = Vec::from_iter(sets);
        let is_shown = |(set, outcome): &(&Vec<usize>, Outcome)| {
            !matches!(outcome.verdict, Verdict::Compatible(_)) || largest.contains(set)
        };
        for (set, outcome) in sets.iter().zip(plan.compare_all(&sets)?).filter(is_shown) {
            failing.extend(outcome.verdict.refutation().map(|_| set.clone()));
            outcomes.push(outcome);
        }
    }
    outcomes.extend(wholes);
    let are_all_independent = pair_count == count * count.saturating_sub(1) / 2;
    if are_all_independent && fitting.len() < pair_count && (3..=FEW_FEATURES).contains(&count) {
        outcomes.extend(plan.compare_all(&[(0..count).collect()])?);
    }
    Ok((outcomes, left_out))
}

/// Sets of at least `size` features were not compared, among them parts of the set `within`.
pub struct LeftOut {
    pub size: usize,
    pub within: Vec<usize>,
}

/// The maximal cliques, by Bron and Kerbosch's method with a pivot.
fn cliques(
    fits: &[Vec<bool>],
    chosen: Vec<usize>,
    mut open: Vec<usize>,
    mut closed: Vec<usize>,
    found: &mut Vec<Vec<usize>>,
) {
    let neighbours = |of: usize, among: &[usize]| {
        among.iter().copied().filter(|&other| fits[of][other]).collect::<Vec<_>>()
    };
    let Some(&pivot) = open.iter().chain(&closed).max_by_key(|&&pivot| neighbours(pivot, &open).len()) else {
        return found.push(chosen);
    };
    for member in open.clone().into_iter().filter(|&member| !fits[pivot][member]) {
        if found.len() < MOST_SETS {
            cliques(
                fits,
                [&chosen[..], &[member]].concat(),
                neighbours(member, &open),
                neighbours(member, &closed),
                found,
            );
        }
        open.retain(|&other| other != member);
        closed.push(member);
    }
}

/// The subsets of one size, in order.
fn subsets(set: &[usize], size: usize) -> impl Iterator<Item = Vec<usize>> {
    let next = move |positions: &Vec<usize>| {
        let movable = (0..size).rev().find(|&at| positions[at] + size - at < set.len())?;
        Some(positions[..movable].iter().copied().chain(positions[movable] + 1..).take(size).collect())
    };
    std::iter::successors(Some((0..size).collect()), next)
        .map(|positions| positions.iter().map(|&at| set[at]).collect())
}
