//! What a program means. `stepper/mod.rs` is the definition, and the rest is what its steps do.

pub mod builtin;
pub mod calls;
mod catch_alls;
mod catching;
mod checks;
pub mod context;
pub mod derivation;
pub mod direct;
pub mod functions;
pub mod left;
pub mod library_filter;
pub mod misses;
pub mod origins;
pub mod pragmas;
pub mod reach;
pub mod reduce;
pub mod relations;
pub mod rule_set;
pub mod rules;
pub mod stepper;
pub mod stuck;
mod titles;
mod trail;
pub mod verdicts;
mod watched;
