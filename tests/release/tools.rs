//! The flags, subcommands and JSON that `e81953b` added, and cases files of version 1.

use crate::command::Folder;
use serde_json::{Value, json};

const COIN: (&str, &str) = ("coin.trp", "(coin --> heads) (coin --> tails) (toss _x --> got x) |- toss coin");

#[track_caller]
fn assert_fields(found: &Value, expected: &[(&str, Value)]) {
    for (pointer, value) in expected {
        assert_eq!(found.pointer(pointer), Some(value), "{pointer} in {found:#}");
    }
}

#[test]
fn flags() {
    let folder = Folder::with(&[("slip.trp", "(max _a _b | a > b --> a) |- max 1 2")]);
    folder.gives(&["--strict", "slip.trp"], 2, "");
    folder.gives(&["--match", "f _x _", "-e", "f (g 1) 2"], 0, "x = g 1\n");
    folder.gives(&["--match", "g _", "-e", "f 1"], 1, "");
    folder.gives(&["--explain", "--unfold", "-q", "-e", "a"], 0, "start  a\n\n");
    for when in ["off", "hot", "always"] {
        folder.gives(&["--native", when, "-e", "(f _n --> ##+ n 1) |- f 1"], 0, "2\n");
    }
    let (code, shown, said) = folder.pipe(&["--why-not", "1", "-e", "(f 1 --> a) |- f 2"], "");
    assert_eq!((code, shown.as_str()), (0, "f 2\n"));
    assert!(said.contains("f 1 --> a"), "{said}");
    assert!(folder.shows(&["--derivation", "-e", "(a --> b) |- a"]).contains("a ⇓ b"));
    assert!(folder.shows(&["--derivation", "latex", "-e", "(a --> b) |- a"]).contains(r"\begin{document}"));
    assert!(folder.shows(&["--lang", "ae", "--ast", "-e", "1 + 2"]).contains("Plus"));
}

#[test]
fn searches() {
    let folder = Folder::with(&[COIN]);
    folder.gives(&["search", COIN.0], 0, "got heads\ngot tails\n");
    folder.gives(&["search", "--top", COIN.0], 0, "got heads\n");
    folder.gives(&["search", "--for", "toss tails", COIN.0], 0, "toss coin\ntoss tails\n");
    folder.gives(&["search", "--top", "--for", "got tails", COIN.0], 1, "");
    assert_eq!(folder.shows(&["graph", "--top", COIN.0]).matches(" -> n").count(), 1);
}

#[test]
fn proofs() {
    let folder =
        Folder::with(&[COIN, ("spin.trs", "(RULES a -> f(a))"), ("twice.trs", "(VAR x) (RULES x -> f(f(x)))")]);
    assert!(folder.shows(&["prove", "termination", "--html", "proof.html", COIN.0]).starts_with("YES\n"));
    assert!(folder.read("proof.html").contains("</html>"));
    assert!(folder.shows(&["prove", "confluence", COIN.0]).starts_with("NO\n"));
    assert!(folder.shows(&["prove", "termination", "spin.trs"]).starts_with("NO\n"));
    folder.gives(&["complete", "--explain", "twice.trs"], 0, "(VAR x)\n(RULES\n  f(f(x)) -> x\n)\n");
    folder.gives(&["check", "--coverage", COIN.0], 2, "");
}

#[test]
fn the_keys_of_a_check() {
    let shown = Folder::with(&[("f.trp", "(f _x --> g _x) |- f 1")]).shows(&["check", "--json", "f.trp"]);
    let report: Value = serde_json::from_str(&shown).unwrap();
    let warning = &report["diagnostics"][0];
    for key in ["places", "edits"] {
        let start = ("/0/start", json!({"line": 1, "column": 13}));
        let end = ("/0/end", json!({"line": 1, "column": 15}));
        assert_fields(&warning[key], &[("/0/file", json!("f.trp")), start, end]);
    }
    assert_fields(warning, &[("/severity", json!("warning")), ("/edits/0/text", json!("x"))]);
    assert!(warning["message"].is_string() && warning["places"][0]["text"].is_string());
    assert!(warning["notes"].is_array() && warning["help"].is_array());
}

#[test]
fn a_cases_file_and_the_keys_of_a_test() {
    let program = "(inc _n --> ##+ n 1)\n(spin --> spin)\n(idle --> a)\n# test: inc 0 ==> 1\n";
    let cases = "# A comment.\n\ninc 1 ==> (2)\ninc 2 ==> 4\ninc ( ==> 1\nspin ==> a\n";
    let folder = Folder::with(&[("inc.trp", program), ("cases.txt", cases)]);
    assert!(folder.shows(&["test", "inc.trp"]).ends_with("1 of 1 case passed\n"));
    let (code, shown, _) = folder.pipe(&["test", "--json", "--cases", "cases.txt", "--max-steps", "99", "inc.trp"], "");
    assert_eq!(code, 1);
    let report: Value = serde_json::from_str(&shown).unwrap();
    let fields = [
        ("/file", json!("inc.trp")),
        ("/passed", json!(1)),
        ("/warnings", json!([])),
        ("/unused", json!(["inc.trp:3  idle --> a"])),
        ("/cases/0/status", json!("pass")),
        ("/cases/1/term", json!("inc 2")),
        ("/cases/1/expected", json!("4")),
        ("/cases/1/actual", json!("3")),
        ("/cases/1/status", json!("fail")),
        ("/cases/1/place", json!("cases.txt:4")),
        ("/cases/1/message", Value::Null),
        ("/cases/2/status", json!("error")),
        ("/cases/3/status", json!("limit")),
    ];
    assert_fields(&report["programs"][0], &fields);
}

#[test]
fn the_language_server_starts_and_ends() {
    let messages = [
        json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"jsonrpc": "2.0", "method": "initialized", "params": {}}),
        json!({"jsonrpc": "2.0", "id": 2, "method": "shutdown"}),
        json!({"jsonrpc": "2.0", "method": "exit"}),
    ];
    let framed = messages.map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len()));
    let (code, shown, _) = Folder::with(&[]).pipe(&["lsp", "--stdio"], &framed.concat());
    assert_eq!(code, 0);
    assert!(shown.contains("hoverProvider"), "{shown}");
}
