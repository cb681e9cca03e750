//! Seeded properties over generated programs. By default a share of the cases is tried, and with `REWRITE_ALL_CASES` all.
//! `PROPTEST_CASES` makes a longer run, with a new seed unless
//! `PROPTEST_RNG_SEED` gives one.

mod binders;
mod declarations;
mod dice;
mod first_order;
mod functions;
mod grammars;
mod parsers;
mod proofs;
mod rho;
mod streams;
mod tables;
mod temporal;
mod treacle;
mod treep;
mod verdicts;
