//! The names, strings and numbers that samples are made of. A sample holds each as a number.

use super::mix::mix;
use crate::declarations::Declarations;
use crate::values::form;
use crate::values::names::parts;
use rewrite_core::matching::index_or_push;
use rewrite_core::{Store, Term};

/// The first names of each sort. They are so few that they often clash, which is where the mistakes with them are.
pub const COMMON_NAMES: usize = 3;
/// How many names each sort has, before primes.
const NAMES: usize = 24;
const STRINGS: [&str; 6] = ["", "a", "b", "ab", "a b", "é\n"];
const CHARACTERS: &str = "aabexzAAZ0019  \t\n\r\"'\\,;.:-_+*/=<>()[]{}#%&|?!@$^~éßİЖλ中א😀\u{301}\u{a0}";
/// A string that is made up has its length in the bits from here on, and below them where its characters start.
const LENGTH: u32 = 32;

#[derive(Default)]
pub struct Atoms {
    /// The number of a name is its index here, and as many times their count as it has primes.
    names: Vec<Term>,
    /// The numbers of the names of any sort, and then of each sort of names.
    pools: Vec<Vec<i64>>,
    pub strings: Vec<Term>,
    /// The numbers that the program has, since its cases change at those.
    pub numbers: Vec<i64>,
}

impl Atoms {
    /// The names are none that the rules of `program` rewrite.
    pub fn new(store: &mut Store, declarations: &Declarations, program: &[Term]) -> Atoms {
        let mut atoms = Atoms { strings: STRINGS.iter().map(|&text| store.string(text)).collect(), ..Atoms::default() };
        let mut rewritten = declarations.words.bags.clone();
        for part in program.iter().flat_map(|&term| parts(store, term)) {
            if let Some(number) = part.as_small() {
                index_or_push(&mut atoms.numbers, number);
            } else if part.is_text() && !atoms.strings.iter().any(|&known| store.equal(known, part)) {
                atoms.strings.push(part);
            } else if part.is(form::RULE) {
                let pattern = form::rule_parts(store, part).0;
                rewritten.push(pattern.head().unwrap_or(pattern));
            }
        }
        let sorts = &declarations.sorts;
        for sort in [None].into_iter().chain((0..sorts.name_sorts.len()).map(Some)) {
            let mut pool = Vec::new();
            for spelling in spellings(sort.map_or("", |sort| &sorts.name_sorts[sort].source)) {
                let name = store.symbol(&spelling);
                if sorts.is_name_of(store, sort, name) && !rewritten.contains(&name) {
                    index_or_push(&mut pool, index_or_push(&mut atoms.names, name) as i64);
                }
                if pool.len() == NAMES {
                    break;
                }
            }
            atoms.pools.push(pool);
        }
        atoms
    }

    /// The numbers of the names of a sort, without primes.
    pub fn pool(&self, sort: Option<usize>) -> &[i64] {
        &self.pools[sort.map_or(0, |sort| sort + 1)]
    }

    pub fn is_of(&self, sort: Option<usize>, name: i64) -> bool {
        self.pool(sort).contains(&(name % self.names.len() as i64))
    }

    pub fn primed(&self, name: i64, primes: u32) -> i64 {
        name + i64::from(primes) * self.names.len() as i64
    }

    pub fn name(&self, store: &mut Store, number: i64) -> Term {
        let stem = self.names[number as usize % self.names.len()];
        match number as usize / self.names.len() {
            0 => stem,
            primes => store.symbol(&format!("{}{}", store.name(stem), "'".repeat(primes))),
        }
    }

    /// The number of a string that is made up, of `length` characters.
    pub fn made_up_string(length: u32, start: u32) -> i64 {
        i64::from(length) << LENGTH | i64::from(start >> 1)
    }

    /// Some parts of a string that is made up.
    pub fn shorter_strings(number: i64) -> Vec<i64> {
        let length = number >> LENGTH;
        let without = |front: i64, back: i64| number + front - ((front + back) << LENGTH);
        let half = length / 2;
        if length < 2 { Vec::new() } else { vec![without(0, half), without(half, 0), without(0, 1), without(1, 0)] }
    }

    pub fn string(&self, store: &mut Store, number: i64) -> Term {
        if number >> LENGTH == 0 {
            return self.strings[number as usize];
        }
        let characters: Vec<char> = CHARACTERS.chars().collect();
        let places = (u64::from(number as u32)..).take((number >> LENGTH) as usize);
        store.string(
            places.map(|place| characters[(mix(0, place) % characters.len() as u64) as usize]).collect::<String>(),
        )
    }
}

/// Words that may be names: single letters, and the words of a regexp, first bare and then with more after them.
fn spellings(regexp: &str) -> impl Iterator<Item = String> {
    let letters = ('a'..='z').chain('A'..='Z').chain('α'..='ω').chain('Α'..='Ρ').map(String::from);
    let words = regexp.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty());
    let stems: Vec<String> = letters.chain(words.map(String::from)).collect();
    let endings = ["", "1", "2", "3", "a", "b", "c", "A", "B", "C", "_1", "_2", "_a", "_b"];
    endings.into_iter().flat_map(move |ending| stems.clone().into_iter().map(move |stem| stem + ending))
}
