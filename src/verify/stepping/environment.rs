//! The values of the functions in a run, which are settled as they are needed.

use std::collections::BTreeMap;

use crate::answer::Inconclusive;
use crate::interp::{Signal, Value, World};
use crate::model::{Function, Machine, Name};
use crate::trace::{Elements, Reader, Setting, typed_input};
use crate::verify::{self, Allowance, Options};

/// How many of the simplest values are tried as a default, before the solver's is taken.
const DEFAULTS_TRIED: usize = 3;

/// A world that the machine's assumptions always allow.
pub struct Environment<'a> {
    pub machine: &'a Machine,
    pub options: &'a Options,
    pub world: World,
    pub elements: Elements,
}

impl Environment<'_> {
    /// Reads values in this world.
    pub fn reader(&mut self) -> Reader<'_> {
        Reader { world: &self.world, elements: &mut self.elements }
    }

    /// Reads an input that the user typed. Its guards become part of the world.
    pub fn input(&mut self, text: &str) -> Result<Signal, String> {
        typed_input(self.machine, text, &mut self.world, &mut self.elements)
    }

    /// Gives the opaque types that have no size those that are `wanted`, or else any that the assumptions
    /// allow. Says whether there are such.
    pub fn fix_sizes(&mut self, wanted: BTreeMap<Name, u32>) -> Result<bool, Inconclusive> {
        let mut sized = self.world.clone();
        sized.sizes = wanted.into_iter().chain(self.world.sizes.clone()).collect();
        if self.completed(&sized)?.is_none() {
            let Some(other) = self.completed(&self.world)? else { return Ok(false) };
            for (ty, size) in &mut sized.sizes {
                *size =
                    other.sizes.get(ty).map_or(*size, |&allowed| allowed.max(self.elements.least_size(ty)));
            }
            if self.completed(&sized)?.is_none() {
                return Ok(false);
            }
        }
        self.world = sized;
        Ok(true)
    }

    /// Settles one value if the assumptions allow it, and says whether they do.
    pub fn settle(&mut self, (function, arguments, result): Setting) -> Result<bool, Inconclusive> {
        let is_allowed = self.allows(&function, &arguments, &result)?;
        if is_allowed {
            self.world.define(&function.name, arguments, result);
        }
        Ok(is_allowed)
    }

    /// The plainest value that the assumptions allow: undefined, or else `false`, 0 and the like.
    /// An open predicate is the designer's leave to go on, so it is `true` where it can be.
    pub fn default(&self, function: &Function, arguments: &[Value]) -> Result<Option<Value>, Inconclusive> {
        let undefined = function.partial.then_some(None);
        let open = function.open.then_some(Some(Value::Bool(true)));
        let plain = self.world.first_values(&function.result, DEFAULTS_TRIED).into_iter().map(Some);
        for result in undefined.into_iter().chain(open).chain(plain) {
            if self.allows(function, arguments, &result)? {
                return Ok(result);
            }
        }
        let found =
            self.completed(&self.world)?.and_then(|world| world.entry(&function.name, arguments).cloned());
        found.ok_or_else(|| Inconclusive {
            hint: Some("give it one with `--set`".to_owned()),
            ..Inconclusive::new(format!(
                "no value of `{}` was found that the assumptions allow",
                function.name
            ))
        })
    }

    fn allows(
        &self,
        function: &Function,
        arguments: &[Value],
        result: &Option<Value>,
    ) -> Result<bool, Inconclusive> {
        let mut world = self.world.clone();
        world.define(&function.name, arguments.to_vec(), result.clone());
        Ok(self.completed(&world)?.is_some())
    }

    /// A world that agrees with `known`, satisfies the assumptions and lets the machine start.
    fn completed(&self, known: &World) -> Result<Option<World>, Inconclusive> {
        if self.machine.context.assumptions.is_empty() {
            return Ok(Some(known.clone()));
        }
        match verify::allows(self.machine, known, &[], self.options) {
            Allowance::Allowed { world, .. } => Ok(Some(world)),
            Allowance::Refused { .. } | Allowance::NoSuchWorld => Ok(None),
            Allowance::Unknown(doubt) => Err(doubt),
        }
    }
}
