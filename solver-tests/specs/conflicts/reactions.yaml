# A reaction is all the outputs up to the next rest, however many steps make it.
# expect: conflicts at-once+in-a-loop compatible
# expect: conflicts at-once+one-more conflict behaviour inputs=1
# expect: conflicts in-a-loop+one-more conflict behaviour inputs=1
# expect: conflicts at-once+own-input compatible
# engines: both
machine: chime
inputs: Strike(0..2)
outputs: Dong
states: idle
initial: idle
---
feature: at-once
refines: chime
steps:
  - add-transitions:
      - {from: idle, on: Strike(0)}
      - {from: idle, on: Strike(1), emit: Dong}
      - {from: idle, on: Strike(2), emit: [Dong, Dong]}
---
feature: in-a-loop
refines: chime
attributes: {left: 0..2}
steps:
  - add-states: striking
  - add-transitions:
      - {from: idle, on: Strike(n), post: left' = n, to: striking}
      - {from: striking, pre: left > 0, post: left' = left - 1, emit: Dong}
      - {from: striking, pre: else, to: idle}
---
feature: one-more
refines: chime
steps:
  - add-transitions: {from: idle, on: Strike(2), emit: [Dong, Dong, Dong]}
---
feature: own-input
refines: chime
inputs: Test
steps:
  - add-transitions: {from: idle, on: Test, emit: Dong}
