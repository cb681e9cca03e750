use crate::dice::{Dice, check};
use proptest::prelude::*;
use rewrite::Run;
use std::collections::HashMap;

const NAMES: [char; 3] = ['s', 't', 'u'];

/// A name, and its items: names, and the tokens `+` and `-`.
type Production = (char, Vec<char>);

/// Counts derivations up to 2, by trying every division of every stretch until no count grows.
fn derivations(grammar: &[Production], text: &[char]) -> usize {
    type Counts = HashMap<(char, usize, usize), usize>;
    fn ways(items: &[char], text: &[char], from: usize, to: usize, counts: &Counts) -> usize {
        let Some((&first, rest)) = items.split_first() else { return usize::from(from == to) };
        let own =
            |end: usize| counts.get(&(first, from, end)).copied().unwrap_or(usize::from(text[from..end] == [first]));
        (from..=to).filter(|&end| own(end) > 0).map(|end| own(end) * ways(rest, text, end, to, counts)).sum()
    }
    let mut counts = Counts::new();
    loop {
        let mut next = Counts::new();
        for (name, items) in grammar {
            for (from, to) in (0..=text.len()).flat_map(|from| (from..=text.len()).map(move |to| (from, to))) {
                let count = next.entry((*name, from, to)).or_default();
                *count = 2.min(*count + ways(items, text, from, to, &counts));
            }
        }
        if next == counts {
            return counts[&('s', 0, text.len())];
        }
        counts = next;
    }
}

/// The target names its production, and holds what each item gives.
fn rule(number: usize, (name, items): &Production) -> String {
    let (pattern, target): (String, String) = (items.iter().enumerate())
        .map(|(at, item)| match NAMES.contains(item) {
            true => (format!(" ({item} _x{at})"), format!(" x{at}")),
            false => (format!(" \"{item}\""), format!(" {item}")),
        })
        .unzip();
    format!("({name} ::={pattern} --> p{number}{target})")
}

fn sentence(dice: &mut Dice, grammar: &[Production], item: char, depth: usize) -> Vec<char> {
    let own: Vec<&Production> = grammar.iter().filter(|(name, _)| *name == item).collect();
    match own.is_empty() {
        true => vec![item],
        false if depth == 0 => Vec::new(),
        false => dice.pick(&own).1.iter().flat_map(|&item| sentence(dice, grammar, item, depth - 1)).collect(),
    }
}

#[test]
fn a_grammar_gives_the_same_in_any_order_and_finds_exactly_the_one_derivation() {
    check(1500, |dice| {
        let names = [NAMES.to_vec(), dice.some(1, 4, |dice| dice.pick(&NAMES))].concat();
        let items = |dice: &mut Dice| dice.some(0, 3, |dice| dice.pick(&['+', '-', '+', '-', 's', 't', 'u']));
        let grammar: Vec<Production> = names.into_iter().map(|name| (name, items(dice))).collect();
        let text: Vec<char> = sentence(dice, &grammar, 's', 6).into_iter().take(7).collect();
        let mut rules: Vec<String> = grammar.iter().enumerate().map(|(number, it)| rule(number, it)).collect();
        let letters: String = text.iter().collect();
        let run = |rules: &[String]| {
            let ending = Run::new("treep", &format!("{} |- ##parse s \"{letters}\"", rules.join("\n"))).finish();
            ending.map(|it| it.result).map_err(|error| error.to_string().contains("ambiguous"))
        };
        let first = run(&rules);
        let count = derivations(&grammar, &text);
        let leaves = first.clone().map(|tree| tree.matches(['+', '-']).collect::<String>());
        prop_assert_eq!(
            leaves,
            if count == 1 { Ok(letters.clone()) } else { Err(count == 2) },
            "{:?} {}",
            rules,
            letters
        );
        for last in (1..rules.len()).rev() {
            rules.swap(last, dice.roll(last + 1));
        }
        prop_assert_eq!(run(&rules), first, "{:?} {}", rules, letters);
        Ok(count > 0 && text.len() > 1)
    });
}

/// Tokens that overlap, take nothing or take the gap are where a parser with one token of lookahead could go wrong.
#[test]
fn the_shift_reduce_parser_agrees_with_earleys() {
    const ITEMS: [&str; 16] = [
        "\"+\"",
        "\"-\"",
        "(t _x)",
        "(u _y)",
        "(s _z)",
        "\"+-\"",
        "\"\"",
        r"#{(-)\+?}#",
        "#{-*}#",
        "#{ }#",
        "(##not \"+\")",
        "(##at _p)",
        "(##many t _x)",
        "(##some u \"+\" _y)",
        "(##maybe u _z)",
        "#{(}#",
    ];
    check(600, |dice| {
        let names = [NAMES.to_vec(), dice.some(0, 3, |dice| dice.pick(&NAMES))].concat();
        let production = |(number, name): (usize, char)| {
            let kinds = dice.pick(&[4, 4, 15, 15, 16]);
            let items = dice.some(0, 3, |dice| dice.pick(&ITEMS[..kinds])).join(" ");
            format!(r"({name} ::= {items} --> p{number} x y z p \0 \1)")
        };
        let rules: String = names.into_iter().enumerate().map(production).collect();
        let gap = dice.pick(&["", "", "#{ ?}#"]);
        let mut has_derivation = false;
        for _ in 0..12 {
            let text = dice.some(0, 4, |dice| dice.pick(&["+", "-", "+", "-", " "])).concat();
            let program =
                format!("{rules} |- {} s {gap} \"{text}\"", dice.pick(&["##tryParse", "##tryParse", "##accepts"]));
            let result = |run: Run| run.finish().map(|it| it.result).map_err(|error| error.to_string());
            let defined = result(Run::new("treep", &program).step_plainly());
            prop_assert_eq!(&result(Run::new("treep", &program)), &defined, "{}", program);
            has_derivation |= defined.is_ok_and(|result| result.starts_with("#ok"));
        }
        Ok(has_derivation)
    });
}
