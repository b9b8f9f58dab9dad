# The features clash in some states, and the system can keep away from those.
#
# expect: conflicts f0+f1 compatible
machine: base
inputs: a | b | c
outputs: u | v
states: [s0, s1, s2, w0]
transient: [w0]
initial: s0
transitions:
- {from: s0, on: a, to: s2, name: t0, emit: u}
- {from: s2, on: a, to: w0, name: t4}
- {from: s2, on: a, to: s1, name: t6, emit: u}
- {from: s1, on: a, to: s0, name: t8, emit: u}
- {from: s1, on: a, to: s2, name: t9, emit: u}
- {from: s1, on: c, to: s0, name: t12, emit: u}
open: {p: Bool}
---
feature: f0
refines: base
steps:
- add-transitions:
  - {from: s2, on: c, to: s1, name: t13, emit: u}
---
feature: f1
refines: base
steps:
- add-transitions:
  - {from: s0, on: c, to: w0, name: t16, emit: 'u, v'}
