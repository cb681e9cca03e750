//! A program that is loaded once, and runs many terms.

use rewrite::{ErrorKind, Limits, Loader, Program, Term, View};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn run(program: &mut Program, language: &str, text: &str) -> Result<String, ErrorKind> {
    let limits = Limits::default().max_steps(10_000).max_memory(16 << 20);
    let answer = program.run(&Term::parse(language, text).unwrap(), &limits);
    answer.map(|answer| format!("{}{}", answer.output, answer.term)).map_err(|error| error.kind())
}

#[test]
fn no_failure_disturbs_the_next_run() {
    let rules = r#"(##import "host") (loop _x | ##print "a" --> loop x) (stuck | stuck --> no) (grow _s --> grow (s s))
        (say _x | ##print x --> done) (s ::= "a" --> a)"#;
    let loader = Loader::new("treep", rules).function("crash", |[]: &[Term; 0]| panic!("the host's own bug"));
    let mut program = loader.allow_files().load().unwrap();
    let failures = [
        ("loop 1", ErrorKind::Limit),
        ("stuck", ErrorKind::Limit),
        ("grow \"text\"", ErrorKind::Limit),
        ("##div 1 0", ErrorKind::Failed),
        ("##parse s \"b\"", ErrorKind::Failed),
        ("##exit 0", ErrorKind::Failed),
        ("##write \"never\" \"text\"", ErrorKind::Failed),
    ];
    for (term, kind) in failures {
        assert_eq!(run(&mut program, "treep", term), Err(kind), "{term}");
        assert_eq!(run(&mut program, "treep", "say \"b\"").as_deref(), Ok("bdone"), "after {term}");
    }
    assert!(catch_unwind(AssertUnwindSafe(|| run(&mut program, "treep", "pair (say \"c\") crash"))).is_err());
    assert_eq!(run(&mut program, "treep", "say \"b\"").as_deref(), Ok("bdone"));
}

#[test]
fn earlier_phases_run_once_and_the_own_term_never() {
    let count = std::rc::Rc::new(std::cell::Cell::new(0));
    let shared = count.clone();
    let tick = move |[]: &[Term; 0]| Ok(Term::from(shared.replace(shared.get() + 1) + 7));
    let source = r#"(start --> 7) |- (##import "lib/../more.trp") (f _x --> ##+ x start) |- ##fail "own""#;
    let loader = Loader::new("treep", source).file("more.trp", "(##import \"host\") (##export g) (g --> tick)");
    let mut program = loader.function("tick", tick).load().unwrap();
    assert_eq!(count.get(), 0);
    assert_eq!(run(&mut program, "treep", "pair (f 1) g g").as_deref(), Ok("pair 8 7 8"));
}

#[test]
fn a_program_that_meets_new_symbols_without_end_loads_itself_again() {
    let mut program = Loader::new("treep", "twice _x --> pair x x").load().unwrap();
    for number in 0..200 {
        let name = Term::symbol(&format!("{}{number}", "x".repeat(100_000)));
        let answer = program.run(&Term::call("twice", [name.clone()]), &Limits::default().max_memory(5 << 20));
        assert_eq!(answer.unwrap().term, Term::call("pair", [name.clone(), name]));
    }
}

#[test]
fn deep_and_shared_results_come_out_whole() {
    let rules = "(deep 0 _t --> t) (deep _n _t --> deep (##- n 1) (s t)) (wide 0 _t --> t) (wide _n _t --> wide (##- n 1) (p t t))";
    let mut program = Loader::new("treep", rules).load().unwrap();
    let mut call =
        |name, count: i64, term| program.run(&Term::call(name, [count.into(), term]), &Limits::default()).unwrap().term;
    for (name, count) in [("deep", 500_000), ("wide", 200)] {
        let made = call(name, count, i64::MIN.into());
        let passed = call(name, 0, made);
        let depth = std::iter::successors(Some(&passed), |term| term.as_call()?.1.first()).count();
        assert_eq!(depth as i64, count + 1);
        assert_eq!(passed.to_json(), None);
    }
}

#[test]
fn warnings_and_what_only_treep_can_make_are_data() {
    let mut program = Loader::new("treep", "(max _a _b | a > b --> a)\n(yes --> 1 = 1)").load().unwrap();
    let place = &program.warnings()[0].places[0];
    assert_eq!((place.line, place.column, &*place.text), (1, 14, "a > b"));
    let map = program.run(&Term::symbol("yes"), &Limits::default()).unwrap().term;
    assert_eq!(map.view(), View::Other("#M{}#"));
    assert_eq!(program.run(&map, &Limits::default()).unwrap_err().kind(), ErrorKind::Rejected);
}

#[test]
fn other_languages_run_terms_too() {
    let programs = [
        ("trs", "(VAR x) (RULES f(x) -> g(x, x))", "f(a)", "g a a"),
        ("trep", "(f $x) = (g $x);", "(f a)", "g a"),
        ("rho", "main = F x -> G x x;", "F A", "G A A"),
    ];
    for (language, source, term, result) in programs {
        let mut program = Loader::new(language, source).load().unwrap();
        for _ in 0..2 {
            assert_eq!(run(&mut program, language, term).as_deref(), Ok(result), "{language}");
        }
        let headless = Term::list([1.into(), 2.into()]);
        assert_eq!(program.run(&headless, &Limits::default()).unwrap_err().kind(), ErrorKind::Rejected);
    }
}
