//! Text that does not read as its writer thought: it is another language's, or its parts group otherwise.

use crate::analysis::dry_run::{Stage, Text};
use crate::syntax::layout;
use crate::syntax::parser::Written;
use crate::syntax::places::Places;
use crate::syntax::printer::show;
use crate::values::form::{self, FORCE, MATCH, NOT, PHASE, PRINT, RULE};
use crate::values::names::{bound_by, bound_in, parts};
use rewrite_core::{Diagnostic, Runtime, SourceId, Span, Term};

const ARROWS: [&str; 7] = ["->", "=>", "==>", "--->", "~>", "->>", ":="];
const COMMENTS: [&str; 6] = ["//", "/*", "--", ";", "%", "#"];

/// The warning for a file in another format, which has no Treep rule and so is only echoed.
pub fn other_format(runtime: &Runtime, Text { term, source }: Text) -> Option<Diagnostic> {
    let store = &runtime.store;
    let text = &runtime.sources.get(source).text;
    let start = text.trim_start();
    let has = |words: &[&str]| parts(store, term).any(|part| words.contains(&store.name(part)));
    let is_xml = start.starts_with("<?xml")
        || start.strip_prefix('<').is_some_and(|word| word.starts_with(char::is_alphabetic) && word.contains("</"));
    let is_treep =
        parts(store, term).any(|part| part.is(RULE) || part.is(PHASE) || part.is(FORCE)) || text.contains("##");
    let (format, help) = match text {
        _ if is_xml => ("XML", "convert it to the ARI or TRS format first"),
        _ if is_treep => return None,
        _ if text.contains("REC-SPEC") => ("a REC specification", "run it with `--lang rec`"),
        _ if text.contains("(format ") && text.contains("(rule ") => ("an ARI file", "run it with `--lang ari`"),
        _ if text.contains("(RULES") && has(&["VAR"]) => ("a TRS file", "run it with `--lang trs`"),
        _ if text.contains("(RULES") => {
            ("a TRS file or a string rewriting system", "run it with `--lang trs` or `--lang srs`")
        }
        _ if text.contains(" = ") && text.contains(";\n") => {
            ("Trep or RhoStratego", "run it with `--lang trep` or `--lang rho`")
        }
        _ if text.lines().filter(|line| !line.starts_with('(') && line.contains(" -> ")).count() > 1 => (
            "a string rewriting system, or rules of another language",
            "a Treep rule is written `(left --> right)`; `--lang` picks another language",
        ),
        _ => return None,
    };
    let first_line = text.len() - start.len()..text.len() - start.len() + start.lines().next()?.len();
    let warning =
        Diagnostic::warning(format!("this looks like {format}, but it is read as Treep, and has no rules to run"));
    Some(warning.at(Span::new(source, first_line)).help(help))
}

/// The slips that show in a source as it was written.
pub fn review(runtime: &Runtime, places: &Places, source: SourceId) -> Vec<Diagnostic> {
    let check = |written: &Written| match written.term.form() {
        Some(RULE) if written.operator.is_some() => {
            early_force(runtime, places, written).or_else(|| run_on(runtime, places, written))
        }
        None if runtime.store.name(written.term) == "." => decimal(runtime, written.span),
        _ => None,
    };
    places.within(runtime.sources.whole(source)).filter_map(check).collect()
}

fn decimal(runtime: &Runtime, dot: Span) -> Option<Diagnostic> {
    let text = &runtime.sources.get(dot.source).text;
    let is_digit = |character: char| character.is_ascii_digit();
    let before = &text[..dot.range().start];
    let after = &text[dot.range().end..];
    let lead = before.trim_end_matches(is_digit);
    let rest = after.trim_start_matches(|character| is_digit(character) || character == '.');
    let is_number = lead.len() < before.len()
        && !lead.ends_with(|character: char| character.is_alphabetic() || "_.\\".contains(character));
    (is_number && after.starts_with(is_digit)).then(|| {
        let span = Span::new(dot.source, lead.strip_suffix('-').unwrap_or(lead).len()..text.len() - rest.len());
        let written = runtime.sources.slice(span);
        let read: Vec<&str> = written
            .split('.')
            .map(|word| if word.bytes().all(|byte| byte == b'0') { "0" } else { word.trim_start_matches('0') })
            .collect();
        Diagnostic::warning(format!("`{written}` is no number: it is read as the elements `{}`", read.join(" . ")))
            .at(span)
            .help("there are only integers; count in a smaller unit, or keep it as a string")
            .edit(span, format!("\"{written}\""))
    })
}

