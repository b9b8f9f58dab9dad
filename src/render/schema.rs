//! The JSON Schema of a spec, and with it what each key is for.

use serde_json::{Map, Value as Json, json};

/// A key, the definition that its value follows, and what it is for.
type Key = (&'static str, &'static str, &'static str);

const DOCUMENT: &[Key] = &[
    ("machine", "text", "The name of a machine. It needs `states` and `initial`."),
    ("feature", "text", "The name of a feature: a list of `steps` from the specs that it `refines`."),
    ("about", "text", "Free text."),
    ("refines", "texts", "The parents that this spec claims to refine, by name or by relative path."),
    ("revises", "texts", "Parents that a feature integrates, but need not refine."),
    (
        "types",
        "table",
        "Each name is `opaque`, a datatype such as `Red | Rgb(Int, Int, Int)`, or another type.",
    ),
    ("functions", "table", "What the environment fixes: `DN, DN -> Bool`, `DN -> DN?` (partial), or a type."),
    ("open", "table", "Predicates that the designer has yet to define, with their signatures."),
    ("define", "table", "Named expressions, such as `Blocked(o, s): o != s`. They are not recursive."),
    ("assume", "table", "Named formulas over `functions` and `open`, or `acyclic(F, G)`."),
    ("inputs", "texts", "The messages that the machine reads, such as `Push(Int) | Pop`."),
    ("outputs", "texts", "The messages that the machine writes, such as `Value(Int) | Error`."),
    ("attributes", "table", "The variables of the machine, with their types."),
    ("init", "texts", "A formula over the attributes that holds at the start."),
    (
        "transient",
        "texts",
        "States that never wait: with no internal transition enabled, they are unspecified.",
    ),
    (
        "invariants",
        "table",
        "Named formulas that hold in every reachable configuration. Features inherit them.",
    ),
    ("lemmas", "table", "Named invariants that only help proofs about this machine."),
    (
        "decreases",
        "texts",
        "Integer expressions that fall in each loop of internal transitions, compared in order.",
    ),
    (
        "promises",
        "lasting",
        "With `lasting`, promises hold again after an input that only another feature handles.",
    ),
    ("other-messages", "ignore", "With `ignore`, the machine is a view: it speaks of its own messages only."),
    ("timers", "texts", "Named timers. They are stopped at the start, and keep running from state to state."),
    ("requirements", "requirements", "What every run must do, by name. Features inherit them."),
    (
        "fair",
        "texts",
        "Inputs that the environment does not withhold for ever. A name makes one item for each value.",
    ),
    ("waives", "texts", "Inherited requirements that no longer apply."),
    ("states", "texts", "The control states of a machine."),
    ("initial", "texts", "The states in which a machine may start."),
    ("transitions", "transitions", "The transitions of a machine."),
    ("glue", "texts", "A hint that relates a machine to its parent where both rest: `abstract.n = len(l)`."),
    ("steps", "steps", "What a feature does to its parent, in order."),
];

const TRANSITION: &[Key] = &[
    ("name", "text", "The name by which steps and reports know the transition."),
    ("from", "texts", "The source state. A list gives one transition for each, and `_` for every state."),
    (
        "on",
        "texts",
        "The input: `Push(a)`, `A | B`, or `_` for all others. With none, the transition is internal.",
    ),
    ("pre", "texts", "The guard. `else` is the negation of the other guards with this source and input."),
    ("choose", "table", "Values that the machine picks, with their types. `post` limits them."),
    ("emit", "texts", "The outputs, in order. `_` is any value, or any one message."),
    (
        "post",
        "texts",
        "A formula in which `x'` is the next value. An attribute that is not primed keeps its value.",
    ),
    ("to", "text", "The target state. Without it, the state stays."),
    (
        "after",
        "text",
        "In place of `on`: the ticks since the source was entered, such as `30`, `30s`, `5..10` or `5..`.",
    ),
    ("timeout", "text", "In place of `on`: the named timer that runs out."),
    ("start", "table", "Named timers that it starts anew, each with its duration."),
    ("stop", "texts", "Named timers that it stops."),
];
const REQUIREMENT: &[Key] = &[
    ("for", "table", "Parameters with their types. The requirement must hold for each value."),
    ("whenever", "text", "The trigger: `in Pay(o)`, `out Ship(_) if n > 0`, or a formula."),
    ("never", "texts", "What does not happen. With no `whenever`, a list is points in this order."),
    ("until", "text", "What ends a `never`."),
    ("earlier", "text", "What comes before each trigger."),
    ("since", "text", "What uses an `earlier` up."),
    ("eventually", "text", "What follows each trigger in every complete and fair run."),
    ("unless", "text", "What calls an `eventually` off."),
    ("within", "text", "The most ticks that pass before an `eventually` is met."),
    (
        "possible",
        "texts",
        "What some run does, or with `whenever`, what can still happen after each trigger.",
    ),
];

const STEP: &[Key] = &[
    ("add-states", "texts", "Rule 1: adds states."),
    ("remove-states", "texts", "Rule 2: removes states that cannot be reached, with their transitions."),
    ("split-state", "split", "Rule 3: splits a state into parts."),
    ("add-transitions", "transitions", "Rule 4: adds transitions where the machine was unspecified."),
    ("remove-transitions", "texts", "Rule 5: removes transitions for which another is left."),
    ("restrict", "restrictions", "Rule 5: conjoins formulas to the `pre` or `post` of named transitions."),
    ("prefer", "texts", "Rule 5: each transition gives way where an earlier one in this list is enabled."),
    ("remove-initial", "texts", "Rule 6: these states are no longer initial."),
];

const SPLIT: &[Key] = &[
    ("state", "text", "The state to split."),
    ("into", "texts", "Its parts."),
    (
        "enter",
        "entries",
        "The parts that are entered, each perhaps with a condition on arrival. The default is all.",
    ),
    ("leave", "lists", "For a transition, the parts that it leaves from. The default is all."),
    ("transitions", "transitions", "New transitions between the parts."),
];

const RESTRICTION: &[Key] = &[
    ("pre", "texts", "Is conjoined to the guard."),
    ("post", "texts", "Is conjoined to the postcondition."),
    ("after", "text", "Is the new duration."),
];

/// What a key is for.
pub fn meaning(key: &str) -> Option<&'static str> {
    [DOCUMENT, TRANSITION, STEP, SPLIT, REQUIREMENT]
        .concat()
        .into_iter()
        .find(|known| known.0 == key)
        .map(|known| known.2)
}

