use crate::shell::Shell;

#[test]
fn a_private_word_prints_with_its_module() {
    let shell = Shell::new();
    shell.write("a/m.trp", "(##export one) (one --> box 1)").write("b/m.trp", "(##export two) (two --> box 2)");
    let run = shell.run(r#"rewrite -e '(##import "a/m.trp") (##import "b/m.trp") (box _ --> mine) |- r one two'"#);
    assert_eq!(run, "r (m.box 1) (m'.box 2)\n");
}

#[test]
fn a_module_runs_once_and_can_be_imported_in_every_phase() {
    let shell = Shell::new();
    shell.write("m.trp", "##print \"once \" |- (##export f) (f _x --> g x x) (g _a _b --> ##* a b)");
    shell.write("n.trp", "(##import \"./m.trp\") (##export f)");
    let imports = r#"(##import "m.trp") (##import "n.trp") (##import "list")"#;
    shell.write("p.trp", format!("{imports} |- {imports} (h --> f 2) |- map f ([ h 3 ])"));
    for command in ["rewrite --strict p.trp", "rewrite --html page.html p.trp"] {
        assert_eq!(shell.run(command), "once \n[ 16 9 ]\n");
    }
}

#[test]
fn a_bad_import_has_its_place() {
    let shell = Shell::new();
    shell
        .write("none.trp", "a --> b")
        .write("term.trp", "(##export a) (a --> b) |- a")
        .write("bad.trp", "##export a\n(");
    for (program, code, message) in [
        ("##import \"lists\"", 2, "did you mean `list`?"),
        ("##import list", 2, "in quotes"),
        ("##import \"list\" (a --> b)", 2, "lists only words"),
        ("##import \"list\" lenght", 2, "did you mean `length`?"),
        ("##import \"gone.trp\"", 2, "there is no module `gone.trp`"),
        ("##import \"none.trp\"", 2, "exports nothing"),
        ("##import \"p.trp\"", 2, "`p.trp` imports `p.trp`"),
        ("##import \"bad.trp\"", 2, "bad.trp:2:1"),
        ("##import \"term.trp\"", 1, "must give rules"),
        ("#<\"##import \\\"list\\\"\">#", 1, "cannot import"),
    ] {
        shell.write("p.trp", program).fails("rewrite p.trp", code, message);
    }
}

#[test]
fn a_slip_in_a_module_is_told_in_its_own_words() {
    let shell = Shell::new();
    shell.write("m.trp", "##layout\n##export max\nmax _a _b | a > b --> a\nmax _ _b --> b");
    shell.fails(r#"rewrite check --strict -e '(##import "m.trp") |- max 1 2'"#, 2, "write `##> a b`");
}

#[test]
fn the_repl_imports_and_follows_a_file_in_layout() {
    let shell = Shell::new();
    shell.write("p.trp", "##layout\n##import \"list\"\ntwice _l --> append l l").write("m.rho", "two = 2;");
    let lines =
        [":load p.trp", "twice [1]", "##import \"nope\"", "##import \"arithmetic\"", "1 + (length $ twice [a])"];
    let lines = [&lines[..], &[":lang rho", "import \"m.rho\";", "two"]].concat().join("\n");
    assert_eq!(
        shell.write("lines", lines).run("rewrite < lines 2>/dev/null"),
        "(2 definitions in force)\n[ 1 1 ]\n3\n2\n"
    );
}

#[test]
fn a_rho_file_hides_what_it_imports_and_a_clash_counts_only_if_it_is_used() {
    let shell = Shell::new();
    shell
        .write("a.rho", "f = 1; g = f; h = 0;")
        .write("b.rho", "import \"c.rho\"; export f k; f = 2;")
        .write("c.rho", "k = 3;");
    let run =
        |main: &str| shell.write("p.rho", format!("import \"a.rho\"; import \"b.rho\";\n{main}")).run("rewrite p.rho");
    assert_eq!(run("f = 9; main = <f, g, k>;"), "<9, 1, 3>\n");
    assert_eq!(run("main = <h, (f -> f) 4>;"), "<0, 4>\n");
    assert!(run("main = f;").starts_with("error: two imports offer `f`\n --> p.rho:2:8"));
    shell.fails("rewrite --sandbox p.rho", 2, "--sandbox");
}

#[test]
fn the_type_of_a_join_follows_its_operands() {
    let shell = Shell::new();
    shell.write("p.rho", "a x = x ++ \"!\"; b x = x ++ x; c = foldr (++) \"\"; d s = let t = s ++ s; in t ++ show 1;");
    let types = "a :: String -> String\nb :: [a] -> [a]\nc :: [String] -> String\nd :: String -> String\n";
    assert_eq!(shell.run("rewrite check p.rho"), types);
    shell.fails("rewrite check --lang rho -e 'main = 1 ++ 2;'", 2, "joins lists or strings");
    shell.fails("rewrite check --lang rho -e 'main = \"a\" ++ [1];'", 2, "is expected");
}
