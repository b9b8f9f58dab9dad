//! Random expressions over every type and operator, as text.

use crate::testing::generate::Dice;

/// What every expression may use, but for its variables.
pub const DECLARATIONS: &str = "
machine: probe
states: [only]
initial: only
types: {Id: opaque, Shape: 'Dot | Bar(-1..1) | Tag(Id, Bool)'}
functions: {Big: Int, Size: '-1..1 -> 0..2', Next: 'Id -> Id?', Bag: 'Bool -> Set(-1..1)', Pick: '-1..1 -> Shape?'}
define:
  Twice(n in -1..1): if n <= 1 then n + n else 0
  Fits(n in Int): Size(n) > 0 and (exists q0 in -1..1. q0 < n)
";

/// Integers at which machine words end, and their neighbours.
pub const EDGES: [&str; 6] = [
    "4294967296",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551616",
    "-18446744073709551617",
    "340282366920938463463374607431768211457",
];

/// A type as expressions see it.
#[derive(Clone, Debug, PartialEq)]
pub enum Sort {
    Bool,
    Int,
    Id,
    Shape,
    List(Box<Sort>),
    Set(Box<Sort>),
    /// With whether integer keys are a range.
    Map(Box<Sort>, bool, Box<Sort>),
}

/// Makes one expression, and the variables that it needs.
pub struct Writer<'a> {
    pub dice: &'a mut Dice,
    /// Each attribute's name, and its type as it is declared.
    pub attributes: Vec<(String, String)>,
    visible: Vec<(String, Sort)>,
    depth_of_binders: usize,
}

