//! Plain rules: two terms with variables, and perhaps conditions. The common ground of the languages.

use crate::matching::{Attempt, Bindings, Matcher, NearMiss, NoHooks, Pattern, Template, Test, warn_of_hidden};
use crate::runtime::{Result, RuleId, Runtime, Stop};
use crate::terms::{Store, Term, Terms, deep};
use crate::text::{Diagnostic, Notation, Span};

/// How the two sides of a condition must be related.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    /// Their normal forms are equal.
    Equal,
    /// Their normal forms differ.
    Different,
    /// The right side, as a pattern, matches the normal form of the left. It may bind variables.
    Matches,
}

/// A condition of a rule.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Condition {
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
}

/// A rule whose sides are made of atoms, lists and variables.
#[derive(Clone, Debug)]
pub struct PlainRule {
    /// Where it was written.
    pub id: RuleId,
    /// The left side.
    pub left: Term,
    /// The right side.
    pub right: Term,
    /// What must hold, in order.
    pub conditions: Vec<Condition>,
    /// The symbols that are variables in this rule.
    pub variables: Vec<Term>,
}

/// A program as plain rules.
#[derive(Clone, Debug, Default)]
pub struct PlainRules {
    /// The rules, in order.
    pub rules: Vec<PlainRule>,
    /// The terms to rewrite.
    pub subjects: Vec<Term>,
    /// Whether a function takes its arguments one at a time, as in `((f a) b)`.
    pub is_curried: bool,
    /// The rules that ask for their outermost redex, in a language where each rule says which it takes.
    pub outermost: Vec<RuleId>,
    /// What the language does besides.
    pub built_in: BuiltInSteps,
}

/// Steps that a language takes without any rule, such as joining strings. Each is told with its place.
#[derive(Clone, Debug, Default)]
pub struct BuiltInSteps {
    /// One that can arise from the program's own text. The rules alone then do not tell what a term becomes.
    pub on_own_terms: Option<Diagnostic>,
    /// One that can get in a rule's way on some term. Confluence of the rules alone then proves nothing.
    pub on_any_term: Option<Diagnostic>,
}

/// The sorts of a function.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Declaration {
    pub name: Term,
    pub arguments: Vec<Term>,
    pub result: Term,
}

impl PlainRules {
    /// The rules that came close to applying to `result`, conditions aside.
    pub fn near_misses(&self, runtime: &mut Runtime, notation: &dyn Notation, result: Term) -> Result<Vec<NearMiss>> {
        let mut misses = Vec::new();
        for rule in &self.rules {
            let pattern = rule.pattern(&runtime.store, rule.left);
            let attempt = Attempt::best(runtime, &pattern, &mut NoHooks, result)?;
            misses.extend(attempt.map(|attempt| attempt.explain(runtime, notation, rule.id, &pattern)));
        }
        Ok(misses)
    }

    /// Warns of each rule that an earlier one hides.
    pub fn warn_of_hidden(&self, runtime: &mut Runtime) -> Result<()> {
        let patterns: Vec<Pattern> = self.rules.iter().map(|rule| rule.pattern(&runtime.store, rule.left)).collect();
        let rules = self.rules.iter().zip(&patterns).map(|(rule, left)| (rule.id, left, rule.conditions.is_empty()));
        warn_of_hidden(runtime, &rules.collect::<Vec<_>>())
    }
}

/// Which runs a question about termination is about.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scheme {
    /// Those with any rule at any position.
    Any,
    /// Those with any rule at any innermost redex.
    Innermost,
    /// Those of the language's own strategy.
    Own,
}

/// Plain rules that can do all that a program can, so that it ends if they do.
pub struct Approximation {
    /// The rules.
    pub rules: Vec<PlainRule>,
    /// Whether they also apply to no more than the program's do, conditions aside.
    pub is_exact: bool,
    /// What they leave out, if anything. They then prove nothing.
    pub obstacle: Option<Diagnostic>,
    /// What is asked.
    pub scheme: Scheme,
    /// Whether the program, when it is run, normalizes the parts of a term first.
    pub runs_innermost: bool,
    /// Terms that its rules match, where the rules here do not show those.
    pub samples: Vec<Term>,
    /// The symbols of the rules that are not the program's. A term with one of them is no witness.
    pub stand_ins: Vec<Term>,
    /// The declared sorts. A term that breaks them is no witness.
    pub signature: Vec<Declaration>,
}

