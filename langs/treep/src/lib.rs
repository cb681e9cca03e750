//! Treep, by Eric Griffis (2015): innermost rewriting with phases, guards and regexps.
//!
//! `eval/stepper/mod.rs` is the definition. `fast/` gives the same results, and runs whatever is not watched.
//! Each folder uses only those before it: `values`, `syntax`, `declarations`, `modules`, `grammar`, `eval`, `fast`,
//! `properties`, `analysis`, `lint`.
//! `program.rs`, `capabilities.rs` and `claims.rs` offer them to the tools. This crate is internal to `rewrite`.

mod analysis;
mod capabilities;
mod claims;
mod declarations;
mod embedding;
mod eval;
mod fast;
mod grammar;
mod lint;
mod modules;
mod program;
mod properties;
mod state;
mod syntax;
mod values;

use rewrite_core::syntax::ARROWS;
use rewrite_core::{Feature, Language, RuleSyntax};

/// Treep.
pub const TREEP: Language = Language {
    names: &["treep"],
    extensions: &["trp", "treep"],
    signs: &[(ARROWS, "-->"), ("¬", "!"), ("∧", "&&"), ("∨", "||"), ("≠", "!(a = b)"), ("≤", "##<="), ("≥", "##>=")],
    sample: "f a b",
    comments: &[("# ", "\n"), ("#\t", "\n")],
    quotes: &[("\"", "\""), ("#{", "}#"), (">#", ""), ("]#", "")],
    settings: &[("output", &["source", "json"])],
    features: &[Feature::Arguments, Feature::Derivations, Feature::InfixOperators, Feature::ReportedMisses],
    rules: RuleSyntax {
        arrow: "-->",
        variables: ["_@", "@"],
        // A wildcard has a number for its name.
        variable_name: |written| written.strip_prefix('_').filter(|name| name.starts_with(char::is_alphabetic)),
        file: |system| Ok(system.lines(|left, right| format!("({left} --> {right})"))),
    },
    open: |runtime, settings| Box::new(state::Treep::new(runtime, settings.get("output") == "json")),
};