/// A force is evaluated as soon as its rules are known, which is before the rule around it ever applies.
fn early_force(runtime: &Runtime, places: &Places, rule: &Written) -> Option<Diagnostic> {
    let store = &runtime.store;
    let (pattern, guards, target) = form::rule_parts(store, rule.term);
    let outside_rules = |term| form::subterms(store, term, |term| !term.is(RULE));
    let uses = guards.iter().copied().chain([target]).flat_map(outside_rules);
    uses.filter_map(|force| Some((force, form::with_rule_set(store, FORCE, force)?[1]))).find_map(|(force, inside)| {
        let bound: Vec<Term> = bound_by(store, pattern)
            .into_iter()
            .chain(guards.iter().flat_map(|&guard| bound_in(store, guard)))
            .collect();
        let mut reductions = outside_rules(inside).filter(|term| term.is(PRINT) || term.is(MATCH) || term.is(NOT));
        let (reduction, name) = reductions
            .find_map(|reduction| Some((reduction, parts(store, reduction).find(|part| bound.contains(part))?)))?;
        let written = places.find(store, force, rule.span)?;
        let name = store.name(name);
        let effect = if reduction.is(PRINT) {
            format!("prints the name `{name}`")
        } else {
            format!("tests the symbol `{name}`")
        };
        let warning = Diagnostic::warning(format!(
            "this force is evaluated when the rule is defined, so it {effect}, and not its value"
        ))
        .at(written.span);
        let inside = runtime.sources.slice(written.operator?.after().to(written.span)).trim();
        let warning = warning.help("drop the force; to have the value early, bind it in a guard");
        Some(if store.field(force, 0) == Term::EMPTY { warning.edit(written.span, inside) } else { warning })
    })
}

/// Two rules without parentheses are one, whose target is a rule.
fn run_on(runtime: &Runtime, places: &Places, rule: &Written) -> Option<Diagnostic> {
    let store = &runtime.store;
    let sources = &runtime.sources;
    let inner = places
        .find(store, store.field(rule.term, 1), rule.span)
        .filter(|place| place.term.is(RULE) && places.widen(*place) == place.span)?;
    let text = &sources.get(rule.span.source).text;
    let is_layout =
        layout::is_declared(text) && places.widen(*rule) == rule.span && layout::indent(text, rule.span).is_some();
    let starts_line = |span: Span| {
        (is_layout || sources.column(span) <= sources.column(rule.span))
            && sources.line(span) > sources.line(inner.span)
    };
    let second = places
        .within(inner.span.before().to(inner.operator?))
        .map(|written| written.span)
        .filter(|&span| starts_line(span))
        .min_by_key(|span| span.range().start)?;
    let end = sources.slice(rule.span.before().to(second.before())).trim_end().len() + rule.span.range().start;
    let warning =
        Diagnostic::warning("this line goes on with the target of the rule above, so the two are read as one rule")
            .at(second);
    if is_layout {
        let start = second.range().start;
        let indent = Span::new(second.source, text[..start].trim_end_matches([' ', '\t']).len()..start);
        return Some(warning.help("start each rule in column 1").edit(indent, ""));
    }
    let warning = warning
        .help("put each rule in parentheses")
        .edit(rule.span.before(), "(")
        .edit(Span::new(second.source, end..end), ")");
    Some(warning.edit(second.before(), "(").edit(rule.span.after(), ")"))
}

