//! Winning by keeping the machines together: in one state, with equal attributes of one name.

use indexmap::IndexSet;

use super::{ConflictGame, WinningRegion};
use crate::engine::game::plays::equalities;
use crate::engine::invariant::Inference;
use crate::engine::projection::implicant;
use crate::engine::schedule::Stage;
use crate::kernel::game::joint::Extent;
use crate::kernel::game::{Game, Manner};
use crate::kernel::opens::Assignment;
use crate::kernel::semantics::system::{Invariant, Located, System};
use crate::logic::{and, substitute};
use crate::model::{Role, Term};
use crate::smt::{Effort, Sat};

/// Together where that is possible.
const TOGETHER: &[&[Manner]] = &[&[Manner::Aligned], &[Manner::Least]];

/// The plays under a policy, where it has no reply, and what it keeps true.
struct Plays {
    system: System,
    goals: Vec<Located>,
    kept: Vec<Located>,
}

impl ConflictGame<'_> {
    /// The quickest guess at a win, whatever the open predicates are: the machines are always together. Its
    /// cost grows slowly with their number. With it come the positions in which that may leave no reply.
    pub fn in_lockstep(&self) -> Option<(WinningRegion, Vec<Located>)> {
        let game = self.game(Extent::Lockstep).ok()?;
        let Plays { system, goals, kept } = self.as_one(&game);
        let mut region = system.connectivity();
        kept.into_iter().for_each(|(location, formula)| region.add(location, formula));
        Some((WinningRegion { extent: Extent::Lockstep, ..self.won_within(&game, &region) }, goals))
    }

    /// The win within `region`, whatever the open predicates are.
    pub(super) fn won_within(&self, game: &Game, region: &Invariant) -> WinningRegion {
        WinningRegion {
            assignment: Assignment::default(),
            is_maximal: true,
            region: game.by_label(region),
            extent: Extent::Contested,
        }
    }

    /// A region within which the system wins by keeping the machines together.
    pub(super) fn region_by_policy(&self, game: &Game, stage: Stage) -> Option<Invariant> {
        // In a large game, keeping them together throughout is far cheaper to try.
        let is_large = game.is_large() || self.players.len() > 8;
        is_large.then(|| self.region(game, self.as_one(game), stage)).flatten().or_else(|| {
            let (system, goals) = game.played(TOGETHER, &|_| Term::bool(true));
            self.region(game, Plays { system, goals, kept: Vec::new() }, stage)
        })
    }

    fn region(&self, game: &Game, Plays { system, goals, kept }: Plays, stage: Stage) -> Option<Invariant> {
        tracing::debug!(locations = game.locations.len(), edges = system.edges.len(), "trying a policy");
        let mut inference = Inference::new(self.solver, system, Vec::new());
        let mut region = inference.against(&goals, stage)?;
        kept.into_iter().for_each(|(location, formula)| region.add(location, formula));
        Some(region)
    }

    /// The plays in which the machines never part, with one variable for all attributes of one name.
    fn as_one(&self, game: &Game) -> Plays {
        let namesakes = game.namesakes();
        let (mut system, mut goals) = game.played(&TOGETHER[..1], &|_| Term::bool(true));
        for edge in &mut system.edges {
            let terms = [&mut edge.guard].into_iter().chain(&mut edge.updates);
            terms.for_each(|term| *term = substitute(term, &namesakes[edge.source]));
        }
        system.edges.retain(|edge| !self.solver.rules_out(std::slice::from_ref(&edge.guard)));
        goals.iter_mut().for_each(|(location, goal)| *goal = substitute(goal, &namesakes[*location]));
        Plays { system, goals, kept: namesakes.iter().map(|pairs| equalities(pairs)).enumerate().collect() }
    }

    /// The machines that alone have an attribute or a function which it takes to make `goal` hold.
    pub fn suspects(&self, goal: &Term) -> Option<Vec<usize>> {
        let Sat::Yes(model) = self.solver.check(std::slice::from_ref(goal), Effort::Full) else {
            return None;
        };
        let cause = and(implicant(&model, goal));
        let machines = || self.players.iter().map(|player| player.program.machine).enumerate();
        let only = |owners: Vec<usize>| (owners.len() == 1).then(|| owners[0]);
        let by_attribute =
            cause.free_vars().into_iter().filter(|var| var.role == Role::Attribute).map(|var| {
                machines().filter(|(_, m)| m.attributes.contains(&var.in_copy(0))).map(|(at, _)| at).collect()
            });
        let by_function = cause.functions().into_iter().map(|function| {
            machines()
                .filter(|(_, m)| m.context.functions.contains_key(&function.name))
                .map(|(at, _)| at)
                .collect()
        });
        let suspects: IndexSet<usize> = by_attribute.chain(by_function).filter_map(only).collect();
        Some(suspects.into_iter().collect())
    }
}
