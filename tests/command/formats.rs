//! Files of other people's tools mean here what they mean there.

use crate::shell::Shell;

#[test]
fn rec_includes_fragments_where_they_stand() {
    let shell = Shell::new();
    shell.write("REC-LIB/light.rec", "dark : -> L\nOPNS next : L -> L").write("specs/late.rec", "next(X) -> X");
    shell.write(
        "specs/main.rec",
        "REC-SPEC Main\nSORTS L\nCONS lit : -> L\n#include \"light.rec\"\nsame : L -> L\nVARS X : L\n\
         RULES next(lit) -> dark\n#include \"late.rec\"\nEVAL next(lit) next(dark)\nMETA\nprint \"(\"\nEND-META\nEND-SPEC",
    );
    assert_eq!(shell.run("rewrite specs/main.rec 2> said; grep -c META said"), "dark\ndark\n2\n");
    shell.write("specs/late.rec", "#include \"late.rec\"").fails("rewrite specs/main.rec", 2, "includes itself");
}

#[test]
fn no_section_of_a_trs_file_that_bears_on_its_meaning_is_skipped() {
    let shell = Shell::new();
    let run = |sections: &str, options: &str| {
        shell.write("p.trs", format!("{sections} (RULES f(b) -> out  f(c) -> in  b -> c  g(x) -> x)"));
        shell.run(&format!("rewrite p.trs --term 'g(f(b))' {options} 2>&1 | head -n 1"))
    };
    assert_eq!(run("(VAR x) (STRATEGY OUTERMOST) (about \"a ) b\")", ""), "out\n");
    assert_eq!(run("(VAR x) (STRATEGY OUTERMOST)", "--strategy innermost"), "in\n");
    assert_eq!(run("(SIG (f 1) (g 1) (b 0) (c 0) (in 0) (out 0))", ""), "in\n");
    assert_eq!(run("(VAR) (SIG (f 1))", ""), "g(in)\n");
    assert_eq!(run("(REPLACEMENT-MAP (f))", ""), "error: a system with REPLACEMENT-MAP cannot be run\n");
    assert_eq!(run("(STRATEGY RIGHTMOST)", ""), "error: the strategy RIGHTMOST cannot be run\n");
}

#[test]
fn an_aterm_keeps_its_escapes_reals_and_annotations() {
    let shell = Shell::new();
    let through = |main: &str, tree: &str| {
        shell.write("tree", tree).write("p.rho", format!("main = {main};"));
        [
            shell.run("rewrite p.rho --input tree --output aterm"),
            shell.run("rewrite --html page.html p.rho --input tree --output aterm"),
        ]
    };
    for tree in [r#"F("\b\f\001\"",-2.5e-3,7{A},"s"{B(1{C})},[1{D},X{}]{E},(1,2){G,H},N{I}){J}"#, "3{A}"] {
        for main in ["id", "topdown id"] {
            assert_eq!(through(main, tree), [0; 2].map(|_| format!("{tree}\n")), "{main}");
        }
    }
    let changed =
        through("bottomup (try (Var \"x\" -> Zero <+ Eq a a -> Same))", r#"P(Var("x"{A}){B},Eq(N{A},N{B})){C}"#);
    assert_eq!(changed, ["P(Zero,Same){C}\n"; 2]);
}

#[test]
fn a_typed_program_takes_only_an_input_of_its_type() {
    let shell = Shell::new();
    shell.write("p.rho", "data T; Leaf :: Int -> T; Fork :: [T] -> T; main = t -> Fork [t];");
    let typed = "rewrite --typed p.rho --input tree";
    assert_eq!(shell.write("tree", "Fork([Leaf(1){A}])").run(typed), "Fork [Fork [Leaf 1]]\n");
    for (tree, place) in [
        ("Fork([Leaf(1),\n 2])", "tree:2:2"),
        ("Twig", "tree:1:1"),
        ("Leaf(1,2)", "tree:1:1"),
        ("Fork([Leaf])", "tree:1:7"),
    ] {
        shell.write("tree", tree).fails(typed, 2, place);
    }
    assert_eq!(shell.write("tree", "Twig(Leaf(1))").run(&format!("{typed} --term id")), "Twig (Leaf 1)\n");
}

#[test]
fn each_type_that_check_prints_can_be_written_as_a_signature() {
    let shell = Shell::new();
    let program = "data T; A :: T; name = T?x -> \"t\"; keep = [a]?xs -> xs; each = all; (%) a b = <a, <>, [x -> b]>;";
    let types = shell.write("p.rho", program).run("rewrite check p.rho");
    assert!(types.starts_with("name :: ?T -> String\n"), "{types}");
    assert_eq!(
        shell.write("p.rho", format!("{program}\n{}", types.replace('\n', ";\n"))).run("rewrite check p.rho"),
        types
    );
}

#[test]
fn a_pattern_shows_what_it_binds() {
    let shell = Shell::new();
    for (options, bound) in [
        ("-e 'p 1 \"ab\"' --match 'p _n #{b}#'", "n = 1\n\\0 = \"b\"\n"),
        ("--lang trep -e '(a (b c))' --match '($x (b $y))'", "$x = a\n$y = c\n"),
        ("--lang treacle -e '(k (u (v k)))' --match '((? N *) (:i (? P (v (? N *)))))'", "N = k\nP = (v k)\n"),
        ("--lang rho -e 'main = P 1 [2];' --match 'c (x : _)'", "c = P 1\nx = 2\n"),
        ("--lang rho -e 'main = A;' --match A", "it matches, and binds nothing\n"),
        ("--lang trs -e '(RULES a -> b)' --term 'f(a,b)' --match 'f(x,x)'", "x = b\n"),
        ("--lang ari -e '(fun f 1) (fun a 0)' --term '(f a)' --match '(f x)'", "x = a\n"),
    ] {
        assert_eq!(shell.run(&format!("rewrite {options}")), bound);
    }
    shell.fails("rewrite --lang trep -e a --match b", 1, "does not match `a`");
    shell.fails("rewrite --lang ae -e 1 --match 1", 2, "no patterns");
    assert_eq!(shell.run(r"printf 'p 1\n:match p _x\n' | rewrite"), "p 1\nx = 1\n");
}

#[test]
fn messages_name_the_true_cause() {
    let shell = Shell::new();
    shell.fails("rewrite formats/halve.ari --term 'halve(s(0))'", 2, "write it like `(f a b)`");
    shell.fails("rewrite formats/halve.trs --term '(halve 0)'", 2, "write it like `f(a,b)`");
    shell.fails("rewrite formats/parity.rec --term '(even z)'", 2, "write it like `f(a,b)`");
    shell.fails("rewrite --strict -e 'f _a _b --> a' --term 'f(1,2)'", 2, "no commas");
    shell.fails("rewrite -e 'a ∧ ¬b'", 2, "type `&&`");
    shell.fails("rewrite --lang rho -e 'f :: ∀a . a;'", 2, "type `forall`");
    shell.fails("rewrite --lang rho -e 'f = ~fail;'", 2, "type `^`");
    shell.fails("rewrite -e '(d 0 _x --> x) (d _n _x --> d (##- n 1) (x x)) |- d 50 a'", 3, "too large to print");
    shell.write("p.trep", "a\u{1b}[2J = a\u{1b}[2J; a\u{1b}[2J");
    let said = shell.run("rewrite --explain --stats --max-steps 2 p.trep");
    assert!(said.contains("a␛[2J") && !said.contains('\u{1b}'), "{said:?}");
}
