//! The older format of the Termination Problem Database and of COPS.

use crate::applicative::{self, Call, Grammar};
use crate::system::{Signature, System, Written, unsupported};
use chumsky::prelude::*;
use rewrite_core::plain::Relation;
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, Group, run_of};
use rewrite_core::{Diagnostic, Order, Result, Role, Runtime, SourceId, Span, Stop, Term};

pub const SECTIONS: [&str; 8] =
    ["VAR", "RULES", "THEORY", "EQUATIONS", "STRATEGY", "REPLACEMENT-MAP", "CONDITIONTYPE", "SIG"];

/// A name may hold any sign. This is how far a reading takes one inside a name for the sign itself.
#[derive(Clone, Copy)]
pub enum Splitting {
    /// Only an arrow straight after a `)`, as in `f(x)->g(x)`.
    Least,
    Arrows,
    AllSigns,
}

pub fn is_name(text: &str) -> bool {
    !matches!(text, "->" | "->=" | ",") && !text.starts_with('"')
}

pub fn document(runtime: &mut Runtime, source: SourceId, splitting: Splitting) -> Result<Document> {
    let text = runtime.sources.get(source).text.clone();
    let name = run_of(|character| !character.is_whitespace() && !"(),\"".contains(character));
    let string = just('"').then(none_of("\"\n").repeated()).then(just('"')).ignored();
    let token = sexp::parentheses().or(name.or(string).or(one_of(",\"").ignored()).to(Shape::Atom));
    let tokens = syntax::tokenize(&text, source, token, syntax::no_comment())?;
    let tokens = without_comments(&text, tokens).into_iter().flat_map(|token| split(&text, token, splitting));
    Document::new(runtime, source, tokens.collect())
}

pub fn sections<'a>(document: &'a Document, top: &Group<'a, Shape>) -> Result<Vec<Sexp>> {
    let section = any().filter(|sexp: &Sexp| sexp.kind != Shape::Atom).labelled("a section, like `(RULES …)`");
    top.parse(&document.text, section.repeated().collect())
}

pub fn no_rules(top: &Group<'_, Shape>) -> Stop {
    Diagnostic::error("there is no `(RULES …)` section").at(top.span.after()).into()
}

pub fn refuse_relative_rules(document: &Document, body: &Group<'_, Shape>) -> Result<()> {
    match body.tokens.iter().find(|&&token| document.atom(token) == "->=") {
        Some(arrow) => Err(unsupported("a relative rule (`->=`)", arrow.span)),
        None => Ok(()),
    }
}

/// Reads sections. A text that is no file may be rules or a term instead, which is returned.
///
/// The first reading that works is taken. If none does, the error is that of the one that came furthest.
pub fn read(runtime: &mut Runtime, system: &mut System, source: SourceId, role: Role) -> Result<Vec<Term>> {
    let mut errors = Vec::new();
    for splitting in [Splitting::Least, Splitting::Arrows, Splitting::AllSigns] {
        let mut attempt = system.clone();
        let document = document(runtime, source, splitting)?;
        match read_document(runtime, &mut attempt, &document, source, role) {
            Ok((rules, terms)) => {
                *system = attempt;
                return add_rules(runtime, system, rules).map(|()| terms);
            }
            Err(Stop::Rejected(error)) => errors.push(error),
            Err(stop) => return Err(stop),
        }
    }
    let place = |error: &Diagnostic| error.labels.first().map(|(span, _)| span.range().start);
    let furthest = errors.into_iter().reduce(|best, error| if place(&error) > place(&best) { error } else { best });
    furthest.map_or(Ok(Vec::new()), |error| Err(Stop::Rejected(error)))
}

fn add_rules(runtime: &mut Runtime, system: &mut System, rules: Vec<Written>) -> Result<()> {
    if let Some(declared) = system.signature.as_ref().filter(|_| !rules.is_empty()) {
        let undeclared = system.uses.keys().filter(|(name, arity)| *arity == 0 && !declared.contains(name));
        system.variables.extend(undeclared.map(|&(name, _)| name));
    }
    system.check_names(&runtime.store, false)?;
    rules.into_iter().try_for_each(|rule| system.add_rule(runtime, rule, &Default::default()))
}

