//! Generated first-order systems, under both strategies and in every translation.

use crate::dice::{Dice, check, engines_agree};
use proptest::prelude::*;
use rewrite::Run;
use std::process::Command;

/// Constructors, then functions. Most of the names mean something else in some language.
const SYMBOLS: [(&str, usize); 8] =
    [("0", 0), ("nil", 0), ("s", 1), ("cons", 2), ("+", 2), ("let", 1), ("*", 2), ("_f#", 1)];
const CONSTRUCTORS: usize = 4;
const STRATEGIES: [&str; 2] = ["outermost", "innermost"];

fn call(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(",")) }
}

/// A term over the first `symbols`, and these leaves.
fn term(dice: &mut Dice, depth: usize, symbols: usize, leaves: &[String]) -> String {
    if !leaves.is_empty() && dice.roll(if depth == 0 { 1 } else { 3 }) == 0 {
        return dice.pick(leaves);
    }
    let (name, arity) = dice.pick(&SYMBOLS[..if depth == 0 { 2 } else { symbols }]);
    call(name, dice.some(arity, arity, |dice| term(dice, depth - 1, symbols, leaves)))
}

/// A system that terminates and does not overlap, so that every style has the same result.
///
/// Each function goes by cases on its first argument, and calls only earlier ones, or itself on a part.
fn system(dice: &mut Dice, has_conditions: bool) -> String {
    let mut rules = String::new();
    for (index, &(function, arity)) in SYMBOLS.iter().enumerate().skip(CONSTRUCTORS) {
        for &(constructor, parts) in &SYMBOLS[..CONSTRUCTORS] {
            let parts = ["x", "X"][..parts].iter().map(|it| it.to_string());
            let rest = vec!["in".to_owned(); arity - 1];
            let on = |first: String| call(function, [vec![first], rest.clone()].concat());
            let mut leaves: Vec<String> = parts.clone().chain(parts.clone().map(on)).chain(rest.clone()).collect();
            let mut conditions = Vec::new();
            for new in ["u", "v"].into_iter().take(if has_conditions { dice.roll(3) } else { 0 }) {
                let left = term(dice, 1, index, &leaves);
                let right = dice.pick(&["-> @", "-> s(@)", "-><- 0", "-> cons(@,0)", "-> let(@)", "-> +(0,0)"]);
                leaves.extend(right.contains('@').then(|| new.to_owned()));
                conditions.push(format!("{left} {}", right.replace('@', new)));
            }
            let conditions =
                if conditions.is_empty() { String::new() } else { format!(" | {}", conditions.join(", ")) };
            if dice.roll(8) != 7 {
                rules += &format!(
                    "{} -> {}{conditions}\n",
                    on(call(constructor, parts.collect())),
                    term(dice, 2, index, &leaves)
                );
            }
        }
    }
    format!("(VAR x X in u v) (RULES\n{rules})")
}

/// Rules that overlap, repeat variables and have functions deep in their left sides, so that order matters.
///
/// The subject is made of left sides that come to match only after a step inside them.
fn tangled_system(dice: &mut Dice) -> (String, String) {
    let mut lefts = Vec::new();
    let rules = dice.some(2, 6, |dice| {
        let (function, arity) = dice.pick(&SYMBOLS[1..]);
        let variables = ["x", "y", "z"].map(String::from);
        let argument = |dice: &mut Dice| match dice.roll(4) {
            0 => term(dice, 0, 2, &[]),
            depth => term(dice, depth - 1, 8, &variables),
        };
        let left = call(function, dice.some(arity, arity, argument));
        let bound: Vec<String> = variables.into_iter().filter(|name| left.contains(name)).collect();
        lefts.push(left.replace(['x', 'y', 'z'], "@").replace('0', "id(0)"));
        let rule = dice.pick(&["-> @", "-> @", "-> @", "-> @ | @ -><- @", "-> @ | @ -> s(u)", "-> @ | @ -> @"]);
        format!("{left} {}", dice.fill(rule, |dice| term(dice, 1, 8, &bound)))
    });
    let outline = dice.fill("+(@,let(@))", |dice| dice.pick(&lefts));
    let subject = dice.fill(&outline, |dice| dice.pick(&["s(s(s(id(0))))", "s(s(s(0)))", "id(nil)"]).into());
    (format!("(VAR x y z u) (RULES\n{}\nid(x) -> x)", rules.join("\n")), subject)
}

