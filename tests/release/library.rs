//! A client of every public item of the library.

use rewrite::{Error, ErrorKind, Finished, Run, Step};
use std::fmt::Debug;
use std::time::Duration;

#[test]
fn a_run_finishes() {
    let run: Run = Run::new("treep", "f _x --> (##print \"p\") x").term("f 1");
    let Finished { result, output, steps, .. } = run.finish().unwrap();
    let found: (String, String, u64) = (result, output, steps);
    assert_eq!(found, ("#M{}# 1".into(), "p".into(), 3));
    assert_eq!(Run::new("ae", "1 - 2").option("minus", "zero").finish().unwrap().result, "0");
}

#[test]
fn a_run_is_walked() {
    let mut steps: Vec<Step> = Vec::new();
    let run = Run::new("treep", "(f _x | ##> x 0 --> g x) |- f 1");
    assert_eq!(run.walk(|step: &Step| steps.push(step.clone())), run.finish());
    assert_eq!(steps.iter().map(|step| step.depth).collect::<Vec<usize>>(), [0, 1, 0]);
    let Step { rule, before, after, bindings, .. } = steps.pop().unwrap();
    assert_eq!([rule, before, after], ["f _x | ##> x 0 --> g x", "f 1", "g 1"]);
    assert_eq!(bindings, vec![("x".to_owned(), "1".to_owned())]);
}

#[test]
fn each_kind_of_error() {
    let kind = |run: Run| run.finish().map_err(|error: Error| error.kind()).err();
    assert_eq!(kind(Run::new("treep", "(")), Some(ErrorKind::Rejected));
    assert_eq!(kind(Run::new("klingon", "")), Some(ErrorKind::Rejected));
    assert_eq!(kind(Run::new("treep", "a").option("minus", "zero")), Some(ErrorKind::Rejected));
    assert_eq!(kind(Run::new("rho", "main = fail;")), Some(ErrorKind::Failed));
    let growing = Run::new("treep", "(f _x --> f (g x)) |- f a");
    assert_eq!(kind(growing.clone().max_steps(10u64)), Some(ErrorKind::Limit));
    assert_eq!(kind(growing.clone().max_memory(1usize << 20)), Some(ErrorKind::Limit));
    assert_eq!(kind(growing.timeout(Duration::ZERO)), Some(ErrorKind::Limit));
    let error: Box<dyn std::error::Error + Send + Sync> = Run::new("treep", "##div 1 0").finish().unwrap_err().into();
    assert!(error.to_string().contains("division by zero"));
}

#[test]
fn files_are_read_only_if_allowed() {
    let run = Run::new("treep", r#"#{^\[package\]}# = ##file "Cargo.toml""#);
    assert_eq!(run.finish().unwrap_err().kind(), ErrorKind::Failed);
    assert_eq!(run.allow_files().finish().unwrap().result, r#"#M{(\0 --> "[package]")}#"#);
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + Unpin + std::panic::UnwindSafe + 'static>(value: T) -> T {
        value
    }
    fn same<T: Clone + Debug + Eq + Send + Sync + 'static>(value: T) {
        assert_eq!(value.clone(), value);
    }
    let run = shared(Run::new("trep", "a = b; a")).collect_eagerly();
    same(run.walk(|step| same(step.clone())).unwrap());
    let error = run.max_steps(0).finish().unwrap_err();
    let kind = error.kind();
    same([kind, kind]);
    same(error);
    let _: fn() -> std::process::ExitCode = rewrite::main;
}
