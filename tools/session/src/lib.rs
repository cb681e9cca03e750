//! A program in one language, with the runtime that holds its terms.
//!
//! This crate is internal to `rewrite`.

pub mod languages;

pub use rewrite_core::capability::PatternId;

use rewrite_core::plain::{Approximation, PlainRules, Scheme};
use rewrite_core::{
    BusyRule, Diagnostic, Excerpt, Language, Limit, Notation, Observer, Outcome, Program, Result, Role, RuleId,
    Runtime, Settings, SourceId, Span, Stop, Term, asides, counted, syntax,
};
use std::collections::BTreeSet;
use std::path::Path;

/// What every tool works on.
pub struct Session {
    /// The language of the program.
    pub language: &'static Language,
    /// Its terms, sources and limits.
    pub runtime: Runtime,
    /// The program, as far as it has been read.
    pub program: Box<dyn Program>,
    /// The text that was read last as a file.
    pub file: Option<SourceId>,
    /// The text that was read last.
    pub latest: Option<SourceId>,
}

impl Session {
    /// An empty program.
    pub fn new(language: &'static Language, settings: &Settings, mut runtime: Runtime) -> Session {
        let program = (language.open)(&mut runtime, settings);
        Session { language, runtime, program, file: None, latest: None }
    }

    /// Takes in a text that is called `name`.
    pub fn read(&mut self, name: &str, text: &str, role: Role) -> Result<()> {
        let source = self.runtime.sources.add(name, None, text);
        self.read_source(source, role)
    }

    /// Takes in the text of the file at `path`.
    pub fn read_file(&mut self, path: &Path, text: &str, role: Role) -> Result<()> {
        let source = self.runtime.sources.add(&path.to_string_lossy(), Some(path), text);
        self.read_source(source, role)
    }

    fn read_source(&mut self, source: SourceId, role: Role) -> Result<()> {
        let read = self.program.read(&mut self.runtime, source, role);
        read.map_err(|stop| self.with_hints(stop, (role == Role::Term).then_some(source)))?;
        self.file = (role == Role::File).then_some(source).or(self.file);
        self.latest = Some(source);
        Ok(())
    }

    /// Says what to type, if a text was pasted from a paper, or `term` is in another language's syntax.
    fn with_hints(&self, stop: Stop, term: Option<SourceId>) -> Stop {
        let Stop::Rejected(error) = stop else { return stop };
        let sample = self.language.sample;
        let text = term.map_or("", |source| self.runtime.sources.get(source).text.trim());
        // An argument list touches its function's name, or else the function stands inside the parentheses.
        let touches = |text: &str| {
            text.split('(')
                .next()
                .is_some_and(|name| name.len() < text.len() && !name.is_empty() && !name.contains(char::is_whitespace))
        };
        let is_foreign = if touches(sample) {
            text.starts_with('(') || text.contains(' ') && !text.contains('(')
        } else {
            touches(text) && text.ends_with(')')
        };
        if is_foreign && !error.is_incomplete {
            let error = Diagnostic::error(format!("this is not how {} writes a term", self.language.names[0]))
                .note(error.message);
            return error
                .at(term.map(|source| self.runtime.sources.whole(source)))
                .help(format!("write it like `{sample}`"))
                .into();
        }
        syntax::explain_typography(&self.runtime, *error, self.language.signs).into()
    }

    /// Takes in a pattern that the program is to match terms with.
    pub fn read_pattern(&mut self, pattern: &str) -> Result<PatternId> {
        let source = self.runtime.sources.add("<pattern>", None, pattern);
        let patterns = self.program.patterns().ok_or_else(|| Diagnostic::error("this language has no patterns"))?;
        patterns.read_pattern(&mut self.runtime, source).map_err(|stop| self.with_hints(stop, Some(source)))
    }

    /// Takes in a claim as the term to run, and says whether it is a property. Nothing, if the language has no claims.
    pub fn read_claim(&mut self, name: &str, text: &str) -> Result<Option<bool>> {
        let Some(claims) = self.program.claims() else { return Ok(None) };
        let source = self.runtime.sources.add(name, None, text);
        let is_property =
            claims.read_claim(&mut self.runtime, source).map_err(|stop| self.with_hints(stop, Some(source)))?;
        self.latest = Some(source);
        Ok(Some(is_property))
    }

