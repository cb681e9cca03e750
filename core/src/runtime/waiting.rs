//! Waiting for the outside, within the limits of the run.

use super::meter::{Meter, Monitor};
use super::output::{Output, Sink};
use super::stop::{Limit, Result, Stop};
use super::world::Port;
use crate::terms::Feed;
use crate::text::decoder::Decoder;
use crate::text::{Diagnostic, source};
use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use web_time::Instant;

/// How long a wait goes without a look at the limits.
const PERIOD: Duration = Duration::from_millis(40);
const PIECE_BYTES: usize = 32 << 10;

/// What a wait needs of the runtime. A match may have to read, and it has only the store.
#[derive(Default)]
pub(super) struct Waiter {
    terms: RefCell<Option<Terms>>,
    /// Why a stream ended early. The run must end with it, before anything comes of the wrong end.
    pub failure: RefCell<Option<Stop>>,
}

struct Terms {
    sink: Sink,
    monitor: Arc<Monitor>,
    deadline: Option<(Instant, Duration)>,
    memory: usize,
}

impl Waiter {
    /// Takes over the limits as they are now.
    pub fn follow(&self, meter: &Meter, output: &Output) {
        let left = |time: Duration| Some((Instant::now().checked_add(time.saturating_sub(meter.elapsed()))?, time));
        let sink = output.sink();
        let monitor = meter.monitor.clone();
        let deadline = meter.limits.time.and_then(left);
        self.terms.replace(Some(Terms { sink, monitor, deadline, memory: meter.limits.memory }));
    }

    /// Flushes the output, and tries until the outside is ready or the run must end.
    pub fn wait<T>(&self, mut attempt: impl FnMut(Duration) -> io::Result<T>) -> Result<io::Result<T>> {
        loop {
            if let Some(Terms { sink, monitor, deadline, .. }) = &*self.terms.borrow() {
                sink.borrow_mut().flush().map_err(Output::stop)?;
                match *deadline {
                    _ if monitor.interrupt.load(Relaxed) => return Err(Stop::Interrupted),
                    Some((deadline, time)) if Instant::now() > deadline => return Err(Stop::Limit(Limit::Time(time))),
                    _ => {}
                }
            }
            match attempt(PERIOD) {
                Err(error) if is_passing(&error) => {}
                outcome => return Ok(outcome),
            }
        }
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// The text of a port.
pub(super) struct Stream {
    pub port: Rc<dyn Port>,
    pub name: String,
    pub waiter: Rc<Waiter>,
    /// The bytes that all streams hold.
    pub held: Rc<Cell<usize>>,
    pub decoder: RefCell<Decoder>,
}

impl Stream {
    fn read(&self, patience: Option<Duration>) -> Result<Option<String>> {
        if let Some(memory) =
            self.waiter.terms.borrow().as_ref().map(|limits| limits.memory).filter(|&index| self.held.get() > index)
        {
            return Err(Stop::Limit(Limit::Memory(memory)));
        }
        let mut buffer = vec![0; PIECE_BYTES];
        loop {
            let mut read = |patience: Duration| self.port.read(&mut buffer, patience);
            let len = match if let Some(patience) = patience { read(patience) } else { self.waiter.wait(read)? } {
                Ok(len) => len,
                Err(error) if is_passing(&error) => return Ok(None),
                Err(error) => {
                    let message = format!("cannot read {}: {}", self.name, source::cause(&error));
                    return Err(Stop::failed(Diagnostic::error(message)));
                }
            };
            // A piece may hold only a part of a character.
            let text = self.decoder.borrow_mut().decode(&buffer[..len], len == 0);
            if len == 0 || !text.is_empty() {
                return Ok(Some(text));
            }
        }
    }
}

impl Feed for Stream {
    fn next(&self, patience: Option<Duration>) -> Option<String> {
        if self.decoder.borrow().is_finished() || self.waiter.failure.borrow().is_some() {
            return Some(String::new());
        }
        self.read(patience).unwrap_or_else(|stop| {
            self.waiter.failure.replace(Some(stop));
            Some(String::new())
        })
    }
}
