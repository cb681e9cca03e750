//! What a program says of its terms: sorts, contexts, binders, relations, bags and notation.

mod alike;
mod bag_split;
pub mod bags;
mod binders;
mod contexts;
mod conventions;
mod declared;
mod fitting;
pub mod forms;
mod join;
mod membership;
mod name_sorts;
mod names;
mod notation;
mod outline;
mod read;
mod read_binders;
mod read_sorts;
mod reader;
mod scope;
mod sorts;
mod substitution;
mod words;

pub use alike::Alpha;
pub use bag_split::BagSplit;
pub use contexts::ContextSplit;
pub use declared::Declarations;
pub use fitting::{Fitting, Known};
pub use names::free_names;
pub use notation::{ForPeople, Notated, Writing};
pub use read::{read, refuse_two_rests, two_rests};
pub use sorts::Sorts;
pub use substitution::{rename_apart, substitute_names};
