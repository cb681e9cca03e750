//! Floor 6: a run as data, and the trait that a language implements.

pub mod capability;
mod language;
mod mention;
mod outcome;
pub mod plain;
mod rule_syntax;
mod step;
mod tracer;

pub use language::{Feature, Language, Program, Role, Settings, Subjects};
pub use mention::{Meaning, Mention};
pub use outcome::Outcome;
pub use rule_syntax::{RuleSyntax, WrittenFunction, WrittenRules};
pub use step::{Cause, Event, Miss, Nested, Observer, Step};
pub use tracer::Tracer;
