use crate::finder::Finder;
use crate::{Halt, Regexp, Subject, parser};
use proptest::prelude::*;
use std::cell::Cell;

/// A text that allows a search only so many looks at its limits.
struct Text<'a> {
    text: &'a str,
    is_whole: bool,
    polls_left: Cell<usize>,
}

impl Text<'_> {
    fn whole(text: &str) -> Text<'_> {
        Text { text, is_whole: true, polls_left: Cell::new(usize::MAX) }
    }
}

impl Subject for Text<'_> {
    fn text(&self) -> &str {
        self.text
    }

    fn is_whole(&self) -> bool {
        self.is_whole
    }

    fn allows(&self, _: usize) -> bool {
        self.polls_left.replace(self.polls_left.get().saturating_sub(1)) > 0
    }
}

/// The groups of the match with `|` between them, or `-`, or the error.
fn search(regexp: &str, text: &str) -> String {
    Regexp::new(regexp).map_or_else(|cause| cause, |regexp| search_with(&regexp, text))
}

fn search_with(regexp: &Regexp, text: &str) -> String {
    match regexp.search(&Text::whole(text), 0, false) {
        Ok(Some(groups)) => {
            let taken = (0..regexp.group_count()).map(|group| &text[groups.get(group).unwrap_or_default()]);
            taken.collect::<Vec<_>>().join("|")
        }
        Ok(None) => "-".into(),
        Err(halt) => halt.to_string(),
    }
}

/// A regexp that leaves every stretch to fancy-regex, and one that leaves it none.
fn with_and_without_finder(source: &str) -> Option<[Regexp; 2]> {
    let eager = Finder::new(&parser::parse(source).ok()?.root)?.eager();
    let with = Regexp { finder: Some(eager), ..Regexp::new(source).ok()? };
    let without = Regexp { finder: None, ..Regexp::new(source).ok()? };
    Some([with, without])
}

fn regexps() -> impl Strategy<Value = String> {
    let atoms = [
        "a", "b", "k", "é", "😀", " ", r"\n", r"\-", ".", r"\w", r"\W", r"\s", r"\d", "[^a]", "[a-é]", r"\p{Lu}",
        r"\b", r"\B", "^", "$", r"\z", r"\Z", r"\G", r"\R", "(?m:^)", "(?m:$)", "(?s:.)", "(?<=a)", "(?<!é)",
    ];
    let atom = prop::sample::select(atoms.to_vec()).prop_map(String::from);
    atom.prop_recursive(4, 16, 4, |inner| {
        let openers = prop::sample::select(vec!["(", "(?:", "(?i:", "(?>", "(?=", "(?!"]);
        let counts = prop::sample::select(vec!["*", "+", "?", "*?", "+?", "++", "{2}", "{1,3}", "{0}", "{2,}"]);
        prop_oneof![
            3 => prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| format!("(?:{left}|{right})")),
            1 => (openers, inner.clone()).prop_map(|(opener, inside)| format!("{opener}{inside})")),
            2 => (inner, counts).prop_map(|(inside, count)| format!("(?:{inside}){count}")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, max_global_rejects: u32::MAX, ..Default::default() })]

    #[test]
    fn fancy_regex_changes_no_match(
        source in regexps(),
        texts in prop::collection::vec(("[aabbAKk1éÉ😀\u{212a} \n\r-]{0,40}", any::<bool>()), 20),
    ) {
        let regexps = with_and_without_finder(&source);
        prop_assume!(regexps.is_some());
        let [with, without] = regexps.unwrap();
        for (text, is_whole) in &texts {
            let subject = Text { is_whole: *is_whole, ..Text::whole(text) };
            for origin in [0, text.floor_char_boundary(3)] {
                let groups = |regexp: &Regexp| {
                    let found = regexp.search(&subject, origin, false)?;
                    Ok(found.map(|groups| (0..regexp.group_count()).map(|group| groups.get(group)).collect::<Vec<_>>()))
                };
                let expected: Result<_, Halt> = groups(&without);
                // What only looks ahead may ask for text that the finder knows it does not need.
                if expected != Err(Halt::NeedsMore) {
                    prop_assert_eq!(groups(&with), expected, "{} on {:?} from {}", source, text, origin);
                }
            }
        }
    }
}

#[test]
fn fancy_regex_skips_to_the_match() {
    let text = format!("{}singing", "né a b ".repeat(50));
    for source in [r"\b\w+ing\b", "(?i)SINGING|panic", r"[^ ]{7}$"] {
        let finder = Finder::new(&parser::parse(source).unwrap().root).unwrap().eager();
        let start = finder.skip(&Text::whole(&text), 0);
        assert_eq!(start, Ok(text.len() - "singing".len()), "{source}");
    }
}

#[test]
fn a_limit_ends_a_long_search() {
    let text = "some words ".repeat(400_000);
    for regexp in with_and_without_finder(r"\w+@").unwrap() {
        let subject = Text { polls_left: Cell::new(3), ..Text::whole(&text) };
        assert!(matches!(regexp.search(&subject, 0, false), Err(Halt::Refused(_))));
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
    let texts =
        (0..4).fold(vec![String::new()], |texts, _| [longer(&texts, &["a", "b", "é"]), vec![String::new()]].concat());
    let mut matches = 0;
    for source in (0..3).fold(vec![String::new()], |sources, _| longer(&sources, &pieces)) {
        let quick = Regexp::new(&source).unwrap();
        let plain = Regexp { shortcuts: Vec::new(), ..Regexp::new(&source).unwrap() };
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
