//! Treacle's syntax, lowered as it is read.

use crate::rule::{Place, Rule, Segment, Site};
use chumsky::prelude::*;
use rewrite_core::matching::{Part, PartId, Pattern, Template, Test, index_or_push};
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, Group, run_of};
use rewrite_core::{Diagnostic, Order, Path, Result, Runtime, SourceId, Store, Term, deep};

fn document(runtime: &mut Runtime, source: SourceId) -> Result<Document> {
    let text = runtime.sources.get(source).text.clone();
    let atom = run_of(|character| !character.is_whitespace() && !"(){},;".contains(character))
        .or(just(',').ignored())
        .to(Shape::Atom);
    let token = choice((sexp::parentheses(), just('{').map(Shape::Open), just('}').map(Shape::Close), atom));
    let tokens = syntax::tokenize(&text, source, token, syntax::line_comment(";"))?;
    Document::new(runtime, source, tokens)
}

/// A text that is one pattern, as a rule that replaces nothing.
pub fn pattern(runtime: &mut Runtime, source: SourceId) -> Result<Rule> {
    let document = document(runtime, source)?;
    let pattern = document.only(source, "a pattern")?;
    rule(runtime, &document, pattern, Sexp { kind: Shape::List(0, 0), ..pattern })
}

/// The rules of a text, and its subject if it has one.
pub fn parse(runtime: &mut Runtime, source: SourceId) -> Result<(Vec<Rule>, Option<Term>)> {
    let document = document(runtime, source)?;
    let replacements = any().filter(|sexp: &Sexp| sexp.kind != Shape::Atom).labelled("replacements, like `(X : b)`");
    let rule = any().then_ignore(document.word("->").labelled("`->`")).then(replacements);
    let program = rule.repeated().collect::<Vec<_>>().then(any().or_not());
    let (rules, subject) = Group::whole(&document.top, source).parse(&document.text, program)?;
    let rules =
        rules.into_iter().map(|(left, right)| self::rule(runtime, &document, left, right)).collect::<Result<_>>()?;
    Ok((rules, subject.map(|subject| term(&mut runtime.store, &document, subject)).transpose()?))
}

/// The term that looks like `sexp`.
fn term(store: &mut Store, document: &Document, sexp: Sexp) -> Result<Term> {
    document.term(store, sexp, &mut |_, part| {
        if !document.text[part.span.range()].starts_with(['{', ',']) {
            return Ok(None);
        }
        let error = Diagnostic::error("braces and commas belong only in a rule's list of replacements").at(part.span);
        Err(error.help("separate the elements of a list with spaces, in parentheses").into())
    })
}

fn rule(runtime: &mut Runtime, document: &Document, left: Sexp, right: Sexp) -> Result<Rule> {
    let id = runtime.add_rule(left.span.to(right.span));
    let source = term(&mut runtime.store, document, left)?;
    let rule = Rule { id, segments: Vec::new(), sites: Vec::new(), replacements: Vec::new() };
    let mut lowering = Lowering { store: &mut runtime.store, document, rule, names: Vec::new() };
    lowering.segment(left, source)?;

    let mut ignored = Vec::new();
    let name = any().filter(|sexp: &Sexp| !matches!(document.atom(*sexp), "" | "," | ":")).labelled("a name");
    let colon = document.word(":").labelled("`:`, with spaces around it");
    let entry = name.then_ignore(colon).then(any().labelled("a replacement")).then_ignore(document.word(",").or_not());
    for (name, replacement) in document.group(right).parse(&document.text, entry.repeated().collect::<Vec<_>>())? {
        let mut template = Template::default();
        let source = term(lowering.store, document, replacement)?;
        lowering.replacement(&mut template, replacement, source)?;
        match lowering.slot(name) {
            Ok(slot) => lowering.rule.replacements.push((slot, template)),
            Err(error) => ignored.push(error.note("its replacement is ignored")),
        }
    }
    let Lowering { mut rule, names, .. } = lowering;
    for segment in &mut rule.segments {
        segment.pattern.names.clone_from(&names);
    }
    ignored.into_iter().for_each(|warning| runtime.warn(warning));
    Ok(rule)
}

struct Lowering<'a> {
    store: &'a mut Store,
    document: &'a Document,
    rule: Rule,
    names: Vec<Term>,
}

/// What has been found in the segment that is being lowered, whose index is not known yet.
#[derive(Default)]
struct Pending {
    path: Path,
    sites: Vec<usize>,
    holes: Vec<(usize, Order, Path)>,
}

