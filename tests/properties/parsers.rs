//! Printing and parsing undo each other, and no text makes a parser panic.

use crate::dice::{Dice, check};
use proptest::prelude::*;
use rewrite::{ErrorKind, Run};

fn nested(dice: &mut Dice, depth: usize, atoms: &[&str], shapes: &[&str]) -> String {
    let template = if depth == 0 || dice.roll(4) == 0 { dice.pick(atoms) } else { dice.pick(shapes) };
    dice.fill(template, |dice| nested(dice, depth - 1, atoms, shapes))
}

/// Checks that a term that nothing rewrites is printed as a text that is read as the same term.
fn round_trips(read: impl Fn(&str) -> Run, atoms: &[&str], shapes: &[&str], same: impl Fn(&str, &str) -> bool) {
    check(300, |dice| {
        let written = nested(dice, 4, atoms, shapes);
        let printed = read(&written).finish().map_err(|error| TestCaseError::fail(error.to_string()))?.result;
        prop_assert_eq!(read(&printed).finish().map(|it| it.result), Ok(printed.clone()));
        prop_assert!(same(&written, &printed), "{written} was printed as {printed}");
        Ok(printed.len() > 10)
    });
}

fn holds(language: &str, program: &str, result: &str) -> bool {
    Run::new(language, program).finish().is_ok_and(|it| it.result == result)
}

#[test]
fn treep_reads_what_it_prints() {
    let atoms = [
        "a",
        "x'",
        "-1",
        "-",
        ">",
        "]",
        "[",
        "<",
        "_",
        "_v",
        "#f",
        "b#",
        "##<",
        r"\1",
        r#"(k "q\"\\\n")"#,
        "(k #{a}|}#)",
        "()",
        "(xs...)",
        "...",
        "λ",
    ];
    let shapes = [
        "(k @ @)",
        "(@ |- @)",
        "(k @ ||- @)",
        "(@ --> @)",
        "(@ | @)",
        "(@ || @)",
        "(@ && @)",
        "(@ = @)",
        "(! @)",
        "#<@ >#",
        "#[@ ]#",
        "(@ k)",
    ];
    // Inside a rule nothing is reduced, and a repeated variable tests for equality.
    let same = |written: &str, printed: &str| {
        holds("treep", &format!("(same _t _t --> yes) |- same (r --> {written}) ({printed})"), "yes")
    };
    round_trips(
        |text| Run::new("treep", &if text.starts_with("r -->") { text.into() } else { format!("r --> {text}") }),
        &atoms,
        &shapes,
        same,
    );
}

