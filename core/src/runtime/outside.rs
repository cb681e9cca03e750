//! How a run reaches its [`World`]: within its limits, and never while it works aside.

use super::output::Output;
use super::state::Runtime;
use super::stop::{Result, Stop};
use super::waiting::Stream;
use super::world::{Forbidden, Port, World};
use crate::terms::Terms;
use crate::terms::{Prefix, Term};
use crate::text::{Diagnostic, SourceId, source};
use rustc_hash::FxHashSet;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

const MAX_BYTES_ASIDE: u64 = 1 << 20;

/// The error for something that the world forbids, or that went wrong there. `doing` is a verb.
pub fn refusal(doing: &str, what: &str, error: &io::Error) -> Diagnostic {
    if error.kind() != ErrorKind::Unsupported {
        return Diagnostic::error(format!("cannot {doing} {what}: {}", source::cause(error)));
    }
    let forbidden = error.get_ref().and_then(|inner| inner.downcast_ref::<Forbidden>());
    let by = forbidden.map_or("the sandbox", |forbidden| forbidden.by);
    let error = Diagnostic::error(format!("{by} forbids {}ing {what}", doing.trim_end_matches('e')));
    error.help(forbidden.map_or("only a run of the command can do that", |forbidden| forbidden.help))
}

/// A port that waits as long as the run may.
struct Waiting<'a>(&'a Runtime, &'a dyn Port);

impl Read for Waiting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.wait(|patience| self.1.read(buffer, patience)).unwrap_or_else(|stop| {
            self.0.waiter.failure.replace(Some(stop));
            Ok(0)
        })
    }
}

/// Standard error, for whole characters.
struct Complaints(Rc<dyn World>);

