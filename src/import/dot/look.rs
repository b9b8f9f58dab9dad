//! The attributes that matter, and which arrows Graphviz draws for an edge that has them.

use super::lexer::Token;

/// What a node looks like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Point,
    /// It has no outline.
    Bare,
    DoubleCircle,
    Other,
}

/// The attributes of an edge or a node. `None` is one that is not set.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub label: Option<Token>,
    /// `xlabel`, `headlabel` or `taillabel`.
    side_label: Option<Token>,
    pub invisible: Option<bool>,
    pub shape: Option<Shape>,
    /// Whether `dir` puts an arrowhead at the head, and at the tail.
    direction: Option<[bool; 2]>,
    /// Whether `arrowhead`, and `arrowtail`, is `none`.
    is_blunt: [Option<bool>; 2],
    /// Whether `ltail` or `lhead` ends it at a cluster.
    is_clipped: Option<bool>,
}

impl Look {
    /// These attributes, and those of `outer` that they leave unset.
    #[inline(always)]
    pub fn over(self, outer: Look) -> Look {
        Look {
            label: self.label.or(outer.label),
            side_label: self.side_label.or(outer.side_label),
            invisible: self.invisible.or(outer.invisible),
            shape: self.shape.or(outer.shape),
            direction: self.direction.or(outer.direction),
            is_blunt: [0, 1].map(|end| self.is_blunt[end].or(outer.is_blunt[end])),
            is_clipped: self.is_clipped.or(outer.is_clipped),
        }
    }

    /// Takes note of an attribute other than `label`.
    pub fn set(&mut self, key: &str, token: Token, text: &str) {
        match (key, &*token.value(text)) {
            ("xlabel" | "headlabel" | "taillabel", value) if !value.is_empty() => {
                self.side_label = Some(token)
            }
            ("style", value) => self.invisible = Some(value.contains("invis")),
            ("shape", "point") => self.shape = Some(Shape::Point),
            ("shape", "none" | "plain" | "plaintext") => self.shape = Some(Shape::Bare),
            ("shape", "doublecircle") => self.shape = Some(Shape::DoubleCircle),
            ("shape", _) => self.shape = Some(Shape::Other),
            ("dir", value) => {
                self.direction = Some([!matches!(value, "back" | "none"), matches!(value, "back" | "both")])
            }
            ("arrowhead", value) => self.is_blunt[0] = Some(value == "none"),
            ("arrowtail", value) => self.is_blunt[1] = Some(value == "none"),
            ("ltail" | "lhead", value) => self.is_clipped = Some(!value.is_empty()),
            _ => {}
        }
    }

    /// The label, or failing that the text beside the edge.
    #[inline(always)]
    pub fn text(&self) -> Option<Token> {
        self.label.or(self.side_label)
    }

    #[inline(always)]
    fn arrowheads(&self) -> [bool; 2] {
        let direction = self.direction.unwrap_or([true, false]);
        [0, 1].map(|end| direction[end] && self.is_blunt[end] != Some(true))
    }

    /// The source and the target of each arrow between these two nodes. A mere line is read as it is written.
    #[inline(always)]
    pub fn arrows<T: Copy + PartialEq>(&self, tail: T, head: T) -> impl Iterator<Item = (T, T)> + use<T> {
        let [forward, back] = self.arrowheads();
        let is_back = back && tail != head;
        [(forward || !is_back).then_some((tail, head)), is_back.then_some((head, tail))].into_iter().flatten()
    }

    /// Why the transition may not be what a reader of the picture sees.
    #[inline(always)]
    pub fn doubt(&self) -> Option<&'static str> {
        if self.is_clipped == Some(true) {
            Some("this edge is drawn at a cluster, but is read as one between its two nodes alone")
        } else if self.invisible == Some(true) {
            Some("this edge is invisible, but has a label and is read as a transition")
        } else if self.arrowheads() == [false; 2] {
            Some("this edge has no arrowhead, and is read in the direction in which it is written")
        } else if self.side_label.is_some() && self.text() != self.side_label {
            Some("only the `label` of this edge is read, and not the text beside it")
        } else {
            None
        }
    }
}
