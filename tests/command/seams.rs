//! Right answers where two features meet.

use crate::shell::Shell;

#[track_caller]
fn library_gives(imports: &str, term: &str, result: &str) {
    let imports: String = imports.split(' ').map(|name| format!("##import \"{name}\"\n")).collect();
    let shown = Shell::new().write("p.trp", format!("##layout\n{imports}|- {term}")).run("rewrite p.trp");
    assert!(shown.contains(result), "{term}\n{shown}");
}

#[test]
fn fractions_are_numbers() {
    library_gives("list fraction", "sort [2 (over 2 3) a (over 10 7) -1]", "[ -1 (over 2 3) (over 10 7) 2 a ]");
    library_gives("arithmetic fraction", "[(9 / 6) ((over -7 2) % 2) (1 == 1)]", "[ (over 3 2) (over 1 2) #M{}# ]");
    library_gives("list", "sort [(over 1 3) (over 1 2)]", "[ (over 1 2) (over 1 3) ]");
    library_gives("fraction", r#"readDecimal "1e999999999999""#, "at most 100,000");
    let numbers: String = (0..40).map(|number| format!("{number} (f {number}) ")).collect();
    let bag = format!("(##bag all) (all (over _n 3) _... --> n) |- all {numbers} (over 20 3)");
    assert_eq!(Shell::new().write("p.trp", format!("(##import \"fraction\") {bag}")).run("rewrite p.trp"), "20\n");
}

#[test]
fn two_meanings_of_division_are_refused() {
    let shell = Shell::new();
    shell.write("m.trp", r#"(##import "arithmetic") (##export third) (third _n --> n / 3)"#);
    shell.fails(r#"rewrite -e '(##import "m.trp") (##import "fraction") |- third 7'"#, 2, "##div");
}

#[test]
fn a_table_is_split_where_its_rows_say() {
    let read = |text: &str, result: &str| library_gives("csv", &format!("readCsv {text:?}"), result);
    read("Stock of 2026\nid\tsize\n1\t0,5\n2\t7\n3\t8\n", r#"([ "1" "0,5" ])"#);
    read("Stock, 2026\nid\tsize\n1\t0,5\n2\t7\n", "name it, as in `readCsv");
    read("city;size, km\nOslo;454\nBern;52\n", r#"([ "Oslo" "454" ])"#);
    read("0,5;1,5\n2,5;3,5\n", "name it, as in `readCsv");
    read("a,b\n1,2\n3,5\" disk\n", "at 3:4");
    read("a,b\n\"1\"x,2\n", "at 2:1");
    library_gives("csv", r#"writeCsv [["a" "b;=1" "c;-2"]]"#, r#""a,\"b;'=1\",\"c;-2\"\n""#);
    library_gives("csv", r#"readCsv $ writeCsv [["a;b" "c"] ["d;e" "f"]]"#, r#"[ ([ "a;b" "c" ]) ([ "d;e" "f" ]) ]"#);
}

#[test]
fn the_textbook_commands_overlook_nothing() {
    let shell = Shell::new();
    assert!(shell.run("rewrite complete -e '(same _x --> x)' --decide '(same g) b' 'g b'").starts_with("YES\n"));
    shell.fails("rewrite unify 'all a _x' 'all b _y' -e '##bag all'", 2, "the bag `all`");
    let chain = |end: &str| {
        let variables: String = (1..40).map(|number| format!("_x{number} ")).collect();
        let pairs: String = (0..39).map(|number| format!("(p _x{number} _x{number}) ")).collect();
        format!("rewrite unify 't {variables} {end}' 't {pairs} (q _x39)'")
    };
    shell.fails(&chain("r"), 1, "clash");
    shell.fails(&chain("_x0"), 1, "occurs");
    shell.fails(&chain("_y"), 3, "there is a unifier");
    shell.write("p.trs", "(RULES g(c) -> d  c -> e)");
    assert!(shell.run("rewrite prove confluence p.trs").starts_with("NO\n"));
    assert!(shell.run("rewrite prove confluence --strategy innermost p.trs").starts_with("MAYBE\n"));
    let steps: String = ["s("; 40].concat() + "z" + &[")"; 40].concat();
    shell.write("wide.trs", "(VAR n) (RULES t(s(n)) -> b(t(n),t(n))  t(z) -> l  b(l,l) -> l)");
    assert!(
        shell
            .run(&format!("rewrite saturate --explain wide.trs --term 't({steps})'"))
            .ends_with("too long to show.\n\nl\n")
    );
}

#[test]
fn claims_and_properties_tell_what_was_tested() {
    let shell = Shell::new();
    let rules = "##layout\n##syntax d 1 2\n##relation odd\nodd 1 --> yes\nspin _d --> spin d\n";
    shell.write("p.trp", format!("{rules}# test: odd 1\n# test: odd 2\n# test: _d | odd d --> spin d"));
    let report: serde_json::Value = serde_json::from_str(shell.run("rewrite test --json p.trp; true").trim()).unwrap();
    let statuses = [0, 1, 2].map(|case| report["programs"][0]["cases"][case]["status"].to_string());
    assert_eq!(statuses, ["\"pass\"", "\"fail\"", "\"limit\""]);
    shell.write("q.trp", "##layout\n##relation ok\nok leaf --> yes\nok (box _t) | ok t --> yes\n|- ok (box leaf)");
    assert!(shell.run("rewrite -q --derivation q.trp").contains("ok leaf ⇓ yes"));
}

#[test]
fn no_limit_of_the_checks_is_silent() {
    let shell = Shell::new();
    let strict = |program: String, message: &str| {
        shell.write("p.trp", program).fails("rewrite check --strict p.trp", 2, message);
    };
    let facts = |count: usize| (0..count).map(|number| format!("(age p{number} --> {number})\n")).collect::<String>();
    strict(format!("{} (age _x | x > 1 --> 0) |- age p1", facts(400)), "always holds");
    strict(format!("{} |- age p1", facts(1500)), "skipped the rules of this function");
    strict(format!("(f _x --> {}(##+ x){}) |- f 1", "(s ".repeat(3000), ")".repeat(3000)), "never called");
    strict("(n 0 --> 0) (n _k --> n (##- k 1)) |- (a --> n 9999999) |- a".into(), "over 1,000,000 steps");
    strict((0..60).map(|number| format!("(f{number} _x --> g _x)\n")).collect(), "only the first 50");
    strict("(##context E (box _E)) (f (##in _E a) --> b) |- f a".into(), "leads to a hole");
    strict("(size _s --> ##length s) (f _size --> size size) |- f \"ab\"".into(), "is a variable here");
}

#[test]
fn the_end_of_a_text_is_where_its_last_line_ends() {
    let shown = Shell::new().run(r#"rewrite -e '(s ::= "a" "b" --> ok) |- ##parse s "a\n"'"#);
    assert!(shown.contains("at 1:2") && shown.contains("<text>:1:2"), "{shown}");
}

#[test]
fn a_guard_that_is_false_as_it_stands_is_not_rewritten() {
    assert_eq!(Shell::new().run("rewrite --max-memory 64M -e '_ | #f --> 17 |- a b' 2>/dev/null"), "a b\n");
}
