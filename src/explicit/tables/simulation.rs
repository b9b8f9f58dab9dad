//! A proof by simulation between two tables, which picks one abstract state for each concrete move.
//!
//! A pick is taken to be good until it fails. All that relied on it then pick again.

use std::collections::VecDeque;

use super::pair::Pair;
use crate::explicit::alphabet::FastSet;
use crate::explicit::scope::Meter;
use crate::interp::Stop;

/// Stands for the start among those that rely on a pair, and for the end of their list.
const START: u32 = u32::MAX;
const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Waiting,
    /// Each of its moves has a pick that is not lost.
    Answered,
    Lost,
}

struct Search<'a> {
    pair: &'a Pair<'a>,
    meter: &'a Meter<'a>,
    pairs: FastSet<(u32, u32)>,
    /// For each pair, its status, and the last link in the list of those that rely on it.
    marks: Vec<(Status, u32)>,
    /// Who relies, and the link before.
    links: Vec<(u32, u32)>,
    waiting: VecDeque<u32>,
    /// Whether the initial states need picks.
    start_waits: bool,
    after: Vec<u32>,
    /// The picks for the moves of the pair in hand.
    picks: Vec<Pick>,
}

/// A pair that is known, by its index, or else a new one.
type Pick = Result<usize, (u32, u32)>;

/// The number of pairs in a simulation, if there is one.
pub(super) fn find(pair: &Pair, meter: &Meter) -> Result<Option<usize>, Stop> {
    let (pairs, marks, links, waiting, after, picks) = Default::default();
    let mut search = Search { pair, meter, pairs, marks, links, waiting, start_waits: true, after, picks };
    loop {
        if std::mem::take(&mut search.start_waits) {
            for &at in pair.concrete.table.initial() {
                let Some(pick) = search.pick(at, pair.abstract_.table.initial()) else { return Ok(None) };
                search.rely(START, pick)?;
            }
        }
        let Some(index) = search.waiting.pop_front() else { break };
        if search.find_picks(index) {
            search.marks[index as usize].0 = Status::Answered;
            (0..search.picks.len()).try_for_each(|pick| search.rely(index, search.picks[pick]))?;
        } else {
            search.lose(index);
        }
    }
    Ok(Some(search.marks.iter().filter(|(status, _)| *status == Status::Answered).count()))
}

impl Search<'_> {
    /// Gives whether the abstract state of a pair has an answer to all that its concrete state does.
    fn find_picks(&mut self, index: u32) -> bool {
        let (pair, (at, other)) = (self.pair, self.pairs[index as usize]);
        self.picks.clear();
        for &taken in pair.concrete.of(at) {
            if pair.follow(&[other], taken, &mut self.after) {
                match self.pick(taken.to, &self.after) {
                    Some(pick) if pair.interruption(&[other], taken).is_none() => self.picks.push(pick),
                    _ => return false,
                }
            }
        }
        pair.unhandled(at, &[other]).is_none()
    }

    /// The best of `options` to go with `at`: one that is known and not lost, or else one that looks right.
    fn pick(&self, at: u32, options: &[u32]) -> Option<Pick> {
        let known = |&other: &u32| self.pairs.get_index_of(&(at, other));
        if let Some(index) =
            options.iter().filter_map(known).find(|&index| self.marks[index].0 != Status::Lost)
        {
            return Some(Ok(index));
        }
        let mut new = options.iter().filter(|other| known(other).is_none());
        if options.len() == 1 {
            return new.next().map(|&other| Err((at, other)));
        }
        let name = self.pair.concrete.table.state_name(at);
        new.filter(|&&other| self.survives_one_input(at, other))
            .min_by_key(|&&other| self.pair.abstract_.table.state_name(other) != name)
            .map(|&other| Err((at, other)))
    }

    fn survives_one_input(&self, at: u32, other: u32) -> bool {
        let mut after = Vec::new();
        let mut moves = self.pair.concrete.of(at).iter();
        moves.all(|&taken| !self.pair.follow(&[other], taken, &mut after) || !after.is_empty())
    }

    fn rely(&mut self, dependent: u32, pick: Pick) -> Result<(), Stop> {
        let index = pick.unwrap_or_else(|new| self.pairs.insert_full(new).0);
        if index == self.marks.len() {
            self.marks.push((Status::Waiting, END));
            self.waiting.push_back(index as u32);
            self.meter.position()?;
        }
        let last = std::mem::replace(&mut self.marks[index].1, self.links.len() as u32);
        self.links.push((dependent, last));
        // A link takes about a sixteenth of the memory that the limit reckons with.
        if self.links.len().is_multiple_of(16) { self.meter.configuration() } else { Ok(()) }
    }

    fn lose(&mut self, index: u32) {
        let (_, mut link) = std::mem::replace(&mut self.marks[index as usize], (Status::Lost, END));
        while let Some(&(dependent, before)) = self.links.get(link as usize) {
            match self.marks.get_mut(dependent as usize) {
                None => self.start_waits = true,
                Some((status @ Status::Answered, _)) => {
                    *status = Status::Waiting;
                    self.waiting.push_front(dependent);
                }
                Some(_) => {}
            }
            link = before;
        }
    }
}
