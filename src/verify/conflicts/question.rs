//! The question about one set of features: whether they fit, whether their promises last, and whether their steps
//! together have a fault.

use std::sync::Arc;

use super::feature_set::FeatureSet;
use crate::answer::{Inconclusive, OUT_OF_TIME};
use crate::engine::schedule::passes_for_warning;
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::model::{Definition, Machine, are_kin, integrate};
use crate::syntax::Diagnostic;
use crate::verify::agenda::{Agenda, Detail};
use crate::verify::driver::Question;
use crate::verify::lasting::{FOLLOWED, LASTS, lapse, not_known_to_last};
use crate::verify::task::Task;
use crate::verify::{Compatibility, Outcome, Verdict};

/// The note on the requirements of compatible features.
pub const OF_THE_STEPS: &str =
    "The requirements hold with the steps of all of them applied. Another common refinement may break them.";

/// The machine with the steps of all the features, if they have a common ancestor and may interact in it.
pub fn together(
    features: &FeatureSet,
    assignment: &[Arc<Definition>],
) -> Result<Option<Arc<Machine>>, Diagnostic> {
    if !may_interact(&features.machines(), features.promises_last()) || !are_kin(&features.specs()) {
        return Ok(None);
    }
    let machine = Machine { lemmas: Vec::new(), ..integrate(&features.specs())?.settled(assignment) };
    Ok((has_claims(&machine) || has_internal_cycle(&machine)).then(|| Arc::new(machine)))
}

/// Whether they have invariants or requirements to break, or internal transitions that count if they form a loop.
pub fn may_interact(machines: &[&Machine], promises_last: bool) -> bool {
    let may_loop =
        |machine: &Machine| promises_last && machine.transitions.iter().any(|own| own.input.is_none());
    machines.iter().any(|machine| has_claims(machine) || may_loop(machine))
}

fn has_claims(machine: &Machine) -> bool {
    !machine.invariants.is_empty() || !machine.demands.requirements.is_empty()
}

/// A game, with the set in the form in which it is played.
type Played<'a> = Box<(FeatureSet<'a>, Agenda)>;
type Check<'a> = Box<(Task<'a>, Agenda)>;

/// A set of features on its way to a verdict. Each part after the first is begun once the last is over.
pub struct SetQuestion<'a> {
    pub features: FeatureSet<'a>,
    game: Agenda,
    /// The game for lasting promises if it is due, or why it cannot be played.
    lasting: Option<Result<Option<Played<'a>>, Inconclusive>>,
    /// The check for an interaction if it is due, or why it cannot be made.
    sequel: Option<Result<Option<Check<'a>>, Diagnostic>>,
}

impl Question for SetQuestion<'_> {
    fn agenda(&mut self) -> &mut Agenda {
        if self.lasting.is_none() && self.game.upcoming().is_none() {
            let is_due = self.features.promises_last()
                && matches!(self.features.verdict(&self.game), Verdict::Compatible(_));
            self.lasting = Some(is_due.then(|| self.features.following().map(played)).transpose());
        }
        let is_playing =
            self.lasting.is_none() || self.played().is_some_and(|(_, game)| game.upcoming().is_some());
        if self.sequel.is_none() && !is_playing {
            let machine = match self.fit() {
                Verdict::Compatible(found) => together(&self.features, &found.assignment),
                _ => Ok(None),
            };
            let check = |machine: Arc<Machine>| {
                let task = Task {
                    detail: Detail::Assumptions,
                    ..Task::of_integration(&machine, self.features.options)
                };
                let agenda = task.agenda();
                Box::new((task, agenda))
            };
            self.sequel = Some(machine.map(|machine| machine.map(check)));
        }
        match (&mut self.sequel, &mut self.lasting) {
            (Some(Ok(Some(check))), _) => &mut check.1,
            (_, Some(Ok(Some(played)))) => &mut played.1,
            _ => &mut self.game,
        }
    }
}

fn played(features: FeatureSet) -> Played {
    let agenda = features.agenda();
    Box::new((features, agenda))
}

