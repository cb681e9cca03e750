//! Types, and how two of them are made equal.
//!
//! Each variable has the level of the innermost `let`, signature or generic pattern that it may
//! depend on. That decides both what can be generalized, and what has escaped.

use crate::value;
use rewrite_core::matching::index_or_push;
use rewrite_core::{Result, Runtime, Term, deep};
use std::rc::Rc;

pub type TypeId = usize;

#[derive(Clone)]
pub enum Type {
    Unknown {
        level: usize,
    },
    /// Stands for any type at all, so nothing may be assumed about it.
    Rigid {
        level: usize,
    },
    Same(TypeId),
    Named(Term, Rc<[TypeId]>),
    Function(TypeId, TypeId),
    /// The type of `T?p -> e`, which takes anything but gets past its pattern only with a `T`.
    Guarded(TypeId, TypeId),
    Forall(Rc<[TypeId]>, TypeId),
}

/// Why two types cannot be made equal.
#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    Different,
    Infinite,
    Rigid,
}

pub type Verdict = Result<(), Clash>;

pub struct Types<'a> {
    pub runtime: &'a mut Runtime,
    pub table: Vec<Type>,
    pub level: usize,
}

impl Types<'_> {
    pub fn add(&mut self, ty: Type) -> TypeId {
        self.table.push(ty);
        self.table.len() - 1
    }

    pub fn unknown(&mut self) -> TypeId {
        self.add(Type::Unknown { level: self.level })
    }

    pub fn rigid(&mut self) -> TypeId {
        self.add(Type::Rigid { level: self.level })
    }

    pub fn named(&mut self, name: &str, arguments: &[TypeId]) -> TypeId {
        let name = self.runtime.store.symbol(name);
        self.add(Type::Named(name, arguments.into()))
    }

    pub fn function(&mut self, parameters: &[TypeId], result: TypeId) -> TypeId {
        parameters.iter().rfold(result, |result, &parameter| self.add(Type::Function(parameter, result)))
    }

    pub fn find(&mut self, ty: TypeId) -> TypeId {
        let mut root = ty;
        while let Type::Same(next) = self.table[root] {
            root = next;
        }
        let mut on_the_way = ty;
        while let Type::Same(next) = &mut self.table[on_the_way] {
            on_the_way = std::mem::replace(next, root);
        }
        root
    }

    pub fn get(&mut self, ty: TypeId) -> Type {
        let ty = self.find(ty);
        self.table[ty].clone()
    }

    /// A type can be exponentially larger than its program, so all work on one is held to the limits.
    fn work(&mut self) -> Result<()> {
        self.runtime.require_memory(2 * size_of_val(&self.table[..]))?;
        self.runtime.tick()
    }

    fn parts(&mut self, ty: TypeId) -> Vec<TypeId> {
        match self.get(ty) {
            Type::Named(_, arguments) => arguments.to_vec(),
            Type::Function(parameter, result) | Type::Guarded(parameter, result) => vec![parameter, result],
            Type::Forall(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The variables of a type, each once, from the left.
    pub fn variables(&mut self, ty: TypeId) -> Result<Vec<TypeId>> {
        let mut todo = vec![ty];
        let mut seen = rustc_hash::FxHashSet::default();
        let mut found = Vec::new();
        while let Some(ty) = todo.pop().map(|ty| self.find(ty)) {
            self.work()?;
            if seen.insert(ty) {
                match &self.table[ty] {
                    Type::Unknown { .. } | Type::Rigid { .. } => found.push(ty),
                    Type::Forall(bound, _) => seen.extend(bound.iter()),
                    _ => {}
                }
                todo.extend(self.parts(ty).into_iter().rev());
            }
        }
        Ok(found)
    }

    /// `ty` with some variables replaced.
    pub fn replace(&mut self, ty: TypeId, replacements: &[(TypeId, TypeId)]) -> Result<TypeId> {
        self.work()?;
        let ty = self.find(ty);
        if let Some(&(_, replacement)) = replacements.iter().find(|(variable, _)| *variable == ty) {
            return Ok(replacement);
        }
        let parts: Vec<TypeId> =
            self.parts(ty).into_iter().map(|part| deep(|| self.replace(part, replacements))).collect::<Result<_>>()?;
        Ok(match self.get(ty) {
            _ if parts.is_empty() => ty,
            Type::Named(name, _) => self.add(Type::Named(name, parts.into())),
            Type::Forall(bound, _) => self.add(Type::Forall(bound, parts[0])),
            Type::Guarded(..) => self.add(Type::Guarded(parts[0], parts[1])),
            _ => self.add(Type::Function(parts[0], parts[1])),
        })
    }

    /// Takes the outer `forall` off, with a new variable from `make` for each that it binds.
    pub fn open(&mut self, ty: TypeId, make: fn(&mut Self) -> TypeId) -> Result<TypeId> {
        let Type::Forall(bound, body) = self.get(ty) else { return Ok(ty) };
        let replacements: Vec<_> = bound.iter().map(|&variable| (variable, make(self))).collect();
        let body = self.replace(body, &replacements)?;
        deep(|| self.open(body, make))
    }

    /// Binds each variable that nothing at this level or outside it depends on.
    pub fn generalize(&mut self, ty: TypeId) -> Result<TypeId> {
        let mut bound = self.variables(ty)?;
        bound.retain(|&index| matches!(self.table[index], Type::Unknown { level } if level > self.level));
        Ok(if bound.is_empty() { ty } else { self.add(Type::Forall(bound.into(), ty)) })
    }

    pub fn unify(&mut self, found: TypeId, expected: TypeId) -> Result<Verdict> {
        self.work()?;
        let found = self.find(found);
        let expected = self.find(expected);
        let pairs = match (self.get(found), self.get(expected)) {
            _ if found == expected => return Ok(Ok(())),
            (Type::Guarded(a, b), Type::Guarded(c, d)) => vec![(a, c), (b, d)],
            (Type::Guarded(tested, result), _) => return self.widen(tested, result, expected),
            (_, Type::Unknown { level }) => return self.bind(expected, level, found),
            (Type::Unknown { level }, _) => return self.bind(found, level, expected),
            (Type::Named(a, left), Type::Named(b, right)) if a == b => {
                left.iter().copied().zip(right.iter().copied()).collect()
            }
            (Type::Function(a, b), Type::Function(c, d)) => vec![(a, c), (b, d)],
            (Type::Forall(left, a), Type::Forall(right, b)) if left.len() == right.len() => {
                let shared: Vec<TypeId> = left.iter().map(|_| self.add(Type::Rigid { level: usize::MAX })).collect();
                let [left, right] =
                    [left, right].map(|bound| bound.iter().copied().zip(shared.clone()).collect::<Vec<_>>());
                vec![(self.replace(a, &left)?, self.replace(b, &right)?)]
            }
            (Type::Rigid { .. }, _) | (_, Type::Rigid { .. }) => return Ok(Err(Clash::Rigid)),
            _ => return Ok(Err(Clash::Different)),
        };
        pairs
            .into_iter()
            .map(|(found, expected)| deep(|| self.unify(found, expected)))
            .find(|outcome| outcome != &Ok(Ok(())))
            .unwrap_or(Ok(Ok(())))
    }

    fn bind(&mut self, variable: TypeId, level: usize, ty: TypeId) -> Result<Verdict> {
        for inner in self.variables(ty)? {
            match &mut self.table[inner] {
                _ if inner == variable => return Ok(Err(Clash::Infinite)),
                Type::Rigid { level: own } if *own > level => return Ok(Err(Clash::Rigid)),
                Type::Unknown { level: own } => *own = level.min(*own),
                _ => {}
            }
        }
        self.table[variable] = Type::Same(ty);
        Ok(Ok(()))
    }

    /// WIDEN: `?T -> r` is an `a -> b` if `r` is `b` with `T` for `a`.
    fn widen(&mut self, tested: TypeId, result: TypeId, expected: TypeId) -> Result<Verdict> {
        let parameter = self.unknown();
        let wanted = self.unknown();
        let shape = self.function(&[parameter], wanted);
        if let Err(clash) = self.unify(shape, expected)? {
            return Ok(Err(clash));
        }
        let keeps_type = self.find(result) == self.find(tested)
            || matches!((self.get(result), self.get(tested)), (Type::Named(a, left), Type::Named(b, right))
                if a == b && left.iter().zip(right.iter()).all(|(&a, &b)| self.find(a) == self.find(b)));
        match (self.get(parameter), self.get(tested), self.get(wanted)) {
            (Type::Named(a, _), Type::Named(b, _), _) if a == b => {
                let plain = self.function(&[tested], result);
                return self.unify(plain, expected);
            }
            // A rule that keeps its type is most useful as an `a -> a`.
            (Type::Unknown { .. }, _, Type::Unknown { .. }) if keeps_type => return self.unify(parameter, wanted),
            (Type::Rigid { level }, _, Type::Unknown { level: own }) if keeps_type && own >= level => {
                return self.unify(parameter, wanted);
            }
            _ if keeps_type && self.find(parameter) == self.find(wanted) => return Ok(Ok(())),
            _ => {}
        }
        // The test looks at the constructor alone, so it tells nothing about the type's arguments.
        for argument in self.parts(tested) {
            let argument = self.find(argument);
            self.table[argument] = Type::Rigid { level: usize::MAX };
        }
        let replacements = [(self.find(parameter), tested)];
        let wanted = self.replace(wanted, &replacements)?;
        self.unify(result, wanted)
    }

    /// The text of some types, whose variables are named in the order in which they appear.
    pub fn show<const N: usize>(&mut self, types: [TypeId; N]) -> Result<[String; N]> {
        let mut names = Vec::new();
        let mut texts = [const { String::new() }; N];
        for (ty, text) in types.into_iter().zip(&mut texts) {
            let ty = if let Type::Forall(_, body) = self.get(ty) { body } else { ty };
            self.write(ty, 0, &mut names, text)?;
        }
        Ok(texts)
    }

    /// `context` is 1 left of an arrow, and 2 for the argument of a named type.
    fn write(&mut self, ty: TypeId, context: u8, names: &mut Vec<TypeId>, out: &mut String) -> Result<()> {
        self.work()?;
        self.runtime.require_memory(2 * out.len())?;
        let parts = self.parts(ty);
        let ty = self.find(ty);
        let each = |context: u8| parts.iter().map(|&part| (part, context)).collect::<Vec<_>>();
        let (start, parts, separator, end, loosest) = match self.get(ty) {
            Type::Named(name, _) if value::tuple_len(&self.runtime.store, name).is_some() => {
                ("<".into(), each(0), ", ", ">", 2)
            }
            Type::Named(name, _) => match self.runtime.store.name(name) {
                "List" => ("[".into(), each(0), "", "]", 2),
                name if parts.is_empty() => (name.into(), each(0), "", "", 2),
                name => (format!("{name} "), each(2), " ", "", 1),
            },
            Type::Function(parameter, result) => (String::new(), vec![(parameter, 1), (result, 0)], " -> ", "", 0),
            Type::Guarded(tested, result) => ("?".into(), vec![(tested, 2), (result, 0)], " -> ", "", 0),
            Type::Forall(bound, _) => {
                let bound: Vec<String> = bound.iter().map(|&variable| name(variable, names)).collect();
                (format!("forall {} . ", bound.join(" ")), each(0), "", "", 0)
            }
            _ => (name(ty, names), each(0), "", "", 2),
        };
        out.extend([if context > loosest { "(" } else { "" }, &start]);
        for (index, (part, context)) in parts.into_iter().enumerate() {
            out.push_str(if index > 0 { separator } else { "" });
            deep(|| self.write(part, context, names, out))?;
        }
        out.extend([end, if context > loosest { ")" } else { "" }]);
        Ok(())
    }
}

/// `a` to `z`, then `a1` and so on.
fn name(variable: TypeId, names: &mut Vec<TypeId>) -> String {
    let index = index_or_push(names, variable);
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}
