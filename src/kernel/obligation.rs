//! The statements that can be proved.

use std::fmt;
use std::mem::take;
use std::sync::Arc;

use super::game::arena::Player;
use super::game::simulation::shared_attributes;
use super::semantics::alphabet::Alphabet;
use super::semantics::program::Program;
use crate::answer::{Inconclusive, Reason};
use crate::explicit::Scope;
use crate::logic::{Fresh, eq, not, terms_of, unfold};
use crate::model::{Machine, Name, Spec, Term, Var, joined};

/// Something that some machines must satisfy.
#[derive(Debug)]
pub struct Obligation {
    pub demand: Demand,
    pub machines: Vec<Arc<Machine>>,
    /// The values of the functions, and the inputs, that it ranges over.
    pub scope: Arc<Scope>,
}

/// What is demanded of the machines of an obligation.
#[derive(Clone, Debug)]
pub enum Demand {
    /// The one machine does not have this fault.
    NoFault(Reason),
    /// The first of two refines the second. With it comes the feature whose steps lead from one to the other.
    Refines(Option<Arc<Spec>>),
    /// The monitor of the one machine waits for ever in no complete and fair run. It has these parameters.
    Progress(Vec<Var>),
    /// What the monitor of the one machine asks for stays possible.
    Recovery,
    /// Where two of them settle one predicate, they mean the same by it.
    SameDefinitions,
    /// Some machine refines them all, once their open predicates are assigned.
    Fit,
}

impl Obligation {
    /// One that can be shared, since a theorem knows its obligations by their addresses.
    pub fn new(demand: Demand, machines: Vec<Arc<Machine>>, scope: &Arc<Scope>) -> Arc<Obligation> {
        Arc::new(Obligation { demand, machines, scope: scope.clone() })
    }

    /// The machines.
    pub fn machines(&self) -> Vec<&Machine> {
        self.machines.iter().map(|machine| &**machine).collect()
    }

    /// Whether it is about lasting promises.
    pub fn is_lasting(&self) -> bool {
        self.machines.iter().any(|machine| machine.following().is_some())
    }

    /// Whether time passes in it.
    pub fn is_timed(&self) -> bool {
        self.machines.iter().any(|machine| machine.is_timed())
    }

    /// The fault that it rules out, if it is of that kind.
    pub fn fault(&self) -> Option<Reason> {
        if let Demand::NoFault(reason) = self.demand { Some(reason) } else { None }
    }

    /// The inputs that the environment may send, and the outputs that `_` may stand for.
    pub fn alphabet(&self) -> Result<Alphabet, Inconclusive> {
        let machines = self.machines();
        // A parent allows anything after an input that it does not declare, unless it is a view or follows.
        let is_freed = |parent: &Machine| !parent.promises.is_view && parent.following().is_none();
        let senders =
            &machines[usize::from(matches!(self.demand, Demand::Refines(_)) && is_freed(machines[1]))..];
        Alphabet::of(senders, &machines, self.scope.inputs.as_deref())
    }

    /// The machines, ready for a game or a search.
    pub fn players<'a>(&'a self, fresh: &'a Fresh) -> Vec<Player<'a>> {
        // A shared attribute is kept even where it is dead, so that a parent can mirror it.
        let mut kept = match (&self.demand, &self.machines[..]) {
            (Demand::Refines(_), [own, other]) => terms_of(&shared_attributes(own, other)),
            (Demand::NoFault(_), [own]) => terms_of(&own.attributes),
            _ => Vec::new(),
        };
        let player = |machine: &'a Arc<Machine>| Player::new(Program::new(machine, fresh), &take(&mut kept));
        self.machines.iter().map(player).collect()
    }

    /// Each predicate that two machines settle in other words, with the two, and that the definitions differ.
    pub fn rival_definitions(&self) -> Vec<(&Name, [&Machine; 2], Term)> {
        let settled = || {
            self.machines.iter().flat_map(|machine| {
                machine.context.settled.iter().map(move |(_, definition)| (&**machine, definition))
            })
        };
        let pairs = settled().flat_map(|a| settled().map(move |b| (a, b)));
        let rivals =
            pairs.filter(|(a, b)| a.1.name == b.1.name && a.1 != b.1).map(|((first, a), (second, b))| {
                let arguments = terms_of(&a.parameters);
                (&a.name, [first, second], not(&eq(&unfold(a, &arguments), &unfold(b, &arguments))))
            });
        rivals.collect()
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |separator| joined(self.machines.iter().map(|machine| &machine.name), separator);
        match self.demand {
            Demand::NoFault(reason) => write!(f, "{} has no fault ({})", names(""), reason.name()),
            Demand::Refines(_) => write!(f, "{}", names(" refines ")),
            Demand::SameDefinitions => write!(f, "{} agree on their definitions", names(" + ")),
            Demand::Progress(_) => write!(f, "{} makes progress", names("")),
            Demand::Recovery => write!(f, "{} has no point of no return", names("")),
            Demand::Fit => write!(f, "{} fit", names(" + ")),
        }
    }
}
