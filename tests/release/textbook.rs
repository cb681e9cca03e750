//! What `48fbef9` added outside Treep: the textbook's commands, SRS files, more of RhoStratego, and the loader.

use crate::command::Folder;
use rewrite::{Limits, Loader, Term};

const DOUBLE: (&str, &str) = ("double.trs", "(VAR x) (RULES d(z) -> z  d(s(x)) -> s(s(d(x))))");

#[test]
fn unifiers_pairs_and_orders() {
    let folder = Folder::with(&[DOUBLE]);
    folder.gives(&["unify", "pair _x (box _y)", "pair (box _y) (box 1)"], 0, "#M{(x --> box 1) (y --> 1)}#\n");
    folder.gives(&["unify", "d(s(x))", "d(s(z))", DOUBLE.0], 0, "{x -> z}\n");
    folder.gives(&["unify", "_x", "f _x"], 1, "");
    assert!(folder.shows(&["pairs", "-e", "f (f _x) --> g x"]).starts_with("1 critical pair\n"));
    for (order, verdict) in [("lpo d > s", "YES\n"), ("poly d(x) = 2*x + 1, s(x) = x + 1, z = 0", "MAYBE\n")] {
        assert!(folder.shows(&["prove", "termination", DOUBLE.0, "--order", order]).starts_with(verdict));
    }
}

#[test]
fn words_and_saturation() {
    let folder = Folder::with(&[DOUBLE, ("twice.trs", "(VAR x) (EQUATIONS f(f(x)) == x)")]);
    folder.gives(&["complete", "twice.trs", "--decide", "f(f(a))", "a"], 0, "YES\na\na\n");
    folder.gives(&["complete", "twice.trs", "--decide", "f(a)", "a"], 0, "NO\nf(a)\na\n");
    folder.gives(&["saturate", DOUBLE.0, "--term", "d(d(z))", "--max-nodes", "50"], 0, "z\n");
}

#[test]
fn strategies_and_strings() {
    let folder =
        Folder::with(&[("two.trs", "(VAR x) (RULES g(x) -> x  a -> b)"), ("sort.srs", "(RULES b a -> a b, c -> )")]);
    let trace = |strategy| ["-t", "--strategy", strategy, "two.trs", "--term", "p(a,g(c))"];
    folder.gives(&trace("parallel-outermost"), 0, "p(a,g(c))\np(b,c)\n");
    folder.gives(&trace("rightmost-innermost"), 0, "p(a,g(c))\np(a,c)\np(b,c)\n");
    folder.gives(&["sort.srs", "--term", "b c a"], 0, "a b\n");
    assert!(folder.shows(&["compare", "--strategies", "two.trs", "--term", "a"]).contains("parallel-innermost"));
}

#[test]
fn more_of_rho() {
    let folder = Folder::with(&[("data.json", r#"{"a": [1, 2.5]}"#)]);
    let gives = |program, code, result| folder.gives(&["--lang", "rho", "-e", program], code, result);
    gives("is x = (== x) -> Yes <+ _ -> No; main = <is 1 1, is 1 2>;", 0, "<Yes, No>\n");
    gives("main = allWith (n -> _ -> <n + 1, n>) 0 (P A B);", 0, "<2, P 0 1>\n");
    gives(r#"main = fresh "x" (V "x");"#, 0, "\"x'\"\n");
    gives(r#"main = error "no" <+ 1;"#, 1, "");
    let json = ["--lang", "rho", "-e", "main = id;", "--input", "data.json", "--output", "json"];
    folder.gives(&json, 0, "{\"a\":[1,2.5]}\n");
}

#[test]
fn a_program_is_loaded_once() {
    let loader = Loader::new("treep", r#"(##import "host") (##import "more.trp") (f _x --> g (next x))"#)
        .file("more.trp", "(##export g) (g _x --> [ x ])")
        .function("next", |[x]: &[Term; 1]| Ok(Term::from(x.as_integer().unwrap() + 1)));
    let mut program = loader.limits(Limits::default()).load().unwrap();
    let answer = program.run(&Term::call("f", [1.into()]), &Limits::default().max_steps(100)).unwrap();
    assert_eq!(answer.term, Term::bracketed([2.into()]));
    assert_eq!(answer.term.to_json(), Some(serde_json::json!([2])));
    assert!(program.warnings().is_empty() && answer.warnings.is_empty() && answer.output.is_empty());
}
