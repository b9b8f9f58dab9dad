//! The same machines over `Int`.

use super::{Case, Expr, Step, Transition, Var, all, apply, int};

fn bounded(value: Expr) -> Expr {
    all([apply("<=", [int(0), value.clone()]), apply("<=", [value, int(2)])])
}

impl Case {
    /// The case with `count` and `pick` declared as `Int`, and their old bounds stated in `init` and `post`.
    /// With `is_feasible`, an assignment needs none, as the guards already keep it within them.
    pub fn widened(&self, is_feasible: bool) -> Case {
        let mut case = self.clone();
        for machine in &mut case.machines {
            machine.widened = vec![Var::Count, Var::Choice];
            if machine.attributes.contains(&Var::Count) {
                machine.init.insert(0, bounded(Expr::Now(Var::Count)));
            }
            machine.transitions.iter_mut().for_each(|transition| transition.state_bounds(is_feasible));
        }
        for step in case.features.iter_mut().flat_map(|feature| &mut feature.steps) {
            match step {
                Step::Add(new) => new.iter_mut().for_each(|transition| transition.state_bounds(is_feasible)),
                Step::Split(split) => split.between.iter_mut().for_each(|own| own.state_bounds(is_feasible)),
                Step::Restrict { post, .. } if post.has(&|part| *part == Expr::Next(Var::Count)) => {
                    *post = all([bounded(Expr::Next(Var::Count)), post.clone()]);
                }
                _ => {}
            }
        }
        case
    }
}

impl Transition {
    fn state_bounds(&mut self, is_feasible: bool) {
        let is_chosen = |part: &Expr| matches!(part, Expr::Next(_) | Expr::Now(Var::Choice));
        let assigns = |part: &Expr| matches!(part, Expr::Apply("=", sides) if sides[0] == Expr::Next(Var::Count) && !sides[1].has(&is_chosen));
        if self.changes(Var::Count) && !(is_feasible && self.post.iter().any(assigns)) {
            self.post.insert(0, bounded(Expr::Next(Var::Count)));
        }
        if self.chooses {
            self.post.insert(0, bounded(Expr::Now(Var::Choice)));
        }
    }
}
