//! String rewriting, as the Termination Problem Database writes it.
//!
//! Each letter is a function of one argument, and the first is the outermost. What follows the last is [`REST`].

use crate::system::{System, Written, unsupported};
use crate::trs::{self, Splitting};
use chumsky::prelude::*;
use rewrite_core::sexp::{Document, Sexp, Shape};
use rewrite_core::syntax::Group;
use rewrite_core::{Diagnostic, Layout, Notation, Order, Result, Role, Runtime, SourceId, Store, Term};
use rustc_hash::FxHashSet;

/// The empty string. In a rule it is a variable, for whatever follows.
pub const REST: &str = "ε";

/// Reads sections. A text that is no file may be rules or a string instead, which is returned.
pub fn read(runtime: &mut Runtime, system: &mut System, source: SourceId, role: Role) -> Result<Vec<Term>> {
    let document = trs::document(runtime, source, Splitting::Arrows)?;
    let top = Group::whole(&document.top, source);
    if role == Role::File || document.top.first().is_some_and(|first| first.kind != Shape::Atom) {
        let mut has_rules = false;
        for section in trs::sections(&document, &top)? {
            has_rules |= self::section(runtime, system, &document, section)?;
        }
        if role == Role::File && !has_rules {
            return Err(trs::no_rules(&top));
        }
        return Ok(Vec::new());
    }
    if document.top.iter().any(|&token| document.atom(token) == "->") {
        return rules(runtime, system, &document, &top).map(|()| Vec::new());
    }
    let letters: Vec<Sexp> = top.parse(&document.text, letter(&document).repeated().collect())?;
    Ok(vec![string(&mut runtime.store, system, &document, &letters)])
}

/// Takes in a section, and says whether it is that of the rules.
fn section(runtime: &mut Runtime, system: &mut System, document: &Document, section: Sexp) -> Result<bool> {
    let group = document.group(section);
    let words: Vec<&str> = group.tokens.iter().map(|&token| document.atom(token)).collect();
    match words[..] {
        ["RULES", ..] => rules(runtime, system, document, &Group { tokens: &group.tokens[1..], ..group })?,
        ["STRATEGY", "LEFTMOST"] => system.order = Some(Order::Outermost),
        ["STRATEGY", "RIGHTMOST"] => system.order = Some(Order::Innermost),
        ["STRATEGY", "FULL"] => system.order = None,
        [title, ..] if trs::SECTIONS.contains(&title) => {
            let error = Diagnostic::error(format!("a string rewriting system cannot have `{}`", words.join(" ")));
            return Err(error.at(section.span).help("a system of terms is read with `--lang trs`").into());
        }
        _ => {}
    }
    Ok(words.first() == Some(&"RULES"))
}

fn letter<'a>(document: &'a Document) -> impl Parser<'a, &'a [Sexp], Sexp, rewrite_core::syntax::Extra> + Copy {
    let is_letter = |sexp: &Sexp| sexp.kind == Shape::Atom && trs::is_name(document.atom(*sexp));
    any().filter(is_letter).labelled("a letter")
}

fn rules<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    document: &'a Document,
    body: &Group<'a, Shape>,
) -> Result<()> {
    trs::refuse_relative_rules(document, body)?;
    let letters = letter(document).repeated().collect::<Vec<Sexp>>();
    let rule = letters.then(document.word("->").labelled("`->`")).then(letters);
    let all = rule.separated_by(document.word(",").labelled("`,`")).allow_trailing();
    let rest = FxHashSet::from_iter([runtime.store.symbol(REST)]);
    for ((left, arrow), right) in body.parse(&document.text, all.collect::<Vec<_>>())? {
        let start = left.first().map_or(arrow, |first| first.span);
        let span = start.to(right.last().map_or(arrow, |last| last.span));
        if left.is_empty() && !system.is_lenient {
            return Err(unsupported("a rule for the empty string", span));
        }
        let [left, right] = [left, right].map(|side| string(&mut runtime.store, system, document, &side));
        system.add_rule(runtime, Written { left, right, conditions: Vec::new(), span }, &rest)?;
    }
    Ok(())
}

fn string(store: &mut Store, system: &mut System, document: &Document, letters: &[Sexp]) -> Term {
    let mut string = store.symbol(REST);
    for &letter in letters.iter().rev().filter(|&&letter| document.atom(letter) != REST) {
        string = system.application(store, document.atom(letter), &[string], letter.span);
    }
    string
}

pub struct Printer;

impl Notation for Printer {
    fn lay_out(&self, store: &Store, term: Term, _: u8, layout: &mut Layout) {
        layout.literal(store, term.head().unwrap_or(term));
        for (index, rest) in store.children(term).enumerate().skip(1) {
            if store.name(rest) != REST {
                layout.text(" ");
                layout.child(index, rest, 0);
            }
        }
    }
}
