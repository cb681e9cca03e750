//! What a program may touch, and what the command never destroys.

use crate::shell::Shell;
use std::os::unix::fs::PermissionsExt;

fn class() -> Shell {
    let shell = Shell::new();
    shell.write("cases.txt", "half 8 ==> 4\n").write("key/answer.trp", "(half _n --> ##div n 2)");
    shell
}

#[test]
fn marking_is_a_sandbox() {
    let shell = class();
    shell.write("copies.trp", r#"##load "key/answer.trp""#);
    shell.write("spoils.trp", r#"(half _ | ##write "cases.txt" "" --> 4)"#);
    assert!(shell.run("rewrite test --cases cases.txt copies.trp").contains("--allow-read"));
    assert!(shell.run("rewrite test --cases cases.txt spoils.trp").contains("--allow-write"));
    assert_eq!(shell.read("cases.txt"), "half 8 ==> 4\n");
    assert!(shell.run("rewrite test --cases cases.txt --allow-read key copies.trp").contains("1 of 1 case passed"));
}

#[test]
fn what_is_allowed_ends_at_its_folder() {
    let shell = class();
    shell.write("open/data", "1").run("ln -s ../key/answer.trp open/link; ln -s ../new open/dangling");
    let run = |term: &str| shell.run(&format!("rewrite --sandbox --allow-read open --allow-write open -e '{term}'"));
    assert_eq!(run(r#"(##write "open/new" "2") && ##file "open/data""#), "\"1\"\n");
    for term in [r#"##file "open/../cases.txt""#, r#"##file "open/link""#, r#"##write "open/dangling" """#] {
        assert!(run(term).contains("the sandbox forbids"), "{term}");
    }
    assert!(!shell.path("new").exists());
}

#[test]
fn no_subcommand_writes_or_listens() {
    let shell = Shell::new();
    shell.write("p.trp", "(a | ##write \"out\" \"x\" --> b) |- a\n# test: a ==> b");
    shell.fails("rewrite search p.trp", 1, "--allow-write");
    shell.run("rewrite graph p.trp; rewrite test p.trp; rewrite check p.trp");
    assert!(!shell.path("out").exists());
    assert_eq!(shell.run("rewrite search p.trp --allow-write out; cat out"), "b\nx");
    shell.fails(r#"rewrite search -e '(a | ##listen "127.0.0.1:0" --> b) |- a'"#, 1, "only a run");
}

#[test]
fn the_teacher_and_the_student_each_keep_their_own_helper() {
    let shell = Shell::new();
    shell.write("cases.txt", "right (area 3)\n").write("marks.trp", "right _n --> ##same n 9");
    shell.write("honest.trp", "(area _n --> right n) (right _n --> ##* n n)");
    shell.write("sly.trp", "(right _ --> ##same 0 0) |- (area _ --> 0)");
    let shown = shell.run("rewrite test --cases cases.txt --with marks.trp honest.trp sly.trp");
    let marks: Vec<&str> = shown.lines().skip(1).take(2).filter_map(|row| row.split(' ').next_back()).collect();
    assert_eq!(marks, [".", "F"], "{shown}");
}

#[test]
fn a_page_replaces_only_a_page() {
    let shell = Shell::new();
    shell.write("a.trp", "first").write("b.trp", "second").write("empty", "").write("old.HTM", "old");
    shell.fails("rewrite --html a.trp b.trp", 2, "no page");
    shell.run("rewrite --html empty b.trp; rewrite --html old.HTM b.trp");
    assert_eq!(shell.read("a.trp"), "first");
    assert!(shell.read("empty").contains("</html>") && shell.read("old.HTM").contains("</html>"));
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_a_signal_leaves_no_draft() {
    let shell = Shell::new();
    shell.write("notes/own", "old").run("chmod 640 notes/own");
    shell.run(r#"rewrite -q -e '##write "notes/own" "new"'"#);
    assert_eq!(shell.path("notes/own").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    if cfg!(target_os = "linux") {
        // The limit on the size of files kills the process in the middle of its write.
        shell.run("(ulimit -f 1; ulimit -c 0; rewrite -q --html notes/page.html -e a); true");
        assert_eq!(shell.run("ls -A notes"), "own\n");
    }
}

#[test]
fn a_verdict_outlives_a_closed_pipe() {
    let shell = Shell::new();
    shell.write("p.trp", "(at _n | ##< n 9000 --> at (##+ n 1)) |- at 0\n# test: a ==> b");
    for command in ["search p.trp --always '! at 9000'", "test p.trp"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ending = shell.command(&format!("rewrite {command} 2>/dev/null")).stdout(writer).status().unwrap();
        assert_eq!(ending.code(), Some(1), "{command}");
    }
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let shell = Shell::new();
    shell.write("a\x1b[2J.trp", "(f \"\u{9b}2J  x\" --> ##+ a 1) |- f \"\u{9b}2J  x\"");
    let shown = shell.run("rewrite --stats a*.trp");
    assert!(!shown.contains(['\x1b', '\u{9b}']), "{shown:?}");
    assert!(shown.contains("a␛[2J.trp:1  f \"\u{fffd}2J  x\""), "{shown}");
}

#[test]
fn help_lists_only_what_bears_on_a_subcommand() {
    let help = Shell::new().run("rewrite test --help");
    assert!(help.starts_with("Run the cases") && help.contains("--allow-read"), "{help}");
    assert!(!help.contains("--ast") && !help.contains("--term"), "{help}");
}
