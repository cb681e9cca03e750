//! The one trait that a language implements, and what passes through it.

use super::mention::Mention;
use super::plain::{Approximation, PlainRules, Scheme};
use super::step::Observer;
use crate::matching::NearMiss;
use crate::runtime::{Result, RuleId, Runtime, Stop};
use crate::terms::{Path, Term};
use crate::text::{Delimiters, Diagnostic, Edit, Notation, SourceId, Span};

/// A language, as the command lists it.
pub struct Language {
    /// What `--lang` takes, the usual name first.
    pub names: &'static [&'static str],
    /// The extensions of its files, in lower case.
    pub extensions: &'static [&'static str],
    /// Signs that are pasted from papers, with what it writes for them.
    pub signs: &'static [(&'static str, &'static str)],
    /// How it writes the function `f` with the arguments `a` and `b`.
    pub sample: &'static str,
    /// What opens and closes each kind of comment.
    pub comments: Delimiters,
    /// What opens and closes each kind of text in which no comment can begin.
    pub quotes: Delimiters,
    /// The [`Settings`] that it has, each with the values that it can take.
    pub settings: &'static [(&'static str, &'static [&'static str])],
    /// Makes an empty program.
    pub open: fn(&mut Runtime, &Settings) -> Box<dyn Program>,
}

impl Language {
    /// Fails if `settings` has a choice that this language does not offer.
    pub fn check_settings(&self, settings: &Settings) -> Result<(), Diagnostic> {
        let language = self.names[0];
        for (name, value) in &settings.0 {
            let Some((_, values)) = self.settings.iter().find(|(own, _)| own == name) else {
                return Err(
                    Diagnostic::error(format!("{language} has no --{name}")).help("choose the language with --lang")
                );
            };
            if !values.is_empty() && !values.contains(&value.as_str()) {
                return Err(Diagnostic::error(format!("in {language}, --{name} is one of: {}", values.join(", "))));
            }
        }
        Ok(())
    }
}

/// Choices that only some languages offer, under the names of their flags.
#[derive(Clone, Default, Debug)]
pub struct Settings(pub Vec<(String, String)>);

impl Settings {
    /// The value chosen for `name`, or the empty string.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().rfind(|(key, _)| key == name).map_or("", |(_, value)| value)
    }
}

/// What a text is to the program that reads it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Role {
    /// A whole program, or a file of definitions.
    File,
    /// A term that takes the place of the program's own.
    Term,
    /// A pattern to try on a term.
    Pattern,
    /// A tree from another tool, to which the program is applied.
    Input,
    /// A line of the REPL: definitions that stay, or a term to run.
    Entry,
}

/// The terms to rewrite, for a language that writes them apart from its rules.
#[derive(Clone, Default)]
pub struct Subjects {
    /// The terms.
    pub terms: Vec<Term>,
    /// The end of a file that should have had one.
    missing: Option<Span>,
}

impl Subjects {
    /// What `source` has to rewrite. In the REPL, a text with rules alone is no mistake.
    pub fn new(runtime: &Runtime, source: SourceId, role: Role, terms: Vec<Term>) -> Subjects {
        let end = runtime.sources.get(source).text.trim_end().len();
        Subjects { missing: (terms.is_empty() && role != Role::Entry).then(|| Span::new(source, end..end)), terms }
    }

    /// The terms, unless there should be some. `advice` says where they go.
    pub fn require(&self, advice: &str) -> Result<Vec<Term>> {
        let Some(end) = self.missing else { return Ok(self.terms.clone()) };
        Err(Diagnostic::error("there is no term to rewrite").at(end).help(advice).into())
    }
}

/// How a run ended, if not by a [`Stop`](crate::Stop).
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The last term.
    pub term: Term,
    /// Why it does not count as a result, though it is printed like one.
    pub failure: Option<Diagnostic>,
}

impl From<Term> for Outcome {
    fn from(term: Term) -> Outcome {
        Outcome { term, failure: None }
    }
}

/// The error for a program whose missing cases cannot be known.
pub fn no_constructors() -> Stop {
    Diagnostic::error("--coverage needs declared constructors").note("REC and typed RhoStratego have them").into()
}

/// One way in which a term can be rewritten.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// By which rule.
    pub rule: RuleId,
    /// Where.
    pub path: Path,
    /// The whole term afterwards.
    pub result: Term,
    /// Whether the language is known to take this one.
    pub is_usual: bool,
}

/// A program that is being put together and run. It keeps its terms in the runtime's store.
pub trait Program {
    /// Takes in a text. If that fails, the program is as it was.
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()>;

    /// The terms that are waiting to be run, or the reason why there is none.
    fn subjects(&mut self, runtime: &mut Runtime) -> Result<Vec<Term>>;

    /// Runs one subject: step by step for an observer, and by the fastest way without one.
    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome>;

