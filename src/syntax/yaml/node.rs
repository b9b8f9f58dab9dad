//! Reads YAML nodes as texts, lists and mappings, and refuses what YAML would silently misread.

use granit_parser::ScalarStyle;
use rustc_hash::FxHashSet;

use super::explain::{self, CURLY_QUOTES};
use super::tree::{Content, Stored, Tree};
use crate::syntax::decode::composed;
use crate::syntax::document::Entry;
use crate::syntax::{Diagnostic, Span, Spelling, Text};

/// A node of a tree.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree<'a>,
    id: usize,
}

impl<'a> Node<'a> {
    /// The node with this index.
    pub fn new(tree: &'a Tree<'a>, id: usize) -> Self {
        Self { tree, id }
    }

    fn stored(self) -> &'a Stored<'a> {
        &self.tree.nodes[self.id]
    }

    fn child(self, id: usize) -> Self {
        Self { id, ..self }
    }

    /// The content, unless a tag has taken its first word.
    fn content(self) -> Result<&'a Content<'a>, Diagnostic> {
        match self.tree.tags.get(&self.id) {
            Some(tag) => Err(explain::tag(&self.tree.span(tag.clone()))),
            None => Ok(&self.stored().content),
        }
    }

    /// Where the node is. A block collection is represented by its first scalar.
    pub fn span(self) -> Span {
        match &self.stored().content {
            Content::Sequence(children) | Content::Mapping(children) if !self.stored().flow => {
                let own = &self.stored().range;
                let first = children.first().map(|&id| self.child(id).span());
                first
                    .filter(|span| span.range.start >= own.start)
                    .unwrap_or_else(|| self.tree.span(own.clone()))
            }
            _ => self.tree.span(self.stored().range.clone()),
        }
    }

    /// Whether nothing was written here.
    pub fn is_empty(self) -> bool {
        matches!(self.content(), Ok(Content::Empty))
    }

    /// Whether this is a mapping.
    pub fn is_mapping(self) -> bool {
        matches!(self.stored().content, Content::Mapping(_))
    }

