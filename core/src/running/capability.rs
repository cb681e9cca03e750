//! What only some languages can do. A tool asks a program for one of these, and never for its language's name.

use super::mention::Mention;
use super::outcome::Outcome;
use super::plain::Approximation;
use super::step::{Cause, Step};
use crate::matching::Pattern;
use crate::runtime::{Result, RuleId, Runtime, Stop};
use crate::terms::{Path, Store, Term};
use crate::text::{Diagnostic, Edit, SourceId, Span};
use crate::text::{Notation, Proof};
use std::rc::Rc;

/// Gives each capability that a program has.
#[expect(missing_docs, reason = "each trait describes itself")]
pub trait Capabilities {
    fn patterns(&mut self) -> Option<&mut dyn Patterns> {
        None
    }

    fn explorable(&mut self) -> Option<&mut dyn Explorable> {
        None
    }

    fn approximable(&mut self) -> Option<&mut dyn Approximable> {
        None
    }

    fn claims(&mut self) -> Option<&mut dyn Claims> {
        None
    }

    fn equivalence(&self) -> Option<Rc<dyn Equivalence>> {
        None
    }

    fn typesetting(&mut self) -> Option<&mut dyn Typesetting> {
        None
    }

    fn phases(&mut self) -> Option<&mut dyn Phases> {
        None
    }

    fn names(&mut self) -> Option<&mut dyn Names> {
        None
    }

    fn types(&mut self) -> Option<&mut dyn Types> {
        None
    }

    fn coverage(&mut self) -> Option<&mut dyn Coverage> {
        None
    }

    fn failures(&mut self) -> Option<&mut dyn Failures> {
        None
    }

    fn embeddable(&mut self) -> Option<&mut dyn Embeddable> {
        None
    }
}

/// A function of the Rust program that embeds another. It gets the notation in which its arguments would be written.
pub type HostFunction = Rc<dyn Fn(&mut Runtime, &dyn Notation, &[Term]) -> Result<Term>>;

/// What a language with phases, or with symbols that mean something by their spelling, needs to run many terms.
pub trait Embeddable {
    /// Offers a function to the texts that are read later.
    fn add_function(&mut self, name: &str, arity: usize, function: HostFunction) -> Result<()>;

    /// Runs the program up to its last rules, and keeps those for [`Embeddable::evaluate`].
    fn settle(&mut self, runtime: &mut Runtime) -> Result<()>;

    /// Runs a term under those rules. Nothing that it makes is kept.
    fn evaluate(&mut self, runtime: &mut Runtime, term: Term) -> Result<Term>;

    /// How the language makes its terms.
    fn constructors(&self) -> Constructors;
}

/// The ways to make the two kinds of term that differ between languages.
#[derive(Clone, Copy)]
pub struct Constructors {
    /// The symbol with a name.
    pub symbol: fn(&mut Store, &str) -> Term,
    /// The list of some elements, unless the language has no such list.
    pub list: fn(&mut Store, &[Term]) -> Option<Term>,
}

impl Constructors {
    /// Those of a language in which each list is a symbol with arguments.
    pub const FIRST_ORDER: Constructors = Constructors {
        symbol: Store::symbol,
        list: |store, elements| matches!(elements, [head, _, ..] if head.is_symbol()).then(|| store.list(elements)),
    };
}

/// How many patterns a program had read before this one.
pub type PatternId = usize;

/// Matching a pattern that the user gives, as for `--match` and `search --for`.
pub trait Patterns {
    /// Takes in a pattern.
    fn read_pattern(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<PatternId>;

    /// That pattern, without any guards, in a language that can be searched.
    fn pattern(&self, _pattern: PatternId) -> Option<&Pattern> {
        None
    }

    /// The terms of the program that its plain rules do not show.
    fn written_terms(&self) -> Vec<Term> {
        Vec::new()
    }

    /// What that pattern binds, if it matches `term`.
    fn match_pattern(
        &mut self,
        runtime: &mut Runtime,
        pattern: PatternId,
        term: Term,
    ) -> Result<Option<Vec<(Term, Term)>>>;
}

/// When two terms count as one, if that is not just when they are equal.
pub trait Equivalence {
    /// Whether they do.
    fn are_alike(&self, store: &Store, left: Term, right: Term) -> bool;

    /// A hash that alike terms share. Open strings must have been read.
    fn hash(&self, store: &Store, term: Term) -> u64;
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
    /// What the rule bound, if that was asked for.
    pub bindings: Vec<(Term, Term)>,
    /// The other places, of a rule that replaces several at once.
    pub other_paths: Vec<Path>,
}

impl Rewrite {
    /// One at one place, which is not known to be the usual one.
    pub fn new(rule: RuleId, path: Path, result: Term) -> Rewrite {
        Rewrite { rule, path, result, is_usual: false, bindings: Vec::new(), other_paths: Vec::new() }
    }

    /// The same as a step from `before`, for any view to show.
    pub fn step(self, before: Term) -> Step<'static> {
        let redexes = [vec![self.path], self.other_paths].concat();
        Step { redexes, bindings: self.bindings, ..Step::new(Cause::Rule(self.rule), before, self.result) }
    }
}

/// What leads from a term to the next ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepRelation<'a> {
    /// Any rule at any position.
    Anywhere,
    /// The rules that match the whole term. All below it is worked out as usual.
    Top,
    /// The answers of the relation, or the alternatives of the strategy, with this name.
    By(&'a str),
}

/// The error for [`StepRelation::By`] in a language that has no relations.
pub fn no_relations() -> Stop {
    Diagnostic::error("--by needs a relation of Treep, or a strategy of RhoStratego").into()
}

