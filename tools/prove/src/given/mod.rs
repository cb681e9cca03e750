//! The order that a student gives with `--order`.

mod grammar;

use crate::polynomial::Polynomial;
use crate::problem::{Problem, Reading};
use crate::proof::Interpretation;
use crate::reduction::{Precedence, Reduction, Signature};
use crate::rewriting::signature;
use crate::tree::{Symbol, Tree};
use crate::write::Writer;
use grammar::{Chain, Factor, Function, Sum, Written};
use rewrite_core::{Diagnostic, Result, Span, closest, counted};
use rewrite_session::Session;
use std::collections::{BTreeMap, BTreeSet};

const MAX_NUMBER: i64 = 1_000_000_000;

/// An order, or the reason why it is no reduction order.
pub type Given = std::result::Result<Reduction, String>;

struct Reader<'a> {
    text: &'a str,
    signature: Signature,
    names: BTreeMap<Symbol, String>,
}

pub fn read(session: &mut Session, problem: &Problem, text: &str) -> Result<Given> {
    let source = session.runtime.sources.add("<order>", None, text);
    let text = session.runtime.sources.get(source).text.clone();
    let written = grammar::parse(&text, source)?;
    if problem.reading == Reading::Lists && problem.symbols.iter().any(|(name, _)| name.is_none()) {
        let error = Diagnostic::error("an order needs rules in which each list starts with the name of a function");
        return Err(error.help("without --order, one is looked for").into());
    }
    let signature = signature(&problem.rules);
    let mut writer = Writer::new(session, problem);
    let names = signature.keys().map(|&symbol| (symbol, writer.text(&Tree::node(symbol, [])))).collect();
    let reader = Reader { text: &text, signature, names };
    match written {
        Written::Paths(chains) => {
            Ok(Ok(Reduction::Paths(reader.precedence(&chains)?.paths(&reader.signature, |_| false))))
        }
        Written::Weights(chains, weights) => reader.by_weights(&chains, &weights),
        Written::Polynomials(least, functions) => {
            reader.by_polynomials(least, &functions, session.runtime.sources.whole(source))
        }
    }
}

