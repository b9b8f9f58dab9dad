# Refining a machine that has a fault says little, and the result warns of that.
#
# engines: both
# expect: refines plain+faulty proved warning=faulty-parent
# expect: check heir proved warning=faulty-parent
machine: faulty
inputs: go
outputs: done
attributes: {n: 0..1}
init: n = 0
invariants: {untouched: n = 0}
states: s
initial: s
transitions:
  - {from: s, on: go, post: n' = 1, emit: done}
---
machine: plain
inputs: go
outputs: done
states: s
initial: s
transitions:
  - {from: s, on: go, emit: done}
---
machine: heir
refines: faulty
states: s
initial: s
transitions:
  - {from: s, on: go, emit: done}
