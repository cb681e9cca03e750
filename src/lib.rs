//! Runs programs in a family of term-rewriting languages: Treep, Trep, Treacle, RhoStratego and
//! AE, and first-order rule systems in the REC, ARI and TRS formats.
//!
//! ```
//! let run = rewrite::Run::new("treep", "(double _x --> ##* 2 x) |- double 21");
//! assert_eq!(run.finish()?.result, "42");
//! # Ok::<(), rewrite::Error>(())
//! ```
//!
//! A run can be held to limits, and watched step by step:
//!
//! ```
//! use rewrite::{ErrorKind, Run};
//!
//! let mut terms = Vec::new();
//! let endless = Run::new("trep", "tick = tock; tock = tick; tick").max_steps(3);
//! let error = endless.walk(|step| terms.push(step.after.clone())).unwrap_err();
//! assert_eq!(terms, ["tock", "tick", "tock"]);
//! assert_eq!(error.kind(), ErrorKind::Limit);
//! ```
//!
//! To embed a program, load it once with a [`Loader`], and run any number of [`Term`]s under it:
//!
//! ```
//! use rewrite::{Limits, Loader, Term};
//!
//! let mut program = Loader::new("treep", "double _x --> ##* 2 x").load()?;
//! let answer = program.run(&Term::call("double", [21.into()]), &Limits::default())?;
//! assert_eq!(answer.term.as_integer(), Some(42));
//! # Ok::<(), rewrite::Error>(())
//! ```

mod cli;
mod examples;
mod guest;
mod library;
mod native;
mod permissions;
#[cfg(any(windows, test))]
mod relay;
mod replace;
mod system;

#[doc(hidden)]
pub use cli::main;
pub use library::error::{Diagnostic, Error, ErrorKind, Place};
pub use library::loader::Loader;
pub use library::program::{Answer, Limits, Program};
pub use library::run::{Finished, Run, Step};
pub use library::term::{Term, View};
