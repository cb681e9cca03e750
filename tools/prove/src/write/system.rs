//! The result of a completion as a file, and the way to it in words.

use super::writer::Writer;
use crate::completion::Event;
use crate::reduction::Reduction;
use crate::rewriting::signature;
use crate::saturation::Link;
use crate::tree::{Rule, Tree};
use rewrite_core::{Diagnostic, Result, Stop, WrittenFunction, WrittenRules};

impl Writer<'_> {
    /// The rules as a whole file in the program's language, or the reason why it cannot have them.
    pub fn file(&mut self, rules: &[Rule]) -> Result<String> {
        let syntax = &self.session.language.rules;
        let count = rules.iter().map(Rule::fresh).max().unwrap_or(0);
        let variables: Vec<String> = (0..count).map(|number| self.letter(number)).collect();
        let mut sides = Vec::new();
        for rule in rules {
            let mut print = |side: &Tree, form: &str| {
                let term = self.term(side, &|number| form.replace('@', &variables[number as usize]));
                self.session.print(term)
            };
            sides.push([print(&rule.left, syntax.variables[0])?, print(&rule.right, syntax.variables[1])?]);
        }
        let mut functions = Vec::new();
        for (symbol, arity) in signature(&self.problem.rules) {
            let is_defined = rules.iter().any(|rule| rule.left.root() == Some(symbol));
            functions.push(WrittenFunction { name: self.text(&Tree::node(symbol, [])), arity, is_defined });
        }
        let nonlinear = rules.iter().position(|rule| !rule.left.is_linear());
        let written = WrittenRules { variables, functions, rules: sides, nonlinear };
        (syntax.file)(&written).map_err(|reason| Stop::failed(Diagnostic::error(reason)))
    }

    pub fn equation(&mut self, rule: &Rule) -> String {
        format!("{} = {}", self.text(&rule.left), self.text(&rule.right))
    }

    /// How a completion orients its equations.
    pub fn orientation(&mut self, order: &Reduction) {
        self.reduction(order);
        self.out.say(
            "Each equation becomes a rule that leads to its smaller side. Critical pairs that join are not shown.",
        );
    }

    /// A chain of equal terms, each with the rule that leads to it.
    pub fn equalities(&mut self, chain: &[Link]) {
        let mut lines = Vec::new();
        for Link { term, by } in chain {
            lines.push(format!("{} {}", if by.is_some() { "=" } else { " " }, self.text(term)));
            if let &Some((rule, is_backward)) = by {
                let direction = if is_backward { "from right to left, " } else { "" };
                lines.push(format!("    {direction}by {}", self.rule(&self.problem.rules[rule])));
            }
        }
        self.out.show(lines);
    }

    /// Each critical pair that did not join, and what became of it.
    pub fn history(&mut self, events: &[Event]) {
        for event in events {
            let lines = match event {
                Event::Added { source, equation, rule } => {
                    let cause = source.as_ref().map_or_else(
                        || "the equation".into(),
                        |tree| format!("the critical pair of {}:", self.text(tree)),
                    );
                    vec![format!("{cause} {}", self.equation(equation)), format!("  new rule: {}", self.rule(rule))]
                }
                Event::Waits(equation) => {
                    vec![format!("the equation {} has no smaller side, and waits", self.equation(equation))]
                }
                Event::Dropped(rule) => {
                    vec![format!("  it rewrites the left side of {}, which is an equation again", self.rule(rule))]
                }
            };
            self.out.show(lines);
        }
    }
}
