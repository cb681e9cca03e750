//! The one list of languages.

use rewrite_core::{Diagnostic, Language};
use std::path::Path;

/// The first is the default.
pub static LANGUAGES: [Language; 9] = [
    rewrite_treep::TREEP,
    rewrite_trep::TREP,
    rewrite_treacle::TREACLE,
    rewrite_rho::RHO,
    rewrite_ae::AE,
    rewrite_trs::REC,
    rewrite_trs::ARI,
    rewrite_trs::TRS,
    rewrite_trs::SRS,
];

/// The usual name of each.
pub fn names() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().map(|language| language.names[0])
}

/// The language that `--lang` calls `name`.
pub fn named(name: &str) -> Result<&'static Language, Diagnostic> {
    LANGUAGES.iter().find(|language| language.names.contains(&name.to_lowercase().as_str())).ok_or_else(|| {
        let known = format!("the languages are {}", names().collect::<Vec<_>>().join(", "));
        Diagnostic::error(format!("there is no language `{name}`")).suggest(name, names()).note(known)
    })
}

/// The language of a file's extension.
pub fn of_file(path: &Path) -> Option<&'static Language> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    LANGUAGES.iter().find(|language| language.extensions.contains(&extension.as_str()))
}
