; Claim: floor is well formed.
; Obligation: a step from `counting` to `counting` keeps the invariant.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.1 () Int)
; The invariant holds before.
(assert (not (<= n.1 (- 1))))
; The invariant fails after it.
(assert (<= n.1 (- 2)))
(check-sat)
