//! The syntax tree, in an arena. Expressions, patterns and types are all parsed as one kind of tree.

use rewrite_core::{Arithmetic, RuleId, Span, Term};
use std::rc::Rc;

pub type ExprId = usize;
/// Variables are numbered in the order in which they are bound, the top-level ones first.
pub type VarId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Primitive {
    Arithmetic(Arithmetic),
    Equal,
    Unequal,
    Text(OnText),
    /// It ignores its second operand.
    Throw,
    Catch,
}

/// What only the prelude can ask for, and `error`. Each but `Join` ignores its second operand.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OnText {
    Join,
    First,
    Rest,
    Show,
    Hash,
    Error,
}

pub struct Operator {
    pub text: &'static str,
    pub level: u8,
    pub groups_right: bool,
    pub primitive: Option<Primitive>,
}

const fn right(text: &'static str, level: u8) -> Operator {
    Operator { text, level, groups_right: true, primitive: None }
}

const fn primitive(text: &'static str, level: u8, primitive: Primitive) -> Operator {
    Operator { text, level, groups_right: false, primitive: Some(primitive) }
}

/// `let` is level 0, the loosest. An operator comes before any that is a prefix of it.
pub const OPERATORS: [Operator; 18] = [
    right("<+", 1),
    right("->", 2),
    right("?", 3),
    right("|", 4),
    primitive("==", 5, Primitive::Equal),
    primitive("/=", 5, Primitive::Unequal),
    primitive("<=", 5, Primitive::Arithmetic(Arithmetic::LessOrEqual)),
    primitive(">=", 5, Primitive::Arithmetic(Arithmetic::GreaterOrEqual)),
    primitive("<", 5, Primitive::Arithmetic(Arithmetic::Less)),
    primitive(">", 5, Primitive::Arithmetic(Arithmetic::Greater)),
    right(":", 6),
    right("++", 6),
    primitive("+", 7, Primitive::Arithmetic(Arithmetic::Add)),
    primitive("-", 7, Primitive::Arithmetic(Arithmetic::Subtract)),
    primitive("*", 8, Primitive::Arithmetic(Arithmetic::Multiply)),
    primitive("/", 8, Primitive::Arithmetic(Arithmetic::Divide)),
    primitive("%", 8, Primitive::Arithmetic(Arithmetic::Modulo)),
    right(".", 9),
];
pub const TEXT_OPERATORS: [Operator; 5] = [
    primitive("hashOf", 6, Primitive::Text(OnText::Hash)),
    primitive("joinTexts", 6, Primitive::Text(OnText::Join)),
    primitive("firstCharacter", 6, Primitive::Text(OnText::First)),
    primitive("laterCharacters", 6, Primitive::Text(OnText::Rest)),
    primitive("textOf", 6, Primitive::Text(OnText::Show)),
];
/// These are no definitions of the prelude. Two have to know where they are called, and `catch` is never strict.
pub const CONTROLS: [Operator; 3] = [
    primitive("error", 6, Primitive::Text(OnText::Error)),
    primitive("throw", 6, Primitive::Throw),
    primitive("catch", 6, Primitive::Catch),
];
pub const CATCH: &Operator = &CONTROLS[2];
pub const ARROW: &Operator = &OPERATORS[1];
pub const CUT_LEVEL: u8 = 10;
pub const APPLICATION_LEVEL: u8 = 11;

pub fn operator(text: &str) -> Option<&'static Operator> {
    OPERATORS.iter().find(|operator| operator.text == text)
}

#[derive(Clone)]
pub enum Expr {
    Constructor(Term),
    Literal(Term),
    Fail,
    Apply(ExprId, ExprId),
    Cut(ExprId),

    // Only until names are resolved, and in types.
    Name(Term),
    Binary(&'static Operator, ExprId, ExprId),
    Declare(Rc<[Declaration]>, ExprId),
    Forall(Rc<[Term]>, ExprId),
    /// The `?T` of a guarded type.
    Tested(ExprId),

    // Only once names are resolved.
    Variable(VarId),
    Primitive(&'static Operator, ExprId, ExprId),
    Choice(ExprId, ExprId),
    Rule(Rule),
    Let(Rc<[VarId]>, ExprId),

    // Only in patterns.
    Wildcard,
    Bind(VarId),
    /// A variable that the same pattern has bound already.
    Again(VarId),
    /// `(== e)`.
    Equals(ExprId),
    Typed(Term, ExprId),
    /// `{e}`, which is applied to the patterns of the parts, and the constructor of their tuple.
    View(ExprId, Term),
}

/// One arrow. The arrows of `p -> q -> e` make one rule, and share its `id`.
#[derive(Clone, Copy)]
pub struct Rule {
    pub pattern: ExprId,
    pub body: ExprId,
    pub id: RuleId,
    /// The first variable that the first arrow of the rule could bind, and that this one could.
    pub first_of_rule: VarId,
    pub first: VarId,
}

#[derive(Clone, Copy)]
pub enum Declaration {
    Definition { name: Term, span: Span, value: ExprId },
    Signature { name: Term, span: Span, ty: ExprId },
    Data { name: Term, span: Span, arity: usize },
    Import { path: Term, span: Span },
    Export { name: Term, span: Span },
}

pub struct Node {
    pub expr: Expr,
    pub span: Span,
    /// Its value, if it is made of constructors and literals alone.
    pub ground: Option<Term>,
}

#[derive(Default)]
pub struct Ast(Vec<Node>);

impl Ast {
    pub fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.0.push(Node { expr, span, ground: None });
        self.0.len() - 1
    }

    /// The function and the arguments of `f a b`.
    pub fn spine(&self, mut expr: ExprId) -> (ExprId, Vec<ExprId>) {
        let mut arguments = Vec::new();
        while let Expr::Apply(function, argument) = self[expr].expr {
            arguments.push(argument);
            expr = function;
        }
        arguments.reverse();
        (expr, arguments)
    }

    pub fn rule(&self, expr: ExprId) -> Option<Rule> {
        if let Expr::Rule(rule) = self[expr].expr { Some(rule) } else { None }
    }
}

impl std::ops::Index<ExprId> for Ast {
    type Output = Node;

    fn index(&self, expr: ExprId) -> &Node {
        &self.0[expr]
    }
}

impl std::ops::IndexMut<ExprId> for Ast {
    fn index_mut(&mut self, expr: ExprId) -> &mut Node {
        &mut self.0[expr]
    }
}
