//! Sets of characters.

use regex_syntax::hir::{Class as HirClass, ClassUnicode, ClassUnicodeRange, HirKind};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub type Set = ClassUnicode;

pub const DIGIT: &str = "09";
pub const WORD: &str = "09AZ__az";
pub const SPACE: &str = "\t\r  ";
pub const HORIZONTAL: &str = "\t\t  \u{a0}\u{a0}\u{1680}\u{1680}\u{180e}\u{180e}\u{2000}\u{200a}\u{202f}\u{202f}\u{205f}\u{205f}\u{3000}\u{3000}";
pub const VERTICAL: &str = "\n\r\u{85}\u{85}\u{2028}\u{2029}";

const POSIX: [(&str, &str); 14] = [
    ("alnum", "09AZaz"),
    ("alpha", "AZaz"),
    ("ascii", "\0\x7f"),
    ("blank", "\t\t  "),
    ("cntrl", "\0\x1f\x7f\x7f"),
    ("digit", DIGIT),
    ("graph", "!~"),
    ("lower", "az"),
    ("print", " ~"),
    ("punct", "!/:@[`{~"),
    ("space", SPACE),
    ("upper", "AZ"),
    ("word", WORD),
    ("xdigit", "09AFaf"),
];

/// The set of some ranges, each written as its first and its last character.
pub fn ranges(ends: &str) -> Set {
    let ends: Vec<char> = ends.chars().collect();
    Set::new(ends.chunks(2).map(|pair| ClassUnicodeRange::new(pair[0], pair[1])))
}

pub fn range(first: char, last: char) -> Set {
    Set::new([ClassUnicodeRange::new(first, last)])
}

pub fn negated_if(is_negated: bool, mut set: Set) -> Set {
    if is_negated {
        set.negate();
    }
    set
}

pub fn posix(name: &str) -> Option<Set> {
    POSIX.iter().find(|(own, _)| *own == name).map(|(_, ends)| ranges(ends))
}

/// The characters with a Unicode property, such as `Lu` or `Greek`.
pub fn property(name: &str) -> Option<Set> {
    let expression = match name {
        "L&" => r"\p{LC}".into(),
        "Xan" => r"[\p{L}\p{N}]".into(),
        "Xwd" => r"[\p{L}\p{N}\p{Mn}\p{Pc}]".into(),
        "Xsp" | "Xps" => r"[\p{Z}\t-\r\x85]".into(),
        _ => format!(r"\p{{{name}}}"),
    };
    match regex_syntax::parse(&expression).ok()?.into_kind() {
        HirKind::Class(HirClass::Unicode(set)) => Some(set),
        HirKind::Literal(only) => std::str::from_utf8(&only.0).ok()?.chars().next().map(|only| range(only, only)),
        _ => None,
    }
}

/// A set, ready for searching.
pub struct Class {
    /// The bytes that a member can start with.
    pub starts: [bool; 256],
    /// The set itself, if it has some characters beyond ASCII and lacks others. Else bytes decide alone.
    mixed: Option<Set>,
    /// The members are all characters, or all but this one.
    pub(crate) lacks: Lacks,
    /// Equal for equal sets.
    pub key: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lacks {
    Nothing,
    Byte(u8),
    More,
}

impl Class {
    pub(crate) fn new(set: &Set) -> Class {
        let lacking = negated_if(true, set.clone());
        let has_high = !set.is_ascii();
        let lacks_high = !lacking.is_ascii();
        let starts = std::array::from_fn(|byte| if byte < 128 { contains(set, byte as u8 as char) } else { has_high });
        let lacks = match lacking.ranges() {
            [] => Lacks::Nothing,
            [only] if only.len() == 1 && !lacks_high => Lacks::Byte(only.start() as u8),
            _ => Lacks::More,
        };
        let ends: Vec<(char, char)> = set.iter().map(|range| (range.start(), range.end())).collect();
        let key = BuildHasherDefault::<DefaultHasher>::default().hash_one(ends);
        Class { starts, mixed: (has_high && lacks_high).then(|| set.clone()), lacks, key }
    }

    /// The offset after the character at `at`, if there is one and it is a member.
    #[inline]
    pub fn step(&self, text: &str, at: usize) -> Option<usize> {
        let &byte = text.as_bytes().get(at).filter(|&&byte| self.starts[usize::from(byte)])?;
        if byte < 128 {
            return Some(at + 1);
        }
        let character = text[at..].chars().next()?;
        self.mixed.as_ref().is_none_or(|set| contains(set, character)).then(|| at + character.len_utf8())
    }

    /// The offset of the first character from `at` on that is no member.
    #[inline(always)]
    pub fn span(&self, text: &str, at: usize) -> usize {
        let rest = &text.as_bytes()[at..];
        let found = match (self.lacks, &self.mixed) {
            (Lacks::Nothing, _) => None,
            (Lacks::Byte(byte), _) => memchr::memchr(byte, rest),
            (_, None) => rest.iter().position(|&byte| !self.starts[usize::from(byte)]),
            (_, Some(set)) => text[at..].find(|character| !contains(set, character)),
        };
        found.map_or(text.len(), |offset| at + offset)
    }
}

fn contains(set: &Set, character: char) -> bool {
    let at = set.ranges().partition_point(|range| range.end() < character);
    set.ranges().get(at).is_some_and(|range| range.start() <= character)
}