impl Reader<'_> {
    fn word(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The symbols of a name, which may have several arities.
    fn symbols(&self, span: Span) -> Result<Vec<Symbol>> {
        let name = self.word(span);
        let is_named = |own: &String| own.trim_matches('|') == name.trim_matches('|');
        let symbols: Vec<Symbol> =
            self.names.iter().filter(|(_, own)| is_named(own)).map(|(&symbol, _)| symbol).collect();
        if !symbols.is_empty() {
            return Ok(symbols);
        }
        let error = Diagnostic::error(format!("the rules have no symbol `{name}`")).at(span);
        let known = || self.names.values().map(String::as_str);
        let help = match closest(name, known()) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("they have {}", rewrite_core::shorten(&known().collect::<Vec<&str>>().join(", "), 200)),
        };
        Err(error.help(help).into())
    }

    fn number(&self, span: Span) -> Result<i64> {
        let number = self.word(span).parse().ok().filter(|&number| number <= MAX_NUMBER);
        number.ok_or_else(|| Diagnostic::error("this number is too large").at(span).into())
    }

    fn precedence(&self, chains: &[Chain]) -> Result<Precedence> {
        let mut pairs: BTreeSet<[Symbol; 2]> = BTreeSet::new();
        for chain in chains {
            self.symbols(chain[0])?;
            for &[high, low] in chain.array_windows() {
                let mut highs = self.symbols(high)?;
                let mut lows = self.symbols(low)?;
                highs.extend(
                    pairs
                        .iter()
                        .filter(|[_, below]| highs.contains(below))
                        .map(|[above, _]| *above)
                        .collect::<Vec<Symbol>>(),
                );
                lows.extend(
                    pairs
                        .iter()
                        .filter(|[above, _]| lows.contains(above))
                        .map(|[_, below]| *below)
                        .collect::<Vec<Symbol>>(),
                );
                if highs.iter().any(|symbol| lows.contains(symbol)) {
                    let message = format!("the precedence is circular: it puts `{}` above itself", self.word(low));
                    return Err(Diagnostic::error(message).at(high.to(low)).into());
                }
                pairs.extend(highs.iter().flat_map(|&high| lows.iter().map(move |&low| [high, low])));
            }
        }
        // A greater symbol is above more others.
        let rank = |&symbol: &Symbol| (symbol, pairs.iter().filter(|[above, _]| *above == symbol).count() as u64);
        Ok(Precedence { ranks: self.signature.keys().map(rank).collect(), pairs: Some(pairs) })
    }

    fn by_weights(&self, chains: &[Chain], given: &[(Span, Span)]) -> Result<Given> {
        let precedence = self.precedence(chains)?;
        let mut weights: BTreeMap<Symbol, i64> = BTreeMap::new();
        for &(name, weight) in given {
            for symbol in self.symbols(name)? {
                if weights.insert(symbol, self.number(weight)?).is_some() {
                    return Err(Diagnostic::error(format!("`{}` has a weight already", self.word(name)))
                        .at(name)
                        .into());
                }
            }
        }
        for (&symbol, &arity) in &self.signature {
            if *weights.entry(symbol).or_insert(1) > 0 {
                continue;
            }
            let name = &self.names[&symbol];
            if arity == 0 {
                return Ok(Err(format!(
                    "The weights are not admissible: the constant `{name}` weighs less than a variable, which weighs 1."
                )));
            }
            let is_below = |other: Symbol| {
                other == symbol || precedence.pairs.iter().any(|pairs| pairs.contains(&[symbol, other]))
            };
            if let Some((_, other)) = self.names.iter().find(|&(&other, _)| arity == 1 && !is_below(other)) {
                return Ok(Err(format!(
                    "The weights are not admissible: `{name}` has one argument and weighs 0, so it must be above every other symbol, but it is not above `{other}`."
                )));
            }
        }
        Ok(Ok(Reduction::by_weights(precedence.paths(&self.signature, |_| false), &self.signature, weights)))
    }

    fn by_polynomials(&self, least: Option<Span>, given: &[Function], whole: Span) -> Result<Given> {
        let least = least.map_or(Ok(0), |span| self.number(span))?.into();
        let mut interpretation = Interpretation { least, functions: BTreeMap::new() };
        let mut written = Vec::new();
        for function in given {
            let symbol = self.symbol_of(function)?;
            if interpretation.functions.insert(symbol, self.sum(function, &function.body)?).is_some() {
                let message = format!("`{}` has a polynomial already", self.word(function.name));
                return Err(Diagnostic::error(message).at(function.name).into());
            }
            written.push((symbol, function));
        }
        if let Some((_, name)) = self.names.iter().find(|(symbol, _)| !interpretation.functions.contains_key(symbol)) {
            return Err(Diagnostic::error(format!("`{name}` has no interpretation"))
                .at(whole)
                .help("each symbol needs a polynomial")
                .into());
        }
        for (symbol, function) in written {
            let name = self.word(function.name);
            if !interpretation.is_closed(symbol) {
                return Ok(Err(format!(
                    "The interpretation is not admissible: `{name}` was not seen always to give {least} or more."
                )));
            }
            if let Some(index) =
                (0..function.parameters.len()).find(|&index| !interpretation.is_monotone(symbol, index))
            {
                let parameter = self.word(function.parameters[index]);
                return Ok(Err(format!(
                    "The interpretation is not monotone: `{name}` was not seen to grow whenever `{parameter}` does, for all numbers from {least} on. So a step inside that argument need not make a term smaller."
                )));
            }
        }
        Ok(Ok(Reduction::Polynomials(interpretation)))
    }

    fn symbol_of(&self, Function { name, parameters, .. }: &Function) -> Result<Symbol> {
        for (index, &parameter) in parameters.iter().enumerate() {
            if parameters[..index].iter().any(|&earlier| self.word(earlier) == self.word(parameter)) {
                return Err(Diagnostic::error("two parameters have this name").at(parameter).into());
            }
        }
        let symbols = self.symbols(*name)?;
        let fitting = symbols.iter().find(|symbol| self.signature[symbol] == parameters.len());
        let arity = counted(self.signature[&symbols[0]] as u64, "argument");
        fitting.copied().ok_or_else(|| {
            Diagnostic::error(format!("in the rules, `{}` has {arity}", self.word(*name))).at(*name).into()
        })
    }

    fn sum(&self, function: &Function, sum: &Sum) -> Result<Polynomial> {
        let too_large = || Diagnostic::error("this polynomial is too large").at(function.name);
        let mut total = Polynomial::default();
        for (is_subtracted, powers) in sum {
            let mut product = Polynomial::constant(if *is_subtracted { -1 } else { 1 });
            for (factor, exponent) in powers {
                let base = self.factor(function, factor)?;
                let exponent = exponent.map_or(Ok(1), |span| self.number(span))?;
                if exponent > 64 {
                    return Err(too_large().into());
                }
                product = (0..exponent).try_fold(product, |product, _| product.times(&base)).ok_or_else(too_large)?;
            }
            total = total.plus(&product).ok_or_else(too_large)?;
        }
        Ok(total)
    }

    fn factor(&self, function: &Function, factor: &Factor) -> Result<Polynomial> {
        let span = match factor {
            Factor::Group(sum) => return self.sum(function, sum),
            Factor::Word(span) => *span,
        };
        let word = self.word(span);
        if let Some(index) = function.parameters.iter().position(|&parameter| self.word(parameter) == word) {
            return Ok(Polynomial::variable(index as u32));
        }
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Polynomial::constant(self.number(span)?.into()));
        }
        let error = Diagnostic::error(format!("`{word}` is no parameter of `{}`", self.word(function.name))).at(span);
        Err(error.help("a product needs its sign, as in `2*x*y`").into())
    }
}
