//! ARI, the S-expression format of the termination and confluence competitions.

use crate::system::{System, Written, unsupported};
use chumsky::prelude::*;
use rewrite_core::plain::{Condition, Relation};
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, run_of};
use rewrite_core::{Diagnostic, Layout, Notation, Result, Role, Runtime, SourceId, Store, Term, Terms, deep};

/// Reads declarations. A text that is no file may hold terms too, which are returned.
pub fn read(runtime: &mut Runtime, system: &mut System, source: SourceId, role: Role) -> Result<Vec<Term>> {
    let text = runtime.sources.get(source).text.clone();
    let barred = just('|').then(none_of('|').repeated()).then(just('|')).ignored();
    let name = run_of(|character| !character.is_whitespace() && !"();|".contains(character));
    let atom = choice((barred, syntax::string().filter(|is_closed| *is_closed).ignored(), name)).to(Shape::Atom);
    let tokens = syntax::tokenize(&text, source, sexp::parentheses().or(atom), syntax::line_comment(";"))?;
    let document = Document::new(runtime, source, tokens)?;

    let mut reader = Reader { store: &mut runtime.store, system, document: &document };
    let mut rules = Vec::new();
    let mut terms = Vec::new();
    for &sexp in &document.top {
        let elements = document.list(sexp).unwrap_or_default();
        let words: Vec<&str> = elements.iter().map(|&element| document.atom(element)).collect();
        match words[..] {
            _ if role == Role::Term => terms.push(reader.term(sexp)?),
            ["format", "TRS"] | ["meta-info", ..] => {}
            ["format", "CTRS", "oriented"] => reader.system.equation = Some(Relation::Matches),
            ["format", "CTRS", "join"] => reader.system.equation = Some(Relation::Equal),
            ["format", "ETRS"] => {}
            ["format", ..] => return Err(unsupported(&format!("the format {}", words[1..].join(" ")), sexp.span)),
            ["fun", _, _, ":theory", theory] => {
                return Err(unsupported(&format!("the equational theory {theory}"), sexp.span));
            }
            ["fun", name, arity] if let (false, Ok(arity)) = (name.is_empty(), arity.parse()) => {
                let symbol = reader.symbol(elements[1]);
                reader.system.functions.insert((symbol, arity));
            }
            ["rule", _, _, .., ":cost", "0"] => return Err(unsupported("a relative rule (`:cost 0`)", sexp.span)),
            ["rule", _, _, .., ":cost", _] => rules.push(reader.rule(sexp, &elements[1..elements.len() - 2])?),
            ["rule", _, _, ..] => rules.push(reader.rule(sexp, &elements[1..])?),
            _ if role == Role::Entry => terms.push(reader.term(sexp)?),
            _ => {
                let error = Diagnostic::error("this is not a declaration").at(sexp.span);
                return Err(error.help("write `(format TRS)`, `(fun NAME ARITY)` or `(rule LEFT RIGHT)`").into());
            }
        }
    }
    let names = system.uses.keys().filter(|key| key.1 == 0 && !system.functions.contains(key));
    system.variables = names.map(|&(name, _)| name).collect();
    system.check_names(&runtime.store, true)?;
    rules.into_iter().try_for_each(|rule| system.add_rule(runtime, rule, &Default::default()))?;
    Ok(terms)
}

struct Reader<'a> {
    store: &'a mut Store,
    system: &'a mut System,
    document: &'a Document,
}

impl Reader<'_> {
    fn symbol(&mut self, atom: Sexp) -> Term {
        let text = self.document.atom(atom);
        let symbol = self.store.symbol(text.trim_matches('|'));
        if text.starts_with('|') {
            self.system.quoted.insert(symbol);
        }
        symbol
    }

    fn term(&mut self, sexp: Sexp) -> Result<Term> {
        let (name, arguments) = match self.document.list(sexp) {
            None => (sexp, &[][..]),
            Some([name, arguments @ ..]) if name.kind == Shape::Atom => (*name, arguments),
            Some(_) => {
                return Err(Diagnostic::error("a term in parentheses starts with a function's name")
                    .at(sexp.span)
                    .into());
            }
        };
        let arguments: Terms = arguments.iter().map(|&argument| deep(|| self.term(argument))).collect::<Result<_>>()?;
        self.symbol(name);
        Ok(self.system.application(self.store, self.document.atom(name).trim_matches('|'), &arguments, name.span))
    }

    fn rule(&mut self, whole: Sexp, parts: &[Sexp]) -> Result<Written> {
        let left = self.term(parts[0])?;
        let right = self.term(parts[1])?;
        let mut conditions = Vec::new();
        for &part in &parts[2..] {
            let condition = match (self.document.list(part), self.system.equation) {
                (Some(&[sign, left, right]), Some(relation)) if self.document.atom(sign) == "=" => {
                    Condition { left: self.term(left)?, relation, right: self.term(right)? }
                }
                _ => {
                    let error = Diagnostic::error("only conditions can follow a rule's right side").at(part.span);
                    return Err(error.help("write each as `(= s t)`, under `(format CTRS oriented)` or `join`").into());
                }
            };
            conditions.push(condition);
        }
        Ok(Written { left, right, conditions, span: whole.span })
    }
}

/// ARI writes each name as the file did: bare, or between bars.
impl Notation for System {
    fn lay_out(&self, store: &Store, term: Term, _: u8, layout: &mut Layout) {
        let name = term.head().unwrap_or(term);
        let bar = if self.quoted.contains(&name) { "|" } else { "" };
        layout.parenthesized(term.is_list(), |layout| {
            for text in [bar, store.name(name), bar] {
                layout.atom(text);
            }
            if term.is_list() {
                layout.text(" ");
                layout.children(store, term, 1, " ", 0);
            }
        });
    }
}
