use crate::dice::{Dice, check};
use proptest::prelude::*;
use rewrite::Run;

const TEXT: [&[u8]; 9] = [b"a", b"b", b"ab", b"\n", b" ", b"12", "é".as_bytes(), "😀".as_bytes(), b"\xef\xbb\xbf"];
const ATOMS: [&str; 16] = [
    "a",
    "b",
    r"\w+",
    r"\s*",
    ".",
    r"[^\n]*\n",
    "(?:ab|a)",
    "a*?",
    r"\b",
    "(?=b)",
    "(?!a)",
    "é?",
    r"\d{1,3}",
    "$",
    "(?m:^)",
    "(?<=a)",
];
const RESTS: [&str; 5] = ["((?s:.*))$", r"([\s\S]*)\z", "((?s).*)", "(.*)", "((?s:.+))$"];
const TARGETS: [&str; 7] = [
    r"p \1 (f \2)",
    r"p \0",
    r#"p (f ("b" \2)) 1"#,
    r"p (##slice \2 1 3) (##length \2)",
    r"p (##same \2 \0) (##order \2 \1)",
    r##"p (\2 "!") #[\2]#"##,
    r"##print \2",
];

fn rule(dice: &mut Dice) -> String {
    match dice.roll(6) {
        5 => dice.pick(&[r#"(f "" --> end)"#, r#"(f "ab" --> two)"#, r#"(f #{b$}# --> last)"#]).into(),
        _ => {
            let anchor = dice.pick(&["^", "^", ""]);
            let front = dice.some(1, 3, |dice| dice.pick(&ATOMS)).concat();
            format!("(f #{{{anchor}({front}){}}}# --> {})", dice.pick(&RESTS), dice.pick(&TARGETS))
        }
    }
}

#[test]
fn a_stream_cut_into_any_pieces_gives_what_the_whole_string_gives() {
    check(1500, |dice| {
        let rules = dice.some(1, 4, rule).join("\n");
        let bytes = dice.some(0, 12, |dice| dice.pick(&TEXT)).concat();
        let pieces: Vec<Vec<u8>> = bytes.chunk_by(|_, _| dice.roll(3) == 2).map(Vec::from).collect();
        let run = |pragma: &str, pieces: &[Vec<u8>]| {
            Run::new("treep", &format!("{rules}\n|- f ({pragma} \"-\")")).input_pieces(pieces.into()).max_steps(200)
        };
        let seen = |ending: Result<rewrite::Finished, rewrite::Error>| {
            ending.map(|it| (it.result, it.output, it.steps)).map_err(|error| error.kind())
        };
        let whole = seen(run("##file", std::slice::from_ref(&bytes)).finish());
        let streamed = run("##stream", &pieces);
        for ending in [streamed.finish(), streamed.clone().collect_eagerly().finish(), streamed.walk(|_| ())] {
            prop_assert_eq!(&seen(ending), &whole, "{}\n{:?}", rules, pieces);
        }
        Ok(whole.is_ok_and(|(.., steps)| steps > 2))
    });
}
