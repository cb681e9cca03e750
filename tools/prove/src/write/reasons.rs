//! Why a rule makes terms smaller in an order, or why it does not.

use super::writer::Writer;
use crate::check::Decrease;
use crate::proof::{Interpretation, Order, Status};
use crate::reduction::Reduction;
use crate::tree::{Rule, Symbol, Tree};
use std::collections::BTreeMap;

/// The most lines for one rule, and the most rules that get any.
const MAX_LINES: usize = 12;
const MAX_RULES: usize = 200;
/// So many choices of small numbers are tried against a polynomial.
const MAX_SAMPLES: usize = 20_000;
const SMALL_NUMBERS: usize = 12;

/// The comparison of the two sides of one rule in a path order.
struct Reasons<'a> {
    order: &'a Order,
    weights: Option<&'a BTreeMap<Symbol, i64>>,
    names: Vec<String>,
    lines: Vec<String>,
}

fn weight(weights: &BTreeMap<Symbol, i64>, tree: &Tree) -> i64 {
    tree.subterms().map(|part| part.root().map_or(1, |symbol| weights[&symbol])).sum()
}

impl Writer<'_> {
    /// Each rule, with the reasons why it gets smaller.
    pub fn comparisons(&mut self, order: &Reduction, rules: &[Rule]) {
        let (order, weights) = match order {
            Reduction::Paths(order) if order.paths.is_none() || rules.len() > MAX_RULES => return self.rules(rules),
            Reduction::Paths(order) => (order, None),
            Reduction::Weights(order, weights) => (order, Some(weights)),
            Reduction::Polynomials(interpretation) => {
                return rules.iter().for_each(|rule| self.values(interpretation, rule, ">"));
            }
        };
        for rule in rules {
            let mut reasons =
                Reasons { order, weights, names: self.variable_names(rule), lines: vec![self.rule(rule)] };
            self.reason(&mut reasons, [&rule.left, &rule.right], 0);
            self.out.show(reasons.lines);
        }
    }

    /// A rule, with the polynomials of its sides and a sign between them.
    fn values(&mut self, interpretation: &Interpretation, rule: &Rule, sign: &str) {
        let names = self.variable_names(rule);
        let value = |side: &Tree| {
            interpretation.of(side).map_or("(too large)".into(), |value| {
                rewrite_core::shorten(&value.text(&|number| names[number as usize].clone()), 300)
            })
        };
        let lines = vec![self.rule(rule), format!("  {}  {sign}  {}", value(&rule.left), value(&rule.right))];
        self.out.show(lines);
    }

    /// Adds why one term is greater than another, and then why the comparisons hold that this rests on.
    fn reason(&mut self, reasons: &mut Reasons<'_>, [left, right]: [&Tree; 2], depth: usize) {
        if reasons.lines.len() > MAX_LINES {
            reasons.lines.truncate(MAX_LINES + 1);
            return reasons.lines.push("  …".into());
        }
        let (cause, needs) = self.cause(reasons, left, right);
        let [high, low] =
            [left, right].map(|side| self.text_with(side, &|number| reasons.names[number as usize].clone()));
        let sign = if reasons.order.compare(left, right) == Decrease::Strict { ">" } else { "≥" };
        let claim = if depth == 0 { String::new() } else { format!("{high} {sign} {low}, ") };
        reasons.lines.push(format!("{}{claim}since {cause}", "  ".repeat(depth + 1)));
        for need in needs.into_iter().filter(|[left, right]| left != right) {
            self.reason(reasons, need, depth + 1);
        }
    }

    /// The case of the definition that applies, and the comparisons that it needs.
    fn cause<'t>(&mut self, reasons: &Reasons<'_>, left: &'t Tree, right: &'t Tree) -> (String, Vec<[&'t Tree; 2]>) {
        let order = reasons.order;
        let status = |tree: &Tree| order.paths.as_ref()?.get(&tree.root()?);
        let seen = |tree: &'t Tree| match status(tree) {
            Some(Status::Ranked(_, seen)) => seen.iter().map(|&index| &tree.arguments()[index]).collect(),
            _ => Vec::new(),
        };
        let [own, other] = [left, right].map(|tree| tree.root().map(|symbol| self.name(symbol)).unwrap_or_default());
        let by_values = Order { algebra: order.algebra.clone(), ..Order::default() }.compare(left, right);
        let figures = reasons.weights.map(|weights| [left, right].map(|side| weight(weights, side)));
        match (status(left), status(right), figures) {
            (_, _, Some([high, low])) if by_values == Decrease::Strict => {
                return (format!("the left weighs {high}, and the right {low}"), Vec::new());
            }
            _ if by_values == Decrease::Strict => return ("the left has the greater value".into(), Vec::new()),
            (Some(&Status::Collapsed(index)), ..) => {
                return (format!("`{own}` counts as its argument"), vec![[&left.arguments()[index], right]]);
            }
            (_, Some(&Status::Collapsed(index)), _) => {
                return (format!("`{other}` counts as its argument"), vec![[left, &right.arguments()[index]]]);
            }
            _ => {}
        }
        let tie = match figures {
            Some([both, _]) => format!("both weigh {both}, and "),
            None if order.algebra.is_some() => "the left has no smaller value, and ".into(),
            None => String::new(),
        };
        let lefts = seen(left);
        let rights = seen(right);
        if let Some(argument) = lefts.iter().find(|argument| order.compare(argument, right) >= Decrease::Weak) {
            return match argument.subterms().any(|part| part == right) {
                true => (format!("{tie}the right is a part of the left"), Vec::new()),
                false => {
                    (format!("{tie}an argument of the left is no smaller than the right"), vec![[*argument, right]])
                }
            };
        }
        // In Knuth and Bendix's order, the weights have settled the arguments on the right.
        let calls =
            rights.iter().filter(|argument| figures.is_none() && !left.subterms().any(|part| part == **argument));
        let mut needs: Vec<[&Tree; 2]> = calls.map(|&argument| [left, argument]).collect();
        let rest = if figures.is_some() || rights.is_empty() {
            ""
        } else {
            ", and each argument on the right is below the left"
        };
        let rank = |tree: &Tree| if let Some(Status::Ranked(rank, _)) = status(tree) { *rank } else { 0 };
        if rank(left) > rank(right) {
            return (format!("{tie}{own} > {other}{rest}"), needs);
        }
        let start = if own == other { format!("both start with `{own}`") } else { format!("{own} = {other}") };
        let mut pairs = lefts.iter().zip(&rights);
        let Some((&high, &low)) = pairs.find(|(high, low)| order.compare(high, low) != Decrease::Weak) else {
            return (format!("{tie}{start}, and the left has more arguments{rest}"), needs);
        };
        needs.insert(0, [high, low]);
        (format!("{tie}{start}, an argument gets smaller first{rest}"), needs)
    }

    /// The first rule that a given order does not make smaller, and what can be said of why.
    pub fn unoriented(&mut self, order: &Reduction, rule: &Rule) {
        self.out.say("This rule does not make terms smaller in that order:");
        let (paths, weights) = match order {
            Reduction::Polynomials(interpretation) => return self.counterexample(interpretation, rule),
            Reduction::Paths(paths) => (paths, None),
            Reduction::Weights(paths, weights) => (paths, Some(weights)),
        };
        self.rules(std::slice::from_ref(rule));
        let names = self.variable_names(rule);
        let count = |side: &Tree, variable: u32| side.variables().filter(|&own| own == variable).count();
        let is_excess = |&variable: &u32| {
            count(&rule.left, variable) < if weights.is_some() { count(&rule.right, variable) } else { 1 }
        };
        let figures = weights.map(|weights| [&rule.left, &rule.right].map(|side| weight(weights, side)));
        let cause = match (rule.right.variables().find(is_excess), figures) {
            (Some(variable), _) => {
                format!("The variable `{}` occurs more often on the right than on the left.", names[variable as usize])
            }
            (_, Some([left, right])) if left < right => {
                format!("Its left side weighs {left}, and its right side {right}.")
            }
            _ if paths.compare(&rule.right, &rule.left) == Decrease::Strict => {
                "Its right side is the greater one.".into()
            }
            _ => self.obstacle(paths, weights.is_some(), rule, &names),
        };
        self.out.say(cause + " Another order may still show that the rules end.");
    }

    /// The comparison at which a path order gives out.
    fn obstacle(&mut self, order: &Order, is_weighed: bool, Rule { left, right }: &Rule, names: &[String]) -> String {
        let mut part = right;
        while let Some(argument) =
            part.arguments().iter().find(|argument| !is_weighed && order.compare(left, argument) != Decrease::Strict)
        {
            part = argument;
        }
        let text = self.text_with(part, &|number| names[number as usize].clone());
        let cause = match left.root().zip(part.root()) {
            Some((own, other)) if own != other => {
                format!("the precedence does not have `{} > {}`", self.name(own), self.name(other))
            }
            _ => "the first argument that differs does not get smaller".into(),
        };
        format!("Its left side is not greater than `{text}`: {cause}.")
    }

    fn counterexample(&mut self, interpretation: &Interpretation, rule: &Rule) {
        self.values(interpretation, rule, "against");
        let names = self.variable_names(rule);
        let sides = interpretation.of(&rule.left).zip(interpretation.of(&rule.right));
        let digits = |number: usize| {
            (0..names.len() as u32)
                .map(move |place| SMALL_NUMBERS.checked_pow(place).map_or(0, |unit| number / unit % SMALL_NUMBERS))
        };
        let mut samples: Vec<Vec<i128>> = (0..MAX_SAMPLES)
            .map(|number| digits(number).map(|digit| interpretation.least + digit as i128).collect())
            .collect();
        samples.sort_by_key(|values| values.iter().sum::<i128>());
        let shows = |values: &Vec<i128>| {
            let (left, right) = sides.as_ref()?;
            let (left, right) = left.at(values).zip(right.at(values)).filter(|(left, right)| left <= right)?;
            let values: Vec<String> =
                names.iter().zip(values).map(|(name, value)| format!("{name} = {value}")).collect();
            let start = if values.is_empty() { "The".into() } else { format!("With {}, the", values.join(" and ")) };
            Some(format!("{start} left side is {left}, and the right side {right}."))
        };
        let unknown =
            || "No small numbers show that, but the left side could not be shown to be greater for all numbers.".into();
        self.out.say(samples.iter().find_map(shows).unwrap_or_else(unknown));
    }
}
