//! Orders in words.

use super::writer::Writer;
use crate::proof::{Affine, Algebra, Arctic, Interpretation, Order, Status};
use crate::reduction::Reduction;
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol};
use std::cmp::Reverse;
use std::collections::BTreeMap;

impl Writer<'_> {
    /// Says what a textbook's order is.
    pub fn reduction(&mut self, order: &Reduction) {
        let rules = &self.problem.rules;
        match order {
            Reduction::Paths(order) => self.order(order, rules),
            Reduction::Polynomials(interpretation) => self.interpretation(interpretation, rules),
            Reduction::Weights(order, weights) => {
                self.out.say("Compare terms in Knuth and Bendix's order: by their weights first, where a variable weighs 1, and then by this precedence:");
                let weights: Vec<String> =
                    weights.iter().map(|(&symbol, weight)| format!("{} = {weight}", self.name(symbol))).collect();
                let mut lines = vec![format!("weights: {}", weights.join(", "))];
                lines.extend(self.precedence(order, &signature(rules)));
                self.out.show(lines);
            }
        }
    }

    pub(super) fn interpretation(&mut self, interpretation: &Interpretation, rules: &[Rule]) {
        self.out.say(format!("Read each term as a whole number, from {} on:", interpretation.least));
        let line = |(symbol, arity): (Symbol, usize)| {
            format!(
                "[{}] = {}",
                self.call(symbol, arity),
                interpretation.functions[&symbol].text(&|number| self.letter(number))
            )
        };
        let lines = signature(rules).into_iter().map(line).collect();
        self.out.show(lines);
    }

    /// Says what an order is, for the symbols of some rules.
    pub(super) fn order<'a>(&mut self, order: &Order, rules: impl IntoIterator<Item = &'a Rule>) {
        let symbols = signature(rules);
        if let Some(algebra) = &order.algebra {
            self.algebra(algebra, &symbols);
        }
        if order.paths.is_none() {
            return;
        }
        let start = if order.algebra.is_some() { "Terms of one value are compared" } else { "Compare terms" };
        self.out.say(format!("{start} in the lexicographic path order, with this precedence:"));
        let lines = self.precedence(order, &symbols);
        self.out.show(lines);
    }

    /// The precedence, and each symbol whose arguments are not all compared from the left.
    fn precedence(&mut self, order: &Order, symbols: &BTreeMap<Symbol, usize>) -> Vec<String> {
        let Some(paths) = &order.paths else { return Vec::new() };
        if let Some(pairs) = &order.precedence {
            let is_direct = |&&[high, low]: &&[Symbol; 2]| {
                !symbols.keys().any(|&own| pairs.contains(&[high, own]) && pairs.contains(&[own, low]))
            };
            let mut direct: Vec<&[Symbol; 2]> = pairs.iter().filter(is_direct).collect();
            direct.sort_by_key(|[high, _]| Reverse(pairs.iter().filter(|[above, _]| above == high).count()));
            let mut chains: Vec<Vec<Symbol>> = Vec::new();
            for &[high, low] in direct {
                match chains.iter_mut().find(|chain| chain.last() == Some(&high)) {
                    Some(chain) => chain.push(low),
                    None => chains.push(vec![high, low]),
                }
            }
            let text = |chain: Vec<Symbol>| {
                chain.into_iter().map(|symbol| self.name(symbol)).collect::<Vec<String>>().join(" > ")
            };
            let chains: Vec<String> = chains.into_iter().map(text).collect();
            return vec![if chains.is_empty() { "no symbol is above another".into() } else { chains.join(", ") }];
        }
        let mut ranks = BTreeMap::<u64, Vec<String>>::new();
        let mut views = Vec::new();
        for (&symbol, &arity) in symbols {
            let call = self.call(symbol, arity);
            match &paths[&symbol] {
                Status::Collapsed(index) => views.push(format!("{call} counts as {}", self.letter(*index as u32))),
                Status::Ranked(rank, seen) => {
                    let names: Vec<String> = seen.iter().map(|&index| self.letter(index as u32)).collect();
                    let view = if seen.is_empty() { "no argument".into() } else { names.join(", then ") };
                    views.extend((!seen.iter().copied().eq(0..arity)).then(|| format!("in {call} it looks at {view}")));
                    ranks.entry(*rank).or_default().push(self.name(symbol));
                }
            }
        }
        let precedence = ranks.into_values().rev().map(|equals| equals.join(" = ")).collect::<Vec<_>>().join(" > ");
        [precedence].into_iter().chain(views).collect()
    }

    fn algebra(&mut self, algebra: &Algebra, symbols: &BTreeMap<Symbol, usize>) {
        self.out.say(match algebra.dimension {
            1 => "Read each term as a natural number:".into(),
            size => format!("Read each term as a vector of {size} natural numbers. One is smaller if its first number is, and no other is larger. A matrix is written row by row:"),
        });
        let line = |(&symbol, &arity): (&Symbol, &usize)| {
            let pieces = &algebra.functions[&symbol];
            let mut forms: Vec<String> = pieces.iter().map(|piece| self.affine(piece, algebra.dimension)).collect();
            forms.extend(pieces.iter().all(|piece| piece.constant[0] < 0).then(|| "0".into()));
            forms.dedup();
            format!(
                "[{}] = {}",
                self.call(symbol, arity),
                if forms.len() > 1 { format!("max({})", forms.join(", ")) } else { forms.concat() }
            )
        };
        let lines = symbols.iter().map(line).collect();
        self.out.show(lines);
    }

    pub(super) fn arctic<'a>(&mut self, matrices: &Arctic, rules: impl IntoIterator<Item = &'a Rule>) {
        let size = matrices.dimension;
        self.out.say(format!(
            "Read each term as a vector of {size} numbers, in arctic arithmetic: + takes the greater of two, · adds them, and _ is less than any number. One vector is smaller if each of its numbers is. A matrix is written row by row:"
        ));
        let entry = |entry: &Option<u32>| entry.map_or("_".into(), |number| number.to_string());
        let written = |entries: &[Option<u32>], columns: usize| {
            let rows = entries.chunks(columns).map(|row| row.iter().map(entry).collect::<Vec<_>>().join(" "));
            format!("({})", rows.collect::<Vec<_>>().join("; "))
        };
        let counts = |entries: &[Option<u32>]| entries.iter().any(Option::is_some);
        let line = |(symbol, arity): (Symbol, usize)| {
            let function = &matrices.functions[&symbol];
            let factors = function.factors.iter().zip(0..).filter(|(factor, _)| counts(factor));
            let mut terms: Vec<String> =
                factors.map(|(factor, at)| format!("{}·{}", written(factor, size), self.letter(at))).collect();
            terms.extend(counts(&function.constant).then(|| written(&function.constant, 1)));
            format!("[{}] = {}", self.call(symbol, arity), terms.join(" + "))
        };
        let lines = signature(rules).into_iter().map(line).collect();
        self.out.show(lines);
    }

    fn affine(&self, Affine { constant, factors }: &Affine, size: usize) -> String {
        let numbers = |values: &[i64], columns: usize| {
            let rows = values.chunks(columns).map(|row| row.iter().map(i64::to_string).collect::<Vec<_>>().join(" "));
            if size == 1 { values[0].to_string() } else { format!("({})", rows.collect::<Vec<_>>().join("; ")) }
        };
        let counted = factors.iter().zip(0..).filter(|(factor, _)| factor.iter().any(|&number| number != 0));
        let mut terms: Vec<String> = counted
            .map(|(factor, at)| {
                if factor[..] == [1] {
                    self.letter(at)
                } else {
                    format!("{}·{}", numbers(factor, size), self.letter(at))
                }
            })
            .collect();
        terms.extend((terms.is_empty() || constant.iter().any(|&number| number != 0)).then(|| numbers(constant, 1)));
        terms.join(" + ").replace("+ -", "− ")
    }
}
