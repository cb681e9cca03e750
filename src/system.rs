//! The operating system's files and sockets, as ports that never wait for long.

use rewrite_core::{FileInfo, Port};
use std::cell::RefCell;
use std::fs::File;
use std::io::{ErrorKind, Read, Result, Write};
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

/// How much of what nobody has read is thrown away when a connection is closed.
const MAX_UNREAD_BYTES: u64 = 1 << 20;

pub fn inspect(path: &Path) -> Result<FileInfo> {
    let metadata = path.metadata()?;
    let identity = path.canonicalize().unwrap_or_else(|_| path.into());
    Ok(FileInfo { identity, size: metadata.is_file().then_some(metadata.len()) })
}

pub fn open(path: &Path) -> Result<Rc<dyn Port>> {
    Ok(Rc::new(Input(File::open(path)?)))
}

/// Standard input, without the buffer that would hide from a wait what has come already.
#[cfg(unix)]
pub fn input() -> Result<Rc<dyn Port>> {
    let handle = std::os::fd::AsFd::as_fd(&std::io::stdin()).try_clone_to_owned()?;
    Ok(Rc::new(Input(handle.into())))
}

/// Standard input. Only the standard library reads a Windows console as UTF-8.
#[cfg(windows)]
pub fn input() -> Result<Rc<dyn Port>> {
    Ok(Rc::new(crate::relay::Relay::new(std::io::stdin())?))
}

pub fn listen(address: &str) -> Result<Rc<dyn Port>> {
    let listener = TcpListener::bind(address)?;
    listener.set_nonblocking(true)?;
    Ok(Rc::new(Socket { address: listener.local_addr()?.to_string(), inner: Some(listener).into() }))
}

pub fn connect(address: &str, patience: Duration) -> Result<Rc<dyn Port>> {
    let mut failure = ErrorKind::ConnectionRefused.into();
    for address in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, patience.max(Duration::from_millis(1))) {
            Ok(stream) => return connection(stream),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// A standard stream that waits for room, even if whoever started the process made it non-blocking.
pub struct Blocking<T>(pub T);

impl<T: Write> Blocking<T> {
    fn insist<R>(&mut self, mut attempt: impl FnMut(&mut T) -> Result<R>) -> Result<R> {
        loop {
            match attempt(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => std::thread::sleep(Duration::from_millis(1)),
                outcome => return outcome,
            }
        }
    }
}

impl<T: Write> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.insist(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> Result<()> {
        self.insist(T::flush)
    }
}

fn connection(stream: TcpStream) -> Result<Rc<dyn Port>> {
    stream.set_nonblocking(true)?;
    stream.set_nodelay(true)?;
    let address = stream.peer_addr().map(|address| address.to_string()).unwrap_or_default();
    Ok(Rc::new(Socket { address, inner: Some(Connection(stream)).into() }))
}

fn ready(handle: impl rustix::fd::AsFd, is_writing: bool, patience: Duration) -> Result<()> {
    use rustix::event::{PollFd, PollFlags, poll};
    let flags = if is_writing { PollFlags::OUT } else { PollFlags::IN };
    match poll(&mut [PollFd::new(&handle, flags)], patience.try_into().ok().as_ref())? {
        0 => Err(ErrorKind::WouldBlock.into()),
        _ => Ok(()),
    }
}

struct Input(File);

impl Port for Input {
    /// Windows cannot wait for a named pipe. There the command's watchdog ends a read that blocks.
    fn read(&self, buffer: &mut [u8], _patience: Duration) -> Result<usize> {
        #[cfg(unix)]
        ready(&self.0, false, _patience)?;
        (&self.0).read(buffer)
    }
}

struct Socket<T> {
    address: String,
    /// Nothing, once it is closed.
    inner: RefCell<Option<T>>,
}

struct Connection(TcpStream);

impl Drop for Connection {
    /// Closing with unread input resets a connection, and the other end may then lose what it was sent.
    fn drop(&mut self) {
        _ = self.0.shutdown(Shutdown::Write);
        _ = std::io::copy(&mut (&self.0).take(MAX_UNREAD_BYTES), &mut std::io::sink());
    }
}

impl Port for Socket<Connection> {
    /// A connection that is closed or broken has ended.
    fn read(&self, buffer: &mut [u8], patience: Duration) -> Result<usize> {
        let Some(Connection(stream)) = &mut *self.inner.borrow_mut() else { return Ok(0) };
        ready(&*stream, false, patience)?;
        match stream.read(buffer) {
            Err(error) if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
            outcome => outcome,
        }
    }

    fn write(&self, bytes: &[u8], patience: Duration) -> Result<usize> {
        let Some(Connection(stream)) = &mut *self.inner.borrow_mut() else { return Err(ErrorKind::BrokenPipe.into()) };
        ready(&*stream, true, patience)?;
        stream.write(bytes)
    }

    fn address(&self) -> String {
        self.address.clone()
    }

    fn close(&self) {
        self.inner.take();
    }
}

impl Port for Socket<TcpListener> {
    fn accept(&self, patience: Duration) -> Result<Rc<dyn Port>> {
        let Some(listener) = &*self.inner.borrow() else { return Err(std::io::Error::other("it is closed")) };
        ready(listener, false, patience)?;
        match listener.accept() {
            // A client that has given up is no fault of the listener.
            Err(error) if error.kind() == ErrorKind::ConnectionAborted => Err(ErrorKind::WouldBlock.into()),
            outcome => connection(outcome?.0),
        }
    }

    fn address(&self) -> String {
        self.address.clone()
    }

    fn close(&self) {
        self.inner.take();
    }
}
