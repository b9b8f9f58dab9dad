# The one lift feature with inputs of its own. The others follow it after `key-on`, since its promises last.
#
# expect: check fire-service proved rules=6,4,5
# expect: conflicts fire-service+empty interaction behaviour inputs=2
# expect: conflicts fire-service+executive-floor interaction behaviour inputs=4
# expect: conflicts fire-service+parking interaction behaviour inputs=4
# expect: conflicts fire-service+overloaded interaction behaviour inputs=4
# expect: conflicts fire-service+two-thirds-full compatible
feature: fire-service
about: While the firefighters' key is turned, the car's buttons work and go first, whatever the load. An idle lift waits where it is.
refines: lift
promises: lasting
inputs: key-on | key-off
attributes:
  keyed: Bool
init: not keyed
steps:
  - add-transitions:
      - {name: take-over, from: running, on: key-on, post: keyed'}
      - {name: hand-back, from: running, on: key-off, post: not keyed'}
  - restrict:
      ignore: {pre: not keyed}
      cancel: {pre: not keyed}
      serve: {post: keyed and car != empty implies floor' in car}
      stay: {pre: keyed implies car = empty}
      wander: {pre: not keyed}
