//! The common refinement: the largest region in which the game is found to be won.

use super::ConflictGame;
use super::writer::Writer;
use crate::answer::{Answer, Inconclusive};
use crate::engine::game::attractor::Progress;
use crate::engine::schedule::Stage;
use crate::kernel::game::joint::Extent;
use crate::logic::not;
use crate::model::{Machine, Term};

/// A common refinement.
pub struct Merged {
    pub machine: Machine,
    /// Whether it keeps every move that wins.
    pub is_most_general: bool,
}

impl ConflictGame<'_> {
    /// A common refinement of machines that are known to have one, and have no predicate left to choose.
    pub fn merged(&self) -> Result<Merged, Inconclusive> {
        let game = self.game(Extent::Whole)?;
        let mut levels = self.levels(&game);
        let exact = self.by_levels(&mut levels, |levels, progress| {
            let is_done = progress == Progress::Stable && levels.first_inexact.is_none();
            let is_won = is_done
                || (matches!(levels.lost.len(), 3 | 6)
                    && levels.winning_region(progress, Stage::Quick).is_some());
            is_won.then_some(Answer::Holds(()))
        });
        let is_most_general = matches!(exact, Answer::Holds(()));
        let winning: Vec<Term> = match exact {
            Answer::Holds(()) => {
                (0..game.locations.len()).map(|location| not(&levels.lost_at(location))).collect()
            }
            _ => {
                let region = self
                    .region_by_policy(&game, self.last)
                    .or_else(|| levels.winning_region(Progress::Grew, self.last));
                let region = region
                    .ok_or_else(|| Inconclusive::new("no winning region was found for the whole product"))?;
                (0..game.locations.len()).map(|location| region.at(location)).collect()
            }
        };
        Ok(Merged { machine: Writer::new(self, &game, &levels, winning).machine(), is_most_general })
    }
}