impl io::Write for Complaints {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.complain(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Runtime {
    /// This runtime, with an outside.
    pub fn within(mut self, world: impl World + 'static) -> Runtime {
        self.output = Output::new(world.output());
        self.output.is_terminal = world.is_terminal();
        self.world = Rc::new(world);
        self
    }

    /// Sends the output to standard error from now on, to keep it out of a document.
    pub fn divert_output(&mut self) -> Result<()> {
        if self.diverted.is_none() {
            self.output.flush()?;
            let complaints = Output::new(Complaints(self.world.clone()));
            self.diverted = Some(std::mem::replace(&mut self.output, complaints));
        }
        Ok(())
    }

    /// Undoes that.
    pub fn restore_output(&mut self) {
        if let Some(output) = self.diverted.take() {
            self.output = output;
        }
    }

    /// The world, for something that the run cannot take back or do twice.
    pub fn act(&mut self) -> Result<Rc<dyn World>> {
        if self.is_aside() {
            return Err(Stop::Abandoned);
        }
        self.check_streams()?;
        self.meter.require_step()?;
        self.output.flush()?;
        self.output.writes += 1;
        self.acts += 1;
        Ok(self.world.clone())
    }

    /// Tries until the outside is ready. Ctrl-C and the time limit end the wait.
    pub fn wait<T>(&self, attempt: impl FnMut(Duration) -> io::Result<T>) -> Result<io::Result<T>> {
        self.waiter.follow(&self.meter, &self.output);
        self.waiter.wait(attempt)
    }

    /// Fails if a stream has been cut short.
    #[inline]
    pub fn check_streams(&self) -> Result<()> {
        self.waiter.failure.borrow().clone().map_or(Ok(()), Err)
    }

    /// Notes a port that only the collector closes. It takes little memory but a descriptor, and those run out first.
    pub fn count_port(&mut self, port: &Rc<dyn Port>) {
        if self.ports.add(port) {
            self.store.collect_soon();
        }
    }

    /// The text of a port, as an open string. `name` is for errors.
    pub fn stream(&mut self, port: Rc<dyn Port>, name: String) -> Term {
        self.count_port(&port);
        self.waiter.follow(&self.meter, &self.output);
        let waiter = self.waiter.clone();
        let held = self.store.chunk_bytes.clone();
        self.store.open_string(Rc::new(Stream { port, name, waiter, held, decoder: Default::default() }))
    }

    /// An equal string that is not open, or any other term as it is.
    #[inline]
    pub fn whole_string(&mut self, string: Term) -> Result<Term> {
        if !self.store.is_open(string) {
            return Ok(string);
        }
        self.read_streams(string)?;
        let text = self.store.known_text(string).text.into_owned();
        Ok(self.store.string(text))
    }

    /// Reads each open string in `term` to its end.
    pub fn read_streams(&mut self, term: Term) -> Result<()> {
        let mut todo: Terms = self.store.has_streams().then_some(term).into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(term) = todo.pop() {
            self.store.read_to_end(term);
            if self.store.len(term) > 0 && seen.insert(term) {
                todo.extend(self.store.branches(term).iter().rev().copied());
            }
        }
        self.check_streams()
    }

    /// Gives each piece of a string to `take` as it arrives, for as long as that wants more. Returns whether it took all.
    pub fn pass_on(
        &mut self,
        mut string: Term,
        mut take: impl FnMut(&mut Runtime, &str) -> Result<bool>,
    ) -> Result<bool> {
        loop {
            let Prefix { text, is_whole } = match self.store.prefix(string) {
                empty if empty.text.is_empty() => self.store.longer_prefix(string, 0),
                at_hand => at_hand,
            };
            let text = text.into_owned();
            self.check_streams()?;
            let is_taken = take(self, &text)?;
            if is_whole || !is_taken {
                return Ok(is_taken);
            }
            string = self.store.rest(string, text.len());
        }
    }

    /// All the text of a port. The inner error is the cause alone.
    pub fn read_all(&self, port: &dyn Port) -> Result<Result<String, String>> {
        let text = source::read_stream(Waiting(self, port));
        self.check_streams().map(|()| text)
    }

    /// The path of a file that a program names: beside the source `home`, in the working directory, or beside `namer`.
    pub fn locate(&self, name: &str, [home, namer]: [Option<SourceId>; 2]) -> PathBuf {
        let beside = |source: Option<SourceId>| {
            Some(self.sources.get(source?).path.as_deref().and_then(Path::parent)?.join(name))
        };
        [beside(home), Some(name.into()), beside(namer)]
            .into_iter()
            .flatten()
            .find(|path| self.world.inspect(path).is_ok())
            .unwrap_or_else(|| name.into())
    }

    /// Opens a file that a program calls `name`.
    pub fn open_file(&mut self, name: &str, path: &Path) -> Result<Rc<dyn Port>, Diagnostic> {
        // Reading a pipe or a device takes its text away, and a large file takes long.
        let is_small =
            || self.world.inspect(path).is_ok_and(|file| file.size.is_some_and(|size| size <= MAX_BYTES_ASIDE));
        if self.is_aside() && !is_small() {
            return Err(Diagnostic::error(format!("`{name}` is left for the run to read")));
        }
        let port = self.world.open(path).map_err(|error| refusal("read", &format!("`{name}`"), &error))?;
        self.files_read.insert(path.into());
        Ok(port)
    }

    /// Reads a file that a program calls `name`. If it cannot be read, the program is rejected.
    pub fn read_file(&mut self, name: &str, path: &Path) -> Result<String> {
        let port = self.open_file(name, path)?;
        let size = self.world.inspect(path).ok().and_then(|file| file.size);
        let text = match source::check_size(size.unwrap_or(0)) {
            Ok(()) => self.read_all(&*port)?,
            Err(cause) => Err(cause),
        };
        Ok(text.map_err(|cause| Diagnostic::error(format!("cannot read `{name}`: {cause}")))?)
    }

    /// Reads a file that a program names, from where [`Runtime::locate`] finds it.
    pub fn read_for_program(&mut self, name: &str, from: [Option<SourceId>; 2]) -> Result<(PathBuf, String)> {
        let path = self.locate(name, from);
        let text = self.read_file(name, &path).map_err(|stop| {
            stop.amended(|error| match error.help.is_empty() {
                true => error.help("a path is looked up beside the program's file, then in the working directory"),
                false => error,
            })
        })?;
        Ok((path, text))
    }

    /// The path and identity of the file that the source `importer` imports as `name`.
    pub fn find_import(&self, name: &str, importer: SourceId) -> Result<(PathBuf, PathBuf), Diagnostic> {
        let folder = self.sources.get(importer).path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let path: PathBuf = folder.join(name).components().collect();
        match self.world.inspect(&path) {
            Ok(file) => Ok((path, file.identity)),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Err(Diagnostic::error(format!("there is no module `{name}`"))
                    .help(format!("a path is relative to the file that imports it, so this is `{}`", path.display())))
            }
            Err(error) => Err(refusal("import", &format!("`{name}`"), &error)),
        }
    }

    /// What tells the file of a source from all others.
    pub fn identity(&self, source: SourceId) -> Option<PathBuf> {
        Some(self.world.inspect(self.sources.get(source).path.as_deref()?).ok()?.identity)
    }
}
