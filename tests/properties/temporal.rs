//! The model checker agrees with a look at all short paths of a small graph.

use crate::dice::{Dice, check};
use crate::verdicts::session;
use proptest::prelude::*;
use rewrite_core::capability::StepRelation;
use rewrite_explore::temporal::{self, Claim, Fairness};

const STATES: usize = 3;
const LONGEST_PATH: usize = 8;

enum Formula {
    At(usize),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
}

fn formula(dice: &mut Dice, depth: usize) -> Formula {
    match dice.roll(if depth == 0 { 1 } else { 6 }) {
        0 => Formula::At(dice.roll(STATES)),
        1..4 => Formula::Unary(dice.pick(&["[]", "<>", "!", "X"]), Box::new(formula(dice, depth - 1))),
        _ => Formula::Binary(
            dice.pick(&["U", "R", "&&", "||", "->"]),
            Box::new([0, 1].map(|_| formula(dice, depth - 1))),
        ),
    }
}

/// An endless path: after its last state it goes back to the one at `back`.
#[derive(Clone, Copy)]
struct Lasso<'a> {
    states: &'a [usize],
    back: usize,
}

impl Lasso<'_> {
    fn next(self, at: usize) -> usize {
        if at + 1 < self.states.len() { at + 1 } else { self.back }
    }

    fn holds(self, formula: &Formula, at: usize) -> bool {
        let future = || std::iter::successors(Some(at), |&at| Some(self.next(at))).take(self.states.len());
        match formula {
            Formula::At(state) => self.states[at] == *state,
            Formula::Unary("!", inner) => !self.holds(inner, at),
            Formula::Unary("X", inner) => self.holds(inner, self.next(at)),
            Formula::Unary("[]", inner) => future().all(|at| self.holds(inner, at)),
            Formula::Unary(_, inner) => future().any(|at| self.holds(inner, at)),
            Formula::Binary(sign, parts) => {
                let [left, right] = [0, 1].map(|side| move |at: usize| self.holds(&parts[side], at));
                match *sign {
                    "U" => future().find(|&at| right(at) || !left(at)).is_some_and(right),
                    "R" => future().find(|&at| left(at) || !right(at)).is_none_or(right),
                    "&&" => left(at) && right(at),
                    "||" => left(at) || right(at),
                    _ => !left(at) || right(at),
                }
            }
        }
    }

    /// Each edge is a rule. One can be taken all the time only if the cycle stays at its state.
    fn is_fair(self, edges: &[[usize; 2]]) -> bool {
        let cycle = &self.states[self.back..];
        edges.iter().all(|&[from, to]| from == to || cycle.iter().any(|&state| state != from))
    }
}

impl Formula {
    fn text(&self) -> String {
        match self {
            Formula::At(state) => format!("{{at {state}}}"),
            Formula::Unary(sign, inner) => format!("({sign} {})", inner.text()),
            Formula::Binary(sign, parts) => format!("({} {sign} {})", parts[0].text(), parts[1].text()),
        }
    }
}

/// Whether some short endless path that begins with `states` is one that `is_wanted`.
fn any_path(edges: &[[usize; 2]], states: &mut Vec<usize>, is_wanted: &dyn Fn(Lasso<'_>) -> bool) -> bool {
    let last = states[states.len() - 1];
    let mut successors: Vec<usize> = edges.iter().filter(|edge| edge[0] == last).map(|edge| edge[1]).collect();
    successors.extend(successors.is_empty().then_some(last));
    successors.into_iter().any(|next| {
        if (0..states.len()).any(|back| states[back] == next && is_wanted(Lasso { states, back })) {
            return true;
        }
        states.push(next);
        let is_found = states.len() <= LONGEST_PATH && any_path(edges, states, is_wanted);
        states.pop();
        is_found
    })
}

#[test]
fn a_formula_holds_just_if_no_short_path_breaks_it() {
    check(400, |dice| {
        let mut edges = dice.some(2, 5, |dice| [0, 1].map(|_| dice.roll(STATES)));
        edges.sort_unstable();
        edges.dedup();
        let formula = formula(dice, 3);
        let is_fair = dice.roll(2) == 1;
        let is_broken =
            any_path(&edges, &mut vec![0], &|path| !path.holds(&formula, 0) && (!is_fair || path.is_fair(&edges)));

        let rules: String = edges.iter().map(|[from, to]| format!("step (at {from}) --> at {to}\n")).collect();
        let mut session = session(&format!("##layout\n##relation step\n{rules}|- at 0"));
        session.runtime.meter.limits.steps = None;
        let fairness = if is_fair { Fairness::Rules } else { Fairness::None };
        let text = formula.text();
        let verdict = temporal::check(
            &mut session,
            Claim { formula: &text, fairness, relation: StepRelation::By("step"), depth: None },
        );
        let has_counterexample = verdict.ok().map(|verdict| verdict.counterexample.is_some());
        prop_assert_eq!(has_counterexample, Some(is_broken), "{}{} fair: {}", rules, text, is_fair);
        Ok(true)
    });
}
