//! `prove`, `complete`, and missing cases.

use crate::shell::Shell;

#[test]
fn each_language_is_asked_about_its_own_strategy() {
    let shell = Shell::new();
    for (language, program, verdict) in [
        ("treep", "(f 0 --> 0) (f (s _x) --> f x)", "YES"),
        ("treep", "f _x --> f x", "NO"),
        ("treep", "f _x | ##> x 0 --> f (##+ x 1) |- f 1", "MAYBE"),
        ("trep", "(f (s $x)) = (f $x); a", "YES"),
        ("trep", "a = b; b = a; a", "NO"),
        ("treacle", "(:i (? X a)) -> (X : b)", "YES"),
        ("trs", "(VAR x y) (RULES f(x) -> y)", "NO"),
        ("trs", "(VAR x) (RULES f(a) -> f(a) a -> b)", "NO"),
        ("trs --strategy innermost", "(VAR x) (RULES f(a) -> f(a) a -> b)", "YES"),
    ] {
        let answer =
            shell.write("it", program).run(&format!("rewrite prove termination --timeout 3 --lang {language} it"));
        assert_eq!(answer.lines().next(), Some(verdict), "{program}\n{answer}");
    }
}

#[test]
fn a_completed_system_reads_back_and_is_convergent() {
    let shell = Shell::new();
    // Both terms equal `f (f (f a))`, and neither is a redex of the equation as it is written.
    for (file, equations, terms) in [
        ("a.trp", "(f (f _x) --> g x)", ["g (f a)", "f (g a)"]),
        ("a.trep", "(f (f $x)) = (g $x); a", ["(g (f a))", "(f (g a))"]),
        ("a.trs", "(VAR x) (RULES f(f(x)) -> g(x))", ["g(f(a))", "f(g(a))"]),
    ] {
        assert_eq!(shell.write(file, equations).run(&format!("rewrite complete {file} > done-{file}")), "");
        for property in ["termination", "confluence"] {
            assert!(shell.run(&format!("rewrite prove {property} done-{file}")).starts_with("YES"), "{file}");
        }
        let [one, other] = terms.map(|it| shell.run(&format!("rewrite done-{file} --term '{it}'")));
        assert_eq!(one, other, "{file}");
    }
    shell.fails("rewrite complete -e 'p _x _y --> p y x'", 1, "cannot be oriented");
}

#[test]
fn a_proof_s_page_keeps_names_as_text() {
    let shell = Shell::new();
    shell.run("rewrite prove termination --html it.html --lang trs -e '(RULES <i> -> b)'");
    assert!(shell.read("it.html").contains("&lt;i&gt;") && !shell.read("it.html").contains("<i>"));
}

#[test]
fn missing_cases_come_with_a_term() {
    let shell = Shell::new();
    let rec = "REC-SPEC A\nSORTS\n N\nCONS\n z : -> N\n s : N -> N\nOPNS\n half : N -> N\nVARS\n X : N\nRULES\n half(z) -> z\n half(s(s(X))) -> s(half(X))\n";
    assert!(
        shell.write("a.rec", format!("{rec}END-SPEC")).run("rewrite check --coverage a.rec").contains("half(s(z))")
    );
    assert_eq!(
        shell.write("a.rec", format!("{rec} half(s(z)) -> z\nEND-SPEC")).run("rewrite check --coverage a.rec"),
        ""
    );
    shell.fails("rewrite check --coverage -e 'a --> b'", 2, "needs declared constructors");
}
