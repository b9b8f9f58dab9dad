# Orders that are under way together, and a counter that never stops while one waits.
# expect: check depot proved
# expect: check counts-on refuted requirement broken=shipped
# expect: check one-item-of-fairness refuted requirement broken=shipped
machine: base
types: {Id: opaque}
inputs: Pay(Id) | Packed(Id)
outputs: Ship(Id)
attributes: {paid: Set(Id)}
states: working
initial: working
init: paid = empty
transitions:
  - {from: working, on: Pay(o), post: "paid' = add(paid, o)"}
  - {from: working, on: Packed(o), pre: o in paid, post: "paid' = remove(paid, o)", emit: Ship(o)}
---
feature: depot
refines: base
fair: [Packed(o)]
requirements:
  paid-for: {whenever: out Ship(o), earlier: in Pay(o), since: out Ship(o)}
  shipped: {whenever: in Pay(o), eventually: out Ship(o)}
  can-ship: {whenever: in Pay(o), possible: out Ship(o)}
---
feature: one-item-of-fairness
refines: base
fair: [Packed(_)]
requirements:
  shipped: {whenever: in Pay(o), eventually: out Ship(o)}
---
machine: counts-on
inputs: Pay | Poll
outputs: Ship
attributes: {polls: Int}
states: [idle, waiting]
initial: idle
init: polls = 0
fair: [Poll]
requirements:
  shipped: {whenever: in Pay, eventually: out Ship}
transitions:
  - {from: idle, on: Pay, to: waiting}
  - {from: waiting, on: Poll, pre: polls >= 0, post: polls' = polls + 1}
  - {from: waiting, on: Poll, pre: else, emit: Ship, to: idle}
