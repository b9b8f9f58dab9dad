# The base of the e-mail features: one user's mail agent, with every policy still a choice.
# Each feature only narrows those choices, so it states what it promises and nothing more.
#
# expect: check mail-agent proved
machine: mail-agent
about: It sends what the user writes. What arrives may be delivered, passed on and answered.
promises: lasting
types:
  Address: opaque
functions:
  # The user holds this address's public key.
  HasKey: Address -> Bool
inputs:
  - write(Address)
  # The sender, whether the message is encrypted, and whether it is signed.
  - arrive(Address, Bool, Bool)
outputs:
  # Mail that leaves: to whom, whether it is encrypted, and whether the user signed it.
  # A reply quotes the message that it answers.
  - send(Address, Bool, Bool) | pass-on(Address, Bool, Bool) | reply(Address, Bool, Bool)
  # Mail for the user: from whom, whether it is readable, and whether it is marked as genuine.
  - deliver(Address, Bool, Bool)
attributes:
  sender: Address
  came-encrypted: Bool
  came-signed: Bool
states: [ready, filing, relaying, answering]
transient: [filing, relaying, answering]
initial: ready
transitions:
  - name: send
    from: ready
    on: write(addressee)
    choose: {recipient: Address, encrypted: Bool, signed: Bool}
    emit: send(recipient, encrypted, signed)
  - name: receive
    from: ready
    on: arrive(a, e, s)
    post: sender' = a and came-encrypted' = e and came-signed' = s
    to: filing

  - name: deliver
    from: filing
    choose: {readable: Bool, genuine: Bool}
    post: genuine implies readable
    emit: deliver(sender, readable, genuine)
    to: relaying
  - {name: discard, from: filing, to: relaying}

  - name: pass-on
    from: relaying
    choose: {recipient: Address, encrypted: Bool, signed: Bool}
    emit: pass-on(recipient, encrypted, signed)
    to: answering
  - {name: keep, from: relaying, to: answering}

  - name: reply
    from: answering
    choose: {encrypted: Bool, signed: Bool}
    emit: reply(sender, encrypted, signed)
    to: ready
  - {name: no-reply, from: answering, to: ready}
