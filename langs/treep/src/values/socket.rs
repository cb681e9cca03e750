//! A listener or a connection, as a term holds it.

use rewrite_core::Port;
use std::cell::Cell;
use std::rc::Rc;

pub struct Socket {
    pub port: Rc<dyn Port>,
    pub is_listener: bool,
    pub is_streamed: Cell<bool>,
}
