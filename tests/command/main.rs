//! The command, end to end, as a user's shell would run it.
#![cfg(unix)]

mod course;
mod declarations;
mod docs;
mod errors;
mod examples;
mod files;
mod formats;
mod interpreters;
mod limits;
mod lsp;
mod mistakes;
mod modules;
mod native;
mod programs;
mod proofs;
mod repl;
mod shell;
mod slips;
mod streams;
mod surroundings;
mod views;
