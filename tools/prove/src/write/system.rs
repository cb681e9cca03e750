//! The result of a completion as a file, and the way to it in words.

use super::pen::Pen;
use crate::completion::{Attempt, Event, Style};
use crate::rewriting::signature;
use crate::tree::{Rule, Tree};

impl Pen<'_> {
    /// The rules as a whole file in the program's language.
    pub fn file(&mut self, rules: &[Rule]) -> String {
        let variables: Vec<String> =
            (0..rules.iter().map(Rule::fresh).max().unwrap_or(0)).map(|it| self.letter(it)).collect();
        let whole =
            (0..).map(|it| format!("X{}", "X".repeat(it))).find(|it| !variables.contains(it)).unwrap_or_default();
        let (form, names) = match self.language() {
            "treep" => ("(L --> R)".into(), ["_@", "@"]),
            "trep" => ("L = R;".into(), ["$@"; 2]),
            "treacle" => (format!("(:i (? {whole} L)) -> ({whole} : R)"), ["(? @ *)"; 2]),
            "ari" => ("(rule L R)".into(), ["@"; 2]),
            _ => (String::from("  L -> R"), ["@"; 2]),
        };
        let mut line = |rule: &Rule| {
            let [left, right] = [(&rule.left, names[0]), (&rule.right, names[1])].map(|(side, name)| {
                let term = self.term(side, &|it| name.replace('@', &variables[it as usize]));
                self.session.print(term).unwrap_or_default()
            });
            let (before, rest) = form.split_once('L').unwrap_or_default();
            format!("{before}{left}{}\n", rest.replace('R', &right))
        };
        let (lines, variables): (String, _) = (rules.iter().map(&mut line).collect(), variables.join(" "));
        let functions: Vec<(String, usize, bool)> = signature(&self.problem.rules)
            .into_iter()
            .map(|(symbol, arity)| {
                (self.text(&Tree::node(symbol, [])), arity, rules.iter().any(|it| it.left.root() == Some(symbol)))
            })
            .collect();
        let declared = |are_defined: bool| -> String {
            functions
                .iter()
                .filter(|it| it.2 == are_defined)
                .map(|(name, arity, _)| format!("  {name} : {}-> T\n", "T ".repeat(*arity)))
                .collect()
        };
        match self.language() {
            "trs" => format!("(VAR {variables})\n(RULES\n{lines})"),
            "ari" => format!(
                "(format TRS)\n{}{lines}",
                functions.iter().map(|(name, arity, _)| format!("(fun {name} {arity})\n")).collect::<String>()
            ),
            "rec" => {
                let variables = if variables.is_empty() { variables } else { format!("  {variables} : T\n") };
                format!(
                    "REC-SPEC Completed\nSORTS\n  T\nCONS\n{}OPNS\n{}VARS\n{variables}RULES\n{lines}END-SPEC",
                    declared(false),
                    declared(true)
                )
            }
            _ => lines,
        }
    }

    pub fn equation(&mut self, rule: &Rule) -> String {
        format!("{} = {}", self.text(&rule.left), self.text(&rule.right))
    }

    /// The order, each critical pair that did not join, and each new rule.
    pub fn history(&mut self, attempt: &Attempt) {
        let precedence: Vec<String> = attempt.precedence.iter().map(|it| self.text(&Tree::node(it.0, []))).collect();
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
                    let cause = source
                        .as_ref()
                        .map_or_else(|| "the equation".into(), |it| format!("the critical pair of {}:", self.text(it)));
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
