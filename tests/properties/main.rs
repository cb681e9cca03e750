//! Seeded properties over generated programs. `PROPTEST_CASES` makes a longer run.

mod dice;
mod first_order;
mod grammars;
mod parsers;
mod proofs;
mod rho;
mod streams;
mod tables;
mod treacle;
mod treep;
