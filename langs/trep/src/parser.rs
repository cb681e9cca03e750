//! Trep's syntax, and the errors that are found before the run.

use chumsky::prelude::*;
use rewrite_core::plain::PlainRule;
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, Group, run_of};
use rewrite_core::{Diagnostic, Result, Runtime, SourceId, Span, Store, Term};

fn document(runtime: &mut Runtime, source: SourceId) -> Result<Document> {
    let text = runtime.sources.get(source).text.clone();
    let symbol = run_of(|character| !character.is_whitespace() && !"()=;$#".contains(character));
    let atom = just('$').or_not().ignore_then(symbol).or(one_of("=;").ignored()).to(Shape::Atom);
    let tokens = syntax::tokenize(&text, source, sexp::parentheses().or(atom), syntax::line_comment("#"))?;
    Document::new(runtime, source, tokens)
}

/// A text that is one pattern, as a rule that changes nothing.
pub fn pattern(runtime: &mut Runtime, source: SourceId) -> Result<PlainRule> {
    let document = document(runtime, source)?;
    let pattern = document.only(source, "a pattern")?;
    rule(runtime, &document, pattern, pattern)
}

/// The rules of a text, and its subject if it has one.
pub fn parse(runtime: &mut Runtime, source: SourceId) -> Result<(Vec<PlainRule>, Option<Term>)> {
    let document = document(runtime, source)?;
    let tree = any().filter(|sexp: &Sexp| !matches!(document.atom(*sexp), "=" | ";")).labelled("a tree");
    let terminator = document.word(";").ignored().or(end()).labelled("`;`");
    let rule = tree.then_ignore(document.word("=").labelled("`=`")).then(tree).then_ignore(terminator);
    let program = rule.repeated().collect::<Vec<_>>().then(tree.or_not());
    let (rules, subject) = Group::whole(&document.top, source).parse(&document.text, program)?;

    let rules = rules.into_iter().map(|(left, right)| self::rule(runtime, &document, left, right));
    let rules = rules.collect::<Result<_>>()?;
    let in_subject = |name: &str, _, span| {
        let error = Diagnostic::error(format!("the subject has the placeholder `{name}`")).at(span);
        Err(error.help("placeholders belong in rules; write a symbol here"))
    };
    Ok((rules, subject.map(|subject| self::tree(&mut runtime.store, &document, subject, in_subject)).transpose()?))
}

fn rule(runtime: &mut Runtime, document: &Document, pattern: Sexp, replacement: Sexp) -> Result<PlainRule> {
    let mut bound: Vec<(Term, Span)> = Vec::new();
    let left = tree(&mut runtime.store, document, pattern, |name, placeholder, span| {
        if let Some(&(_, first)) = bound.iter().find(|(known, _)| *known == placeholder) {
            let error = Diagnostic::error(format!("`{name}` occurs twice in this pattern")).at(span);
            return Err(error.label(first, "first here").help("Trep cannot test for equality; use two names"));
        }
        bound.push((placeholder, span));
        Ok(())
    })?;
    let variables: Vec<Term> = bound.iter().map(|&(placeholder, _)| placeholder).collect();
    let right = tree(&mut runtime.store, document, replacement, |name, placeholder, span| {
        let names = bound.iter().map(|(_, span)| &document.text[span.range()]);
        let unbound = || Diagnostic::error(format!("`{name}` is not in this rule's pattern")).at(span);
        if variables.contains(&placeholder) { Ok(()) } else { Err(unbound().suggest(name, names)) }
    })?;
    let id = runtime.add_rule(pattern.span.to(replacement.span));
    Ok(PlainRule { id, left, right, conditions: Vec::new(), variables })
}

/// The term for a tree. Each placeholder is shown to `placeholder` first.
fn tree(
    store: &mut Store,
    document: &Document,
    sexp: Sexp,
    mut placeholder: impl FnMut(&str, Term, Span) -> Result<(), Diagnostic>,
) -> Result<Term> {
    document.term(store, sexp, &mut |store, part| {
        match (document.list(part), document.atom(part)) {
            (_, sign @ ("=" | ";")) => {
                let error = Diagnostic::error(format!("`{sign}` cannot stand inside a tree")).at(part.span);
                return Err(error.help("close the parentheses before it").into());
            }
            (Some(trees), _)
                if trees.len() != 2 && trees.iter().all(|tree| !matches!(document.atom(*tree), "=" | ";")) =>
            {
                let error =
                    Diagnostic::error(format!("parentheses hold exactly two trees, but these hold {}", trees.len()));
                return Err(error.at(part.span).help("write `(f a b)` as `((f a) b)`, and `(a)` as `a`").into());
            }
            (_, name) if name.starts_with('$') => placeholder(name, store.symbol(name), part.span)?,
            _ => {}
        }
        Ok(None)
    })
}
