# "Every call is served", for the lift. The base may pass a floor over for ever, so it takes a feature that serves in turn.
#
# expect: check in-turn proved
# expect: check executive-first refuted requirement broken=every-call-is-served
# expect: check stops-when-overloaded refuted requirement broken=every-call-is-served
# expect: check in-turn-and-parking proved
feature: in-turn
about: The lift goes round the floors that are asked for, and never stays while there are any.
refines: ../lift/lift.yaml
define:
  Asked(f): f in landing or f in car
  Next: (floor + 1) mod 3
  Last: (floor + 2) mod 3
fair: [tick]
requirements:
  every-call-is-served: {whenever: in call(f), eventually: out go(f)}
steps:
  - restrict:
      serve: {post: "floor' = (if Asked(Next) then Next else if Asked(Last) then Last else floor)"}
      stay: {pre: Idle}
---
feature: executive-first
about: A call from the top floor is served at once. An executive who keeps calling has the lift alone.
revises: in-turn
steps:
  - restrict: {serve: {pre: not 2 in landing}}
  - add-transitions:
      from: running
      on: tick
      pre: 2 in landing
      post: floor' = 2 and landing' = remove(landing, 2) and car' = remove(car, 2)
      emit: go(2)
---
feature: stops-when-overloaded
about: An overloaded lift does not move, and nobody need step out.
revises: in-turn
steps:
  - restrict: {serve: {pre: load != Over}}
  - add-transitions: {from: running, on: tick, pre: load = Over and not Idle}
---
feature: in-turn-and-parking
refines: [in-turn, ../lift/parking.yaml]
