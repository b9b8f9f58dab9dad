//! Which transitions an event fires: an inner one before an outer one, and one in each region.

use super::Checked;
use super::execute::Active;
use super::form::{Chart, EventId, Kind, LinkId, NodeId};
use super::guard::Guard;
use super::limits::{MAX_FLAT_TRANSITIONS, Meter, check};

/// Where `guard` holds, these links may fire, in this order.
#[derive(Clone)]
pub struct Reaction {
    pub guard: Guard,
    pub links: Vec<LinkId>,
}

/// One event that meets some active states.
pub struct Selection<'a> {
    pub chart: &'a Chart,
    pub active: &'a Active,
    pub event: EventId,
    pub relates_guards: bool,
    pub meter: &'a mut Meter,
}

impl Selection<'_> {
    /// The reactions of a state and all in it. At most one has no links, and says where the event is unhandled.
    pub fn reactions_of(&mut self, node: NodeId) -> Checked<Vec<Reaction>> {
        let (chart, active) = (self.chart, self.active);
        let mut reactions = vec![Reaction { guard: Guard::always(), links: Vec::new() }];
        self.meter.spend(1 + chart.nodes[node].regions.len(), &chart.nodes[node].span)?;
        for &child in chart.nodes[node].regions.iter().filter_map(|region| active.get(region)) {
            let inner = self.reactions_of(child)?;
            reactions = self.product(&reactions, &inner, child)?;
        }
        let is_active = |source: &NodeId| active.get(&chart.nodes[*source].region) == Some(source);
        let has_finished =
            |region| active.get(region).is_some_and(|&end| chart.nodes[end].kind == Kind::Final);
        let is_done = |source: &NodeId| {
            let regions = || chart.nodes[*source].regions.iter();
            regions().all(has_finished) || regions().all(|&region| !chart.regions[region].can_finish)
        };
        let links = chart.nodes[node].links_on(Some(self.event)).iter();
        let mut own: Vec<_> = links
            .filter(|&&link| chart.links[link].sources.iter().all(is_active))
            .filter(|&&link| {
                !chart.links[link].is_completion || chart.links[link].sources.iter().all(is_done)
            })
            .map(|&link| Reaction { guard: chart.links[link].guard.clone(), links: vec![link] })
            .collect();
        let idle = reactions.iter().position(|reaction| reaction.links.is_empty());
        if let Some(idle) = idle.filter(|_| !own.is_empty()) {
            let guard = Guard::none(own.iter().map(|reaction| &reaction.guard));
            own.push(Reaction { guard, links: Vec::new() });
            let idle = reactions.remove(idle);
            reactions.extend(self.product(&[idle], &own, node)?);
        }
        Ok(reactions)
    }

    /// Each of `first` followed by each of `second`, where their guards can hold together.
    fn product(&mut self, first: &[Reaction], second: &[Reaction], node: NodeId) -> Checked<Vec<Reaction>> {
        if matches!(second, [only] if only.links.is_empty() && only.guard.is_always()) {
            self.meter.spend(first.len(), &self.chart.nodes[node].span)?;
            return Ok(first.to_vec());
        }
        let span = &self.chart.nodes[node].span;
        let mut product = Vec::new();
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            let guard = Guard::all([a.guard.clone(), b.guard.clone()]);
            self.meter.spend(guard.size() + a.links.len() + b.links.len(), span)?;
            if guard.is_possible(self.relates_guards) {
                product.push(Reaction { guard, links: [a.links.as_slice(), &b.links].concat() });
                check(product.len(), MAX_FLAT_TRANSITIONS, "transitions when flattened", span)?;
            }
        }
        Ok(product)
    }
}
