//! The names of the pragmas.

use rewrite_core::Arithmetic;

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
