# expect: check smart-charging proved rules=6,4,5
# expect: conflicts smart-charging+ground-fault compatible
feature: smart-charging
about: The central system sets the current, for this transaction and for those to come.
refines: connector
inputs: SetChargingProfile(Amps) | ClearChargingProfile
attributes:
  limit: Amps
init: limit = 32
steps:
  - add-transitions:
      - {name: throttle, from: charging, on: SetChargingProfile(a), post: limit' = a, emit: offer(a)}
      - {name: unthrottle, from: charging, on: ClearChargingProfile, post: limit' = 32, emit: offer(32)}
      - {name: set-limit, from: _, on: SetChargingProfile(a), post: limit' = a}
      - {name: clear-limit, from: _, on: ClearChargingProfile, post: limit' = 32}
  - restrict:
      start: {post: amps = limit}
      start-at-once: {post: amps = limit}