impl Writer<'_> {
    /// A writer with no variables yet.
    pub fn new(dice: &mut Dice) -> Writer<'_> {
        Writer { dice, attributes: Vec::new(), visible: Vec::new(), depth_of_binders: 0 }
    }

    /// A type whose collections nest up to `depth`.
    pub fn sort(&mut self, depth: usize) -> Sort {
        match self.dice.below(if depth == 0 { 5 } else { 10 }) {
            0 => Sort::Bool,
            1 | 2 => Sort::Int,
            3 => Sort::Id,
            4 => Sort::Shape,
            5 => Sort::List(self.inner(depth)),
            6 | 7 => Sort::Set(self.inner(depth)),
            _ => Sort::Map(self.inner(1), self.dice.percent(70), self.inner(depth)).normal(),
        }
    }

    fn inner(&mut self, depth: usize) -> Box<Sort> {
        let depth = if self.dice.percent(15) { depth - 1 } else { 0 };
        Box::new(self.sort(depth))
    }

    /// One of the declared types that expressions see as `sort`.
    pub fn declared(&mut self, sort: &Sort) -> String {
        match sort {
            Sort::Int => self.dice.pick(["Int", "Int", "-1..1", "-1..1", "0..2", "1..1"]).into(),
            Sort::List(item) => format!("List({})", self.declared(item)),
            Sort::Set(item) => format!("Set({})", self.declared(item)),
            Sort::Map(_, true, value) => format!("Map(-1..1, {})", self.declared(value)),
            Sort::Map(key, false, value) => format!("Map({key:?}, {})", self.declared(value)),
            plain => format!("{plain:?}"),
        }
    }

    /// An attribute or a bound variable.
    pub fn variable(&mut self, sort: &Sort) -> String {
        let known = self.dice.any(self.visible.iter().filter(|(_, own)| own == sort));
        if let Some((name, _)) = known.filter(|_| self.dice.percent(75)) {
            return name.clone();
        }
        let (name, declared) = (format!("v{}", self.attributes.len()), self.declared(sort));
        self.attributes.push((name.clone(), declared));
        self.visible.insert(0, (name.clone(), sort.clone()));
        name
    }

    /// An expression with operators nested up to `depth`.
    pub fn term(&mut self, sort: &Sort, depth: usize) -> String {
        if depth == 0 || self.dice.percent(10) {
            return self.leaf(sort);
        }
        let (own, key) = (sort.clone(), self.sort(0));
        let (form, operands) = match self.dice.below(20) {
            0 | 1 => ("(if @ then @ else @)", vec![Sort::Bool, own.clone(), own]),
            2 => ("head(@)", vec![Sort::List(own.into())]),
            3 | 4 => {
                ("@[@]", vec![Sort::Map(key.clone().into(), self.dice.percent(70), own.into()).normal(), key])
            }
            5..9 if own == Sort::Bool => return self.quantifier(depth),
            _ => self.operator(own),
        };
        let mut pieces = form.split('@');
        let start = pieces.next().unwrap().to_owned();
        pieces.zip(&operands).fold(start, |text, (piece, sort)| text + &self.term(sort, depth - 1) + piece)
    }

    /// A form with a hole for each operand, and their types.
    fn operator(&mut self, own: Sort) -> (&'static str, Vec<Sort>) {
        use Sort::{Bool, Id, Int, List, Map, Set, Shape};
        let (any, item) = (self.sort(2), self.sort(0));
        let each = |forms: &[&'static str], operands: &[Sort]| -> Vec<_> {
            forms.iter().map(|&form| (form, operands.to_vec())).collect()
        };
        let options = match &own {
            Bool => vec![
                each(&["(not @)", "(@ and @)", "(@ or @)", "(@ implies @)", "(@ iff @)"], &[Bool, Bool]),
                each(&["(@ < @)", "(@ <= @)", "(@ > @)", "(@ >= @)", "(@ = @)"], &[Int, Int]),
                each(&["(@ = @)", "(@ != @)"], &[any.clone(), any.clone()]),
                each(&["(@ = @)", "(@ != @)"], &[any.clone(), any]),
                [List, Set].map(|whole| ("(@ in @)", vec![item.clone(), whole(item.clone().into())])).into(),
                each(&["(@ is Dot)", "(@ is Bar)", "(@ is Tag)"], &[Shape]),
                [each(&["defined(Pick(@))", "Fits(@)"], &[Int]), each(&["defined(Next(@))"], &[Id])].concat(),
            ],
            Int => vec![
                each(&["(@ + @)", "(@ - @)", "(@ * @)", "(-@)", "(2 * @)", "(-3 * @ + @)"], &[Int, Int]),
                each(
                    &["(@ div @)", "(@ mod @)", "(@ div -2)", "(@ mod -3)", "(@ mod 2)", "(@ div 3)"],
                    &[Int, Int],
                ),
                each(&["min(@, @)", "max(@, @)", "abs(@)", "Size(@)", "Twice(@)"], &[Int, Int]),
                vec![("len(@)", vec![List(item.into())]), ("Big", vec![])],
            ],
            Id => vec![each(&["Next(@)"], &[Id])],
            Shape => vec![each(&["Bar(@)", "Pick(@)"], &[Int]), each(&["Tag(@, @)"], &[Id, Bool])],
            List(item) => vec![
                each(&["[@]", "[@, @]"], &[(**item).clone(), (**item).clone()]),
                each(&["cons(@, @)"], &[(**item).clone(), own.clone()]),
                each(&["tail(@)", "(@ ++ @)"], &[own.clone(), own.clone()]),
            ],
            Set(item) if **item == Int && self.dice.percent(20) => vec![each(&["Bag(@)"], &[Bool])],
            Set(item) => vec![each(&["add(@, @)", "remove(@, @)"], &[own.clone(), (**item).clone()])],
            Map(key, _, value) => {
                vec![each(&["@[@ := @]"], &[own.clone(), (**key).clone(), (**value).clone()])]
            }
        };
        let family = self.dice.pick(options);
        self.dice.pick(family)
    }

    fn leaf(&mut self, sort: &Sort) -> String {
        let untyped = match sort {
            _ if self.dice.percent(60) => return self.variable(sort),
            Sort::Id => return self.variable(sort),
            Sort::Bool => return self.dice.pick(["true", "false"]).into(),
            Sort::Shape => return "Dot".into(),
            Sort::Int if self.dice.percent(15) => return format!("({})", self.dice.pick(EDGES)),
            Sort::Int => return self.dice.pick(["0", "1", "2", "3", "(-1)", "(-2)", "(-7)"]).into(),
            Sort::List(_) => "[]".into(),
            Sort::Set(_) => "empty".into(),
            Sort::Map(_, _, value) => format!("constant({})", self.leaf(value)),
        };
        // The other branch only gives it a type.
        format!("(if true then {untyped} else {})", self.variable(sort))
    }

    fn quantifier(&mut self, depth: usize) -> String {
        let (nesting, name) = (usize::from(self.dice.percent(25)), format!("q{}", self.depth_of_binders));
        let sort = self.sort(nesting);
        let declared = self.declared(&sort);
        let (quantifier, connective) = self.dice.pick([("forall", "implies"), ("exists", "and")]);
        let first = self.term(&sort, 1);
        self.visible.extend([(name.clone(), sort.clone()), (name.clone(), sort.clone())]);
        self.depth_of_binders += 1;
        let guard = match self.dice.below(4) {
            0 => format!("{name} = {first} {connective}"),
            1 | 2 if sort == Sort::Int => format!("{first} <= {name} and {name} < {first} + 3 {connective}"),
            1 => format!("{name} != {first} {connective}"),
            _ => String::new(),
        };
        let body = self.term(&Sort::Bool, depth - 1);
        self.depth_of_binders -= 1;
        self.visible.retain(|(own, _)| *own != name);
        format!("({quantifier} {name} in {declared}. {guard} {body})")
    }
}

impl Sort {
    fn normal(self) -> Sort {
        match self {
            Sort::Map(key, is_range, value) => Sort::Map(key.clone(), is_range && *key == Sort::Int, value),
            other => other,
        }
    }
}
