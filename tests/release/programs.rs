//! What `e81953b` added to program files of version 1: layout, modules, the library, grammars and streams.

use crate::command::Folder;

#[track_caller]
fn terms_give(header: &str, terms: &[(&str, &str)]) {
    let folder = Folder::with(&[("main.trp", &format!("##layout\n{header}\n"))]);
    for (term, result) in terms {
        folder.gives(&["main.trp", "--term", term], 0, &format!("{result}\n"));
    }
}

#[test]
fn layout_and_guards_that_chain() {
    let rules = "# [Gap]\ngap [_a _b]\n  | _d = ##- b a\n  | ##> d 0\n  --> up d\ngap _ --> flat";
    terms_give(rules, &[("gap [1 4]", "up 3"), ("gap [4 1]", "flat"), ("f $ g $ gap []", "f (g flat)")]);
    Folder::with(&[]).gives(&["-e", "##layout\n|- 1.5"], 2, "");
}

#[test]
fn modules() {
    let folder = Folder::with(&[
        ("area.trp", "##layout\n##export area side\narea _s --> square s\nsquare _n --> ##* n n\nside --> own"),
        ("all.trp", "(##import \"area.trp\") |- r (area 3) (square 3) side"),
        ("some.trp", "(##import \"area.trp\" area) |- r (area 3) side"),
        ("absent.trp", "(##import \"nowhere.trp\") |- a"),
    ]);
    folder.gives(&["all.trp"], 0, "r 9 (square 3) area.own\n");
    folder.gives(&["some.trp"], 0, "r 9 side\n");
    folder.gives(&["absent.trp"], 2, "");
}

#[test]
fn each_word_of_the_library() {
    let functions = "negated _n --> ##- 0 n\nsmall _n --> ##< n 3\nminus _a _b --> ##- a b";
    terms_give(
        &format!("##import \"list\"\n{functions}"),
        &[
            ("length [a b c]", "3"),
            ("append [a] [b c]", "[ a b c ]"),
            ("reverse [a b c]", "[ c b a ]"),
            ("r (nth [a b] 1) (nth [a b] 2)", "r b #f"),
            ("r (member b [a b]) (member c [a b])", "r #M{}# #f"),
            ("range 2 5", "[ 2 3 4 ]"),
            ("map negated [1 2]", "[ -1 -2 ]"),
            ("filter small [1 5 2]", "[ 1 2 ]"),
            ("fold minus 10 [1 2]", "7"),
            ("sort [b \"s\" 2 a 1]", "[ 1 2 \"s\" a b ]"),
            ("sortBy negated [1 3 2]", "[ 3 2 1 ]"),
        ],
    );
    terms_give(
        "##import \"table\"\nboth --> put (put emptyTable b 2) a 1",
        &[
            ("r (get both a) (get both c)", "r 1 #f"),
            ("entries both", "[ (entry a 1) (entry b 2) ]"),
            ("entries $ remove both a", "[ (entry b 2) ]"),
        ],
    );
    terms_give(
        "##import \"text\"",
        &[
            (r#"findAll #{\d+}# "a1b22""#, r#"[ "1" "22" ]"#),
            (r#"split #{,}# "a,,b""#, r#"[ "a" "" "b" ]"#),
            (r#"replace #{a+}# "-" "baab""#, r#""b-b""#),
            (r#"join "+" ["a" "b"]"#, r#""a+b""#),
        ],
    );
    terms_give(
        "##import \"arithmetic\"",
        &[
            ("r (7 + 2) (7 - 2) (7 * 2) (-7 / 2) (-7 % 2)", "r 9 5 14 -4 1"),
            ("r (1 < 2) (1 > 2) (2 <= 2) (1 >= 2) (a == a)", "r #M{}# #f #M{}# #f #M{}#"),
        ],
    );
}

/// A word that was added to one of these modules would capture a program's own.
#[test]
fn the_released_modules_gain_no_word() {
    for (module, words) in [
        ("list", "length append reverse nth member range map filter fold sort sortBy"),
        ("table", "emptyTable put get remove entries entry"),
        ("text", "findAll split replace join"),
        ("arithmetic", "+ - * / % < > <= >= =="),
    ] {
        let (_, _, said) = Folder::with(&[]).pipe(&["-e", &format!("##import \"{module}\" noSuchWord")], "");
        assert!(said.contains(&format!("it exports {words}\n")), "{said}");
    }
}

#[test]
fn pragmas() {
    terms_give(
        "",
        &[
            (r#"r (##length "né") (##slice "abcd" 1 9) (##lower "A") (##upper "é")"#, r#"r 2 "bcd" "a" "É""#),
            (r#"r (##code "a") (##char 98) (##show $ f 1) (##fresh x $ x x')"#, r#"r 97 "b" "f 1" x''"#),
            ("r (##same a a) (##order 2 a) (##order b a)", "r #M{}# -1 1"),
            (r#"r (##number 1) (##string 1) (##symbol a) (##list "s")"#, "r #M{}# #f #M{}# #f"),
        ],
    );
    let folder = Folder::with(&[]);
    folder.gives(&["-e", "##args ()", "a", "--", "-b"], 0, "[ \"a\" \"-b\" ]\n");
    folder.gives(&["-e", "##exit 7"], 7, "");
    folder.gives(&["-e", "##fail \"no\""], 1, "");
    assert_eq!(folder.pipe(&["-e", "##warn \"mind\""], ""), (0, "#M{}#\n".into(), "mind".into()));
}

#[test]
fn grammars() {
    let grammar = "gap ::= (gap _a) \"-\" (n _b) --> ##- a b\ngap ::= (n _a) --> a\nn ::= #{\\d+}# --> #<\\0>#";
    terms_give(
        grammar,
        &[
            ("##parse gap \"9 - 2 - 3\"", "4"),
            ("##parse gap #{_*}# \"9__-2\"", "7"),
            ("r (##accepts gap \"1\") (##accepts gap \"1 -\")", "r #M{}# #f"),
        ],
    );
    Folder::with(&[]).gives(&["-e", "(s ::= \"a\" --> a) |- ##parse s \"b\""], 1, "");
}

#[test]
fn streams_and_sockets() {
    let folder = Folder::with(&[("lines", "a\nb\n")]);
    let counter = "(n _k #{(?s)^.*?\\n(.*)}# --> n (##+ k 1) \\1) (n _k \"\" --> k) |- n 0";
    folder.gives(&["-e", &format!("{counter} (##stream \"lines\")")], 0, "2\n");
    assert_eq!(folder.pipe(&["-e", &format!("{counter} (##stream \"-\")")], "x\n").1, "1\n");
    let echo = "(echo | _l = ##listen \"127.0.0.1:0\" | _c = ##connect (##address l) | _s = ##accept l \
                | ##send c \"hi\" | ##close c --> ##upper (##stream s)) |- echo";
    folder.gives(&["-e", echo], 0, "\"HI\"\n");
    folder.gives(&["--sandbox", "-e", echo], 1, "");
}

#[test]
fn rho_programs_of_several_files() {
    let folder =
        Folder::with(&[("main.rho", "import \"twice.rho\";\nmain = twice 4;"), ("twice.rho", "twice n = n * 2;")]);
    folder.gives(&["main.rho"], 0, "8\n");
}