fn read_document(
    runtime: &mut Runtime,
    system: &mut System,
    document: &Document,
    source: SourceId,
    role: Role,
) -> Result<(Vec<Written>, Vec<Term>)> {
    let grammar = Grammar { document, is_name };
    let top = Group::whole(&document.top, source);

    let mut bodies = Vec::new();
    let mut terms = Vec::new();
    let title =
        |section: &Sexp| document.list(*section).and_then(<[Sexp]>::first).map_or("", |&title| document.atom(title));
    let is_section =
        |first: &Sexp| first.kind != Shape::Atom && (role != Role::Term || SECTIONS.contains(&title(first)));
    if role == Role::File || document.top.first().is_some_and(is_section) {
        for section in sections(document, &top)? {
            bodies.extend(self::section(runtime, system, document, section)?);
        }
        if document.top.iter().any(|section| title(section) == "VAR") {
            system.signature = None;
        }
        if role == Role::File && bodies.is_empty() {
            return Err(no_rules(&top));
        }
    } else if document.top.iter().any(|&token| document.atom(token) == "->") {
        bodies.push(Body::Rules(top));
    } else if let Some(call) = top.parse(&document.text, grammar.call().or_not())? {
        terms.push(grammar.term(&mut runtime.store, system, call)?);
    }
    let mut written = Vec::new();
    for body in &bodies {
        written.extend(match body {
            Body::Rules(body) => rules(runtime, system, grammar, body)?,
            Body::Equations(body) => equations(runtime, system, grammar, body)?,
        });
    }
    Ok((written, terms))
}

enum Body<'a> {
    Rules(Group<'a, Shape>),
    Equations(Group<'a, Shape>),
}

/// Takes in a section, but only returns one of rules or equations, since those need all the others.
fn section<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    document: &'a Document,
    section: Sexp,
) -> Result<Option<Body<'a>>> {
    let group = document.group(section);
    let Some((&title, body)) = group.tokens.split_first() else { return Ok(None) };
    let Some(&first) = body.first().or(Some(&title).filter(|&&token| document.atom(token) == "RULES")) else {
        return Ok(None);
    };
    let kind = document.atom(document.list(first).and_then(<[Sexp]>::first).copied().unwrap_or(first));
    match (document.atom(title), kind) {
        ("RULES", _) => return Ok(Some(Body::Rules(Group { tokens: body, ..group }))),
        ("EQUATIONS", _) if system.takes_equations => {
            return Ok(Some(Body::Equations(Group { tokens: body, ..group })));
        }
        ("EQUATIONS", _) => {
            let error = Diagnostic::error("a system with EQUATIONS cannot be run").at(section.span);
            return Err(error.help("`rewrite complete` makes rules of them").into());
        }
        ("VAR", _) => system.variables.extend(body.iter().map(|&name| runtime.store.symbol(document.atom(name)))),
        ("THEORY", _) => return Err(unsupported(&format!("the equational theory {kind}"), section.span)),
        ("SIG", _) => body.iter().for_each(|&entry| declare(runtime, system, document, entry)),
        ("REPLACEMENT-MAP", _) => return Err(unsupported("a system with REPLACEMENT-MAP", section.span)),
        ("STRATEGY", "FULL") => system.order = None,
        ("STRATEGY", "INNERMOST") => system.order = Some(Order::Innermost),
        ("STRATEGY", "OUTERMOST") => system.order = Some(Order::Outermost),
        ("STRATEGY", "CONTEXTSENSITIVE") => return Err(unsupported("a context-sensitive strategy", section.span)),
        ("STRATEGY", _) => return Err(unsupported(&format!("the strategy {kind}"), section.span)),
        ("CONDITIONTYPE", "ORIENTED") => system.equation = Some(Relation::Matches),
        ("CONDITIONTYPE", "JOIN") => system.equation = Some(Relation::Equal),
        ("CONDITIONTYPE", _) => return Err(unsupported(&format!("the condition type {kind}"), section.span)),
        _ => {}
    }
    Ok(None)
}

/// Takes in an entry of a `SIG`: a name, with its arity or with sorts such as `A B -> C`.
fn declare(runtime: &mut Runtime, system: &mut System, document: &Document, entry: Sexp) {
    let words = document.list(entry).unwrap_or(std::slice::from_ref(&entry));
    let words = words.iter().flat_map(|&word| split(&document.text, word, Splitting::Arrows));
    let words: Vec<Term> = words.map(|word| runtime.store.symbol(document.atom(word))).collect();
    let first = document.list(entry).and_then(<[Sexp]>::first).copied().unwrap_or(entry);
    let name = runtime.store.symbol(document.atom(first));
    system.signature.get_or_insert_default().insert(name);
    if let [_, ref arguments @ .., arrow, result] = words[..]
        && runtime.store.name(arrow) == "->"
    {
        let signature = Signature { arguments: arguments.to_vec(), result, is_constructor: false, span: entry.span };
        system.signatures.entry((name, arguments.len())).or_default().push(signature);
    }
}

