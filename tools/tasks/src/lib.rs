//! What the command and the playground do with a program that has been read.
//!
//! This crate is internal to `rewrite`.

mod analyse;
mod front;
mod run;
mod search;
mod statistics;
mod task;
mod textbook;
mod watcher;

pub use analyse::report_as_json;
pub use front::Front;
pub use run::{Shown, print_match, print_result, watch};
pub use task::{Task, conclude};
pub use textbook::Property;
pub use watcher::Watcher;
