# expect: check filter proved rules=5
# expect: conflicts filter+forward interaction behaviour inputs=2
# expect: conflicts filter+auto-respond interaction behaviour inputs=2
feature: filter
about: Mail from a barred sender is dropped without a trace. All other mail is delivered.
refines: mail-agent
functions:
  Barred: Address -> Bool
steps:
  - restrict:
      deliver: {pre: not Barred(sender)}
      discard: {pre: Barred(sender)}
      pass-on: {pre: not Barred(sender)}
      reply: {pre: not Barred(sender)}
