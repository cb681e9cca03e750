//! From tokens to the syntax tree.

use crate::ast::{self, APPLICATION_LEVEL, Ast, CUT_LEVEL, Declaration, Expr, ExprId, Operator};
use crate::lexer::{self, Kind};
use crate::value;
use chumsky::prelude::*;
use rewrite_core::syntax::{self, Extra, Group, Token, exactly};
use rewrite_core::{Diagnostic, Result, Role, Runtime, SourceId, Span, Stop, Store, Term};
use std::cell::RefCell;
use std::rc::Rc;

type Tokens<'a> = &'a [Token<Kind>];

pub enum Parsed {
    Declarations(Vec<Declaration>),
    Expression(ExprId),
}

/// Declarations for a file, an expression for a term, and either for a line of the REPL.
///
/// There, `import "x"` is an import if it `may_import`, and else a call.
pub fn parse(runtime: &mut Runtime, ast: &mut Ast, source: SourceId, role: Role, may_import: bool) -> Result<Parsed> {
    let text = runtime.sources.get(source).text.clone();
    let mut tokens = lexer::tokenize(&text, source)?;
    for token in &mut tokens {
        if let Some(atom) = atom(&mut runtime.store, *token, &text[token.span.range()])? {
            token.kind = Kind::Expr(ast.add(atom, token.span));
        }
    }
    let bracket = |kind| if let Kind::Bracket(bracket) = kind { Some(bracket) } else { None };
    let top = syntax::inside_out(runtime, tokens, bracket, |runtime, group| {
        Grammar { building: RefCell::new(Builder { store: &mut runtime.store, ast }), text: &text }.group(&group)
    });
    let top = top.map_err(|stop| match stop {
        Stop::Rejected(error) if error.message.contains("`>`") || error.message.contains("`<`") => {
            error.note("`<` and `>` compare when they have spaces around them; otherwise they bracket a tuple").into()
        }
        other => other,
    })?;
    let grammar = Grammar { building: RefCell::new(Builder { store: &mut runtime.store, ast }), text: &text };
    let whole = Group::whole(&top, source);
    let declares = |token: &Token<Kind>| matches!(token.kind, Kind::Sign("=" | "::" | "data"));
    let imports = may_import && top.first().is_some_and(|first| &text[first.span.range()] == "import");
    if role == Role::File || role == Role::Entry && (imports || top.is_empty() || top.iter().any(declares)) {
        return whole.parse(&text, grammar.declarations(false)).map(Parsed::Declarations);
    }
    whole.parse(&text, grammar.expression().then_ignore(sign(";").or_not())).map(Parsed::Expression)
}

fn atom(store: &mut Store, token: Token<Kind>, text: &str) -> Result<Option<Expr>, Diagnostic> {
    Ok(Some(match token.kind {
        Kind::Word if text.starts_with(char::is_uppercase) => Expr::Constructor(store.symbol(text)),
        Kind::Word => Expr::Name(store.symbol(text)),
        Kind::Section => match text[1..text.len() - 1].trim() {
            ":" => Expr::Constructor(store.symbol("Cons")),
            operator => Expr::Name(store.symbol(operator)),
        },
        Kind::Digits => Expr::Literal(store.parse_integer(text).unwrap_or_default()),
        Kind::String { is_closed } => Expr::Literal(store.string(syntax::unquote(text, is_closed, token.span)?)),
        Kind::Sign("fail") => Expr::Fail,
        Kind::Sign("_") => Expr::Wildcard,
        _ => return Ok(None),
    }))
}

fn sign<'a>(text: &'static str) -> impl Parser<'a, Tokens<'a>, Span, Extra> + Copy {
    exactly(Kind::Sign(text))
}

