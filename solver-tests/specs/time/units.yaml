# Two hours beside 250 milliseconds, where one millisecond decides. units-scaled.yaml is the same with small numbers.
# expect: check meter proved
# expect: check in-two-stages proved
# expect: check one-tick-over refuted requirement inputs=1 broken=expires
# expect: check one-tick-short refuted behaviour inputs=1
# expect: check blink-restarts-it refuted requirement inputs=2 broken=expires
machine: meter
inputs: Coin | Touch
outputs: LampOn | LampOff | Expired
timers: [lamp]
states: [vacant, paid]
initial: vacant
requirements:
  expires: {whenever: in Coin, eventually: out Expired, within: 2h}
  saves-power: {whenever: out LampOn, eventually: out LampOff, within: 250ms}
transitions:
  - {from: vacant, on: Coin, to: paid}
  - {name: expire, from: paid, after: 2h, emit: Expired, to: vacant}
  - {from: [vacant, paid], on: Touch, pre: not running(lamp), emit: LampOn, start: {lamp: 250ms}}
  - {from: [vacant, paid], on: Touch, pre: else}
  - {name: dim, from: [vacant, paid], timeout: lamp, emit: LampOff}
---
machine: in-two-stages
refines: meter
timers: [glow]
states: [vacant, paid, grace]
initial: vacant
transitions:
  - {from: vacant, on: Coin, to: paid}
  - {from: paid, after: 119min, to: grace}
  - {name: expire, from: grace, after: 60s, emit: Expired, to: vacant}
  - {from: [vacant, paid, grace], on: Touch, pre: not running(glow), emit: LampOn, start: {glow: 250ms}}
  - {from: [vacant, paid, grace], on: Touch, pre: else}
  - {from: [vacant, paid, grace], timeout: glow, emit: LampOff}
---
feature: one-tick-over
refines: in-two-stages
steps:
  - remove-transitions: [expire]
  - add-transitions: {from: grace, after: 60001ms, emit: Expired, to: vacant}
---
feature: one-tick-short
refines: meter
steps:
  - remove-transitions: [expire]
  - add-transitions: {from: paid, after: 7199999ms, emit: Expired, to: vacant}
---
feature: blink-restarts-it
revises: meter
steps:
  - remove-transitions: [dim]
  - add-transitions:
      - {from: vacant, timeout: lamp, emit: LampOff}
      - {from: paid, timeout: lamp, emit: LampOff, to: paid}