    /// Adds the rules and declarations of a file after the program's last rules.
    pub fn add_helpers(&mut self, path: &Path, text: &str) -> Result<()> {
        let claims = self.program.claims().ok_or_else(|| Diagnostic::error("--with is only for Treep"))?;
        let source = self.runtime.sources.add(&path.to_string_lossy(), Some(path), text);
        claims.add_helpers(&mut self.runtime, source)
    }

    /// Whether two terms are equal, but perhaps for the names that they bind.
    pub fn are_alike(&self, left: Term, right: Term) -> bool {
        let store = &self.runtime.store;
        store.equal(left, right) || self.program.equivalence().is_some_and(|own| own.are_alike(store, left, right))
    }

    /// The notation for people if there is one and it `is_wanted`, and else the language's own.
    pub fn notation(&self, is_wanted: bool) -> &dyn Notation {
        let own = self.program.notation();
        own.for_people().filter(|_| is_wanted).unwrap_or(own)
    }

    /// The term that a text is, as a result would be.
    pub fn read_result(&mut self, name: &str, text: &str) -> Result<Term> {
        let source = self.runtime.sources.add(name, None, text);
        self.program.read_result(&mut self.runtime, source).map_err(|stop| self.with_hints(stop, Some(source)))
    }

    /// What a pattern binds, if it matches `term`.
    pub fn bindings(&mut self, pattern: PatternId, term: Term) -> Result<Option<Vec<(Term, Term)>>> {
        self.program.patterns().map_or(Ok(None), |patterns| patterns.match_pattern(&mut self.runtime, pattern, term))
    }

    /// The type of the expression in a text that is called `name`.
    pub fn type_of(&mut self, name: &str, text: &str) -> Result<String> {
        let types = self.program.types().ok_or_else(|| Diagnostic::error("this language has no types"))?;
        let source = self.runtime.sources.add(name, None, text);
        types.type_of(&mut self.runtime, source)
    }

    /// Makes sure that a term which is read later runs alone, without any of the program's own before it.
    pub fn drop_own_term(&mut self) -> Result<()> {
        self.program.phases().map_or(Ok(()), |phases| phases.drop_own_term(&mut self.runtime))
    }

    /// Rules that can do all that the program can.
    pub fn approximation(&mut self) -> Result<Approximation> {
        match self.program.approximable() {
            Some(program) => program.approximation(&mut self.runtime),
            None => Ok(Approximation::exact(self.plain_rules()?.rules, Scheme::Own, false)),
        }
    }

    /// Each variable of `pattern` with its value, a line each, if the pattern matches `term`.
    pub fn match_pattern(&mut self, pattern: &str, term: Term) -> Result<Option<Vec<String>>> {
        let pattern = self.read_pattern(pattern)?;
        let found = self.bindings(pattern, term)?;
        let line = |(name, value): (Term, Term)| {
            Ok(format!("{} = {}", self.runtime.store.name(name).to_owned(), self.print(value)?))
        };
        found.map(|bindings| bindings.into_iter().map(line).collect()).transpose()
    }

    /// The terms that are waiting to be run.
    pub fn subjects(&mut self) -> Result<Vec<Term>> {
        self.program.subjects(&mut self.runtime)
    }

    /// Warns of what would give a wrong answer, and refuses the program if warnings count as errors.
    pub fn review(&mut self) -> Result<()> {
        self.program.review(&mut self.runtime)?;
        Ok(self.runtime.check_warnings()?)
    }

    /// Does `look`, and gives only those of its warnings that concern the text which was read last.
    pub fn review_latest(&mut self, look: impl FnOnce(&mut dyn Program, &mut Runtime) -> Result<()>) -> Result<()> {
        let Session { runtime, program, latest, .. } = self;
        let shown = std::mem::take(&mut runtime.warnings);
        let looked = look(&mut **program, runtime);
        for warning in std::mem::replace(&mut runtime.warnings, shown).unshown {
            if warning.labels.iter().any(|(span, _)| Some(span.source) >= *latest) {
                runtime.warn(warning);
            }
        }
        looked?;
        Ok(runtime.check_warnings()?)
    }

