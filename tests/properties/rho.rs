use crate::dice::{Dice, check, engines_agree};
use rewrite::Run;

const ATOMS: [&str; 6] = ["A", "B", "1", "A", "\"s\"", "[]"];
const DATA: [&str; 5] = ["(F @)", "(G @ @)", "<@, @>", "(F @)", "(@ : @)"];
const STRATEGIES: [&str; 14] = [
    "try",
    "all",
    "one",
    "topdown",
    "bottomup",
    "oncetd",
    "alltd",
    "neg",
    "st",
    "repeat",
    "innermost",
    "collect",
    "fetch",
    "filter",
];

fn pattern(dice: &mut Dice, depth: usize, bound: &mut Vec<&'static str>) -> String {
    let template = match dice.roll(if depth == 0 { 7 } else { 13 }) {
        0..3 => dice.pick(&["x", "y", "z"]),
        3..6 => dice.pick(&ATOMS),
        6 => dice.pick(&["_", "fail"]),
        7 => dice.pick(&["(c @)", "(T?@)", "({F y -> <y>} @)", "(Int?@)", "(c @ @)"]),
        _ => dice.pick(&DATA),
    };
    bound.extend(
        ["x", "y", "z"].into_iter().find(|&name| name == template).or(template.starts_with("(c").then_some("c")),
    );
    dice.fill(template, |dice| pattern(dice, depth - 1, bound))
}

fn rule(dice: &mut Dice, depth: usize, bound: &[&'static str], arity: usize) -> String {
    let mut bound = bound.to_vec();
    let patterns: String = (0..arity).map(|_| pattern(dice, 2, &mut bound) + " -> ").collect();
    format!("({patterns}{}{})", dice.pick(&["", "", "^"]), value(dice, depth, &bound))
}

fn function(dice: &mut Dice, depth: usize, bound: &[&'static str], arity: usize) -> String {
    let template = match dice.roll(if depth == 0 { 4 } else { 9 }) {
        0..3 => return rule(dice, depth.saturating_sub(1), bound, arity),
        3 => if arity == 1 { dice.pick(&["f", "id", "F", "g A"]) } else { "g" }.to_owned(),
        4 if arity == 1 => format!("{} @", dice.pick(&STRATEGIES)),
        5 if arity == 1 => dice.pick(&["@ | @", "@ . @"]).to_owned(),
        _ => dice.pick(&["@ <+ @", "@ <+ @ <+ @", "@ <+ @ <+ fail", "@ <+ (x -> A) <+ @"]).to_owned(),
    };
    format!("({})", dice.fill(&template, |dice| function(dice, depth - 1, bound, arity)))
}

pub fn value(dice: &mut Dice, depth: usize, bound: &[&'static str]) -> String {
    let template = match dice.roll(if depth == 0 { 3 } else { 14 }) {
        1 | 2 if !bound.is_empty() => dice.pick(bound).to_owned(),
        0..3 => dice.pick(&ATOMS).to_owned(),
        3..6 => dice.pick(&DATA).to_owned(),
        6..9 => format!("({} @ <+ @)", function(dice, depth - 1, bound, 1)),
        9 => format!("({} @)", function(dice, depth - 1, bound, 1)),
        10 => format!("({} @ @)", function(dice, depth - 1, bound, 2)),
        11 => dice
            .pick(&["(let v = @; w = @; in @)", "(let v = F @; w = v; in G @ @)", "(let <v, F w> = <@, @> in @)"])
            .to_owned(),
        _ => dice
            .pick(&[
                "(@ <+ @)",
                "(^@)",
                "(@ == @)",
                "(@ /= @)",
                "(termSize @ + 1)",
                "(fail <+ @)",
                "(@ - 1)",
                "(show @ ++ \"t\")",
                "(@ ++ @)",
                "(implode (explode (show @)))",
                "(if (not (@ == A)) @ @)",
                "fail",
                "(catch (F x -> x) (G @ (throw (F @)) == A))",
                "(catch (x -> @) (throw @ <+ @))",
                "(catch (A -> B) (throw @))",
            ])
            .to_owned(),
    };
    let mut bound = bound.to_vec();
    bound.extend(["v", "w"].into_iter().filter(|_| template.starts_with("(let")));
    dice.fill(&template, |dice| value(dice, depth - 1, &bound))
}

#[test]
fn the_machine_agrees_with_the_rules_of_the_paper() {
    check(1600, |dice| {
        let strategy = dice.pick(&["lazy", "lazy", "strict", "strict-data"]);
        let main = value(dice, 4, &[]);
        let f = function(dice, 2, &[], 1);
        let g = function(dice, 2, &[], 2);
        let program = format!(
            "data T; F :: T -> T; A :: T; // {strategy}\nf = {f};\ng = {g};\nmain = <{main} <+ B, f A <+ B, g (F A) B <+ B>;"
        );
        engines_agree(Run::new("rho", &program).option("strategy", strategy), &program)
    });
}