impl Approximation {
    /// For a program that is just these rules.
    pub fn exact(rules: Vec<PlainRule>, scheme: Scheme, runs_innermost: bool) -> Approximation {
        Approximation {
            rules,
            is_exact: true,
            obstacle: None,
            scheme,
            runs_innermost,
            samples: Vec::new(),
            stand_ins: Vec::new(),
            signature: Vec::new(),
        }
    }
}

/// The error for a program that has `construct`, which plain rules do not.
pub fn not_plain(construct: &str, span: Option<Span>) -> Stop {
    Diagnostic::error(format!("this needs plain rules, but the program has {construct}")).at(span).into()
}

/// A [`PlainRule`] that is ready to be applied.
pub struct CompiledRule {
    /// Where it was written.
    pub id: RuleId,
    /// The left side. Its slots are all of the rule's variables.
    pub pattern: Pattern,
    /// The right side.
    pub right: Template,
    conditions: Vec<(Template, Relation, Template, Pattern)>,
}

impl PlainRule {
    /// The pattern for a term of this rule.
    pub fn pattern(&self, store: &Store, term: Term) -> Pattern {
        let slot = |term| self.variables.iter().position(|&variable| variable == term);
        let mut pattern = Pattern::from_term(store, term, &mut |_, term| slot(term).map(Test::Bind));
        pattern.names.clone_from(&self.variables);
        pattern
    }

    /// Lowers the rule to patterns and templates.
    pub fn compile(&self, store: &Store) -> CompiledRule {
        let template = |term| Template::from_term(store, term, &self.variables);
        let condition = |condition: &Condition| {
            (
                template(condition.left),
                condition.relation,
                template(condition.right),
                self.pattern(store, condition.right),
            )
        };
        let conditions = self.conditions.iter().map(condition).collect();
        CompiledRule { id: self.id, pattern: self.pattern(store, self.left), right: template(self.right), conditions }
    }
}

/// What happened when a rule was tried on a term.
pub enum Trial {
    /// The left side does not match.
    Mismatch,
    /// The condition with this index fails; these are its two sides, as far as they are evaluated.
    Unmet(usize, Term, Term),
    /// The rule applies, with these values for its variables.
    Applies(Terms),
}

impl CompiledRule {
    /// Tries the rule on the top of `term`. `normalize` evaluates the sides of conditions.
    pub fn try_on(
        &self,
        runtime: &mut Runtime,
        term: Term,
        normalize: &mut dyn FnMut(&mut Runtime, Term) -> Result<Term>,
    ) -> Result<Trial> {
        let mut matcher = Matcher::new(&self.pattern, term);
        if !matcher.next(runtime, &mut NoHooks)? {
            return Ok(Trial::Mismatch);
        }
        let mut bindings: Bindings = matcher.bindings;
        for (index, (left, relation, right, pattern)) in self.conditions.iter().enumerate() {
            let values = bindings.values(&mut runtime.store);
            let mut evaluate = |runtime: &mut Runtime, side: &Template| {
                let term = side.build(&mut runtime.store, &values);
                runtime.meter.enter();
                let outer = runtime.meter.guard.replace(self.id);
                let normal = deep(|| normalize(runtime, term))?;
                runtime.meter.guard = outer;
                runtime.meter.leave();
                Ok::<Term, Stop>(normal)
            };
            let left = evaluate(runtime, left)?;
            if *relation == Relation::Matches {
                let mut matcher = Matcher::resume(pattern, 0, left, bindings);
                if !matcher.next(runtime, &mut NoHooks)? {
                    return Ok(Trial::Unmet(index, left, pattern.items()[0].source));
                }
                bindings = matcher.bindings;
            } else {
                let right = evaluate(runtime, right)?;
                if runtime.store.equal(left, right) != (*relation == Relation::Equal) {
                    return Ok(Trial::Unmet(index, left, right));
                }
            }
        }
        Ok(Trial::Applies(bindings.values(&mut runtime.store)))
    }

    /// What the left side binds, if it matches the top of `term`.
    pub fn match_left(&self, runtime: &mut Runtime, term: Term) -> Result<Option<Vec<(Term, Term)>>> {
        Ok(Matcher::first(runtime, &self.pattern, term)?.map(|values| self.bindings(&values)))
    }

    /// The variables with their values, for a [`Step`](crate::Step).
    pub fn bindings(&self, values: &[Term]) -> Vec<(Term, Term)> {
        self.pattern.names.iter().copied().zip(values.iter().copied()).collect()
    }
}
