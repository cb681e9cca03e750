//! Substitution and likeness agree with a plain implementation that has de Bruijn's indices, and the engines with each other.

use crate::dice::{Dice, check, engines_agree};
use proptest::prelude::*;
use rewrite::Run;

const DECLARATIONS: &str = "##layout
##binds (fn _x _e) x in e
##binds (rec [_ds...] _e) ds... in ds... e
##binds (def _f _x _e) (exports f) (x in e)
##relation same body
same _e _e --> yes
body _ (fn _x _e) --> fn x e
";
const NAMES: [&str; 4] = ["a", "b", "c", "a'"];

#[derive(Clone)]
enum Named {
    Name(String),
    Call(Box<[Named; 2]>),
    Function(String, Box<Named>),
    /// The name, the parameter and the body of one recursive definition, and then its scope.
    Recursion([String; 2], Box<[Named; 2]>),
}

fn named(dice: &mut Dice, depth: usize) -> Named {
    let [first, second] = [0, 1].map(|_| dice.pick(&NAMES).to_owned());
    match dice.roll(if depth == 0 { 1 } else { 6 }) {
        0 => Named::Name(first),
        1 | 2 => Named::Call(Box::new([0, 1].map(|_| named(dice, depth - 1)))),
        3 | 4 => Named::Function(first, Box::new(named(dice, depth - 1))),
        _ => Named::Recursion([first, second], Box::new([0, 1].map(|_| named(dice, depth - 1)))),
    }
}

impl Named {
    fn text(&self) -> String {
        match self {
            Named::Name(name) => name.clone(),
            Named::Call(parts) => format!("(call {} {})", parts[0].text(), parts[1].text()),
            Named::Function(name, body) => format!("(fn {name} {})", body.text()),
            Named::Recursion([f, x], parts) => format!("(rec [(def {f} {x} {})] {})", parts[0].text(), parts[1].text()),
        }
    }

    /// Reads what `text` writes, from its words.
    fn read<'a>(words: &mut impl Iterator<Item = &'a str>) -> Named {
        match words.next().unwrap() {
            "call" => Named::Call(Box::new([0, 1].map(|_| Named::read(words)))),
            "fn" => Named::Function(words.next().unwrap().into(), Box::new(Named::read(words))),
            "rec" => {
                let names = [1, 0].map(|skipped| words.nth(skipped).unwrap().into());
                Named::Recursion(names, Box::new([0, 1].map(|_| Named::read(words))))
            }
            name => Named::Name(name.into()),
        }
    }

    /// With an index for each bound name, and what `free` gives for any other.
    fn nameless(&self, bound: &[&str], free: &dyn Fn(&str) -> String) -> String {
        let under = |names: &[&str], part: &Named| part.nameless(&[names, bound].concat(), free);
        match self {
            Named::Name(name) => {
                bound.iter().position(|own| own == name).map_or_else(|| free(name), |at| at.to_string())
            }
            Named::Call(parts) => format!("({} {})", under(&[], &parts[0]), under(&[], &parts[1])),
            Named::Function(name, body) => format!("(fn {})", under(&[name], body)),
            Named::Recursion([f, x], parts) => {
                format!("(rec {} {})", under(&[x, f], &parts[0]), under(&[f], &parts[1]))
            }
        }
    }

    fn plain(&self) -> String {
        self.nameless(&[], &|name| name.into())
    }
}

fn result(term: &str) -> String {
    Run::new("treep", &format!("{DECLARATIONS}|- {term}")).finish().unwrap().result
}

fn nameless_result(term: &str) -> String {
    Named::read(&mut result(term).split(['(', ')', '[', ']', ' ']).filter(|word| !word.is_empty())).plain()
}

#[test]
fn substitution_captures_nothing() {
    check(400, |dice| {
        let [term, first, second] = [4, 2, 1].map(|depth| named(dice, depth));
        let call = format!("##subst [a b] [{} {}] {}", first.text(), second.text(), term.text());
        let expected = term.nameless(&[], &|name| match name {
            "a" => first.plain(),
            "b" => second.plain(),
            _ => name.into(),
        });
        prop_assert_eq!(nameless_result(&call), &expected[..], "{}", call);
        Ok(expected != term.plain())
    });
}

#[test]
fn a_relation_sees_terms_as_their_indices() {
    check(400, |dice| {
        let [around, inside] = [2, 3].map(|depth| named(dice, depth));
        let function = Named::Function(dice.pick(&NAMES).into(), Box::new(inside));
        let opened = format!("body {} {}", around.text(), function.text());
        prop_assert_eq!(nameless_result(&opened), function.plain(), "{}", opened);

        let [left, right] = [0, 1].map(|_| Named::Function(dice.pick(&NAMES).into(), Box::new(named(dice, 1))));
        let asked = format!("same {} {}", left.text(), right.text());
        prop_assert_eq!(result(&asked) == "yes", left.plain() == right.plain(), "{}", asked);
        let program = format!("{DECLARATIONS}|- r ({opened}) ({asked})");
        engines_agree(Run::new("treep", &program), &program)
    });
}
