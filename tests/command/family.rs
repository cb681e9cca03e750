//! The tools on every language: several programs, the steps of a term, and temporal logic.

use crate::shell::{Shell, files_in};

#[test]
fn a_comparison_marks_the_first_place_where_results_differ() {
    let shell = Shell::new();
    shell.write("a.trp", "(f _x | ##symbol x --> pair x (not q)) |- f p");
    shell.write("b.rho", "main = Pair P (Not Q);");
    shell.write("c.trep", "((pair p) (not r))");
    assert!(shell.run("rewrite compare a.trp b.rho").ends_with("\nAll agree.\n"));
    let report = shell.run("rewrite compare a.trp b.rho c.trep");
    assert!(report.contains("a.trp, b.rho: `q`"), "{report}");
    assert!(report.ends_with("c.trep: `r`\n    ((pair p) (not r))\n                   ^\n"), "{report}");
}

#[test]
fn a_search_puts_the_holes_of_treacle_at_any_places() {
    let shell = Shell::new();
    shell.write("t.treacle", "((? S go) (:o (? A cat)) (:o (? B dog))) -> (S : done A : x B : y)\n(go (cat cat) dog)");
    assert_eq!(shell.run("rewrite search t.treacle"), "(done (x cat) y)\n(done (cat x) y)\n");
}

#[test]
fn the_alternatives_of_a_strategy_are_rules_for_every_tool() {
    let shell = Shell::new();
    shell.write("r.rho", "rules = Coin -> Heads <+ Coin -> Tails;");
    assert_eq!(shell.run("rewrite search r.rho --term 'Toss Coin'"), "Toss Heads\nToss Tails\n");
    assert!(shell.run("rewrite prove confluence r.rho").starts_with("NO\n"));
}

#[test]
fn every_example_opens_in_graph_or_says_why_not() {
    let shell = Shell::new();
    for folder in ["ae", "bags", "circuit", "compare", "rho", "semantics", "treacle", "trep"] {
        for file in files_in(format!("examples/{folder}")) {
            let shown = shell.run(&format!("rewrite graph --max-nodes 5 {}", file.display()));
            assert!(
                shown.contains("digraph") || shown.contains("has no strategy `rules`"),
                "{}: {shown}",
                file.display()
            );
        }
    }
}

#[test]
fn weak_fairness_saves_neither_the_lock_nor_a_lossy_channel() {
    let shell = Shell::new();
    let starving = "--by sound --ltl '[] <> {all (inside 1) _...}' --fair=p examples/bags/lock.trp";
    assert!(shell.run(&format!("rewrite search {starving}")).contains("does not hold on every fair path"));
    let check =
        |formula: &str| format!("rewrite search --by step --fair --ltl '{formula}' examples/bags/alternating-bit.trp");
    let delivery = "<> {all (got [a b c] _) _...}";
    assert!(shell.run(&check(delivery)).contains("does not hold on every fair path"));
    let arrivals = "[] <> {all (data arrived _ _) _...} && [] <> {all (ack arrived _) _...}";
    assert!(shell.run(&check(&format!("({arrivals}) -> {delivery}"))).starts_with("It holds on every fair path"));
}
