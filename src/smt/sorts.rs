//! Z3's sorts and symbols for our types and names.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Dynamic};
use z3::{FuncDecl, Sort};

use super::{Built, Trouble};
use crate::model::{Constructor, DataType, Type, joined};

/// The operations of one constructor.
pub struct Variant {
    pub build: FuncDecl,
    pub test: FuncDecl,
    pub fields: Vec<FuncDecl>,
}

/// What is declared so far.
#[derive(Default)]
pub struct Sorts {
    /// Whether a set or a map that is a key goes into a datatype, since cvc5 takes no array as an index.
    pub wraps_keys: bool,
    sorts: FxHashMap<Type, Sort>,
    texts: FxHashMap<Type, String>,
    variants: FxHashMap<Type, Rc<[Variant]>>,
    slices: FxHashMap<Type, Rc<FuncDecl>>,
    uses: FxHashMap<String, usize>,
    /// The bindings offer no `seq.extract`, so it is read from SMT-LIB text. That text can only
    /// name sorts that the same reader declared.
    reader: Option<z3::Solver>,
}

impl Sorts {
    /// A symbol that resembles `name` and is new. Its suffix keeps it from meaning anything to a solver.
    pub fn symbol(&mut self, name: &str) -> String {
        let plain: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let plain =
            if plain.starts_with(|c: char| c.is_ascii_alphabetic()) { plain } else { format!("x{plain}") };
        let count = self.uses.entry(plain.clone()).or_default();
        *count += 1;
        format!("{plain}.{count}")
    }

    /// The sort that holds the values of `ty`, and those beyond its bounds.
    pub fn sort(&mut self, ty: &Type) -> Built<Sort> {
        if let Some(known) = self.sorts.get(ty) {
            return Ok(known.clone());
        }
        let sort = match ty {
            Type::Bool => Sort::bool(),
            Type::Int | Type::Range(_) => Sort::int(),
            Type::List(item) => Sort::seq(&self.sort(item)?),
            Type::Set(item) => Sort::array(&self.sort(&self.index_type(item))?, &Sort::bool()),
            Type::Map(key, value) => Sort::array(&self.sort(&self.index_type(key))?, &self.sort(value)?),
            Type::Opaque(_) | Type::Data(_) => self.read(ty, "{}")?.get_sort(),
        };
        self.sorts.insert(ty.clone(), sort.clone());
        Ok(sort)
    }

    fn index_type(&self, key: &Type) -> Type {
        if !self.wraps_keys || !matches!(key, Type::Set(_) | Type::Map(..)) {
            return key.clone();
        }
        let constructors = vec![Constructor { name: "key".into(), fields: vec![key.widened()] }];
        Type::Data(Arc::new(DataType { name: "Key".into(), constructors }))
    }

    /// The index at which an array holds a key of type `ty`.
    pub fn index(&mut self, key: &Dynamic, ty: &Type) -> Built<Dynamic> {
        let wrapper = self.index_type(ty);
        Ok(if wrapper == *ty { key.clone() } else { self.variants(&wrapper)?[0].build.apply(&[key]) })
    }

    /// The constructors of a datatype.
    pub fn variants(&mut self, ty: &Type) -> Built<Rc<[Variant]>> {
        self.text(ty)?;
        self.variants.get(ty).cloned().ok_or(Trouble)
    }

    /// `seq.extract` for lists of type `ty`.
    pub fn slice(&mut self, ty: &Type) -> Built<Rc<FuncDecl>> {
        if !self.slices.contains_key(ty) {
            let slice = self.read_operation(ty, "(seq.extract {} 1 2)")?;
            self.slices.insert(ty.clone(), Rc::new(slice));
        }
        self.slices.get(ty).cloned().ok_or(Trouble)
    }

    fn text(&mut self, ty: &Type) -> Built<String> {
        if let Some(known) = self.texts.get(ty) {
            return Ok(known.clone());
        }
        let text = match ty {
            Type::Bool => "Bool".to_owned(),
            Type::Int | Type::Range(_) => "Int".to_owned(),
            Type::List(item) => format!("(Seq {})", self.text(item)?),
            Type::Set(item) => format!("(Array {} Bool)", self.text(&self.index_type(item))?),
            Type::Map(key, value) => {
                format!("(Array {} {})", self.text(&self.index_type(key))?, self.text(value)?)
            }
            Type::Opaque(name) => {
                let symbol = self.symbol(name);
                self.reader().from_string(format!("(declare-sort {symbol} 0)"));
                symbol
            }
            Type::Data(data) => return self.declare(ty, data),
        };
        self.texts.insert(ty.clone(), text.clone());
        Ok(text)
    }

    fn declare(&mut self, ty: &Type, data: &DataType) -> Built<String> {
        let symbol = self.symbol(&data.name);
        let names: Vec<String> = data.constructors.iter().map(|c| self.symbol(&c.name)).collect();
        let mut alternatives = Vec::new();
        for (name, constructor) in names.iter().zip(&data.constructors) {
            let fields = constructor.fields.iter().enumerate();
            let fields = fields.map(|(at, field)| Ok(format!("({name}.f{at} {})", self.text(field)?)));
            alternatives.push(format!("({name} {})", joined(fields.collect::<Built<Vec<_>>>()?, " ")));
        }
        self.reader().from_string(format!("(declare-datatype {symbol} ({}))", joined(alternatives, " ")));
        self.texts.insert(ty.clone(), symbol.clone());
        let mut variants = Vec::new();
        for (name, constructor) in names.iter().zip(&data.constructors) {
            let fields: Vec<_> =
                (0..constructor.fields.len()).map(|at| format!("({name}.f{at} {{}})")).collect();
            let build =
                if fields.is_empty() { name.clone() } else { format!("({name} {})", joined(&fields, " ")) };
            variants.push(Variant {
                build: self.read_operation(ty, &build)?,
                test: self.read_operation(ty, &format!("((_ is {name}) {{}})"))?,
                fields: fields.iter().map(|field| self.read_operation(ty, field)).collect::<Built<_>>()?,
            });
        }
        self.variants.insert(ty.clone(), variants.into());
        Ok(symbol)
    }

    fn read_operation(&mut self, ty: &Type, template: &str) -> Built<FuncDecl> {
        self.read(ty, template)?.safe_decl().map_err(|_| Trouble)
    }

    /// Reads `template`, in which `{}` stands for a value of type `ty`.
    fn read(&mut self, ty: &Type, template: &str) -> Built<Dynamic> {
        let (sort, sample) = (self.text(ty)?, self.symbol("sample"));
        let term = template.replace("{}", &sample);
        let reader = self.reader();
        let before = reader.get_assertions().len();
        reader.from_string(format!("(declare-const {sample} {sort}) (assert (= {term} {term}))"));
        reader.get_assertions().get(before).and_then(|equation| equation.nth_child(0)).ok_or(Trouble)
    }

    fn reader(&mut self) -> &z3::Solver {
        // A solver that is made from a tactic costs nothing to start, and leaves assertions as they are.
        self.reader.get_or_insert_with(|| z3::Tactic::create_skip().solver())
    }
}
