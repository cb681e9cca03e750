//! Which words are spelt alike.

use rewrite_core::{Store, Term};
use rustc_hash::FxHashMap;

/// Nobody types a longer word.
const MAX_LETTERS: usize = 60;

/// How surely one word is a slip of the fingers for another.
#[derive(PartialEq, PartialOrd)]
pub enum Likeness {
    None,
    /// It could as well be a word of its own, like `stop` beside `step`.
    Near,
    Slip,
}

pub fn likeness(word: &str, meant: &str) -> Likeness {
    if word == meant
        || word.len().abs_diff(meant.len()) > 2
        || word.len() > MAX_LETTERS
        || !word.starts_with(char::is_alphabetic)
    {
        return Likeness::None;
    }
    let distance = strsim::damerau_levenshtein(&word.to_lowercase(), &meant.to_lowercase());
    // `x'`, `term2`, `q2b` and `rotateL` are told from their like on purpose.
    let is_marked = |text: &str| text.ends_with(|character: char| character == '\'' || character.is_ascii_digit());
    let is_variant = [word, meant].iter().all(|text| text.ends_with(char::is_uppercase))
        && word.chars().last() != meant.chars().last();
    let is_numbered = word.replace(char::is_numeric, "") == meant.replace(char::is_numeric, "");
    let is_deliberate = is_marked(word) || is_marked(meant) || is_variant || is_numbered;
    let (short, long) = if word.len() < meant.len() { (word, meant) } else { (meant, word) };
    let sorted = |text: &str| {
        let mut letters: Vec<char> = text.chars().collect();
        letters.sort_unstable();
        letters
    };
    let is_slip = match long.strip_prefix(short) {
        _ if distance == 0 => meant.len() > 4,
        Some(ending) => short.ends_with(ending),
        None if word.len() == meant.len() => meant.len() > 5 || sorted(word) == sorted(meant),
        None => long.len() > 3,
    };
    match distance {
        _ if meant.chars().count() < 3 && distance > 0 => Likeness::None,
        0 | 1 if is_slip && word.chars().next() == meant.chars().next() && !is_deliberate => Likeness::Slip,
        0 | 1 => Likeness::Near,
        2 if meant.len() > 5 => Likeness::Near,
        _ => Likeness::None,
    }
}

/// Finds the words that are one edit from another, without a look at each: both are the same with a letter left out.
pub struct Lexicon(FxHashMap<String, Vec<Term>>);

impl Lexicon {
    pub fn new(store: &Store, words: impl Iterator<Item = Term>) -> Lexicon {
        let mut index = FxHashMap::<_, Vec<_>>::default();
        for word in words {
            stems(store.name(word)).for_each(|stem| index.entry(stem).or_default().push(word));
        }
        Lexicon(index)
    }

    pub fn near(&self, word: &str) -> impl Iterator<Item = Term> {
        stems(word).filter_map(|stem| self.0.get(&stem)).flatten().copied()
    }
}

/// A word in lower case: without each of its letters in turn, and whole.
fn stems(word: &str) -> impl Iterator<Item = String> {
    let letters: Vec<char> = word.to_lowercase().chars().take(MAX_LETTERS).collect();
    (0..=letters.len()).map(move |gap| letters[..gap].iter().chain(letters.iter().skip(gap + 1)).collect())
}
