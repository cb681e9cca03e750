//! What release 0.1.0 (`074fe21`) promised. Add to these tests, and never edit one.
//!
//! They hold standard output and exit codes. Messages may improve, so standard error is not held.

mod command;
mod flags;
mod languages;
mod library;
