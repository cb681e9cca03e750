//! Every way in which the command reads or writes a file.

use crate::shell::Shell;

/// A file that names another, that other file with its text, and the result.
const READERS: [(&str, &str, &str, &str); 4] = [
    ("rewrite -e '##load \"part\"'", "part", "# café\nf\n é", "f é\n"),
    ("rewrite --lang rho -e 'main = id;' --input part", "part", "F(\n\"é\")", "F \"é\"\n"),
    (
        "rewrite --lang rec -e 'REC-SPEC A : B EVAL é END-SPEC'",
        "b.rec",
        "REC-SPEC B # café\nCONS é : -> S\nEND-SPEC",
        "é\n",
    ),
    ("rewrite --term a b.trs", "b.trs", "(RULES\na -> é)", "é\n"),
];

#[test]
fn every_file_is_decoded_in_the_same_way() {
    let shell = Shell::new();
    for (command, file, text, result) in READERS {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 6] = [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\u{feff}{text}").into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.chars().map(|it| it as u8).collect(),
        ];
        for bytes in forms {
            assert_eq!(shell.write(file, &bytes).run(command), result, "{command} on {bytes:?}");
        }
    }
}

#[test]
fn the_sandbox_covers_every_way_to_read() {
    let shell = Shell::new();
    shell.write("b.rec", "REC-SPEC B END-SPEC");
    for (program, code) in [
        (r#"-e '##file "b.rec"'"#, 1),
        (r#"-e '##load "b.rec"'"#, 1),
        (r###"-e '#<"##file \"b.rec\"">#'"###, 1),
        ("--lang rec -e 'REC-SPEC A : B END-SPEC'", 2),
        (r#"--lang rec -e 'REC-SPEC A #include "b.rec" END-SPEC'"#, 2),
    ] {
        shell.fails(&format!("rewrite --sandbox {program}"), code, "the sandbox forbids reading `b.rec`");
    }
    assert_eq!(shell.run("echo ':load b.rec' | rewrite --sandbox"), ": load b . rec\n");
}

#[test]
fn a_file_that_takes_itself_in_does_not_hang() {
    let shell = Shell::new();
    shell.write("sub/self.trp", "##load \"self.trp\"").fails("rewrite --max-steps 100 sub/self.trp", 3, "--max-steps");
    shell.write("self.rec", "REC-SPEC Self : Self CONS a : -> S EVAL a END-SPEC");
    assert_eq!(shell.run("rewrite self.rec"), "a\n");
}

#[test]
fn a_variable_stays_one_where_another_file_has_such_a_constant() {
    let shell = Shell::new();
    shell.write("b.rec", "REC-SPEC B OPNS id : S -> S VARS X : S RULES id(X) -> X END-SPEC");
    shell.write(
        "a.rec",
        "REC-SPEC A : B CONS X : -> S  Y : -> S OPNS f : S -> S RULES f(X) -> X EVAL f(id(Y)) END-SPEC",
    );
    assert_eq!(shell.run("rewrite a.rec"), "f(Y)\n");
}

#[test]
fn the_first_order_formats_and_aterms_are_read() {
    let shell = Shell::new();
    assert_eq!(shell.run("rewrite formats/parity.rec"), "yes\n");
    assert_eq!(shell.run("rewrite formats/halve.trs --term 'halve(s(s(s(0))))'"), "pair(s(0),s(0))\n");
    assert_eq!(shell.run("rewrite formats/halve.ari --term '(halve (s (s |0|)))'"), "(pair (s |0|) |0|)\n");
    let aterm = shell.run("rewrite --lang rho -e 'main = id;' --input formats/tree.aterm --output aterm");
    assert_eq!(aterm, "Module(\"mé\\t\",[Def(\"x\",(1,-2)),\"odd name\"(Unit),()])\n");
    shell.write("tree", "F(<int>)").fails("rewrite --lang rho -e 'main = id;' --input tree", 2, "placeholders");
}

#[test]
fn a_huge_or_binary_file_is_refused_at_once() {
    let shell = Shell::new();
    shell.write("wide.trp", "f\0 \0a\0").fails("rewrite wide.trp", 2, "UTF-16 without a byte-order mark");
    std::fs::File::create(shell.path("huge.trp")).unwrap().set_len((256 << 20) + 1).unwrap();
    shell.fails("rewrite huge.trp", 2, "larger than 256 MiB");
}

#[test]
fn a_page_that_cannot_be_written_leaves_the_old_one_whole() {
    let shell = Shell::new();
    shell.write("page.html", "old").write("a.trp", "a");
    // A limit on the size of files fails a write halfway, as a full disk does.
    shell.fails("trap '' XFSZ; ulimit -f 1; rewrite -q --html page.html a.trp", 1, "cannot write `page.html`");
    shell.fails("rewrite --html page.html -e '('", 2, "never closed");
    shell.fails("rewrite --html nowhere/page.html a.trp", 2, "cannot write `nowhere/page.html`");
    shell.fails("rewrite --html a.trp a.trp", 2, "would overwrite");
    assert_eq!(shell.run("ls -A; cat page.html a.trp"), "a.trp\nexamples\nformats\npage.html\nolda");
}

#[test]
fn a_code_page_gives_its_text_and_damaged_utf8_a_message() {
    let shell = Shell::new();
    shell.write("p.trp", b"\"\xcf\xf0\xe8\xe2\xe5\xf2, \xec\xe8\xf0\"");
    assert_eq!(shell.run("rewrite --raw p.trp"), "Привет, мир\n");
    shell.write("p.trp", b"\xef\xbb\xbf\"\xc3\xa9 \xe9\"").fails("rewrite p.trp", 2, "starts as UTF-8 but is damaged");
}

#[test]
fn a_page_takes_the_place_of_nothing_else() {
    let shell = Shell::new();
    shell.write("log", "kept\n").write("data", "x").write("b.rec", "REC-SPEC B CONS a : -> S END-SPEC");
    for command in ["--html /dev/stdout -e a >> log", "--html /dev/fd/3 -q -e a 3>> log"] {
        assert_eq!(shell.run(&format!("rewrite {command}")), "");
    }
    let log = shell.read("log");
    assert!(log.starts_with("kept\na\n<!") && log.matches("</html>").count() == 2, "{log:.40}");

    assert_eq!(shell.run("ln -s target.html link && rewrite -q --html link -e a && readlink link"), "target.html\n");
    assert!(shell.read("target.html").contains("</html>"));

    shell.fails(r#"rewrite -q --html data -e '##file ("da" "ta")'"#, 2, "would overwrite `data`");
    shell.fails("rewrite --html data - < data", 2, "would overwrite `data`");
    shell.fails("rewrite --html b.rec --lang rec -e 'REC-SPEC A : B EVAL a END-SPEC'", 2, "would overwrite `b.rec`");
    assert_eq!(shell.read("data"), "x");
}

#[test]
fn a_loaded_file_finds_its_sibling() {
    let shell = Shell::new();
    shell.write("lib/outer.trp", "(##load \"inner.trp\") (a --> b)").write("lib/inner.trp", "b --> c");
    assert_eq!(shell.run("rewrite --strict -e '##load \"lib/outer.trp\" |- a'"), "c\n");
}
