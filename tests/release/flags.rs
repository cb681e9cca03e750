//! Each flag and subcommand.

use crate::command::Folder;
use serde_json::json;

const PICK: (&str, &str) = ("pick.trep", "((first $a) $b) = $a; spin = spin; ((first done) spin)");

#[test]
fn where_a_program_comes_from() {
    let folder = Folder::with(&[("rules.trp", "f _x --> g x"), ("a.TREP", "a = b; a"), ("test", "a b")]);
    folder.gives(&["-e", "a b"], 0, "a b\n");
    folder.gives(&["a.TREP"], 0, "b\n");
    folder.gives(&["./test"], 0, "a b\n");
    folder.gives(&["rules.trp", "--term", "f 1"], 0, "g 1\n");
    folder.gives(&["--lang", "rhostratego", "-e", "f x = x + 1;", "--term", "f 1"], 0, "2\n");
    folder.gives(&["absent.trp"], 2, "");
    folder.gives(&["--no-such-flag"], 2, "");
    assert_eq!(folder.pipe(&["--lang", "ae", "-"], "1 + 1").1, "2\n");
    assert_eq!(folder.pipe(&["--lang", "ae"], "1 + 2").1, "3\n");
    assert_eq!(folder.pipe(&["-e", "##file \"-\""], "in").1, "\"in\"\n");
    assert_eq!(folder.pipe(&[], "f _x --> g x\nf 1\n:rules\n:quit\nf 2\n").1, "g 1\nf _x --> g x\n");
}

