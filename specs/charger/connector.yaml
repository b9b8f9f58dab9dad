# The base of the charger features: one connector of a charge point, after OCPP 1.6.
# Messages to and from the central system start with a capital letter.
#
# expect: check connector proved
machine: connector
about: A card starts a transaction, and the same card or unplugging ends it.
promises: lasting
types:
  Card: opaque
  Amps: 0..32
inputs:
  - swipe(Card) | unplug
  # The central system's answer to Authorize.
  - Authorized(Bool)
outputs:
  - refuse | offer(Amps)
  - Authorize(Card) | StartTransaction(Card) | StopTransaction
attributes:
  user: Card
states: [available, authorizing, charging]
initial: available
transitions:
  # Whom to ask about, admit or refuse, and how much current to offer, is left to the features.
  - {name: ask, from: available, on: swipe(c), post: user' = c, emit: Authorize(c), to: authorizing}
  - {name: turn-away, from: available, on: swipe(c), emit: refuse}
  - name: start-at-once
    from: available
    on: swipe(c)
    choose: {amps: Amps}
    post: user' = c
    emit: StartTransaction(c), offer(amps)
    to: charging

  - name: start
    from: authorizing
    on: Authorized(true)
    choose: {amps: Amps}
    emit: StartTransaction(user), offer(amps)
    to: charging
  - {name: deny, from: authorizing, on: Authorized(false), emit: refuse, to: available}

  - {name: stop, from: charging, on: swipe(c), pre: c = user, emit: [offer(0), StopTransaction], to: available}
  - {name: in-use, from: charging, on: swipe(c), pre: c != user, emit: refuse}
  - {name: unplugged, from: charging, on: unplug, emit: [offer(0), StopTransaction], to: available}
