# The window may run out with the silent timer or after it, and either is a clash.
# engines: both
# expect: conflicts rings+silent conflict behaviour inputs=0
machine: base
outputs: Ring
states: s
initial: s
---
feature: rings
revises: base
steps:
  - add-transitions: [{from: s, after: 1}, {from: s, after: 1..2, emit: Ring}]
---
feature: silent
refines: base
