# What the predicates must meet relates their values at several arguments.
#
# expect: conflicts chained+anchored compatible
# expect: conflicts single+second compatible
# expect: conflicts seated+neighbours compatible
machine: base
types: {Desk: opaque}
functions: {Deputy: Desk -> Desk}
open: {staffed: Desk -> Bool}
inputs: Ring(Desk) | Ask(Desk)
outputs: Answer | Pass(Desk) | Shrug
states: on
initial: on
transitions:
  - {from: on, on: Ring(d), pre: staffed(d), emit: Answer}
---
feature: chained
refines: base
assume: {covered: forall d in Desk. not staffed(d) implies staffed(Deputy(d)) or Deputy(d) = d}
steps:
  - add-transitions: {from: on, on: Ring(d), pre: not staffed(d), emit: Pass(Deputy(d))}
---
feature: anchored
refines: base
assume: {somebody: exists d in Desk. staffed(d)}
steps:
  - add-transitions: {from: on, on: Ask(d), pre: not staffed(d) and Deputy(d) != d, emit: Shrug}
---
feature: single
refines: base
assume: {one-at-most: "forall a in Desk. forall b in Desk. staffed(a) and staffed(b) implies a = b"}
steps:
  - add-transitions: {from: on, on: Ask(d), pre: staffed(d), emit: Answer}
---
feature: second
refines: base
steps:
  - add-transitions: {from: on, on: Ring(d), pre: not staffed(d), emit: Shrug}
---
machine: row
open: {taken: 0..29 -> Bool}
inputs: Sit(0..29)
outputs: Yes | No
states: on
initial: on
---
feature: seated
refines: row
steps:
  - add-transitions: {from: on, on: Sit(n), pre: taken(n), emit: Yes}
---
feature: neighbours
refines: row
assume: {apart: forall n in 0..28. taken(n) implies not taken(n + 1)}
steps:
  - add-transitions: {from: on, on: Sit(n), pre: not taken(n), emit: No}
