# expect: check sign proved rules=5
# expect: conflicts sign+verify compatible
# expect: conflicts sign+verify+forward interaction behaviour inputs=2
feature: sign
about: With signing on, all mail that leaves is signed.
refines: mail-agent
functions:
  Signs: Bool
steps:
  - restrict:
      send: {post: signed = Signs}
      pass-on: {post: signed = Signs}
      reply: {post: signed = Signs}