    /// The value of a scalar, unchecked.
    pub fn scalar(self) -> Option<&'a str> {
        match &self.stored().content {
            Content::Scalar(value, _) => Some(value),
            _ => None,
        }
    }

    /// The keys and values of a mapping as written, unchecked.
    pub fn pairs(self) -> impl Iterator<Item = (Self, Self)> {
        let children = match &self.stored().content {
            Content::Mapping(children) => children.as_slice(),
            _ => &[],
        };
        children.chunks_exact(2).map(move |pair| (self.child(pair[0]), self.child(pair[1])))
    }

    /// The keys of a mapping, each with whether its value is a scalar.
    pub fn outline(self) -> impl Iterator<Item = (&'a str, bool)> {
        self.pairs().filter_map(|(key, value)| Some((key.scalar()?, value.scalar().is_some())))
    }

    /// A scalar that is prose, so that any character may start it.
    pub fn prose(self) -> Result<&'a str, Diagnostic> {
        match self.content()? {
            Content::Scalar(value, _) => Ok(value),
            Content::Empty => Ok(""),
            _ => Err(self.unexpected("text")),
        }
    }

    /// A scalar.
    pub fn text(self) -> Result<Text, Diagnostic> {
        let Content::Scalar(value, style) = self.content()? else {
            return Err(self.unexpected("one value"));
        };
        let span = self.span();
        if matches!(style, ScalarStyle::Plain { .. }) {
            if value.starts_with(CURLY_QUOTES) {
                return Err(explain::curly_quotes(&span));
            }
            if self.ends_at_comma() && looks_cut(value) {
                return Err(explain::cut_at_comma(&span));
            }
        }
        let (spelling, value) = match style {
            ScalarStyle::SingleQuoted { .. } => (Spelling::SingleQuoted, value.as_ref()),
            ScalarStyle::DoubleQuoted { .. } => (Spelling::DoubleQuoted, value.as_ref()),
            _ => (Spelling::Bare, value.trim()),
        };
        Ok(Text { value: composed(value.to_owned()), span, spelling })
    }

    /// A scalar, or `[...]` that YAML took for a list, though it is a list type or a list value.
    pub fn bracketed_text(self) -> Result<Text, Diagnostic> {
        match self.content()? {
            Content::Sequence(items) if self.stored().flow => {
                let item = |&id: &usize| match self.child(id).content()? {
                    Content::Scalar(value, _) => Ok(value.to_string()),
                    _ => Ok(self.child(id).bracketed_text()?.value),
                };
                let items = items.iter().map(item).collect::<Result<Vec<_>, Diagnostic>>()?;
                Ok(Text::derived(format!("[{}]", items.join(", ")), self.span()))
            }
            _ => self.text(),
        }
    }

    /// The items of a list. One item may stand alone.
    pub fn items(self) -> Result<Vec<Self>, Diagnostic> {
        Ok(match self.content()? {
            Content::Empty => Vec::new(),
            Content::Sequence(items) => items.iter().map(|&id| self.child(id)).collect(),
            _ => vec![self],
        })
    }

    /// The scalars of a list.
    pub fn texts(self) -> Result<Vec<Text>, Diagnostic> {
        self.items()?.into_iter().map(Self::text).collect()
    }

    /// The entries of a mapping, with those that merge keys bring in.
    pub fn entries(self) -> Result<Vec<Entry<Self>>, Diagnostic> {
        if !matches!(self.content()?, Content::Mapping(_) | Content::Empty) {
            return Err(self.unexpected("`key: value` pairs"));
        }
        let mut entries = Vec::new();
        let mut merged = Vec::new();
        let mut seen = FxHashSet::default();
        let mut previous: Option<Self> = None;
        for (key_node, value) in self.pairs() {
            if let Some(cut) = previous.filter(|before| before.ends_at_comma() && !key_node.has_colon()) {
                return Err(explain::cut_at_comma(&cut.span()));
            }
            previous = Some(value);
            let key = key_node.text()?;
            if !seen.insert(key.value.clone()) {
                return Err(key.error(format!("the key `{}` is repeated", key.value)));
            }
            if key.value == "<<" && key.spelling == Spelling::Bare {
                for mapping in value.items()? {
                    merged.extend(mapping.entries()?);
                }
            } else {
                entries.push(Entry { key, value });
            }
        }
        merged.retain(|entry| seen.insert(entry.key.value.clone()));
        merged.append(&mut entries);
        Ok(merged)
    }

    fn following(self) -> &'a str {
        self.tree.source.text.get(self.stored().range.end..).unwrap_or_default().trim_start()
    }

    fn has_colon(self) -> bool {
        self.following().starts_with(':')
    }

    fn ends_at_comma(self) -> bool {
        let plain = matches!(self.stored().content, Content::Scalar(_, ScalarStyle::Plain { .. }));
        plain && self.stored().flow && self.following().starts_with(',')
    }

    fn unexpected(self, expected: &str) -> Diagnostic {
        let found = match self.stored().content {
            Content::Empty => "nothing",
            Content::Scalar(..) => "one value",
            Content::Sequence(_) => "a list",
            Content::Mapping(_) => "`key: value` pairs",
        };
        let error = Diagnostic::error(format!("expected {expected}, found {found}")).at(&self.span());
        match &self.stored().content {
            Content::Scalar(value, _) if value.contains(':') => {
                error.with_help("a key needs a space after its `:`")
            }
            Content::Mapping(_) => error.with_help("a value that holds `: ` needs quotes around it"),
            _ => error,
        }
    }
}

/// Whether the text opens more parentheses than it closes, as one does that YAML has cut at a comma.
pub fn looks_cut(text: &str) -> bool {
    text.matches('(').count() > text.matches(')').count()
}
