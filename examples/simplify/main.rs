//! Embeds a simplifier that is written in Treep, and gives it the values of some constants.
//!
//!     cargo run --example simplify 'times (plus x zero) (plus dozen -11)'

use rewrite::{Error, Limits, Loader, Program, Term};
use std::process::ExitCode;

const RULES: &str = r#"##layout
##import "host"
##import "tree"

simplify _e --> bottomUp law e

law _x | ##symbol x | _n = constant x | n          --> n
law (plus _a _b)  | ##number a && ##number b --> ##+ a b
law (times _a _b) | ##number a && ##number b --> ##* a b
law (plus _a 0)  --> a
law (times _a 1) --> a
law (times _ 0)  --> 0
"#;

/// The value of a name, or `#f` for a variable.
fn constant([name]: &[Term; 1]) -> Result<Term, String> {
    match name.as_call() {
        Some(("zero", [])) => Ok(0.into()),
        Some(("dozen", [])) => Ok(12.into()),
        Some(("pi", [])) => Err("pi is no integer".into()),
        _ => Ok(Term::symbol("#f")),
    }
}

fn simplify(program: &mut Program, text: &str) -> Result<Term, Error> {
    let expression = Term::parse("treep", text)?;
    let answer = program.run(&Term::call("simplify", [expression]), &Limits::default().max_steps(1_000_000))?;
    Ok(answer.term)
}

fn main() -> Result<ExitCode, Error> {
    let mut program = Loader::new("treep", RULES).function("constant", constant).load()?;
    let mut code = ExitCode::SUCCESS;
    for text in std::env::args().skip(1) {
        match simplify(&mut program, &text) {
            Ok(term) => println!("{term}"),
            Err(error) => {
                eprintln!("{text}: {}", error.diagnostic().message);
                code = ExitCode::FAILURE;
            }
        }
    }
    Ok(code)
}

#[test]
fn a_failure_leaves_the_next_expression_alone() {
    let mut program = Loader::new("treep", RULES).function("constant", constant).load().unwrap();
    assert_eq!(program.warnings(), []);
    let failure = simplify(&mut program, "times 2 pi").unwrap_err();
    assert_eq!(failure.diagnostic().message, "`constant` failed: pi is no integer");
    assert_eq!(simplify(&mut program, "times (plus x zero) (plus dozen -11)"), Ok(Term::symbol("x")));
}
