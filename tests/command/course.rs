//! `test`, `search`, and derivations.

use crate::shell::Shell;
use serde_json::Value;

/// The statuses of each program's cases.
fn statuses(shell: &Shell, arguments: &str) -> Vec<String> {
    let output = shell.command(&format!("rewrite test --json {arguments}")).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let of = |program: &Value| {
        program["cases"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["status"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    report["programs"].as_array().unwrap().iter().map(of).collect()
}

#[test]
fn every_language_has_cases_in_its_own_comments() {
    let shell = Shell::new();
    for (file, text) in [
        (
            "a.trp",
            "(f --> \"\n# test: in a string\") (g _x --> p x) # test: g  \"==>\" ==> ((p \"==>\"))\n# test: g 1 ==> p 2",
        ),
        ("a.trep", "a = b;\n# test: (f a) ==> (f  b)\n# test: a ==> a"),
        ("a.treacle", "(:i (? X a)) -> (X : b)\n;; test: (f a) ==> (f b)\n; test: a ==> a"),
        ("a.rho", "f = A -> [1, -2];\n/* test: f A ==> [1,-2]\n   test: f A ==> fail */"),
        ("a.ae", "# test: 1 + 2 ==> 3\n# test: 1 + 2 ==> 1 + 2"),
        ("a.trs", "(RULES a -> b)\n(COMMENT\n test: f(a) ==> f( b )\n test: f(a) ==> f(a))"),
        ("a.ari", "(format TRS) (fun a 0) (fun b 0) (rule a b)\n; test: a ==> b\n; test: a ==> a"),
        (
            "a.rec",
            "REC-SPEC A\nSORTS\n S\nCONS\n b : -> S\nOPNS\n a : -> S\nVARS\nRULES\n a -> b\nEND-SPEC\n# test: a ==> b\n% test: a ==> a",
        ),
    ] {
        assert_eq!(statuses(shell.write(file, text), file), ["pass fail"], "{file}");
    }
}

#[test]
fn a_program_s_own_term_is_not_run_but_computed_rules_are_kept() {
    let shell = Shell::new();
    shell.write("cases", "f 1 ==> 2\n");
    shell.write("own.trp", "(f _n --> ##+ n 1) |- ##exit 7");
    shell.write("staged.trp", "(make _k --> (f _n --> ##+ n k)) |- make 1");
    assert_eq!(statuses(&shell, "--cases cases own.trp staged.trp"), ["pass", "pass"]);
}

#[test]
fn no_program_affects_another() {
    let shell = Shell::new();
    shell.write("cases", "f 1 ==> 2\nf ==>\n");
    shell.write("huge.trp", "(f _n --> f (##* (##+ n 2) n))");
    shell.write("noisy.trp", "(f _n | ##print \"{\" | \"\" = ##file \"-\" --> 2)");
    shell.write("reads.trp", "(f _n --> ##file \"cases\")");
    let found = statuses(&shell, "--timeout 0.3 --sandbox --cases cases huge.trp missing.trp noisy.trp reads.trp");
    assert_eq!(found, ["limit error", "error error", "pass error", "error error"]);
    shell.fails("rewrite test huge.trp", 2, "there is no case");
}

#[test]
fn a_failure_is_marked_where_it_differs() {
    let shell = Shell::new();
    shell.write("a.trp", "(f _x --> p (q x 1) x)\n(g --> h)\n# test: f a ==> p (q a 2) a\n# test: f ( ==> a\n");
    insta::assert_snapshot!(shell.run("rewrite test a.trp"));
}

#[test]
fn built_in_steps_are_no_choices_but_wait_for_them() {
    let search = |program: &str| Shell::new().run(&format!("rewrite search -e '{program}'"));
    let coin = "(coin --> 0) (coin --> 1)";
    assert_eq!(search(&format!("{coin} |- ##+ coin coin")), "0\n1\n2\n");
    assert_eq!(search(&format!("{coin} |- ##show (p coin)")), "\"p 0\"\n\"p 1\"\n");
    assert_eq!(search(&format!("{coin} |- (coin = 1 && heads) || tails")), "tails\nheads\n");
    assert_eq!(search(&format!("(##import \"list\") {coin} |- member 1 ([ coin ])")), "#f\n#M{}#\n");
    assert_eq!(search("(two --> 2) |- (n _x | ##< x two --> n (##+ x 1)) |- n 0"), "n 2\n");
}

#[test]
fn a_search_holds_a_term_to_the_whole_pattern() {
    let search = |program: &str| Shell::new().run(&format!("rewrite search -e '{program}'"));
    assert_eq!(search("(f _x _x --> same) (f (g _x) _y --> p y x) |- f (g a) (g a)"), "same\np (g a) a\n");
    assert_eq!(search("(f _x _x --> same) (f (g _x) _y --> p y x) |- f (g a) (g b)"), "p (g b) a\n");
    assert_eq!(
        search(r#"(f "a" _x --> one x) (f #{b}# _x --> two x) |- p (f "a" 1) (f "c" 2)"#),
        "p (one 1) (f \"c\" 2)\n"
    );
}

#[test]
fn a_search_says_how_it_ended() {
    let shell = Shell::new();
    shell.write("a.trp", "(n _x --> n (##+ x 1)) (n 1 --> one) |- n 0");
    assert!(shell.run("rewrite search --max-steps 100 a.trp").starts_with("one\nerror: the step limit"));
    assert_eq!(shell.run("rewrite search --for 'n _x | ##> x 8' --term 'n 7' a.trp"), "n 7\nn 8\nn 9\n");
    shell.fails("rewrite search --max-memory 8M --for none a.trp", 3, "memory limit");
    shell.fails("rewrite search --for c -e '(a --> b) (b --> a) |- a'", 1, "2 terms can be reached");
    shell.write("a.trs", "(VAR x) (RULES s(x) -> s(d(x))  d(a) -> b  d(a) -> c  d(b) -> a)");
    assert_eq!(shell.run("rewrite search --top --term 's(d(b))' --for 's(b)' a.trs"), "s(a)\ns(b)\n");
}

#[test]
fn a_derivation_has_the_uses_within_guards_and_then_within_the_target() {
    let shell = Shell::new();
    let rules = "##layout\n##import \"list\"\n# [Never]\nf _x | g x = no --> 0\n# [F]\nf _x | h _ = g x | 1 = 1 --> map g [x 2] || 0\ng _x --> h x";
    insta::assert_snapshot!(shell.write("a.trp", rules).run("rewrite --derivation a.trp --term 'f 1'"));
}

#[test]
fn names_stay_text_in_latex() {
    let shell = Shell::new();
    let shown = shell
        .write("a.trp", "# [\\input{x}%]\n(f _x --> \"$&\\\\\" λ 猫) |- f a_b")
        .run("rewrite -q --derivation latex a.trp");
    assert!(shown.contains(r"\infer{\texttt{\symbol{92}input\symbol{123}x\symbol{125}\symbol{37}}}"), "{shown}");
    assert!(shown.contains(r"a\symbol{95}b") && shown.contains(r"$\lambda$\ <U+732B>"), "{shown}");
}

#[test]
fn long_guards_are_folded_unless_all_is_asked_for() {
    let explain = |flag: &str| Shell::new().run(&format!("rewrite --explain {flag} examples/course/solution.trp"));
    let folded = explain("");
    let unfolded = explain("--unfold");
    assert!(folded.contains("--unfold shows all") && !unfolded.contains("folded"));
    assert!(3 * folded.lines().count() < unfolded.lines().count());
}
