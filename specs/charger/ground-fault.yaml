# expect: check ground-fault proved rules=1,4
# expect: conflicts ground-fault+local-list+remote-stop+smart-charging compatible
feature: ground-fault
about: A ground fault cuts the current in every state. No card works until a reset.
refines: connector
inputs: leak | Reset
outputs: Faulted | Available
requirements:
  contactor-stays-open: {whenever: in leak, never: out offer(amps) if amps > 0, until: in Reset}
steps:
  - add-states: faulted
  - add-transitions:
      - {name: trip, from: _, on: leak, emit: [offer(0), Faulted], to: faulted}
      - {name: trip-and-stop, from: charging, on: leak, emit: [offer(0), StopTransaction, Faulted], to: faulted}
      - {name: out-of-order, from: faulted, on: swipe(c), emit: refuse}
      - {name: recover, from: faulted, on: Reset, emit: Available, to: available}
