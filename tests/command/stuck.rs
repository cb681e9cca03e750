//! What is certainly a slip ends the run, in every engine.

use crate::shell::Shell;

#[track_caller]
fn fails(program: &str, message: &str) {
    let shell = Shell::new();
    shell.write("p.trp", program);
    for engine in ["--native off", "--native always", "--html page.html"] {
        let shown = shell.run(&format!("rewrite {engine} p.trp"));
        assert!(shown.contains(message) && shown.ends_with("[exit 1]\n"), "{engine} {program}\n{shown}");
    }
}

#[track_caller]
fn gives(program: &str, result: &str) {
    let shell = Shell::new();
    shell.write("p.trp", program);
    assert_eq!(shell.run("rewrite p.trp"), format!("{result}\n"), "{program}");
    assert_eq!(shell.run("rewrite -t p.trp | tail -n 1"), format!("{result}\n"), "{program}");
}

#[test]
fn a_call_that_cannot_be_made_names_its_innermost_cause() {
    let data = r#"(cost tea --> 2) (##import "query") (##import "table") (##import "arithmetic")"#;
    for (term, cause) in [
        ("##* 2 (cost jam)", "no rule of `cost` takes `jam`"),
        ("##upper 7", "`7` is not a string"),
        ("##upper (#f || (1 = 1))", "`#M{}#` is not a string"),
        ("##+ 1 2 3", "it has 3 arguments"),
        ("sum ([ (cost tea) (cost (cost jam)) ])", "no rule of `cost` takes `jam`"),
        (r#"sum ([ 1 "2" ])"#, r#"`"2"` is not a number"#),
        (r#"sum ([ 1 (##integer "x") ])"#, "`#f` is not a number"),
        ("sum emptyTable", "is not a list"),
        ("(get emptyTable k) * 2", "one side of `*` is `#f`"),
        ("(_x = 1) |- box (take 2 none)", "`none` is not a list"),
    ] {
        fails(&format!("{data} |- {term}"), cause);
    }
}

#[test]
fn a_call_may_wait_or_be_taken_by_a_rule() {
    gives("(##* _a one --> a) |- ##* b one", "b");
    gives("(f _a --> 0 || ##* a a) |- f b", "0");
    gives("(half _n --> ##div n 2) |- (f _k --> half k) |- f 9", "4");
    gives("(f _k --> ((half _n --> ##div n 2) ||- half k)) |- f 9", "4");
    gives(r#"(##import "list") |- (##import "list") (f _l --> length l) |- f ([ a ])"#, "1");
    gives(r#"(##import "arithmetic") |- y * (2 * 3)"#, "y * 6");
}

#[test]
fn a_guard_is_not_decided_by_what_was_never_worked_out() {
    fails("(sign _n | ##< n 0 --> minus) |- (f _k --> sign k) |- f 1", "cannot be decided yet");
    fails("(sign _n | ! ##< n 0 --> plus) |- (f _k --> sign k) |- f 1", "cannot be decided yet");
    for guard in ["tiny n", "! tiny n", "tiny n && ##> n 0", "test n"] {
        let program = format!("##layout\ntiny 0 --> #f\nf _test _n | {guard} --> a\n|- f tiny 4");
        fails(&program, "no rule of `tiny` takes `tiny 4`");
    }
    fails("(p 1 --> #f) (##import \"query\") |- any p ([ 1 2 ])", "no rule of `p` takes `p 2`");
    gives("##layout\nwrap _n --> box n\nf _g _n | g n --> yes\n|- f wrap 1", "yes");
}

#[test]
fn in_layout_a_rule_must_not_see_an_argument_too_early() {
    let rules = "##layout\nsay #f --> no\nsay _x | ##number 1 --> yes\npass _x --> say x\n";
    fails(&format!("{rules}ask _n --> pass (n = 0)\n|- ask 1"), "before it is worked out");
    let many: String = (0..70).map(|number| format!("f {number} _ --> a\n")).collect();
    fails(
        &format!("##layout\nf -1 _ --> a\n{many}f x #f --> b\nf _ _ --> c\ng _y --> f x y\n|- g (1 = 2)"),
        "before it is worked out",
    );
}

#[test]
fn a_query_needs_a_true_answer() {
    let shell = Shell::new();
    shell.write("p.trp", "(low _n | ##< n 2 --> true) (low _ --> false) (at _n | ##< n 3 --> at (##+ n 1)) |- at 0");
    shell.fails("rewrite search --top p.trp --always 'at _n | lov n'", 1, "no rule works out `lov 0`");
    shell.fails("rewrite search --top p.trp --always 'at _n | low n'", 1, "neither true nor false");
    assert!(shell.run("rewrite search --top p.trp --always '!(at _n | ##> n 3)'").starts_with("It always holds"));
    assert_eq!(shell.run("rewrite search --top p.trp --for '! at 0'"), "at 0\nat 1\n");
}
