//! Reads the parts of a regexp that hold no others: escapes, classes in brackets, and counts.

use crate::class::{self, DIGIT, HORIZONTAL, SPACE, Set, VERTICAL, WORD, negated_if, ranges};
use crate::tree::MANY;

/// Why a regexp is refused.
pub type Read<T> = Result<T, String>;

#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub is_caseless: bool,
    pub is_multiline: bool,
    pub is_dot_all: bool,
    /// 1 skips white space and comments, and 2 also spaces in a class.
    pub extended: u8,
    pub names_only: bool,
    pub is_ungreedy: bool,
    pub allows_twins: bool,
}

pub enum Item {
    One(char),
    Many(Set),
}

pub struct Cursor<'a> {
    pub rest: &'a str,
    pub flags: Flags,
    /// Between `\Q` and `\E`.
    pub is_quoting: bool,
}

pub fn unsupported<T>(what: &str) -> Read<T> {
    Err(format!("{what} is not supported"))
}

impl<'a> Cursor<'a> {
    pub fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// The text up to `end`, which is taken too.
    pub fn until(&mut self, end: char) -> Read<&'a str> {
        let (taken, rest) = self.rest.split_once(end).ok_or_else(|| format!("a `{end}` is missing"))?;
        self.rest = rest;
        Ok(taken)
    }

    /// At most `most` characters that pass `test`.
    pub fn run(&mut self, most: usize, test: impl Fn(u8) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.bytes().take(most).take_while(|&byte| test(byte)).count());
        self.rest = rest;
        taken
    }

    /// Passes any `\Q` and `\E`.
    pub fn pass_quotes(&mut self) {
        loop {
            if self.eat(r"\E") {
                self.is_quoting = false;
            } else if !self.is_quoting && self.eat(r"\Q") {
                self.is_quoting = true;
            } else {
                return;
            }
        }
    }

    /// `*`, `+`, `?`, or counts in braces.
    pub fn counts(&mut self) -> Read<Option<(usize, usize)>> {
        if let Some(&(_, counts)) =
            [("*", (0, MANY)), ("+", (1, MANY)), ("?", (0, 1))].iter().find(|(sign, _)| self.eat(sign))
        {
            return Ok(Some(counts));
        }
        let Some((inside, rest)) = self.rest.strip_prefix('{').and_then(|text| text.split_once('}')) else {
            return Ok(None);
        };
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let [least, most] = [least, most].map(|text| text.trim_matches([' ', '\t']));
        if least.len() + most.len() == 0 || !least.bytes().chain(most.bytes()).all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        let count = |digits: &str, absent: usize| match digits.parse::<u16>() {
            _ if digits.is_empty() => Ok(absent),
            count => count.map(usize::from).map_err(|_| format!("the count {digits} is too large; the most is 65535")),
        };
        self.rest = rest;
        Some((count(least, 0)?, count(most, MANY)?))
            .filter(|(least, most)| least <= most)
            .map(Some)
            .ok_or(format!("the counts in `{{{inside}}}` are out of order"))
    }

    /// After a `\`: an escape that means the same in a class and outside one.
    pub fn escape(&mut self) -> Read<Item> {
        let code = |digits: &str, radix: u32| {
            let code = u32::from_str_radix(digits.trim_matches([' ', '\t']), radix).ok().and_then(char::from_u32);
            code.map(Item::One).ok_or_else(|| format!("`{digits}` is not the code of a character"))
        };
        if let octal @ [_, ..] = self.run(3, |byte| (b'0'..=b'7').contains(&byte)).as_bytes() {
            return code(&String::from_utf8_lossy(octal), 8);
        }
        let letter = self.next().ok_or("it ends in a `\\`")?;
        let set = |ends: &str| Ok(Item::Many(negated_if(letter.is_uppercase(), ranges(ends))));
        match letter {
            'd' | 'D' => set(DIGIT),
            'w' | 'W' => set(WORD),
            's' | 'S' => set(SPACE),
            'h' | 'H' => set(HORIZONTAL),
            'v' | 'V' => set(VERTICAL),
            'p' | 'P' => {
                let name =
                    if self.eat("{") { self.until('}')? } else { self.run(1, |byte| byte.is_ascii_alphabetic()) };
                let set = class::property(name.trim_start_matches('^'))
                    .ok_or_else(|| format!("the property `{name}` is unknown, or not supported"))?;
                Ok(Item::Many(negated_if((letter == 'P') != name.starts_with('^'), set)))
            }
            'c' => match self.next().filter(|character| (' '..='~').contains(character)) {
                Some(key) => Ok(Item::One(char::from(key.to_ascii_uppercase() as u8 ^ 64))),
                None => Err("`\\c` needs an ASCII character after it".into()),
            },
            'x' | 'u' if self.eat("{") => code(self.until('}')?, 16),
            'N' if self.eat("{U+") => code(self.until('}')?, 16),
            'o' if self.eat("{") => code(self.until('}')?, 8),
            'x' => code(&format!("0{}", self.run(2, |byte| byte.is_ascii_hexdigit())), 16),
            'u' | 'U' => code(self.run(if letter == 'u' { 4 } else { 8 }, |byte| byte.is_ascii_hexdigit()), 16),
            'X' | 'C' => unsupported(&format!("`\\{letter}`")),
            _ if let Some(at) = "abtnfre".find(letter) => Ok(Item::One(char::from([7, 8, 9, 10, 12, 13, 27][at]))),
            _ if letter.is_ascii_alphabetic() => Err(format!("`\\{letter}` means nothing here")),
            _ => Ok(Item::One(letter)),
        }
    }

    /// The name in a `[:name:]` whose `[` has been taken.
    fn posix_name(&self) -> Option<&'a str> {
        let sign = self.rest.chars().next().filter(|character| ":.=".contains(*character))?;
        let name = &self.rest[1..][..self.rest[1..].find(']')?];
        name.strip_suffix(sign).filter(|name| !name.contains(&format!("[{sign}")))
    }

    /// After a `[`.
    pub fn class(&mut self) -> Read<Set> {
        if let Some(name) = self.posix_name() {
            return Err(format!("a named class belongs inside brackets, as in `[[:{name}:]]`"));
        }
        self.pass_blanks();
        let is_negated = !self.is_quoting && self.eat("^");
        let mut set = Set::empty();
        let mut is_first = true;
        loop {
            self.pass_blanks();
            if !std::mem::take(&mut is_first) && !self.is_quoting && self.eat("]") {
                return Ok(negated_if(is_negated, set));
            }
            let first = match self.member()? {
                Item::One(first) => first,
                Item::Many(more) => {
                    set.union(&more);
                    continue;
                }
            };
            let last = self.range_end()?.unwrap_or(first);
            if last < first {
                return Err(format!("the range `{first}-{last}` is out of order"));
            }
            set.union(&self.in_any_case(class::range(first, last)));
        }
    }

    /// The last character of a range, if a `-` and a character come next.
    fn range_end(&mut self) -> Read<Option<char>> {
        self.pass_blanks();
        let before = (self.rest, self.is_quoting);
        if !self.is_quoting && self.eat("-") {
            self.pass_blanks();
            if (self.is_quoting || !self.rest.starts_with(']'))
                && let Item::One(last) = self.member()?
            {
                return Ok(Some(last));
            }
        }
        (self.rest, self.is_quoting) = before;
        Ok(None)
    }

    fn pass_blanks(&mut self) {
        self.pass_quotes();
        while self.flags.extended == 2 && !self.is_quoting && (self.eat(" ") || self.eat("\t")) {
            self.pass_quotes();
        }
    }

    fn member(&mut self) -> Read<Item> {
        match self.next().ok_or("a `[` is never closed")? {
            character if self.is_quoting => Ok(Item::One(character)),
            '\\' if self.eat("g") => Ok(Item::One('g')),
            '\\' => self.escape(),
            '[' if let Some(name) = self.posix_name() => {
                let bare = name.trim_start_matches('^');
                let bare = if self.flags.is_caseless && ["lower", "upper"].contains(&bare) { "alpha" } else { bare };
                let set = class::posix(bare)
                    .filter(|_| self.rest.starts_with(':'))
                    .ok_or_else(|| format!("there is no class `{name}`"))?;
                self.rest = &self.rest[name.len() + 3..];
                Ok(Item::Many(negated_if(name.starts_with('^'), set)))
            }
            character => Ok(Item::One(character)),
        }
    }

    pub fn in_any_case(&self, mut set: Set) -> Set {
        if self.flags.is_caseless {
            set.case_fold_simple();
        }
        set
    }
}
