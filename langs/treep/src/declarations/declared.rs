//! All that a program, its modules and the REPL have declared.

use super::binders::Binders;
use super::notation::Notations;
use super::sorts::Sorts;
use super::words::Words;
use crate::syntax::declaring::Declaration;
use std::rc::Rc;

#[derive(Default)]
pub struct Declarations {
    pub words: Rc<Words>,
    pub sorts: Rc<Sorts>,
    pub binders: Rc<Binders>,
    pub notations: Rc<Notations>,
    /// As they were written.
    pub written: Vec<Declaration>,
}
