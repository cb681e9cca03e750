//! The limits hold in every part of the command. Nothing here depends on how long anything takes.

use crate::shell::Shell;
use std::io::BufRead;
use std::process::Stdio;

/// A term of 2^60 leaves that takes 60 cells.
const SHARED: &str = "(grow 0 _t --> t) (grow _n _t --> grow (##- n 1) (p t t)) |- grow 60 a";

#[test]
fn the_step_limit_ends_every_endless_run() {
    let shell = Shell::new();
    for (language, program) in [
        ("treep", "(a --> a) |- a"),
        ("treep", "(a | a --> b) |- a"),
        ("trep", "a = a; a"),
        ("treacle", "* -> () a"),
        ("rho", "f = A -> 1 <+ f; main = f B;"),
        ("rho", "main = S main;"),
        ("rho", "x = ^x; main = x;"),
        ("rho", "x = S x; main = x == x;"),
        ("rec", "REC-SPEC A OPNS a : -> S RULES a -> a if a = a EVAL a END-SPEC"),
    ] {
        for view in ["", "--html page.html"] {
            shell.fails(
                &format!("rewrite --max-steps 50 {view} --lang {language} -e '{program}'"),
                3,
                "--max-steps 50",
            );
        }
    }
}

#[test]
fn the_memory_limit_covers_terms_numbers_text_and_types() {
    let shell = Shell::new();
    for program in
        ["(f _x --> f (g x)) |- f a", "(f _n --> f (##* n n)) |- f 3", "(f _s --> f (s s)) |- f \"x\"", SHARED]
    {
        shell.fails(&format!("rewrite --max-memory 4M -e '{program}'"), 3, "--max-memory 4M");
    }
    let doubling: String = (1..9).map(|n| format!("f{n} x = f{0} (f{0} x);", n - 1)).collect();
    shell.fails(&format!("rewrite check --max-memory 4M --lang rho -e 'f0 x = <x, x>; {doubling}'"), 3, "--max-memory");
}

#[test]
fn a_shared_term_with_an_enormous_text_is_refused_at_once() {
    let shell = Shell::new();
    let lazy = "g = 0 -> A <+ n -> let t = g (n - 1); in P t t; main = g 60;";
    shell.fails(&format!("rewrite -e '{SHARED}'"), 3, "--max-memory 4G");
    shell.fails(&format!("rewrite --lang rho -e '{lazy}'"), 3, "--max-memory 4G");
    shell.fails(&format!("rewrite --lang rho --output aterm -e '{lazy}'"), 3, "--max-memory 4G");
}

