# expect: check auto-respond proved rules=6,4,5
feature: auto-respond
about: While the user is away, each sender gets one reply.
refines: mail-agent
inputs: go-away | come-back
attributes:
  away: Bool
  answered: Set(Address)
init: not away and answered = empty
define:
  Is-Due: away and not sender in answered
steps:
  - add-transitions:
      - {name: leave, from: ready, on: go-away, post: away' and answered' = empty}
      - {name: return, from: ready, on: come-back, post: not away'}
  - restrict:
      reply: {pre: Is-Due, post: "answered' = add(answered, sender)"}
      no-reply: {pre: not Is-Due}
