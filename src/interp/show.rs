//! Values and events as text. A value is written as the expression that makes it.

use std::fmt::{self, Display, Formatter};

use super::{Event, Signal, Value, Written};
use crate::model::{joined, quoted};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => write!(f, "{value}"),
            Value::Int(value) => write!(f, "{value}"),
            Value::Element(ty, index) => f.write_str(&quoted(&format!("{ty}{index}"))),
            Value::Data(_, name, fields) if fields.is_empty() => f.write_str(&quoted(name)),
            Value::Data(_, name, fields) => write!(f, "{}({})", quoted(name), joined(fields.iter(), ", ")),
            Value::List(items) => write!(f, "[{}]", joined(items.iter(), ", ")),
            Value::Set(set) => {
                let (change, start) =
                    if set.usual.is_true() { ("remove(", "constant(true)") } else { ("add(", "empty") };
                write!(f, "{}{start}", change.repeat(set.exceptions.len()))?;
                set.exceptions.keys().try_for_each(|value| write!(f, ", {value})"))
            }
            Value::Map(map) => {
                write!(f, "constant({})", map.usual)?;
                map.exceptions.iter().try_for_each(|(key, value)| write!(f, "[{key} := {value}]"))
            }
        }
    }
}

fn message<'a>(
    f: &mut Formatter<'_>,
    name: &str,
    arguments: impl ExactSizeIterator<Item = Option<&'a Value>>,
    as_bits: bool,
) -> fmt::Result {
    if arguments.len() == 0 {
        f.write_str(name)
    } else if as_bits {
        let bit = |value: Option<&Value>| value.map_or('-', |value| if value.is_true() { '1' } else { '0' });
        write!(f, "{name}({})", arguments.map(bit).collect::<String>())
    } else {
        let text = |value: Option<&Value>| value.map_or("_".to_owned(), Value::to_string);
        write!(f, "{name}({})", joined(arguments.map(text), ", "))
    }
}

impl Display for Signal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.ticks() {
            Some(ticks) => write!(f, "wait {ticks}"),
            None => message(f, &self.name, self.arguments.iter().map(Some), self.shown_as_bits),
        }
    }
}

impl Display for Written {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Written::Message(declared, arguments) => {
                message(f, &declared.name, arguments.iter().map(Option::as_ref), declared.shown_as_bits)
            }
            Written::Any(filter) => {
                f.write_str("_")?;
                let parts = [("matching", &filter.matching), ("except", &filter.except)];
                let mut parts = parts.into_iter().filter(|(_, patterns)| !patterns.is_empty());
                parts.try_for_each(|(word, patterns)| write!(f, " {word} {}", joined(patterns, " | ")))
            }
        }
    }
}

impl Display for Event {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Event::In(signal) if signal.ticks().is_some() => write!(f, "{signal}"),
            Event::In(signal) => write!(f, "in {signal}"),
            Event::Out(signal) => write!(f, "out {signal}"),
            Event::Rest => f.write_str("rest"),
            Event::Unspecified => f.write_str("unspecified"),
        }
    }
}
