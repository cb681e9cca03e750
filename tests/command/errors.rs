//! Each error has its place, its cause and its exit code.

use crate::shell::Shell;

fn messages(options: &str, programs: &[&str]) -> String {
    let commands: Vec<String> = programs.iter().map(|program| format!("rewrite {options} -e '{program}'")).collect();
    Shell::new().transcript(&commands.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn treep() {
    insta::assert_snapshot!(messages(
        "--lang treep",
        &[
            "(f _x → x)",
            "(a --> b |- a",
            "##plus 1 2",
            r#""\q""#,
            "(f _x --> ##div x 0) |- f 1",
            "(#{(}# --> a) |- \"s\"",
            "#<\")\">#",
            "f (##mod 1 0)"
        ],
    ));
}

#[test]
fn trep() {
    insta::assert_snapshot!(messages("--lang trep", &["($x $x) = a; a", "(f $x) = $y; a", "(f a b)", "a = b;", "$x"]));
}

#[test]
fn treacle() {
    let nested = "(? A (f (? B *))) -> (A : gone  B : b) (f a)";
    insta::assert_snapshot!(messages(
        "--lang treacle",
        &["(? X a) -> (X : (? Y)) a", "a -> b", "(:i) -> () a", nested]
    ));
}

#[test]
fn rho() {
    let untyped = ["main = lenght [];", "main = 1 2;", "main = let x = x + 1; in x;", "f = 1; f = 2;", "main = 1<2;"];
    let typed = messages("check --lang rho", &["data T; A :: T; main = A + 1;", "f x = x x;"]);
    insta::assert_snapshot!(messages("--lang rho", &untyped) + &typed);
}

#[test]
fn first_order() {
    let trs = ["(VAR x) (RULES x -> a)", "(VAR x) (RULES a -> x)", "(RULES a ->= b)", "(RULES a b)", "(THEORY (AC +))"];
    let rec =
        messages("--lang rec", &["REC-SPEC A CONS a : -> S EVAL a(a) END-SPEC", "REC-SPEC A EVAL\nMETA\nEND-SPEC"]);
    insta::assert_snapshot!(messages("--lang trs", &trs) + &rec + &messages("--lang ari", &["(format LCTRS)"]));
}

#[test]
fn usage() {
    let shell = Shell::new();
    shell.fails("rewrite --minus zero -e a", 2, "treep has no --minus");
    shell.fails("rewrite --lang rho --strategy innermost -e ''", 2, "one of: lazy, strict");
    shell.fails("rewrite --max-memory lots -e a", 2, "expected a size");
    shell.fails("rewrite examples treep/calculater", 2, "did you mean `treep/calculator`?");
    shell.fails("rewrite compare examples/treep/calculator.trp", 2, "has a regexp");
    shell.fails("rewrite translate --to trep formats/parity.rec", 2, "Trep has no conditions");
    shell.fails(r"printf '\033[1ma\033[0m b' | rewrite --lang trep -", 2, "colour codes");
}
