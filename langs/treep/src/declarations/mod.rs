//! What a program says of its terms: sorts, contexts, binders, relations, bags and notation.

mod alike;
mod bag_split;
pub mod bags;
mod binders;
mod contexts;
mod conventions;
mod fitting;
pub mod forms;
mod membership;
mod names;
mod notation;
mod outline;
mod read;
mod read_sorts;
mod reader;
mod sorts;
mod words;

pub use alike::Alpha;
pub use bag_split::BagSplit;
pub use binders::Binders;
pub use contexts::ContextSplit;
pub use fitting::{Fitting, Known};
pub use names::{free_names, substitute_name};
pub use notation::{ForPeople, Notated, Notations};
pub use read::{read, refuse_two_rests, two_rests};
pub use sorts::Sorts;
pub use words::Words;

use crate::syntax::declaring::Declaration;
use std::rc::Rc;

/// All that a program, its modules and the REPL have declared.
#[derive(Default)]
pub struct Declarations {
    pub words: Rc<Words>,
    pub sorts: Rc<Sorts>,
    pub binders: Rc<Binders>,
    pub notations: Rc<Notations>,
    /// As they were written.
    pub written: Vec<Declaration>,
}