/// Something that waits for the operand on its right.
#[derive(Clone)]
enum Waiting {
    Cut(Span),
    Tested(Span),
    Let(ExprId),
    Forall(Rc<[Term]>, Span),
    Apply(ExprId),
    Binary(ExprId, &'static Operator),
}

impl Waiting {
    fn level(&self) -> u8 {
        match self {
            Waiting::Let(_) | Waiting::Forall(..) => 0,
            Waiting::Binary(_, operator) => operator.level,
            Waiting::Cut(_) | Waiting::Tested(_) => CUT_LEVEL,
            Waiting::Apply(_) => APPLICATION_LEVEL,
        }
    }
}

/// Prefixes, then an atom.
type Operand = (Vec<Waiting>, ExprId);

struct Grammar<'a> {
    building: RefCell<Builder<'a>>,
    text: &'a str,
}

impl Grammar<'_> {
    fn group<'t>(&'t self, group: &Group<'t, Kind>) -> Result<Kind> {
        let commas = || group.parse(self.text, self.expression().separated_by(sign(",")).collect::<Vec<_>>());
        let expr = match group.closer {
            "in" => {
                let declarations = group.parse(self.text, self.declarations(true))?;
                return Ok(Kind::Let(
                    self.building.borrow_mut().ast.add(Expr::Declare(declarations.into(), 0), group.span),
                ));
            }
            "]" => commas().map(|elements| self.building.borrow_mut().list(elements, group.span))?,
            ">" => commas().map(|parts| self.building.borrow_mut().tuple(parts, group.span))?,
            ")" if group.tokens.first().is_some_and(|first| first.kind == Kind::Operator("==")) => {
                let value = group.parse(self.text, any().ignore_then(self.expression()))?;
                self.building.borrow_mut().ast.add(Expr::Equals(value), group.span)
            }
            closer => {
                let inside = group.parse(self.text, self.expression())?;
                if closer == ")" {
                    inside
                } else {
                    self.building.borrow_mut().ast.add(Expr::View(inside, Term::EMPTY), group.span)
                }
            }
        };
        self.building.borrow_mut().ast[expr].span = group.span;
        Ok(Kind::Expr(expr))
    }

    /// A variable or constructor, or an operator that is being declared.
    fn name<'t>(&'t self) -> impl Parser<'t, Tokens<'t>, (Term, Span), Extra> + Copy {
        let name = move |token: Token<Kind>| {
            let builder = &mut *self.building.borrow_mut();
            match token.kind {
                Kind::Expr(expr) if let Expr::Name(name) | Expr::Constructor(name) = builder.ast[expr].expr => {
                    Some(name)
                }
                Kind::Operator(text) if !["->", "<+", "?", ":"].contains(&text) => Some(builder.store.symbol(text)),
                _ => None,
            }
        };
        any().filter_map(move |token: Token<Kind>| Some((name(token)?, token.span))).labelled("a name")
    }

    fn expression<'t>(&'t self) -> impl Parser<'t, Tokens<'t>, ExprId, Extra> + Copy {
        let dot = exactly(Kind::Operator("."));
        let names = self.name().map(|(name, _)| name).and_is(dot.not()).repeated().at_least(1).collect::<Vec<_>>();
        let prefix = choice((
            sign("^").map(Waiting::Cut),
            exactly(Kind::Operator("?")).map(Waiting::Tested),
            select! { Token { kind: Kind::Let(declarations), .. } => Waiting::Let(declarations) },
            sign("forall").then(names).then_ignore(dot).map(|(span, names)| Waiting::Forall(names.into(), span)),
        ));
        let atom = select! { Token { kind: Kind::Expr(atom), .. } => atom };
        let negative = exactly(Kind::Operator("-"))
            .then(atom)
            .filter_map(|(minus, atom)| self.building.borrow_mut().negative(minus, atom));
        let operand = prefix.repeated().collect().then(atom.or(negative).labelled("a term"));
        let operator = any().filter_map(
            |token: Token<Kind>| if let Kind::Operator(text) = token.kind { ast::operator(text) } else { None },
        );
        let rest = operator.or_not().then(operand).repeated().collect();
        operand.then(rest).map(|(first, rest)| self.building.borrow_mut().by_precedence(first, rest))
    }

    /// Those of a file, or else of a `let`, which may bind patterns too.
    fn declarations<'t>(&'t self, is_let: bool) -> impl Parser<'t, Tokens<'t>, Vec<Declaration>, Extra> {
        let parameters = select! { Token { kind: Kind::Expr(atom), .. } => atom }.repeated().collect::<Vec<_>>();
        let data = sign("data").ignore_then(self.name()).then(self.name().repeated().count());
        let signature = self.name().then_ignore(sign("::")).then(self.expression());
        let is_constructor = |name: Term| self.building.borrow().store.name(name).starts_with(char::is_uppercase);
        let defined = self.name().filter(move |&(name, _)| !is_let || !is_constructor(name));
        let destructuring = empty().filter(move |()| is_let).ignore_then(self.expression());
        let destructuring = destructuring.then_ignore(sign("=")).then(self.expression());
        let destructuring =
            destructuring.map(|(pattern, value)| self.building.borrow_mut().destructure(self.text, pattern, value));
        let definition = defined.then(parameters).then_ignore(sign("=").labelled("`=`")).then(self.expression());
        let declaration = choice((
            data.map(|((name, span), arity)| Declaration::Data { name, span, arity }),
            signature.map(|((name, span), ty)| Declaration::Signature { name, span, ty }),
            definition.map(|(((name, span), parameters), body)| Declaration::Definition {
                name,
                span,
                value: self.building.borrow_mut().function(span, parameters, body),
            }),
        ));
        // These two words are no keywords: with `=` or `::` after them, they are names.
        let word = |word: &'static str| any().filter(move |token: &Token<Kind>| &self.text[token.span.range()] == word);
        let path = any().filter_map(|token: Token<Kind>| match token.kind {
            Kind::Expr(atom) if let Expr::Literal(path) = self.building.borrow().ast[atom].expr => {
                path.is_text().then_some(vec![Declaration::Import { path, span: token.span }])
            }
            _ => None,
        });
        let names = self.name().map(|(name, span)| Declaration::Export { name, span }).repeated().at_least(1).collect();
        let ending = sign(";").ignored().or(end()).labelled("`;`");
        let header =
            word("import").ignore_then(path.labelled("a path in quotes")).or(word("export").ignore_then(names));
        let declarations =
            header.then_ignore(ending).or(declaration.map(|declaration| vec![declaration]).then_ignore(ending));
        let declarations = declarations.or(destructuring.then_ignore(ending));
        declarations.repeated().collect::<Vec<Vec<Declaration>>>().map(|all| all.concat())
    }
}

