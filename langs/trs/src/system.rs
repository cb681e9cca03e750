//! What the readers produce, and the checks that make it a system that can run.

use rewrite_core::plain::{Condition, PlainRule, Relation};
use rewrite_core::{Diagnostic, Order, Result, Runtime, SourceId, Span, Store, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A constant is a symbol, and an application a list that starts with its symbol.
#[derive(Clone, Default)]
pub struct System {
    pub rules: Vec<PlainRule>,
    /// The declared functions, each with an arity.
    pub functions: FxHashSet<(Term, usize)>,
    pub variables: FxHashSet<Term>,
    /// The names that ARI wrote between bars.
    pub quoted: FxHashSet<Term>,
    /// How ARI's `=` and TRS's `==` relate their sides, once the file has said so.
    pub equation: Option<Relation>,
    /// Whether a rule may have a variable as its left side, or one that nothing binds. It then cannot be run.
    pub is_lenient: bool,
    /// Whether a TRS file may have `EQUATIONS`, which only completion can use.
    pub takes_equations: bool,
    /// The strategy that a TRS file declares.
    pub order: Option<Order>,
    /// The names of a TRS file's `SIG`, while it has no `VAR`. All others are then variables.
    pub signature: Option<FxHashSet<Term>>,
    /// Where each name was first used with each arity.
    pub uses: FxHashMap<(Term, usize), Span>,
    /// The names that are used with arguments.
    pub applied: FxHashSet<Term>,
    /// The declared sorts of each function, and of each variable with the file that declares it.
    pub signatures: FxHashMap<(Term, usize), Vec<Signature>>,
    pub variable_sorts: FxHashMap<Term, Vec<(SourceId, Term)>>,
    /// Where the terms of the last REC text were written.
    pub subject_spans: Vec<Span>,
}

/// The sorts of a function.
#[derive(Clone)]
pub struct Signature {
    pub arguments: Vec<Term>,
    pub result: Term,
    pub is_constructor: bool,
    pub span: Span,
}

/// A rule as it was written.
pub struct Written {
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
    pub span: Span,
}

pub fn unsupported(what: &str, span: Span) -> rewrite_core::Stop {
    let error = Diagnostic::error(format!("{what} cannot be run")).at(span);
    error.note("only first-order rules are supported, with or without conditions").into()
}

impl System {
    /// The term `name(arguments)`.
    pub fn application(&mut self, store: &mut Store, name: &str, arguments: &[Term], span: Span) -> Term {
        let symbol = store.symbol(name);
        self.uses.entry((symbol, arguments.len())).or_insert(span);
        if arguments.is_empty() {
            return symbol;
        }
        self.applied.insert(symbol);
        store.list(&[&[symbol], arguments].concat())
    }

    /// Checks each use of a name against the declarations, if the format `declares_functions`.
    pub fn check_names(&self, store: &Store, declares_functions: bool) -> Result<()> {
        let mut uses: Vec<_> = self.uses.iter().filter(|(key, _)| !self.functions.contains(key)).collect();
        uses.sort_by_key(|(_, span)| span.range().start);
        let declared: FxHashMap<Term, usize> = self.functions.iter().copied().collect();
        for (&(symbol, arity), &span) in uses {
            let name = store.name(symbol);
            let error = match declared.get(&symbol) {
                Some(declared) => {
                    Diagnostic::error(format!("`{name}` has the arity {declared}, but is given {arity} here"))
                }
                None if self.variables.contains(&symbol) && arity == 0 => continue,
                None if self.variables.contains(&symbol) => {
                    Diagnostic::error(format!("the variable `{name}` has arguments"))
                }
                None if !declares_functions => continue,
                None => {
                    let known = declared.keys().chain(&self.variables).map(|&key| store.name(key));
                    Diagnostic::error(format!("`{name}` is not declared")).suggest(name, known)
                }
            };
            return Err(error.at(span).into());
        }
        Ok(())
    }

    /// Adds a rule, if something binds each of its variables before it is needed.
    ///
    /// The names `own` are variables in it too, even where the system has a constant of that name.
    pub fn add_rule(
        &mut self,
        runtime: &mut Runtime,
        Written { left, right, conditions, span }: Written,
        own: &FxHashSet<Term>,
    ) -> Result<()> {
        let store = &runtime.store;
        let is_variable = |name: &Term| self.variables.contains(name) || own.contains(name);
        if is_variable(&left) && !self.is_lenient {
            return Err(unsupported(&format!("a rule whose left side is the variable `{}`", store.name(left)), span));
        }
        if left.is_symbol() && self.applied.contains(&left) {
            return Err(unsupported(
                &format!("a rule for the constant `{}`, which is also a function,", store.name(left)),
                span,
            ));
        }
        let mut variables = variables_in(store, left, is_variable, &[]);
        let require_bound = |term, variables: &[Term]| match variables_in(store, term, is_variable, variables).first() {
            Some(&free) => Err(unsupported(
                &format!("a rule with the variable `{}`, which nothing binds,", store.name(free)),
                span,
            )),
            None => Ok(()),
        };
        for condition in &conditions {
            require_bound(condition.left, &variables)?;
            if condition.relation == Relation::Matches {
                variables.extend(variables_in(store, condition.right, is_variable, &variables));
            }
            require_bound(condition.right, &variables)?;
        }
        if self.is_lenient {
            variables.extend(variables_in(store, right, is_variable, &variables));
        }
        require_bound(right, &variables)?;
        self.rules.push(PlainRule { id: runtime.add_rule(span), left, right, conditions, variables });
        Ok(())
    }
}

/// The variables of `term` that are not `known`, each once.
pub fn variables_in(store: &Store, term: Term, is_variable: impl Fn(&Term) -> bool, known: &[Term]) -> Vec<Term> {
    let mut found = Vec::new();
    for part in store.subterms(term) {
        if is_variable(&part) && !known.contains(&part) && !found.contains(&part) {
            found.push(part);
        }
    }
    found
}
