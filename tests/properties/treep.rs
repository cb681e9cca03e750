use crate::dice::{Dice, check, engines_agree};
use rewrite::Run;

const ATOMS: [&str; 13] = ["a", "b", "0", "1", "c", "2", "false", "\"ab\"", "\"1\"", "#f", "()", "-3", "\"a\""];
const SHAPES: [&str; 8] = ["(f @)", "(g @ @)", "(f @)", "(@ + @)", "(h @)", "([ @ @ @ ])", "(@ @)", "([ @ ])"];
const FORMS: [&str; 34] = [
    "(@ = @)",
    "(@ && @)",
    "(@ || @)",
    "(! @)",
    "(##+ @ 1)",
    "(##< @ @)",
    "(##- @ @)",
    "(_z = @)",
    "((_z = @) |- z @)",
    "#[@]#",
    "#<#[@]#>#",
    "#<@>#",
    "(\"a\" @)",
    "(##print \"p\")",
    "((f _z --> g z @) ||- @)",
    "(@ ||- @)",
    "(f _x --> @)",
    "(@ |- @)",
    "([ _z _zs... ] = @)",
    "(g _z _ = @ && @)",
    "(##* 99999999999 (##* 99999999999 @))",
    "(##div @ @)",
    "(#{^(a)}# = @)",
    "(() (a --> @))",
    "(##same @ @)",
    "(##order @ @)",
    "(##show @)",
    "(##symbol @)",
    "(##fresh a @)",
    "(##slice @ 1 2)",
    "(##length (##upper @))",
    "(##accepts n @)",
    "(##parse n \"1 1\")",
    "((##show || @) a)",
];

fn pattern(dice: &mut Dice, depth: usize, bound: &mut Vec<&'static str>) -> String {
    let (pattern, names): (&str, &[&str]) = match dice.roll(if depth == 0 { 12 } else { 20 }) {
        0..3 => ("_x", &["x"]),
        3..5 => ("_y", &["y"]),
        5..9 => (dice.pick(&ATOMS), &[]),
        9 => ("_", &[]),
        10 => {
            dice.pick(&[("#{^(a)(.*)$}#", &[r"\1", r"\2"][..]), ("([ _x _xs... ])", &["x", "([ xs... ])", "(xs...)"])])
        }
        11 => ("([ _xs... _y _ys... ])", &["y", "([ ys... xs... ])", "(f xs...)"]),
        12 => (dice.pick(&["(@ = @)", "(! @)", "(@ --> @)", "(@ && @)"]), &[]),
        _ => (dice.pick(&SHAPES), &[]),
    };
    bound.extend(names);
    dice.fill(pattern, |dice| self::pattern(dice, depth - 1, bound))
}

pub fn term(dice: &mut Dice, depth: usize, bound: &[&str]) -> String {
    let template = match dice.roll(if depth == 0 { 3 } else { 10 }) {
        1 | 2 if !bound.is_empty() => dice.pick(bound),
        0..3 => dice.pick(&ATOMS),
        3..7 => dice.pick(&SHAPES),
        _ => dice.pick(&FORMS),
    };
    dice.fill(template, |dice| term(dice, depth - 1, bound))
}

fn rule(dice: &mut Dice) -> String {
    let mut bound = Vec::new();
    let shape = if dice.roll(6) == 5 { dice.pick(&["@", "@", "(_ _... (f @) _...)"]) } else { dice.pick(&SHAPES) };
    let left = dice.fill(shape, |dice| pattern(dice, 1, &mut bound));
    let guard = dice.pick(&[
        "",
        "",
        "",
        " | @",
        " | @ = @",
        " | _z = @ && @",
        " | !(@ = @) || @",
        " | _z = @ | @ = z",
        " | f @ && ! g @ @",
        " | _z = (@ || @)",
        " | _z = @ | f z | _x = @",
        " | _z = ##+ @ 1 | _z = g z @",
    ]);
    // Two rules whose guards begin with one call share its work.
    if dice.roll(8) == 7 {
        let [call, first, second, target] = [1, 0, 0, 1].map(|depth| term(dice, depth, &bound));
        return format!("({left} | f {call} = {first} --> {target}) ({left} | !(f {call} = {second}) --> {first})");
    }
    let guard = dice.fill(guard, |dice| term(dice, 1, &bound));
    bound.extend(guard.contains("_z").then_some("z"));
    // A part that occurs twice is built once by the fast engine.
    let twice = dice.roll(8) == 7;
    let target = term(dice, 2, &bound);
    format!("({left}{guard} --> {})", if twice { format!("p {target} {target}") } else { target })
}

