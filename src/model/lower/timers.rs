//! Timers as attributes that count down, and time as an input that says how many ticks pass.
//!
//! Its meaning is that of `wait 1`, which every rest takes. A longer wait is a short cut, and has a transition only
//! where it does what so many single ticks would.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Signed;

use super::{HIDDEN, Updates, hidden};
use crate::model::{
    After, Entering, Input, Kind, Machine, Message, Op, Pattern, Role, State, StateId, Term, Timers, Timing,
    Transition, Type, Var, WAIT, joined,
};

/// What the interpreter finds undefined where a duration is out of bounds.
pub const BAD_DURATION: &str = "-1 div 0";

/// A timer. It is due where it runs and has no ticks left.
struct Timer<'m> {
    running: Var,
    /// Until its end, or if it has none, until it may run out.
    left: Var,
    after: Option<&'m After>,
    /// The width of its window, where that depends on the configuration that was entered.
    slack: Option<Var>,
    /// Whether its window is crossed tick by tick, since a long wait would hide a choice.
    is_slow: bool,
}

struct Lowering<'m> {
    machine: &'m Machine,
    timers: Vec<Timer<'m>>,
    /// By state: that an internal transition of the spec is enabled.
    busy: Vec<Term>,
}

/// `ticks`, or something undefined if it is below `least`.
pub(super) fn at_least(ticks: &Term, least: &Term) -> Term {
    let known = ticks.as_int().zip(least.as_int()).map(|(ticks, least)| Term::bool(ticks >= least));
    known
        .unwrap_or_else(|| ticks.with(Op::Ge, least))
        .pick(ticks.clone(), Term::int(-1).with(Op::Div, &Term::int(0)))
}

/// A type that holds every number of ticks up to one of these.
pub(super) fn up_to<'t>(durations: impl IntoIterator<Item = &'t Term>) -> Type {
    let most =
        durations.into_iter().try_fold(BigInt::from(1), |so_far, ticks| Some(so_far.max(magnitude(ticks)?)));
    most.map_or(Type::Int, |most| Type::range(0, most))
}

/// A bound on the absolute value of an integer, if its form and its types give one.
fn magnitude(term: &Term) -> Option<BigInt> {
    let operands = || term.args().iter().filter(|own| own.ty().is_integer()).map(magnitude);
    match (term.kind(), term.ty()) {
        (Kind::Int(value), _) => Some(value.abs()),
        (Kind::Var(_) | Kind::Apply(_), Type::Range(bounds)) => Some(bounds.0.abs().max(bounds.1.abs())),
        (Kind::Op(Op::Add | Op::Sub | Op::Neg | Op::Abs | Op::If | Op::Min | Op::Max), _) => operands().sum(),
        (Kind::Op(Op::Mul), _) => operands().product(),
        _ => None,
    }
}

impl Machine {
    /// Whether it has timers that are yet to be lowered.
    pub fn has_timers(&self) -> bool {
        let has_named = self.attributes.iter().any(|var| var.timer().is_some());
        !self.is_timed() && (has_named || self.transitions.iter().any(|own| own.timing.timers.is_some()))
    }

    /// The machine with its timers lowered, if it has any.
    pub fn lowered(self) -> Machine {
        if self.has_timers() { self.in_time(false) } else { self }
    }

    /// The machine as one in which time passes.
    pub fn timed(self: &Arc<Machine>) -> Arc<Machine> {
        if self.is_timed() { self.clone() } else { Arc::new(self.in_time(false)) }
    }

    /// Whether a timer of it may run out at more than one tick.
    pub fn has_window(&self) -> bool {
        self.as_written().afters().iter().any(|own| own.high.as_ref() != Some(&own.low))
    }

    /// The machine for a game in which the system may need any tick of a window.
    pub fn contested(self: &Arc<Machine>) -> Arc<Machine> {
        if self.has_window() { Arc::new(self.as_written().in_time(true)) } else { self.clone() }
    }

    fn in_time(&self, is_contested: bool) -> Machine {
        let named =
            self.attributes.iter().filter(|var| var.timer().is_some()).map(|var| Timer::named(self, var));
        let timers =
            named.chain(self.afters().into_iter().map(|own| Timer::of_state(self, own, is_contested)));
        let busy = self.outgoing().iter().map(|leaving| self.is_busy(leaving)).collect();
        Lowering { machine: self, timers: timers.collect(), busy }.machine()
    }

