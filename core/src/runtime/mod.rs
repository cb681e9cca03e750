//! Floor 3: what all work is done within: the store and sources of a session, its limits, and the outside.

mod checkpoint;
mod meter;
mod output;
mod outside;
mod ports;
mod rule_book;
mod stacks;
mod state;
mod stop;
mod timing;
mod waiting;
mod warnings;
mod world;

pub use meter::{BusyRule, Limits, Meter, Monitor};
pub(crate) use meter::{POLL_INTERVAL, Reading};
pub use output::Output;
pub use outside::refusal;
pub use rule_book::{RuleBook, RuleId};
pub(crate) use stacks::SharedWork;
pub use stacks::{Frame, Stacks};
pub use state::Runtime;
pub use stop::{Limit, Result, Stop};
pub use timing::Timing;
pub use warnings::Warnings;
pub use world::{FileInfo, Forbidden, Nowhere, Port, Tape, World, forbidden};