/// Finding every rewrite of a term, where plain rules would not do.
pub trait Explorable {
    /// The first term to explore for `subject`. Nothing, if the plain rules of the program are its steps.
    fn start(&mut self, runtime: &mut Runtime, subject: Term, relation: StepRelation<'_>) -> Result<Option<Term>>;

    /// Every choice of a rule and a position in a term that is being explored.
    fn rewrites(&mut self, runtime: &mut Runtime, term: Term, with_bindings: bool) -> Result<Vec<Rewrite>>;

    /// The names that the rules of those steps bind.
    fn variables(&self, store: &Store) -> Vec<Term>;
}

/// Cases that state what is true, in place of a result.
pub trait Claims {
    /// Takes in a claim as the term to run, and says whether it is a property: one with variables.
    fn read_claim(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<bool>;

    /// Whether a result means that its claim holds.
    fn is_true(&self, result: Term) -> bool;

    /// Makes up terms for the property with which `subject` ends.
    fn try_property(&mut self, runtime: &mut Runtime, subject: Term, effort: Effort) -> Result<Trials>;

    /// Adds the rules and declarations of a text after the program's last rules.
    fn add_helpers(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<()>;
}

/// How a property is tried.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How many terms to make up.
    pub tries: u64,
    /// What decides which.
    pub seed: u64,
}

impl Default for Effort {
    fn default() -> Effort {
        Effort { tries: 10_000, seed: 0 }
    }
}

/// What came of trying a property.
#[derive(Default)]
pub struct Trials {
    /// How many terms were tried.
    pub tried: u64,
    /// How many of them got through the guards.
    pub accepted: u64,
    /// How many of those came to their end.
    pub finished: u64,
    /// How many took too long, and were left.
    pub left: u64,
    /// Whether they were all the terms of the sorts.
    pub is_exhaustive: bool,
    /// The smallest term that was found to break it.
    pub counterexample: Option<Counterexample>,
    /// The limit that ended the tries early.
    pub limit: Option<Stop>,
}

/// A term for which a property does not hold, as text.
pub struct Counterexample {
    /// The property's pattern, with the values of its variables.
    pub term: String,
    /// What the guards bound.
    pub bindings: Vec<(String, String)>,
    /// What the target gave, or else the error.
    pub outcome: Result<String, Diagnostic>,
}

/// Writing a language's definition as a paper would.
pub trait Typesetting {
    /// Its sorts and its relations.
    fn sheet(&mut self, runtime: &mut Runtime) -> Result<Sheet>;
}

/// A language's definition.
pub struct Sheet {
    /// Each sort, with its forms.
    pub sorts: Vec<(String, Vec<String>)>,
    /// Each relation, with its rules.
    pub relations: Vec<(String, Vec<Proof>)>,
}

/// Telling the prover more than plain rules do.
pub trait Approximable {
    /// Rules that can do all that the program can.
    fn approximation(&mut self, runtime: &mut Runtime) -> Result<Approximation>;

    /// Fails if a declaration gives a term more meaning than its symbols show.
    fn require_plain(&self, _runtime: &Runtime, _term: Term) -> Result<()> {
        Ok(())
    }

    /// The subject that runs `term` under the rules of the last approximation.
    fn under_rules(&self, _runtime: &mut Runtime, term: Term) -> Term {
        term
    }

    /// The test of its positions, for use while it runs.
    fn liveness(&self) -> Liveness {
        |_, _, _| true
    }
}

/// Whether the part of a term at a path is evaluated just as it would be alone.
pub type Liveness = fn(&Store, Term, &[usize]) -> bool;

/// A program whose rules come of running its earlier parts.
pub trait Phases {
    /// Makes sure that a term which is read later runs alone, without any of the program's own before it.
    fn drop_own_term(&mut self, runtime: &mut Runtime) -> Result<()>;

    /// The rules that are written down only to be matched, and so never fire.
    fn quoted_rules(&self, runtime: &Runtime) -> Vec<RuleId>;

    /// In the REPL: makes lasting whatever the run of an entry defined. True if the entry was only that.
    fn keep(&mut self, runtime: &mut Runtime, outcome: &Outcome) -> bool;

    /// The rules that earlier phases make of what stands at a place in the file, if they change it.
    fn staged(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<String>>;

    /// Edits that move what the rule at a place shares with others into an earlier phase, and give the same rules.
    fn extract_shape(&mut self, runtime: &mut Runtime, at: Span) -> Result<Vec<Edit>>;
}

/// Words with scopes. Without it, an editor takes words that are spelt alike to be one.
pub trait Names {
    /// Each word of the file and of what it imports.
    fn mentions(&mut self, runtime: &mut Runtime) -> Result<Vec<Mention>>;

    /// The words that the file can use without defining them.
    fn ready_words(&self, runtime: &Runtime) -> Vec<String>;
}

/// Inferring types.
pub trait Types {
    /// The type of an expression.
    fn type_of(&mut self, runtime: &mut Runtime, source: SourceId) -> Result<String>;
}

/// Finding missing cases.
pub trait Coverage {
    /// Warns of each operation that is not defined for some term of declared constructors.
    fn warn_of_missing(&mut self, runtime: &mut Runtime) -> Result<()>;
}

/// The error for a program whose missing cases cannot be known.
pub fn no_constructors() -> Stop {
    Diagnostic::error("--coverage needs declared constructors")
        .note("REC, typed RhoStratego and Treep's `##syntax` have them")
        .into()
}

/// Failure as a value that spreads.
pub trait Failures {
    /// For a run that has failed: the call where the failure began, as text.
    fn origin_of_failure(&mut self, runtime: &mut Runtime) -> Result<Option<String>>;
}
