//! What an interpreter is built from: grammar items, `##write`, the later modules, and RhoStratego's dynamic rules.

use crate::shell::Shell;

/// What both engines make of a term, under some imports and rules.
#[track_caller]
fn result(imports: &str, rules: &str, term: &str) -> String {
    let imports: String = imports.split_whitespace().map(|name| format!("##import \"{name}\"\n")).collect();
    let shell = Shell::new();
    shell.write("a.trp", format!("##layout\n{imports}{rules}\n|- {term}\n"));
    let shown = shell.run("rewrite --raw --timeout 60 a.trp");
    assert_eq!(shell.run("rewrite --raw --native always a.trp"), shown);
    assert_eq!(shell.run("rewrite --raw --html page.html a.trp"), shown);
    shown.trim_end().into()
}

#[test]
fn sprig_runs_prints_and_reports() {
    let shell = Shell::new();
    let sprig = |command: &str, text: &str| {
        shell.write("a.sprig", text).run(&format!("rewrite -q --strict examples/sprig/main.trp {command} a.sprig"))
    };
    let primes = shell.read("examples/sprig/primes.sprig");
    assert!(sprig("run", &primes).ends_with("a small prime: 7\n21 larger ones\n"));
    let printed = sprig("print", &primes);
    assert!(printed.contains("while (n < 100) {\n  if (isPrime(n)) if"), "{printed}");
    assert_eq!(sprig("print", &printed), printed);
    assert_eq!(sprig("print", "print (a-(b-c))*(1-3);"), "print (a - (b - c)) * (0 - 2);\n");
    assert_eq!(sprig("run", "print 1;\nprint 1 / 0;"), "1\na.sprig:2:9: division by zero\n[exit 1]\n");
    assert_eq!(sprig("run", "// é\nlet if = 1;"), "a.sprig:2:5: found `if`, but expected name\n[exit 1]\n");
}

