//! The keys of machines, features, transitions and steps.

use super::node::Node;
use crate::syntax::document::{
    Action, Body, Declarations, Diagram, Document, Entry, Modality, Promises, Requirement, Restriction,
    Split, Step, Timers, Transition,
};
use crate::syntax::{Diagnostic, Span, Text};

const DECLARATION_KEYS: &[&str] = &[
    "about",
    "refines",
    "types",
    "functions",
    "open",
    "define",
    "assume",
    "inputs",
    "outputs",
    "attributes",
    "init",
    "transient",
    "invariants",
    "lemmas",
    "decreases",
    "promises",
    "other-messages",
    "timers",
    "requirements",
    "fair",
    "waives",
];
const MACHINE_KEYS: &[&str] = &["machine", "states", "initial", "transitions", "glue"];
const FEATURE_KEYS: &[&str] = &["feature", "revises", "steps"];
const TRANSITION_KEYS: &[&str] =
    &["name", "from", "on", "pre", "choose", "emit", "post", "to", "after", "timeout", "start", "stop"];
const REQUIREMENT_KEYS: &[&str] =
    &["for", "whenever", "never", "until", "earlier", "since", "eventually", "unless", "within", "possible"];
const SPLIT_KEYS: &[&str] = &["state", "into", "enter", "leave", "transitions"];
const STEP_KEYS: &[&str] = &[
    "add-states",
    "remove-states",
    "split-state",
    "add-transitions",
    "remove-transitions",
    "restrict",
    "prefer",
    "remove-initial",
];

type Read<T> = Result<T, Diagnostic>;

/// A mapping with fixed keys.
struct Fields<'a> {
    what: &'static str,
    span: Span,
    entries: Vec<Entry<Node<'a>>>,
}

impl<'a> Fields<'a> {
    fn new(node: Node<'a>, what: &'static str, keys: &[&str]) -> Read<Self> {
        let fields = Self { what, span: node.span(), entries: node.entries()? };
        fields.allow_only(keys)?;
        Ok(fields)
    }

    fn allow_only(&self, keys: &[&str]) -> Read<()> {
        match self.entries.iter().find(|entry| !keys.contains(&entry.key.value.as_str())) {
            Some(entry) => Err(unknown_key(&entry.key, self.what, keys)),
            None => Ok(()),
        }
    }

    fn entry(&self, key: &str) -> Option<&Entry<Node<'a>>> {
        self.entries.iter().find(|entry| entry.key.value == key)
    }

    /// The value of a key, or the default where the key is absent.
    fn optional<T: Default>(&self, key: &str, read: impl FnOnce(Node<'a>) -> Read<T>) -> Read<T> {
        self.entry(key).map_or_else(|| Ok(T::default()), |entry| read(entry.value))
    }

    fn required(&self, key: &str) -> Read<Node<'a>> {
        let missing = || Diagnostic::error(format!("{} needs `{key}`", self.what)).at(&self.span);
        filled(self.entry(key).ok_or_else(missing)?)
    }

    fn text(&self, key: &str) -> Read<Option<Text>> {
        self.entry(key).map(|entry| filled(entry)?.text()).transpose()
    }

    /// Whether a key that has only one value is there.
    fn switch(&self, key: &str, value: &str) -> Read<bool> {
        match self.text(key)? {
            Some(text) if text.value != value => {
                let error = text.error(format!("`{key}` can only be `{value}`, and not `{}`", text.value));
                Err(error.with_help("leave the key out for the default"))
            }
            found => Ok(found.is_some()),
        }
    }

    fn texts(&self, key: &str) -> Read<Vec<Text>> {
        self.optional(key, Node::texts)
    }

    /// A list whose key, if it is there, has a value: a blank guard is more likely lost than meant.
    fn filled_texts(&self, key: &str) -> Read<Vec<Text>> {
        self.entry(key).map_or_else(|| Ok(Vec::new()), |entry| filled(entry)?.texts())
    }

    fn at_least_one(&self, key: &str) -> Read<Vec<Text>> {
        let node = self.required(key)?;
        let texts = node.texts()?;
        if texts.is_empty() {
            return Err(Diagnostic::error(format!("`{key}` needs at least one item")).at(&node.span()));
        }
        Ok(texts)
    }

    fn table(&self, key: &str) -> Read<Vec<Entry>> {
        self.optional(key, |node| table(node, Node::bracketed_text))
    }
}

fn unknown_key(key: &Text, what: &str, keys: &[&str]) -> Diagnostic {
    key.error(format!("unknown key `{}` in {what}", key.value))
        .with_help(format!("the keys are {}", keys.join(", ")))
        .suggesting(&key.value, keys)
}

fn filled<'a>(entry: &Entry<Node<'a>>) -> Read<Node<'a>> {
    if entry.value.is_empty() {
        return Err(entry.key.error(format!("`{}` has no value", entry.key.value)));
    }
    Ok(entry.value)
}

