//! A Pratt parser for expressions.

use num_bigint::BigInt;

use super::lexer::{self, Token, is_number};
use super::{Parse, Parser};
use crate::syntax::ast::{Binder, Expr, Form, Operator, Word};
use crate::syntax::limits::{MAX_DIGITS, MAX_NESTING};

pub(super) const RESERVED: [&str; 16] = [
    "forall", "exists", "in", "if", "then", "else", "iff", "implies", "or", "and", "not", "is", "div", "mod",
    "true", "false",
];
/// What may follow a hyphen that subtracts, though it is not declared.
const INTEGER_BUILT_INS: [&str; 5] = ["len", "head", "min", "max", "abs"];

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Iff,
    Implies,
    Or,
    And,
    Compare,
    Sum,
    Product,
    Prefix,
}

/// An infix operator, its level, and the level of its right operand.
fn infix(spelling: &str) -> Option<(Operator, Level, Level)> {
    let compare = |operator| (operator, Level::Compare, Level::Sum);
    let sum = |operator| (operator, Level::Sum, Level::Product);
    let product = |operator| (operator, Level::Product, Level::Prefix);
    Some(match spelling {
        "iff" => (Operator::Iff, Level::Iff, Level::Implies),
        "implies" => (Operator::Implies, Level::Implies, Level::Implies),
        "or" => (Operator::Or, Level::Or, Level::And),
        "and" => (Operator::And, Level::And, Level::Compare),
        "=" => compare(Operator::Eq),
        "!=" => compare(Operator::Ne),
        "<" => compare(Operator::Lt),
        "<=" => compare(Operator::Le),
        ">" => compare(Operator::Gt),
        ">=" => compare(Operator::Ge),
        "in" => compare(Operator::In),
        "+" => sum(Operator::Add),
        "-" => sum(Operator::Sub),
        "++" => sum(Operator::Concat),
        "*" => product(Operator::Mul),
        "div" => product(Operator::Div),
        "mod" => product(Operator::Mod),
        _ => return None,
    })
}

