//! The format of the Rewrite Engines Competition, in both of its dialects.

use crate::applicative::{self, Call, Grammar};
use crate::system::{Signature, System, Written};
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
    let own_path = runtime.identity(source).into_iter();
    let mut reader = Reader { seen: own_path.collect(), runtime, system, rules: Vec::new(), open: Vec::new() };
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
    /// The fragments that are being read, each included by the one before.
    open: Vec<PathBuf>,
}

/// How far a specification has been read, with the fragments that it includes.
#[derive(Default)]
struct Declared {
    variables: Vec<Term>,
    functions: Vec<Term>,
    section: Option<&'static str>,
    wants_terms: bool,
    terms: Vec<Term>,
}

impl Reader<'_> {
    fn file(&mut self, source: SourceId, wants_terms: bool) -> Result<Vec<Term>> {
        let document = document(self.runtime, source, wants_terms)?;
        let mut own = Declared { wants_terms, ..Declared::default() };
        let ends = document.top.iter().position(|&token| document.atom(token) == "END-SPEC");
        let extra =
            ends.and_then(|end| document.top[end + 1..].chunks(2).find(|chunk| document.atom(chunk[0]) != "#include"));
        if let Some(extra) = extra {
            return Err(Diagnostic::error("there is more text after END-SPEC").at(extra[0].span).into());
        }
        if let (None, Some(first)) = (ends, heading(&document)) {
            let error = Diagnostic::error("this specification has no END-SPEC").at(first.span);
            return Err(error.help("is the file cut short?").incomplete().into());
        }
        self.text(&document, source, &mut own)?;
        Ok(own.terms)
    }

    /// Reads a specification or a fragment. The specifications that it includes come first, and fragments where they stand.
    fn text(&mut self, document: &Document, source: SourceId, own: &mut Declared) -> Result<()> {
        let mut stretches = vec![(Vec::new(), None)];
        let mut top = document.top.iter().copied();
        while let Some((token, (tokens, fragment))) = top.next().zip(stretches.last_mut()) {
            match document.atom(token) {
                "#include" => {
                    let (name, span) = top.next().map_or(("", token.span), |token| (document.atom(token), token.span));
                    let (included, path) = self.find(name.trim_matches('"'), name, span)?;
                    let inside = self::document(self.runtime, included, false)?;
                    if heading(&inside).is_some() {
                        self.take_in(included, path)?;
                    } else {
                        *fragment = Some((inside, included, path, span));
                        stretches.push((Vec::new(), None));
                    }
                }
                "END-SPEC" => {}
                _ => tokens.push(token),
            }
        }
        for (tokens, fragment) in stretches {
            self.sections(Grammar { document, is_name }, &tokens, source, own)?;
            let Some((inside, included, path, span)) = fragment else { continue };
            if self.open.contains(&path) {
                return Err(Diagnostic::error("this fragment includes itself").at(span).into());
            }
            self.runtime.tick()?;
            self.open.push(path);
            deep(|| self.text(&inside, included, own))?;
            self.open.pop();
        }
        Ok(())
    }

    /// What comes before the first title goes on with the section that is open.
    fn sections(&mut self, grammar: Grammar<'_>, tokens: &[Sexp], source: SourceId, own: &mut Declared) -> Result<()> {
        let title_of = |token: Sexp| SECTIONS.into_iter().find(|&title| title == grammar.document.atom(token));
        for section in tokens.chunk_by(|_, &next| title_of(next).is_none()) {
            let title = title_of(section[0]);
            let body = Group { tokens: &section[usize::from(title.is_some())..], ..Group::whole(section, source) };
            own.section = title.or(own.section);
            match own.section {
                Some("EVAL") if !own.wants_terms => {}
                Some("EVAL" | "RULES") | None => {
                    let terms = self.rules_and_terms(grammar, &body, own.section, own)?;
                    own.terms.extend(terms);
                }
                Some(title) => self.declarations(grammar, &body, title, own)?,
            }
        }
        Ok(())
    }

    fn declarations<'a>(
        &mut self,
        grammar: Grammar<'a>,
        body: &Group<'a, Shape>,
        title: &str,
        own: &mut Declared,
    ) -> Result<()> {
        let document = grammar.document;
        let name = grammar.name();
        let text = &document.text;
        let colon = document.word(":").labelled("`:`");
        let names = name.then_ignore(document.word(",").or_not()).repeated().collect::<Vec<_>>();
        match title {
            "REC-SPEC" => {
                for import in body.parse(text, name.ignore_then(colon.ignore_then(names).or_not()))?.unwrap_or_default()
                {
                    let name = document.atom(import);
                    let (source, path) = self.find(&format!("{}.rec", name.to_lowercase()), name, import.span)?;
                    self.take_in(source, path)?;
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
                    let span = function.span;
                    let is_constructor = title == "CONS";
                    let function = symbol(function);
                    let result = symbol(result);
                    let arity = sorts.len();
                    let signature =
                        Signature { arguments: sorts.into_iter().map(symbol).collect(), result, is_constructor, span };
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
        let document = grammar.document;
        let call = grammar.call();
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
            Rc::new(own.variables.iter().copied().filter(|variable| !own.functions.contains(variable)).collect());
        for ((left, right), conditions) in rules {
            let rule = applicative::rule(left, right, conditions.unwrap_or_default(), &mut term)?;
            self.rules.push((rule, variables.clone()));
        }
        terms.into_iter().map(term).collect()
    }

    /// The source and the true path of `file`, or else of `name.rec`: beside the file that names it, or in the library.
    fn find(&mut self, file: &str, name: &str, span: Span) -> Result<(SourceId, PathBuf)> {
        let mut read = |file: &str| self.runtime.read_for_program(file, [Some(span.source), None]);
        let others = [format!("{name}.rec"), format!("../REC-LIB/{file}")];
        let found = read(file).or_else(|error| others.iter().find_map(|file| read(file).ok()).ok_or(error));
        let (path, text) = found.map_err(|stop| stop.amended(|error| error.at(span)))?;
        let source = self.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
        Ok((source, self.runtime.identity(source).unwrap_or(path)))
    }

    fn take_in(&mut self, source: SourceId, path: PathBuf) -> Result<()> {
        if !self.seen.contains(&path) {
            self.seen.push(path);
            deep(|| self.file(source, false))?;
        }
        Ok(())
    }
}

/// The `REC-SPEC` of a text that is a whole specification.
fn heading(document: &Document) -> Option<&Sexp> {
    document.top.iter().find(|&&token| document.atom(token) == "REC-SPEC")
}

/// The text with spaces for each META block. Such a block is a program in awk, which no token of REC could read.
fn without_meta(runtime: &mut Runtime, source: SourceId, wants_terms: bool) -> String {
    let text = runtime.sources.get(source).text.clone();
    let mut kept = String::new();
    let mut is_inside = false;
    for line in text.split_inclusive('\n') {
        let first = line.split_whitespace().next().unwrap_or_default();
        if first == "META" && !is_inside && wants_terms {
            let warning =
                Diagnostic::warning("this META block is skipped, so the terms that it would generate are not run");
            runtime.warn(
                warning
                    .at(Span::new(source, kept.len()..kept.len() + line.trim_end().len()))
                    .help("write those terms under EVAL"),
            );
        }
        is_inside = first == "META" || is_inside && first != "END-SPEC";
        kept += &if is_inside { " ".repeat(line.len()) } else { line.to_owned() };
        is_inside &= first != "END-META";
    }
    kept
}

fn document(runtime: &mut Runtime, source: SourceId, wants_terms: bool) -> Result<Document> {
    let text = without_meta(runtime, source, wants_terms);
    let include = just("#include").then(one_of(" \t").repeated()).then(just('"')).rewind();
    let path = just('"')
        .then(none_of("\"\n").repeated())
        .then(just('"'))
        .to_slice()
        .filter(|word: &&str| word.contains('.'))
        .ignored();
    let atom = choice((choice(SIGNS.map(just)).ignored(), path, run_of(is_name_character))).to(Shape::Atom);
    let comment = include.not().ignore_then(syntax::line_comment("#").or(syntax::line_comment("%")));
    let tokens: Vec<Token<Shape>> = syntax::tokenize(&text, source, sexp::parentheses().or(atom), comment)?;
    Document::new(runtime, source, tokens)
}