    /// A timed machine as one that could be written, in which a timer of one tick does the work of all others.
    pub fn tick_by_tick(&self) -> Machine {
        let mut machine =
            Machine { written: None, lemmas: Vec::new(), decreases: Vec::new(), ..self.clone() };
        let plain = |var: &Var| Var { name: var.name.replace(HIDDEN, "timer ").into(), ..var.clone() };
        let mut rename = |term: &Term| {
            term.rewrite(&mut |term| {
                term.as_var()
                    .filter(|var| var.role != Role::Bound)
                    .map_or(term.clone(), |var| plain(var).term())
            })
        };
        let one = [Term::int(1)];
        machine.inputs.shift_remove(WAIT);
        machine.states.iter_mut().for_each(|state| state.name = state.name.replace(HIDDEN, "").into());
        for own in &mut machine.transitions {
            let mut timers = None;
            if own.reads(WAIT) {
                let is_for_one =
                    own.input.iter().any(|input| input.arguments == [Pattern::Literal(one[0].clone())]);
                let (pre, bindings) =
                    (if is_for_one { own.pre.clone() } else { own.guard(&one) }, own.bindings(&one));
                *own = own.map_terms(&mut |term| term.substitute(&bindings));
                (own.pre, own.input) = (pre, None);
                let (owner, low) = (vec![machine.states[own.source.index()].name.clone()], one[0].clone());
                let after = After { owner, text: "1".into(), high: Some(low.clone()), low };
                timers = Some(Arc::new(Timers { after: Some(after), ..Timers::default() }));
            }
            *own = own.map_terms(&mut rename);
            own.timing = Timing { entering: Entering::All, timers };
            (own.changes, own.choices) =
                (own.changes.iter().map(plain).collect(), own.choices.iter().map(plain).collect());
        }
        machine.attributes = self.attributes.iter().map(plain).collect();
        machine.invariants.iter_mut().for_each(|claim| claim.formula = rename(&claim.formula));
        machine.initial.iter_mut().for_each(|(_, condition)| *condition = rename(condition));
        (machine.init, machine.demands) = (rename(&self.init), self.demands.map_terms(&mut rename));
        machine
    }
}

impl<'m> Timer<'m> {
    fn named(machine: &Machine, running: &Var) -> Timer<'m> {
        let starts = machine.transitions.iter().flat_map(|own| &own.timing.timers).flat_map(|own| &own.start);
        let ty = up_to(starts.filter(|(timer, _)| timer == running).map(|(_, ticks)| ticks));
        let left =
            Var::new(hidden(format!("left({})", running.timer().unwrap_or_default())), Role::Attribute, ty);
        Timer { running: running.clone(), left, after: None, slack: None, is_slow: false }
    }

    fn of_state(machine: &Machine, after: &'m After, is_contested: bool) -> Timer<'m> {
        let name = format!("after {} in {}", after.text, joined(&after.owner, "."));
        let var = |what: &str, ty| Var::new(hidden(format!("{what}({name})")), Role::Attribute, ty);
        let (end, is_window) =
            (after.high.as_ref().unwrap_or(&after.low), after.high.as_ref() != Some(&after.low));
        let varies =
            is_window && after.high.is_some() && (end.as_int().is_none() || after.low.as_int().is_none());
        let is_silent = |own: &Transition| {
            own.outputs.is_empty() && own.timing.after().is_some_and(|own| own.text == after.text)
        };
        Timer {
            running: var("pending", Type::Bool),
            left: var("left", up_to([end])),
            after: Some(after),
            slack: varies.then(|| var("slack", up_to([end]))),
            is_slow: is_window && (is_contested || machine.transitions.iter().any(is_silent)),
        }
    }

    fn counts_in(&self, state: &State) -> bool {
        !state.transient && self.after.is_none_or(|after| after.runs_in(state))
    }

    fn is_awaited_by(&self, timing: &Timing) -> bool {
        match (self.after, timing.after()) {
            (Some(own), Some(other)) => (&own.owner, &own.text) == (&other.owner, &other.text),
            _ => timing.timers.as_ref().is_some_and(|timers| timers.timeout.as_ref() == Some(&self.running)),
        }
    }

    fn is_due(&self) -> Term {
        Term::all([self.running.term(), self.left.term().with(Op::Le, &Term::int(0))])
    }

    fn set(&self, runs: bool, left: Term, slack: Term) -> Vec<(Var, Term)> {
        let slack = self.slack.clone().map(|var| (var, slack));
        [(self.running.clone(), Term::bool(runs)), (self.left.clone(), left)]
            .into_iter()
            .chain(slack)
            .collect()
    }

    fn stopped(&self) -> Vec<(Var, Term)> {
        self.set(false, Term::int(0), Term::int(0))
    }

    /// Its values once its state is entered. `there` puts a term into that configuration.
    fn entered(&self, there: impl Fn(&Term) -> Term) -> Vec<(Var, Term)> {
        let Some(After { low, high, .. }) = self.after else { return self.stopped() };
        let least = at_least(&there(low), &Term::int(1));
        let end = high
            .as_ref()
            .filter(|high| *high != low)
            .map_or(least.clone(), |high| at_least(&there(high), &least));
        self.set(true, end.clone(), end.with(Op::Sub, &least))
    }

    /// Its values outside its state. A fixed one is wound up, for a machine that follows another into that state.
    fn idle(&self) -> Vec<(Var, Term)> {
        let values = self.entered(Term::clone);
        if values[1].1.as_int().is_some() && self.slack.is_none() { values } else { self.stopped() }
    }

    /// Where so many ticks may pass in one step, and how many are left then. With `gives_up`, a window runs out.
    fn after_waiting(&self, ticks: &Term, gives_up: &Term) -> (Term, Term) {
        let (left, [zero, one]) = (self.left.term(), [0, 1].map(Term::int));
        let rest = left.with(Op::Sub, ticks);
        let (mut fits, slack, kept) = match self.after {
            Some(After { high: None, .. }) => {
                (left.with(Op::Gt, &zero), Some(zero.clone()), rest.with(Op::Max, &one))
            }
            Some(After { low, high: Some(high), .. }) if low != high => {
                let fixed = high.as_int().zip(low.as_int()).map(|(high, low)| Term::int(high - low));
                (ticks.with(Op::Le, &left), self.slack.as_ref().map(Var::term).or(fixed), rest.clone())
            }
            _ => (ticks.with(Op::Le, &left), None, rest.clone()),
        };
        if let Some(slack) = slack.as_ref().filter(|_| self.is_slow) {
            fits = Term::all([fits, Term::any([ticks.equals(&one), rest.with(Op::Ge, slack)])]);
        }
        let runs_out =
            slack.map_or(Term::bool(false), |slack| Term::all([gives_up.clone(), rest.with(Op::Le, &slack)]));
        let running = self.running.term();
        (Term::any([running.negated(), fits]), running.pick(runs_out.pick(zero.clone(), kept), zero))
    }
}

