//! Strategies, unification, critical pairs, given orders, completion and saturation.

use crate::shell::Shell;

const GROUP: &str = "(VAR x y z) (RULES f(e,x) -> x  f(i(x),x) -> e  f(f(x,y),z) -> f(x,f(y,z)))";

#[test]
fn each_strategy_takes_its_own_redexes() {
    let shell = Shell::new();
    shell.write("r.trs", "(VAR x) (RULES g(x) -> x  a -> b)");
    for (strategy, first_step) in [
        ("leftmost-innermost", "p(g(b),g(a))"),
        ("leftmost-outermost", "p(a,g(a))"),
        ("rightmost-innermost", "p(g(a),g(b))"),
        ("rightmost-outermost", "p(g(a),a)"),
        ("parallel-innermost", "p(g(b),g(b))"),
        ("parallel-outermost", "p(a,a)"),
    ] {
        let run = |flag: &str| shell.run(&format!("rewrite {flag} --strategy {strategy} r.trs --term 'p(g(a),g(a))'"));
        assert_eq!(run("-t").lines().nth(1), Some(first_step), "{strategy}");
        assert_eq!(run(""), "p(b,b)\n");
    }
    let grows = "rewrite --lang trs --strategy parallel-outermost --max-steps 1000 -e '(RULES a -> p(a,a))' --term a";
    shell.fails(grows, 3, "--max-steps");
}

#[test]
fn a_comparison_of_strategies_names_the_rule_of_each_choice() {
    let shown = Shell::new().run("rewrite compare --strategies -e '(k _x --> x) (a --> b) (c --> d) |- p a c'");
    for line in
        ["leftmost-outermost: a --> b", "rightmost-outermost: c --> d", "parallel-outermost: a --> b, and 1 more"]
    {
        assert!(shown.contains(line), "{shown}");
    }
}

#[test]
fn a_unifier_has_no_bound_variable_and_a_failure_names_its_parts() {
    let shell = Shell::new();
    assert_eq!(shell.run("rewrite unify 'p _b _a _' 'p (k _a _c) 1 \"s\"'"), "#M{(a --> 1) (b --> k 1 _c)}#\n");
    assert_eq!(shell.run("rewrite unify '_f a' 'g _x'"), "#M{(f --> g) (x --> a)}#\n");
    assert_eq!(shell.run("rewrite unify a a"), "#M{}#\n");
    shell.fails("rewrite unify 'p (k a) _x' 'p _x (k b)'", 1, "`a` and `b` clash");
    shell.fails("rewrite unify _x 'k _x'", 1, "`_x` occurs in `k _x`");
    shell.fails("rewrite unify 'p _xs...' a", 2, "sequence");
    shell.fails("rewrite unify 'p (' a", 2, "<first>:1:");
}

#[test]
fn terms_to_unify_are_in_the_format_of_a_file_and_have_its_variables() {
    let shell = Shell::new();
    shell.write("group.trs", GROUP);
    assert_eq!(shell.run("rewrite unify 'f(x,e)' 'f(i(y),y)' group.trs"), "{x -> i(e), y -> e}\n");
    shell.fails("rewrite unify 'f(x,w)' 'f(e,e)' group.trs", 1, "are variables, here x");
    shell.fails("rewrite unify 'k x' 'k 1'", 1, "a variable is written like `_x`");
}

#[test]
fn a_pair_with_equal_results_counts_too() {
    let shown = Shell::new().run("rewrite pairs -e '(k (k _x) --> k x)'");
    assert!(shown.starts_with("1 critical pair\n") && shown.contains("The two results are equal."), "{shown}");
}