/// The schema of one YAML document, in draft 7, which most editors know.
pub fn schema() -> String {
    let any_of =
        |keys: &[&str]| json!({"anyOf": Json::from_iter(keys.iter().map(|key| json!({"required": [key]})))});
    let mut transition = mapping(TRANSITION, json!({"required": ["from"]}));
    // YAML 1.1 reads the key `on` as `true`.
    transition["patternProperties"] = json!({"^[Tt]rue$": reference("texts")});
    let schema = mapping(
        DOCUMENT,
        json!({
            "$schema": "http://json-schema.org/draft-07/schema#",
            "title": "A hone machine or feature",
            "type": ["object", "null"],
            "patternProperties": {"^x-": {"description": "Is ignored, as a place for anchors."}},
            "anyOf": [{"required": ["machine"]}, {"required": ["feature"]}, {"propertyNames": {"pattern": "^x-"}}],
            "dependencies": {
                "machine": {"required": ["states", "initial"], "not": any_of(&["feature", "revises", "steps"])},
                "feature": {
                    "anyOf": any_of(&["refines", "revises"])["anyOf"],
                    "not": any_of(&["states", "initial", "transitions", "glue"]),
                },
            },
            "definitions": {
                // To hone every scalar is text, but other parsers see `007`, `true` and `null` as values.
                "text": {"type": ["string", "number", "boolean", "null"]},
                "texts": one_or_more("text"),
                "lasting": {"const": "lasting"},
                "ignore": {"const": "ignore"},
                // YAML takes a list type or a list value for a list.
                "bracketed": {"anyOf": [reference("text"), {"type": "array", "items": reference("bracketed")}]},
                "table": table("bracketed"),
                "lists": table("texts"),
                "entry": {"anyOf": [reference("text"), reference("lists")]},
                "entries": one_or_more("entry"),
                "transition": transition,
                "transitions": one_or_more("transition"),
                "step": mapping(STEP, json!({"minProperties": 1, "maxProperties": 1})),
                "steps": one_or_more("step"),
                "split": mapping(SPLIT, json!({"required": ["state", "into"]})),
                "restriction": mapping(RESTRICTION, json!({})),
                "restrictions": table("restriction"),
                "requirement": mapping(REQUIREMENT, any_of(&["never", "earlier", "eventually", "possible"])),
                "requirements": table("requirement"),
            },
        }),
    );
    format!("{schema:#}\n")
}

fn reference(definition: &str) -> Json {
    json!({"$ref": format!("#/definitions/{definition}")})
}

/// `rest`, for a mapping that has only these keys.
fn mapping(keys: &[Key], mut rest: Json) -> Json {
    // In draft 7, a description beside `$ref` would be ignored.
    let property = |&(key, definition, meaning): &Key| {
        (key.to_owned(), json!({"description": meaning, "allOf": [reference(definition)]}))
    };
    if rest["type"].is_null() {
        rest["type"] = "object".into();
    }
    rest["properties"] = Map::from_iter(keys.iter().map(property)).into();
    rest["additionalProperties"] = false.into();
    rest
}

fn table(definition: &str) -> Json {
    json!({"type": ["object", "null"], "additionalProperties": reference(definition)})
}

fn one_or_more(definition: &str) -> Json {
    json!({
        "if": {"type": ["array", "null"]},
        "then": {"items": reference(definition)},
        "else": reference(definition),
    })
}
