//! Trees, rules and steps as the file would have them.

use super::document::Document;
use crate::problem::{Origin, Problem};
use crate::proof::Uncurried;
use crate::tree::{MARK, Rule, Symbol, Tree};
use rewrite_core::{Excerpt, Result, Store, Term};
use rewrite_session::Session;
use rustc_hash::FxHashMap;

/// Terms are shortened to about this many characters.
const WIDTH: usize = 600;

pub struct Writer<'a> {
    pub session: &'a mut Session,
    pub problem: &'a Problem,
    pub out: Document,
    /// The symbols that uncurrying has made, while its rules are the subject.
    pub(super) uncurried: Vec<Uncurried>,
    /// Whether those rules also have the symbols that they were made of.
    pub(super) has_curried: bool,
    /// The rule of the file that each of them is, if they have not.
    pub(super) originals: FxHashMap<Rule, Rule>,
    /// What variables are called outside a rule of the file: names that it has for no function.
    pub(super) letters: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(session: &'a mut Session, problem: &'a Problem) -> Writer<'a> {
        let symbols = crate::rewriting::signature(&problem.rules).into_keys().map(|key| problem.symbols[key as usize]);
        let names: Vec<&str> = symbols.filter_map(|(name, _)| Some(session.runtime.store.name(name?))).collect();
        let numbered = (1..).flat_map(|number| ["x", "y", "z"].map(|letter| format!("{letter}{number}")));
        let letters = ["x", "y", "z", "u", "v", "w"].map(String::from).into_iter().chain(numbered);
        let letters = letters.filter(|letter| !names.contains(&&**letter)).take(1000).collect();
        Writer {
            session,
            problem,
            out: Document::default(),
            uncurried: Vec::new(),
            has_curried: false,
            originals: FxHashMap::default(),
            letters,
        }
    }

    pub(super) fn arrow(&self) -> &'static str {
        self.session.language.rules.arrow
    }

    pub(super) fn letter(&self, number: u32) -> String {
        self.letters.get(number as usize).cloned().unwrap_or_else(|| format!("x_{number}"))
    }

    /// The term for a tree, in which each variable is a symbol of this name.
    pub fn term(&mut self, tree: &Tree, variable: &dyn Fn(u32) -> String) -> Term {
        let store = &mut self.session.runtime.store;
        let table = &self.uncurried;
        let application = (!table.is_empty()).then(|| store.symbol("@"));
        let name = |mut symbol: Symbol| {
            while let Some(entry) = table.iter().find(|entry| entry.whole == symbol) {
                symbol = entry.head;
            }
            self.problem.symbols[symbol as usize].0.or(application)
        };
        self.problem.term(store, tree, &name, &|store: &mut Store, number| store.symbol(&variable(number)))
    }

    pub fn text_with(&mut self, tree: &Tree, variable: &dyn Fn(u32) -> String) -> String {
        let term = self.term(tree, variable);
        self.brief(term)
    }

    pub(super) fn brief(&self, term: Term) -> String {
        Excerpt::brief(&self.session.runtime.store, self.session.program.notation(), term, WIDTH)
    }

    /// A variable is written as a plain name, so that the term can be run.
    pub fn text(&mut self, tree: &Tree) -> String {
        let letters: Vec<String> = (0..tree.fresh()).map(|number| self.letter(number)).collect();
        self.text_with(tree, &|number| letters[number as usize].clone())
    }

    /// All of a term without variables.
    pub fn whole(&mut self, tree: &Tree) -> Result<String> {
        let term = self.term(tree, &|_| String::new());
        self.session.print(term)
    }

    /// A symbol alone, unless that could be taken for another.
    pub(super) fn name(&mut self, symbol: Symbol) -> String {
        let own = symbol & !MARK;
        let arity = |entry: &Uncurried| match own {
            _ if own == entry.whole => Some(entry.arities[0] + entry.arities[1]),
            _ if own == entry.head => Some(entry.arities[0]),
            _ => (own == entry.application).then_some(entry.arities[1] + 1),
        };
        match self.uncurried.iter().filter(|_| self.has_curried).find_map(arity) {
            Some(arity) => format!("[{}]", self.call(symbol, arity)),
            None => self.text(&Tree::node(symbol, [])),
        }
    }

    /// A symbol over variables.
    pub(super) fn call(&mut self, symbol: Symbol, arity: usize) -> String {
        self.text(&Tree::node(symbol, (0..arity as u32).map(Tree::Variable)))
    }

    fn origin(&self, rule: &Rule) -> Option<&'a Origin> {
        self.problem.origins.get(self.originals.get(rule).unwrap_or(rule))
    }

    /// The author's names for the variables if this is a rule of the file, or a call of one.
    pub(super) fn variable_names(&self, rule: &Rule) -> Vec<String> {
        let origin = self.origin(rule).or_else(|| {
            let own = self
                .problem
                .rules
                .iter()
                .find(|other| other.left.marked() == rule.left && rule.left.root() >= Some(MARK));
            self.problem.origins.get(own?)
        });
        let syntax = &self.session.language.rules;
        let name = |number: u32| {
            let Some(origin) = origin else { return self.letter(number) };
            let written = origin.variables.get(number as usize).map(|&symbol| self.session.runtime.store.name(symbol));
            written.and_then(syntax.variable_name).map_or_else(|| self.letter(number) + "'", str::to_owned)
        };
        (0..rule.fresh()).map(name).collect()
    }

    pub(super) fn sides(&mut self, rule: &Rule) -> [String; 2] {
        let names = self.variable_names(rule);
        let forms = self.session.language.rules.variables;
        [(&rule.left, forms[0]), (&rule.right, forms[1])]
            .map(|(side, form)| self.text_with(side, &|number| form.replace('@', &names[number as usize])))
    }

    /// A rule, with its line if it is from the file.
    pub fn rule(&mut self, rule: &Rule) -> String {
        let [left, right] = self.sides(rule);
        let runtime = &self.session.runtime;
        let span = self.origin(rule).and_then(|origin| runtime.rules.span(origin.id));
        let place = |span: rewrite_core::Span| {
            if Some(span.source) == self.session.file {
                format!("line {}", runtime.sources.line(span))
            } else {
                runtime.sources.place(span)
            }
        };
        format!(
            "{left} {} {right}{}",
            self.arrow(),
            span.map(|span| format!("    ({})", place(span))).unwrap_or_default()
        )
    }

    pub fn rules(&mut self, rules: &[Rule]) {
        let lines = rules.iter().map(|rule| self.rule(rule)).collect();
        self.out.show(lines);
    }

    /// Terms that each lead to the next, a line each.
    pub fn steps(&mut self, terms: &[Tree]) {
        let lines = terms
            .iter()
            .enumerate()
            .map(|(at, tree)| format!("{} {}", if at == 0 { " " } else { "→" }, self.text(tree)))
            .collect();
        self.out.show(lines);
    }

    /// The same on one line.
    pub(super) fn chain(&mut self, terms: &[Tree]) -> String {
        terms.iter().map(|term| self.text(term)).collect::<Vec<_>>().join("  →  ")
    }
}
