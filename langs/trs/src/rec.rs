//! The format of the Rewrite Engines Competition, in both of its dialects.

use crate::applicative::{self, Call, Grammar};
use crate::system::{Signature, System, Written, unsupported};
use chumsky::prelude::*;
use rewrite_core::plain::Relation;
use rewrite_core::sexp::{self, Document, Sexp, Shape};
use rewrite_core::syntax::{self, Group, Token, run_of};
use rewrite_core::{Diagnostic, Result, Runtime, SourceId, Span, Term, deep};
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use std::rc::Rc;

const SECTIONS: [&str; 7] = ["REC-SPEC", "SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL"];
const SIGNS: [&str; 12] =
    ["REC-SPEC", "END-SPEC", "and-if", "#include", "-><-", "->/<-", "->", "<>", "=", ":", ",", ";"];

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "_'\"".contains(character)
}

fn is_name(text: &str) -> bool {
    text.starts_with(is_name_character) && !SIGNS.contains(&text)
}

/// Reads a specification with all that it includes, or else bare rules and terms. Returns its terms.
pub fn read(runtime: &mut Runtime, system: &mut System, source: SourceId) -> Result<Vec<Term>> {
    system.subject_spans.clear();
    let own_path = runtime.sources.get(source).path.iter().filter_map(|path| path.canonicalize().ok());
    let mut reader = Reader { seen: own_path.collect(), runtime, system, rules: Vec::new() };
    let terms = reader.file(source, true)?;
    let Reader { rules, .. } = reader;
    // An included file may use names that only a later one declares.
    for (name, _) in &system.functions {
        system.variables.remove(name);
    }
    system.check_names(&runtime.store, true)?;
    for (rule, own_variables) in rules {
        system.add_rule(runtime, rule, &own_variables)?;
    }
    Ok(terms)
}

struct Reader<'a> {
    runtime: &'a mut Runtime,
    system: &'a mut System,
    /// Each rule, with the names that its own file declares as variables alone.
    rules: Vec<(Written, Rc<FxHashSet<Term>>)>,
    /// Each file is taken in once, however many others name it.
    seen: Vec<PathBuf>,
}

/// The names that one file declares.
#[derive(Default)]
struct Declared {
    variables: Vec<Term>,
    functions: Vec<Term>,
}

