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

#[test]
fn no_step_that_is_built_in_gets_past_a_verdict() {
    let shell = Shell::new();
    for (question, program, verdict) in [
        ("termination", "(#f --> nope) (up _n | (s _m) = n --> up (t n))", "MAYBE"),
        ("termination", "(up _n | (s _m) = n --> up m)", "YES"),
        ("termination", "(go 2 --> turn ##*) (turn _op --> go (op 1 2))", "NO"),
        ("termination", "(go --> keep (##show k)) (keep \"k\" --> (never --> go))", "MAYBE"),
        ("confluence", "(pick --> twice \"o\") (pick --> \"oo\") (twice _s --> s s)", "MAYBE"),
        ("confluence", "(pick --> \"o\") (pick --> \"oo\")", "NO"),
        ("confluence", "(_a _b --> a)", "MAYBE"),
    ] {
        let answer = shell.write("it.trp", program).run(&format!("rewrite prove {question} --timeout 2 it.trp"));
        assert_eq!(answer.lines().next(), Some(verdict), "{program}\n{answer}");
    }
    let table = shell.run(r#"rewrite compare --json -e '(twice _s --> s s) |- twice "o"'"#);
    assert_eq!(table.matches("\"unsupported\"").count(), 4, "{table}");
}

#[test]
fn a_text_without_rules_has_no_verdict() {
    let shell = Shell::new();
    shell.write("loop.txt", "(VAR n) (RULES up(n) -> up(n))").write("word", "hello");
    for command in ["prove termination", "prove confluence", "complete"] {
        for file in ["loop.txt", "word"] {
            shell.fails(&format!("rewrite {command} {file}"), 2, "gives no rule");
        }
    }
}

#[test]
fn a_strategy_and_sorts_bear_on_the_question() {
    let shell = Shell::new();
    let rules = "(RULES top(k) -> top(k) k -> done)";
    let sorted = "(RULES same(l, r, x) -> same(x, x, x) pick(x, y) -> x pick(x, y) -> y)";
    let signature =
        |sort: &str| format!("(SIG (same T T T -> U) (l -> T) (r -> T) (pick {sort} {sort} -> {sort})) {sorted}");
    for (text, verdict) in [
        (format!("(STRATEGY FULL) {rules}"), "NO"),
        (format!("(STRATEGY INNERMOST) {rules}"), "YES"),
        (signature("T"), "NO"),
        (signature("V"), "MAYBE"),
    ] {
        let answer = shell.write("it.trs", &text).run("rewrite prove termination --timeout 3 it.trs");
        assert_eq!(answer.lines().next(), Some(verdict), "{text}\n{answer}");
    }
}

#[test]
fn strings_are_run_proved_and_completed() {
    let shell = Shell::new();
    shell.write("sort.srs", "(RULES b a -> a b, x x -> )").write("grow.srs", "(RULES o->o i)");
    assert_eq!(shell.run("rewrite sort.srs --term 'b x x a b a'"), "a a b b\n");
    assert_eq!(shell.run("rewrite sort.srs --term 'x x'"), "ε\n");
    assert!(shell.run("rewrite prove termination sort.srs").starts_with("YES"));
    assert!(shell.run("rewrite prove termination grow.srs").starts_with("NO"));
    shell.write("flip.srs", "(RULES f f -> , r r r -> , r f r -> f)");
    assert_eq!(shell.run("rewrite complete flip.srs > done.srs; rewrite done.srs --term 'f r f r'"), "ε\n");
    shell.fails("rewrite --lang srs -e '(RULES a ->= b)' --term a", 2, "relative");
}

#[test]
fn a_sign_needs_no_spaces_where_there_is_no_other_reading() {
    let shell = Shell::new();
    assert_eq!(shell.run("rewrite --lang trs -e '(VAR n)(RULES p->q t(n)->u(n)|n==q)' --term 't(p)'"), "u(q)\n");
    assert_eq!(shell.run("rewrite --lang trs -e '(RULES p->q -> r)' --term 'p->q'"), "r\n");
}

#[test]
fn the_witness_of_a_loop_is_a_term_of_the_program() {
    let answer = Shell::new().run("rewrite prove termination -e '(_x _y --> s (x x x))'");
    assert!(answer.starts_with("NO") && !answer.contains("<true>"), "{answer}");
}
