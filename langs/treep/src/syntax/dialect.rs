//! How each text is read: with or without layout, and with whose words.

use crate::syntax::layout;
use crate::values::regexp::GROUP_ALIAS;
use rewrite_core::{SourceId, Sources};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// The symbols that a module's words stand for. Those of the main file stand for themselves.
pub struct Words {
    /// The module's name and a dot, which no file can spell.
    pub prefix: String,
    /// The words that it imports, or that the main file imports from it, with their symbols.
    pub shared: FxHashMap<String, String>,
    pub is_library: bool,
}

#[derive(Default)]
pub struct Dialects {
    pub modules: FxHashMap<SourceId, Words>,
    /// The texts that follow a file in layout.
    pub in_layout: FxHashSet<SourceId>,
    /// The texts whose imports have been found.
    pub linked: FxHashSet<SourceId>,
}

impl Dialects {
    pub fn is_layout(&self, sources: &Sources, source: SourceId) -> bool {
        self.in_layout.contains(&source) || layout::is_declared(&sources.get(source).text)
    }

    pub fn is_library(&self, source: SourceId) -> bool {
        self.modules.get(&source).is_some_and(|words| words.is_library)
    }
}

/// The word in the spelling of a symbol, a variable or a sequence.
pub fn word_in(spelling: &str) -> Option<&str> {
    let word = spelling.strip_prefix('_').unwrap_or(spelling);
    Some(word.strip_suffix("...").unwrap_or(word)).filter(|word| word.starts_with(char::is_alphabetic))
}

impl Words {
    /// The name of the symbol that is spelt so in this module.
    pub fn symbol<'a>(&self, spelling: &'a str) -> Cow<'a, str> {
        let Some(word) = word_in(spelling) else { return spelling.into() };
        let symbol = self.shared.get(word).cloned().unwrap_or_else(|| format!("{}{word}", self.prefix));
        spelling.replacen(word, &symbol, 1).into()
    }

    /// A regexp whose named groups bind this module's words.
    pub fn regexp(&self, text: &str) -> String {
        let mut done = String::new();
        let mut rest = text;
        let mut is_in_class = false;
        while let Some(first) = rest.chars().next() {
            let opener = ["(?<", "(?P<", "(?'"].into_iter().find(|opener| rest.starts_with(opener) && !is_in_class);
            let named = opener.and_then(|opener| {
                let (name, _) = rest[opener.len()..].split_once(['>', '\''])?;
                let is_name = word_in(name) == Some(name)
                    && name.chars().all(|character| character.is_alphanumeric() || character == '_');
                is_name.then_some((opener.len() + name.len() + 1, name))
            });
            let escaped = rest.chars().nth(1).filter(|_| first == '\\').map_or(0, char::len_utf8);
            let (taken, left) = rest.split_at(named.map_or(first.len_utf8() + escaped, |(len, _)| len));
            done.push_str(taken);
            done.extend(named.map(|(_, name)| format!("{GROUP_ALIAS}{})", self.symbol(name))));
            rest = left;
            is_in_class = first == '[' || is_in_class && first != ']';
        }
        done
    }
}