fn rules<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    grammar: Grammar<'a>,
    body: &Group<'a, Shape>,
) -> Result<Vec<Written>> {
    let document = grammar.document;
    let call = grammar.call();
    refuse_relative_rules(document, body)?;
    let word = |word| document.word(word);
    let equation = word("==").to(system.equation.unwrap_or(Relation::Matches));
    let relation = choice((word("->").to(Relation::Matches), word("-><-").to(Relation::Equal), equation));
    let condition = call.then(relation.labelled("`->`, `==` or `-><-`")).then(call);
    let conditions = word("|").ignore_then(condition.separated_by(word(",")).at_least(1).collect::<Vec<_>>());
    let rule = call
        .then_ignore(word("->").labelled("`->`"))
        .then(call)
        .then(conditions.or_not())
        .then_ignore(word(",").or_not());

    let mut term = |call: Call| grammar.term(&mut runtime.store, system, call);
    let rules = body.parse(&document.text, rule.repeated().collect::<Vec<_>>())?;
    let written = |((left, right), conditions): (_, Option<_>)| {
        applicative::rule(left, right, conditions.unwrap_or_default(), &mut term)
    };
    rules.into_iter().map(written).collect()
}

fn equations<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    grammar: Grammar<'a>,
    body: &Group<'a, Shape>,
) -> Result<Vec<Written>> {
    let document = grammar.document;
    let call = grammar.call();
    let equation =
        call.then_ignore(document.word("==").labelled("`==`")).then(call).then_ignore(document.word(",").or_not());
    let equations = body.parse(&document.text, equation.repeated().collect::<Vec<_>>())?;
    let mut term = |call: Call| grammar.term(&mut runtime.store, system, call);
    equations.into_iter().map(|(left, right)| applicative::rule(left, right, Vec::new(), &mut term)).collect()
}

/// A comment is free text, whose parentheses need not balance. It runs up to the next section.
fn without_comments(text: &str, tokens: Vec<Sexp>) -> Vec<Sexp> {
    let mut kept = Vec::new();
    let mut depth = 0;
    let mut in_comment = false;
    for (index, &token) in tokens.iter().enumerate() {
        if token.kind == Shape::Open('(') {
            let title = tokens.get(index + 1).map_or("", |next| &text[next.span.range()]);
            let starts_line = text[..token.span.range().start].ends_with('\n');
            if SECTIONS.contains(&title) && (depth <= 0 || in_comment && starts_line)
                || depth <= 0 && title == "COMMENT"
            {
                in_comment = title == "COMMENT";
                depth = 0;
            }
        }
        depth += i64::from(token.kind == Shape::Open('(')) - i64::from(token.kind == Shape::Close(')'));
        if !in_comment {
            kept.push(token);
        }
    }
    kept
}

/// A token, as the names and signs that it is made of.
fn split(text: &str, token: Sexp, splitting: Splitting) -> Vec<Sexp> {
    const SIGNS: [&str; 5] = ["-><-", "->=", "->", "==", "|"];
    let range = token.span.range();
    let word = &text[range.clone()];
    if token.kind != Shape::Atom || word.starts_with('"') || SIGNS.contains(&word) {
        return vec![token];
    }
    let signs_at = |at: usize| match splitting {
        Splitting::Least if at == range.start && text[..at].ends_with(')') => &SIGNS[2..3],
        Splitting::Least => &[],
        Splitting::Arrows => &SIGNS[..3],
        Splitting::AllSigns => &SIGNS[..],
    };
    let mut cuts = vec![range.start];
    for at in word.char_indices().map(|(offset, _)| range.start + offset) {
        let sign = signs_at(at).iter().find(|&sign| text[at..range.end].starts_with(sign));
        if let Some(sign) = sign.filter(|_| cuts.last() <= Some(&at)) {
            cuts.extend([at, at + sign.len()]);
        }
    }
    cuts.push(range.end);
    cuts.dedup();
    let piece = |&[start, end]: &[usize; 2]| Sexp { span: Span::new(token.span.source, start..end), ..token };
    cuts.array_windows().map(piece).collect()
}
