//! Regexps with PCRE2's meaning.
//!
//! They are matched here, since no library in Rust has that meaning for calls, conditions and empty
//! loops, can take the rest of a text without reading it, or says when an answer needs more text.

mod class;
mod escapes;
mod parser;
mod program;
mod search;
mod tree;

use crate::dialect::GROUP_ALIAS;
use class::Class;
use program::Program;
use rewrite_core::{Diagnostic, Prefix, Result, Runtime, Store, Term, shorten};
use rustc_hash::FxHashMap;
use search::{Halt, OPEN, Scratch, Subject, UNSET};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

const CACHED_REGEXPS: usize = 1000;

/// The bytes that each group took, if it took part.
pub type Groups = SmallVec<[Option<Range<usize>>; 8]>;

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
    groups: usize,
    /// A bad regexp is an error only once it meets a string.
    program: Result<Program, String>,
    scratch: RefCell<Scratch>,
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
        if self.runtime.store.is_open(self.string) {
            return class.span(self.text(), at);
        }
        self.runtime.store.end_of_run(self.string, class.key, at, |text, at| class.span(text, at))
    }

    fn allows(&self, bytes: usize) -> bool {
        self.runtime.meter.poll().and(self.runtime.require_memory(bytes)).is_ok()
    }
}

impl Regexp {
    fn new(source: &str) -> Regexp {
        let tree = parser::parse(source);
        let program = tree.as_ref().map_err(String::clone).and_then(Program::new);
        let (groups, named) =
            tree.ok().filter(|_| program.is_ok()).map_or((0, Vec::new()), |tree| (tree.groups + 1, tree.names));
        let named = named.into_iter().map(|(group, name)| (group, alias(source, &name).map_or(name, str::to_owned)));
        let names = (0..groups).map(|group| (group, format!("\\{group}"))).chain(named).collect();
        Regexp { names, source: source.into(), groups, program, scratch: RefCell::default() }
    }

    pub fn is_bad(&self) -> bool {
        self.program.is_err()
    }

    /// The groups of the first match in a string from the byte `origin` on, or only at that byte.
    pub fn search(
        &self,
        runtime: &mut Runtime,
        string: Term,
        origin: usize,
        is_anchored: bool,
    ) -> Result<Option<Groups>> {
        let refuse = |cause: &str| {
            runtime.failure(Diagnostic::error(format!(
                "cannot match the regexp `#{{{}}}#`: {cause}",
                shorten(&self.source, 80)
            )))
        };
        let (program, scratch) =
            (self.program.as_ref().map_err(|cause| refuse(cause))?, &mut *self.scratch.borrow_mut());
        let mut subject = Stored { runtime, string, prefix: runtime.store.prefix(string) };
        let mut found = search::search(program, &subject, origin, is_anchored, scratch);
        while found == Err(Halt::NeedsMore) {
            subject.prefix = runtime.store.longer_prefix(string, subject.text().len());
            runtime.heed_streams()?;
            found = search::search(program, &subject, origin, is_anchored, scratch);
        }
        match found {
            Ok(is_found) => Ok(is_found.then(|| self.groups(scratch))),
            Err(Halt::Backtracks) => Err(refuse("it backtracks too much; make its repetitions less ambiguous")),
            Err(Halt::LeftRecursion) => {
                Err(refuse("it is left-recursive: a group calls itself before it takes a character"))
            }
            Err(Halt::Refused(bytes)) => runtime.meter.poll().and(runtime.require_memory(bytes)).and(Ok(None)),
            Err(Halt::NeedsMore) => Ok(None),
        }
    }

    fn groups(&self, scratch: &Scratch) -> Groups {
        let slots = scratch.slots.chunks(3).take(self.groups);
        // `\K` in a look-ahead can put the start of a match after its end.
        slots.map(|slots| (slots[1] != UNSET).then(|| slots[0].min(slots[1])..slots[1])).collect()
    }
}

/// The symbol that a module has given to the groups with this name.
fn alias<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    let mut symbols = source.split(GROUP_ALIAS).skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    symbols.find(|symbol| symbol.rsplit('.').next() == Some(name))
}

/// The string that each of `takers` gets from its group. A taker may come again, and then the later wins.
pub fn bound<T: Copy>(
    store: &mut Store,
    string: Term,
    groups: &Groups,
    takers: &[(usize, T)],
) -> impl Iterator<Item = (T, Term)> {
    // Of several groups with one name, the first that took part binds it.
    let took_part = |&&(group, _): &&(usize, T)| groups[group].is_some();
    let (unset, set) = (takers.iter().filter(move |it| !took_part(it)), takers.iter().rev().filter(took_part));
    unset.chain(set).map(move |&(group, taker)| match groups[group].clone().unwrap_or_default() {
        Range { start: OPEN, .. } => (taker, store.string("")),
        Range { start, end: OPEN } => (taker, store.rest(string, start)),
        range => (taker, store.substring(string, range)),
    })
}