pub fn rewrite(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_rewrite")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The names of a result in order, which with fixed arities is the whole term, in any language.
fn names(result: &str) -> Vec<String> {
    let result = result.to_lowercase().replace(['(', ')', ',', '\''], " ").replace('+', "plus").replace('*', "times");
    result.split_whitespace().map(|name| if name.contains("_f") { "f" } else { name }.into()).collect()
}

#[test]
fn every_translation_gives_the_normal_form_of_its_system() {
    check(60, |dice| {
        let has_conditions = dice.roll(3) == 2;
        let rules = system(dice, has_conditions);
        let subject = format!("cons({},{})", term(dice, 3, 8, &[]), term(dice, 3, 8, &[]));
        let run = Run::new("trs", &rules).term(&subject).max_steps(1000);
        let Ok(own) = run.finish() else {
            return Ok(false);
        };
        let Ok(outermost) = run.option("strategy", "outermost").finish() else {
            return Ok(false);
        };
        prop_assert_eq!(&own.result, &outermost.result, "{} {}", rules, subject);
        let source = ["--lang", "trs", "--term", &subject, "-e", &rules];
        for language in ["treep", "rho", "trep", "treacle"].into_iter().take(if has_conditions { 2 } else { 4 }) {
            let program = rewrite(&[&["translate", "--to", language], &source[..]].concat());
            let mut result = names(&Run::new(language, &program).finish().unwrap().result);
            // Only Treep writes an operator between its arguments.
            let mut expected = names(&own.result);
            if language == "treep" && own.result.contains(['+', '*']) {
                [&mut result, &mut expected].into_iter().for_each(|names| names.sort());
            }
            prop_assert_eq!(result, expected, "{}", program);
        }
        let comparison: serde_json::Value =
            serde_json::from_str(&rewrite(&[&["compare", "--json"], &source[..]].concat())).unwrap();
        for run in comparison["runs"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|run| run["status"] != "unsupported" || !has_conditions)
        {
            prop_assert_eq!(run["result"].as_str(), Some(own.result.as_str()), "{} {}", rules, run);
        }
        Ok(own.steps > 2)
    });
}

/// Treep rewrites in the order of the innermost strategy, so it must agree on any rules at all.
#[test]
fn the_translation_to_treep_is_exact() {
    check(300, |dice| {
        let (rules, subject) = tangled_system(dice);
        let [rules, subject] = [rules, subject].map(|text| text.replace('+', "plus").replace('*', "times"));
        let Ok(own) = Run::new("trs", &rules).term(&subject).max_steps(300).finish() else { return Ok(false) };
        let program = rewrite(&["translate", "--to", "treep", "--lang", "trs", "--term", &subject, "-e", &rules]);
        let translated = Run::new("treep", &program).max_steps(100_000).finish().unwrap();
        prop_assert_eq!(names(&translated.result), names(&own.result), "{}", program);
        Ok(rules.contains('|'))
    });
}

#[test]
fn the_machine_agrees_with_the_walk_on_conditional_systems() {
    check(500, |dice| {
        let rules = system(dice, true);
        let subject = dice.fill("*(+(s(@),@),let(@))", |dice| term(dice, 3, 8, &[]));
        engines_agree_on(&rules, &subject, dice.pick(&STRATEGIES))
    });
}

#[test]
fn the_machine_agrees_with_the_walk_where_order_matters() {
    check(1000, |dice| {
        let strategy = dice.pick(&STRATEGIES);
        let (rules, subject) = tangled_system(dice);
        engines_agree_on(&rules, &subject, strategy)
    });
}

fn engines_agree_on(rules: &str, subject: &str, strategy: &str) -> Result<bool, TestCaseError> {
    let run = Run::new("trs", rules).term(subject).option("strategy", strategy);
    engines_agree(run, &format!("{strategy} {rules} {subject}"))
}

#[test]
fn the_machine_takes_functions_too_wide_for_its_registers() {
    for arity in [5, 29, 30, 31, 140, 300] {
        let variables: Vec<String> = (0..arity).map(|index| format!("x{index}")).collect();
        let rest = variables[2..].join(",");
        let wrapped = variables[1..].join("),id(");
        let rules = format!(
            "(VAR {}) (RULES id(x0) -> x0  f(s(x0),x1,{rest}) -> f(x0,id({wrapped}))  top(f(0,a,{rest})) -> g(x2))",
            variables.join(" ")
        );
        let subject = format!("top(f(id(s(0)),{}))", vec!["a"; arity - 1].join(","));
        for strategy in STRATEGIES {
            assert!(engines_agree_on(&rules, &subject, strategy).unwrap());
            let run = Run::new("trs", &rules).term(&subject).option("strategy", strategy);
            assert_eq!(run.finish().unwrap().result, "g(a)");
        }
    }
}

#[test]
fn the_row_of_a_programs_own_language_is_its_run() {
    fn tree(dice: &mut Dice, depth: usize, leaves: &[&str]) -> String {
        let shape = if depth == 0 || dice.roll(4) == 0 { dice.pick(leaves) } else { dice.pick(&["(f @)", "(g @)"]) };
        dice.fill(shape, |dice| tree(dice, depth - 1, leaves))
    }
    check(200, |dice| {
        let language = dice.pick(&["treacle", "treacle", "trep", "treep"]);
        let rule = |dice: &mut Dice| {
            let left = dice.pick(&["(f V)", "(g V)", "(f (f V))", "(g (f V))"]);
            let right = dice.pick(&["a", "V", "(h V)", "(h (g V))"]);
            let [left, right] = match language {
                "treacle" => [left.replace('V', "(? V *)"), right.replace('V', "(? V)")],
                "trep" => [left, right].map(|side| side.replace('V', "$v")),
                _ => [left.replace('V', "_v"), right.replace('V', "v")],
            };
            match language {
                "treacle" => format!("({} (? X {left})) -> (X : {right})\n", dice.pick(&[":o", ":i"])),
                "trep" => format!("{left} = {right};\n"),
                _ => format!("({left} --> {right})\n"),
            }
        };
        let rules = dice.some(1, 3, rule).concat();
        let program = format!("{rules}{}{}", if language == "treep" { "|- " } else { "" }, tree(dice, 5, &["a", "b"]));
        let Ok(own) = Run::new(language, &program).max_steps(200).finish() else { return Ok(false) };
        let comparison: serde_json::Value =
            serde_json::from_str(&rewrite(&["compare", "--json", "--lang", language, "-e", &program])).unwrap();
        let row = comparison["runs"].as_array().unwrap().iter().find(|row| row["style"] == language).unwrap();
        prop_assert_eq!(row["result"].as_str(), Some(own.result.as_str()), "{}", program);
        Ok(own.steps > 1)
    });
}
