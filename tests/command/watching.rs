//! What watched runs and `--stats` leave out, and what they point to.

use crate::shell::Shell;

#[test]
fn a_guard_that_is_false_as_it_stands_is_shown_to_fail() {
    let shown = Shell::new().run("rewrite --explain -e '(f _x | #t | x --> yes) (f _ --> no) |- f #f'");
    assert!(shown.contains("): #f\n       └ it fails"), "{shown}");
}

#[test]
fn a_traversal_shows_the_rules_that_fire_on_the_term_itself() {
    let shell = Shell::new();
    shell.write("p.rho", "flip = On -> Off;\nmain = bottomup (try flip) (Pair (Box On) Up);");
    let shown = shell.run("rewrite --explain p.rho");
    assert!(shown.contains("→ Pair (Box Off) "), "{shown}");
    assert!(shown.contains("⋮ folded: ") && !shown.contains("no match") && !shown.contains("st "), "{shown}");
    assert!(shell.run("rewrite --explain --unfold p.rho").contains("no match for flip"));
}

#[test]
fn a_long_stretch_that_is_not_shown_keeps_only_its_rules() {
    let script = "(n 20000 --> done)\\n(n _k --> n (##+ k 1))\\n:break done\\n:step n 0\\n:continue\\n:back\\n";
    let shown = Shell::new().run(&format!("printf '{script}' | rewrite"));
    assert!(shown.contains("n 20000 --> done") && shown.contains("its terms were not kept"), "{shown}");
}

#[test]
fn shared_work_beyond_a_word_is_counted_as_more() {
    let program = "(d 0 --> 0) (d _n --> k (d (##- n 1)) (d (##- n 1))) (k _x _ --> x) |- d 3000";
    for when in ["off", "always"] {
        let shell = Shell::new();
        assert_eq!(shell.run(&format!("rewrite --native {when} -e '{program}'")), "0\n");
        assert!(
            shell
                .run(&format!("rewrite --stats --native {when} -e '{program}'"))
                .contains("18,446,744,073,709,551,615 or more")
        );
    }
}

#[test]
fn a_production_with_a_word_for_a_nonterminal_gets_no_warning() {
    let program =
        r#"(pair ::= (item _a) (item _b) --> p a b) (item ::= "x" --> x) (use _item --> item) |- ##parse pair "x x""#;
    assert_eq!(Shell::new().write("p.trp", program).run("rewrite p.trp"), "p x x\n");
}

#[test]
fn the_statistics_name_what_keeps_a_run_from_its_fastest_way() {
    let count = "(count 0 --> done) (count _n | ##> n 0 --> count (##- n 1)) |- count 300000";
    let causes = |rule: &str| Shell::new().run(&format!("rewrite --stats -e '({rule}) {count}' 2>&1"));
    let on_truth = causes("#f --> no");
    assert!(on_truth.contains("since some rule may match a part of its guard:\n  300,000 tries"), "{on_truth}");
    assert!(on_truth.contains("since it may match a part of any guard:\n    <program>:1  #f --> no"), "{on_truth}");
    assert!(!causes("(never || _b) --> b").contains("since"));
    assert!(!causes("-7 --> 0").contains("since"));
    assert!(causes("_... _x _... _x --> x").contains("can match in several ways, or is very large:\n  300,001 tries"));
    assert!(!causes("_ _... (Error _m) _... --> Error m").contains("since"));
}
