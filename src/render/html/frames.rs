//! A run as frames: one for each event and each silent step, with what every machine does in it.

use serde::Serialize;

use crate::answer::Inconclusive;
use crate::interp::{Event, Value};
use crate::model::{Name, joined};
use crate::render::diagram::{Diagram, printable};
use crate::render::text::guards::{Guards, is_moment};
use crate::verify::{Offer, Retraced, Snapshot, TracedRun, TracedStep};

/// One moment of a run. The page's script reads these.
#[derive(Serialize)]
pub struct Frame {
    pub title: String,
    /// Whether this is where it goes wrong.
    #[serde(skip)]
    pub is_fault: bool,
    /// One for each machine.
    pub panels: Vec<Panel>,
}

/// What one machine shows in a frame.
#[derive(Default, Serialize)]
pub struct Panel {
    /// In words, all that the diagram highlights.
    says: String,
    state: Option<usize>,
    arrow: Option<usize>,
    /// The arrows that it would have taken in place of what happens.
    offered: Vec<usize>,
    values: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    value: String,
    /// The value before this frame, if that was another.
    was: Option<String>,
}

/// One machine, part of the way through a run.
pub struct Actor<'a> {
    diagram: &'a Diagram,
    way: &'a Result<Retraced, Inconclusive>,
    guards: &'a Guards,
    /// The steps that are still to come.
    steps: &'a [TracedStep],
    at: Option<&'a Snapshot>,
    /// The arrow of the step that is under way, and the events of it that are still to come.
    arrow: Option<usize>,
    events_left: usize,
    has_refused: bool,
}

