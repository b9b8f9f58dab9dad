# A state machine for hone. Change it into yours, and then:
#
#   hone check FILE    proves that it is well formed and keeps its invariants
#   hone gaps FILE     lists what it leaves unspecified
#   hone run FILE      steps through it
NAME
about: A turnstile that holds up to three fares.

# Its transitions still bind after an input that only a later feature knows.
promises: lasting

# The messages that it reads and writes. They may carry values.
inputs: coin | push
outputs: credit(Int) | turn | refuse

# Its variables, and what holds of them at the start.
attributes:
  fares: 0..3
init: fares = 0

states: [locked, unlocked]
initial: locked

# A transition is taken `on` an input where `pre` holds. In `post`, fares' is the next value.
# An input with no transition is unspecified: a later feature may give it any meaning.
transitions:
  - name: pay
    from: [locked, unlocked]
    on: coin
    pre: fares < 3
    post: fares' = fares + 1
    emit: credit(fares')
    to: unlocked
  - name: pass
    from: unlocked
    on: push
    pre: fares > 1
    post: fares' = fares - 1
    emit: turn
  - name: pass-and-lock
    from: unlocked
    on: push
    pre: else
    post: fares' = 0
    emit: turn
    to: locked

# These are proved for runs of every length.
invariants:
  paid: at(unlocked) iff fares > 0

# A feature adds to a machine, and hone proves that it keeps all that the machine promised.
# To try one, remove the `#` from each line below. `gaps` and `run` then take FILE#NAME.
#---
#FEATURE
#PARENT
#steps:
#  - add-transitions:
#      - {from: locked, on: push, emit: refuse}
#      - {from: unlocked, on: coin, pre: fares = 3, emit: refuse}
