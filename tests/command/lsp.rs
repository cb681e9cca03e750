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
        let mut editor = Editor::started();
        editor.initialize(json!({
            "hover": { "contentFormat": ["markdown"] },
            "publishDiagnostics": { "relatedInformation": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        }));
        editor
    }

    fn started() -> Editor {
        let shell = Shell::new();
        let mut server =
            shell.command("exec rewrite lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        Editor { shell, server, answers, uri: String::new(), text: String::new(), version: 0 }
    }

    fn initialize(&mut self, capabilities: Value) {
        self.request("initialize", json!({ "capabilities": { "textDocument": capabilities } }));
        self.send(Notification::new("initialized".into(), json!({})).into());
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
        self.write_at(uri, text)
    }

    fn write_at(&mut self, uri: String, text: &str) -> &mut Editor {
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

#[test]
fn a_completion_replaces_the_whole_word_but_no_underscore_before_it() {
    let mut editor = Editor::new();
    editor.write("a.trp", "(add_one _n --> n) (f _nu) |- add_o ");
    for (place, start) in [(" ", 30), (") |-", 23)] {
        let items = editor.ask("completion", place);
        assert_eq!(items[0]["textEdit"]["range"]["start"]["character"], start);
    }
}

#[test]
fn each_uri_names_its_own_file() {
    let mut editor = Editor::new();
    assert_eq!(editor.write("[1]^2/a.trp", "(a").diagnostics(1).len(), 1);

    editor.shell.write("lib/m.trp", "(##export f) (f --> real)").write("app/other", "");
    let module = editor.shell.path("lib/m.trp").display().to_string();
    editor.write_at(format!("git:{module}?ref=HEAD"), "(##export f) (f --> old)");
    editor.write("app/main.trp", "(##import \"../lib/m.trp\") |- f");
    assert!(editor.hover("f").contains("f --> real"));
    assert_eq!(editor.ask("definition", "f")[0]["uri"], format!("file://{module}"));
    editor.write("lib/m.trp", "(##export f) (f --> real)");
    assert_eq!(editor.places("references", "f -->"), "m.trp:0:10 m.trp:0:14 main.trp:0:29");

    editor.write_at("file://server/share/m.trp".into(), "(##export g) (g --> far)");
    editor.write_at("file://server/share/main.trp".into(), "(##import \"m.trp\") |- g");
    assert_eq!(editor.ask("definition", "g")[0]["uri"], "file://server/share/m.trp");
}

#[test]
fn an_editor_gets_only_what_it_has_asked_for() {
    let text = "(f _x --> g _x) |- f 1";
    let mut plain = Editor::started();
    assert_eq!(plain.request("shutdown", Value::Null), -32002);
    plain.initialize(json!({}));
    plain.write("a.trp", text).diagnostics(1);
    assert_eq!(plain.ask("hover", "f 1")["contents"], json!({ "kind": "plaintext", "value": "f _x --> g _x" }));
    assert_eq!(plain.ask("codeAction", "_x"), json!([]));
    assert_eq!(plain.ask("documentSymbol", "f")[0]["location"]["uri"], plain.uri);

    let mut editor = Editor::new();
    editor.write("a.trp", text).diagnostics(1);
    let start = json!({ "line": 0, "character": 12 });
    for (only, count) in [("quickfix", 1), ("refactor", 0), ("quick", 0)] {
        let params = json!({
            "textDocument": { "uri": editor.uri }, "range": { "start": start, "end": start },
            "context": { "diagnostics": [], "only": [only] },
        });
        assert_eq!(editor.request("textDocument/codeAction", params).as_array().unwrap().len(), count, "{only}");
    }
}

#[test]
fn no_bad_message_ends_the_server() {
    let frame = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let hover = r#"{"textDocument": {"uri": "file:///a.trp"}, "position": {"line": 0, "character": 16}}"#;
    let open = r#"{"textDocument": {"uri": "file:///a.trp", "version": 1, "text": "(f --> \"\ud83d\") |- f"}}"#;
    let input = [
        frame(r#"{"id": 1, "method": "initialize", "params": {}}"#),
        frame("{oops"),
        "Content-Length: many\r\n\r\n{}".into(),
        frame("[]"),
        frame(&format!(r#"{{"method": "textDocument/didOpen", "params": {open}}}"#)),
        frame(&format!(r#"{{"id": 2, "method": "textDocument/hover", "params": {hover}}}"#)),
        frame(r#"{"id": 3, "method": "shutdown"}"#),
        frame(r#"{"id": 4, "method": "textDocument/hover"}"#),
        frame(r#"{"method": "exit"}"#),
    ];
    let shell = Shell::new();
    let shown = shell.write("input", input.concat()).run("rewrite lsp < input");
    let counts = ["-32700", "-32600", "f --> \\\"\u{fffd}", "[exit"].map(|text| shown.matches(text).count());
    assert_eq!(counts, [2, 2, 1, 0], "{shown}");
    let huge = shell.write("input", "Content-Length: 999999999999999\r\n\r\n{}").run("rewrite lsp < input");
    assert!(huge.contains("over 256 MiB") && huge.ends_with("[exit 1]\n"), "{huge}");
}

#[test]
fn a_sort_has_its_definition_its_uses_and_a_hover() {
    let mut editor = Editor::new();
    editor.write("a.trp", "##layout\n##syntax n z (s _n)\nhalf (s (s _n1)) --> s (half n1)\ntwice _n --> n\n");
    assert_eq!(editor.places("definition", "n1)) -->"), "a.trp:1:9");
    let uses = editor.places("references", "n z");
    assert!(["a.trp:1:17", "a.trp:2:12", "a.trp:3:7"].iter().all(|place| uses.contains(place)), "{uses}");
    assert!(editor.hover("n1)) -->").contains("z (s _n)"));
}
