; Claim: floor is well formed.
; Obligation: in `counting`, `natural` always holds.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.1 () Int)
; The invariant holds.
(assert (not (<= n.1 (- 1))))
; The obligation is broken.
(assert (<= n.1 (- 1)))
(check-sat)
