//! `rewrite lsp`: a language server for every language.
//!
//! Questions are answered at once, from an `index` of the words. Mistakes are looked for on a second thread, which
//! gives up when the text changes. This crate is internal to `rewrite`.

mod actions;
mod answers;
mod checker;
mod client;
mod document;
mod files;
mod findings;
mod index;
mod lines;
mod server;
mod transport;
mod words;

pub use server::serve;
