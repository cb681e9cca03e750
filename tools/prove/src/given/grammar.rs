//! The text of `--order`. Names are still only places in it.

use chumsky::prelude::*;
use rewrite_core::syntax::{self, Extra, Group, Token, run_of};
use rewrite_core::{Result, SourceId, Span};

/// The grammar recurses on parentheses.
const MAX_PARENTHESES: usize = 200;

pub enum Written {
    Paths(Vec<Chain>),
    /// With each name that is given a weight, and that number.
    Weights(Vec<Chain>, Vec<(Span, Span)>),
    /// With the number after `from`.
    Polynomials(Option<Span>, Vec<Function>),
}

/// Names with `>` between them.
pub type Chain = Vec<Span>;

pub struct Function {
    pub name: Span,
    pub parameters: Vec<Span>,
    pub body: Sum,
}

/// Products, each with whether it is subtracted.
pub type Sum = Vec<(bool, Vec<Power>)>;
/// A factor, with any exponent.
pub type Power = (Factor, Option<Span>);

#[derive(Clone)]
pub enum Factor {
    /// A number or a parameter.
    Word(Span),
    Group(Sum),
}

type Tokens<'a> = &'a [Token<()>];

pub fn parse(text: &str, source: SourceId) -> Result<Written> {
    // A name between bars may hold any sign. The signs of arithmetic stand alone only in a polynomial.
    let signs = if text.trim_start().starts_with("poly") { "(),;:>=+-*^" } else { ",;>=" };
    let quoted = just('|').then(none_of("|").repeated()).then(just('|')).ignored();
    let name = run_of(|character| !character.is_whitespace() && !signs.contains(character));
    let tokens = syntax::tokenize(text, source, quoted.or(name).or(one_of(signs).ignored()), syntax::no_comment())?;
    let whole = Group::whole(&tokens, source);
    if text.matches('(').count() > MAX_PARENTHESES + text.matches(')').count() || depth(text) > MAX_PARENTHESES {
        return Err(rewrite_core::Diagnostic::error("the parentheses are nested too deeply").at(whole.span).into());
    }
    whole.parse(text, grammar(text))
}

fn depth(text: &str) -> usize {
    let levels = text.chars().scan(0usize, |depth, character| {
        *depth = (*depth + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
        Some(*depth)
    });
    levels.max().unwrap_or(0)
}

fn grammar<'a>(text: &'a str) -> impl Parser<'a, Tokens<'a>, Written, Extra> {
    let token = move |test: fn(&str) -> bool| {
        any().map(|token: Token<()>| token.span).filter(move |span: &Span| test(&text[span.range()]))
    };
    let word = move |word: &'static str| any().filter(move |token: &Token<()>| &text[token.span.range()] == word);
    let name = token(|name| !matches!(name, "(" | ")" | "," | ";" | ">" | "=")).labelled("a name");
    let number = token(|digits| digits.bytes().all(|byte| byte.is_ascii_digit())).labelled("a natural number");
    let equals = word("=").labelled("`=`");

    let chains = name.separated_by(word(">")).at_least(1).collect().separated_by(word(",")).collect::<Vec<Chain>>();
    let weights = name.then_ignore(equals).then(number).separated_by(word(",")).collect::<Vec<_>>();
    let paths = word("lpo").ignore_then(chains).map(Written::Paths);
    let weighed = word("kbo").ignore_then(chains).then(word(";").ignore_then(weights).or_not());
    let weighed = weighed.map(|(chains, weights)| Written::Weights(chains, weights.unwrap_or_default()));

    let sum = recursive(|sum| {
        let simple = token(|word| word.starts_with(char::is_alphanumeric)).map(Factor::Word);
        let factor = simple
            .or(sum.delimited_by(word("("), word(")").labelled("`)`")).map(Factor::Group))
            .labelled("a number or a variable");
        let product = factor
            .then(word("^").ignore_then(number).or_not())
            .separated_by(word("*"))
            .at_least(1)
            .collect::<Vec<Power>>();
        let later = word("+").to(false).or(word("-").to(true)).then(product.clone());
        product.map(|first| vec![(false, first)]).foldl(later.repeated(), |mut sum: Sum, next| {
            sum.push(next);
            sum
        })
    });
    let parameters =
        name.separated_by(word(",")).collect::<Vec<Span>>().delimited_by(word("("), word(")").labelled("`)`"));
    let function = name.then(parameters.or_not()).then_ignore(equals).then(sum);
    let function =
        function.map(|((name, parameters), body)| Function { name, parameters: parameters.unwrap_or_default(), body });
    let least = word("from").ignore_then(number).then_ignore(word(":").labelled("`:`"));
    let polynomials = word("poly").ignore_then(least.or_not()).then(function.separated_by(word(",")).collect());
    let polynomials = polynomials.map(|(least, functions)| Written::Polynomials(least, functions));
    choice((paths, weighed, polynomials)).labelled("`lpo`, `kbo` or `poly`")
}