#[test]
fn the_fast_engine_agrees_with_the_stepper() {
    check(1200, |dice| {
        let phases = dice.some(1, 2, |dice| dice.some(1, 6, rule).join(" ") + "\n|- ");
        let subjects = dice.some(1, 3, |dice| term(dice, 3, &[]));
        let program = phases.concat() + &subjects.join(" ");
        let grammar = r#"(n ::= "1" (n _x) --> f x) (n ::= --> a) "#;
        let program =
            if program.contains(" n ") { program.replace("\n|- ", &format!(" {grammar}\n|- ")) } else { program };
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// A pragma that is left in the result is marked at one place, however its call came there.
#[test]
fn the_engines_agree_on_the_places_of_pragmas() {
    const USES: [&str; 12] = [
        "(last @ @)",
        "(p @ @)",
        "(last (a || @) @)",
        "(last @ (#f || @))",
        "(last (! @) (! @))",
        "((k _z --> last @ (last z @)) ||- k @)",
        "(last @ Macro)",
        "(last Macro @)",
        "(last #<#[@]#># @)",
        "(last (id @) (id @))",
        "(last (pair @ a) (pair @ a))",
        "(last (last @ @) (last @ @))",
    ];
    check(400, |dice| {
        let call = dice.pick(&["(##+ x 1)", "(##+ (id x) 1)", "(##length x)", "((id ##+) x 1)", "#<(\"##- 1 \" x)>#"]);
        let target = dice.pick(&USES).replace('@', dice.pick(&[call, &USES[0].replace('@', call)]));
        let guard = dice.pick(&["", " | _x = (x || @)", " | !(id @ = 0)"]).replace('@', call);
        let rules = "(last _ _y --> y) (id _y --> y)";
        let fitting = if call.contains("length") { "\"b\"" } else { "1" };
        let subject = dice.fill("r (f @) (f @)", |dice| {
            if dice.roll(5) < 4 { fitting.into() } else { dice.pick(&["a", "1", "\"b\"", "(##+ c 1)"]).into() }
        });
        let program = format!(
            "(Macro --> {call}) |-\n{rules} (f _x | id {call} = 7 --> a)\n(f _x{guard} --> {target})\n|- {subject}"
        );
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// The machine matches regexps itself, unless the order of the parts matters.
#[test]
fn the_engines_agree_on_regexps_in_patterns() {
    const PARTS: [(&str, &[&str]); 11] = [
        ("#{^(a)(.*)$}#", &[r"\0", r"\1", r"\2"]),
        ("#{(b)|(1)}#", &[r"\1", r"\2"]),
        ("#{^(?<x>.)(?<y>.*)}#", &["x", "y"]),
        ("#{(?J)(?<y>b)|(?<y>a)$}#", &["y"]),
        ("#{^$}#", &[]),
        ("(h #{(?<w>\\d)}#)", &["w"]),
        ("_x", &["x"]),
        ("_y", &["y"]),
        ("_", &[]),
        ("0", &[]),
        ("\"ab\"", &[]),
    ];
    const SUBJECTS: [&str; 9] =
        ["\"ab\"", "\"a\"", "\"\"", "\"b1a\"", "(h \"1\")", "0", "#{^(a)(.*)$}#", "\"aab\"", "(\"a\" || 1)"];
    let rule = |dice: &mut Dice| {
        let shape = dice.pick(&["(g @ @)", "(g @ @)", "(f @)", "(@ + @)", "(@ @)", "@"]);
        let mut bound = vec!["1"];
        let left = dice.fill(shape, |dice| {
            let (part, names) = dice.pick(&PARTS[..if shape == "@" { 2 } else { PARTS.len() }]);
            bound.extend(names);
            part.into()
        });
        let guard = dice.pick(&["", "", " | @ = \"a\"", " | !(@ = @)", " | _z = f @ | #{b}# = z", " | ##string @"]);
        let target = dice.pick(&["p @ @", "p (f @) @", "p #<@>#", "p (@ \"-\" @ @)", "p (g @ 0)"]);
        dice.fill(&format!("({left}{guard} --> {target})"), |dice| dice.pick(&bound).into())
    };
    check(600, |dice| {
        let rules = dice.some(2, 6, rule).join("\n");
        let subjects = dice.fill("r (f @) (g @ @) (g @ @) (@ + @) (@ + 0 @)", |dice| dice.pick(&SUBJECTS).into());
        let program = format!("{rules}\n|- {subjects}");
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// The machine takes sequences apart, puts them together, and matches the patterns of guards by itself.
#[test]
fn the_engines_agree_on_sequences_and_patterns_in_guards() {
    const LEFTS: [(&str, &[&str]); 8] = [
        ("(f ([ _x _xs... ]))", &["x", "([ xs... ])", "([ xs... x ])", "(f ([ xs... ]))"]),
        ("(f ([ _xs... _x ]))", &["x", "([ x x xs... ])", "(xs...)"]),
        ("(g _x _xs...)", &["x", "(h xs...)", "(xs... x)", "([ xs... ])"]),
        ("(g ([ _xs... ]) ([ _ys... ]))", &["([ xs... ys... ])", "(f ([ ys... ]))", "(##+ xs...)"]),
        ("(_k (h _x) _...)", &["k", "x"]),
        ("(_xs... 0)", &["(p xs...)", "([ xs... ])"]),
        ("(f _x)", &["x", "(x || 0)"]),
        ("(g _x _y)", &["x", "y", "(f x || y)"]),
    ];
    const GUARDS: [(&str, &[&str]); 7] = [
        ("", &[]),
        ("", &[]),
        (" | (h _z) = @", &["z"]),
        (" | ([ _z _zs... ]) = @", &["z", "([ zs... ])"]),
        (" | (p _z _z) = p @ @", &["z"]),
        (" | _z = (f @ || @) | !(z = 0)", &["z"]),
        (" | (p a _z) = f @ | ([ _... ]) = z", &["z"]),
    ];
    const SUBJECTS: [&str; 9] =
        ["a", "0", "1", "#f", "([ ])", "([ a ])", "([ 1 2 ])", "(h ([ a 0 b ]))", "([ ([ a ]) \"a\" \"b\" ])"];
    let rule = |dice: &mut Dice| {
        let (left, names) = dice.pick(&LEFTS);
        let (guard, more) = dice.pick(&GUARDS);
        let guard = dice.fill(guard, |dice| dice.pick(names).into());
        let bound = [names, more].concat();
        let target = dice.pick(&["@", "p @ @", "p a @", "h @", "#f", "f @ || @"]);
        format!("({left}{guard} --> {})", dice.fill(target, |dice| dice.pick(&bound).into()))
    };
    check(600, |dice| {
        let rules = dice.some(1, 5, rule).join("\n");
        let subjects = dice.fill("r (f @) (f @) (g @ @) (g @ @ @) (g @)", |dice| dice.pick(&SUBJECTS).into());
        let program = format!("{rules}\n|- {subjects}");
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// Lists of more than 30 elements are trees in the store.
#[test]
fn the_engines_agree_on_long_lists() {
    let rules = [
        "([ _l... _x _x _r... ] --> [ l... x r... ])",
        "([ 0 _r... ] --> [ r... a ])",
        "([ _l... b _x ] | !(x = a) --> [ x l... ])",
        "([ _xs... _xs... ] --> xs...)",
        "(a --> \"a\" \"b\")",
        "(2 --> 1 = 1)",
    ];
    check(150, |dice| {
        let rules = dice.some(1, 3, |dice| dice.pick(&rules));
        let elements = dice.some(25, 70, |dice| dice.pick(&ATOMS[..6]));
        let program = format!("{} |- [ {} ]", rules.join(" "), elements.join(" "));
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// Calls of the library. `@` is any term, `N` a number, `L` a list and `S` a string.
const CALLS: [&str; 22] = [
    "(length L)",
    "(append L [@ 1])",
    "(reverse [@ @ b])",
    "(nth [a @] N)",
    "(member @ [@ a])",
    "(range N 3)",
    "(map f [@ @])",
    "(filter keep [@ @ 1])",
    "(fold g @ [@ 2])",
    "(sort [@ @ @])",
    "(sortBy f [@ @])",
    "(entries $ put (put emptyTable @ @) @ 1)",
    "(get (remove (put emptyTable @ @) @) @)",
    "(findAll #{a|}# S)",
    "(join \"-\" $ split #{b}# S)",
    "(replace #{a}# S S)",
    "(N + N)",
    "(N / 1)",
    "(@ == @)",
    "(N < 2)",
    "[@ $ f @]",
    "(@ || @)",
];

#[test]
fn the_engines_agree_on_the_library() {
    fn call(dice: &mut Dice, depth: usize) -> String {
        let mut template = dice.pick(&CALLS).to_owned();
        // Now and then an argument is of any kind, so that the engines must agree on the error.
        for (kind, values) in
            [(" N", [" 0", " 2"]), ("(N", ["(1", "(3"]), (" L", [" []", " [@ a]"]), (" S", [" \"\"", " \"ab\""])]
        {
            let value = if dice.roll(8) == 7 { kind.replace(['N', 'L', 'S'], "@") } else { dice.pick(&values).into() };
            template = template.replace(kind, &value);
        }
        dice.fill(
            &template,
            |dice| if depth > 0 && dice.roll(3) == 2 { call(dice, depth - 1) } else { term(dice, 1, &[]) },
        )
    }
    check(150, |dice| {
        let imports = ["list", "table", "text", "arithmetic"].map(|name| format!("##import \"{name}\"\n")).concat();
        let rules = dice.some(0, 3, rule).join("\n");
        let program = format!(
            "##layout\n{imports}{rules}\nkeep _x --> x == 1\nh _x --> {}\n|- r {} (h 1)",
            call(dice, 1),
            call(dice, 1)
        );
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// Long enough for many collections, with numbers on both sides of the largest that fits a word.
#[test]
fn native_code_agrees_with_the_interpreter_on_long_loops_with_huge_integers() {
    const NUMBERS: [&str; 6] =
        ["1", "2305843009213693952", "-1152921504606846976", "576460752303423487", "99999999999999999999999", "-7"];
    const VALUES: [&str; 7] = [
        "(##+ n @)",
        "(f (##+ n @))",
        "(f (##* n @))",
        "(g (f (##- @ n)) (f n))",
        "(f n)",
        "(##mod (##* n @) @)",
        "(c n @)",
    ];
    const GUARDS: [&str; 4] = ["x = (##+ x 1)", "##< x @", "_y = ##* x x | ##> y @", "!(x = @)"];
    check(40, |dice| {
        let mut with_numbers = |choices: &[&str]| {
            let template = dice.pick(choices);
            dice.fill(template, |dice| dice.pick(&NUMBERS).into())
        };
        let rules = format!("(f _x | {} --> x) (f _x --> c x) (loop 0 _last --> last)", with_numbers(&GUARDS));
        let turn = format!("(loop _n _ --> loop (##- n 1) (p {} {}))", with_numbers(&VALUES), with_numbers(&VALUES));
        let program = format!("{rules} {turn} |- loop {} 0", 10_000 + 200 * dice.roll(200));
        let run = Run::new("treep", &program).timeout(std::time::Duration::from_secs(60));
        let seen = |run: Run| run.finish().map(|it| (it.result, it.steps)).map_err(|error| error.to_string());
        let interpreted = seen(run.clone());
        proptest::prop_assert_eq!(&seen(run.compile_eagerly()), &interpreted, "{}", program);
        Ok(interpreted.is_ok())
    });
}
