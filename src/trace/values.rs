//! Reads values, messages and function values as runs show them, guided by their types.

use indexmap::IndexMap;
use num_bigint::BigInt;
use std::sync::Arc;

use super::elements::{Elements, is_word_character};
use crate::interp::{Signal, Value, World};
use crate::model::{Function, Message, Name, Type, joined};
use crate::syntax::limits::MAX_DIGITS;
use crate::syntax::parse::between;

/// The inputs or the outputs of a machine.
pub type Messages = IndexMap<Name, Arc<Message>>;

/// A function, its arguments, and its result unless it is undefined there.
pub type Setting = (Arc<Function>, Vec<Value>, Option<Value>);

/// What reading needs beside the text.
pub struct Reader<'a> {
    pub world: &'a World,
    pub elements: &'a mut Elements,
}

/// The name of the message in `text`, and what follows it. A declared name may hold any character.
pub fn split_message<'t>(text: &'t str, declared: &Messages) -> (String, &'t str) {
    let declared_before =
        |(at, _)| Some((text[..at].trim_end(), &text[at..])).filter(|(name, _)| declared.contains_key(*name));
    if declared.get(text).is_some() {
        return (text.to_owned(), "");
    }
    if let Some((name, arguments)) = text.match_indices('(').take(16).find_map(declared_before) {
        return (name.to_owned(), arguments);
    }
    let mut rest = text;
    match word(&mut rest) {
        Ok(name) if rest.is_empty() || rest.starts_with('(') && rest.ends_with(')') => (name, rest),
        _ => (text.to_owned(), ""),
    }
}

