//! Lowers the patterns of a rule to the kernel's.

use super::compile::Compiler;
use crate::ast::{Expr, ExprId, Rule, VarId};
use crate::value::FAIL;
use rewrite_core::matching::{Pattern, Test, index_or_push};
use rewrite_core::{MAX_FLAT, Term};

#[derive(Clone, Copy)]
pub enum Hook {
    /// Yields a constructed value's prefix and suffix.
    Split,
    Type(Term),
    /// Under the strict strategy, not even a variable matches `fail`.
    NotFail,
    /// Yields this function's result.
    View(ExprId),
    /// The value must equal that of this expression.
    Equals(ExprId),
}

/// One rule of a choice, with as many of its patterns as are matched at once.
pub struct Alternative {
    pub patterns: Pattern,
    /// The variable of each slot.
    pub variables: Vec<VarId>,
    pub last_arrow: Rule,
    /// The rest of the choice.
    pub right: Option<ExprId>,
}

impl Compiler<'_> {
    /// Lowers the first `count` patterns of a rule, if it has that many.
    pub fn alternative(
        &self,
        rule: ExprId,
        right: Option<ExprId>,
        count: usize,
        hooks: &mut Vec<Hook>,
    ) -> Option<Alternative> {
        let arrows: Vec<Rule> = self.arrows(rule).take(count).collect();
        let last_arrow = *arrows.get(count - 1)?;
        let mut lowering = Lowering { compiler: self, hooks, variables: Vec::new() };
        let mut patterns = Pattern::default();
        patterns.branch(Test::List, Term::EMPTY, |patterns| {
            for arrow in arrows {
                match self.module.ast[arrow.pattern].expr {
                    Expr::Bind(_) | Expr::Wildcard if self.is_strict => {
                        lowering.after(patterns, Hook::NotFail, arrow.pattern)
                    }
                    _ => lowering.lower(patterns, arrow.pattern),
                }
            }
        });
        patterns.names = vec![Term::EMPTY; lowering.variables.len()];
        Some(Alternative { patterns, variables: lowering.variables, last_arrow, right })
    }
}

struct Lowering<'a, 'c> {
    compiler: &'a Compiler<'c>,
    hooks: &'a mut Vec<Hook>,
    variables: Vec<VarId>,
}

impl Lowering<'_, '_> {
    fn lower(&mut self, out: &mut Pattern, pattern: ExprId) {
        let ast = &self.compiler.module.ast;
        let test = match ast[pattern].expr {
            Expr::Bind(variable) | Expr::Again(variable) => Test::Bind(index_or_push(&mut self.variables, variable)),
            Expr::Constructor(term) | Expr::Literal(term) => Test::Equal(term),
            Expr::Fail => FAIL.form().map_or(Test::Any, Test::Node),
            Expr::Equals(value) => self.hook(Hook::Equals(value)),
            Expr::Typed(name, inner) => return self.after(out, Hook::Type(name), inner),
            Expr::Apply(..) | Expr::View(..) => {
                let (head, parts) = ast.spine(pattern);
                return match ast[head].expr {
                    Expr::View(function, tuple) => out.branch(self.hook(Hook::View(function)), Term::EMPTY, |out| {
                        self.application(out, Err(tuple), &parts);
                    }),
                    Expr::Constructor(name) => self.application(out, Err(name), &parts),
                    _ => self.application(out, Ok(head), &parts),
                };
            }
            _ => Test::Any,
        };
        out.leaf(test, Term::EMPTY);
    }

    /// A pattern, or else a constructor, applied to `parts`.
    fn application(&mut self, out: &mut Pattern, head: Result<ExprId, Term>, parts: &[ExprId]) {
        match (head, parts) {
            (Ok(pattern), []) => self.lower(out, pattern),
            (Err(constructor), []) => out.leaf(Test::Equal(constructor), Term::EMPTY),
            (Err(constructor), _) if parts.len() < MAX_FLAT => out.branch(Test::List, Term::EMPTY, |out| {
                out.leaf(Test::Equal(constructor), Term::EMPTY);
                for &part in parts {
                    self.lower(out, part);
                }
            }),
            (_, [prefix @ .., suffix]) => out.branch(self.hook(Hook::Split), Term::EMPTY, |out| {
                self.application(out, head, prefix);
                self.lower(out, *suffix);
            }),
        }
    }

    /// A hook that must pass, and then a pattern for the same value.
    fn after(&mut self, out: &mut Pattern, hook: Hook, pattern: ExprId) {
        out.branch(Test::All, Term::EMPTY, |out| {
            out.leaf(self.hook(hook), Term::EMPTY);
            self.lower(out, pattern);
        });
    }

    fn hook(&mut self, hook: Hook) -> Test {
        self.hooks.push(hook);
        Test::Hook(self.hooks.len() - 1)
    }
}
