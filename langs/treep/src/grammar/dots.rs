//! The places in productions, and the names that they lead to.

use rewrite_core::Term;

/// What stands after a dot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Name(u32),
    Token(u32),
    End,
}

/// A place in a production: before one of its items, or at its end.
pub struct Dot {
    pub next: Next,
    pub production: u32,
    /// The slots of the target that the item fills: a regexp's with each group, a name's with the group 0.
    pub slots: Vec<(usize, usize)>,
}

pub struct Name {
    pub symbol: Term,
    /// The first dot of each of its productions.
    pub starts: Vec<u32>,
    /// The first dot of a production with this name as its only item, with which a parse begins.
    pub root: u32,
}

/// The dots from `first` on, without the end of their production.
pub fn items(dots: &[Dot], first: u32) -> impl Iterator<Item = &Dot> {
    dots[first as usize..].iter().take_while(|dot| dot.next != Next::End)
}
