//! Layout, the library, grammars and the pragmas, and the examples that use them.

use crate::shell::Shell;

/// What both engines show for a program, which must be the same.
#[track_caller]
fn shown(shell: &Shell, input: &str, arguments: &str) -> String {
    let run = |watch: &str| shell.write("input", input).run(&format!("rewrite --strict {watch} {arguments} < input"));
    assert_eq!(run(""), run("--html page.html"));
    run("")
}

#[test]
fn the_word_count() {
    let text = "B a, b! Café c d e f g h i j k b a";
    let rows = "3\tb\n2\ta\n1\tc\n1\tcafé\n1\td\n1\te\n1\tf\n1\tg\n1\th\n1\ti\n";
    assert_eq!(shown(&Shell::new(), text, "-q examples/programs/word-count.trp"), rows);
    assert_eq!(
        shown(&Shell::new(), "Re\u{301}sume\u{301}", "-q examples/programs/word-count.trp"),
        "1\tre\u{301}sume\u{301}\n"
    );
}

#[test]
fn the_json_tool() {
    let shell = Shell::new();
    let text = "{\"users\": [{\"name\": \"A\\\"b\", \"age\": -1.5e3}, []],\n \"n\": null}";
    let part = |path: &str| shown(&shell, text, &format!("--raw examples/programs/json.trp {path}"));
    assert_eq!(part(""), "{\"users\":[{\"name\":\"A\\\"b\",\"age\":-1.5e3},[]],\"n\":null}\n");
    assert_eq!(part("users 0 name"), "\"A\\\"b\"\n");
    assert!(part("users 2").starts_with("error: there is no part `2`"));
    shell.write("input", "[1,\n 2,]").fails("rewrite examples/programs/json.trp < input", 1, "not JSON at 2:4");
    assert_eq!(shown(&shell, r#"{"\u0061": [7]}"#, "--raw examples/programs/json.trp a 0"), "7\n");
}

#[test]
fn the_lambda_calculus() {
    let shell = Shell::new();
    let run = |text: &str| shown(&shell, text, "--raw examples/programs/lambda.trp");
    assert_eq!(run(r"(\f: Int -> Int. f (f 1)) (\n: Int. n + n)"), "4 : Int\n");
    assert_eq!(run(r"(\x: Int. \y: Int. x) 1"), "<function> : Int -> Int\n");
    assert_eq!(run(r"(\y: Int. (\x: Int. \y: Int. x) y 2) 1"), "1 : Int\n");
    assert!(run("1 2").starts_with("error: this has no type: app (num 1) (num 2)"));
    assert!(run("x").starts_with("error: nothing binds x"));
}

#[test]
fn the_stack_language_keeps_its_inner_rules() {
    let shell = Shell::new();
    let program = "r (execute [0 [6 dup *] [1] ifzero 2 swap -]) (run [1] []) (run 1 2)";
    shell.write("p.trp", format!("##layout\n##import \"examples/programs/stack.trp\"\nrun _ _ --> mine\n|- {program}"));
    assert_eq!(shown(&shell, "", "p.trp"), "r ([ -34 ]) mine mine\n");
    shell.fails("rewrite p.trp --term 'execute [1 +]'", 1, "cannot do `+` with the stack [ 1 ]");
}

#[test]
fn the_errors_of_layout_speak_of_what_was_typed() {
    let shell = Shell::new();
    for (item, place, message) in [
        ("f [a = b]", ":2:6", "`=` cannot stand between `[` and `]`"),
        ("f $ --> g", ":2:3", "`$` needs an element on each side"),
        ("[$ a]", ":2:2", "`$` needs an element on each side"),
        ("f [1 2\ng", ":2:3", "this `[` is never closed"),
        ("f 10.25", ":2:3", "`10.25` is no number"),
        ("##layout", ":2:1", "must be the first token"),
        ("##/ 6 2", ":2:1", "did you mean `##div`?"),
        ("##== a b", ":2:1", "write `##same a b`"),
        ("##= a b", ":2:1", "write `##same a b`"),
        ("##!= a b", ":2:1", "write `! ##same a b`"),
        ("##count []", ":2:1", "unknown pragma"),
    ] {
        shell.write("p.trp", format!("##layout\n{item}"));
        shell.fails("rewrite p.trp", 2, place);
        shell.fails("rewrite p.trp", 2, message);
    }
}

#[test]
fn slips_in_layout_and_with_the_library_are_warned_of() {
    let shell = Shell::new();
    for (program, message) in [
        ("f _x\n--> x\n|- f 1", "is in column 1"),
        ("f 0 --> 1\n  f _n --> n\n|- f 2", "start each rule in column 1"),
        ("f _x --> x\nf 1", "write `|-`"),
        ("f _l --> reverse l\n|- f [1]", "add `##import \"list\"`"),
        ("##import \"list\"\n|- map [1 2]", "no rule of `map` takes 1 argument"),
        ("##import \"arithmetic\"\nf _x --> 1 + x * f 2\n|- f 3", "takes one element on each side"),
        ("f [1, 2]", "this comma is an element"),
        ("s ::= t \"+\" --> t\nt ::= --> 1\n|- ##parse s \"+\"", "not what was parsed"),
        ("s ::= \"a\" | \"b\" --> 1\n|- ##parse s \"a\"", "a rule with a guard is no production"),
    ] {
        shell.write("p.trp", format!("##layout\n{program}")).fails("rewrite check --strict p.trp", 2, message);
    }
}

#[test]
fn what_goes_wrong_in_the_library_is_told_of_the_program() {
    let shell = Shell::new();
    let imports = ["list", "table", "text", "arithmetic"].map(|name| format!("##import \"{name}\"\n")).concat();
    let run = |program: &str| shown(shell.write("p.trp", format!("##layout\n{imports}{program}")), "", "p.trp");
    assert_eq!(run("f _x | x > 0 && member x [1] | get emptyTable x || x == 1 --> x * 2\n|- f 1"), "2\n");
    assert!(run("f _x --> 7 / (x + 0)\n|- f 0").starts_with("error: division by zero\n --> p.trp:6:1"));
    assert!(run("f _x --> findAll #{(}# x\n|- f \"\"").contains("--> p.trp:6:1"));
    assert!(run("|- split \",\" \"a,b\"").contains("it is called as `split regexp text`"));
}

#[test]
fn a_program_ends_itself() {
    let shell = Shell::new();
    shell.write("p.trp", "(half _n | 0 = ##mod n 2 --> ##div n 2)\n(half _n --> ##fail ((##show n) \" is odd\"))");
    shell.fails("rewrite p.trp --term 'half 3'", 1, "error: 3 is odd\n --> p.trp:2:");
    assert_eq!(shell.run(r#"rewrite -e '##print "a" && ##warn "b\n" && ##exit 9'"#), "ab\n[exit 9]\n");
    assert_eq!(shell.run("rewrite -e '##args ()' one -- -q"), "[ \"one\" \"-q\" ]\n");
    let session = shell.run(r"printf '%s\n' 'f --> 1' '##exit 130' f :quit | rewrite");
    assert_eq!(session, "the program ended itself, with the exit code 130\n1\n");
    let host = |program: &str| rewrite::Run::new("treep", program).allow_files().finish().map_err(|it| it.to_string());
    assert_eq!(host("##warn \"w\" && ##exit 0").map(|it| (it.result, it.complaints)), Ok(("".into(), "w".into())));
    assert!(host("##exit 3").is_err_and(|error| error.contains("exit code 3")));
    assert!(host("##listen \"127.0.0.1:0\"").is_err_and(|error| error.contains("forbids listening")));
}

#[test]
fn the_library_is_one_step_but_shows_the_rules_that_it_calls() {
    let shell = Shell::new();
    shell.write("p.trp", "##layout\n##import \"list\"\nbox _x --> [x]\n|- map box $ reverse [1 2]");
    let trace = "map box (reverse ([ 1 2 ]))\nmap box ([ 2 1 ])\n[ ([ 2 ]) ([ 1 ]) ]\n";
    assert_eq!(shell.run("rewrite -t p.trp | tail -n 3"), trace);
    let explanation = shell.run("rewrite --explain p.trp | sed -n '/^ *[0-9]*\\. reverse/,$p'");
    assert!(explanation.contains("box 2") && !explanation.contains("unpile"), "{explanation}");
}

#[test]
fn a_table_is_the_same_however_it_was_made() {
    let program =
        "##layout\n##import \"list\"\n##import \"table\"\nadd _t _k --> put t k [k]\nof _l --> fold add emptyTable l";
    let shell = Shell::new();
    shell.write("p.trp", program);
    let term = "r (##same (of $ range 0 200) $ fold remove (of $ reverse $ range -9 200) $ range -9 0) (of [b 2])";
    assert_eq!(shell.run(&format!("rewrite p.trp --term '{term}'")), "r #M{}# #T{(2 --> [ 2 ]) (b --> [ b ])}#\n");
}

#[test]
fn a_later_item_of_a_production_hides_the_symbols_of_an_earlier() {
    let grammar = r###"##layout
d ::= #{\d}# --> #<\0>#
l ::= #{(?<x>a)(b)}# (d _x) #{(c)|(e)}# (d _y) (d _y) --> p x y \0 \1 \2 (x --> y) (_x --> x)
|- ##parse l "ab 1 e 2 3""###;
    let shown = Shell::new().write("p.trp", grammar).run("rewrite p.trp");
    let (warning, result) = shown.trim_end().rsplit_once('\n').unwrap();
    assert!(warning.contains("the later one wins"), "{shown}");
    assert_eq!(result, "p 1 3 \"e\" \"\" \"e\" (1 --> 3) (_x --> x)");
}

#[test]
fn an_ambiguity_shows_its_stretch_and_productions() {
    let shell = Shell::new();
    let grammar =
        "##layout\nl ::= \"+\" (l _x) --> x\nl ::= \"-\" --> 1\nl ::= \"+\" \"-\" --> 2\n|- ##parse l \"+ + +\\n + -\"";
    let shown = shell.write("p.trp", grammar).run("rewrite p.trp");
    assert!(shown.starts_with("error: the text is ambiguous at 2:2: `+ -` has two derivations"), "{shown}");
    assert!(shown.contains("2 | l ::= \"+\" (l _x)") && shown.contains("4 | l ::= \"+\" \"-\""), "{shown}");
}
