; Claim: floor + reset are compatible.
; Obligation: a step from `counting` to `counting` keeps the invariant.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.2 () Int)
; The invariant holds before.
(assert (not (<= n.2 (- 1))))
; The step is taken.
(assert (not (<= n.2 0)))
; The invariant fails after it.
(assert (<= n.2 0))
(check-sat)
