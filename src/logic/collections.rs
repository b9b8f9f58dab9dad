//! Folding of lists, sets and maps. A list whose length is known never reaches the solver as one.

use std::sync::Arc;

use super::{and, eq, exists, ite, not, or, sum};
use crate::model::{Kind, Op, Role, Term, Type, Var};

/// The folded form of `op` on simplified operands, if there is one.
pub fn apply(op: Op, args: &[Term], ty: &Type) -> Option<Term> {
    let again = |args: Vec<Term>| super::apply(op, args, ty);
    Some(match (op, args) {
        (Op::Cons, [item, list]) => {
            concat([Term::op(Op::List, vec![item.clone()], ty.clone()), list.clone()], ty)
        }
        (Op::Concat, _) => concat(args.iter().cloned(), ty),
        (Op::Head, [list]) => front(list)?.first()?.clone(),
        (Op::Tail, [list]) => {
            let rest = Term::op(Op::List, front(list)?.get(1..)?.to_vec(), ty.clone());
            concat([rest].into_iter().chain(list.operands(Op::Concat)[1..].iter().cloned()), ty)
        }
        (Op::Len, [list]) if list.is(Op::List) => Term::int(list.args().len()),
        (Op::Len, [list]) if list.is(Op::Concat) => {
            sum(list.args().iter().map(|part| again(vec![part.clone()])))
        }
        (Op::In, [item, whole]) => {
            let is_in = |part: &Term| again(vec![item.clone(), part.clone()]);
            match (whole.kind(), whole.args()) {
                (Kind::Op(Op::List), items) => or(items.iter().map(|other| eq(item, other))),
                (Kind::Op(Op::Concat), parts) => or(parts.iter().map(is_in)),
                (Kind::Op(Op::Empty), _) => Term::bool(false),
                (Kind::Op(Op::Insert), [set, other]) => or([eq(item, other), is_in(set)]),
                (Kind::Op(Op::Remove), [set, other]) => and([not(&eq(item, other)), is_in(set)]),
                _ => return None,
            }
        }
        (Op::Get, [map, key]) => match (map.kind(), map.args()) {
            (Kind::Op(Op::Constant), [value]) => value.clone(),
            (Kind::Op(Op::Put), [inner, at, value]) => {
                ite(&eq(key, at), value, &again(vec![inner.clone(), key.clone()]))
            }
            _ => return None,
        },
        (Op::Put, [map, key, value]) if map.is(Op::Put) && map.args()[1] == *key => {
            again(vec![map.args()[0].clone(), key.clone(), value.clone()])
        }
        _ => return None,
    })
}

/// That the list `whole` starts with the list `front`.
pub fn starts_with(whole: &Term, front: &Term) -> Term {
    let (ty, free) = (whole.ty().widened(), whole.equals(front).free_vars());
    let mut rest = Var::new("rest", Role::Bound, ty.clone());
    while free.contains(&rest) {
        rest.name = format!("{}_", rest.name).into();
    }
    let body = eq(whole, &concat([front.clone(), rest.term()], &ty));
    exists(&[rest], &body)
}

/// `whole` and `front`, if the term is `exists rest. whole = front ++ rest`.
pub fn as_prefix_test(term: &Term) -> Option<(&Term, Term)> {
    let (Kind::Exists(vars), [body]) = (term.kind(), term.args()) else { return None };
    let ([rest], Kind::Op(Op::Eq), [a, b]) = (&vars[..], body.kind(), body.args()) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(whole, parts)| {
        let (last, front) = parts.operands(Op::Concat).split_last()?;
        let is_apart = front.iter().chain([whole]).all(|part| !part.free_vars().contains(rest));
        (parts.is(Op::Concat) && *last == rest.term() && is_apart)
            .then(|| (whole, concat(front.iter().cloned(), parts.ty())))
    })
}

/// The items that `list` is known to start with.
fn front(list: &Term) -> Option<&[Term]> {
    list.operands(Op::Concat).first().filter(|first| first.is(Op::List)).map(Term::args)
}

fn concat(parts: impl IntoIterator<Item = Term>, ty: &Type) -> Term {
    let mut flat: Vec<Term> = Vec::new();
    for part in parts.into_iter().flat_map(|part| part.operands(Op::Concat).to_vec()) {
        match flat.last_mut() {
            _ if part.is(Op::List) && part.args().is_empty() => {}
            Some(last) if last.is(Op::List) && part.is(Op::List) => {
                *last = Term::op(Op::List, [last.args(), part.args()].concat(), ty.clone());
            }
            _ => flat.push(part),
        }
    }
    match flat.len() {
        0 => Term::op(Op::List, flat, ty.clone()),
        1 => flat.remove(0),
        _ => Term::op(Op::Concat, flat, ty.clone()),
    }
}

impl Term {
    /// The list of exactly these items.
    pub fn list(items: Vec<Term>, item: &Type) -> Term {
        Term::op(Op::List, items, Type::List(Arc::new(item.widened())))
    }

    /// The length of this list.
    pub fn length(&self) -> Term {
        super::apply(Op::Len, vec![self.clone()], &Type::Int)
    }
}
