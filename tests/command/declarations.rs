//! What each tool makes of sorts, contexts, binders, relations, bags and notation.

use crate::shell::Shell;
use serde_json::Value;

const TYPES: &str = "examples/semantics/types.trp";
const LOCK: &str = "examples/bags/lock.trp";

/// The first case of a program that does not pass.
fn first_failure(shell: &Shell, arguments: &str) -> Value {
    let output = shell.command(&format!("rewrite test --json --timeout 120 {arguments}")).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let cases = report["programs"][0]["cases"].as_array().unwrap();
    cases.iter().find(|case| case["status"] != "pass").cloned().unwrap_or_default()
}

#[test]
fn a_malformed_declaration_is_refused_with_its_place() {
    let shell = Shell::new();
    for declaration in [
        "##syntax e1 a",
        "##syntax e (f _nothing)",
        "##context E (f ##hole ##hole)",
        "##binds (fn _x _e) y in e",
        "##bag 1",
        "##relation (r s)",
    ] {
        shell.write("a.trp", format!("##layout\n{declaration}\n|- a"));
        shell.fails("rewrite a.trp", 2, "a.trp:2:");
    }
}

#[test]
fn substitution_renames_only_what_would_capture() {
    let shell = Shell::new();
    let run = |term: &str| shell.run(&format!("rewrite examples/semantics/diamond.trp --term '{term}'"));
    assert_eq!(run("##subst a b (call (fn b a) (fn b c))"), "call (fn b' b) (fn b c)\n");
    assert_eq!(run("##free (call (fn a (call b a)) a)"), "[ b a ]\n");
    assert_eq!(run("##alike (fn a b) (fn b b)"), "#f\n");
}

#[test]
fn a_broken_rule_gets_a_small_counterexample_whatever_the_seed() {
    let shell = Shell::new();
    let sound = std::fs::read_to_string(TYPES).unwrap();
    shell.write("broken.trp", sound.replace("--> ##in E v2", "--> ##in E v1"));
    for seed in 0..3 {
        let case = first_failure(&shell, &format!("--seed {seed} broken.trp"));
        let term = case["counterexample"].as_str().unwrap();
        assert!(term.starts_with("right (pair ") && term.len() < 40, "{case}");
        assert_eq!(case, first_failure(&shell, &format!("--seed {seed} broken.trp")));
    }
}

#[test]
fn a_property_that_no_try_gets_through_fails() {
    let shell = Shell::new();
    shell.write("a.trp", "##layout\n##syntax n z (s _n)\n# test: _n | n = s n --> ##same n n\n");
    let case = first_failure(&shell, "--tries 50 a.trp");
    assert_eq!((&case["status"], &case["accepted"]), (&"fail".into(), &0.into()));
}

#[test]
fn the_second_homework_is_marked_whatever_its_bound_names() {
    let shell = Shell::new();
    let mark = "cd examples/course && rewrite test --timeout 120 --tries 500 --with binders-helpers.trp --cases binders-cases.txt";
    assert!(shell.run(&format!("{mark} binders-solution.trp")).ends_with("6 of 6 cases passed\n"));
    assert!(shell.run(&format!("{mark} binders-start.trp")).ends_with("2 of 6 cases passed\n[exit 1]\n"));
}

#[test]
fn why_names_the_part_that_fails() {
    let shell = Shell::new();
    for (file, term, reason) in [
        (TYPES, "step (call (fn a num a) b)", "`b` is not of the sort `v`"),
        (
            TYPES,
            "step (fn a num (ifz 0 1 2))",
            "`ifz 0 1 2` matches `ifz 0 _e1 _e2`, but no context `_E` has its hole there",
        ),
        (TYPES, "type none (left 1)", "`type none 1` gives `num`"),
        ("examples/bags/petri.trp", "marking dough egg", "`oven` finds no element"),
    ] {
        let report = shell.run(&format!("rewrite --why {file} --term '{term}' 2>&1"));
        assert!(report.contains(reason), "{report}");
    }
}

#[test]
fn a_search_tells_the_lock_from_its_broken_twin() {
    let shell = Shell::new();
    let clash = format!("--for 'all (inside _) (inside _) _...' {LOCK}");
    shell.fails(&format!("rewrite search --by sound {clash}"), 1, "4 terms can be reached");
    assert_eq!(shell.run(&format!("rewrite search --by hasty {clash}")).lines().count(), 5);
    shell.fails(&format!("rewrite search --by hasty --depth 3 {clash}"), 3, "--depth 3");
    assert!(shell.run(&format!("rewrite search --by sound --always 'all (idle _) _...' {LOCK}")).contains("4 terms"));
    shell.fails(&format!("rewrite search --by sond {LOCK}"), 2, "`sound`");
}

#[test]
fn a_search_warns_of_the_cases_of_a_function() {
    let report = Shell::new().run("rewrite search -e '(eq _x _x --> yes) (eq _ _ --> no) |- eq a a' 2>&1");
    assert_eq!(report.matches("warning:").count(), 1);
    assert!(report.contains("--by"));
}

#[test]
fn tools_for_plain_rules_refuse_a_declaration_by_name() {
    let shell = Shell::new();
    shell.fails("rewrite compare examples/bags/petri.trp", 2, "the bag `marking`");
    shell.fails("rewrite translate --to trep examples/bags/petri.trp", 2, "the bag `marking`");
    let answer = shell.run(&format!("rewrite prove termination {TYPES}"));
    assert!(answer.starts_with("MAYBE") && answer.contains("the relation `type`"), "{answer}");
}

#[test]
fn a_notation_stays_text_in_every_format() {
    let shell = Shell::new();
    shell.write("a.trp", "##layout\n##syntax e z (s _e)\n##relation r\n##notation (s _e) \"<i>\\\\evil{%\" e\nr (s _e) --> e\n|- r (s z)");
    for command in ["typeset --format latex", "-q --derivation latex"] {
        let document = shell.run(&format!("rewrite {command} a.trp"));
        assert!(
            document.contains("evil") && !document.contains("\\evil") && !document.contains("evil{%"),
            "{document}"
        );
    }
    for command in ["typeset a.trp", "a.trp", "graph --by r a.trp --term 's z'"] {
        shell.run(&format!("rewrite {command} --html page.html"));
        let page = shell.read("page.html");
        assert!(page.contains("evil") && !page.contains("<i>\\"), "{command}");
    }
}
