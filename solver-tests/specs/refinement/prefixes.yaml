# One list is the front of another.
#
# expect: check stack proved
# expect: check littered proved
# expect: check starts proved
# expect: check overshoots refuted invariant inputs=0
# expect: check bounded refuted invariant inputs=0
machine: stack
inputs: Push(Int) | Pop
outputs: Value(Int)
attributes: {l: List(Int)}
states: on
initial: on
init: l = []
transitions:
  - {from: on, on: Push(a), post: "l' = cons(a, l)"}
  - {from: on, on: Pop, pre: len(l) > 0, post: l' = tail(l), emit: Value(head(l))}
---
machine: littered
about: Its store starts with anything in it, which is never read.
refines: stack
attributes: {store: List(Int), size: Int}
states: on
initial: on
init: size = 0
transitions:
  - {from: on, on: Push(a), post: "store' = cons(a, store) and size' = size + 1"}
  - {from: on, on: Pop, pre: size > 0, post: store' = tail(store) and size' = size - 1, emit: Value(head(store))}
---
machine: starts
attributes: {a: List(Int), b: List(Int)}
states: on
initial: on
init: a = [] or a = b or b = a ++ [1, 2]
invariants:
  front: exists rest in List(Int). b = a ++ rest
---
machine: overshoots
attributes: {a: List(Int), b: List(Int)}
states: on
initial: on
init: a = b ++ [1]
invariants:
  front: exists rest in List(Int). b = a ++ rest
---
machine: bounded
about: The rest is there, but is not of its type.
attributes: {a: List(Int), b: List(Int)}
states: on
initial: on
init: a = [0] and b = [0, 7]
invariants:
  front: exists rest in List(0..3). b = a ++ rest
