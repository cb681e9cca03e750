//! Regexps with PCRE2's meaning.
//!
//! They are matched here, since no library in Rust has that meaning for calls, conditions and empty
//! loops, can take the rest of a text without reading it, or says when an answer needs more text.

mod class;
mod escapes;
mod parser;
mod program;
mod search;
mod shortcut;
mod tree;

use crate::dialect::GROUP_ALIAS;
use class::Class;
use program::Program;
use rewrite_core::{Diagnostic, Prefix, Result, Runtime, Store, Term, shorten};
use rustc_hash::FxHashMap;
use search::{Halt, OPEN, Scratch, Subject, UNSET};
use shortcut::{Shortcut, shortcuts};
use std::cell::{RefCell, RefMut};
use std::ops::Range;
use std::rc::Rc;

const CACHED_REGEXPS: usize = 1000;
/// A run of fewer bytes is read again sooner than remembered.
const SHORT_RUN: usize = 32;

/// Where the groups of a match are. The regexp cannot search again while this is held.
pub struct Groups<'a>(RefMut<'a, Scratch>);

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
    program: Result<Program, String>,
    shortcuts: Vec<Shortcut>,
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
        let (text, near) = (self.text(), self.text().floor_char_boundary(at + SHORT_RUN));
        if let Some(end) = Some(class.span(&text[..near], at)).filter(|&end| end < near) {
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
        let tree = parser::parse(source);
        let program = tree.as_ref().map_err(String::clone).and_then(Program::new);
        let (groups, named) =
            tree.ok().filter(|_| program.is_ok()).map_or((0, Vec::new()), |tree| (tree.groups + 1, tree.names));
        let named = named.into_iter().map(|(group, name)| (group, alias(source, &name).map_or(name, str::to_owned)));
        let names = (0..groups).map(|group| (group, format!("\\{group}"))).chain(named).collect();
        let shortcuts = program.as_ref().map_or(Vec::new(), shortcuts);
        Regexp { names, source: source.into(), program, shortcuts, scratch: RefCell::default() }
    }

    pub fn is_bad(&self) -> bool {
        self.program.is_err()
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
        let groups = self.search(runtime, term, 0, false)?;
        Ok(groups.map(|groups| groups.bind(&mut runtime.store, term, takers, bind)).is_some())
    }

    /// The bytes that a match can start with, unless it can be empty.
    pub fn starts(&self) -> Option<&[bool; 256]> {
        self.program.as_ref().ok()?.starts.as_ref()
    }

    /// The groups of the first match in a string from the byte `origin` on, or only at that byte.
    pub fn search(
        &self,
        runtime: &mut Runtime,
        string: Term,
        origin: usize,
        is_anchored: bool,
    ) -> Result<Option<Groups<'_>>> {
        let refuse = |cause: &str| {
            runtime.failure(Diagnostic::error(format!(
                "cannot match the regexp `#{{{}}}#`: {cause}",
                shorten(&self.source, 80)
            )))
        };
        let (program, mut scratch) = (self.program.as_ref().map_err(|cause| refuse(cause))?, self.scratch.borrow_mut());
        let mut subject = Stored { runtime, string, prefix: runtime.store.prefix(string) };
        let mut found = search::search(program, &self.shortcuts, &subject, origin, is_anchored, &mut scratch);
        while found == Err(Halt::NeedsMore) {
            subject.prefix = runtime.store.longer_prefix(string, subject.text().len());
            runtime.heed_streams()?;
            found = search::search(program, &self.shortcuts, &subject, origin, is_anchored, &mut scratch);
        }
        match found {
            Ok(is_found) => Ok(is_found.then_some(Groups(scratch))),
            Err(Halt::Backtracks) => Err(refuse("it backtracks too much; make its repetitions less ambiguous")),
            Err(Halt::LeftRecursion) => {
                Err(refuse("it is left-recursive: a group calls itself before it takes a character"))
            }
            Err(Halt::Refused(bytes)) => runtime.meter.poll().and(runtime.require_memory(bytes)).and(Ok(None)),
            Err(Halt::NeedsMore) => Ok(None),
        }
    }
}

impl Groups<'_> {
    /// The bytes that a group took, if it took part.
    #[inline]
    pub fn get(&self, group: usize) -> Option<Range<usize>> {
        let (start, end) = (self.0.slots[3 * group], self.0.slots[3 * group + 1]);
        // `\K` in a look-ahead can put the start of a match after its end.
        (end != UNSET).then(|| start.min(end)..end)
    }

    /// Gives `bind` the string that each of `takers` gets from its group. A taker may come again, and then the later wins.
    #[inline]
    pub fn bind<T: Copy>(&self, store: &mut Store, string: Term, takers: &[(usize, T)], mut bind: impl FnMut(T, Term)) {
        for &(_, taker) in takers.iter().filter(|&&(group, _)| self.get(group).is_none()) {
            bind(taker, store.substring(string, 0..0));
        }
        // Of several groups with one name, the first that took part binds it.
        for &(group, taker) in takers.iter().rev() {
            match self.get(group) {
                None => {}
                Some(Range { start: OPEN, .. }) => bind(taker, store.string("")),
                Some(Range { start, end: OPEN }) => bind(taker, store.rest(string, start)),
                Some(range) => bind(taker, store.substring(string, range)),
            }
        }
    }
}

/// The symbol that a module has given to the groups with this name.
fn alias<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    let mut symbols = source.split(GROUP_ALIAS).skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    symbols.find(|symbol| symbol.rsplit('.').next() == Some(name))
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
        search_with(&Regexp::new(regexp), text)
    }

    fn search_with(regexp: &Regexp, text: &str) -> String {
        let mut runtime = Runtime::new(Default::default());
        let string = runtime.store.string(text);
        match regexp.search(&mut runtime, string, 0, false) {
            Ok(Some(groups)) => {
                let numbered = regexp.names.iter().filter(|(_, name)| name.starts_with('\\'));
                numbered.map(|&(group, _)| &text[groups.get(group).unwrap_or_default()]).collect::<Vec<_>>().join("|")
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
    fn shortcuts_change_no_match() {
        let pieces = [
            "b",
            "é",
            "(a*)",
            "([^b]+)",
            "(a|b)",
            "(?:a|ab)*",
            "(é|)+?",
            "(?!a|é)",
            "(?<=a|b)",
            "(?>a?b|a)",
            r"\b",
            "$",
            "(?|(a+)b|(b*)a)",
        ];
        let longer = |starts: &[String], ends: &[&str]| -> Vec<String> {
            starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}"))).collect()
        };
        let texts = (0..4)
            .fold(vec![String::new()], |texts, _| [longer(&texts, &["a", "b", "é"]), vec![String::new()]].concat());
        let mut matches = 0;
        for source in (0..3).fold(vec![String::new()], |sources, _| longer(&sources, &pieces)) {
            let (quick, plain) = (Regexp::new(&source), Regexp { shortcuts: Vec::new(), ..Regexp::new(&source) });
            assert!(!quick.is_bad(), "{source}");
            for text in &texts {
                let found = search_with(&quick, text);
                assert_eq!(found, search_with(&plain, text), "{source} on {text}");
                matches += usize::from(found != "-");
            }
        }
        assert!(matches > 50_000, "{matches}");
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