/// Marks what keeps a stage from being a rule set.
pub fn strays(runtime: &Runtime, places: &Places, stage: &Stage) -> Vec<Diagnostic> {
    let store = &runtime.store;
    let sources = &runtime.sources;
    let holds_rules = stage.term.is_list()
        && store
            .children(stage.term)
            .any(|child| child.is(RULE) || child.is(PHASE) || child.is_list() && has_arrow(runtime, child));
    let elements = |term: Term| -> Vec<Term> {
        if holds_rules && term.is_list() { store.children(term).collect() } else { vec![term] }
    };
    let values = elements(stage.term);
    let written = elements(stage.written);
    let effect = if stage.is_last { "the rules beside it are never active" } else { "the phase never begins" };
    // What is no rule is gathered line by line, since a comment is several elements.
    let mut lines = Vec::<(Span, Term)>::new();
    let mut rest = stage.span;
    for (index, &value) in values.iter().enumerate() {
        let found = places.find(store, if written.len() == values.len() { written[index] } else { value }, rest);
        let span = found.map_or_else(|| places.near(store, value, rest), |part| places.widen(part));
        rest = if found.is_some() { span.after().to(rest) } else { rest };
        match lines.last_mut() {
            _ if form::is_rule_set(store, value) => {}
            Some((line, _)) if line.contains(span) => {}
            Some((line, _))
                if found.is_some()
                    && !value.is_list()
                    && sources.slice(line.after().to(span.before())).trim_matches(' ').is_empty() =>
            {
                *line = line.to(span)
            }
            _ => lines.push((span, value)),
        }
    }
    let warn = |(span, value): (Span, Term)| {
        let text = sources.slice(span);
        let warning = Diagnostic::warning(format!("this is no rule, so {effect}")).at(span);
        if value.is(PHASE) && parts(store, value).any(|part| part.is(RULE)) {
            let turnstile = places.find(store, value, span).and_then(|written| written.operator);
            let warning = warning.label(turnstile, "this begins a phase, wherever it stands");
            return warning.help("give the judgement a name, as in `type _G _e`, or use another sign, such as `|=`");
        }
        let atoms = places.within(span).filter(|part| ARROWS.contains(&sources.slice(part.span)));
        let equals = places
            .within(span)
            .last()
            .filter(|part| part.term.is(MATCH))
            .and_then(|part| places.find(store, part.term, span)?.operator);
        if let Some(opener) = COMMENTS.into_iter().find(|word| {
            text.starts_with(word) && !text.starts_with("##") && !text.starts_with("-->") && !has_bracket(text)
        }) {
            let opener = Span::new(
                span.source,
                span.range().start
                    ..span.range().start + text.len()
                        - text.trim_start_matches(|character| opener.contains(character)).trim_start().len(),
            );
            warning.help("a comment starts with `#` and a space").edit(opener, "# ")
        } else if let Some(arrow) = atoms.map(|atom| atom.span).next().or(equals) {
            warning.help(format!("a rule's arrow is `-->`, not `{}`", sources.slice(arrow))).edit(arrow, "-->")
        } else if text == "," {
            warning.help("nothing stands between two rules").edit(span, "")
        } else if stage.is_last {
            warning.help("write `|-` between the rules and the term").edit(span.before(), "|- ")
        } else {
            warning
                .note(format!("it gives `{}`", show(store, value)))
                .help("all that stands before a `|-` must be rules, each in parentheses")
        }
    };
    let is_term = |&(span, value): &(Span, Term)| {
        stage.is_last
            && !has_arrow(runtime, value)
            && !COMMENTS.iter().any(|word| sources.slice(span).starts_with(word))
    };
    // A list that has rules here and there is data. One that has them all first lacks a `|-`.
    let rules_lead = values.first().is_some_and(|term| term.is(RULE))
        && values.iter().is_sorted_by_key(|&term| !form::is_rule_set(store, term));
    let first_term = lines.iter().position(is_term).filter(|_| rules_lead);
    lines
        .iter()
        .enumerate()
        .filter(|&(index, line)| !is_term(line) || Some(index) == first_term)
        .take(super::skipped::MAX_WARNINGS + 1)
        .map(|(_, &line)| warn(line))
        .collect()
}

fn has_arrow(runtime: &Runtime, term: Term) -> bool {
    runtime.store.children(term).any(|child| ARROWS.contains(&runtime.store.name(child)))
}

/// Whether a text starts with one of the brackets that start with `#`.
fn has_bracket(text: &str) -> bool {
    ["#<", "#[", "#{"].iter().any(|bracket| text.starts_with(bracket))
}
