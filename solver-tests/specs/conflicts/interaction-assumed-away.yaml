# An assumption that only keeps an invariant true is among those that the proof used.
# expect: conflicts stays-low+raises interaction invariant inputs=1
# expect: conflicts stays-low+raises+never-armed compatible uses=unarmed
# engines: both
machine: base
inputs: Tick | Raise
functions: {armed: Bool}
attributes: {level: 0..3}
states: s
initial: s
init: level = 0
transitions: {from: s, on: Tick}
---
feature: stays-low
refines: base
invariants: {low: level = 0}
---
feature: raises
refines: base
steps:
  - add-transitions: {from: s, on: Raise, pre: armed, post: level' = 1}
---
feature: never-armed
refines: base
assume: {unarmed: not armed}
