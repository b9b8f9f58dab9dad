# expect: check decrypt proved rules=5
# expect: conflicts decrypt+encrypt+forward interaction behaviour inputs=2
# expect: conflicts decrypt+encrypt+auto-respond interaction behaviour inputs=2
feature: decrypt
about: Encrypted mail is opened with the user's private key. What was opened never leaves in the clear.
refines: mail-agent
functions:
  HasPrivateKey: Bool
define:
  Opened: came-encrypted and HasPrivateKey
steps:
  - restrict:
      deliver: {post: readable = (Opened or not came-encrypted)}
      pass-on: {post: Opened implies encrypted}
      reply: {post: Opened implies encrypted}
