//! Proofs of termination, and loops, in words.

use super::writer::Writer;
use crate::proof::{Argument, Descent, Loop, Refinement};
use crate::reduction::Reduction;
use crate::replay::Replay;
use crate::rewriting::signature;
use crate::tree::{Rule, Substitution, Tree};
use rewrite_core::counted;

impl Writer<'_> {
    /// The arguments, which start from `rules`. If they are all that it takes, it says so.
    pub fn arguments(&mut self, rules: &[Rule], arguments: &[Argument], is_whole: bool) {
        let mut rules = rules.to_vec();
        for (argument, number) in arguments.iter().zip(1..) {
            match argument {
                Argument::Remove(order, removed) => {
                    self.removal(number, &Reduction::Paths(order.clone()), &mut rules, removed)
                }
                Argument::Interpret(interpretation, removed) => {
                    self.removal(number, &Reduction::Polynomials(interpretation.clone()), &mut rules, removed)
                }
                Argument::Refine(pair, refinement, cases) => self.refinement(number, pair, *refinement, cases),
                Argument::Preempted(removed) => {
                    self.out.heading(format!("{number}. Some rules never fire"));
                    self.out.say("An argument of each of these is rewritten before the rule gets its turn:");
                    self.rules(removed);
                    rules.retain(|rule| !removed.contains(rule));
                }
                Argument::Uncurry(symbols, uncurried) => {
                    self.out.heading(format!("{number}. Each function takes all its arguments at once"));
                    self.uncurried.clone_from(symbols);
                    self.has_curried = uncurried.len() > rules.len();
                    if self.has_curried {
                        self.out.say("No left side applies a variable, so a function with its arguments can be one symbol. The rules end if these do. The last of them only collect the arguments of a name that has just been worked out:");
                        self.rules(uncurried);
                    } else {
                        self.originals = uncurried.iter().cloned().zip(rules.iter().cloned()).collect();
                        self.out.say("Each list starts with the name of a function, which always has the same number of arguments. So the name can stand for the whole list in an order.");
                    }
                    rules.clone_from(uncurried);
                }
                Argument::Innermost => {
                    self.out.heading(format!("{number}. It is enough to rewrite innermost"));
                    self.out.say(
                        "Two rules compete for a term only at its root, and their results then meet again. So if the rules end innermost, they end in every order.",
                    );
                }
                Argument::Pairs(pairs) => {
                    self.out.heading(format!("{number}. The calls"));
                    self.out.say(format!("An endless run needs an endless chain of calls, each made by the one before. The rules make {}, or dependency pairs, in which # marks the function that is called. Only a cycle of calls that can follow each other could go on for ever.", counted(pairs.len() as u64, "call")));
                    self.rules(pairs);
                }
                Argument::Cycle { pairs, descent, removed } => self.cycle(number, pairs, descent, removed),
            }
        }
        if is_whole {
            self.out.say(if rules.is_empty() {
                "No rule is left, so every run ends."
            } else {
                "No cycle of calls is left, so every run ends."
            });
            self.uncurried.clear();
        }
    }

    fn removal(&mut self, number: usize, order: &Reduction, rules: &mut Vec<Rule>, removed: &[Rule]) {
        let is_all = removed.len() == rules.len();
        let title = if is_all { "Every step makes the term smaller" } else { "Some rules cannot fire for ever" };
        self.out.heading(format!("{number}. {title}"));
        match order {
            Reduction::Paths(order) | Reduction::Weights(order, _) => self.order(order, rules.iter()),
            Reduction::Polynomials(interpretation) => self.interpretation(interpretation, rules),
        }
        self.out.say(match is_all {
            true => "Each of these rules makes a term smaller, wherever it applies, and that cannot go on for ever:",
            false => "No rule makes a term larger, and these make it smaller. So they can be left out of the rest of the proof:",
        });
        self.comparisons(order, removed);
        rules.retain(|rule| !removed.contains(rule));
    }

    fn refinement(&mut self, number: usize, pair: &Rule, refinement: Refinement, cases: &[Rule]) {
        self.out.heading(format!("{number}. The cases of a call"));
        self.rules(std::slice::from_ref(pair));
        let cause = match refinement {
            Refinement::Narrowing(index) => {
                format!("Its argument {} either fits the next call as it is, or takes a step first.", index + 1)
            }
            Refinement::Backward => "It has to fit the call before it.".into(),
            Refinement::Forward => "It has to fit the call after it.".into(),
        };
        let outcome = if cases.is_empty() {
            "That cannot be, so it is in no endless chain."
        } else {
            "So in an endless chain it is one of these:"
        };
        self.out.say(format!("{cause} {outcome}"));
        self.rules(cases);
    }

    fn cycle(&mut self, number: usize, pairs: &[Rule], descent: &Descent, removed: &[Rule]) {
        self.out.heading(format!("{number}. A cycle of {}", counted(pairs.len() as u64, "call")));
        self.rules(pairs);
        let which = if removed.len() == pairs.len() { "each call" } else { "the calls below" };
        match descent {
            Descent::Subterm(projection) => {
                let arities = signature(pairs);
                let chosen = projection.iter().map(|(&symbol, &index)| {
                    format!("`{}` in `{}`", self.letter(index as u32), self.call(symbol, arities[&symbol]))
                });
                let chosen = chosen.collect::<Vec<_>>().join(", and ");
                self.out.say(format!("Look at {chosen}. In {which} it becomes a proper part of what it was, and no call changes it in any other way."));
            }
            Descent::Order(order, usable) => {
                self.order(order, pairs.iter().chain(usable));
                self.decrease(usable, which);
                if order.paths.is_some() {
                    return self.comparisons(&Reduction::Paths(order.clone()), removed);
                }
            }
            Descent::Arctic(matrices, usable) => {
                self.arctic(matrices, pairs.iter().chain(usable));
                self.decrease(usable, which);
            }
        }
        self.rules(if removed.len() == pairs.len() { &[] } else { removed });
    }

    /// What holds of a cycle in the order that has just been told.
    fn decrease(&mut self, usable: &[Rule], which: &str) {
        if !usable.is_empty() {
            self.out.say("Between two calls only these rules can change what counts, and none makes it larger:");
            self.rules(usable);
        }
        self.out.say(format!("No call is larger than its caller, and in {which} it is smaller."));
    }

    pub fn endless(&mut self, Loop { terms, position }: &Loop) {
        let first = &terms[0];
        let again = terms[terms.len() - 1].at(position).unwrap_or(&terms[0]);
        self.out.say("This term can be rewritten for ever:");
        self.steps(terms);
        let values = Substitution::matching(first, again).unwrap_or_default();
        let changed = (0..first.fresh())
            .filter_map(|number| Some((number, values.get(number).filter(|&value| *value != Tree::Variable(number))?)));
        let changed: Vec<String> = changed
            .map(|(variable, value)| format!("`{}` in place of `{}`", self.text(value), self.letter(variable)))
            .collect();
        let with = if changed.is_empty() { String::new() } else { format!(", with {}", changed.join(", and ")) };
        let start = if position.is_empty() {
            "The last term is".into()
        } else {
            format!("Inside the last term, `{}` is", self.text(again))
        };
        self.out.say(format!("{start} the first again{with}. So the same steps can be taken again and again."));
    }

    pub fn replayed(&mut self, Replay { terms, again, is_guard, .. }: &Replay) {
        self.out.say(format!("The run of `{}` never ends:", terms[0]));
        self.out.show(
            terms.iter().enumerate().map(|(at, text)| format!("{} {text}", if at == 0 { " " } else { "→" })).collect(),
        );
        self.out.say(match is_guard {
            true => format!("The next step needs the guard `{again}`, and that needs itself."),
            false => format!("To work out `{again}`, it has to work out the very same term."),
        });
    }
}
