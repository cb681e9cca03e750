//! What a program means. `stepper.rs` is the definition, and the rest is what its steps do.

pub mod builtin;
mod catch_alls;
mod checks;
pub mod context;
pub mod direct;
pub mod library_filter;
pub mod misses;
pub mod origins;
pub mod pragmas;
pub mod rule_set;
pub mod rules;
pub mod stepper;