impl Reader<'_> {
    /// The message `name` with the arguments in `text`. Those of an undeclared one do not matter.
    pub fn signal(&mut self, name: &str, text: &str, declared: &Messages) -> Result<Signal, String> {
        let Some(message) = declared.get(name) else { return Ok(Signal::plain(name)) };
        let digits =
            text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or_default().trim();
        let is_bits = digits.len() == message.parameters.len()
            && digits.bytes().all(|digit| matches!(digit, b'0' | b'1'))
            && message.parameters.iter().all(|ty| *ty == Type::Bool);
        if is_bits && !digits.is_empty() {
            return Ok(Signal::new(
                message,
                digits.bytes().map(|digit| Value::Bool(digit == b'1')).collect(),
            ));
        }
        let arguments =
            whole(text, |rest| self.arguments(rest, &message.parameters)).map_err(|cause| {
                match (message.parameters.len(), message.shown_as_bits) {
                    (0, _) => format!("`{name}` takes no arguments"),
                    (bits, true) => format!("`{name}` takes {bits} bits, each 0 or 1"),
                    _ => format!("{cause}: the message is `{name}({})`", joined(&message.parameters, ", ")),
                }
            })?;
        Ok(Signal::new(message, arguments))
    }

    /// As `signal`, for an input, which the environment cannot send outside its types.
    pub fn input(&mut self, name: &str, text: &str, declared: &Messages) -> Result<Signal, String> {
        let signal = self.signal(name, text, declared)?;
        let types = declared.get(name).into_iter().flat_map(|message| &message.parameters);
        types.zip(&signal.arguments).try_for_each(|(ty, value)| self.within(value, ty))?;
        Ok(signal)
    }

    /// The value that all of `text` is, within the bounds of `ty`.
    pub fn bounded(&mut self, text: &str, ty: &Type) -> Result<Value, String> {
        let value = whole(text, |rest| self.value(rest, ty))?;
        self.within(&value, ty).map(|()| value)
    }

    /// A result of `function`, which may be `undefined` if it is partial.
    pub fn result(&mut self, text: &str, function: &Function) -> Result<Option<Value>, String> {
        if text.trim() == "undefined" && function.partial {
            return Ok(None);
        }
        self.bounded(text, &function.result).map(Some)
    }

    /// `(arguments)=result`, which follows the name of `function`.
    pub fn setting(&mut self, function: &Arc<Function>, mut text: &str) -> Result<Setting, String> {
        let arguments = self.arguments(&mut text, &function.parameters)?;
        function.parameters.iter().zip(&arguments).try_for_each(|(ty, value)| self.within(value, ty))?;
        expect(&mut text, "=")?;
        Ok((function.clone(), arguments, self.result(text, function)?))
    }

    fn within(&self, value: &Value, ty: &Type) -> Result<(), String> {
        if self.world.contains(ty, value) { Ok(()) } else { Err(format!("`{value}` is outside `{ty}`")) }
    }

    fn arguments(&mut self, rest: &mut &str, types: &[Type]) -> Result<Vec<Value>, String> {
        if types.is_empty() && !rest.trim_start().starts_with('(') {
            return Ok(Vec::new());
        }
        expect(rest, "(")?;
        let mut values = Vec::new();
        for ty in types {
            if !values.is_empty() {
                expect(rest, ",")?;
            }
            values.push(self.value(rest, ty)?);
        }
        expect(rest, ")").map(|()| values)
    }

    /// It recurses only as deep as the type is.
    fn value(&mut self, rest: &mut &str, ty: &Type) -> Result<Value, String> {
        let wrong = |found: &str| format!("`{found}` is not of type `{ty}`");
        match ty {
            Type::Bool => match word(rest)?.to_lowercase().as_str() {
                "true" | "1" => Ok(Value::Bool(true)),
                "false" | "0" => Ok(Value::Bool(false)),
                other => Err(wrong(other)),
            },
            Type::Int | Type::Range(_) => match word(rest)? {
                digits if digits.len() > MAX_DIGITS => Err(format!("a number has over {MAX_DIGITS} digits")),
                digits => {
                    digits.replace('−', "-").parse::<BigInt>().map(Value::Int).map_err(|_| wrong(&digits))
                }
            },
            Type::Opaque(name) => self.elements.element(name, &word(rest)?, self.world),
            Type::Data(data) => {
                let name = word(rest)?;
                let mut constructors = data.constructors.iter().enumerate();
                let (index, found) =
                    constructors.find(|(_, own)| *own.name == name).ok_or_else(|| wrong(&name))?;
                Ok(Value::Data(index, found.name.clone(), self.arguments(rest, &found.fields)?.into()))
            }
            Type::List(item) => Ok(Value::List(self.items(rest, item, ["[", "]"])?.into_iter().collect())),
            Type::Set(item) => self.set(rest, item),
            Type::Map(key, value) => {
                expect(rest, "constant")?;
                let usual = self.arguments(rest, std::slice::from_ref(value))?.remove(0);
                let mut entries = Vec::new();
                while take(rest, "[") {
                    let at = self.value(rest, key)?;
                    self.within(&at, key).and_then(|()| expect(rest, ":="))?;
                    entries.push((at, self.value(rest, value)?));
                    expect(rest, "]")?;
                }
                Ok(Value::map(usual, entries, key, self.world))
            }
        }
    }

    fn items(
        &mut self,
        rest: &mut &str,
        item: &Type,
        [open, close]: [&str; 2],
    ) -> Result<Vec<Value>, String> {
        expect(rest, open)?;
        let mut items = Vec::new();
        while !take(rest, close) {
            if !items.is_empty() {
                expect(rest, ",")?;
            }
            items.push(self.value(rest, item)?);
        }
        Ok(items)
    }

    /// `{a, b}`, or `add` and `remove` around `empty` or `constant(true)`, which is all values.
    fn set(&mut self, rest: &mut &str, item: &Type) -> Result<Value, String> {
        if rest.trim_start().starts_with('{') {
            return Ok(Value::set_of(self.items(rest, item, ["{", "}"])?));
        }
        let mut changes = Vec::new();
        let usual = loop {
            match word(rest)?.as_str() {
                "empty" => break false,
                "constant" => break self.arguments(rest, &[Type::Bool])? == [Value::Bool(true)],
                change @ ("add" | "remove") => changes.push(change == "add"),
                other => return Err(format!("`{other}` is no set: write one as `{{a, b}}`")),
            }
            expect(rest, "(")?;
        };
        let mut entries = Vec::new();
        for is_member in changes.into_iter().rev() {
            expect(rest, ",")?;
            entries.push((self.value(rest, item)?, is_member));
            expect(rest, ")")?;
        }
        Ok(Value::set(usual, entries, item, self.world))
    }
}

fn whole<T>(mut text: &str, read: impl FnOnce(&mut &str) -> Result<T, String>) -> Result<T, String> {
    let found = read(&mut text)?;
    if text.trim().is_empty() { Ok(found) } else { Err(unexpected("the end", text)) }
}

fn take(rest: &mut &str, symbol: &str) -> bool {
    rest.trim_start().strip_prefix(symbol).map(|after| *rest = after).is_some()
}

fn expect(rest: &mut &str, symbol: &str) -> Result<(), String> {
    if take(rest, symbol) { Ok(()) } else { Err(unexpected(&format!("`{symbol}`"), rest)) }
}

fn unexpected(expected: &str, rest: &str) -> String {
    match rest.trim_start().chars().next() {
        Some(found) => format!("expected {expected}, found `{found}`"),
        None => format!("expected {expected}, found the end"),
    }
}

/// Takes a name or a number, which may be between backticks or double quotes.
pub fn word(rest: &mut &str) -> Result<String, String> {
    *rest = rest.trim_start();
    if let Some(quote) = ['`', '"'].into_iter().find(|&quote| rest.starts_with(quote)) {
        let (name, length) = between(quote, rest).ok_or_else(|| format!("a {quote} is never closed"))?;
        *rest = &rest[length..];
        return Ok(name);
    }
    let (name, after) = rest.split_at(rest.find(|c| !is_word_character(c)).unwrap_or(rest.len()));
    *rest = after;
    if name.is_empty() { Err(unexpected("a value", after)) } else { Ok(name.to_owned()) }
}
