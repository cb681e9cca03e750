//! Views of a run. Each reads the kernel's stream of steps, and none knows a language.
//!
//! This crate is internal to `rewrite`.

mod data;
pub mod derivation;
mod direction;
pub mod explain;
mod frame;
mod inquiry;
pub mod json;
pub mod lane;
mod latex;
mod loops;
pub mod page;
mod screen;
pub mod sheet;
mod uses;
mod why;

pub use data::LaneData;
pub use frame::{Beneath, Frame, Heading, Recorder, title};
pub use inquiry::Inquiry;
pub use loops::LoopFinder;
pub use screen::{Screen, Tone};
pub use uses::{Deriver, Use};
pub use why::{rules_at, why, why_not};
