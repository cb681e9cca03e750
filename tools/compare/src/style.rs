//! The styles that are compared.

use rewrite_trs::Strategy;

/// A language into which first-order rules can be translated.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Style {
    Treep,
    Trep,
    Treacle,
    Rho,
}

impl Style {
    /// Each, in the order of a table.
    pub const ALL: [Style; 4] = [Style::Treep, Style::Trep, Style::Treacle, Style::Rho];

    /// What `--lang` and `--to` call it.
    pub fn name(self) -> &'static str {
        ["treep", "trep", "treacle", "rho"][self as usize]
    }
}

/// A row of a comparison.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Contender {
    Language(Style),
    /// One of the textbooks', with its name.
    Strategy(&'static str, Strategy),
}

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Contender::Language(style) => style.name(),
            Contender::Strategy(name, _) => name,
        }
    }
}
