//! Floor 7: the ways to find the next redex quickly.

mod locator;
pub mod machine;

pub use locator::{Locator, Order};
