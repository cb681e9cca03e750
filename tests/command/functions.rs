//! `##fn`, `##try`, the prelude, and a file's own rules for words of the library.

use crate::shell::Shell;

/// The result of a program that has the prelude, which both engines must give.
fn result(program: &str) -> String {
    let shell = Shell::new();
    shell.write("p.trp", format!("##layout\n##import \"prelude\"\n{program}"));
    let result = shell.run("rewrite p.trp");
    assert_eq!(shell.run("rewrite -t p.trp | tail -n 1"), result);
    result.trim_end().into()
}

#[test]
fn a_function_keeps_the_values_around_it_apart_from_its_own_variables() {
    assert_eq!(result("tag _t --> ##fn _x --> both t x\n|- (tag x) 1"), "both x 1");
    assert_eq!(result("tag _ts... --> ##fn _x --> each ts... x\n|- (tag a b) 1"), "each a b 1");
    assert_eq!(result("only _k --> ##fn (entry k _v) --> v\n|- (only a) (entry a 1)"), "1");
    assert_eq!(result("times _k --> ##fn _x --> k * x\n|- times 3"), "_k = 3 |- ##fn _x --> k * x");
}

#[test]
fn an_earlier_phase_rewrites_inside_a_function_and_a_try() {
    let shell = Shell::new();
    shell.write("p.trp", "(twice _e --> ##+ e e) |- () |- both ((##fn _x --> twice x) 2) (##try (twice 3))");
    assert_eq!(shell.run("rewrite p.trp"), "both 4 (#ok 6)\n");
}

#[test]
fn a_run_goes_on_after_errors_deep_in_hot_code() {
    let program = "down 0 --> ##fail bottom\ndown _n --> 1 + (down $ n - 1)\n\
        |- tally $ map (##fn _n --> ##try $ down n) $ range 0 40";
    assert_eq!(result(program), "#T{((#error bottom) --> 40)}#");
}

#[test]
fn a_keyword_out_of_place_is_an_error_with_its_cure() {
    let shell = Shell::new();
    shell.fails("rewrite -e 'map ##fn _x --> x'", 2, "put the whole function in parentheses");
    shell.fails("rewrite -e 'f ##try x'", 2, "must begin a list");
}

#[test]
fn a_chain_groups_from_the_left_and_leaves_symbols_alone() {
    assert_eq!(result("|- [(20 - 8 / 2 / 2 - 1) (1 + 1 != 2) (x + 1 + 2)]"), "[ 17 #f (x + 1 + 2) ]");
}

#[test]
fn own_rules_for_a_table_leave_the_other_functions_alone() {
    assert_eq!(result("get _ _ --> mine\nput _ _ _ --> mine\n|- [(unique [a b a]) (get 1 2)]"), "[ ([ a b ]) mine ]");
}

#[test]
fn a_heap_gives_its_keys_in_order() {
    let program = "##import \"heap\"\ndrain _h | popped _k _ _rest = pop h --> append [k] $ drain rest\ndrain _ --> []\n\
        |- drain $ fold (##fn _h _k --> push h k k) emptyHeap [5 1 4 1 3 9 2]";
    assert_eq!(result(program), "[ 1 1 2 3 4 5 9 ]");
}

#[test]
fn a_record_with_too_many_fields_has_its_line() {
    let shell = Shell::new();
    shell.write("t.csv", "Title\r\n\r\na,b\r\n\"1\r\n1\",2\r\n3,4,5\r\n");
    let read = r#"rewrite -e '(##import "csv") |- readRecords "," (##file "t.csv")'"#;
    shell.fails(read, 1, "at 6:1: this row has more fields than the header");
}

#[test]
fn the_first_byte_skips_only_regexps_that_cannot_match() {
    let rules = "kind #{^a}# --> 1\nkind #{^b}# --> 2\nkind #{c}# --> 3\nkind #{^(?i)d}# --> 4\nkind #{^e?}# --> 5\n";
    assert_eq!(result(&format!("{rules}|- map kind [\"b\" \"xc\" \"D\" \"x\" \"\" \"a\"]")), "[ 2 3 4 5 5 1 ]");
}

#[test]
fn a_grammar_with_many_keywords_takes_whole_words() {
    let keywords: String = (0..40).map(|n| format!("w ::= \"k{n}\" --> {n}\n")).collect();
    let program =
        format!("{keywords}w ::= #{{\\+}}# --> more\ntop ::= (##many w _ws) --> ws\n|- ##parse top \"k1 k12+k39\"");
    assert_eq!(result(&program), "[ 1 12 more 39 ]");
}

#[test]
fn check_looks_inside_a_function_and_at_a_default_without_parentheses() {
    let shell = Shell::new();
    shell.write(
        "p.trp",
        "##layout\n##import \"prelude\"\nf _l --> map (##fn _x --> lenght x) l\ng _t | _p = get t k || 0 --> p",
    );
    let warnings = shell.run("rewrite check p.trp");
    assert!(warnings.contains("did you mean `length`?"), "{warnings}");
    assert!(warnings.contains("write `_p = (get t k || 0)`"), "{warnings}");
}

#[test]
fn the_repl_shows_the_comment_of_a_word() {
    let shown = Shell::new().run(r#"printf '%s\n' '##import "list"' ':help nth' | rewrite"#);
    assert!(shown.starts_with("Counts from 0, and gives #f beyond the end.\nnth _list _i"), "{shown}");
}