fn table<'a, T>(node: Node<'a>, read: impl Fn(Node<'a>) -> Read<T>) -> Read<Vec<Entry<T>>> {
    let entries = node.entries()?.into_iter();
    entries.map(|entry| Ok(Entry { value: read(filled(&entry)?)?, key: entry.key })).collect()
}

/// Whether a document is empty, or only a place for anchors.
pub fn is_blank(root: Node) -> bool {
    root.is_empty() || root.is_mapping() && root.outline().all(|(key, _)| key.starts_with("x-"))
}

/// The name of a document, however faulty the rest is.
pub fn name(root: Node) -> Option<String> {
    let (_, name) = root.pairs().find(|(key, _)| matches!(key.scalar(), Some("machine" | "feature")))?;
    Some(name.text().ok()?.name().into_owned())
}

/// Reads a machine or a feature.
pub fn document(root: Node) -> Read<Document> {
    if !root.is_mapping() {
        return Err(
            Diagnostic::error("a spec starts with `machine: NAME` or `feature: NAME`").at(&root.span())
        );
    }
    let mut fields = Fields { what: "a spec", span: root.span(), entries: root.entries()? };
    fields.entries.retain(|entry| !entry.key.value.starts_with("x-"));
    fields.allow_only(&[MACHINE_KEYS, FEATURE_KEYS, DECLARATION_KEYS].concat())?;
    let (name, body) = if fields.entry("machine").is_some() {
        fields.what = "a machine";
        fields.allow_only(&[MACHINE_KEYS, DECLARATION_KEYS].concat())?;
        (fields.required("machine")?.text()?, Body::Machine(diagram(&fields)?))
    } else if fields.entry("feature").is_some() {
        fields.what = "a feature";
        fields.allow_only(&[FEATURE_KEYS, DECLARATION_KEYS].concat())?;
        if fields.texts("revises")?.is_empty() {
            fields.at_least_one("refines")?;
        }
        let steps = fields.optional("steps", |node| node.items()?.into_iter().map(step).collect())?;
        (fields.required("feature")?.text()?, Body::Feature(steps))
    } else {
        return Err(Diagnostic::error("a spec needs `machine: NAME` or `feature: NAME`").at(&fields.span));
    };
    Ok(Document {
        name,
        about: fields.optional("about", |node| Ok(Some(node.prose()?.trim().to_owned())))?,
        refines: fields.filled_texts("refines")?,
        revises: fields.texts("revises")?,
        declarations: declarations(&fields)?,
        body,
    })
}

fn declarations(fields: &Fields) -> Read<Declarations> {
    Ok(Declarations {
        types: fields.table("types")?,
        functions: fields.table("functions")?,
        open: fields.table("open")?,
        define: fields.table("define")?,
        assume: fields.table("assume")?,
        inputs: fields.texts("inputs")?,
        outputs: fields.texts("outputs")?,
        messages_are_bits: false,
        attributes: fields.table("attributes")?,
        init: fields.filled_texts("init")?,
        transient: fields.texts("transient")?,
        invariants: fields.table("invariants")?,
        lemmas: fields.table("lemmas")?,
        decreases: fields.texts("decreases")?,
        promises: Promises {
            last: fields.switch("promises", "lasting")?,
            is_view: fields.switch("other-messages", "ignore")?,
            is_imported: false,
        },
        timers: fields.texts("timers")?,
        requirements: fields.optional("requirements", |node| table(node, requirement))?,
        fair: fields.texts("fair")?,
        waives: fields.texts("waives")?,
    })
}

fn requirement(node: Node) -> Read<Requirement> {
    let fields = Fields::new(node, "a requirement", REQUIREMENT_KEYS)?;
    let Some(modality) = Modality::ALL.into_iter().find(|own| fields.entry(own.keys().0).is_some()) else {
        let error = Diagnostic::error("a requirement needs `never`, `earlier`, `eventually` or `possible`");
        return Err(error.at(&fields.span));
    };
    let ((key, bound), whenever) = (modality.keys(), fields.text("whenever")?);
    let fitting = ["for", "whenever", key].into_iter().chain(bound);
    let fitting = Vec::from_iter(fitting.chain((modality == Modality::Eventually).then_some("within")));
    if let Some(Entry { key: other, .. }) =
        fields.entries.iter().find(|own| !fitting.contains(&&*own.key.value))
    {
        let error = other.error(format!("`{}` does not go with `{key}`", other.value));
        return Err(error.with_help(format!("this form has the keys {}", fitting.join(", "))));
    }
    let (points, bound) =
        (fields.at_least_one(key)?, bound.map(|bound| fields.text(bound)).transpose()?.flatten());
    if whenever.is_none() && (modality == Modality::Earlier || modality == Modality::Never && bound.is_some())
    {
        let error = Diagnostic::error(format!("this `{key}` needs a `whenever`")).at(&fields.span);
        return Err(error.with_help("`whenever: \"true\"` stands for every configuration"));
    }
    if let Some(second) = points.get(1).filter(|_| whenever.is_some() || modality == Modality::Eventually) {
        let help = "only a `never` or `possible` with no `whenever` takes a list: join alternatives with `|`";
        return Err(second.error(format!("this `{key}` takes one occurrence")).with_help(help));
    }
    let (parameters, within) = (fields.table("for")?, fields.text("within")?);
    Ok(Requirement { parameters, whenever, modality, points, bound, within })
}

