//! The result of a completion as a file, and the way to it in words.

use super::writer::Writer;
use crate::completion::{Attempt, Event, Style};
use crate::rewriting::signature;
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

    /// The order, each critical pair that did not join, and each new rule.
    pub fn history(&mut self, attempt: &Attempt) {
        let precedence: Vec<String> =
            attempt.precedence.iter().map(|&(symbol, _)| self.text(&Tree::node(symbol, []))).collect();
        let order = match attempt.style {
            Style::Weights => "Knuth and Bendix's order, by size first,",
            Style::FromTheLeft => "the lexicographic path order,",
            Style::FromTheRight => "the lexicographic path order, from the right,",
        };
        self.out.say(format!(
            "Equations are oriented by {order} with the precedence `{}`. Critical pairs that join are not shown.",
            precedence.join(" > ")
        ));
        for event in &attempt.events {
            let lines = match event {
                Event::Added { source, equation, rule } => {
                    let cause = source.as_ref().map_or_else(
                        || "the equation".into(),
                        |tree| format!("the critical pair of {}:", self.text(tree)),
                    );
                    vec![format!("{cause} {}", self.equation(equation)), format!("  new rule: {}", self.rule(rule))]
                }
                Event::Dropped(rule) => {
                    vec![format!("  it rewrites the left side of {}, which is an equation again", self.rule(rule))]
                }
            };
            self.out.show(lines);
        }
    }
}
