//! Machines with timers and requirements. Their expressions are text, from a few fixed shapes.

use std::fmt::{self, Display, Formatter};

/// An expression, a duration, an occurrence or a name, as it is written.
pub type Text = &'static str;

/// What a transition waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Internal,
    /// `Put` binds its argument to `n`.
    On(Text),
    After(Text),
    Timeout(Text),
}

/// A transition, with one result.
#[derive(Clone)]
pub struct Rule {
    pub from: usize,
    pub trigger: Trigger,
    pub pre: Option<Text>,
    /// The next value of `x`.
    pub next: Option<Text>,
    pub emit: Vec<Text>,
    /// A named timer, and the duration that it starts with. With none, it stops.
    pub timers: Vec<(Text, Option<Text>)>,
    pub to: Option<usize>,
}

/// The keys of a requirement with their values. The one parameter is `p`.
#[derive(Clone)]
pub struct Requirement(pub Vec<(Text, Vec<String>)>);

/// A machine with the states `s0` to `s2`, the attribute `x`, and perhaps the timers `t` and `u`.
#[derive(Clone)]
pub struct Timed {
    pub name: Text,
    pub init: Text,
    pub transient: Option<usize>,
    pub rules: Vec<Rule>,
    pub fair: Vec<Text>,
    /// They are called `r0`, `r1` and so on.
    pub requirements: Vec<Requirement>,
}

impl Requirement {
    /// The values of a key, which are none if it is left out.
    pub fn get(&self, key: &str) -> &[String] {
        self.0.iter().find(|own| own.0 == key).map_or(&[], |own| &own.1)
    }

    /// Whether it has this key.
    pub fn has(&self, key: &str) -> bool {
        !self.get(key).is_empty()
    }

    /// The name of its form.
    pub fn form(&self) -> Text {
        match ["within", "eventually", "earlier", "never", "possible"].into_iter().find(|key| self.has(key)) {
            Some("never") if self.has("whenever") => "never after",
            Some("possible") if self.has("whenever") => "possible after",
            form => form.expect("it has a form"),
        }
    }
}

impl Timed {
    /// The machine with one transition, requirement or fair item less, in every way.
    pub fn smaller(&self) -> Vec<Timed> {
        fn less<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
            (0..items.len()).map(|at| [&items[..at], &items[at + 1..]].concat())
        }
        let all = less(&self.requirements).map(|requirements| Timed { requirements, ..self.clone() });
        let all = all.chain(less(&self.rules).map(|rules| Timed { rules, ..self.clone() }));
        all.chain(less(&self.fair).map(|fair| Timed { fair, ..self.clone() })).collect()
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut keys = vec![format!("from: s{}", self.from)];
        keys.extend(match self.trigger {
            Trigger::Internal => None,
            Trigger::On(input) => Some(format!("on: {input}{}", if input == "Put" { "(n)" } else { "" })),
            Trigger::After(duration) => Some(format!("after: {duration}")),
            Trigger::Timeout(timer) => Some(format!("timeout: {timer}")),
        });
        keys.extend(self.pre.map(|pre| format!("pre: {pre}")));
        keys.extend(self.next.map(|next| format!("post: x' = {next}")));
        let (mut starts, mut stops) = (Vec::new(), Vec::new());
        for (timer, duration) in &self.timers {
            match duration {
                Some(duration) => starts.push(format!("{timer}: {duration}")),
                None => stops.push(*timer),
            }
        }
        keys.extend((!self.emit.is_empty()).then(|| format!("emit: [{}]", self.emit.join(", "))));
        keys.extend((!starts.is_empty()).then(|| format!("start: {{{}}}", starts.join(", "))));
        keys.extend((!stops.is_empty()).then(|| format!("stop: [{}]", stops.join(", "))));
        keys.extend(self.to.map(|to| format!("to: s{to}")));
        write!(f, "{{{}}}", keys.join(", "))
    }
}

impl Display for Timed {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "machine: {}\ninputs: Go | Halt | Put(0..1)\noutputs: Yes | No | Val(0..1)", self.name)?;
        let mut uses: Vec<String> = self.rules.iter().map(Rule::to_string).collect();
        uses.extend(self.requirements.iter().flat_map(|own| &own.0).flat_map(|key| key.1.clone()));
        let is_used = |timer: &Text| {
            uses.iter().any(|text| text.split(|c: char| !c.is_alphabetic()).any(|word| word == *timer))
        };
        let timers = Vec::from_iter(["t", "u"].into_iter().filter(is_used)).join(", ");
        writeln!(f, "attributes: {{x: 0..1}}\ninit: {}\ntimers: [{timers}]", self.init)?;
        writeln!(f, "states: [s0, s1, s2]\ninitial: s0\nfair: [{}]", self.fair.join(", "))?;
        self.transient.iter().try_for_each(|state| writeln!(f, "transient: s{state}"))?;
        writeln!(f, "requirements:{}", if self.requirements.is_empty() { " {}" } else { "" })?;
        for (index, requirement) in self.requirements.iter().enumerate() {
            let keys = requirement.0.iter().map(|(key, values)| match &values[..] {
                [one] => format!("{key}: {one}"),
                _ => format!("{key}: [{}]", values.join(", ")),
            });
            writeln!(f, "  r{index}: {{{}}}", keys.collect::<Vec<_>>().join(", "))?;
        }
        writeln!(f, "transitions:{}", if self.rules.is_empty() { " []" } else { "" })?;
        self.rules.iter().try_for_each(|rule| writeln!(f, "  - {rule}"))
    }
}
