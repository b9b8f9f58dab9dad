; Claim: setset is proved.
; Obligation: in `s`, `pos` always holds.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.1 () Int)
(declare-fun x.1 () (Array (Array Int Bool) Bool))
; The invariant holds.
(assert (and (not (select x.1 ((as const (Array Int Bool)) false)))
     (not (<= n.1 (- 1)))))
; The obligation is broken.
(assert (<= n.1 (- 1)))
(check-sat)
