//! From a text to a term with the places of its parts, and back.

pub mod declaring;
pub mod dialect;
pub mod layout;
pub mod lexer;
pub mod parser;
pub mod places;
pub mod printer;
