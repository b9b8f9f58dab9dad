//! Requirements, for one value of the parameter at a time.

use std::collections::BTreeSet;

use super::clocks::{Configuration, INPUTS, Space, Step, parts};
use super::graph::{Message, TICK};
use crate::testing::tiny::timed::{Requirement, Text};

/// A message with its direction and the configuration before it, or a configuration alone.
type Point<'a> = (Option<(Text, Message)>, &'a Configuration);

/// Whether a requirement holds, or else the fewest inputs that break it, for the forms that fix them.
pub type Kept = Result<(), Option<usize>>;

/// A step and where it starts. With none, it is the arrival in an initial place.
type Edge<'a> = (usize, Option<&'a Step>);

/// What a safety form remembers: the items that were met, the ticks that are left, or just a flag.
type Memory = Option<i64>;

struct Instance<'a> {
    space: &'a Space,
    requirement: &'a Requirement,
    p: i64,
}

fn end((from, step): Edge) -> usize {
    step.map_or(from, |step| step.end)
}

fn input((_, step): Edge) -> Option<Message> {
    step?.input
}

impl<'a> Instance<'a> {
    fn starts(&self) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        (0..self.space.initial).map(|place| (place, None))
    }

    fn leaving(&self, place: usize) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        self.space.places[place].steps.iter().map(move |step| (place, Some(step)))
    }

    fn edges(&self) -> impl Iterator<Item = Edge<'a>> {
        self.starts().chain((0..self.space.places.len()).flat_map(|place| self.leaving(place)))
    }

    fn points(&self, (from, step): Edge) -> Vec<Point<'a>> {
        let at = |place: usize| &self.space.places[place].at;
        let Some(step) = step else { return vec![(None, at(from))] };
        let messages = step.input.iter().map(|&m| ("in", m)).chain(step.outputs.iter().map(|&m| ("out", m)));
        let points = messages.map(|message| (Some(message), at(from))).chain([(None, at(step.end))]);
        points.filter(|_| step.is_transition).collect()
    }

    fn matches(&self, occurrence: &str, (message, at): Point) -> bool {
        let is_formula = !occurrence.starts_with("in ") && !occurrence.starts_with("out ");
        let Some((direction, (name, n))) = message else {
            return is_formula && at.value(occurrence, &[("p", self.p)]) == 1;
        };
        let value = |text| at.value(text, &[("p", self.p), ("n", n), ("_", n)]);
        occurrence.split(" | ").filter_map(|own| own.strip_prefix(direction)).any(|own| {
            let (pattern, condition) = own.split_once(" if ").unwrap_or((own, "true"));
            let (wanted, argument) = parts(pattern.trim());
            wanted == name && argument.is_none_or(|argument| value(argument) == n) && value(condition) == 1
        })
    }

    fn is(&self, keys: &[&str], point: Point) -> bool {
        keys.iter().flat_map(|key| self.requirement.get(key)).any(|own| self.matches(own, point))
    }

    fn is_trigger(&self, edge: Edge, point: Point) -> bool {
        self.is(&["whenever"], point) || !self.requirement.has("whenever") && edge.1.is_none()
    }

    /// The memory after a point, or `None` if that point ends the search.
    fn observe(&self, memory: Memory, edge: Edge, point: Point) -> Option<Memory> {
        let (form, is) = (self.requirement.form(), |key| self.is(&[key], point));
        if let "never" | "possible" = form {
            let (list, met) = (self.requirement.get(form), memory.unwrap_or(0));
            let met = met + i64::from(self.matches(&list[met as usize], point));
            return (met < list.len() as i64).then_some(Some(met));
        }
        if form == "earlier" {
            let later = if is("earlier") { Some(0) } else { memory.filter(|_| !is("since")) };
            let known = if point.0.is_none() { later } else { memory };
            return (known.is_some() || !is("whenever")).then_some(later);
        }
        let bound = self.requirement.get("within").first().map(|own| point.1.value(own, &[("p", self.p)]));
        let raised = self.is_trigger(edge, point).then(|| bound.unwrap_or(0));
        // A configuration follows itself, but a message does not.
        let (before, after) = if point.0.is_none() { (raised, None) } else { (None, raised) };
        let is_over = self.is(&["until", "eventually", "unless"], point);
        let open = memory.into_iter().chain(before).min().filter(|_| !is_over);
        (open.is_none() || !is("never")).then(|| open.into_iter().chain(after).min())
    }

    fn across(&self, memory: Memory, edge: Edge) -> Option<Memory> {
        match memory {
            Some(left) if input(edge) == Some(TICK) && self.requirement.has("within") => {
                (left > 0).then_some(Some(left - 1))
            }
            _ => self.points(edge).into_iter().try_fold(memory, |own, point| self.observe(own, edge, point)),
        }
    }

    /// The fewest inputs of a run that ends the search.
    fn shortest(&self) -> Option<usize> {
        let next = |memory, edge| self.across(memory, edge).map(|memory| (end(edge), memory));
        let mut pending: BTreeSet<_> = self.starts().map(|edge| (0, next(None, edge))).collect();
        let mut seen = BTreeSet::new();
        while let Some((read, reached)) = pending.pop_first() {
            let Some((place, memory)) = reached else { return Some(read) };
            if seen.insert(reached) {
                let cost = |edge| usize::from(input(edge).is_some_and(|input| input != TICK));
                pending.extend(self.leaving(place).map(|edge| (read + cost(edge), next(memory, edge))));
            }
        }
        None
    }

    /// For each place, whether `edges` lead from it through one that `is_wanted`.
    fn leads(&self, edges: &[Edge], is_wanted: impl Fn(Edge) -> bool) -> Vec<bool> {
        let mut leads = vec![false; self.space.places.len()];
        let mut found: Vec<_> = edges.iter().filter(|&&edge| is_wanted(edge)).collect();
        while !found.is_empty() {
            found.iter().for_each(|edge| leads[edge.0] = true);
            found = edges.iter().filter(|&&edge| !leads[edge.0] && leads[end(edge)]).collect();
        }
        leads
    }

    fn has(&self, keys: &[&str], points: &[Point]) -> bool {
        points.iter().any(|&point| self.is(keys, point))
    }

    /// Whether a complete and fair run leaves a trigger unanswered.
    fn starves(&self, fair: &[Vec<Message>]) -> bool {
        let is_quiet =
            |edge: &Edge| edge.1.is_some() && !self.has(&["eventually", "unless"], &self.points(*edge));
        let quiet: Vec<Edge> = self.edges().filter(is_quiet).collect();
        // Places go until time can pass, and each item that is owed can be read, from all that are left.
        let (mut edges, mut count) = (quiet.clone(), usize::MAX);
        while edges.len() < count {
            count = edges.len();
            let mut stays = self.leads(&edges, |edge| input(edge) == Some(TICK));
            for item in fair {
                let reads = |edge: Edge| input(edge).is_some_and(|input| item.contains(&input));
                for (place, is_served) in self.leads(&edges, reads).into_iter().enumerate() {
                    stays[place] &=
                        is_served || !self.space.places[place].rests || !self.leaving(place).any(reads);
                }
            }
            edges.retain(|&edge| stays[edge.0] && stays[end(edge)]);
        }
        let lasting: BTreeSet<usize> = edges.iter().map(|edge| edge.0).collect();
        let starves = self.leads(&quiet, |edge| lasting.contains(&edge.0));
        self.edges().any(|edge| starves[end(edge)] && self.across(None, edge).flatten().is_some())
    }

    /// Whether there is a trigger after which nothing can give what must be possible.
    fn is_stuck(&self) -> bool {
        let edges: Vec<Edge> = self.edges().filter(|edge| edge.1.is_some()).collect();
        let leads = self.leads(&edges, |edge| self.has(&["possible"], &self.points(edge)));
        let goes_on =
            |edge, from: usize| leads[end(edge)] || self.has(&["possible"], &self.points(edge)[from..]);
        self.edges().any(|edge| {
            let mut triggers =
                self.points(edge).into_iter().enumerate().filter(|own| self.is_trigger(edge, own.1));
            triggers.any(|(index, (message, _))| match message {
                Some(("in", read)) => {
                    !self.leaving(edge.0).any(|own| input(own) == Some(read) && goes_on(own, 1))
                }
                Some(_) => !goes_on(edge, index + 1),
                None => !goes_on(edge, index),
            })
        })
    }
}

impl Space {
    /// Whether the machine keeps a requirement under these `fair` items.
    pub fn keeps(&self, requirement: &Requirement, fair: &[Text]) -> Kept {
        let items = fair.iter().flat_map(|&item| match item {
            "Put(0)" => vec![vec![("Put", 0)]],
            "Put(w)" => vec![vec![("Put", 0)], vec![("Put", 1)]],
            _ => vec![INPUTS.into_iter().filter(|input| input.0 == parts(item).0).collect()],
        });
        let fair: Vec<_> = items.collect();
        let mut instances = (0..2).map(|p| Instance { space: self, requirement, p });
        let holds = match requirement.form() {
            "eventually" => !instances.any(|own| own.starves(&fair)),
            "possible after" => !instances.any(|own| own.is_stuck()),
            "possible" if requirement.has("for") => instances.all(|own| own.shortest().is_some()),
            "possible" => instances.any(|own| own.shortest().is_some()),
            _ => {
                return instances
                    .filter_map(|own| own.shortest())
                    .min()
                    .map_or(Ok(()), |read| Err(Some(read)));
            }
        };
        if holds { Ok(()) } else { Err(None) }
    }
}