#[test]
fn places_are_those_of_the_next_token_also_at_the_end_of_a_right_recursion() {
    let rules = "s ::= \"é\" (s _a) (##at _p) (##not \"!\") --> [a p]\ns ::= \".\" --> end";
    assert_eq!(result("", rules, r#"##parse s "é é\n é. ""#), "[ ([ ([ end (#at 2 5) ]) (#at 2 5) ]) (#at 2 5) ]");
}

#[test]
fn right_recursions_with_empty_ends_fit_in_linear_memory() {
    let shell = Shell::new();
    shell.write("text", "a ".repeat(50_000) + ". z");
    for tail in ["\"\"", "#{x*}#", "(##at _)", "(##not \"b\")", "(##maybe b _)"] {
        // What ends the outermost production is never empty before the end, and must not spoil the shortcut.
        let rules = format!(
            "(all ::= s #{{z*$}}# --> ok) (s ::= \"a\" s {tail} --> ok) (s ::= \"a\" --> ok) (s ::= \".\" --> ok) (b ::= \"b\" --> b)"
        );
        shell.write("a.trp", format!("{rules} |- ##parse all (##file \"text\")"));
        assert_eq!(shell.run("rewrite --max-memory 64M --timeout 60 a.trp"), "ok\n", "{tail}");
    }
}

#[test]
fn a_list_of_what_may_be_empty_is_ambiguous_even_for_a_parse_that_may_fail() {
    let rules = "s ::= (##many e _xs) --> xs\ne ::= --> e";
    assert!(result("", rules, "##tryParse s \"\"").starts_with("error: the text is ambiguous"));
}

#[test]
fn writing_replaces_a_file_whole_or_not_at_all() {
    let shell = Shell::new();
    shell.write("out", "old");
    shell.fails(r#"rewrite -e '##write "out" ("new" (##fail "no"))'"#, 1, "no");
    shell.fails(r#"rewrite -e '##write "none/out" "new"'"#, 1, "cannot write `none/out`: no such file or directory\n");
    shell.fails(r#"rewrite --sandbox -e '##write "out" "new"'"#, 1, "the sandbox forbids writing `out`");
    assert_eq!(
        shell.run(
            r#"rewrite check -e '##write "out" "new"' > /dev/null; rewrite -q -e 'f --> ##write "out" "new"'; cat out"#
        ),
        "old"
    );
    assert_eq!(shell.run(r#"rewrite --strict -e '##write "more" "new" && ##file "more"'"#), "\"new\"\n");
}

#[test]
fn queries() {
    let term = "[(take -1 [a]) (drop 9 [a]) (unique [#f a #f]) (sum []) (sum [1 (over 1 2)]) (any f []) (take (#f || 1) [a b])]";
    assert_eq!(result("query fraction", "f _ --> #f", term), "[ ([ ]) ([ ]) ([ #f a ]) 0 (over 3 2) #f ([ a ]) ]");
    for stuck in ["flatten ([ 1 ])", "sum ([ a ])", "zip 1 2", "tally 5"] {
        let shown = result("query", "", stuck);
        assert!(shown.contains(&format!("error: `{stuck}` cannot be worked out")), "{shown}");
    }
}

#[test]
fn traversals_take_curried_functions_and_every_element() {
    let rules = "(rename _old _new) _old --> new\nwrap (n _x) --> done x";
    assert_eq!(result("tree", rules, "bottomUp (rename f g) $ f (f x) [f ()]"), "g (g x) ([ g () ])");
    assert_eq!(result("tree", rules, "collect wrap $ n (n 1)"), "[ (done (n 1)) (done 1) ]");
}

#[test]
fn json_is_read_and_written_at_any_depth() {
    let shell = Shell::new();
    let deep = "[{\"a\":".repeat(100_000) + "1.0e-2" + &"}]".repeat(100_000) + "\n";
    shell.write("deep.json", &deep);
    assert!(shell.run("rewrite --raw examples/programs/json.trp < deep.json") == deep);
    assert!(shell.run("rewrite --lang rho -e 'main = id;' --input deep.json --output json") == deep);
    for invalid in ["", "[01]", "[1,]", "{\"a\" 1}", "\"\t\"", "[1] 2", "\"\\ud800\"", "[NaN]", "\u{a0}1", "[1."] {
        shell.write("bad.json", invalid).fails("rewrite examples/programs/json.trp < bad.json", 1, "not JSON at 1:");
    }
    assert!(result("json", "", "writeJson [(real \"1,2\")]").starts_with("error: `writeJson"));
    shell.fails("rewrite --lang rho -e 'main = [Some 1];' --output json", 1, "holds `Some 1`, which JSON cannot");
}

#[test]
fn csv_comes_back_as_it_was_written() {
    let rows = r#"[ ([ "a;b" ]) ([ "" ]) ([ "x\r\n\"y" "" "-1.5" ]) ]"#;
    assert_eq!(result("csv", "", &format!("readCsv $ writeCsv $ {rows}")), rows);
    assert_eq!(result("csv", "", r#"readCsv "→" "a→\"b→c\"\rd""#), r#"[ ([ "a" "b→c" ]) ([ "d" ]) ]"#);
    assert_eq!(result("csv", "", r#"readCsv "\"a,b\";c""#), r#"[ ([ "a,b" "c" ]) ]"#);
    assert_eq!(result("csv", "", r#"writeCsv [["-1+2" "@a" "+b"]]"#), "'-1+2,'@a,'+b");
    assert!(result("csv", "", r#"readCsv "→" "a→b\r\nc→\"d\ne""#).starts_with("error: the text is not CSV at 2:3"));
}

#[test]
fn fractions_are_exact_at_any_size() {
    let big = "100000000000000000000";
    let term = format!(
        "[((over 1 {big}) * {big}) (over 4 2) (-7 / 2) ((over 1 2) == (over 2 4)) (readDecimal \" 1.5e3\") (readDecimal \"1e\")]"
    );
    assert_eq!(result("fraction", "", &term), "[ 1 2 (over -7 2) #M{}# 1500 #f ]");
    assert!(result("fraction", "", "readDecimal \"1e999999999\"").starts_with("error: a power of ten can be at most"));
    let term = "[(showDecimal 0 $ over 5 2) (showDecimal 0 $ over -7 2) (showDecimal 2 $ over -1 1000) (showDecimal 3 $ over 2 3)]";
    assert_eq!(result("fraction", "", term), r#"[ "2" "-4" "0.00" "0.667" ]"#);
    assert!(result("fraction", "", "(over 1 2) / 0").starts_with("error: division by zero"));
}

#[test]
fn a_group_fits_with_what_follows_it_up_to_the_next_break() {
    let doc = r#"[(group ["a" line "b"]) "cc" (group ["d" line "eeeeee"])]"#;
    assert_eq!(result("pretty", "", &format!("render 6 {doc}")), "a bccd\neeeeee");
    assert_eq!(result("pretty", "", &format!("render 5 {doc}")), "a\nbccd\neeeeee");
}

#[test]
fn dynamic_rules_agree_in_every_engine_and_have_types() {
    let shell = Shell::new();
    shell.write("a.rho", "is x = (== x + 1) -> True <+ _ -> False; main = <is 1 2, is 1 3, fresh \"a\" [\"a\"]>;");
    for flags in ["", "--typed", "--native always", "--strategy strict", "--html page.html"] {
        assert_eq!(shell.run(&format!("rewrite {flags} a.rho")), "<True, False, \"a'\">\n", "{flags}");
    }
    shell.fails("rewrite --lang rho --typed -e 'f = (== 1) -> error \"no\"; main = f \"a\";'", 2, "String");
    shell.fails("rewrite --lang rho -e 'main = (== 1);'", 2, "this belongs in a pattern");
}

#[test]
fn the_manual_has_the_signatures_of_the_prelude() {
    let manual = std::fs::read_to_string("docs/rho.md").unwrap();
    let listed = manual.split("```signatures\n").nth(1).unwrap().split("```").next().unwrap();
    let signatures: Vec<&str> = listed.lines().filter(|line| line.contains(" :: ")).collect();
    let questions: String =
        signatures.iter().map(|line| format!(":type {}\n", line.split(' ').next().unwrap())).collect();
    assert_eq!(
        Shell::new().write("questions", questions).run("rewrite --lang rho < questions").trim_end(),
        signatures.join("\n")
    );
}
