//! Relations up to bound names, names that forms export, and what a property makes up.

use crate::shell::Shell;

const LANGUAGE: &str = "##layout\n##binds (fn _x _e) x in e\n##relation r\n";

/// The result of a term, which both engines must give.
fn result(rules: &str, term: &str) -> String {
    let shell = Shell::new();
    shell.write("p.trp", format!("{LANGUAGE}{rules}\n|- {term}"));
    let result = shell.run("rewrite p.trp");
    assert_eq!(shell.run("rewrite -t p.trp | tail -n 1"), result);
    result.trim_end().into()
}

#[test]
fn a_relation_compares_up_to_bound_names_wherever_it_compares() {
    let twins = "r (fn a a) (fn b b)";
    assert_eq!(result("r _t _t --> yes", twins), "yes");
    assert_eq!(result("r _s _t | box s _ = box t 1 --> yes", twins), "yes");
    assert_eq!(result("r _s _t | !(s = t) --> yes", twins), "#f");
    assert_eq!(result("r (fn c c) _ --> yes", twins), "yes");
    assert_eq!(result("##bag all\nr (all _t _t _...) --> t", "r (all (fn a a) (fn b 1) (fn c c))"), "fn a a");
    assert_eq!(result("r _t _t --> yes", "r (fn a c) (fn c c)"), "#f");
}

#[test]
fn a_binder_is_renamed_only_if_its_name_is_free_in_the_call() {
    assert_eq!(result("r _ (fn _x _e) --> pair x e", "r a (fn a (g a))"), "pair a' (g a')");
    assert_eq!(result("r _ (fn _x _e) --> pair x e", "r (fn a a) (fn a (g a))"), "pair a (g a)");
}

#[test]
fn names_are_replaced_all_at_once() {
    assert_eq!(result("", "##subst [a b] [b a] (g a (fn b (g a b)) b)"), "g b (fn b' (g b b')) a");
    Shell::new().fails("rewrite -e '##subst ([ a b ]) ([ 1 ]) a'", 1, "as many values");
}

#[test]
fn a_term_in_notation_is_no_term_of_the_language() {
    let shown = Shell::new().run("rewrite examples/semantics/types.trp --term 'type none (λx:num. x)'");
    assert!(shown.contains("is no term of the language") && shown.contains("write it like `fn _x _T _e`"), "{shown}");
}

#[test]
fn a_pass_says_if_it_tried_everything_and_names_do_not_run_out() {
    let shell = Shell::new();
    shell.write("p.trp", "##layout\n##syntax b yes no\n##syntax x ##symbol\n# test: p _b1 _b2 --> ##symbol b1\n# test: _x --> ##symbol x");
    let report = shell.run("rewrite test --tries 500 p.trp");
    assert!(
        report.contains("4 tries, of which 4 got through the guards; these are all the terms of the sorts\n"),
        "{report}"
    );
    assert!(report.contains("500 tries, of which 500 got through the guards\n"), "{report}");
}
