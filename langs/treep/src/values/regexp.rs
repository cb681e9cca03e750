//! Regexps as terms meet them: on the strings of the store, and with symbols for their groups.

use rewrite_core::{Diagnostic, Prefix, Result, Runtime, Stop, Store, Term, shorten};
use rewrite_regexp::{Class, Groups, Halt, OPEN, Subject};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::rc::Rc;

/// What follows the name of a group in a module's regexp: a comment with the symbol that it binds.
pub const GROUP_ALIAS: &str = "(?#=";
const CACHED_REGEXPS: usize = 1000;
/// A run of fewer bytes is read again sooner than remembered.
const SHORT_RUN: usize = 32;

/// The regexps that have been compiled, by their text.
#[derive(Default)]
pub struct Regexps(FxHashMap<String, Rc<Regexp>>);

impl Regexps {
    pub fn get(&mut self, source: &str) -> Rc<Regexp> {
        if let Some(known) = self.0.get(source) {
            return known.clone();
        }
        if self.0.len() == CACHED_REGEXPS {
            self.0.clear();
        }
        self.0.entry(source.to_owned()).or_insert(Rc::new(Regexp::new(source))).clone()
    }
}

pub struct Regexp {
    /// Each group with a symbol that it binds.
    pub names: Vec<(usize, String)>,
    source: String,
    /// A bad regexp is an error only once it meets a string.
    compiled: Result<rewrite_regexp::Regexp, String>,
}

/// A string of the store.
struct Stored<'a> {
    runtime: &'a Runtime,
    string: Term,
    prefix: Prefix<'a>,
}

impl Subject for Stored<'_> {
    fn text(&self) -> &str {
        &self.prefix.text
    }

    fn is_whole(&self) -> bool {
        self.prefix.is_whole
    }

    fn span_to_end(&self, class: &Class, at: usize) -> usize {
        let text = self.text();
        let near = text.floor_char_boundary(at + SHORT_RUN);
        let end = class.span(&text[..near], at);
        if end < near {
            return end;
        }
        if self.runtime.store.is_open(self.string) {
            return class.span(text, at);
        }
        self.runtime.store.end_of_run(self.string, class.key, at, |text, at| class.span(text, at))
    }

    fn allows(&self, bytes: usize) -> bool {
        self.runtime.meter.poll().and(self.runtime.require_memory(bytes)).is_ok()
    }
}

impl Regexp {
    fn new(source: &str) -> Regexp {
        let compiled = rewrite_regexp::Regexp::new(source);
        let mut names = Vec::new();
        if let Ok(compiled) = &compiled {
            names.extend((0..compiled.group_count()).map(|group| (group, format!("\\{group}"))));
            for (group, name) in compiled.names() {
                names.push((*group, alias(source, name).unwrap_or(name).to_owned()));
            }
        }
        Regexp { names, source: source.into(), compiled }
    }

    pub fn is_bad(&self) -> bool {
        self.compiled.is_err()
    }

    /// Matches as the pattern `own` does, and gives `bind` what each of `takers` gets.
    #[inline]
    pub fn test<T: Copy>(
        &self,
        runtime: &mut Runtime,
        [own, term]: [Term; 2],
        takers: &[(usize, T)],
        bind: impl FnMut(T, Term),
    ) -> Result<bool> {
        if !term.is_text() {
            return Ok(runtime.store.equal(own, term));
        }
        let Some(groups) = self.search(runtime, term, 0, false)? else { return Ok(false) };
        bind_groups(&groups, &mut runtime.store, term, takers, bind);
        Ok(true)
    }

    /// The bytes that a match can start with, unless it can be empty.
    pub fn starts(&self) -> Option<&[bool; 256]> {
        self.compiled.as_ref().ok()?.starts()
    }

    /// Whether it may match a string that begins with this byte.
    pub fn may_begin_with(&self, byte: u8) -> bool {
        let is_anchored = self.compiled.as_ref().is_ok_and(|compiled| compiled.is_anchored());
        !is_anchored || self.starts().is_none_or(|starts| starts[usize::from(byte)])
    }

    /// The groups of the first match in a string from the byte `origin` on, or only at that byte.
    pub fn search(
        &self,
        runtime: &mut Runtime,
        string: Term,
        origin: usize,
        is_anchored: bool,
    ) -> Result<Option<Groups<'_>>> {
        let compiled = self.compiled.as_ref().map_err(|cause| self.refusal(runtime, cause))?;
        let mut subject = Stored { runtime, string, prefix: runtime.store.prefix(string) };
        loop {
            match compiled.search(&subject, origin, is_anchored) {
                Ok(groups) => return Ok(groups),
                Err(Halt::NeedsMore) => {
                    subject.prefix = runtime.store.longer_prefix(string, subject.text().len());
                    runtime.check_streams()?;
                }
                Err(halt) => {
                    runtime.meter.poll()?;
                    if let Halt::Refused(bytes) = halt {
                        runtime.require_memory(bytes)?;
                    }
                    return Err(self.refusal(runtime, &halt.to_string()));
                }
            }
        }
    }

    fn refusal(&self, runtime: &Runtime, cause: &str) -> Stop {
        let source = shorten(&self.source, 80);
        runtime.failure(Diagnostic::error(format!("cannot match the regexp `#{{{source}}}#`: {cause}")))
    }
}

/// Gives `bind` the string that each of `takers` gets from its group. A taker may come again, and then the later wins.
#[inline]
pub fn bind_groups<T: Copy>(
    groups: &Groups<'_>,
    store: &mut Store,
    string: Term,
    takers: &[(usize, T)],
    mut bind: impl FnMut(T, Term),
) {
    for &(_, taker) in takers.iter().filter(|&&(group, _)| groups.get(group).is_none()) {
        bind(taker, store.substring(string, 0..0));
    }
    // Of several groups with one name, the first that took part binds it.
    for &(group, taker) in takers.iter().rev() {
        match groups.get(group) {
            None => {}
            Some(Range { start: OPEN, .. }) => bind(taker, store.string("")),
            Some(Range { start, end: OPEN }) => bind(taker, store.rest(string, start)),
            Some(range) => bind(taker, store.substring(string, range)),
        }
    }
}

/// The symbol that a module has given to the groups with this name.
fn alias<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    let mut symbols = source.split(GROUP_ALIAS).skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    symbols.find(|symbol| symbol.rsplit('.').next() == Some(name))
}
