//! The engines agree on functions without a name, and on errors that are caught.

use crate::dice::{Dice, check, engines_agree};
use rewrite::Run;

const RULES: &str = "##layout
apply _f _x | _y = f x --> y
adder _k --> ##fn _x --> both k x
risky 0 --> ##fail zero
risky _n | ##number n --> ##div 6 $ ##- n 1
risky _x --> x
guarded _x | #ok _v = ##try $ risky x --> v
guarded _x --> ##fail $ bad x
";

const SHAPES: [&str; 12] = [
    "(##try @)",
    "(risky @)",
    "(guarded @)",
    "(both @ @)",
    "((adder @) @)",
    "(apply (adder @) @)",
    "((##fn _x --> @) @)",
    "((##fn _x _k --> @) @ @)",
    "((##fn (both _x _) --> @) @)",
    "((##fn _k | ##number k | _x = risky k --> @) @)",
    "(apply (##fn _x --> ##try @) @)",
    "((#f || @) || 1)",
];

fn expression(dice: &mut Dice, depth: usize) -> String {
    let shape =
        if depth == 0 || dice.roll(5) == 0 { dice.pick(&["2", "x", "k", "0", "1"]) } else { dice.pick(&SHAPES) };
    dice.fill(shape, |dice| expression(dice, depth - 1))
}

#[test]
fn the_engines_agree_on_functions_and_caught_errors() {
    check(500, |dice| {
        let program = dice.fill("f _k --> @\n|- r (##try $ f @) (##try @)", |dice| expression(dice, 3));
        let program = format!("{RULES}{program}");
        engines_agree(Run::new("treep", &program), &program)
    });
}
