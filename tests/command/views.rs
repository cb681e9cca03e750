//! Each view of one small program in each language: it doubles a number, and has a rule that is stuck.

use crate::shell::Shell;

const PROGRAMS: [(&str, &str); 7] = [
    ("trp", "(twice z --> z)\n(twice (s _n) --> s (s (twice n)))\n(twice (s z) --> two)\n|- twice (s (twice q))"),
    ("trep", "(twice z) = z;\n(twice (s $n)) = (s (s (twice $n)));\n(twice (s z)) = two;\n(twice (s (twice q)))"),
    (
        "treacle",
        "(:i (? X (twice z))) -> (X : z)\n(:i (? X (twice (s (? N *))))) -> (X : (s (s (twice (? N)))))\n\
         (:i (? X (twice (s z)))) -> (X : two)\n(twice (s (twice q)))",
    ),
    ("rho", "twice = Z -> Z\n  <+ S n -> S (S (twice n))\n  <+ S Z -> Two;\nmain = twice (S Q);"),
    (
        "rec",
        "REC-SPEC T CONS z : -> N  q : -> N  two : -> N  s : N -> N OPNS twice : N -> N VARS n : N RULES\n\
         twice(z) -> z\ntwice(s(n)) -> s(s(twice(n)))\ntwice(s(z)) -> two\nEVAL twice(s(twice(q))) END-SPEC",
    ),
    ("trs", "(VAR n) (RULES\ntwice(z) -> z\ntwice(s(n)) -> s(s(twice(n)))\ntwice(s(z)) -> two)"),
    (
        "ari",
        "(format TRS) (fun z 0) (fun q 0) (fun two 0) (fun s 1) (fun twice 1)\n\
         (rule (twice z) z)\n(rule (twice (s n)) (s (s (twice n))))\n(rule (twice (s z)) two)",
    ),
];

/// The steps that a page holds, a line each.
fn page_data(shell: &Shell) -> String {
    let page = shell.read("page.html");
    let (_, data) = page.split_once("application/json\">").unwrap();
    let data: serde_json::Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    let lane = &data["lanes"][0];
    let step = |step: &serde_json::Value| format!("{} {} to {}\n", step["place"], step["before"], step["after"]);
    let steps: String = lane["steps"].as_array().unwrap().iter().map(step).collect();
    format!("page:\n{}\n{steps}{}\n", lane["start"], lane["outcome"])
}

fn every_view(shell: &Shell, program: &str) -> String {
    let views = ["-t", "--explain", "--why", "check", "graph", "compare", "-q --html page.html"];
    let commands = views.map(|view| format!("rewrite {view} {program}"));
    shell.transcript(&commands.each_ref().map(String::as_str)) + &page_data(shell)
}

#[test]
fn each_view_in_each_language() {
    let shell = Shell::new();
    for (extension, text) in PROGRAMS {
        let term = match extension {
            "trs" => " --term 'twice(s(twice(q)))'",
            "ari" => " --term '(twice (s (twice q)))'",
            _ => "",
        };
        shell.write(&format!("twice.{extension}"), text);
        insta::assert_snapshot!(extension, every_view(&shell, &format!("twice.{extension}{term}")));
    }
    shell.write("sum.ae", "(1 + 1) - (2 + 3)");
    insta::assert_snapshot!("ae", every_view(&shell, "--minus stuck sum.ae"));
}

#[test]
fn guards_forces_and_sequences_are_explained() {
    insta::assert_snapshot!(Shell::new().transcript(&[
        "rewrite --explain -e '(max _l... _x _r... | ##> x 1 --> x) |- max 1 (a --> 2 ||- a)'",
        "rewrite --explain --term 'halve(s(s(0)))' formats/halve.trs",
        "rewrite --explain --lang rho -e 'main = (A -> ^fail <+ _ -> B) A <+ C;'",
    ]));
}

#[test]
fn why_spots_the_usual_slips() {
    insta::assert_snapshot!(Shell::new().transcript(&[
        "rewrite --why -e '(wrap x --> box x) |- wrap 1'",
        "rewrite --why -e '(wrap _x --> box _x) |- wrap 1'",
        "rewrite --why -e '(wrap _x --> box x) |- (w --> wrap) |- w 1'",
        "rewrite --why -e '(wrap _x --> box x) |- wrap 1 2'",
        "rewrite --why -e '(same _x _x --> yes) (big _n | ##> n 9 --> yes) |- (same a b) (big 3)'",
        "rewrite --why --lang treacle -e '(? X a) -> (X : b) (f a)'",
        "rewrite --why --lang treacle -e '((:o (key (? K *))) (:o (? D (door (? K *))))) -> (D : open) ((key a) (door b))'",
        "rewrite -e '(wrap _x -> box x) |- wrap 1'",
        "rewrite -e '(wrap _x --> box x) wrap 1'",
    ]));
}

#[test]
fn a_derivation_is_a_latex_document() {
    insta::assert_snapshot!(Shell::new().run("rewrite -q --lang ae --minus bottom --derivation latex -e '1 - 2'"));
}

#[test]
fn a_graph_marks_its_cycles_and_where_it_was_cut() {
    let shell = Shell::new();
    shell.write("loop.trep", "a = b; b = a; b = (s b); a");
    insta::assert_snapshot!(shell.run("rewrite graph --max-nodes 3 loop.trep"));
    let svg = shell.run("rewrite graph --max-nodes 3 --format svg loop.trep");
    let count = |class: &str| svg.matches(&format!("class=\"{class}\"")).count();
    assert_eq!([count("node cycle"), count("node cut"), count("edge taken cycle"), count("edge")], [2, 1, 2, 1]);
}

#[test]
fn users_text_stays_text() {
    let shell = Shell::new();
    shell.write("text.trep", r#"</script>"\&<!-- = 'b'; </script>"\&<!--"#);
    let dot = shell.run("rewrite graph --html page.html text.trep");
    assert!(dot.contains(r#"n0 [label="</script>\"\\&amp;<!--"];"#), "{dot}");
    let svg = shell.run("rewrite graph --format svg text.trep");
    assert!(svg.contains(r">&lt;/script&gt;&quot;\&amp;&lt;!--</text>") && !svg.contains("</script>"), "{svg}");
    assert_eq!(shell.read("page.html").matches("</script>").count(), 2);
    let json: serde_json::Value =
        serde_json::from_str(&shell.run(r#"rewrite compare --json --term '"\' text.trep"#)).unwrap();
    assert_eq!(json["runs"][0]["result"], r#""\"#);
}

#[test]
fn a_right_to_left_name_keeps_its_place_on_a_page() {
    let shell = Shell::new();
    assert_eq!(shell.run("rewrite -q --html page.html -e 'אב 1 גד'"), "");
    assert!(page_data(&shell).contains("{{אב\u{200e}} {1} {גד\u{200e}}}"));
}

#[test]
fn a_trace_ends_in_the_result() {
    assert_eq!(Shell::new().run("rewrite -t --lang rho -e 'k = K; main = (x -> x) k;'"), "(x -> x) k\nk\nK\n");
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let shell = Shell::new();
    let is_coloured =
        |settings: &str| shell.run(&format!("{settings} rewrite --explain --lang ae -e 1+2")).contains('\u{1b}');
    assert_eq!(["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"].map(is_coloured), [false, true, false]);
}
