//! The ports that terms hold, counted so that garbage does not use up the descriptors.

use super::world::Port;
use std::rc::{Rc, Weak};

/// How many more ports than are known to be needed may be open before a collection.
const SPARE_PORTS: usize = 16;

#[derive(Default)]
pub struct Ports {
    open: Vec<Weak<dyn Port>>,
    /// The fewest that have been open since a collection was last asked for.
    needed: usize,
}

impl Ports {
    /// Counts one more, and says whether it is time to collect.
    pub fn add(&mut self, port: &Rc<dyn Port>) -> bool {
        self.open.retain(|port| port.strong_count() > 0);
        self.needed = self.needed.min(self.open.len());
        self.open.push(Rc::downgrade(port));
        let are_too_many = self.open.len() > self.needed + self.needed / 8 + SPARE_PORTS;
        if are_too_many {
            self.needed = self.open.len();
        }
        are_too_many
    }
}
