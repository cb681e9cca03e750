//! AE's rules, under each meaning of minus, and its strategy: leftmost-innermost.

use crate::syntax::{BOTTOM, MINUS, PLUS};
use rewrite_core::matching::{Bindings, Hooks, Matcher, Pattern, Test};
use rewrite_core::{Arithmetic, Form, Path, Result, RuleId, Runtime, Span, Term, Tracer, Zipper};

const FALSE: Term = Term::index(0);
const TRUE: Term = Term::index(1);

#[derive(Clone, Copy)]
enum Right {
    Calculate(Arithmetic),
    Constant(Term),
}

/// A rule as the book states it.
struct Definition {
    name: &'static str,
    statement: &'static str,
    operator: Form,
    /// What must hold of the two operands.
    condition: Option<Arithmetic>,
    right: Right,
}

const PLUS_E: Definition = Definition {
    name: "PlusE",
    statement: "v1 + v2 → their sum",
    operator: PLUS,
    condition: None,
    right: Right::Calculate(Arithmetic::Add),
};

const MINUS_E: Definition = Definition {
    name: "MinusE",
    statement: "v1 - v2 → their difference",
    operator: MINUS,
    condition: None,
    right: Right::Calculate(Arithmetic::Subtract),
};

const MINUS_E_PLUS: Definition = Definition {
    name: "MinusE+",
    statement: "v1 - v2 → their difference, if v1 ≥ v2",
    operator: MINUS,
    condition: Some(Arithmetic::GreaterOrEqual),
    right: Right::Calculate(Arithmetic::Subtract),
};

const MINUS_E_ZERO: Definition = Definition {
    name: "MinusEZero",
    statement: "v1 - v2 → 0, if v1 < v2",
    operator: MINUS,
    condition: Some(Arithmetic::Less),
    right: Right::Constant(Term::index(0)),
};

const MINUS_E_BOTTOM: Definition = Definition {
    name: "MinusEBottom",
    statement: "v1 - v2 → ⊥, if v1 < v2",
    operator: MINUS,
    condition: Some(Arithmetic::Less),
    right: Right::Constant(BOTTOM),
};

const PLUS_E_PASS: Definition = Definition {
    name: "PlusEPass",
    statement: "v1 + v2 → ⊥, if either is ⊥",
    operator: PLUS,
    condition: None,
    right: Right::Constant(BOTTOM),
};

const MINUS_E_PASS: Definition = Definition {
    name: "MinusEPass",
    statement: "v1 - v2 → ⊥, if either is ⊥",
    operator: MINUS,
    condition: None,
    right: Right::Constant(BOTTOM),
};

pub struct Rule {
    pub id: RuleId,
    pub name: &'static str,
    pub pattern: Pattern,
    pub condition: Option<Arithmetic>,
    right: Right,
}

/// The hook of an operand, which must be a value. Its number is its slot.
pub struct Values;

impl Hooks for Values {
    fn test(&mut self, _: &mut Runtime, slot: usize, term: Term, bindings: &mut Bindings) -> Result<bool> {
        bindings.set(slot, term);
        Ok(is_value(term))
    }
}

pub fn is_value(term: Term) -> bool {
    term.is_integer() || term == BOTTOM
}

/// The rules for a value of `--minus`. They are written out as a source, for views to point into.
pub fn rules(runtime: &mut Runtime, minus: &str) -> Vec<Rule> {
    let definitions: &[Definition] = match minus {
        "stuck" => &[PLUS_E, MINUS_E_PLUS],
        "zero" => &[PLUS_E, MINUS_E_PLUS, MINUS_E_ZERO],
        "bottom" => &[PLUS_E, MINUS_E_PLUS, MINUS_E_BOTTOM, PLUS_E_PASS, MINUS_E_PASS],
        _ => &[PLUS_E, MINUS_E],
    };
    let line = |definition: &Definition| format!("{}: {}\n", definition.name, definition.statement);
    let text: String = definitions.iter().map(line).collect();
    let source = runtime.sources.add("<AE rules>", None, &text);
    let mut rules = Vec::new();
    let mut end = 0;
    for definition in definitions {
        let &Definition { name, statement, operator, condition, right } = definition;
        end += line(definition).len();
        let span = Span::new(source, end - 1 - statement.len()..end - 1);
        let id = runtime.add_named_rule(Some(span), Some(name));
        rules.push(Rule { id, name, pattern: pattern(runtime, operator), condition, right });
    }
    rules
}

/// The pattern for an operator between two values.
fn pattern(runtime: &mut Runtime, operator: Form) -> Pattern {
    let operands = ["v1", "v2"].map(|name| runtime.store.symbol(name));
    let mut pattern = Pattern::default();
    pattern.branch(Test::Node(operator), runtime.store.node(operator, &operands), |pattern| {
        for operand in operands {
            let slot = pattern.slot(operand);
            pattern.leaf(Test::Hook(slot), operand);
        }
    });
    pattern
}

/// The first rule that applies to the top of `term`, and its result.
pub fn contract<'a>(runtime: &mut Runtime, rules: &'a [Rule], term: Term) -> Result<Option<(&'a Rule, Term)>> {
    for rule in rules {
        if !Matcher::new(&rule.pattern, term).next(runtime, &mut Values)? {
            continue;
        }
        let [left, right] = runtime.store.fields(term);
        // Arithmetic on ⊥ gives nothing, so only the rules that pass it on apply to it.
        let mut calculate = |operation| runtime.store.calculate(operation, left, right, [FALSE, TRUE]);
        if rule.condition.is_some_and(|condition| calculate(condition) != Some(TRUE)) {
            continue;
        }
        let result = match rule.right {
            Right::Calculate(operation) => calculate(operation),
            Right::Constant(constant) => Some(constant),
        };
        if let Some(result) = result {
            return Ok(Some((rule, result)));
        }
    }
    Ok(None)
}

/// Rewrites the operands of each operator, from the left, and then the operator itself.
pub fn run(runtime: &mut Runtime, rules: &[Rule], subject: Term, mut tracer: Tracer<'_>) -> Result<Term> {
    let mut zipper = Zipper::new(subject);
    let mut next_operand = 0;
    let mut scope = runtime.store.scope();
    loop {
        let focus = zipper.focus();
        if next_operand < runtime.store.len(focus) {
            zipper.down(&runtime.store, next_operand);
            next_operand = 0;
            continue;
        }
        if let Some((rule, result)) = contract(runtime, rules, focus)? {
            let bindings = rule.pattern.names.iter().copied().zip(runtime.store.fields::<2>(focus));
            tracer.step(runtime, rule.id, &mut zipper, result, || (bindings.collect(), vec![Path::new()]))?;
        }
        runtime.safe_point(&mut scope, &mut [zipper.roots()])?;
        let Some(operand) = zipper.up(&mut runtime.store) else { return Ok(zipper.focus()) };
        next_operand = operand + 1;
    }
}
