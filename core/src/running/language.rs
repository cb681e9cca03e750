//! The one trait that a language implements, and what passes through it.

use super::capability::Capabilities;
use super::outcome::Outcome;
use super::plain::PlainRules;
use super::rule_syntax::RuleSyntax;
use super::step::Observer;
use crate::matching::NearMiss;
use crate::runtime::{Result, Runtime};
use crate::terms::Term;
use crate::text::{Delimiters, Diagnostic, Notation, SourceId, Span};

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
    /// What tools need to know of it.
    pub features: &'static [Feature],
    /// How it writes plain rules.
    pub rules: RuleSyntax,
    /// Makes an empty program.
    pub open: fn(&mut Runtime, &Settings) -> Box<dyn Program>,
}

/// A fact that holds of only some languages.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Feature {
    /// A program can read the words that follow it on the command line.
    Arguments,
    /// Its steps can be drawn as a derivation.
    Derivations,
    /// Each list starts with the name of a function.
    FirstOrder,
    /// A name may hold punctuation.
    FreeNames,
    /// A function may stand between its two arguments.
    InfixOperators,
    /// A program chooses its own strategy, from the traversals of a prelude.
    OwnStrategies,
    /// A watched run reports [misses](crate::Miss). In other languages they are worked out from the plain rules.
    ReportedMisses,
}

impl Language {
    /// Whether a fact holds of it.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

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

/// A program that is being put together and run. It keeps its terms in the runtime's store.
pub trait Program: Capabilities {
    /// Takes in a text. If that fails, the program is as it was.
    fn read(&mut self, runtime: &mut Runtime, source: SourceId, role: Role) -> Result<()>;

    /// The terms that are waiting to be run, or the reason why there is none.
    fn subjects(&mut self, runtime: &mut Runtime) -> Result<Vec<Term>>;

    /// Runs one subject: step by step for an observer, and by the fastest way without one.
    fn run(&mut self, runtime: &mut Runtime, subject: Term, observer: Option<&mut dyn Observer>) -> Result<Outcome>;

    /// The term that `source` is, as a result would be: read, and not run. It may take the place of the subjects.
    fn read_result(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<Term> {
        self.read(runtime, source, Role::Term)?;
        let [term] = self.subjects(runtime)?[..] else {
            return Err(Diagnostic::error("expected one term").at(runtime.sources.whole(source)).into());
        };
        Ok(term)
    }

    /// How results are written.
    fn notation(&self) -> &dyn Notation;

    /// Whether a rule is of a library that comes with the language.
    fn is_library(&self, _rule: crate::runtime::RuleId) -> bool {
        false
    }

    /// The definitions in force, as text.
    fn definitions(&self, runtime: &Runtime) -> Vec<String>;

    /// The rules that came close to applying to the result of the last run.
    fn near_misses(&mut self, runtime: &mut Runtime, result: Term) -> Result<Vec<NearMiss>>;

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
}
