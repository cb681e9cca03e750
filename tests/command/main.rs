//! The command, end to end, as a user's shell would run it.
//!
//! Most of it needs a Unix shell. On Windows, the tutorial runs in `cmd.exe`, and `tests/release` starts the command itself.

#[cfg(unix)]
mod binders;
#[cfg(unix)]
mod course;
#[cfg(unix)]
mod declarations;
mod docs;
#[cfg(unix)]
mod errors;
#[cfg(unix)]
mod examples;
#[cfg(unix)]
mod family;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod formats;
#[cfg(unix)]
mod functions;
#[cfg(unix)]
mod interpreters;
#[cfg(unix)]
mod limits;
#[cfg(unix)]
mod lsp;
#[cfg(unix)]
mod mistakes;
#[cfg(unix)]
mod modules;
#[cfg(unix)]
mod native;
#[cfg(unix)]
mod programs;
#[cfg(unix)]
mod proofs;
#[cfg(unix)]
mod repl;
#[cfg(unix)]
mod safety;
#[cfg(unix)]
mod seams;
#[cfg_attr(windows, expect(dead_code, reason = "only the docs use it there"))]
mod shell;
#[cfg(unix)]
mod slips;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod stuck;
#[cfg(unix)]
mod surroundings;
#[cfg(unix)]
mod textbook;
#[cfg(unix)]
mod views;
#[cfg(unix)]
mod watching;
