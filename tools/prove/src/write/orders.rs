//! Orders in words.

use super::writer::Writer;
use crate::proof::{Affine, Algebra, Order, Status};
use crate::rewriting::signature;
use crate::tree::{Rule, Symbol, Tree};
use std::collections::BTreeMap;

impl Writer<'_> {
    /// Says what an order is, for the symbols of some rules.
    pub(super) fn order<'a>(&mut self, order: &Order, rules: impl IntoIterator<Item = &'a Rule>) {
        let symbols = signature(rules);
        if let Some(algebra) = &order.algebra {
            self.algebra(algebra, &symbols);
        }
        let Some(paths) = &order.paths else { return };
        let mut ranks = BTreeMap::<u64, Vec<String>>::new();
        let mut views = Vec::new();
        for (&symbol, &arity) in &symbols {
            let call = self.call(symbol, arity);
            match &paths[&symbol] {
                Status::Collapsed(index) => views.push(format!("{call} counts as {}", self.letter(*index as u32))),
                Status::Ranked(rank, seen) => {
                    let names: Vec<String> = seen.iter().map(|&index| self.letter(index as u32)).collect();
                    let view = if seen.is_empty() { "no argument".into() } else { names.join(", then ") };
                    views.extend((!seen.iter().copied().eq(0..arity)).then(|| format!("in {call} it looks at {view}")));
                    let is_ambiguous = self
                        .uncurried
                        .iter()
                        .any(|entry| [entry.head, entry.whole, entry.application].contains(&symbol));
                    let name = if is_ambiguous { format!("[{call}]") } else { self.text(&Tree::node(symbol, [])) };
                    ranks.entry(*rank).or_default().push(name);
                }
            }
        }
        let start = if order.algebra.is_some() { "Terms of one value are compared" } else { "Compare terms" };
        self.out.say(format!("{start} in the lexicographic path order, with this precedence:"));
        let precedence = ranks.into_values().rev().map(|equals| equals.join(" = ")).collect::<Vec<_>>().join("  >  ");
        self.out.show([precedence].into_iter().chain(views).collect());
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
