//! What the releases `074fe21`, `e81953b` and `48fbef9` promised. Add to these tests. Change one only for a break that
//! `CHANGELOG.md` lists, in the commit that makes it.
//!
//! They hold standard output and exit codes. Messages may improve, so standard error is not held.

mod command;
mod flags;
mod languages;
mod library;
mod programs;
mod semantics;
mod textbook;
mod tools;
