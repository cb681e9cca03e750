//! `rewrite lsp`, spoken to as an editor would.

use crate::shell::Shell;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

struct Editor {
    shell: Shell,
    server: Child,
    answers: BufReader<ChildStdout>,
    uri: String,
    text: String,
    version: i32,
}

impl Editor {
    fn new() -> Editor {
        let shell = Shell::new();
        let mut server =
            shell.command("exec rewrite lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        let mut it = Editor { shell, server, answers, uri: String::new(), text: String::new(), version: 0 };
        it.request("initialize", json!({ "capabilities": {} }));
        it.send(Notification::new("initialized".into(), json!({})).into());
        it
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params).into());
        loop {
            if let Message::Response(response) = Message::read(&mut self.answers).unwrap().unwrap() {
                return response.response_result.unwrap_or_else(|error| error.code.into());
            }
        }
    }

    fn write(&mut self, name: &str, text: &str) -> &mut Editor {
        let uri = format!("file://{}", self.shell.path(name).display());
        self.version += 1;
        let document = json!({ "uri": uri, "languageId": "", "version": self.version, "text": text });
        let method = if uri == self.uri { "textDocument/didChange" } else { "textDocument/didOpen" };
        self.send(
            Notification::new(method.into(), json!({ "textDocument": document, "contentChanges": [{ "text": text }] }))
                .into(),
        );
        self.uri = uri;
        self.text = text.into();
        self
    }

    /// The messages of the diagnostics, once there are so many.
    fn diagnostics(&mut self, count: usize) -> Vec<String> {
        loop {
            if let Message::Notification(Notification { params, .. }) =
                Message::read(&mut self.answers).unwrap().unwrap()
                && let Some(all) =
                    params["diagnostics"].as_array().filter(|it| it.len() == count && params["version"] == self.version)
            {
                return all.iter().map(|it| it["message"].as_str().unwrap().into()).collect();
            }
        }
    }

    /// Asks at the last place where `text` stands.
    fn ask(&mut self, question: &str, text: &str) -> Value {
        let before = &self.text[..self.text.rfind(text).unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        let range = json!({ "start": position, "end": position });
        let context = json!({ "diagnostics": [], "includeDeclaration": true });
        let params =
            json!({ "textDocument": { "uri": self.uri }, "position": position, "range": range, "context": context });
        self.request(&format!("textDocument/{question}"), params)
    }

    /// Each as `FILE:LINE:COLUMN`, from 0.
    fn places(&mut self, question: &str, text: &str) -> String {
        let place = |it: &Value| {
            let file = it["uri"].as_str().unwrap().rsplit('/').next().unwrap();
            let start = &it["range"]["start"];
            format!("{file}:{}:{}", start["line"], start["character"])
        };
        self.ask(question, text).as_array().unwrap().iter().map(place).collect::<Vec<_>>().join(" ")
    }

    fn names(&mut self, question: &str, text: &str, key: &str) -> Vec<String> {
        self.ask(question, text).as_array().unwrap().iter().map(|it| it[key].as_str().unwrap().into()).collect()
    }

    fn hover(&mut self, text: &str) -> String {
        self.ask("hover", text)["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// The text after the first action at a place, if there is one. It must be ASCII.
    fn act(&mut self, text: &str) -> Option<String> {
        let actions = self.ask("codeAction", text);
        let mut edited = self.text.clone();
        for edit in actions[0]["edit"]["changes"][&self.uri].as_array()?.iter().rev() {
            let [start, end] = ["start", "end"].map(|it| {
                let [line, column] = ["line", "character"].map(|key| edit["range"][it][key].as_u64().unwrap() as usize);
                self.text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
            });
            edited.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        Some(edited)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return drop(self.server.kill());
        }
        self.request("shutdown", Value::Null);
        self.send(Notification::new("exit".into(), Value::Null).into());
        assert!(self.server.wait().unwrap().success());
    }
}

#[test]
fn every_language_has_rules_to_go_to_an_outline_and_errors() {
    let mut editor = Editor::new();
    for (file, text, column) in [
        ("a.trp", "# Says so.\n(id _x --> x)\n|- pair \"😀\" (id a)", 1),
        ("a.trep", "# Says so.\n(id $x) = $x;\n(id a)", 1),
        ("a.treacle", "; Says so.\n(? X (id a)) -> (X : a)\n(id a)", 6),
        ("a.rho", "// Says so.\nid' x = x;\nmain = id' 1;", 0),
        ("a.ari", "; Says so.\n(rule (id x) x)\n(format TRS) (fun id 1)", 7),
        ("a.trs", "(VAR x) (RULES\nid(x) -> x\nb -> id(a))", 0),
    ] {
        assert_eq!(editor.write(file, text).places("definition", "id"), format!("{file}:1:{column}"));
        assert_eq!(editor.places("references", "id").split(' ').count(), 2, "{file}");
        assert!(editor.names("documentSymbol", "id", "name")[0].starts_with("id"), "{file}");
        assert_eq!(editor.hover("id").contains("Says so."), file != "a.trs", "{file}");
        editor.write(file, &format!("{text})")).diagnostics(1);
    }
    editor.write(
        "a.rec",
        "REC-SPEC A\nSORTS\n S\nCONS\n b : -> S\nOPNS\n a : -> S\nVARS\nRULES\n a -> b\nEVAL\n a\nEND-SPEC",
    );
    assert_eq!(editor.places("definition", "a"), "a.rec:9:1");
    editor.write("a.ae", "1 +").diagnostics(1);
    assert_eq!(editor.request("no/such", Value::Null), -32601);
}

#[test]
fn words_are_followed_across_imports_and_private_ones_are_not_confused() {
    let mut editor = Editor::new();
    editor.write("m.trp", "##layout\n##export area\narea _n --> helper n\nhelper _n --> ##* n n");
    editor.write("a.trp", "##layout\n##import \"m.trp\"\n##import \"list\"\nhelper _area --> area\n|- helper (area 2)");
    assert_eq!(editor.places("definition", "area 2"), "m.trp:2:0");
    assert_eq!(editor.places("definition", "area\n"), "a.trp:3:7");
    assert_eq!(editor.places("references", "helper"), "a.trp:3:0 a.trp:4:3");
    let words = editor.names("completion", "2", "label");
    assert!(["area", "sortBy", "##length"].iter().all(|it| words.contains(&it.to_string())), "{words:?}");
    editor.write("m.trp", "##layout\n##export area\narea _n --> n");
    assert_eq!(editor.places("references", "area"), "m.trp:1:9 m.trp:2:0 a.trp:4:11");
}

#[test]
fn rho_s_hover_has_the_type() {
    let mut editor = Editor::new();
    editor.write("a.rho", "data B; On :: B; Off :: B;\n// Turns it.\nflip = On -> Off;\nmain = map flip [On];");
    assert_eq!(
        editor.hover("flip"),
        "```rho\nflip :: B -> B\n```\n\n```rho\nflip = On -> Off\n```\n\n```text\nTurns it.\n```"
    );
    assert!(editor.hover("map").contains("map :: "));
    assert_eq!(editor.places("definition", "On"), "a.rho:0:8");
}

#[test]
fn half_typed_text_keeps_its_words() {
    let mut editor = Editor::new();
    let text = "(twice _n --> ##* 2 n) |- twice (pair \"é😀\" #{a}#)";
    editor.write("a.trp", text).hover("twice");
    assert_eq!(
        editor.write("a.trp", &format!("(new --> twice (\n{text}")).places("definition", "twice (\n"),
        "a.trp:1:1"
    );
    for (file, text) in
        [("b.trp", text), ("b.rho", "f = /* é */ A x -> \"😀\";"), ("b.treacle", "(? X é) -> (X : a) é")]
    {
        for (end, last) in text.char_indices() {
            editor.write(file, &text[..end + last.len_utf8()]);
            for question in ["definition", "references", "completion", "documentSymbol", "codeAction"] {
                assert!(editor.ask(question, "").is_array(), "{question} {}", editor.text);
            }
            assert!(!editor.ask("hover", "").is_number());
        }
    }
}

#[test]
fn cases_show_how_they_end_and_have_no_effects() {
    let cases = [
        "f 1 ==> 2",
        "f 1 ==> 3",
        "spin ==> 1",
        "##exit 3 ==> 1",
        "##listen \"127.0.0.1:0\" ==> 1",
        "#[\"out\"]# ==> 1",
    ];
    let text = format!(
        "(f _n --> ##+ n 1) (spin | ##> 2 1 --> spin2 0) (spin2 _n --> spin2 (##+ n 1))\n# test: {}",
        cases.join("\n# test: ")
    );
    let said = Editor::new().write("a.trp", &text).diagnostics(cases.len()).join("\n");
    let expected = ["passes", "the result is `2`", "limits", "exit code 3", "forbids", "fails"];
    assert!(said.lines().zip(expected).all(|(line, part)| line.contains(part)), "{said}");
}

#[test]
fn hover_shows_what_the_earlier_phases_make_of_a_rule() {
    let mut editor = Editor::new();
    editor.write("a.trp", "(square _x --> ##* x x) (getter _k --> (k (box _v) --> v))\n|- (area _s --> square s) (getter get) (same --> 1)\n|- area 2");
    assert!(editor.hover("s) (getter").ends_with("this:\n```treep\narea _s --> ##* s s\n```"));
    assert!(editor.hover("get)").ends_with("this:\n```treep\nget (box _v) --> v\n```"));
    assert_eq!(editor.hover("1)"), "");
}

#[test]
fn a_shared_shape_moves_into_an_earlier_phase_only_if_the_same_rules_come_back() {
    let mut editor = Editor::new();
    let rule = |name: &str, pragma: &str| format!("eval ({name} _x _y) --> {pragma} (eval x) (eval y)\n");
    let rules = [rule("add", "##+"), rule("sub", "##-"), rule("mul", "##*")].concat();
    let text = format!("##layout\n{rules}eval _n --> n\n|- eval (sub 9 (mul 2 3))");
    let edited = editor.write("a.trp", &text).act("sub _x").unwrap();
    assert_eq!(
        edited,
        "##layout\nshape _a _b --> (eval (a _x _y) --> b (eval x) (eval y))\n|-\n\
         shape add ##+\nshape sub ##-\nshape mul ##*\neval _n --> n\n|- eval (sub 9 (mul 2 3))"
    );
    assert_eq!(editor.shell.write("b.trp", edited).run("rewrite --strict b.trp"), "3\n");
    assert_eq!(editor.act("eval _n"), None);
    // The first phase would take `shape 1 a`, and a rule would be lost.
    assert_eq!(
        editor
            .write("a.trp", "(_ 1 a --> z) |- (f (g 1 x) --> h a) (f (g 2 x) --> h b) (f (g 3 x) --> h c) |- f 1")
            .act("g 1"),
        None
    );
    assert!(
        editor
            .write("a.trp", "(f (g 1 x) --> h a) (f (g 2 x) --> h b) (f (g 3 x) --> h c) |- f 1")
            .act("g 1")
            .is_some()
    );
}
