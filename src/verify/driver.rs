//! The driver: it deals out passes to all the questions of a command in turns, so that none starves another.
//!
//! Each question sees its own passes in order, so no answer depends on the threads, unless the time runs out.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::agenda::{Agenda, Entry};
use super::shortening::shorten;
use super::strategies::Turn;
use crate::answer::Budget;
use crate::engine::schedule::{LARGEST_BATCH, SCREENING, share};
use crate::kernel::{Lemmas, with_solver};
use crate::smt::{Patience, Session};

/// Something to be decided, by one agenda or by several in a row.
pub trait Question: Send + Sync {
    /// The agenda to work on now.
    fn agenda(&mut self) -> &mut Agenda;
}

impl Question for Agenda {
    fn agenda(&mut self) -> &mut Agenda {
        self
    }
}

impl Question for &mut Agenda {
    fn agenda(&mut self) -> &mut Agenda {
        self
    }
}

/// Takes passes until all questions are answered or the budget is spent. `done` is told of each answer.
pub fn settle<Q: Question>(questions: &mut [Q], budget: &Budget, done: impl Fn(usize, &Q) + Sync) {
    let (lemmas, count) = (&Lemmas::default(), questions.len());
    let next = |question: &mut Q| question.agenda().upcoming();
    let mut screened =
        Vec::from_iter(questions.iter_mut().filter_map(|own| (next(own) == Some(SCREENING)).then_some(own)));
    in_batches(&mut screened, &budget.share(0.5), |question, budget| {
        while next(question) == Some(SCREENING) && !budget.is_spent() {
            take_pass(question.agenda(), lemmas, budget);
        }
    });
    let mut waiting = VecDeque::with_capacity(count);
    for (index, question) in questions.iter_mut().enumerate() {
        if next(question).is_some() { waiting.push_back((index, question)) } else { done(index, question) }
    }
    let workers = rayon::current_num_threads().min(waiting.len());
    let waiting = Mutex::new(waiting);
    let queue = || waiting.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || queue().pop_front().filter(|_| !budget.is_spent());
    (0..workers).into_par_iter().with_max_len(1).for_each(|_| {
        while let Some((index, question)) = take() {
            let (agenda, rivals) = (question.agenda(), queue().len());
            let has_more = agenda.passes.iter().filter(|pass| agenda.needs(pass)).nth(1).is_some();
            take_pass(agenda, lemmas, &share(budget, workers, workers + rivals, has_more));
            if next(question).is_some() {
                queue().push_back((index, question))
            } else {
                done(index, question)
            }
        }
    });
}

/// One question, answered on this thread.
pub fn settled<Q: Question>(question: Q, budget: &Budget) -> Q {
    let mut alone = [question];
    settle(&mut alone, budget, |_, _| {});
    let [question] = alone;
    question
}

/// Does `work` on each item, with a share of the time.
pub fn in_shares<T: Send>(items: &mut [T], budget: &Budget, work: impl Fn(&mut T, &Budget) + Sync) {
    let (left, workers) = (AtomicUsize::new(items.len()), rayon::current_num_threads());
    let share = || share(budget, workers, left.fetch_sub(1, Ordering::Relaxed), false);
    items.par_iter_mut().with_max_len(1).for_each(|item| work(item, &share()));
}

/// Does cheap `work` on each item, in one session of the solver for many of them.
pub fn in_batches<T: Send + Sync>(items: &mut [T], budget: &Budget, work: impl Fn(&mut T, &Budget) + Sync) {
    let size = (items.len() / 8).clamp(1, LARGEST_BATCH);
    in_shares(&mut Vec::from_iter(items.chunks_mut(size)), budget, |batch, budget| {
        let mut rest = batch.iter_mut();
        let _ = with_solver(budget, |_| rest.by_ref().for_each(|item| work(item, budget)));
        // If that session failed, the others get their own.
        rest.for_each(|item| work(item, budget));
    });
}

/// Takes the next pass. One that its share of the time cuts off goes to the back of the agenda.
fn take_pass(agenda: &mut Agenda, lemmas: &Lemmas, budget: &Budget) {
    let Some(position) = agenda.passes.iter().position(|pass| agenda.needs(pass)) else { return };
    let pass = agenda.passes[position];
    agenda.passes.drain(..=position);
    let unrefuted =
        Vec::from_iter((0..agenda.entries.len()).filter(|&at| agenda.entries[at].failure().is_none()));
    let take_turns = |agenda: &mut Agenda, session: Option<&Session>| {
        for &strategy in pass.iter().take_while(|_| !budget.is_spent()) {
            let open =
                Vec::from_iter((0..agenda.entries.len()).filter(|&at| agenda.is_open_to(at, strategy)));
            let (start, queries) = (Instant::now(), || session.map_or(0, Session::queries));
            let before = queries();
            if !open.is_empty() {
                Turn { agenda, strategy, budget, lemmas }.take(session);
            }
            for Entry { obligation, answer, .. } in open.into_iter().map(|index| &agenda.entries[index]) {
                let (result, queries) = (answer.name(), queries() - before);
                tracing::info!(
                    "{strategy:?}: {obligation}: {result} ({queries} queries, {:.1?})",
                    start.elapsed()
                );
            }
        }
    };
    if !pass.iter().any(|strategy| strategy.needs_solver()) {
        take_turns(agenda, None);
    } else if let Err(open) = with_solver(budget, |session| {
        // A cheap proof gives up early, as the whole search will follow.
        let (usual, is_cheap) = (session.patience().get(), pass == SCREENING);
        session.patience().set(if is_cheap || agenda.has_lost_patience { Patience::Spent } else { usual });
        take_turns(agenda, Some(session));
        agenda.has_lost_patience |= session.patience().replace(usual) == Patience::Spent && !is_cheap;
    }) && !budget.is_spent()
    {
        agenda.entries.iter_mut().for_each(|entry| entry.leave_open(open.clone()));
    }
    unrefuted.into_iter().for_each(|index| shorten(agenda, index, budget));
    if budget.is_spent() {
        agenda.passes.push_back(pass);
    }
}