#[test]
fn the_time_limit_covers_searches() {
    let shell = Shell::new();
    let many = "a ".repeat(300);
    let search = format!("(_a... _b... _c... _d... _e... _f... z _g... --> found) |- {many}");
    let regexp = format!(r#"(#{{^(a*)*\1b}}# --> found) |- "{}""#, "a".repeat(60));
    for program in [&search, &regexp] {
        shell.fails(&format!("rewrite --timeout 0.05 -e '{program}'"), 3, "--timeout");
    }
}

#[test]
fn one_endless_style_hides_no_other() {
    let table = Shell::new().run("rewrite compare --max-steps 30 --lang trep -e '(k $x) = a; b = (s b); (k b)'");
    let outcomes: Vec<&str> = table.lines().skip(1).take(4).map(|row| row[9..21].trim()).collect();
    assert_eq!(outcomes, ["limit", "normal form", "normal form", "normal form"]);
}

#[test]
fn a_limit_names_the_busiest_rules_and_a_trace_names_its_loop() {
    insta::assert_snapshot!(Shell::new().run("rewrite -t --max-steps 5 --lang trep -e 'a = b; b = c; c = b; a'"));
}

#[test]
fn the_memory_limit_names_the_rule_that_grows_the_term() {
    let shell = Shell::new();
    for program in [
        "--lang trep -e 'f = (g f); f'",
        "--lang treacle -e '(:o (? X f)) -> (X : (g f)) f'",
        "--lang trs --strategy outermost -e '(RULES f -> g(f))' --term f",
        "--lang rho -e 'f x = G (f x); main = f B;'",
    ] {
        shell.fails(&format!("rewrite --max-memory 100M {program}"), 3, "<program>:1 fired");
    }
}

/// The library has no watchdog that could end the run in its place.
#[test]
fn the_memory_limit_covers_a_descent_that_builds_nothing() {
    let trep = rewrite::Run::new("trep", "f = (g f); f");
    let outermost = rewrite::Run::new("trs", "(RULES f -> g(f))").term("f").option("strategy", "outermost");
    for run in [trep, outermost] {
        let error = run.max_memory(1 << 20).max_steps(1_000_000).finish().unwrap_err().to_string();
        assert!(error.contains("--max-memory 1M"), "{error}");
    }
}

#[test]
fn statistics_count_shared_work_for_each_occurrence() {
    let shown = Shell::new().run("rewrite -q --stats -e '(f --> p (g a) (g a)) (g _ --> b) |- f'");
    let lines: Vec<&str> = shown.lines().map(str::trim).collect();
    assert_eq!([lines[0], lines[3]], ["steps:       4", "2 uses  <program>:1  g _ --> b"]);
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let shown = Shell::new()
        .run("{ rewrite -t -e '(n _k --> n (##+ k 1)) |- n 0'; echo $? >&2; } | head -n 2 >lines; cat lines");
    assert_eq!(shown, "0\nn _k --> n (##+ k 1) |- n 0\nn 0\n");
}

#[test]
fn a_run_dies_of_an_interrupt_so_that_a_loop_in_a_shell_stops_too() {
    let shell = Shell::new();
    let mut command = shell.command(r#"exec rewrite -e '(a --> a) |- (##print "ready\n") a'"#);
    let mut run = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    std::io::BufReader::new(run.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    shell.run(&format!("kill -INT {}", run.id()));
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&run.wait().unwrap()), Some(2));
}

#[test]
fn deep_terms_overflow_no_stack() {
    let shell = Shell::new();
    let depth = 100_000;
    let tower = |base: &str| format!("{}{base}{}", "(S ".repeat(depth), ")".repeat(depth));
    for (extension, rules) in [
        ("trp", "(Z --> Y) |-"),
        ("trep", "Z = Y;"),
        ("treacle", "(:o (? X Z)) -> (X : Y)"),
        ("rho", "main = oncebu (Z -> Y)"),
    ] {
        shell.write(&format!("deep.{extension}"), format!("{rules} {}", tower("Z")));
        let shown = shell.run(&format!("rewrite deep.{extension}"));
        let expected = tower("Y");
        assert!(shown.contains(&expected[1..expected.len() - 1]), "{extension}");
    }
}

#[test]
fn graphs_and_checks_end_by_themselves() {
    let shell = Shell::new();
    let tower = format!("{}z{}", "s(".repeat(59), ")".repeat(59));
    let dense = shell.run(&format!(
        "rewrite graph --format svg --lang trs -e '(VAR x) (RULES s(x) -> x  s(s(x)) -> x)' --term '{tower}'"
    ));
    assert_eq!(dense.matches("<g id=\"node-").count(), 60);
    let gated = shell.run("rewrite graph --lang trs -e '(VAR x) (RULES f(x) -> a | f(x) -> a)' --term 'f(b)'");
    assert!(gated.contains("xlabel=\"cut\"") && !gated.contains("peripheries"), "{gated}");
    let growing = "(VAR x) (RULES f(x) -> g(f(f(x)),f(x))  f(x) -> h(f(x),f(f(x)))  f(f(x)) -> k(f(x),f(x),f(x)))";
    assert!(
        shell
            .run(&format!("rewrite check --max-memory 64M --lang trs -e '{growing}'"))
            .contains("were not seen to join")
    );
}

#[test]
fn a_string_grows_at_either_end_in_memory_of_its_size() {
    for target in ["\"(\" (r (##- n 1))", "(r (##- n 1)) \")\"", "\"(\" (r (##- n 1)) \")\""] {
        let run = rewrite::Run::new("treep", &format!("(r 0 --> \"x\") (r _n --> {target}) |- r 50000"));
        let result = run.max_memory(16 << 20).finish().unwrap().result;
        let side = |sign: &str| sign.repeat(50_000 * usize::from(target.contains(&format!("\"{sign}\""))));
        assert!(result == format!("\"{}x{}\"", side("("), side(")")));
    }
}

#[test]
fn a_comparison_claims_no_more_than_it_saw() {
    let shown =
        Shell::new().run("rewrite compare --max-steps 1 --lang trep -e 'a = b; b = (c d); (c d) = e; d = f; a'");
    assert!(
        shown.ends_with("The styles agree for 1 step, which is as far as all were followed. They may part later.\n"),
        "{shown}"
    );
}

#[test]
fn a_pattern_that_is_made_of_shared_parts_stays_within_the_memory() {
    let doubling = "(grow 0 _t --> t) (grow _n _t --> grow (##- n 1) (p t t))";
    let shell = Shell::new();
    shell.write("it.trp", format!("{doubling} (fits _t | t = a --> yes) |- fits (grow 40 _)"));
    // Only the engine knows the place. The watchdog, which a library lacks, would stop it much later.
    shell.fails("rewrite --max-memory 8M it.trp", 3, "it was reached inside the guard");
}
