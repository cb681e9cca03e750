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
    /// A traversal of RhoStratego's prelude, with `s` for the rules.
    Traversal(&'static str),
}

pub const TRAVERSALS: [&str; 5] = ["topdown (try s)", "bottomup (try s)", "alltd s", "oncetd s", "innermost s"];

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Contender::Language(style) => style.name(),
            Contender::Strategy(name, _) | Contender::Traversal(name) => name,
        }
    }
}