impl Parser<'_> {
    /// An expression that reaches as far right as it can.
    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.operand(Level::Iff)
    }

    fn operand(&mut self, level: Level) -> Parse<Expr> {
        self.nested(|parser| {
            let start = parser.next.at.start;
            let first = parser.prefixed()?;
            parser.infixed(first, start, level)
        })
    }

    /// Applies the operators that follow `left` and bind at least as tightly as `least`.
    fn infixed(&mut self, mut left: Expr, start: usize, least: Level) -> Parse<Expr> {
        loop {
            if least <= Level::Compare && self.eat("is") {
                let constructor = self.word("a constructor")?;
                left = self.node(Form::Is(constructor), vec![left], start)?;
                self.refuse_chain()?;
                continue;
            }
            let next = self.next.spelling().and_then(infix).filter(|(_, level, _)| *level >= least);
            let Some((operator, level, right)) = next else { return Ok(left) };
            let mut operands = vec![left];
            loop {
                self.advance();
                operands.push(self.operand(right)?);
                let repeats = self.next.spelling().and_then(infix).is_some_and(|next| next.0 == operator);
                if !(repeats && matches!(operator, Operator::And | Operator::Or | Operator::Add)) {
                    break;
                }
            }
            left = self.node(Form::Operator(operator), operands, start)?;
            if level == Level::Compare {
                self.refuse_chain()?;
            }
        }
    }

    fn refuse_chain(&self) -> Parse<()> {
        if self.sees("is")
            || self.next.spelling().and_then(infix).is_some_and(|next| next.1 == Level::Compare)
        {
            let error = self.text.error_in(&self.next.at, "comparisons do not chain");
            return Err(error.with_help("join them with `and`, as in `a < b and b < c`"));
        }
        Ok(())
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        let start = self.next.at.start;
        let (form, operands) = match self.next.spelling() {
            Some("forall") => self.quantified(Form::Forall),
            Some("exists") => self.quantified(Form::Exists),
            Some("if") => self.conditional(),
            Some("not") => self.unary(Operator::Not, Level::Compare),
            Some("-") => self.unary(Operator::Neg, Level::Prefix),
            _ => return self.indexed(),
        }?;
        self.node(form, operands, start)
    }

    fn unary(&mut self, operator: Operator, level: Level) -> Parse<(Form, Vec<Expr>)> {
        self.advance();
        let operand = self.operand(level)?;
        Ok(match (operator, &operand.form) {
            (Operator::Neg, Form::Int(value)) => (Form::Int(-value), Vec::new()),
            _ => (Form::Operator(operator), vec![operand]),
        })
    }

    fn conditional(&mut self) -> Parse<(Form, Vec<Expr>)> {
        let mut operands = Vec::new();
        for keyword in ["if", "then", "else"] {
            self.expect(keyword)?;
            operands.push(self.expression()?);
        }
        Ok((Form::Operator(Operator::If), operands))
    }

    fn quantified(&mut self, form: fn(Vec<Binder>) -> Form) -> Parse<(Form, Vec<Expr>)> {
        self.advance();
        let binders = self.binders()?;
        let outer = self.bound.len();
        self.bound.extend(binders.iter().map(|binder| binder.name.text.clone()));
        let body = self.expression()?;
        self.bound.truncate(outer);
        Ok((form(binders), vec![body]))
    }

    /// `x, y in T, z in U.`
    fn binders(&mut self) -> Parse<Vec<Binder>> {
        let groups = self.separated(",", |parser| {
            let names = parser.separated(",", Self::new_name)?;
            parser.expect("in")?;
            let ty = parser.type_expression()?;
            Ok(names.into_iter().map(move |name| Binder { name, ty: ty.clone() }))
        })?;
        self.expect(".")?;
        Ok(groups.into_iter().flatten().collect())
    }

    /// A name that an expression can use.
    pub(super) fn new_name(&mut self) -> Parse<Word> {
        match self.next.token {
            Token::Word(word) if RESERVED.contains(&word) || is_number(word) => Err(self
                .unexpected("a name")
                .with_help(format!("as a name, write it between backticks: `{word}`"))),
            _ => self.word("a name"),
        }
    }

    fn indexed(&mut self) -> Parse<Expr> {
        let start = self.next.at.start;
        let mut target = self.primary()?;
        while self.eat("[") {
            let mut operands = vec![target, self.expression()?];
            let operator = if self.eat(":=") { Operator::Put } else { Operator::Get };
            if operator == Operator::Put {
                operands.push(self.expression()?);
            }
            self.expect("]")?;
            target = self.node(Form::Operator(operator), operands, start)?;
        }
        Ok(target)
    }

    fn primary(&mut self) -> Parse<Expr> {
        let start = self.next.at.start;
        if self.eat("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let form = if self.eat("[") { Form::Operator(Operator::List) } else { self.atom()? };
        let named = match &form {
            Form::Abstract(inner) => inner,
            other => other,
        };
        let operands = match named {
            Form::Operator(_) => self.list_until("]", Self::expression)?,
            Form::Name(_) if self.eat("(") => self.list_until(")", Self::expression)?,
            _ => Vec::new(),
        };
        self.node(form, operands, start)
    }

    fn atom(&mut self) -> Parse<Form> {
        self.cut_at_subtraction(false);
        let form = match self.next.token {
            Token::Word("true") => Form::Bool(true),
            Token::Word("false") => Form::Bool(false),
            Token::Word("_") => Form::Wildcard,
            Token::Word(word) if is_number(word) => return Ok(Form::Int(self.number()?)),
            Token::Word("abstract") if self.follows(".") => {
                self.advance();
                self.advance();
                self.cut_at_subtraction(true);
                return Ok(Form::Abstract(Box::new(self.named(true)?)));
            }
            Token::Word(word) if !RESERVED.contains(&word) => return self.named(false),
            Token::Quoted(_) => return self.named(false),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(form)
    }

    fn named(&mut self, is_abstract: bool) -> Parse<Form> {
        let name = self.word("a name")?;
        if name.text == "at" && !self.knows("at", is_abstract) && self.eat("(") {
            let state = self.word("a state")?;
            return self.expect(")").map(|()| Form::At(state));
        }
        Ok(if self.eat("'") { Form::Next(name) } else { Form::Name(name) })
    }

    /// Digits.
    pub(super) fn number(&mut self) -> Parse<BigInt> {
        let digits = self.next.spelling().filter(|word| is_number(word));
        if digits.is_some_and(|digits| digits.len() > MAX_DIGITS) {
            let message = format!("this number is longer than the limit of {MAX_DIGITS} digits");
            return Err(self.text.error_in(&self.next.at, message));
        }
        let value =
            digits.and_then(|digits| digits.parse().ok()).ok_or_else(|| self.unexpected("a number"))?;
        self.advance();
        Ok(value)
    }

    fn follows(&self, wanted: &str) -> bool {
        lexer::lex(&self.text.value, self.next.at.end).spelling() == Some(wanted)
    }

    fn knows(&self, name: &str, is_abstract: bool) -> bool {
        if is_abstract {
            return self.vocabulary.abstract_declares(name);
        }
        self.bound.iter().any(|bound| bound == name) || self.vocabulary.declares(name)
    }

    /// If the next word is `a-b`, which is not declared though its pieces are, makes it `a`.
    fn cut_at_subtraction(&mut self, is_abstract: bool) {
        let Token::Word(word) = self.next.token else { return };
        if !word.contains('-') || self.knows(word, is_abstract) {
            return;
        }
        let hyphens: Vec<usize> = word.match_indices('-').map(|(index, _)| index).collect();
        // Such a chain is past the limit on nesting anyway, and the search below is quadratic.
        if hyphens.len() > MAX_NESTING {
            return;
        }
        let is_operand = |piece: &str| {
            self.knows(piece, false) || INTEGER_BUILT_INS.contains(&piece) || piece == "abstract"
        };
        // The hyphens, from the right, after which the word is a chain of operands.
        let mut cuts = vec![word.len()];
        for &hyphen in hyphens.iter().rev() {
            if cuts.iter().any(|&end| is_operand(&word[hyphen + 1..end])) {
                cuts.push(hyphen);
            }
        }
        let declared = cuts[1..].iter().copied().find(|&cut| self.knows(&word[..cut], is_abstract));
        let number = hyphens.first().copied().filter(|&cut| is_number(&word[..cut]));
        if let Some(cut) = declared.or(number) {
            self.next.token = Token::Word(&word[..cut]);
            self.next.at.end = self.next.at.start + cut;
        }
    }

    fn node(&self, form: Form, operands: Vec<Expr>, start: usize) -> Parse<Expr> {
        let depth = operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0);
        if depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        Ok(Expr { form, operands, at: start..self.end, depth })
    }
}
