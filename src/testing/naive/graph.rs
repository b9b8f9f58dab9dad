//! Every configuration that a machine reaches in one world, with its moves and its faults.

use std::collections::{BTreeMap, BTreeSet};

use crate::testing::tiny::{
    Env, Expr, Machine, OUTPUTS, Output, PUT, Target, Transition, Values, Var, World,
};

/// A message and its argument, which is 0 where it has none.
pub type Message = (&'static str, i64);

/// One tick, which is read like an input, but does not count for the length of a run.
pub const TICK: Message = ("wait", 1);

/// What a transition writes, and the node where it ends.
pub type Move = (Vec<Message>, usize);

/// One configuration.
#[derive(Clone, Default)]
pub struct Node {
    pub internal: Vec<Move>,
    /// The moves for each declared input.
    pub reads: BTreeMap<Message, Vec<Move>>,
    pub is_unspecified: bool,
}

/// A machine in one world.
#[derive(Default)]
pub struct Graph {
    pub declared: Vec<Message>,
    pub is_view: bool,
    pub initial: Vec<usize>,
    pub nodes: Vec<Node>,
    /// Each reason that applies somewhere, with the inputs that it takes to get there.
    pub faults: Vec<(&'static str, usize)>,
}

/// The messages that any of the machines declares as inputs.
pub fn inputs(machines: &[&Machine]) -> Vec<Message> {
    let names: BTreeSet<&'static str> = machines.iter().flat_map(|m| m.inputs.clone()).collect();
    names.into_iter().flat_map(|name| (0..=i64::from(name == PUT)).map(move |value| (name, value))).collect()
}

/// All ways to give `vars` values in `base`.
fn assignments(machine: &Machine, base: Values, vars: impl IntoIterator<Item = Var>) -> Vec<Values> {
    vars.into_iter().fold(vec![base], |all, var| {
        let with = |mut values: Values, value| {
            values[var as usize] = value;
            values
        };
        all.iter()
            .flat_map(|&own| machine.sort(var).values().into_iter().map(move |value| with(own, value)))
            .collect()
    })
}

/// The messages that one item of `emit` can be. `Other` stands for all that no machine declares.
fn written(output: &Output, env: &Env) -> Option<Vec<Message>> {
    let declared = OUTPUTS.iter().flat_map(|&(name, sort)| {
        sort.map_or(vec![0], |sort| sort.values()).into_iter().map(move |value| (name, value))
    });
    let mut messages: Vec<Message> = declared.chain([("Other", 0)]).collect();
    match output {
        Output::Any(except) => messages.retain(|(name, _)| Some(*name) != *except),
        Output::Message(own, None) => messages.retain(|(name, _)| name == own),
        Output::Message(own, Some(argument)) => {
            let wanted = (*own, argument.value(env)?);
            messages.retain(|message| *message == wanted);
        }
    }
    Some(messages)
}

/// The configurations of a machine that were met so far, numbered as nodes.
pub struct Builder<'a> {
    pub machine: &'a Machine,
    world: &'a World,
    pub configurations: Vec<(usize, Values)>,
    /// A node, a reason, and whether it takes one more input to meet it.
    pub faults: Vec<(usize, &'static str, bool)>,
}

impl<'a> Builder<'a> {
    /// A builder that has met nothing.
    pub fn new(machine: &'a Machine, world: &'a World) -> Self {
        Builder { machine, world, configurations: Vec::new(), faults: Vec::new() }
    }

    /// The nodes in which it may start.
    pub fn initial(&mut self) -> Vec<usize> {
        let (machine, mut initial) = (self.machine, Vec::new());
        for values in assignments(machine, [0; 8], machine.attributes.clone()) {
            if machine.init.iter().all(|part: &Expr| part.holds(&self.env(0, values)) == Some(true)) {
                initial.extend(self.arrivals(&machine.initial, values));
            }
        }
        initial
    }

    fn env(&self, state: usize, now: Values) -> Env<'_> {
        Env { world: self.world, within: &self.machine.states[state].names, now, next: now }
    }

    /// The nodes of the targets whose conditions hold.
    pub fn arrivals(&mut self, targets: &[Target], values: Values) -> Vec<usize> {
        let mut nodes = Vec::new();
        for (name, condition) in targets {
            let state = self.machine.states.iter().position(|state| state.name() == name).unwrap();
            if condition.holds(&self.env(state, values)) == Some(true) {
                let known = self.configurations.iter().position(|known| *known == (state, values));
                nodes.push(known.unwrap_or(self.configurations.len()));
                self.configurations.extend(known.is_none().then_some((state, values)));
            }
        }
        nodes
    }

    /// The results of an enabled transition. `None` if it evaluates something undefined.
    fn results(&mut self, transition: &Transition, state: usize, now: Values) -> Option<Vec<Move>> {
        let changed = self.machine.attributes.iter().copied().filter(|&var| transition.changes(var));
        let mut moves = Vec::new();
        for mut next in
            assignments(self.machine, now, changed.chain(transition.chooses.then_some(Var::Choice)))
        {
            let mut env = Env { next, ..self.env(state, now) };
            env.now[Var::Choice as usize] = next[Var::Choice as usize];
            if !transition.post.iter().try_fold(true, |so_far, part| Some(so_far && part.holds(&env)?))? {
                continue;
            }
            let mut words = vec![Vec::new()];
            for output in &transition.emit {
                let mut messages = written(output, &env)?;
                messages
                    .retain(|(name, _)| self.machine.sees(name) && !transition.later_outputs.contains(name));
                let longer =
                    |word: &Vec<_>| messages.iter().map(|m| [&word[..], &[*m]].concat()).collect::<Vec<_>>();
                words = words.iter().flat_map(longer).collect();
            }
            next[Var::Argument as usize..].fill(0);
            for word in words {
                moves.extend(self.arrivals(&transition.to, next).into_iter().map(|end| (word.clone(), end)));
            }
        }
        Some(moves)
    }

    /// The moves for an input or for none, and whether any transition is enabled.
    pub fn moves(&mut self, node: usize, input: Option<Message>) -> (Vec<Move>, bool) {
        let (machine, (state, mut now)) = (self.machine, self.configurations[node]);
        now[Var::Argument as usize] = input.map_or(0, |(_, argument)| argument);
        let (mut moves, mut is_enabled) = (Vec::new(), false);
        let applies = |t: &&Transition| t.from == machine.states[state].name() && t.on == input.map(|m| m.0);
        for transition in machine.transitions.iter().filter(applies) {
            let results = match transition.guard().holds(&self.env(state, now)) {
                Some(false) => continue,
                Some(true) => self.results(transition, state, now),
                None => None,
            };
            is_enabled = true;
            match results {
                None => self.faults.push((node, "undefined", input.is_some())),
                Some(none) if none.is_empty() => self.faults.push((node, "infeasible", input.is_some())),
                Some(results) => moves.extend(results),
            }
        }
        (moves, is_enabled)
    }

    /// Adds a fault for each invariant that does not hold.
    pub fn check_invariants(&mut self, node: usize) {
        let (state, now) = self.configurations[node];
        for invariant in &self.machine.invariants {
            match invariant.holds(&self.env(state, now)) {
                None => self.faults.push((node, "undefined", false)),
                Some(false) => self.faults.push((node, "invariant", false)),
                Some(true) => {}
            }
        }
    }

    fn node(&mut self, node: usize, declared: &[Message]) -> Node {
        self.check_invariants(node);
        let (state, _) = self.configurations[node];
        let (internal, is_busy) = self.moves(node, None);
        let is_unspecified = !is_busy && self.machine.states[state].is_transient;
        let readable = declared.iter().filter(|_| !is_unspecified);
        let reads = readable.map(|&input| (input, self.moves(node, Some(input)).0)).collect();
        Node { internal, reads, is_unspecified }
    }
}

impl Graph {
    /// Explores a machine in which each `else` is written out.
    pub fn of(machine: &Machine, world: &World) -> Graph {
        let (mut builder, is_view) = (Builder::new(machine, world), machine.ignored.is_some());
        let mut graph =
            Graph { declared: inputs(&[machine]), is_view, initial: builder.initial(), ..Graph::default() };
        while graph.nodes.len() < builder.configurations.len() {
            graph.nodes.push(builder.node(graph.nodes.len(), &graph.declared));
        }
        let looping = (0..graph.nodes.len()).filter(|&node| graph.is_on_a_loop(node));
        builder.faults.extend(looping.map(|node| (node, "loop", false)));
        let distances = graph.distances();
        let counted =
            |(node, reason, reads): (usize, _, bool)| (reason, distances[node].saturating_add(reads.into()));
        graph.faults = builder.faults.into_iter().map(counted).collect();
        graph.faults.extend(graph.initial.is_empty().then_some(("assumptions", 0)));
        graph
    }

    /// The graph without the outputs that `judge` does not see.
    pub fn seen_by(mut self, judge: &Machine) -> Graph {
        for node in &mut self.nodes {
            for (word, _) in node.internal.iter_mut().chain(node.reads.values_mut().flatten()) {
                word.retain(|(name, _)| judge.sees(name));
            }
        }
        self
    }

    /// Whether the machine waits for input in this node.
    pub fn rests(&self, node: usize) -> bool {
        self.nodes[node].internal.is_empty() && !self.nodes[node].is_unspecified
    }

    fn is_on_a_loop(&self, start: usize) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(node) = pending.pop() {
            pending.extend(self.nodes[node].internal.iter().map(|own| own.1).filter(|&end| seen.insert(end)));
        }
        seen.contains(&start)
    }

    /// The fewest inputs that lead to each node.
    fn distances(&self) -> Vec<usize> {
        let mut distances = vec![usize::MAX; self.nodes.len()];
        let mut pending: BTreeSet<(usize, usize)> = self.initial.iter().map(|&node| (0, node)).collect();
        while let Some((inputs, node)) = pending.pop_first() {
            if inputs < distances[node] {
                distances[node] = inputs;
                pending.extend(self.nodes[node].internal.iter().map(|own| (inputs, own.1)));
                pending.extend(self.nodes[node].reads.values().flatten().map(|own| (inputs + 1, own.1)));
            }
        }
        distances
    }
}
