//! Floor 6: a run as data, and the trait that a language implements.

mod audience;
mod language;
mod mention;
pub mod plain;
mod step;

pub use audience::Audience;
pub use language::{Language, Outcome, Program, Rewrite, Role, Settings, Subjects, no_constructors};
pub use mention::{Meaning, Mention};
pub use step::{Cause, Event, Miss, Nested, Observer, Step};
