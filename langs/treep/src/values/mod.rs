//! Treep's terms: their forms, maps, tables and regexps, their order, and substitution in them.

pub mod bracketed;
pub mod chain;
pub mod context;
pub mod form;
pub mod fraction;
pub mod function;
pub mod json;
pub mod map;
pub mod names;
pub mod order;
pub mod pragma;
pub mod regexp;
pub mod socket;
pub mod substitute;
pub mod table;
