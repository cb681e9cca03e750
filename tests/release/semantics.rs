//! What `48fbef9` added to Treep: declarations, properties, and more of the library.

use crate::command::Folder;
use serde_json::{Value, json};

const SUMS: (&str, &str) = (
    "sums.trp",
    r#"##layout
##syntax x ##symbol
##syntax n ##number
##syntax v _n (fn _x _e)
##syntax e _x _v (call _e _e) (plus _e _e)
##context E ##hole (call _E _e) (call _v _E) (plus _E _e) (plus _v _E)
##binds (fn _x _e) x in e
##relation step
##notation (fn _x _e) "λ" x ". " e
step (##in _E (call (fn _x _e) _v)) --> ##in E $ ##subst x v e
step (##in _E (plus _n1 _n2)) --> ##in E $ ##+ n1 n2
"#,
);

#[track_caller]
fn terms_give(program: &str, terms: &[(&str, &str)]) {
    let folder = Folder::with(&[("p.trp", program)]);
    for (term, result) in terms {
        folder.gives(&["p.trp", "--term", term], 0, &format!("{result}\n"));
    }
}

#[test]
fn sorts_contexts_binders_and_relations() {
    terms_give(
        SUMS.1,
        &[
            ("_v = plus 1 2", "#f"),
            ("_v = 3", "#M{(v --> 3)}#"),
            ("step (plus (plus 1 2) 4)", "plus 3 4"),
            ("step 1", "#f"),
            ("##answers step (plus 1 2)", "[ 3 ]"),
            ("##subst a b (fn b (plus a b))", "fn b' (plus b b')"),
            ("##free (fn a (plus a c))", "[ c ]"),
            ("##alike (fn a a) (fn b b)", "#M{}#"),
            ("(around (##in _E 2) --> E) ||- around (plus 1 2)", "#C{plus 1 ##hole}#"),
        ],
    );
}

#[test]
fn bags() {
    let rules = "##layout\n##bag sum\nsum (times _a _x) (times _b _x) _r... --> sum (times (##+ a b) x) r...";
    terms_give(rules, &[("sum (times 2 y) x (sum (times 3 y) 7) sum", "sum 7 x (times 5 y)")]);
}

#[test]
fn searches_by_a_relation() {
    let folder = Folder::with(&[SUMS]);
    let by = ["search", "--by", "step", SUMS.0, "--term", "plus (plus 1 2) 4"];
    folder.gives(&by, 0, "7\n");
    folder.gives(&[&by[..], &["--always", "plus _ _"]].concat(), 1, "plus (plus 1 2) 4\nplus 3 4\n7\n");
    folder.gives(&[&by[..], &["--depth", "1"]].concat(), 3, "");
    assert!(folder.shows(&[&by[..], &["--always", "_e"]].concat()).contains("3 terms"));
    assert!(folder.shows(&["graph", "--by", "step", SUMS.0, "--term", "plus 1 2"]).contains(" -> n"));
    assert!(folder.shows(&["typeset", SUMS.0]).contains("v ::= n | λx. e"));
    assert!(folder.shows(&["typeset", "--format", "latex", SUMS.0]).contains(r"\begin{document}"));
}

#[test]
fn claims_properties_and_helpers() {
    let cases = "##alike (twice 1) (plus 1 1)\n_n --> _n1 = step (twice n)\n_n --> ##< n 1\n";
    let folder = Folder::with(&[SUMS, ("cases.txt", cases), ("helpers.trp", "twice _e --> plus e e")]);
    let flags = ["--with", "helpers.trp", "--tries", "20", "--seed", "3"];
    let (code, shown, _) = folder.pipe(&[&["test", "--json", "--cases", "cases.txt", SUMS.0], &flags[..]].concat(), "");
    let report: Value = serde_json::from_str(&shown).unwrap();
    let cases = &report["programs"][0]["cases"];
    assert_eq!(code, 1);
    assert_eq!([0, 1, 2].map(|case| cases[case]["status"].clone()), [json!("pass"), json!("pass"), json!("fail")]);
    assert_eq!(cases[1]["tried"], cases[1]["accepted"]);
    assert_eq!(cases[2]["counterexample"], json!("1"));
}

#[test]
fn the_modules_for_data() {
    let names = ["table", "query", "tree", "json", "csv", "fraction", "pretty"];
    let imports = names.map(|name| format!("##import \"{name}\"\n")).concat();
    terms_give(
        &format!("##layout\n{imports}odd _n --> 1 = ##mod n 2\nleaf (box _x) --> x"),
        &[
            ("both (take 1 [a b]) (drop 1 [a b])", "both ([ a ]) ([ b ])"),
            ("zip [a b] [1]", "[ (pair a 1) ]"),
            ("unique $ flatten [[a b] [a]]", "[ a b ]"),
            ("both (any odd [2 3]) (all odd [2 3])", "both #M{}# #f"),
            ("sum [1 (over 1 2)]", "over 3 2"),
            ("entries $ tally [a b a]", "[ (entry a 2) (entry b 1) ]"),
            ("get (groupBy odd [1 2 3]) #f", "[ 2 ]"),
            ("both (bottomUp leaf (box (box 1))) (topDown leaf (box (box 1)))", "both 1 (box 1)"),
            ("collect leaf (box (box 1))", "[ (box 1) 1 ]"),
            (r#"readJson "[1, 2.5, null, true]""#, r#"[ 1 (real "2.5") null true ]"#),
            (r#"writeJson $ valueOf "a" $ object [(entry "a" [false])]"#, r#""[false]""#),
            (r#"readCsv "a,b\n1,\"x,y\"\n""#, r#"[ ([ "a" "b" ]) ([ "1" "x,y" ]) ]"#),
            (r#"readCsv "|" "a|b""#, r#"[ ([ "a" "b" ]) ]"#),
            (r#"readCsv "sep=;\na;b,c""#, r#"[ ([ "a" "b,c" ]) ]"#),
            (r#"both (writeCsv [["=1" 2]]) (writeRawCsv [["=1"]])"#, r#"both "'=1,2\n" "=1\n""#),
            (r#"showDecimal 3 $ (readDecimal "0.1") + (over 1 3)"#, r#""0.433""#),
            ("7 / 2", "over 7 2"),
            (r#"render 3 $ group ["a" (nest 1 [line "bc"])]"#, r#""a\n bc""#),
        ],
    );
}

#[test]
fn items_of_grammars_and_two_pragmas() {
    let grammar = r#"##layout
call ::= (##at _p) (name _f) "(" (##many name "," _xs) ")" (##maybe name _m) --> Call p f xs m
names ::= (##some name _xs) --> xs
name ::= (##not "if") #{[a-z]+}# --> \0
"#;
    terms_give(
        grammar,
        &[
            (r#"##parse call " f(x, y)""#, r#"Call (#at 1 2) "f" ([ "x" "y" ]) ([ ])"#),
            (r#"##tryParse names "a b""#, r#"#ok ([ "a" "b" ])"#),
            (r#"#error 1 1 _ = ##tryParse names "if""#, "#M{}#"),
            (r#"both (##integer " -12 ") (##integer "x")"#, "both -12 #f"),
        ],
    );
    let folder = Folder::with(&[]);
    folder.gives(&["-q", "-e", r#"##write "out.txt" "hi""#], 0, "");
    assert_eq!(folder.read("out.txt"), "hi");
    folder.gives(&["--sandbox", "-e", r#"##write "out.txt" "no""#], 1, "");
}