#[test]
fn rho_reads_what_it_prints() {
    let atoms = ["A", "(-1)", "7", r#""a\"\\\n""#, "[]", "<>", "Cons", "99999999999999999999"];
    let shapes = ["(F @)", "(G @ @)", "[@, @]", "<@, @>", "<@>", "(@ : @)", "(Cons @)", "(Cons @ @ @)"];
    let same = |written: &str, printed: &str| holds("rho", &format!("main = {written} == ({printed});"), "True");
    round_trips(|text| Run::new("rho", &format!("main = {text};")), &atoms, &shapes, same);
}

#[test]
fn the_other_languages_print_what_they_read() {
    let same = |written: &str, printed: &str| written == printed;
    round_trips(|text| Run::new("trep", text), &["a", "λ.→", "\"", "[1]"], &["(@ @)"], same);
    round_trips(|text| Run::new("treacle", text), &["a", "*", "?", "()", "'x", ":i"], &["(@ @ @)", "(@)"], same);
    round_trips(|text| Run::new("trs", "(RULES)").term(text), &["0", "+", "a->b", "|"], &["f(@,@)", "-(@)"], same);
    round_trips(
        |text| Run::new("ari", "(fun |0| 0) (fun = 2) (fun |a b| 1)").term(text),
        &["|0|", "x"],
        &["(= @ @)", "(|a b| @)"],
        same,
    );
    let signature = "REC-SPEC T SORTS S CONS a' : -> S  f\" : S S -> S END-SPEC";
    round_trips(|text| Run::new("rec", signature).term(text), &["a'"], &["f\"(@,@)"], same);
}

#[test]
fn ae_reads_what_it_prints() {
    check(300, |dice| {
        let mut steps = Vec::new();
        let written = nested(dice, 4, &["1", "20", "300"], &["(@+@)", "(@ - @)"]);
        let run = |text: &str| Run::new("ae", text).option("minus", "zero");
        let result = run(&written).walk(|step| steps.push(step.before.clone())).unwrap().result;
        for (done, printed) in steps.iter().enumerate() {
            let mut again = Vec::new();
            prop_assert_eq!(&run(printed).walk(|step| again.push(step.before.clone())).unwrap().result, &result);
            prop_assert_eq!(&again[..], &steps[done..]);
        }
        Ok(steps.len() > 1)
    });
}

const LANGUAGES: [&str; 9] = ["treep", "trep", "treacle", "rho", "ae", "rec", "ari", "trs", "srs"];

/// Runs any text. It may give any result or error, but a refusal must say where.
fn survives(language: &str, text: &str, is_typed: bool) -> Result<bool, TestCaseError> {
    // Reading standard input would wait for it.
    let run = Run::new(language, &text.replace("##file", "##print").replace("##load", "##print"))
        .max_steps(300)
        .max_memory(8 << 20);
    let run = if is_typed && language == "rho" { run.option("typed", "yes") } else { run };
    let Err(error) = run.finish().and_then(|_| run.walk(|_| ())) else { return Ok(true) };
    prop_assert!(error.kind() != ErrorKind::Rejected || error.to_string().contains("<program>:"), "{text}\n{error}");
    Ok(true)
}

#[test]
fn no_bytes_make_a_parser_panic() {
    let pieces = r##"( ) ( ) [ ] { } < > #< ># #[ ]# #{ }# " \ | ; , : :: = -> --> |- ||- ? * @ $x _x x x... F 1 - ^ . let in data forall
        fail <+ ## ##+ # #! % é 😀 VAR RULES COMMENT REC-SPEC END-SPEC CONS EVAL if format fun rule TRS :i main"##;
    let pieces: Vec<&str> = pieces.split_whitespace().chain([" ", " ", " ", "\n", "\r", "\u{feff}"]).collect();
    check(4000, |dice| {
        let language = dice.pick(&LANGUAGES);
        let is_typed = dice.roll(2) == 1;
        let bytes =
            dice.some(
                0,
                30,
                |dice| if dice.roll(10) == 9 { vec![dice.roll(256) as u8] } else { dice.pick(&pieces).into() },
            );
        rewrite_core::decoder::decode(bytes.concat()).map_or(Ok(false), |text| survives(language, &text, is_typed))
    });
}

#[test]
fn no_damaged_example_makes_anything_panic() {
    let folders =
        std::fs::read_dir("examples").unwrap().flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap());
    let mut files: Vec<_> =
        folders.chain(std::fs::read_dir("tests/formats").unwrap()).map(|file| file.unwrap().path()).collect();
    files.retain(|file| {
        file.extension().is_some_and(|it| ["md", "txt", "rs", "sprig"].iter().all(|other| it != *other))
    });
    files.sort();
    check(3000, |dice| {
        let file = dice.pick(&files);
        let language = file.extension().unwrap().to_str().unwrap().replace("trp", "treep").replace("aterm", "rho");
        let text = std::fs::read_to_string(&file).unwrap();
        let mut words: Vec<&str> = text.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        for _ in 0..1 + dice.roll(3) {
            let [here, there] = [(); 2].map(|()| (dice.roll(256) << 8 | dice.roll(256)) % words.len());
            match dice.roll(4) {
                0 => words[here] = "",
                1 => words.swap(here, there),
                2 => words.insert(here, words[there]),
                _ => words[here] = words[there],
            }
        }
        survives(&language, &words.concat(), dice.roll(2) == 1)
    });
}