fn timers(fields: &Fields) -> Read<Option<Box<Timers>>> {
    let mut triggers =
        fields.entries.iter().filter(|own| ["on", "after", "timeout"].contains(&&*own.key.value));
    if let (Some(first), Some(second)) = (triggers.next(), triggers.next()) {
        let message =
            format!("a transition cannot have both `{}` and `{}`", first.key.value, second.key.value);
        return Err(second.key.error(message).with_help("write one transition for each"));
    }
    let (after, timeout) = (fields.text("after")?, fields.text("timeout")?);
    let (start, stop) = (fields.table("start")?, fields.texts("stop")?);
    let is_timed = after.is_some() || timeout.is_some() || !start.is_empty() || !stop.is_empty();
    Ok(is_timed.then(|| Box::new(Timers { after, timeout, start, stop })))
}

fn diagram(fields: &Fields) -> Read<Diagram> {
    Ok(Diagram {
        states: fields.at_least_one("states")?,
        initial: fields.required("initial")?.texts()?,
        transitions: fields.optional("transitions", transitions)?,
        glue: fields.texts("glue")?,
        drawing: None,
    })
}

fn transitions(node: Node) -> Read<Vec<Transition>> {
    node.items()?.into_iter().map(transition).collect()
}

fn transition(node: Node) -> Read<Transition> {
    let fields = Fields::new(node, "a transition", TRANSITION_KEYS)?;
    Ok(Transition {
        name: fields.text("name")?,
        from: fields.at_least_one("from")?,
        on: if fields.entry("on").is_some() { fields.at_least_one("on")? } else { Vec::new() },
        pre: fields.filled_texts("pre")?,
        choose: fields.table("choose")?,
        emit: fields.texts("emit")?,
        post: fields.filled_texts("post")?,
        to: fields.text("to")?,
        timers: timers(&fields)?,
        span: fields.span,
    })
}

fn step(node: Node) -> Read<Step> {
    let fields = Fields::new(node, "a step", STEP_KEYS)?;
    let [entry] = fields.entries.as_slice() else {
        let span = fields.entries.get(1).map_or(&fields.span, |second| &second.key.span);
        return Err(Diagnostic::error("a step has exactly one key")
            .at(span)
            .with_help("start each step with `- `"));
    };
    let value = filled(entry)?;
    let action = match entry.key.value.as_str() {
        "add-states" => Action::AddStates(value.texts()?),
        "remove-states" => Action::RemoveStates(value.texts()?),
        "split-state" => Action::SplitState(split(value)?),
        "add-transitions" => Action::AddTransitions(transitions(value)?),
        "remove-transitions" => Action::RemoveTransitions(value.texts()?),
        "restrict" => Action::Restrict(table(value, restriction)?),
        "prefer" => Action::Prefer(value.texts()?),
        "remove-initial" => Action::RemoveInitial(value.texts()?),
        _ => return Err(unknown_key(&entry.key, "a step", STEP_KEYS)),
    };
    Ok(Step { span: entry.key.span.clone(), action })
}

fn split(node: Node) -> Read<Split> {
    let fields = Fields::new(node, "`split-state`", SPLIT_KEYS)?;
    let mut enter = Vec::new();
    for item in fields.optional("enter", Node::items)? {
        if item.is_mapping() {
            enter.extend(table(item, Node::texts)?);
        } else {
            enter.push(Entry { key: item.text()?, value: Vec::new() });
        }
    }
    if let Some(entry) = fields.entry("enter").filter(|_| enter.is_empty()) {
        return Err(entry.key.error("`enter` needs at least one part"));
    }
    Ok(Split {
        state: fields.required("state")?.text()?,
        into: fields.at_least_one("into")?,
        enter,
        leave: fields.optional("leave", |node| table(node, Node::texts))?,
        transitions: fields.optional("transitions", transitions)?,
    })
}

fn restriction(node: Node) -> Read<Restriction> {
    let fields = Fields::new(node, "a restriction", &["pre", "post", "after"])?;
    Ok(Restriction {
        after: fields.text("after")?,
        pre: fields.filled_texts("pre")?,
        post: fields.filled_texts("post")?,
    })
}
