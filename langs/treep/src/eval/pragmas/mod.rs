//! What a call of each pragma does.

mod collections;
mod csv;
mod data;
mod fractions;
mod process;
mod records;
mod sockets;
mod terms;
mod text;

use crate::eval::context::Context;
use crate::eval::origins::Origins;
use crate::eval::rule_set::RuleSet;
use crate::grammar::{Parse, Request};
use crate::syntax::printer::{Printer, show};
use crate::values::form::{self, REGEXP, TABLE};
use crate::values::pragma::{Entry, OnGrammar, OnProcess, Pragma, Reach};
use crate::values::socket::Socket;
use crate::values::{context, fraction};
use rewrite_core::{Result, Span, Stop, Term, Terms};

impl Context<'_> {
    /// Calls a list of a pragma and exactly the arguments that it takes.
    pub fn call(&mut self, active: &RuleSet, list: Term, is_live: bool) -> Result<Option<Term>> {
        let Some(entry) = self.ready_call(list, is_live) else { return Ok(None) };
        let blame = self.runtime.meter.blame.take();
        let result =
            self.perform(active, entry.pragma, list).and_then(|result| self.runtime.check_streams().map(|()| result));
        self.runtime.meter.blame = blame;
        if !is_live && matches!(result, Err(Stop::Failed(_))) && self.is_tried(list) {
            return Ok(None);
        }
        result.map_err(|stop| {
            let (Stop::Failed(error) | Stop::Rejected(error)) = stop else { return stop };
            let store = &self.runtime.store;
            let sources = &self.runtime.sources;
            let place = sources.marked(store.child(list, 0).place());
            let mut error = *error;
            if entry.pragma != Pragma::Process(OnProcess::Fail) && error.labels.is_empty() {
                error = error.note(format!("the call was `{}`", show(store, list)));
            }
            error.is_incomplete = false;
            let rule = blame.and_then(|rule| self.runtime.rules.span(rule));
            if place.or(rule).is_none() && error.labels.is_empty() {
                return Stop::failed(Origins::new(self).of_pragma(list, error));
            }
            let is_library = |span: &Span| self.shared.modules.dialects.is_library(span.source);
            if place.is_some_and(|place| is_library(&place)) && rule.is_some_and(|rule| !is_library(&rule)) {
                self.runtime.failure(error)
            } else if rule.zip(place).is_some_and(|(rule, place)| rule.contains(place)) {
                Stop::failed(error.at(place))
            } else {
                self.runtime.failure(error.at(place))
            }
        })
    }

    /// The pragma that `list` calls now.
    pub fn ready_call(&self, list: Term, is_live: bool) -> Option<&'static Entry> {
        let entry = self.pragma_of(list)?;
        let store = &self.runtime.store;
        if matches!(entry.pragma, Pragma::Import | Pragma::Export) {
            return Some(entry);
        }
        let arguments = &store.cell(list)[1..list.flat_len()?];
        let kinds = entry.parameters(arguments.len());
        let fits =
            kinds.len() == arguments.len() && kinds.bytes().zip(arguments).all(|(kind, &term)| self.is_of(kind, term));
        (fits && (entry.reach == Reach::Anywhere || is_live && !form::can_reduce(store, list))).then_some(entry)
    }

    pub(super) fn is_of(&self, kind: u8, term: Term) -> bool {
        let store = &self.runtime.store;
        let is_listener = || store.object::<Socket>(term).map(|socket| socket.is_listener);
        match kind {
            b'c' => is_listener() == Some(false),
            b'e' => is_listener() == Some(true),
            b'f' => !term.is(form::RULE),
            b'h' => store
                .name(term.head().unwrap_or(term))
                .rsplit('.')
                .next()
                .is_some_and(|word| ["emptyHeap", "node"].contains(&word)),
            b'i' => term.is_text() || is_listener() == Some(false),
            b'k' => is_listener().is_some(),
            b'l' => self.elements(term).is_some(),
            b'n' => term.is_integer(),
            b'q' => term.is_integer() || fraction::is_fraction(store, term),
            b'r' => term.is(REGEXP),
            b's' => term.is_text(),
            b't' => term.is(TABLE),
            b'u' => term == Term::EMPTY,
            b'v' => {
                let is_target = |term: Term| {
                    let name = if term.is_list() && term != Term::EMPTY { store.last(term) } else { term };
                    self.shared.modules.declarations.words.is_name(store, name)
                };
                is_target(term) || self.elements(term).is_some_and(|mut targets| targets.all(is_target))
            }
            b'x' => term.is(form::CONTEXT),
            b'w' => store.name(term).starts_with(char::is_alphabetic) && !store.is_sequence_name(term),
            _ => true,
        }
    }

    fn perform(&mut self, active: &RuleSet, pragma: Pragma, list: Term) -> Result<Option<Term>> {
        let store = &self.runtime.store;
        let name = store.child(list, 0);
        let arguments = Terms::from_slice(list.flat_len().map_or(&[], |_| &store.cell(list)[1..]));
        Ok(Some(match pragma {
            Pragma::Arithmetic(operation) => {
                self.runtime.calculate(operation, arguments[0], arguments[1], self.shared.primitives.truth)?
            }
            Pragma::Import => {
                let place = self.runtime.sources.marked(name.place());
                let site = self.shared.modules.sites.iter().find(|&&(site, _)| Some(site) == place);
                return Ok(site.and_then(|(_, module)| self.shared.module_rules.get(module)).copied());
            }
            Pragma::Export => Term::EMPTY,
            Pragma::Chain => return Ok(self.shared.chains.group(&mut self.runtime.store, arguments[0])),
            Pragma::Plug => context::plug(&mut self.runtime.store, arguments[0], arguments[1]),
            Pragma::Names(which) => terms::on_names(self, which, &arguments)?,
            // It needs an engine, so `calls.rs` takes its step.
            Pragma::Answers => return Ok(None),
            Pragma::Text(which) => return text::perform(self, which, &arguments),
            Pragma::Term(which) => terms::perform(self, which, &arguments)?,
            Pragma::Collection(which) => collections::perform(self, which, &arguments)?,
            Pragma::Process(which) => process::perform(self, which, name, &arguments)?,
            Pragma::Data(which) => return data::perform(self, which, &arguments),
            Pragma::Fraction(which) => return fractions::perform(self, which, &arguments),
            Pragma::Host => return self.call_host(arguments[0], arguments[1]),
            Pragma::Socket(which) => sockets::perform(self, which, &arguments)?,
            Pragma::Parse(which) => self.parse_text(active, which, &arguments)?,
        }))
    }

    fn parse_text(&mut self, active: &RuleSet, which: OnGrammar, arguments: &[Term]) -> Result<Term> {
        let text = self.runtime.whole_string(arguments[arguments.len() - 1])?;
        let gap = (arguments.len() == 3).then(|| arguments[1]);
        let titles = &self.shared.titles;
        let request = Request { name: arguments[0], gap, text, title: &|text| titles.of(text) };
        let regexps = &mut self.shared.rule_sets.regexps;
        let grammar = active.grammar(&mut self.runtime.store, regexps);
        let parse = Parse::new(self.runtime, regexps, grammar, &active.automata, request)?;
        match which {
            OnGrammar::Parse => parse.value(self.runtime),
            OnGrammar::TryParse => parse.outcome(self.runtime),
            OnGrammar::Accepts => parse.is_accepted(self.runtime).map(|is_accepted| self.truth(is_accepted)),
        }
    }

    fn call_host(&mut self, number: Term, arguments: Term) -> Result<Option<Term>> {
        let number = number.as_small().and_then(|number| usize::try_from(number).ok());
        let Some(function) = number.and_then(|number| self.shared.host_functions.get(number)) else { return Ok(None) };
        self.runtime.act()?;
        self.runtime.read_streams(arguments)?;
        let arguments: Terms = self.elements(arguments).into_iter().flatten().collect();
        function(self.runtime, &Printer, &arguments).map(Some)
    }
}
