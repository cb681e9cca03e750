//! What the releases `074fe21` and `e81953b` promised. Add to these tests, and never edit one.
//!
//! They hold standard output and exit codes. Messages may improve, so standard error is not held.

mod command;
mod flags;
mod languages;
mod library;
mod programs;
mod tools;
