# The switch with a real no-answer timer, in place of the messages `start-timer` and `no-answer`.
#
# expect: check rings-out proved warning=revised
# expect: check rings-again refuted requirement inputs=2 broken=nobody-rings-for-long
feature: rings-out
about: A phone that has rung for half a minute stops, and the caller hears the busy tone.
revises: ../call-features/switch.yaml
requirements:
  nobody-rings-for-long: {whenever: out ring(_), eventually: out busy-tone, unless: in hang-up, within: 30s}
steps:
  - add-transitions: {name: give-up, from: alerting, after: 30s, emit: busy-tone, to: ended}
---
feature: rings-again
about: The caller may ring again, which starts the timer anew.
refines: rings-out
inputs: flash
steps:
  - add-transitions: {from: alerting, on: flash, emit: ring(ph), to: alerting}