    /// Makes sure that a term which is read later runs alone, without any of the program's own before it.
    fn drop_own_term(&mut self, _runtime: &mut Runtime) -> Result<()> {
        Ok(())
    }

    /// The term that `source` is, as a result would be: read, and not run. It may take the place of the subjects.
    fn read_result(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<Term> {
        self.read(runtime, source, Role::Term)?;
        let [term] = self.subjects(runtime)?[..] else {
            return Err(Diagnostic::error("expected one term").at(runtime.sources.whole(source)).into());
        };
        Ok(term)
    }

    /// The rules that are written down only to be matched, and so never fire.
    fn quoted_rules(&self, _runtime: &Runtime) -> Vec<RuleId> {
        Vec::new()
    }

    /// How results are written.
    fn notation(&self) -> &dyn Notation;

    /// The definitions in force, as text.
    fn definitions(&self, runtime: &Runtime) -> Vec<String>;

    /// The rules that came close to applying to the result of the last run.
    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>>;

    /// Whether a watched run reports [misses](crate::Miss). If not, they are worked out from the plain rules.
    fn reports_misses(&self) -> bool {
        false
    }

    /// For a run that has failed: the call where the failure began, as text.
    fn origin_of_failure(&mut self, _runtime: &mut Runtime) -> Result<Option<String>> {
        Ok(None)
    }

    /// Warns of the slips that would give a wrong answer. It comes before every run, and has no effects.
    fn review(&mut self, _runtime: &mut Runtime) -> Result<()> {
        Ok(())
    }

    /// Warns of each rule that an earlier one hides, which a program may do on purpose.
    fn warn_of_hidden(&mut self, runtime: &mut Runtime) -> Result<()>;

    /// What else `check` has to say, such as types. It fails where a run would be refused.
    fn check(&mut self, _runtime: &mut Runtime) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The program as plain rules, or the construct that is in the way.
    fn plain_rules(&mut self, runtime: &mut Runtime) -> Result<PlainRules>;

    /// Rules that can do all that the program can.
    fn approximation(&mut self, runtime: &mut Runtime) -> Result<Approximation> {
        Ok(Approximation::exact(self.plain_rules(runtime)?.rules, Scheme::Own, false))
    }

    /// The subject that runs `term` under the rules of the last approximation.
    fn under_rules(&self, _runtime: &mut Runtime, term: Term) -> Term {
        term
    }

    /// Warns of each operation that is not defined for some term of declared constructors.
    fn warn_of_missing(&mut self, _runtime: &mut Runtime) -> Result<()> {
        Err(no_constructors())
    }

    /// In the REPL: makes lasting whatever the run of an entry defined. True if the entry was only that.
    fn keep(&mut self, _runtime: &mut Runtime, _outcome: &Outcome) -> bool {
        false
    }

    /// For a language that finds its own [rewrites](Program::rewrites): the first term to explore for `subject`.
    ///
    /// If `is_top`, only the rules that match a whole term are choices. Any other language has [plain](PlainRules) rules.
    fn explore(&mut self, _runtime: &mut Runtime, _subject: Term, _is_top: bool) -> Option<Result<Term>> {
        None
    }

    /// Every choice of a rule and a position in a term that is being [explored](Program::explore).
    fn rewrites(&mut self, _runtime: &mut Runtime, _term: Term) -> Result<Vec<Rewrite>> {
        Ok(Vec::new())
    }

    /// Takes in a pattern, in place of the last one.
    fn read_pattern(&mut self, _runtime: &mut Runtime, _source: SourceId) -> Result<()> {
        Err(Diagnostic::error("this language has no patterns").into())
    }

    /// What that pattern binds, if it matches `term`.
    fn match_pattern(&mut self, _runtime: &mut Runtime, _term: Term) -> Result<Option<Vec<(Term, Term)>>> {
        Ok(None)
    }

    /// Each word of the file and of what it imports. Without them, an editor takes words that are spelt alike to be one.
    fn mentions(&mut self, _runtime: &mut Runtime) -> Result<Option<Vec<Mention>>> {
        Ok(None)
    }

    /// The words that the file can use without defining them.
    fn ready_words(&self, _runtime: &Runtime) -> Vec<String> {
        Vec::new()
    }

    /// The rules that earlier phases make of what stands at a place in the file, if they change it.
    fn staged(&mut self, _runtime: &mut Runtime, _at: Span) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Edits that move what the rule at a place shares with others into an earlier phase, and give the same rules.
    fn extract_shape(&mut self, _runtime: &mut Runtime, _at: Span) -> Result<Vec<Edit>> {
        Ok(Vec::new())
    }

    /// The type of an expression.
    fn type_of(&mut self, _runtime: &mut Runtime, _source: SourceId) -> Result<String> {
        Err(Diagnostic::error("this language has no types").into())
    }
}