#[test]
fn what_a_run_shows() {
    let (folder, program) = (Folder::with(&[]), "(a --> b) (f c --> d) |- f a");
    for flag in ["-t", "--trace"] {
        folder.gives(&[flag, "-e", program], 0, "(a --> b) (f c --> d) |- f a\nf a\nf b\n");
    }
    for flag in ["-q", "--quiet"] {
        folder.gives(&[flag, "-e", "##print \"x\""], 0, "x");
    }
    folder.gives(&["--raw", "-e", r#""a\tb""#], 0, "a\tb\n");
    let explained = folder.shows(&["--explain", "-e", program]);
    assert!(explained.contains("<program>:1") && explained.ends_with("\nf b\n"), "{explained}");
    for (flag, says) in [("--why", "f c --> d"), ("--stats", "steps:")] {
        let (code, shown, said) = folder.pipe(&[flag, "-e", program], "");
        assert!((code, shown.as_str()) == (0, "f b\n") && said.contains(says), "{flag}: {said}");
    }
    folder.gives(&["--html", "run.html", "-e", program], 0, "f b\n");
    assert!(folder.read("run.html").contains("</html>"));
}

#[test]
fn limits() {
    let folder = Folder::with(&[("secret", "s")]);
    folder.gives(&["--max-steps", "2", "-e", "(a --> b) |- a"], 0, "b\n");
    folder.gives(&["--max-steps", "1", "-e", "(a --> b) |- a"], 3, "");
    folder.gives(&["--max-memory", "4M", "-e", "(f _x --> f (g x)) |- f a"], 3, "");
    folder.gives(&["--timeout", "0.05", "-e", "(a --> a) |- a"], 3, "");
    folder.gives(&["--sandbox", "-e", "##file \"secret\""], 1, "");
    assert_eq!(folder.pipe(&["--sandbox", "-e", "##file \"-\""], "in").1, "\"in\"\n");
}

#[test]
fn the_options_of_some_languages() {
    let folder = Folder::with(&[
        ("k.rho", "main = (x -> A) fail;"),
        ("ill.rho", "data T; A :: T; main = const A (A + 1);"),
        ("wrap.rho", "main = x -> W x;"),
        ("tree", "F([1,-2],\"s\",(A,B))"),
        ("k.trs", "(VAR x) (RULES k(x) -> a  k(b) -> c  b -> d  k(d) -> e  f(b) -> out  f(d) -> in)"),
        ("less.ae", "1 - 2"),
    ]);
    folder.gives(&["--strategy", "lazy", "k.rho"], 0, "A\n");
    folder.gives(&["--strategy", "strict", "k.rho"], 1, "fail\n");
    folder.gives(&["ill.rho"], 0, "A\n");
    folder.gives(&["--typed", "ill.rho"], 2, "");
    folder.gives(&["wrap.rho", "--input", "tree", "--output", "source"], 0, "W (F [1, -2] \"s\" <A, B>)\n");
    folder.gives(&["wrap.rho", "--input", "tree", "--output", "aterm"], 0, "W(F([1,-2],\"s\",(A,B)))\n");
    folder.gives(&["k.trs", "--term", "f(b)", "--strategy", "innermost"], 0, "in\n");
    folder.gives(&["k.trs", "--term", "f(b)", "--strategy", "outermost"], 0, "out\n");
    for (meaning, code, output) in
        [("integer", 0, "-1\n"), ("stuck", 1, "1 - 2\n"), ("zero", 0, "0\n"), ("bottom", 0, "⊥\n")]
    {
        folder.gives(&["--minus", meaning, "less.ae"], code, output);
    }
    assert!(folder.shows(&["--derivation", "less.ae"]).contains("1 - 2 ⇓ -1"));
    assert!(folder.shows(&["--derivation", "text", "less.ae"]).contains("MinusE"));
    assert!(folder.shows(&["--derivation", "latex", "less.ae"]).contains(r"\begin{document}"));
}

#[test]
fn subcommands() {
    let folder = Folder::with(&[PICK, ("swap.rho", "swap <a, b> = <b, a>;")]);
    folder.gives(&["check", "swap.rho"], 0, "swap :: <a, b> -> <b, a>\n");
    folder.gives(&["check", "-e", "(f _ --> a) (f 1 --> b)"], 0, "");
    folder.gives(&["check", "-e", "(f"], 2, "");
    for (language, result) in [("trep", "done\n"), ("treacle", "done\n"), ("rho", "Done\n")] {
        folder.gives(&["--lang", language, "-e", &folder.shows(&["translate", "--to", language, PICK.0])], 0, result);
    }
    folder.gives(&["--max-steps", "50", "-e", &folder.shows(&["translate", "--to", "treep", PICK.0])], 3, "");
    assert!(folder.shows(&["graph", PICK.0]).starts_with("digraph"));
    assert_eq!(folder.shows(&["graph", "--format", "dot", "--max-nodes", "1", PICK.0]).matches(" -> n").count(), 1);
    assert!(folder.shows(&["graph", "--format", "svg", "--html", "g.html", PICK.0]).starts_with("<svg"));
    assert!(folder.shows(&["compare", "--html", "c.html", PICK.0]).contains("normal form"));
    assert!(folder.read("g.html").contains("<svg") && folder.read("c.html").contains("treacle"));
    assert!(folder.shows(&["examples"]).contains("treep/calculator"));
    folder.gives(&["-e", &folder.shows(&["examples", "treep/calculator"])], 0, "42\n");
    for arguments in [&["completions", "bash"][..], &["man"], &["--help"], &["-h"], &["--version"], &["-V"]] {
        assert!(folder.shows(arguments).contains("rewrite"), "{arguments:?}");
    }
}

/// Every key of `expected` is in `found`, with the same value. More keys are welcome.
#[track_caller]
fn includes(found: &serde_json::Value, expected: &serde_json::Value) {
    match expected {
        serde_json::Value::Object(keys) => {
            keys.iter().for_each(|(key, value)| includes(found.get(key).expect(key), value))
        }
        serde_json::Value::Array(items) => items.iter().enumerate().for_each(|(at, item)| includes(&found[at], item)),
        _ => assert_eq!(found, expected),
    }
}

#[test]
fn the_keys_of_a_comparison() {
    let folder = Folder::with(&[PICK, ("if.trs", "(RULES a -> s(a) | b -> b)")]);
    let compare = |arguments: &[&str]| -> serde_json::Value {
        serde_json::from_str(&folder.shows(&[&["compare", "--json"], arguments].concat())).unwrap()
    };
    let done = |style| json!({"style": style, "status": "normal-form", "result": "done", "steps": 1, "largest": 3, "reason": null});
    let looping = json!({"style": "treep", "status": "loop", "result": null, "steps": 1, "largest": 3, "reason": null});
    let choices = json!([
        {"styles": ["treep"], "rule": 2, "redex": "spin"},
        {"styles": ["trep", "treacle", "rho"], "rule": 1, "redex": "((first done) spin)"},
    ]);
    let parting = json!({"step": 1, "term": "((first done) spin)", "choices": choices});
    let parted = compare(&[PICK.0]);
    includes(&parted, &json!({"runs": [looping, done("trep"), done("treacle"), done("rho")], "parting": parting}));
    assert!(parted["parting"]["why"].is_string());

    let stopped = compare(&["--max-steps", "5", "--term", "a", "if.trs"]);
    let runs = json!([{"status": "limit", "result": null}, {"status": "unsupported", "largest": null}]);
    includes(&stopped, &json!({"runs": runs, "parting": null}));
    assert!(stopped["runs"][0]["reason"].is_string());
}