struct Builder<'a> {
    store: &'a mut Store,
    ast: &'a mut Ast,
}

impl Builder<'_> {
    fn by_precedence(
        &mut self,
        (mut waiting, mut right): Operand,
        rest: Vec<(Option<&'static Operator>, Operand)>,
    ) -> ExprId {
        for (operator, (prefixes, atom)) in rest {
            let level = operator.map_or(APPLICATION_LEVEL, |operator| operator.level + u8::from(operator.groups_right));
            while let Some(left) = waiting.pop_if(|left| left.level() >= level) {
                right = self.complete(left, right);
            }
            waiting.push(operator.map_or(Waiting::Apply(right), |operator| Waiting::Binary(right, operator)));
            waiting.extend(prefixes);
            right = atom;
        }
        waiting.into_iter().rfold(right, |right, left| self.complete(left, right))
    }

    fn complete(&mut self, left: Waiting, right: ExprId) -> ExprId {
        let (expr, start) = match left {
            Waiting::Cut(span) => (Expr::Cut(right), span),
            Waiting::Tested(span) => (Expr::Tested(right), span),
            Waiting::Forall(names, span) => (Expr::Forall(names, right), span),
            Waiting::Let(header) => match &self.ast[header].expr {
                Expr::Declare(declarations, _) => (Expr::Declare(declarations.clone(), right), self.ast[header].span),
                _ => return right,
            },
            Waiting::Apply(function) => (Expr::Apply(function, right), self.ast[function].span),
            Waiting::Binary(head, Operator { text: ":", .. }) => {
                let cons = self.store.symbol("Cons");
                let span = self.ast[head].span.to(self.ast[right].span);
                return self.construct(cons, &[head, right], span);
            }
            Waiting::Binary(left, operator) => (Expr::Binary(operator, left, right), self.ast[left].span),
        };
        self.ast.add(expr, start.to(self.ast[right].span))
    }

    fn construct(&mut self, constructor: Term, arguments: &[ExprId], span: Span) -> ExprId {
        let head = self.ast.add(Expr::Constructor(constructor), span);
        arguments.iter().fold(head, |function, &argument| self.ast.add(Expr::Apply(function, argument), span))
    }

    fn list(&mut self, elements: Vec<ExprId>, span: Span) -> ExprId {
        let [nil, cons] = ["Nil", "Cons"].map(|name| self.store.symbol(name));
        let end = self.construct(nil, &[], span);
        elements.into_iter().rfold(end, |tail, head| self.construct(cons, &[head, tail], self.ast[head].span.to(span)))
    }

    fn tuple(&mut self, parts: Vec<ExprId>, span: Span) -> ExprId {
        let constructor = value::tuple(self.store, parts.len());
        self.construct(constructor, &parts, span)
    }

    fn negative(&mut self, minus: Span, atom: ExprId) -> Option<ExprId> {
        let Expr::Literal(number) = self.ast[atom].expr else { return None };
        let negated = self.store.integer(-self.store.big(number)?.into_owned());
        Some(self.ast.add(Expr::Literal(negated), minus.to(self.ast[atom].span)))
    }

    /// `P a b = t` is `whole = (P a b -> <a, b>) t`, then `a = (<a, _> -> a) whole`, and so on.
    fn destructure(&mut self, text: &str, pattern: ExprId, value: ExprId) -> Vec<Declaration> {
        let span = self.ast[pattern].span;
        // No program can spell this name, and a trace shows it well.
        let whole = self.store.symbol(&format!("({})", &text[span.range()]));
        let variables = self.variables_in(pattern);
        let parts = variables.iter().map(|&(name, span)| self.ast.add(Expr::Name(name), span)).collect();
        let parts = self.tuple(parts, span);
        let mut declarations =
            vec![Declaration::Definition { name: whole, span, value: self.matching(pattern, parts, value) }];
        for &(name, span) in &variables {
            let part = |&(other, _): &(Term, Span)| if other == name { Expr::Name(name) } else { Expr::Wildcard };
            let parts = variables.iter().map(|variable| self.ast.add(part(variable), span)).collect();
            let selector = self.tuple(parts, span);
            let [own, whole] = [name, whole].map(|name| self.ast.add(Expr::Name(name), span));
            declarations.push(Declaration::Definition { name, span, value: self.matching(selector, own, whole) });
        }
        declarations
    }

    /// `(pattern -> body) value`.
    fn matching(&mut self, pattern: ExprId, body: ExprId, value: ExprId) -> ExprId {
        let span = self.ast[pattern].span;
        let rule = self.ast.add(Expr::Binary(ast::ARROW, pattern, body), span);
        self.ast.add(Expr::Apply(rule, value), span.to(self.ast[value].span))
    }

    /// The variables of a pattern, each once, from the left.
    fn variables_in(&self, pattern: ExprId) -> Vec<(Term, Span)> {
        let mut variables: Vec<(Term, Span)> = Vec::new();
        let mut todo = vec![pattern];
        while let Some(part) = todo.pop() {
            match self.ast[part].expr {
                Expr::Name(name) if variables.iter().all(|&(known, _)| known != name) => {
                    variables.push((name, self.ast[part].span))
                }
                Expr::Apply(front, last) => todo.extend([last, front]),
                Expr::Binary(_, _, inner) => todo.push(inner),
                _ => {}
            }
        }
        variables
    }

    /// `name p q = body` is `name = p -> q -> body`.
    fn function(&mut self, name: Span, parameters: Vec<ExprId>, body: ExprId) -> ExprId {
        let span = name.to(self.ast[body].span);
        parameters.into_iter().rfold(body, |body, pattern| self.ast.add(Expr::Binary(ast::ARROW, pattern, body), span))
    }
}
