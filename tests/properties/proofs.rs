//! Every `YES` of the prover is held against a search of our own for a counterexample.

use crate::dice::{Dice, check};
use proptest::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// A term in prefix order. `a` and `b` are constants, `f` and `g` have one argument, `p` two, and `x` and `y` are variables.
fn term(dice: &mut Dice, depth: usize, leaves: &str) -> String {
    match dice.roll(if depth == 0 { 1 } else { 4 }) {
        0 => dice.pick(&leaves.chars().collect::<Vec<_>>()).into(),
        3 => format!("p{}{}", term(dice, depth - 1, leaves), term(dice, depth - 1, leaves)),
        side => format!("{}{}", ["f", "g"][side - 1], term(dice, depth - 1, leaves)),
    }
}

/// The first term of a text, and the rest.
fn split(text: &str) -> (&str, &str) {
    let mut wanted = 1;
    let last = text.find(|symbol| {
        wanted += i32::from(symbol == 'p') - i32::from("abxy".contains(symbol));
        wanted == 0
    });
    text.split_at(last.unwrap() + 1)
}

fn written(term: &str) -> String {
    match term.split_at(1) {
        (name, "") => name.into(),
        ("p", both) => format!("p({},{})", written(split(both).0), written(split(both).1)),
        (name, only) => format!("{name}({})", written(only)),
    }
}

fn successors(rules: &[(String, String)], term: &str) -> Vec<String> {
    let at = |start: usize, (left, right): &(String, String)| {
        let mut rest = &term[start..];
        let mut values = BTreeMap::new();
        for symbol in left.chars() {
            let (value, after) = split(rest);
            rest = match symbol {
                'x' | 'y' => (*values.entry(symbol).or_insert(value) == value).then_some(after)?,
                _ => rest.strip_prefix(symbol)?,
            };
        }
        let built: String = right.chars().map(|it| values.get(&it).map_or(it.into(), |it| it.to_string())).collect();
        Some(format!("{}{built}{rest}", &term[..start]))
    };
    (0..term.len()).flat_map(|start| rules.iter().filter_map(move |rule| at(start, rule))).collect()
}

/// The first small terms that some steps lead to.
fn reached(rules: &[(String, String)], start: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut todo = std::collections::VecDeque::from([start.to_owned()]);
    while let Some(term) = todo.pop_front().filter(|_| found.len() < 300) {
        todo.extend(successors(rules, &term).into_iter().filter(|it| it.len() < 40 && found.insert(it.clone())));
    }
    found
}

/// Checks that no small term `refutes` a property that was proved.
fn hold(property: &str, refutes: impl Fn(&[(String, String)], &str) -> bool) {
    check(60, |dice| {
        let rules = dice.some(1, 4, |dice| {
            let left = Some(term(dice, 2, "xyxab")).filter(|it| !"xy".contains(it)).unwrap_or("a".into());
            let right = term(dice, 2, &format!("ab{}", left.replace(['f', 'g', 'p'], "")));
            (left, right)
        });
        let text: String =
            rules.iter().map(|(left, right)| format!("{} -> {}\n", written(left), written(right))).collect();
        let text = format!("(VAR x y) (RULES {text})");
        let answer =
            crate::first_order::rewrite(&["prove", property, "--timeout", "0.5", "--lang", "trs", "-e", &text]);
        prop_assert!(!answer.contains("checker"), "{}{}", text, answer);
        for _ in 0..if answer.starts_with("YES") { 40 } else { 0 } {
            let (left, _) = dice.pick(&rules);
            let start = left.replace('x', &term(dice, 2, "ab")).replace('y', &term(dice, 1, "ab"));
            prop_assert!(!refutes(&rules, &start), "{} on {}\n{}", text, written(&start), answer);
        }
        Ok(answer.starts_with("YES"))
    });
}

#[test]
fn rules_that_are_proved_to_end_bring_no_term_back() {
    hold("termination", |rules, start| reached(rules, start).iter().any(|it| it.contains(start)));
}

#[test]
fn rules_that_are_proved_confluent_give_no_term_two_normal_forms() {
    hold("confluence", |rules, start| {
        reached(rules, start).iter().filter(|it| successors(rules, it).is_empty()).count() > 1
    });
}

/// Trep's names may have any number of arguments, so a term of one function can be a part of another's.
#[test]
fn what_complete_prints_is_not_refuted_by_prove() {
    const SIDES: [&str; 8] = ["(f @)", "(g @)", "((g @) @)", "((f @) @)", "(h (f @))", "(f (g @))", "(@ a)", "f"];
    check(60, |dice| {
        let equation = |dice: &mut Dice| {
            let mut names = ["$x", "$y"].into_iter();
            let shape = dice.pick(&SIDES[..6]);
            let left = dice.fill(shape, |_| names.next().unwrap().into());
            let bound = if left.contains("$y") { &["$x", "$y", "a"][..] } else { &["$x", "a"] };
            let shape = dice.pick(&SIDES);
            format!("{left} = {};\n", dice.fill(shape, |dice| dice.pick(bound).into()))
        };
        let equations = dice.some(1, 3, equation).concat();
        let ask = |question: &[&str], text: &str| {
            let words = [question, &["--timeout", "0.3", "--lang", "trep", "-e", text]].concat();
            let output = std::process::Command::new(env!("CARGO_BIN_EXE_rewrite")).args(words).output().unwrap();
            output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
        };
        let Some(rules) = ask(&["complete"], &equations).filter(|rules| rules.contains('=')) else { return Ok(false) };
        let verdicts = ["termination", "confluence"].map(|property| ask(&["prove", property], &rules).unwrap());
        prop_assert!(
            verdicts.iter().all(|verdict| !verdict.starts_with("NO")),
            "{}\n{}\n{:?}",
            equations,
            rules,
            verdicts
        );
        Ok(verdicts.iter().all(|verdict| verdict.starts_with("YES")))
    });
}