/// Adds to the text of a regexp what matches `literal` itself.
pub fn push_literal(regexp: &mut String, literal: &str) {
    let mut flags = regexp
        .split("(?")
        .skip(1)
        .filter_map(|rest| rest.split(|it: char| !it.is_ascii_alphabetic() && it != '^').next());
    let is_extended = flags.any(|letters| letters.contains('x'));
    // A digit would lengthen a backreference or a character's code.
    let code = regexp
        .rsplit_once('\\')
        .map(|(_, code)| (code, code.trim_start_matches(|it: char| it == 'x' || it.is_ascii_hexdigit())));
    let is_open = matches!(code, Some((code, "")) if code.starts_with(|it: char| it == 'x' && code.len() < 3 || it.is_ascii_digit()));
    if is_open
        && literal.starts_with(|it: char| it.is_ascii_hexdigit())
        && (regexp.contains(r"\x") || literal.starts_with(|it: char| it.is_ascii_digit()))
    {
        regexp.push_str(r"\E");
    }
    for character in literal.chars() {
        if r"\^$.|?*+()[]{}".contains(character) || is_extended && (character == '#' || character.is_whitespace()) {
            regexp.push('\\');
        }
        regexp.push(character);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The groups of the match with `|` between them, or `-`, or the error.
    fn search(regexp: &str, text: &str) -> String {
        let mut runtime = Runtime::new(Default::default());
        let string = runtime.store.string(text);
        match Regexp::new(regexp).search(&mut runtime, string, 0, false) {
            Ok(Some(groups)) => {
                groups.into_iter().map(|group| &text[group.unwrap_or_default()]).collect::<Vec<_>>().join("|")
            }
            Ok(None) => "-".into(),
            Err(stop) => format!("{stop:?}"),
        }
    }

    #[test]
    fn regexps_mean_what_they_do_in_pcre() {
        for (regexp, text, groups) in [
            (r"\Qa.*\E+", "xa.**", "a.**"),
            (r"a$", "a\n", "a"),
            (r"a\Z", "a\n\n", "-"),
            (r"(?m)^b$", "a\nb\nc", "b"),
            (r"\h+", "f \t0", " \t"),
            (r"\w+\b", "éaé", "a"),
            (r"[\d\s]+", "٧\u{a0}1 ", "1 "),
            (r"[^\W_]+", "_éa1_", "a1"),
            (r"[]a[&&]+", "x]a[&", "]a[&"),
            (r"[[:upper:]-]+", "aB-Cd", "B-C"),
            (r"[\w-.]+", " a-b.c ", "a-b.c"),
            (r"\<a\>{", "<a>{", "<a>{"),
            (r"(?<x>a)(b)\2\k<x>\g{-1}", "abbab", "abbab|a|b"),
            (r"(?x) a [ ] b # comment", "a b", "a b"),
            (r"\cA\012\x41\e", "\u{1}\nA\u{1b}", "\u{1}\nA\u{1b}"),
            (r"(?i)a(?-i)b", "AB Ab", "Ab"),
            (r"a++a", "aaa", "-"),
            (r"^(\((?:[^()]|(?1))*\))", "(a(b))c)", "(a(b))|(a(b))"),
            (r"^(\w+)=(?1)$", "left=right", "left=right|left"),
            (r"(?<open>\[)?x(?(open)\]|!)", "[x! [x]", "x!|"),
            (r"(?|(a)|(b))(?1)", "ba", "ba|b"),
            (r"(b*)*c", "bbc", "bbc|"),
            (r"(?<=ab|c{2,3})x", "cx ccx", "x"),
            (r"a\Kb{,2}", "abbb", "bb"),
            (r"(?i)(é)\1\p{Greek}", "Ééλ", "Ééλ|É"),
            (r"(?s)^a(.*?)$", "ab\n\n", "ab\n|b\n"),
            (r"^a(.*)$", "ab\nc", "-"),
        ] {
            assert_eq!(search(regexp, text), groups, "{regexp}");
        }
    }

    #[test]
    fn what_is_malformed_or_not_supported_is_named() {
        for (regexp, cause) in [
            ("(?<n>a)(?<n>b)", "two groups are called `n`"),
            ("[:digit:]", "belongs inside brackets"),
            ("x{3,2}", "out of order"),
            ("[z-a]", "out of order"),
            ("a**", "nothing before it"),
            (r"(a)\2", "there is no group 2"),
            (r"\X", r"\X` is not supported"),
            ("a(*PRUNE)", "`(*PRUNE)` is not supported"),
            ("((?1)a)", "left-recursive"),
        ] {
            assert!(search(regexp, "a").contains(cause), "{regexp}: {}", search(regexp, "a"));
        }
    }

    #[test]
    fn depth_and_length_are_no_obstacle() {
        let nested = format!("{}{}", "<".repeat(5000), ">".repeat(5000));
        assert_eq!(search("^(?:<(?R)?>|(<(?1)?>))$", &nested), format!("{nested}|{nested}"));
        let letters = "a".repeat(300_000);
        for hopeless in [r"^(a*)*b", r"(\w+)=", r"(a|aa)+$b", r"a*?a*?a*?b", r"(.*)(.*)(.*)\bend", r"(a+)$"] {
            assert_eq!(search(hopeless, &format!("{letters}!")), "-", "{hopeless}");
        }
        // Remembering failures changes no group.
        assert_eq!(search(r"(a*)*(b*)*c", &format!("{letters}!abc")), "abc||");
    }
}
