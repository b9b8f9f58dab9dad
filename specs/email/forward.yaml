# expect: check forward proved rules=6,4,5
# expect: conflicts forward+decrypt compatible
feature: forward
about: With forwarding on, all mail that arrives is passed on to one address.
refines: mail-agent
inputs: forward-to(Address) | stop-forwarding
attributes:
  forwards: Bool
  target: Address
init: not forwards
steps:
  - add-transitions:
      - {name: forwarding-on, from: ready, on: forward-to(a), post: forwards' and target' = a}
      - {name: forwarding-off, from: ready, on: stop-forwarding, post: not forwards'}
  - restrict:
      pass-on: {pre: forwards, post: recipient = target}
      keep: {pre: not forwards}
