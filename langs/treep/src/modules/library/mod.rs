//! The library, which is written in Treep and read only when it is imported.

use rewrite_core::{Diagnostic, Store, Term};
use std::path::PathBuf;

pub const LIBRARY: [(&str, &str); 4] = [
    ("list", include_str!("list.trp")),
    ("table", include_str!("table.trp")),
    ("text", include_str!("text.trp")),
    ("arithmetic", include_str!("arithmetic.trp")),
];

/// What messages call a module.
pub fn path(name: &str) -> PathBuf {
    format!("<library>/{name}").into()
}

pub fn missing(name: &str) -> Diagnostic {
    let names = LIBRARY.map(|(name, _)| name);
    Diagnostic::error(format!("the library has no module `{name}`"))
        .note(format!("it has {}; the path of a file has a `.` or `/` in it, like \"{name}.trp\"", names.join(", ")))
        .suggest(name, names)
}

/// The module that exports a function for lists of this length.
pub fn exporter(word: &str, len: usize) -> Option<&'static str> {
    let exports =
        |line: &str| line.strip_prefix("##export ").is_some_and(|words| words.split(' ').any(|text| text == word));
    let defines = |line: &str| {
        let pattern: Vec<&str> = line.split_whitespace().take_while(|&text| text != "|").collect();
        pattern.first() == Some(&word) && pattern.len() == len
    };
    let mut modules = LIBRARY.into_iter().filter(|(_, text)| text.contains(word));
    modules.find(|(_, text)| text.lines().any(exports) && text.lines().any(defines)).map(|(name, _)| name)
}

/// The test in a call of `filter`, which has its module's name where the main file does not import it.
pub fn test_of(store: &Store, call: Term) -> Option<Term> {
    let name = call.head().filter(|_| call.flat_len() == Some(3))?;
    ["filter", "list.filter"].contains(&store.name(name)).then(|| store.field(call, 1))
}