impl<'a> Actor<'a> {
    /// A machine at the start of its way.
    pub fn new(
        diagram: &'a Diagram,
        way: &'a Result<Retraced, Inconclusive>,
        guards: &'a Guards,
    ) -> Actor<'a> {
        let run = way.as_ref().ok().map(|way| &way.run);
        let (steps, at) = (run.map_or(&[][..], |run| &run.steps), run.and_then(|run| run.start.as_ref()));
        Actor { diagram, way, guards, steps, at, arrow: None, events_left: 0, has_refused: false }
    }

    fn is_silent_next(&self) -> bool {
        self.events_left == 0 && self.steps.first().is_some_and(|step| step.events.is_empty())
    }

    /// Where it is, with nothing happening.
    fn still(&self) -> Panel {
        let says = match (self.way, self.at) {
            (Err(doubt), _) => format!("Its steps are not shown: {}.", doubt.obstacle),
            _ if self.has_refused => "It did not allow an earlier event.".to_owned(),
            (_, Some(at)) => format!("In {}.", at.state),
            (_, None) => String::new(),
        };
        self.panel(says, self.at)
    }

    fn panel(&self, says: String, before: Option<&Snapshot>) -> Panel {
        let entry = |(index, (name, value)): (usize, &(Name, Value))| {
            let old = before.and_then(|before| before.attributes.get(index)).map(|(_, old)| old);
            let was = old.filter(|old| *old != value).map(|old| printable(&old.to_string()));
            (!is_moment(value)).then(|| Entry {
                name: printable(name),
                value: printable(&value.to_string()),
                was,
            })
        };
        Panel {
            says: printable(&self.guards.respell(&says)),
            state: self.at.and_then(|at| self.diagram.state_number(&at.state)),
            values: self
                .at
                .iter()
                .flat_map(|at| at.attributes.iter().enumerate())
                .filter_map(entry)
                .collect(),
            ..Panel::default()
        }
    }

    fn take_step(&mut self) -> Panel {
        let (Some((step, others)), Some(before)) = (self.steps.split_first(), self.at) else {
            return self.still();
        };
        (self.steps, self.events_left) = (others, step.events.len().saturating_sub(1));
        self.arrow = self.diagram.arrow_taken(&before.state, step);
        let after = step.after.as_ref().unwrap_or(before);
        self.at = Some(after);
        let says = match (&step.transition, step.events.as_slice()) {
            (Some(transition), _) => {
                let name = transition.name.as_ref().map(|name| format!(" by {name}")).unwrap_or_default();
                let way = match before.state == after.state {
                    true => format!("stays in {}", after.state),
                    false => format!("goes from {} to {}", before.state, after.state),
                };
                format!("It {way}{name} ({}).", transition.span)
            }
            (None, [Event::Rest]) => format!("It rests in {}.", after.state),
            (None, _) => format!("In {} this is unspecified, so anything may follow.", after.state),
        };
        Panel { arrow: self.arrow, ..self.panel(says, Some(before)) }
    }

    /// What it does at the event with this index.
    fn see(&mut self, index: usize) -> Panel {
        let refusal = self.way.as_ref().ok().and_then(|way| way.refusal.as_ref());
        if let Some(refusal) = refusal.filter(|refusal| refusal.at == index) {
            (self.has_refused, self.steps, self.events_left) = (true, &[], 0);
            return self.offering(
                "✗ It does not allow this.",
                "It allows",
                &Vec::from_iter(&refusal.instead),
            );
        }
        if self.events_left == 0 {
            return self.take_step();
        }
        self.events_left -= 1;
        let says = self.at.map(|at| format!("On the way to {}.", at.state)).unwrap_or_default();
        Panel { arrow: self.arrow, ..self.panel(says, self.at) }
    }

    /// Where it is, with the arrows of what it allows there.
    pub fn offering(&self, opening: &str, verb: &str, offers: &[&Offer]) -> Panel {
        let phrase = |offer: &&Offer| match offer.transition.as_ref().and_then(|by| by.name.as_ref()) {
            Some(name) => format!("{} by {name}", offer.what),
            None => offer.what.clone(),
        };
        let allowed = joined(offers.iter().map(phrase), ", or ");
        let says =
            if offers.is_empty() { opening.to_owned() } else { format!("{opening} {verb} {allowed}.") };
        // One written transition may have arrows from several states.
        let arrows = |offer: &&Offer| {
            let all: Vec<_> = offer.transition.iter().flat_map(|by| self.diagram.arrows_of(by)).collect();
            let is_here = |arrow: &usize| self.at.is_some_and(|at| self.diagram.leaves(*arrow, &at.state));
            match (self.arrow.filter(|arrow| all.contains(arrow)), all.iter().any(is_here)) {
                (Some(under_way), _) => vec![under_way],
                (None, true) => all.into_iter().filter(is_here).collect(),
                (None, false) => all,
            }
        };
        Panel {
            offered: offers.iter().flat_map(arrows).collect(),
            ..self.panel(says.trim().to_owned(), self.at)
        }
    }
}

/// The frames of a run, in which the machines keep in step by its events.
pub fn frames(run: &TracedRun, actors: &mut [Actor], guards: &Guards) -> Vec<Frame> {
    let mut frames = vec![Frame::new("start", actors.iter().map(Actor::still).collect())];
    let take_silent_steps = |actors: &mut [Actor], frames: &mut Vec<Frame>| {
        while actors.iter().any(Actor::is_silent_next) {
            let act =
                |actor: &mut Actor| if actor.is_silent_next() { actor.take_step() } else { actor.still() };
            frames.push(Frame::new("silent step", actors.iter_mut().map(act).collect()));
        }
    };
    for (index, event) in run.events().enumerate() {
        take_silent_steps(actors, &mut frames);
        let refusals = |actors: &[Actor]| actors.iter().filter(|actor| actor.has_refused).count();
        let before = refusals(actors);
        let panels = actors.iter_mut().map(|actor| actor.see(index)).collect();
        let is_fault = refusals(actors) > before;
        frames.push(Frame { is_fault, ..Frame::new(&guards.respell(&event.to_string()), panels) });
    }
    take_silent_steps(actors, &mut frames);
    frames
}

impl Frame {
    /// A frame in which nothing goes wrong.
    pub fn new(title: &str, panels: Vec<Panel>) -> Frame {
        Frame { title: printable(title), is_fault: false, panels }
    }
}
