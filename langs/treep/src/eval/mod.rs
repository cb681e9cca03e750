//! What a program means. `stepper.rs` is the definition, and the rest is what its steps do.

pub mod builtin;
pub mod calls;
mod catch_alls;
mod checks;
pub mod context;
pub mod derivation;
pub mod direct;
pub mod left;
pub mod library_filter;
pub mod misses;
pub mod origins;
pub mod pragmas;
pub mod premises;
pub mod relations;
pub mod rule_set;
pub mod rules;
pub mod stepper;
mod titles;
mod watched;
