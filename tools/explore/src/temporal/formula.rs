//! Formulas of linear temporal logic (Pnueli, 1977), with each negation pushed down to a pattern.

use chumsky::prelude::*;
use rewrite_core::matching::index_or_push;
use rewrite_core::syntax::{self, Bracket, Extra, Group, Token, exactly};
use rewrite_core::{Diagnostic, Result, Runtime};
use std::cell::RefCell;

/// The patterns, and the promises to keep, are each the bits of one word.
const MAX_BITS: usize = u64::BITS as usize;
const MAX_BYTES: usize = 4000;

/// The index of a [`Node`]. A node comes after its operands.
pub type Id = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    Truth(bool),
    /// The pattern with this number matches or, with false, does not.
    Pattern(usize, bool),
    And(Id, Id),
    Or(Id, Id),
    Next(Id),
    Until(Id, Id),
    Release(Id, Id),
}

/// A formula and its negation.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Both {
    pub holds: Id,
    pub fails: Id,
}

#[derive(Default)]
pub struct Formula {
    pub nodes: Vec<Node>,
    pub patterns: Vec<String>,
    pub whole: Both,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sign(&'static str),
    Bracket(Bracket),
    Pattern,
    Formula(Both),
}

type Tokens<'a> = &'a [Token<Kind>];

impl Formula {
    pub fn parse(runtime: &mut Runtime, text: &str) -> Result<Formula> {
        let source = runtime.sources.add("<formula>", None, text);
        let whole = runtime.sources.whole(source);
        if text.len() > MAX_BYTES {
            return Err(Diagnostic::error(format!("a formula can have at most {MAX_BYTES} bytes")).into());
        }
        let formula = RefCell::new(Formula::default());
        let tokens = syntax::tokenize(text, source, token(), syntax::no_comment()).map_err(|error| {
            error.help("a pattern stands in braces; the operators are `! X [] <> U R && || ->`, the tightest first")
        })?;
        let bracket = |kind| if let Kind::Bracket(bracket) = kind { Some(bracket) } else { None };
        let top = syntax::inside_out(runtime, tokens, bracket, |_, group| {
            group.parse(text, grammar(&formula, text)).map(Kind::Formula)
        })?;
        let both = Group::whole(&top, source).parse(text, grammar(&formula, text))?;
        let formula = Formula { whole: both, ..formula.into_inner() };
        let untils = formula.nodes.iter().filter(|node| matches!(node, Node::Until(..))).count();
        if untils.max(formula.patterns.len()) > MAX_BITS {
            let message =
                format!("a formula can have at most {MAX_BITS} patterns, and as many of `[]`, `<>`, `U` and `R`");
            return Err(Diagnostic::error(message).at(whole).into());
        }
        Ok(formula)
    }

    fn add(&mut self, holds: Node, fails: Node) -> Both {
        Both { holds: index_or_push(&mut self.nodes, holds), fails: index_or_push(&mut self.nodes, fails) }
    }

    fn truth(&mut self, value: bool) -> Both {
        self.add(Node::Truth(value), Node::Truth(!value))
    }

    fn pattern(&mut self, text: &str) -> Both {
        let number = index_or_push(&mut self.patterns, text.trim().to_owned());
        self.add(Node::Pattern(number, true), Node::Pattern(number, false))
    }

    fn unary(&mut self, sign: &str, operand: Both) -> Both {
        match sign {
            "!" => Both { holds: operand.fails, fails: operand.holds },
            "X" => self.add(Node::Next(operand.holds), Node::Next(operand.fails)),
            _ => {
                let left = self.truth(sign == "<>");
                self.binary(if sign == "<>" { "U" } else { "R" }, left, operand)
            }
        }
    }

    fn binary(&mut self, sign: &str, left: Both, right: Both) -> Both {
        match sign {
            "U" => self.add(Node::Until(left.holds, right.holds), Node::Release(left.fails, right.fails)),
            "R" => self.add(Node::Release(left.holds, right.holds), Node::Until(left.fails, right.fails)),
            "&&" => self.add(Node::And(left.holds, right.holds), Node::Or(left.fails, right.fails)),
            "||" => self.add(Node::Or(left.holds, right.holds), Node::And(left.fails, right.fails)),
            _ => self.add(Node::Or(left.fails, right.holds), Node::And(left.holds, right.fails)),
        }
    }

