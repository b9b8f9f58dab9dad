# Every form, for any number of orders.
# expect: check shop proved
# expect: check express refuted requirement inputs=2 broken=paid-first
# expect: check holds-for-ever refuted requirement broken=no-dead-end,shipped
machine: shop
types: {Id: opaque}
inputs: Order(Id) | Pay(Id) | Packed | Cancel(Id)
outputs: Ship(Id) | Refund(Id)
attributes: {current: Id}
states: [idle, ordered, packing]
initial: idle
fair: [Packed]
requirements:
  paid-first: {whenever: out Ship(o), earlier: in Pay(o)}
  only-once: {whenever: out Ship(o), never: out Ship(o), until: in Order(o)}
  shipped: {whenever: in Pay(o), eventually: out Ship(o), unless: in Cancel(o)}
  prompt: {whenever: in Cancel(o), eventually: out Refund(o), within: 30}
  can-ship: {possible: [in Order(o), in Pay(o), out Ship(o)]}
  no-dead-end: {whenever: "true", possible: at(idle)}
transitions:
  - {from: idle, on: Order(o), post: current' = o, to: ordered}
  - {from: ordered, on: Pay(o), pre: o = current, to: packing}
  - {from: packing, on: Packed, emit: Ship(current), to: idle}
  - {from: packing, on: Cancel(o), pre: o = current, emit: Refund(o), to: idle}
---
feature: express
refines: shop
steps:
  - add-transitions: {from: ordered, on: Packed, emit: Ship(current), to: idle}
---
feature: holds-for-ever
refines: shop
inputs: Hold
steps:
  - add-states: held
  - add-transitions: {from: packing, on: Hold, to: held}
