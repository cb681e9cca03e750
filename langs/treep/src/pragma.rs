//! The names of the pragmas.

use rewrite_core::{Arithmetic, Store, Term};

#[derive(Clone, Copy)]
pub enum Pragma {
    Arithmetic(Arithmetic),
    File,
    Load,
    Print,
}

pub const PRAGMAS: [(&str, Pragma); 12] = [
    ("##+", Pragma::Arithmetic(Arithmetic::Add)),
    ("##-", Pragma::Arithmetic(Arithmetic::Subtract)),
    ("##*", Pragma::Arithmetic(Arithmetic::Multiply)),
    ("##div", Pragma::Arithmetic(Arithmetic::Divide)),
    ("##mod", Pragma::Arithmetic(Arithmetic::Modulo)),
    ("##<", Pragma::Arithmetic(Arithmetic::Less)),
    ("##>", Pragma::Arithmetic(Arithmetic::Greater)),
    ("##<=", Pragma::Arithmetic(Arithmetic::LessOrEqual)),
    ("##>=", Pragma::Arithmetic(Arithmetic::GreaterOrEqual)),
    ("##file", Pragma::File),
    ("##load", Pragma::Load),
    ("##print", Pragma::Print),
];

impl Pragma {
    /// The pragma that a symbol is.
    pub fn named(store: &Store, symbol: Term) -> Option<Pragma> {
        let name = Some(store.name(symbol)).filter(|name| name.starts_with("##"))?;
        PRAGMAS.iter().find(|(own, _)| *own == name).map(|&(_, pragma)| pragma)
    }

    /// What its arguments must be: `n` for a number, and `s` for a string.
    pub fn parameters(self) -> &'static str {
        match self {
            Pragma::Arithmetic(_) => "nn",
            Pragma::File | Pragma::Load | Pragma::Print => "s",
        }
    }

    /// The same in words.
    pub fn takes(self) -> &'static str {
        match self {
            Pragma::Arithmetic(_) => "two numbers",
            Pragma::File | Pragma::Load | Pragma::Print => "one string",
        }
    }

    /// Whether it gives the empty map or `#f`.
    pub fn is_test(self) -> bool {
        use Arithmetic::{Greater, GreaterOrEqual, Less, LessOrEqual};
        matches!(self, Pragma::Arithmetic(Less | LessOrEqual | Greater | GreaterOrEqual))
    }

    /// Whether a guard might call it for its effect alone.
    pub fn has_effect(self) -> bool {
        matches!(self, Pragma::Print)
    }
}
