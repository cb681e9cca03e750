//! A thread beside the run: it shows progress, and ends the process if the run cannot stop itself.
//!
//! A run looks at its limits between steps. One huge multiplication or one
//! blocked read can take longer than that, and only ending the process interrupts those.

use super::terminal::tell;
use crate::system::Blocking;
use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use rewrite_core::{Diagnostic, Limit, Limits, Monitor, Sources, thousands};
use rewrite_session::limit_reached;
use signal_hook::consts::SIGINT;
use std::io::{BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(50);
const PROGRESS_AFTER: Duration = Duration::from_secs(2);
/// How long a run has to stop by itself.
const GRACE: Duration = Duration::from_secs(1);
/// Memory beyond twice the limit: for the program itself, and its parser.
const SPARE_BYTES: usize = 64 << 20;

const INTERRUPTED: u8 = 130;

static PEAK: AtomicUsize = AtomicUsize::new(0);

#[derive(Default)]
struct State {
    /// When the work began, and when it last wrote to the terminal.
    started: Option<(Instant, Instant)>,
    interrupted: Option<Instant>,
    progress: Option<ProgressBar>,
    is_mid_line: bool,
    /// A REPL must outlive its runs.
    is_gentle: bool,
    /// What to print, where running out of time is an answer.
    last_word: Option<&'static str>,
}

impl State {
    fn clear_progress(&mut self) {
        if let Some(progress) = self.progress.take() {
            progress.finish_and_clear();
        }
    }
}

#[derive(Clone)]
pub struct Watchdog {
    pub monitor: Arc<Monitor>,
    state: Arc<Mutex<State>>,
}

impl Watchdog {
    pub fn start(limits: Limits) -> Watchdog {
        let watchdog = Watchdog { monitor: Arc::default(), state: Arc::default() };
        watchdog.begin();
        let own = watchdog.clone();
        // Without the thread, the run still stops at its limits.
        _ = std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(PERIOD);
                own.look(limits);
            }
        });
        watchdog
    }

    /// Lets a run that Ctrl-C ends say so, and write what it has printed. If this fails, Ctrl-C just kills it.
    pub fn catch_interrupts(&self) {
        _ = signal_hook::flag::register(SIGINT, self.monitor.interrupt.clone());
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts the clock, for an entry of the REPL.
    pub fn begin(&self) {
        self.monitor.interrupt.store(false, Relaxed);
        self.monitor.terms[0].store(0, Relaxed);
        self.monitor.wants_busiest.store(true, Relaxed);
        self.state().started = Some((Instant::now(), Instant::now()));
    }

    /// Stops the clock.
    pub fn rest(&self) {
        self.hide_progress();
        self.state().started = None;
    }

    pub fn never_exit(&self) {
        self.state().is_gentle = true;
    }

    pub fn answer_timeout_with(&self, answer: &'static str) {
        self.state().last_word = Some(answer);
    }

    pub fn hide_progress(&self) {
        let mut state = self.state();
        if let Some((_, written)) = &mut state.started {
            *written = Instant::now();
        }
        state.clear_progress();
    }

    /// Standard output. On a terminal it takes the progress line away before it writes.
    pub fn stdout(&self) -> Box<dyn Write> {
        if std::io::stdout().is_terminal() {
            Box::new(self.clone())
        } else {
            Box::new(BufWriter::with_capacity(1 << 16, Blocking(std::io::stdout())))
        }
    }

    fn look(&self, limits: Limits) {
        let mut state = self.state();
        let Some((started, written)) = state.started else { return };
        let memory = resident_memory();
        state.interrupted =
            self.monitor.interrupt.load(Relaxed).then(|| state.interrupted.unwrap_or_else(Instant::now));
        // Asked ahead of time, since a run that must be ended from here no longer answers.
        self.monitor.wants_busiest.store(true, Relaxed);
        let reached = |limit: Limit| {
            let busiest = self.monitor.busiest.lock().unwrap_or_else(PoisonError::into_inner);
            Some((3, limit_reached(limit, &busiest)))
        };
        let ending = match limits.time {
            _ if state.is_gentle => None,
            _ if state.interrupted.is_some_and(|when| when.elapsed() > GRACE / 2) => {
                Some((INTERRUPTED, Diagnostic::error("interrupted")))
            }
            Some(time) if started.elapsed().saturating_sub(GRACE) > time => {
                if state.last_word.is_some_and(|answer| writeln!(std::io::stdout(), "{answer}").is_ok()) {
                    std::process::exit(0);
                }
                reached(Limit::Time(time))
            }
            _ if memory.saturating_sub(SPARE_BYTES) / 2 > limits.memory => reached(Limit::Memory(limits.memory)),
            _ => None,
        };
        if let Some((code, error)) = ending {
            state.clear_progress();
            tell(&error, &Sources::default());
            std::process::exit(pass_on_interrupt(code).into());
        }
        if written.elapsed() > PROGRESS_AFTER && !state.is_mid_line && std::io::stderr().is_terminal() {
            let progress = state
                .progress
                .get_or_insert_with(|| ProgressBar::new_spinner().with_style(ProgressStyle::default_spinner()));
            let work = match self.monitor.terms.each_ref().map(|count| count.load(Relaxed) as u64) {
                [0, _] => format!("{} steps", thousands(self.monitor.steps.load(Relaxed))),
                [met, waiting] => format!("{} terms, {} to go on from", thousands(met), thousands(waiting)),
            };
            let seconds = started.elapsed().as_secs();
            progress.set_message(format!("{work}, {}, {seconds} s; Ctrl-C stops", HumanBytes(memory as u64)));
            progress.tick();
        }
    }
}

impl Write for Watchdog {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.hide_progress();
        self.state().is_mid_line = !bytes.ends_with(b"\n");
        Blocking(std::io::stdout()).write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Blocking(std::io::stdout()).flush()
    }
}

/// Dies of SIGINT if that is what the exit code stands for, since only then does a shell's loop stop too.
pub fn pass_on_interrupt(code: u8) -> u8 {
    if cfg!(unix) && code == INTERRUPTED {
        _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
    code
}

fn resident_memory() -> usize {
    let bytes = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
    PEAK.fetch_max(bytes, Relaxed);
    bytes
}

/// Linux knows the true peak. Elsewhere this is the most that the watchdog has seen.
pub fn peak_memory() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<usize>().ok());
    kibibytes.map_or_else(|| resident_memory().max(PEAK.load(Relaxed)), |kibibytes| kibibytes << 10)
}
