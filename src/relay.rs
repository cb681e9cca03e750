//! Reading with a limit on the wait, where the system cannot say whether a read would block: a thread does the read.

use rewrite_core::Port;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Result};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

const CHUNK_BYTES: usize = 1 << 16;

pub struct Relay {
    /// The thread reads only when it is asked to, so that it takes no line from a REPL.
    requests: Sender<()>,
    answers: Receiver<Result<Vec<u8>>>,
    is_asked: Cell<bool>,
    unread: RefCell<VecDeque<u8>>,
}

impl Relay {
    pub fn new(mut source: impl Read + Send + 'static) -> Result<Relay> {
        let (requests, asked) = channel();
        let (answer, answers) = channel();
        std::thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; CHUNK_BYTES];
            for () in asked {
                _ = answer.send(source.read(&mut chunk).map(|count| chunk[..count].to_vec()));
            }
        })?;
        Ok(Relay { requests, answers, is_asked: Cell::new(false), unread: RefCell::default() })
    }
}

impl Port for Relay {
    fn read(&self, buffer: &mut [u8], patience: Duration) -> Result<usize> {
        let mut unread = self.unread.borrow_mut();
        if unread.is_empty() {
            if !self.is_asked.replace(true) {
                _ = self.requests.send(());
            }
            let answer = self.answers.recv_timeout(patience).map_err(|_| ErrorKind::WouldBlock)?;
            self.is_asked.set(false);
            unread.extend(answer?);
        }
        unread.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn a_wait_ends_in_time_and_loses_nothing() {
        let (reader, mut writer) = std::io::pipe().unwrap();
        let relay = Relay::new(reader).unwrap();
        let mut buffer = [0; 2];
        assert_eq!(relay.read(&mut buffer, Duration::from_millis(1)).unwrap_err().kind(), ErrorKind::WouldBlock);
        writer.write_all(b"abc").unwrap();
        drop(writer);
        let mut read =
            || relay.read(&mut buffer, Duration::from_secs(60)).map(|count| buffer[..count].to_vec()).unwrap();
        assert_eq!([read(), read(), read()], [&b"ab"[..], b"c", b""]);
    }
}