impl Reader<'_> {
    fn file(&mut self, source: SourceId, wants_terms: bool) -> Result<Vec<Term>> {
        let document = document(self.runtime, source)?;
        let grammar = Grammar { document: &document, is_name };
        let (mut terms, mut tokens) = (Vec::new(), Vec::new());
        let mut top = document.top.iter().copied();
        while let Some(token) = top.next() {
            match document.atom(token) {
                "#include" => {
                    self.include(top.next().map_or(("", token.span), |it| (document.atom(it), it.span)), false)?
                }
                _ => tokens.push(token),
            }
        }
        let ends = tokens.iter().position(|&token| document.atom(token) == "END-SPEC");
        if let Some(extra) = ends.and_then(|end| tokens.get(end + 1)) {
            return Err(Diagnostic::error("there is more text after END-SPEC").at(extra.span).into());
        }
        if let (None, Some(first)) = (ends, tokens.first().filter(|&&first| document.atom(first) == "REC-SPEC")) {
            let error = Diagnostic::error("this specification has no END-SPEC").at(first.span);
            return Err(error.help("is the file cut short?").incomplete().into());
        }
        let mut own = Declared::default();
        for section in
            tokens[..ends.unwrap_or(tokens.len())].chunk_by(|_, next| !SECTIONS.contains(&document.atom(*next)))
        {
            let title = Some(document.atom(section[0])).filter(|title| SECTIONS.contains(title));
            let body = Group { tokens: &section[usize::from(title.is_some())..], ..Group::whole(section, source) };
            match title {
                Some("EVAL") if !wants_terms => {}
                Some("EVAL" | "RULES") | None => terms.extend(self.rules_and_terms(grammar, &body, title, &own)?),
                Some(title) => self.declarations(grammar, &body, title, &mut own)?,
            }
        }
        Ok(terms)
    }

    fn declarations<'a>(
        &mut self,
        grammar: Grammar<'a>,
        body: &Group<'a, Shape>,
        title: &str,
        own: &mut Declared,
    ) -> Result<()> {
        let (document, name) = (grammar.document, grammar.name());
        let (text, colon) = (&document.text, document.word(":").labelled("`:`"));
        let names = name.then_ignore(document.word(",").or_not()).repeated().collect::<Vec<_>>();
        match title {
            "REC-SPEC" => {
                for import in body.parse(text, name.ignore_then(colon.ignore_then(names).or_not()))?.unwrap_or_default()
                {
                    self.include((document.atom(import), import.span), true)?;
                }
            }
            "SORTS" => _ = body.parse(text, names)?,
            "VARS" => {
                let group = names.then_ignore(colon).then(name);
                for (variables, sort) in body.parse(text, group.repeated().collect::<Vec<_>>())? {
                    let mut symbol = |name: Sexp| self.runtime.store.symbol(document.atom(name));
                    let declaration = (sort.span.source, symbol(sort));
                    for variable in variables.into_iter().map(symbol) {
                        self.system.variable_sorts.entry(variable).or_default().push(declaration);
                        own.variables.push(variable);
                    }
                }
                self.system.variables.extend(&own.variables);
            }
            _ => {
                let function =
                    name.then_ignore(colon).then(names).then_ignore(document.word("->").labelled("`->`")).then(name);
                for ((function, sorts), result) in body.parse(text, function.repeated().collect::<Vec<_>>())? {
                    let mut symbol = |name: Sexp| self.runtime.store.symbol(document.atom(name));
                    let (function, result, arity) = (symbol(function), symbol(result), sorts.len());
                    let signature = Signature { arguments: sorts.into_iter().map(symbol).collect(), result };
                    self.system.signatures.entry((function, arity)).or_default().push(signature);
                    self.system.functions.insert((function, arity));
                    own.functions.push(function);
                }
            }
        }
        Ok(())
    }

    /// Outside any section, as in `--term` and the REPL, both rules and terms may stand.
    fn rules_and_terms<'a>(
        &mut self,
        grammar: Grammar<'a>,
        body: &Group<'a, Shape>,
        title: Option<&str>,
        own: &Declared,
    ) -> Result<Vec<Term>> {
        let (document, call) = (grammar.document, grammar.call());
        let word = |word| document.word(word);
        let relation =
            word("=").or(word("-><-")).to(Relation::Equal).or(word("<>").or(word("->/<-")).to(Relation::Different));
        let condition = call.then(relation.labelled("`=` or `<>`")).then(call);
        let conditions = word("if").ignore_then(condition.separated_by(word("and-if")).at_least(1).collect::<Vec<_>>());
        let rule = call.then_ignore(word("->").labelled("`->`")).then(call).then(conditions.or_not());
        let most = |section: &str| if title.is_none_or(|title| title == section) { usize::MAX } else { 0 };
        let both = rule
            .repeated()
            .at_most(most("RULES"))
            .collect::<Vec<_>>()
            .then(call.repeated().at_most(most("EVAL")).collect());
        let (rules, terms): (_, Vec<Call>) = body.parse(&document.text, both)?;

        self.system
            .subject_spans
            .extend(terms.iter().map(|&(name, arguments)| name.span.to(arguments.unwrap_or(name).span)));
        let mut term = |call: Call| grammar.term(&mut self.runtime.store, self.system, call);
        let variables: Rc<FxHashSet<Term>> =
            Rc::new(own.variables.iter().copied().filter(|it| !own.functions.contains(it)).collect());
        for ((left, right), conditions) in rules {
            let rule = applicative::rule(left, right, conditions.unwrap_or_default(), &mut term)?;
            self.rules.push((rule, variables.clone()));
        }
        terms.into_iter().map(term).collect()
    }

    /// Takes in a file, or the sibling that holds the specification of this name.
    fn include(&mut self, (name, span): (&str, Span), is_specification: bool) -> Result<()> {
        let file =
            if is_specification { format!("{}.rec", name.to_lowercase()) } else { name.trim_matches('"').into() };
        let read = |file: &str| self.runtime.read_for_program(file, Some(span.source));
        let found = read(&file).or_else(|error| read(&format!("{name}.rec")).map_err(|_| error));
        let (path, text) = found.map_err(|error| error.at(span))?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !self.seen.contains(&identity) {
            self.seen.push(identity);
            let source = self.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
            deep(|| self.file(source, false))?;
        }
        Ok(())
    }
}

fn document(runtime: &mut Runtime, source: SourceId) -> Result<Document> {
    let text = runtime.sources.get(source).text.clone();
    // What follows META is a program in awk, which no token of REC could read.
    let mut lines =
        text.split_inclusive('\n').scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
    if let Some((start, line)) = lines.find(|(_, line)| line.split_whitespace().next() == Some("META")) {
        return Err(unsupported(
            "a META block, which is a script that generates terms,",
            Span::new(source, start..start + line.trim_end().len()),
        ));
    }
    let include = just("#include").then(one_of(" \t").repeated()).then(just('"')).rewind();
    let path = just('"')
        .then(none_of("\"\n").repeated())
        .then(just('"'))
        .to_slice()
        .filter(|it: &&str| it.contains('.'))
        .ignored();
    let atom = choice((choice(SIGNS.map(just)).ignored(), path, run_of(is_name_character))).to(Shape::Atom);
    let comment = include.not().ignore_then(syntax::line_comment("#").or(syntax::line_comment("%")));
    let tokens: Vec<Token<Shape>> = syntax::tokenize(&text, source, sexp::parentheses().or(atom), comment)?;
    Document::new(runtime, source, tokens)
}