#[test]
fn a_given_order_is_the_only_one_and_its_faults_are_named() {
    let shell = Shell::new();
    shell.write("r.trs", "(VAR x) (RULES d(s(x)) -> s(s(d(x)))  c(x) -> p(x,x))");
    for (order, verdict, says) in [
        ("lpo d > s, c > p", "YES", "since d > s"),
        // Some total precedence would do, but this one says nothing of `c`.
        ("lpo d > s", "MAYBE", "`c > p`"),
        ("kbo d > s > c > p; d = 0", "MAYBE", "Its left side weighs 2, and its right side 3."),
        ("kbo s > d; d = 0", "MAYBE", "not admissible"),
        ("poly d(x) = 3*x, s(x) = x + 1, c(x) = 2*x + 1, p(x,y) = x + y", "YES", "3*x + 3  >  3*x + 2"),
        ("poly d(x) = 3*x, s(x) = x + 1, c(x) = x + 3, p(x,y) = x + y", "MAYBE", "With x = 3, the left side is 6"),
        ("poly d(x) = 3*x, s(x) = x - 1, c(x) = x, p(x,y) = x + y", "MAYBE", "not admissible"),
    ] {
        let shown = shell.run(&format!("rewrite prove termination r.trs --order '{order}'"));
        assert!(shown.starts_with(verdict) && shown.contains(says), "{order}\n{shown}");
    }
    for (order, says) in [
        ("lpo d > s, s > c > d", "circular"),
        ("lpo d >", "expected a name"),
        ("rpo d > s", "`lpo`, `kbo` or `poly`"),
        ("poly d(x) = x", "`s` has no interpretation"),
        ("poly d(x,y) = x", "has 1 argument"),
        ("poly d(x) = x^999", "too large"),
        ("kbo d > s; d = 1, d = 2", "has a weight already"),
    ] {
        shell.fails(&format!("rewrite prove termination r.trs --order '{order}'"), 2, says);
    }
}

#[test]
fn completion_decides_waits_and_can_be_stopped() {
    let shell = Shell::new();
    shell.write("g.trs", GROUP);
    assert_eq!(shell.run("rewrite complete g.trs --decide 'i(i(a))' 'f(a,e)'"), "YES\na\na\n");
    assert_eq!(shell.run("rewrite complete g.trs --decide 'i(a)' 'f(a,e)'"), "NO\ni(a)\na\n");
    shell.fails("rewrite complete g.trs --max-steps 4", 3, "--max-steps");
    shell.write("w.trs", "(VAR x y) (EQUATIONS k(x) == k(y)  k(a) == a)");
    assert!(shell.run("rewrite complete w.trs").contains("k(x) -> a"));
    shell.fails("rewrite prove termination w.trs", 2, "rewrite complete");
}

#[test]
fn saturation_finds_what_a_strategy_misses_and_stops_at_each_limit() {
    let shell = Shell::new();
    shell.write("r.trp", "(f _x --> big x x) (g (f _x) --> x) |- g (f a)");
    assert_eq!(shell.run("rewrite r.trp"), "g (big a a)\n");
    assert_eq!(shell.run("rewrite saturate r.trp 2>said"), "a\n");
    assert!(shell.read("said").starts_with("It saturated"));
    for limit in ["--max-nodes 500", "--max-steps 50", "--max-memory 1M"] {
        let shown = shell.run(&format!("rewrite saturate {limit} -e '(f _x --> f (s x)) |- f a'"));
        assert!(
            shown.contains(&format!("stopped by {}", &limit[..limit.find(' ').unwrap()])) && shown.ends_with("\nf a\n"),
            "{shown}"
        );
    }
}

#[test]
fn each_command_writes_a_page_in_which_names_stay_text() {
    let shell = Shell::new();
    shell.write("r.trs", "(VAR x) (RULES <b>(<b>(x)) -> x)");
    for command in [
        "pairs r.trs",
        "complete r.trs",
        "saturate r.trs --term '<b>(a)'",
        "unify '\"<b>\"' _x",
        "prove termination r.trs --order lpo",
    ] {
        shell.run(&format!("rm -f page.html; rewrite {command} --html page.html"));
        let page = shell.read("page.html");
        assert!(page.contains("&lt;b&gt;") && !page.contains("<b>"), "{command}");
    }
}