    /// Whether it holds of a path whose last term leads back to the one at `cycle`.
    ///
    /// Each term is given by its *valuation*, which has a bit for each pattern that matches it.
    pub fn holds_of(&self, valuations: &[u64], cycle: usize) -> bool {
        let next = |at: usize| if at + 1 == valuations.len() { cycle } else { at + 1 };
        let mut values: Vec<Vec<bool>> = Vec::new();
        for &node in &self.nodes {
            // `U` is a least fixed point, and `R` a greatest. Going round twice reaches it.
            let mut own = vec![matches!(node, Node::Release(..)); valuations.len()];
            for at in (0..valuations.len()).rev().cycle().take(2 * valuations.len()) {
                own[at] = match node {
                    Node::Truth(value) => value,
                    Node::Pattern(number, wanted) => (valuations[at] >> number & 1 == 1) == wanted,
                    Node::And(left, right) => values[left][at] && values[right][at],
                    Node::Or(left, right) => values[left][at] || values[right][at],
                    Node::Next(operand) => values[operand][next(at)],
                    Node::Until(left, right) => values[right][at] || values[left][at] && own[next(at)],
                    Node::Release(left, right) => values[right][at] && (values[left][at] || own[next(at)]),
                };
            }
            values.push(own);
        }
        values[self.whole.holds][0]
    }
}

fn token<'a>() -> impl Parser<'a, &'a str, Kind, Extra> {
    let regexp = just("#{").then(any().and_is(just("}#").not()).repeated()).then(just("}#")).ignored();
    let string = syntax::string().filter(|&is_closed| is_closed).ignored();
    let braces = recursive(|braces| {
        let inside = choice((regexp, string, braces, syntax::character(|it| !"{}".contains(it)).ignored()));
        inside.repeated().delimited_by(just('{'), just('}'))
    });
    let signs = ["!", "X", "[]", "<>", "U", "R", "&&", "||", "->", "true", "false"];
    let sign = choice(signs.map(|sign| just(sign).to(Kind::Sign(sign))));
    choice((braces.to(Kind::Pattern), sign, syntax::brackets('(', ")", Kind::Bracket)))
}

fn grammar<'a>(formula: &'a RefCell<Formula>, text: &'a str) -> impl Parser<'a, Tokens<'a>, Both, Extra> {
    let atom = any().filter_map(|token: Token<Kind>| match token.kind {
        Kind::Formula(inner) => Some(inner),
        Kind::Pattern => {
            Some(formula.borrow_mut().pattern(&text[token.span.range().start + 1..token.span.range().end - 1]))
        }
        Kind::Sign(word @ ("true" | "false")) => Some(formula.borrow_mut().truth(word == "true")),
        _ => None,
    });
    let prefix = choice(["!", "X", "[]", "<>"].map(sign));
    let atom = atom.labelled("a formula, like `{PATTERN}`");
    let unary = prefix.repeated().foldr(atom, |sign, operand| formula.borrow_mut().unary(sign, operand));
    let temporal = infix(formula, unary, sign("U").or(sign("R")));
    let conjunction = infix(formula, temporal, sign("&&"));
    let disjunction = infix(formula, conjunction, sign("||"));
    infix(formula, disjunction, sign("->"))
}

fn sign<'a>(text: &'static str) -> impl Parser<'a, Tokens<'a>, &'static str, Extra> + Clone {
    exactly(Kind::Sign(text)).to(text)
}

/// Operands with signs between them, which group to the right.
fn infix<'a>(
    formula: &'a RefCell<Formula>,
    operand: impl Parser<'a, Tokens<'a>, Both, Extra> + Clone + 'a,
    sign: impl Parser<'a, Tokens<'a>, &'static str, Extra> + 'a,
) -> impl Parser<'a, Tokens<'a>, Both, Extra> + Clone {
    let join = |(left, sign): (Both, &str), right: Both| formula.borrow_mut().binary(sign, left, right);
    operand.clone().then(sign).repeated().foldr(operand, join).boxed()
}
