use crate::dice::check;
use proptest::prelude::*;
use rewrite::Run;
use std::collections::BTreeMap;

/// In their order. The first three numbers pair off with others of the same hash, and the strings lie around the
/// longest that a hash can hold.
const KEYS: [&str; 18] = [
    "-576460752303423488",
    "-576460752303423480",
    "-1",
    "0",
    "8",
    "512",
    "576460752303423487",
    "576460752303423488",
    r#""""#,
    r#""a""#,
    r#""abcdefg""#,
    r#""abcdefgh""#,
    r#""abcdefé""#,
    r#""bbcdefg""#,
    r#""é""#,
    "a",
    "(p 1)",
    r#"(p "a")"#,
];

#[test]
fn a_table_holds_what_was_put_last_and_its_keys_alone_decide_its_shape() {
    check(200, |dice| {
        let mut table = "emptyTable".to_owned();
        let mut model = BTreeMap::new();
        for (value, (key, is_put)) in
            dice.some(0, 40, |dice| (dice.roll(KEYS.len()), dice.roll(3) < 2)).into_iter().enumerate()
        {
            table = match is_put {
                true => format!("(put {table} {} {value})", KEYS[key]),
                false => format!("(remove {table} {})", KEYS[key]),
            };
            _ = if is_put { model.insert(key, value) } else { model.remove(&key) };
        }
        let entries = || model.iter().map(|(&key, value)| format!("{} {value}", KEYS[key]));
        let afresh = entries().fold("emptyTable".to_owned(), |table, entry| format!("(put {table} {entry})"));
        let gets = KEYS.map(|key| format!("(get t {key})")).join(" ");
        let program =
            format!("##layout\n##import \"table\"\nf _t --> r (##same t {afresh}) (entries t) {gets}\n|- f {table}");

        let listed: String = entries().map(|entry| format!("(entry {entry}) ")).collect();
        let values: Vec<String> =
            (0..KEYS.len()).map(|key| model.get(&key).map_or("#f".into(), usize::to_string)).collect();
        let expected = format!("r #M{{}}# ([ {listed}]) {}", values.join(" "));
        let run = Run::new("treep", &program);
        for ending in [run.finish(), run.clone().collect_eagerly().finish(), run.walk(|_| ())] {
            prop_assert_eq!(
                ending.map(|it| it.result).map_err(|error| error.to_string()),
                Ok(expected.clone()),
                "{}",
                program
            );
        }
        Ok(model.len() > 3)
    });
}

#[test]
fn a_stream_is_the_same_key_as_its_text() {
    for text in ["ab", "longer than a hash"] {
        let program =
            format!("##layout\n##import \"table\"\n|- get (put emptyTable \"{text}\" found) (##stream \"-\")");
        let pieces: Vec<Vec<u8>> = text.bytes().map(|byte| vec![byte]).collect();
        assert_eq!(Run::new("treep", &program).input_pieces(pieces).finish().unwrap().result, "found");
    }
}