impl<'a> SetQuestion<'a> {
    /// The question, before any pass.
    pub fn new(features: FeatureSet<'a>) -> SetQuestion<'a> {
        let mut game = features.agenda();
        game.passes.retain(|_| features.members.iter().all(|member| member.standing.is_ok()));
        SetQuestion { features, game, lasting: None, sequel: None }
    }

    /// Where the features are compatible and their promises need not last, begins a short search for a lapse.
    pub fn begin_search_for_lapse(&mut self) -> Option<&mut Agenda> {
        let machines = self.features.machines();
        let is_wanted =
            !self.features.promises_last() && !machines.iter().all(|own| own.promises.is_imported);
        let Verdict::Compatible(found) = is_wanted.then(|| self.outcome().verdict)? else { return None };
        let mut own = played(self.features.assigned(&found).following().ok()?);
        own.1.entries.retain(|entry| entry.obligation.is_lasting());
        own.1.only_for_a_warning(passes_for_warning(&machines, self.features.options.engine));
        self.lasting.insert(Ok(Some(own))).as_mut().ok()?.as_mut().map(|own| &mut own.1)
    }

    /// The set in the form in which its game was lost.
    pub fn losers(&self) -> &FeatureSet<'a> {
        self.played().map_or(&self.features, |(features, _)| features)
    }

    fn played(&self) -> Option<&(FeatureSet<'a>, Agenda)> {
        self.lasting.as_ref()?.as_ref().ok()?.as_deref()
    }

    /// The verdict on lasting promises, if they were asked about.
    fn lasts(&self) -> Option<Verdict> {
        match self.lasting.as_ref()? {
            Err(open) => Some(Verdict::Unknown(open.clone())),
            Ok(played) => played.as_ref().map(|own| own.0.verdict(&own.1)),
        }
    }

    /// The verdict of the game, with the assignment that suits lasting promises if they must hold and do.
    fn fit(&self) -> Verdict {
        let lasts = self.features.promises_last().then(|| self.lasts()).flatten();
        lasts
            .filter(|own| matches!(own, Verdict::Compatible(_)))
            .unwrap_or_else(|| self.features.verdict(&self.game))
    }

    /// The verdict so far, with its warnings.
    pub fn outcome(&self) -> Outcome {
        let must_last = self.features.promises_last();
        let last_game = self.played().filter(|_| must_last).map_or(&self.game, |(_, game)| game);
        let mut notes = Vec::from_iter(last_game.notes());
        let mut verdict = match (self.fit(), &self.sequel) {
            (Verdict::Compatible(_), None) => Verdict::Unknown(Inconclusive::new(OUT_OF_TIME)),
            (Verdict::Compatible(found), Some(Ok(Some(check)))) => {
                notes.extend(check.1.notes());
                unless_interacting(found, check.0.verdict(&check.1))
            }
            (verdict, Some(Err(error))) => {
                notes.push(format!(
                    "Their steps cannot be applied together, so they were not checked for an interaction: {error}"
                ));
                verdict
            }
            (verdict, _) => verdict,
        };
        let (lasts, mut warning) = (self.lasts(), None);
        let is_decided = must_last || matches!(lasts, Some(Verdict::Compatible(_)));
        match lasts.filter(|_| verdict.refutation().is_none()) {
            Some(Verdict::Conflict(conflict)) if !must_last => warning = Some(lapse(conflict.refutation)),
            Some(conflict @ Verdict::Conflict(_)) => {
                notes.push(FOLLOWED.into());
                verdict = conflict;
            }
            Some(Verdict::Unknown(open)) if must_last => verdict = Verdict::Unknown(not_known_to_last(open)),
            Some(_) if must_last && self.features.machines[0].drawing.is_none() => {
                notes.extend(matches!(verdict, Verdict::Compatible(_)).then(|| LASTS.into()));
            }
            _ => {}
        }
        let mut outcome = self.features.outcome(verdict, notes, is_decided);
        outcome.warnings.extend(warning);
        if let Some(Ok(Some(check))) = &self.sequel {
            outcome.requirements = check.0.requirements(&check.1);
            let says_so =
                matches!(outcome.verdict, Verdict::Compatible(_)) && !outcome.requirements.is_empty();
            outcome.notes.extend(says_so.then(|| OF_THE_STEPS.into()));
        }
        if self.played().is_some_and(|(_, game)| game.upcoming().is_some()) {
            outcome.cut_short();
        }
        outcome
    }
}

fn unless_interacting(mut found: Compatibility, together: Verdict) -> Verdict {
    match together {
        Verdict::Proved(mut proof) => {
            proof.assumes.retain(|name| !found.assumes.contains(name));
            found.assumes.extend(proof.assumes);
            Verdict::Compatible(Compatibility { interaction: Some(proof.theorem), ..found })
        }
        Verdict::Refuted(mut broken) => {
            broken.message = format!("with the steps of all of them applied, {}", broken.message);
            Verdict::Interaction(broken)
        }
        Verdict::Unknown(open) => Verdict::Unknown(Inconclusive {
            obstacle: format!("they are compatible, but may interact: {}", open.obstacle),
            ..open
        }),
        other => other,
    }
}