    /// Runs one of them.
    pub fn run(&mut self, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome> {
        let outcome = self.program.run(&mut self.runtime, subject, observer)?;
        self.runtime.check_warnings().map(|()| outcome).map_err(Stop::failed)
    }

    /// The program as plain rules, or the construct that is in the way.
    pub fn plain_rules(&mut self) -> Result<PlainRules> {
        self.program.plain_rules(&mut self.runtime)
    }

    /// The rules of the file that have not fired, in order. One that has fired in part, or is part of another, is left out.
    pub fn unused_rules(&mut self) -> Vec<RuleId> {
        let quoted = self.program.phases().map_or(Vec::new(), |phases| phases.quoted_rules(&self.runtime));
        let book = &self.runtime.rules;
        let own = |rule: RuleId| Some((book.span(rule).filter(|span| Some(span.source) == self.file)?.range(), rule));
        let used: BTreeSet<usize> =
            self.runtime.meter.uses().into_iter().filter_map(|(rule, _)| Some(own(rule)?.0.start)).collect();
        let mut rules: Vec<_> =
            (0..book.count() as u32).map(RuleId).filter(|rule| !quoted.contains(rule)).filter_map(own).collect();
        rules.retain(|(range, _)| used.range(range.clone()).next().is_none());
        rules.sort_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)));
        rules.dedup_by(|later, earlier| later.0.end <= earlier.0.end);
        rules.into_iter().map(|(_, rule)| rule).collect()
    }

    /// The whole text of a term.
    pub fn print(&mut self, term: Term) -> Result<String> {
        let text = rewrite_core::print(&mut self.runtime, self.program.notation(), term)?;
        Ok(self.runtime.output.harmless(text))
    }

    /// The text of a term in about `width` characters or fewer.
    pub fn brief(&self, term: Term, width: usize) -> String {
        Excerpt::brief(&self.runtime.store, self.program.notation(), term, width)
    }

    /// The comment on the lines just above a rule, without its cases.
    pub fn comment_above(&self, rule: Span) -> String {
        let language = self.language;
        let text = &self.runtime.sources.get(rule.source).text;
        let mut lines = Vec::new();
        let mut below = rule.range().start;
        for (inside, is_comment) in asides(language.comments, language.quotes, &text[..below]).into_iter().rev() {
            let gap = &text[inside.end..below];
            let line = text[..inside.start].rsplit('\n').next().unwrap_or_default();
            let is_alone = language.comments.iter().any(|(opener, _)| line.trim_start().starts_with(opener));
            // In RhoStratego a signature may stand between.
            let breaks =
                gap.lines().skip(1).filter(|line| !line.contains(" :: ")).count() + usize::from(gap.ends_with('\n'));
            if !is_comment || !is_alone || breaks > 1 {
                break;
            }
            lines.extend(Some(text[inside.clone()].trim()).filter(|line| !line.starts_with("test:")));
            below = inside.start;
        }
        lines.into_iter().rev().collect::<Vec<_>>().join("\n")
    }

    /// What the program's file is called.
    pub fn name(&self) -> &str {
        self.file.map_or("", |file| &self.runtime.sources.get(file).name)
    }

    /// What to tell the user about a run that ended without a result.
    pub fn explain(&self, stop: Stop) -> Diagnostic {
        match stop {
            Stop::Rejected(error) | Stop::Failed(error) => *error,
            Stop::Limit(limit) => limit_reached(limit, &self.runtime.busiest_rules()),
            Stop::Exit(code) => Diagnostic::error(format!("the program ended itself, with the exit code {code}")),
            Stop::Interrupted | Stop::Abandoned => Diagnostic::error("interrupted"),
        }
    }
}

/// The error for a limit, with the rules that are its likely cause.
pub fn limit_reached(limit: Limit, busiest: &[BusyRule]) -> Diagnostic {
    busiest.iter().fold(Diagnostic::error(limit.to_string()), |error, BusyRule { place, text, uses }| {
        error.note(match uses {
            Some(uses) => format!("{place} fired {}: {text}", counted(*uses, "time")),
            None => format!("it was reached inside the guard of {place}: {text}"),
        })
    })
}
