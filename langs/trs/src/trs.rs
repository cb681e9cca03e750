//! The older format of the Termination Problem Database and of COPS.

use crate::applicative::{self, Call, Grammar};
use crate::system::{System, Written, unsupported};
use chumsky::prelude::*;
use rewrite_core::plain::Relation;
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, Group, run_of};
use rewrite_core::{Diagnostic, Order, Result, Role, Runtime, SourceId, Stop, Term};

const SECTIONS: [&str; 8] =
    ["VAR", "RULES", "THEORY", "EQUATIONS", "STRATEGY", "REPLACEMENT-MAP", "CONDITIONTYPE", "SIG"];

fn is_name(text: &str) -> bool {
    !matches!(text, "->" | "->=" | ",") && !text.starts_with('"')
}

/// Reads sections. A text that is no file may be rules or a term instead, which is returned.
pub fn read(runtime: &mut Runtime, system: &mut System, source: SourceId, role: Role) -> Result<Vec<Term>> {
    let text = runtime.sources.get(source).text.clone();
    let name = run_of(|character| !character.is_whitespace() && !"(),\"".contains(character));
    let string = just('"').then(none_of("\"\n").repeated()).then(just('"')).ignored();
    let token = sexp::parentheses().or(name.or(string).or(one_of(",\"").ignored()).to(Shape::Atom));
    let tokens = syntax::tokenize(&text, source, token, syntax::no_comment())?;
    let document = Document::new(runtime, source, split_arrows(&text, without_comments(&text, tokens)))?;
    let grammar = Grammar { document: &document, is_name };
    let top = Group::whole(&document.top, source);

    let mut bodies = Vec::new();
    let mut terms = Vec::new();
    let title =
        |section: &Sexp| document.list(*section).and_then(<[Sexp]>::first).map_or("", |&title| document.atom(title));
    let is_section =
        |first: &Sexp| first.kind != Shape::Atom && (role != Role::Term || SECTIONS.contains(&title(first)));
    if role == Role::File || document.top.first().is_some_and(is_section) {
        let section = any().filter(|sexp: &Sexp| sexp.kind != Shape::Atom).labelled("a section, like `(RULES …)`");
        for section in top.parse(&text, section.repeated().collect::<Vec<_>>())? {
            bodies.extend(self::section(runtime, system, &document, section)?);
        }
        if document.top.iter().any(|section| title(section) == "VAR") {
            system.signature = None;
        }
        if role == Role::File && bodies.is_empty() {
            return Err(Diagnostic::error("there is no `(RULES …)` section").at(top.span.after()).into());
        }
    } else if document.top.iter().any(|&token| document.atom(token) == "->") {
        bodies.push(top);
    } else if let Some(call) = top.parse(&text, grammar.call().or_not())? {
        terms.push(grammar.term(&mut runtime.store, system, call)?);
    }
    let rules = bodies.iter().map(|body| rules(runtime, system, grammar, body)).collect::<Result<Vec<_>>>()?;
    if let Some(declared) = system.signature.as_ref().filter(|_| !rules.is_empty()) {
        system.variables.extend(
            system.uses.keys().filter(|(name, arity)| *arity == 0 && !declared.contains(name)).map(|&(name, _)| name),
        );
    }
    system.check_names(&runtime.store, false)?;
    rules.into_iter().flatten().try_for_each(|rule| system.add_rule(runtime, rule, &Default::default()))?;
    Ok(terms)
}

/// Takes in a section, but only returns that of the rules, since they need all the others.
fn section<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    document: &'a Document,
    section: Sexp,
) -> Result<Option<Group<'a, Shape>>> {
    let group = document.group(section);
    let Some((&title, body)) = group.tokens.split_first() else { return Ok(None) };
    let Some(&first) = body.first().or(Some(&title).filter(|&&token| document.atom(token) == "RULES")) else {
        return Ok(None);
    };
    let kind = document.atom(document.list(first).and_then(<[Sexp]>::first).copied().unwrap_or(first));
    match (document.atom(title), kind) {
        ("RULES", _) => return Ok(Some(Group { tokens: body, ..group })),
        ("VAR", _) => system.variables.extend(body.iter().map(|&name| runtime.store.symbol(document.atom(name)))),
        ("THEORY", _) => return Err(unsupported(&format!("the equational theory {kind}"), section.span)),
        ("SIG", _) => {
            let names =
                body.iter().map(|&entry| document.list(entry).and_then(<[Sexp]>::first).copied().unwrap_or(entry));
            system
                .signature
                .get_or_insert_default()
                .extend(names.map(|name| runtime.store.symbol(document.atom(name))));
        }
        (title @ ("REPLACEMENT-MAP" | "EQUATIONS"), _) => {
            return Err(unsupported(&format!("a system with {title}"), section.span));
        }
        ("STRATEGY", "INNERMOST" | "FULL") => system.order = Some(Order::Innermost),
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

fn rules<'a>(
    runtime: &mut Runtime,
    system: &mut System,
    grammar: Grammar<'a>,
    body: &Group<'a, Shape>,
) -> Result<Vec<Written>> {
    let document = grammar.document;
    let call = grammar.call();
    if let Some(arrow) = body.tokens.iter().find(|&&token| document.atom(token) == "->=") {
        return Err(unsupported("a relative rule (`->=`)", arrow.span));
    }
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
    let rules = body.parse(&document.text, rule.repeated().collect::<Vec<_>>()).map_err(|stop| {
        let mut names = body.tokens.iter().map(|&token| document.atom(token));
        match (stop, names.find(|&name| name.contains("->") && !matches!(name, "->" | "-><-"))) {
            (Stop::Rejected(error), Some(name)) => {
                error.help(format!("`{name}` is read as one name; put spaces around an arrow")).into()
            }
            (stop, _) => stop,
        }
    })?;
    let written = |((left, right), conditions): (_, Option<_>)| {
        applicative::rule(left, right, conditions.unwrap_or_default(), &mut term)
    };
    rules.into_iter().map(written).collect()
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

/// A name may hold `->`, but not at its start straight after a `)`, as in `f(x)->g(x)`.
fn split_arrows(text: &str, tokens: Vec<Sexp>) -> Vec<Sexp> {
    let split = |token: Sexp| {
        let range = token.span.range();
        let source = token.span.source;
        let rest = text[range.clone()].strip_prefix("->").filter(|_| text[..range.start].ends_with(')'));
        match rest {
            None | Some("" | "=" | "<-") => vec![token],
            Some(_) => [range.start..range.start + 2, range.start + 2..range.end]
                .map(|range| Sexp { span: rewrite_core::Span::new(source, range), ..token })
                .into(),
        }
    };
    tokens.into_iter().flat_map(split).collect()
}