impl Lowering<'_> {
    /// Lowers the top or the inside of a hole, and returns its index. `source` is `sexp` as a term.
    fn segment(&mut self, sexp: Sexp, source: Term) -> Result<usize> {
        let mut pattern = Pattern::default();
        let mut pending = Pending::default();
        deep(|| self.pattern(&mut pattern, &mut pending, sexp, source))?;
        let segment = self.rule.segments.len();
        for site in pending.sites {
            self.rule.sites[site].place.segment = segment;
        }
        for (inner, order, path) in pending.holes {
            self.rule.segments[inner].hole = Some((order, Place { segment, path }));
        }
        self.rule.segments.push(Segment { pattern, hole: None });
        Ok(segment)
    }

    fn pattern(&mut self, pattern: &mut Pattern, pending: &mut Pending, sexp: Sexp, source: Term) -> Result<()> {
        let document = self.document;
        let Some(elements) = document.list(sexp) else {
            pattern.leaf(if document.atom(sexp) == "*" { Test::Any } else { Test::Equal(self.literal(sexp)) }, source);
            return Ok(());
        };
        match (elements.first().map_or("", |&first| document.atom(first)), elements) {
            ("?", &[_, name, inner]) if name.kind == Shape::Atom => pattern.branch(Test::All, source, |pattern| {
                self.pattern(pattern, pending, inner, self.store.child(source, 2))?;
                let name = self.store.symbol(document.atom(name));
                let slot = index_or_push(&mut self.names, name);
                pattern.leaf(Test::Bind(slot), name);
                pending.sites.push(self.rule.sites.len());
                self.rule.sites.push(Site { slot, place: Place { segment: 0, path: pending.path.clone() } });
                Ok(())
            }),
            (kind @ (":i" | ":o"), &[_, inner]) => {
                let inside = self.segment(inner, self.store.child(source, 1))?;
                let order = if kind == ":i" { Order::Innermost } else { Order::Outermost };
                pending.holes.push((inside, order, pending.path.clone()));
                pattern.leaf(Test::Hook(inside), source);
                Ok(())
            }
            ("?", _) => Err(misshapen(sexp, "?", "a name and a pattern, like `(? X *)`").into()),
            (kind @ (":i" | ":o"), _) => Err(misshapen(sexp, kind, "exactly one pattern").into()),
            _ => pattern.branch(Test::List, source, |pattern| {
                for (index, &element) in elements.iter().enumerate() {
                    pending.path.push(index);
                    self.pattern(pattern, pending, element, self.store.child(source, index))?;
                    pending.path.pop();
                }
                Ok(())
            }),
        }
    }

    fn replacement(&mut self, template: &mut Template, sexp: Sexp, source: Term) -> Result<PartId> {
        let document = self.document;
        let part = match document.list(sexp) {
            None if document.atom(sexp) == "@" => Part::Slot(self.names.len()),
            None => Part::Constant(self.literal(sexp)),
            Some([]) => Part::Constant(source),
            Some([first, rest @ ..]) if document.atom(*first) == "?" => match rest {
                [name] | [name, _] if name.kind == Shape::Atom => Part::Slot(self.slot(*name)?),
                _ => return Err(misshapen(sexp, "?", "a name, like `(? X)`").into()),
            },
            Some(elements) => {
                let part =
                    |(index, &element)| deep(|| self.replacement(template, element, self.store.child(source, index)));
                Part::List(elements.iter().enumerate().map(part).collect::<Result<_>>()?)
            }
        };
        Ok(template.add(part))
    }

    /// An atom of a rule, without the quote that makes it plain.
    fn literal(&mut self, atom: Sexp) -> Term {
        let text = self.document.atom(atom);
        self.store.symbol(text.strip_prefix('\'').filter(|plain| !plain.is_empty()).unwrap_or(text))
    }

    fn slot(&self, name: Sexp) -> Result<usize, Diagnostic> {
        let text = self.document.atom(name);
        let known = || self.names.iter().map(|&term| self.store.name(term));
        known().position(|known| known == text).ok_or_else(|| {
            let error = Diagnostic::error(format!("this rule's pattern does not bind `{text}`")).at(name.span);
            error.suggest(text, known()).help(format!("bind it with `(? {text} …)`"))
        })
    }
}

fn misshapen(sexp: Sexp, sign: &str, parts: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("`({sign} …)` takes {parts}")).at(sexp.span);
    error.help(format!("for the plain atom, write `'{sign}`"))
}