impl Lowering<'_> {
    fn machine(&self) -> Machine {
        let old = self.machine;
        let mut machine = Machine { written: Some(Arc::new(old.clone())), ..old.clone() };
        let wait = Arc::new(Message {
            name: WAIT.into(),
            parameters: vec![Type::range(1, i64::MAX)],
            shown_as_bits: false,
        });
        machine.inputs.insert(wait.name.clone(), wait.clone());
        machine.transitions = old.transitions.iter().map(|own| self.transition(own)).collect();
        for (state, leaving) in
            old.state_ids().zip(old.outgoing()).filter(|(state, _)| !old.state(*state).transient)
        {
            machine.transitions.push(self.waiting(state, &wait));
            for timer in self.counting_in(state) {
                let awaiting = leaving
                    .iter()
                    .map(|&index| &old.transitions[index])
                    .filter(|own| timer.is_awaited_by(&own.timing));
                let is_taken = Term::either(awaiting.map(|own| own.pre.clone()));
                if is_taken.as_bool() != Some(true) {
                    let target =
                        timer.running.timer().map_or(state, |name| unspecified_after(&mut machine, name));
                    let mut in_vain = Transition::inner(old, state, target);
                    in_vain.pre = Term::all([self.takes(timer, state), is_taken.negated()]);
                    in_vain.update(|_, _| timer.stopped().into_iter().collect());
                    machine.transitions.push(in_vain);
                }
            }
        }
        for timer in &self.timers {
            let is_in = |after: &After| {
                Term::any(old.state_ids().filter(|&id| after.runs_in(old.state(id))).map(|id| old.at(id)))
            };
            let inside = timer.after.map_or(Term::bool(false), is_in);
            for ((var, entered), (_, idle)) in timer.entered(Term::clone).into_iter().zip(timer.idle()) {
                machine.init = Term::all([machine.init, var.term().equals(&inside.pick(entered, idle))]);
                machine.attributes.extend(var.timer().is_none().then_some(var));
            }
        }
        // Each timer that runs out leaves one fewer due.
        let due = self.timers.iter().map(|timer| timer.is_due().pick(Term::int(1), Term::int(0)));
        machine.decreases.splice(..0, due.reduce(|sum, one| sum.with(Op::Add, &one)));
        machine
    }

    fn counting_in(&self, state: StateId) -> impl Iterator<Item = &Timer<'_>> {
        self.timers.iter().filter(move |timer| timer.counts_in(self.machine.state(state)))
    }

    /// That the timer is due where the machine would otherwise rest.
    fn takes(&self, timer: &Timer, state: StateId) -> Term {
        let counts = Term::bool(timer.counts_in(self.machine.state(state)));
        Term::both([counts, self.busy[state.index()].negated(), timer.is_due()])
    }

    fn transition(&self, old: &Transition) -> Transition {
        let (mut new, source, mut updates) = (old.clone(), self.machine.state(old.source), Updates::new());
        new.timing.timers = None;
        if let Some(timer) = self.timers.iter().find(|timer| timer.is_awaited_by(&old.timing)) {
            new.pre = Term::both([self.takes(timer, old.source), old.pre.clone()]);
            updates.extend(timer.stopped());
        } else if old.input.is_some() {
            // No input is read early on account of a timer.
            let none_due = Term::all(self.counting_in(old.source).map(|timer| timer.is_due().negated()));
            new.pre =
                Term::all([Term::either([none_due, self.busy[old.source.index()].clone()]), old.pre.clone()]);
        }
        for (timer, own) in self.timers.iter().flat_map(|timer| Some((timer, old.timing.timers.as_ref()?))) {
            updates
                .extend(own.stop.iter().filter(|var| **var == timer.running).flat_map(|_| timer.stopped()));
            for (_, ticks) in own.start.iter().filter(|(var, _)| *var == timer.running) {
                updates.extend(timer.set(true, at_least(ticks, &Term::int(1)), Term::int(0)));
            }
        }
        let named = Vec::from_iter(updates.clone().into_iter().filter(|(var, _)| var.timer().is_some()));
        new.update(|new, target| {
            let (mut updates, state) = (updates.clone(), self.machine.state(target));
            for (timer, after) in self.timers.iter().filter_map(|timer| Some((timer, timer.after?))) {
                if after.is_started(source, &old.timing.entering, state) {
                    let next = Vec::from_iter(named.iter().map(|(var, _)| (var.clone(), var.next().term())));
                    let there = |term: &Term| new.afterwards(self.machine, target, term).substitute(&next);
                    updates.extend(timer.entered(there));
                } else if after.runs_in(source) && !after.runs_in(state) {
                    updates.extend(timer.idle());
                }
            }
            updates
        });
        // The condition on which a part is entered sees the timers as they are on arrival.
        for (_, condition) in &mut new.targets {
            *condition = condition.substitute(&named);
        }
        new
    }

    fn waiting(&self, state: StateId, wait: &Arc<Message>) -> Transition {
        let (mut waits, mut updates) = (Transition::inner(self.machine, state, state), Updates::new());
        let ticks = Var::new(hidden("ticks"), Role::Argument, wait.parameters[0].clone());
        waits.pre = self.busy[state.index()].negated();
        for (index, timer) in self.counting_in(state).enumerate() {
            let gives_up = Var::new(hidden(format!("runs out {index}")), Role::Choice, Type::Bool);
            let (fits, left) = timer.after_waiting(&ticks.term(), &gives_up.term());
            waits.pre = Term::all([waits.pre.clone(), fits]);
            waits.choices.extend(left.free_vars().contains(&gives_up).then_some(gives_up));
            updates.insert(timer.left.clone(), left);
        }
        waits.input = Some(Input { message: wait.clone(), arguments: vec![Pattern::Bind(ticks)] });
        waits.update(|_, _| updates.clone());
        waits
    }
}

/// The state in which the machine is once nothing has taken this timer. No claim speaks of it.
fn unspecified_after(machine: &mut Machine, timer: &str) -> StateId {
    let name = format!("({timer} ran out)");
    if let Some(known) =
        machine.state_ids().find(|&id| *machine.state(id).name == name && machine.state(id).is_made_up())
    {
        return known;
    }
    let state = StateId(machine.states.len() as u32);
    machine.states.push(State { name: name.into(), transient: true, part_of: vec![WAIT.into()] });
    let is_there = machine.at(state);
    for claim in machine.invariants.iter_mut().chain(&mut machine.lemmas) {
        claim.formula = Term::any([is_there.clone(), claim.formula.clone()]);
    }
    state
}

impl State {
    /// Whether it is none of the spec's.
    pub fn is_made_up(&self) -> bool {
        self.is_within(WAIT)
    }
}
