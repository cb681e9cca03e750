//! Small programs with one slip each, and their nearest correct twins.

use crate::shell::Shell;

/// Each program must get just one warning, which says this, from each engine.
#[track_caller]
fn warns(cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (program, words) in cases {
        for engine in ["", "--native always", "--html page.html"] {
            let said = shell.write("it.trp", program).run(&format!("rewrite --max-steps 500 {engine} it.trp"));
            assert!(said.matches("warning:").count() == 1 && said.contains(words), "{program}\n{said}");
        }
    }
}

#[track_caller]
fn is_silent(cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (program, result) in cases {
        assert_eq!(shell.write("it.trp", program).run("rewrite --strict it.trp"), format!("{result}\n"), "{program}");
    }
}

#[test]
fn a_pending_argument_is_reported_through_any_number_of_calls() {
    let size = "(size empty --> 0) (size _ --> 1) (one _x --> two x) (two _x --> size x)";
    warns(&[
        (&format!("{size} |- one (#f || empty)"), "see `#f || empty` before"),
        ("(say #f --> no) (say _ --> yes) (ask _x --> say x) |- ask (1 = 2)", "see `1 = 2` before"),
        ("(eq _x _x --> yes) (eq _ _ --> no) (is _x --> eq x \"1\") |- is #[1]#", "see `#[1]#` before"),
        ("(say #f --> no) (say _ --> yes) |- say (1 = 2)", "see `1 = 2` before"),
    ]);
    is_silent(&[
        (&format!("{size} |- one (#f || full)"), "1"),
        (&format!("{size} |- one (a = b)"), "1"),
        ("(first (pair _a _) --> a) (first _ --> none) (go _x --> first (pair 1 x)) |- go (! a)", "1"),
    ]);
}

#[test]
fn a_generic_rule_switches_no_warning_off() {
    let generic = "(_f (Oops _why) _... | ##symbol f --> Oops why)";
    warns(&[
        (
            &format!("{generic} (say #f --> no) (say _ --> yes) (same _a _b --> say (a = b)) |- same 1 2"),
            "before it is worked",
        ),
        (&format!("{generic} (big _n | n > 9 --> yes) (big _ --> no) |- big 1"), "always holds"),
        (&format!("{generic} (add _a _b --> ##+ a b) |- add 1"), "takes 1 argument"),
    ]);
    is_silent(&[("((_f _a) _b --> f a b) (add _a _b --> ##+ a b) (on _g --> g 2) |- on (add 1)", "3")]);
}

#[test]
fn a_failure_is_not_built_into_a_result() {
    let with = |rule: &str| format!("(kind 0 --> Num) {rule} (kind _ --> #f) |- kind (box 0)");
    warns(&[
        (&with("(kind (box _e) | _K = kind e --> Boxed K)"), "built into `Boxed K`"),
        (&with("(kind (box _e) --> Boxed (kind e))"), "can give `#f`"),
    ]);
    is_silent(&[(&with("(kind (box _e) | _K = kind e | K --> Boxed K)"), "Boxed Num")]);
}

#[test]
fn a_language_may_have_its_own_false() {
    let program = "(next (neg true) --> false) (next _ --> #f) (all _e | _f = next e | f --> all f) (all _e --> e) |- all (neg true)";
    is_silent(&[(program, "false")]);
}

#[test]
fn notation_from_elsewhere_gets_its_own_advice() {
    warns(&[
        ("(_G |- num _ --> Int) (a --> b) |- a", "begins a phase"),
        ("(max(0, _n) --> n) (max _m _n --> m) |- max 0 1", "`max 0 _n`"),
    ]);
    is_silent(&[("(swap (_a , _b) --> b , a) |- swap (1 , 2)", "2 , 1")]);
}

#[test]
fn of_two_warnings_that_contradict_each_other_only_one_is_given() {
    warns(&[("(area (rect _w _h) --> ##* w h) |- area (rect 2)", "`rect` has")]);
}

#[test]
fn a_grammar_that_cannot_work_is_found_before_it_runs() {
    let with = |production: &str| {
        format!("##layout\n{production}\nword ::= #{{\\w+}}# --> \\0\n|- ##accepts top $ ##file \"-\"")
    };
    let shell = Shell::new();
    for (production, words) in [
        ("top ::= (wrod _w) --> w", "did you mean `word`?"),
        ("top ::= word 7 --> ok", "`7` cannot stand"),
        ("top ::= word \"\\n\" --> ok", "white space is skipped"),
        ("top ::= word #{\\n+}# --> ok", "white space is skipped"),
        ("top ::= #{(a)}# #{(b)}# --> \\1", "the later one wins"),
        ("start ::= word --> ok", "`top` has no production"),
    ] {
        shell.write("it.trp", with(production)).fails("rewrite check --strict it.trp", 2, words);
    }
    is_silent(&[(r#"(top ::= "a" "\n" --> ok) |- ##parse top #{ *}# "a \n""#, "ok")]);
}

#[test]
fn test_gives_the_warnings_that_check_does() {
    let shell = Shell::new();
    shell.write(
        "it.trp",
        "(area (rect _w _h) --> ##* w h) (side _n | n > 0 --> n)\n# test: area (rect 2 3) ==> 6\n# test: side 1 ==> 1",
    );
    let headlines = |text: String| {
        text.lines().filter(|it| it.contains("warning:")).map(|it| it.trim().to_owned()).collect::<Vec<_>>()
    };
    let checked = headlines(shell.run("rewrite check it.trp"));
    assert_eq!(checked.len(), 1);
    assert_eq!(headlines(shell.run("rewrite test it.trp")), checked);
}

#[test]
fn a_query_that_can_match_nothing_is_no_proof() {
    let shell = Shell::new();
    shell.write("it.trp", "(light red --> light green) (broken --> light off) |- light red");
    shell.fails("rewrite search it.trp --for 'light gren'", 1, "did you mean `green`?");
    shell.fails("rewrite search it.trp --for 'light red _'", 1, "gives `light` 2 arguments");
    assert!(!shell.run("rewrite search it.trp --for 'light off'").contains("warning"));
    let said =
        shell.run("rewrite search --lang trs -e '(RULES on(red) -> on(green))' --term 'on(red)' --for 'on(gren)'");
    assert!(said.contains("taken for a variable"), "{said}");
}

#[test]
fn layout_is_read_as_it_was_pasted() {
    let lines = ["##layout", "# Doubles.", "twice _n", "  --> ##* 2 n", "once _n --> n", "|- twice (once 4)"];
    for separator in ["\n    ", "\n\x0c", "\u{85}", "\u{2028}", "\u{2029}"] {
        is_silent(&[(&format!("{separator}{}", lines.join(separator)), "8")]);
    }
    warns(&[("##layout\n  a --> b\n  b --> c\n|- a", "column 1")]);
}

#[test]
fn a_slip_is_found_beside_a_term_that_is_too_deep_to_be_typed() {
    let numeral = format!("{}z{}", "(s ".repeat(10_000), ")".repeat(10_000));
    let program = format!("(double _n --> ##* 2 n) (first _x _y --> x) |- first (duble 2) {numeral}");
    let said = Shell::new().write("it.trp", &program).run("rewrite check it.trp");
    assert!(said.contains("did you mean `double`?"), "{said}");
}
