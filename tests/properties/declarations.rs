//! Sorts, contexts, binders, relations and bags: both engines agree, and bags match as a plain matcher says.

use crate::dice::{Dice, check, engines_agree};
use crate::verdicts::session;
use proptest::prelude::*;
use rewrite::Run;
use rewrite_core::capability::StepRelation;
use rewrite_explore::{Goal, Question};
use std::collections::BTreeSet;

const DECLARATIONS: &str = "##layout
##syntax x ##symbol
##syntax n ##number
##syntax v _n (fn _x _e)
##syntax e _x _v (call _e _e) (plus _e _e) (all _e...)
##context E ##hole (call _E _e) (call _v _E) (plus _E _e) (plus _v _E)
##binds (fn _x _e) x in e
##bag all
##relation step part
";

const RULES: [&str; 22] = [
    "step (##in _E (call (fn _x _e) _v)) --> ##in E $ ##subst x v e",
    "step (##in _E (plus _n1 _n2)) --> ##in E $ ##+ n1 n2",
    "step (##in _C (plus 0 _e)) --> ##in C e",
    "step (fn _x _e) | _e1 = step e --> fn x e1",
    "step (all _e _rest...) | _e1 = step e --> all e1 rest...",
    "step (plus _e1 _e2) --> step e2",
    "step _x --> #f",
    "part _e --> e",
    "part (_ _... _e _...) --> part e",
    "part (all _e _...) --> e",
    "f _e | _e1 = step e --> f e1",
    "f _e | _n = part e | ##> n 1 --> found n",
    "f _v --> value (##free v)",
    "f _e --> ##answers step e",
    "f (##in _E _n) | ##> n 0 --> ##in E $ stop E",
    "f _e | _e1 = part e | _e2 = part e | !(##same e1 e2) | ##alike e1 e2 --> twice e1",
    "f _e | all _n _rest... = all e 1 a --> g n rest...",
    "f _e | !(_v = step e) --> ##answers part e",
    "all _n1 _n2 _rest... --> all (##+ n1 n2) rest...",
    "all _e _e _rest... --> all e rest...",
    "all _x (fn _x _e) _rest... --> all e rest...",
    "plus _v all --> v",
];

fn expression(dice: &mut Dice, depth: usize) -> String {
    let shapes = ["(plus @ @)", "(call (fn a @) @)", "(call @ @)", "(fn a @)", "(fn b @)", "(all @ @ @)", "(all @)"];
    let is_leaf = depth == 0 || dice.roll(4) == 0;
    let shape = if is_leaf { dice.pick(&["1", "0", "2", "a", "b", "all"]) } else { dice.pick(&shapes) };
    dice.fill(shape, |dice| expression(dice, depth - 1))
}

#[test]
fn the_engines_agree_on_declared_programs() {
    check(500, |dice| {
        let rules = dice.some(4, 12, |dice| dice.pick(&RULES)).join("\n");
        let subject = dice.fill("r (f @) (step @) (part @)", |dice| expression(dice, 3));
        let program = format!("{DECLARATIONS}{rules}\n|- {subject}");
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// A part of a bag's pattern, or an element: a leaf, perhaps as the argument of `p`.
#[derive(Clone, Copy, PartialEq)]
struct Part {
    is_wrapped: bool,
    leaf: &'static str,
}

impl Part {
    fn text(self) -> String {
        if self.is_wrapped { format!("(p {})", self.leaf) } else { self.leaf.into() }
    }
}

/// What `_x` and `_y` are, if the parts match these elements in this order.
fn match_in_order(parts: &[Part], elements: &[Part]) -> Option<[String; 2]> {
    let mut values: [Option<Part>; 2] = [None, None];
    for (part, element) in parts.iter().zip(elements) {
        if part.is_wrapped && !element.is_wrapped {
            return None;
        }
        let value = Part { is_wrapped: element.is_wrapped && !part.is_wrapped, leaf: element.leaf };
        let wanted = match ["_x", "_y"].iter().position(|&name| name == part.leaf) {
            Some(slot) => *values[slot].get_or_insert(value),
            None => Part { is_wrapped: false, leaf: part.leaf },
        };
        if wanted != value {
            return None;
        }
    }
    Some([0, 1].map(|slot| values[slot].map_or(["x", "y"][slot].into(), Part::text)))
}

/// Tries every arrangement of the elements that are not `chosen` yet.
fn every_match(parts: &[Part], elements: &[Part], chosen: &mut Vec<usize>, found: &mut BTreeSet<String>) {
    if chosen.len() == parts.len() {
        let taken: Vec<Part> = chosen.iter().map(|&index| elements[index]).collect();
        found.extend(match_in_order(parts, &taken).map(|[x, y]| format!("{x} {y} {}", elements.len() - parts.len())));
        return;
    }
    for index in 0..elements.len() {
        if !chosen.contains(&index) {
            chosen.push(index);
            every_match(parts, elements, chosen, found);
            chosen.pop();
        }
    }
}

/// A bag of more than 30 elements is a tree, in which the matcher looks elements up.
#[test]
fn a_bag_matches_as_every_permutation_would() {
    const LEAVES: [&str; 24] = [
        "1", "a", "2", "b", "3", "c", "4", "d", "5", "e", "6", "f", "7", "g", "8", "h", "9", "i", "10", "j", "11", "k",
        "12", "l",
    ];
    check(300, |dice| {
        let part =
            |dice: &mut Dice, leaves: &[&'static str]| Part { is_wrapped: dice.roll(3) == 2, leaf: dice.pick(leaves) };
        let parts = dice.some(1, 3, |dice| part(dice, &["_x", "_x", "_y", "1", "a"]));
        let (least, variety) = dice.pick(&[(1, 3), (3, 4), (28, 24), (60, 24)]);
        let elements = dice.some(least, least + 6, |dice| part(dice, &LEAVES[..variety]));
        let mut expected = BTreeSet::new();
        every_match(&parts, &elements, &mut Vec::new(), &mut expected);

        let text = |parts: &[Part]| parts.iter().map(|part| part.text()).collect::<Vec<_>>().join(" ");
        let program = format!(
            "##layout\n##bag all\n##relation take\ncount [] --> 0\ncount [_ _more...] --> ##+ 1 (count [more...])\n\
             take (all {} _rest...) --> one x y (count [rest...])\n|- ##answers take (all {})",
            text(&parts),
            text(&elements)
        );
        let run = Run::new("treep", &program);
        let result = run.finish().unwrap().result;
        let answers = result.trim_end_matches([']', ' ']).split("(one ").skip(1);
        let found: Vec<String> = answers.map(|answer| answer.trim_end().strip_suffix(')').unwrap().into()).collect();
        prop_assert_eq!(found.len(), expected.len(), "{}", program);
        prop_assert_eq!(&BTreeSet::from_iter(found), &expected, "{}", program);
        engines_agree(run, &program)?;
        Ok(!expected.is_empty())
    });
}

const LEFT_SIDES: [&str; 14] = [
    "_a",
    "_n",
    "(plus _a _b)",
    "(plus _a _a)",
    "(call _v _b)",
    "(_a _b...)",
    "(_... _a _b _...)",
    "(all _a _b...)",
    "(all _a _b)",
    "(all _a _a _b...)",
    "(all (plus _a _c) (plus _b _c) _...)",
    "(all (call (all _a _c...) _b) _...)",
    "(all _n _a _...)",
    "(##in _E (plus _a _b))",
];

const GUARDS: [&str; 22] = [
    "_a = part a",
    "_n = part a",
    "_c = step a",
    "plus _a _b = part a",
    "a = part a",
    "plus a _c = part a",
    "(twice 1) = part a",
    "(twice a) = part a",
    "all _c _b... = all a 1 2",
    "all (twice 1) _b... = all a 2 1",
    "all a _c _... = all a 2 a",
    "(_... _a _...) = a",
    "_a = (#f || a)",
    "_c = twice a",
    "_c = apply part a",
    "_a = quoted a",
    "part a",
    "!(1 = part a)",
    "(_c = a) && (_b = 1)",
    "small a",
    "!(a = 1)",
    "##same a 1 || small a",
];

const TARGETS: [&str; 13] = [
    "a",
    "got a c",
    "all a 1",
    "all a (all 2 a)",
    "step 1",
    "part a",
    "part (#f || a)",
    "small a",
    "a || 1",
    "pair (part a) (##answers part a)",
    "apply part a",
    "quoted a",
    "#f",
];

const HELPERS: &str = "twice _n --> ##+ n n\napply _f _a | _c = f a --> c\nquoted _a --> box a _\n\
    small _n --> ##< n 2\nsmall _ --> #f\npart (_ _... _a _...) --> a\n";

/// A rule of `step`, of `part` or of the function `f`. Those of `part` ask nothing, so that most searches end.
fn rule(dice: &mut Dice) -> String {
    let name = dice.pick(&["step", "step", "f", "part"]);
    let asks = |text: &&str| text.contains("part") || text.contains("step");
    let left = dice.pick(&LEFT_SIDES);
    let mut guards = dice.some(0, 3, |dice| dice.pick(&GUARDS));
    guards.retain(|guard| !guard.contains("step a") && (name != "part" || !asks(guard)) || name == "f");
    let target = Some(dice.pick(&TARGETS)).filter(|target| name != "part" || !asks(target)).unwrap_or("a");
    let guards: String = guards.iter().map(|guard| format!(" | {guard}")).collect();
    format!("({name} {left}{guards} --> {target})")
}

fn element(dice: &mut Dice) -> String {
    match dice.roll(12) {
        11 => format!("(all {})", dice.some(31, 36, |dice| expression(dice, 1)).join(" ")),
        _ => expression(dice, 2),
    }
}

/// Each kind of left side meets each kind of guard and of target, in the machine's own code or in the general way.
#[test]
fn the_engines_agree_on_rules_that_choose() {
    check(800, |dice| {
        let parenthesized = |text: &str| -> String { text.lines().map(|line| format!("({line})\n")).collect() };
        let declarations = parenthesized(DECLARATIONS.trim_start_matches("##layout\n"));
        let rules = dice.some(2, 6, rule).join("\n");
        let subject = dice.fill("r (f @) (##answers step @) (step @)", element);
        let program = format!("{declarations}{}{rules}\n|- {subject}", parenthesized(HELPERS));
        engines_agree(Run::new("treep", &program), &program)
    });
}

/// The answers of `step` for a term, as the stepper finds them.
fn successors(rules: &str, term: &str) -> Option<Vec<String>> {
    let program = format!("{rules}|- ##answers step ({term})");
    let list = Run::new("treep", &program).max_steps(2000).walk(|_| ()).ok()?.result;
    let mut session = session(&program);
    let list = session.read_result("<answers>", &list).ok()?;
    let elements: Vec<_> = session.runtime.store.children(list).collect();
    elements[1..elements.len() - 1].iter().map(|&answer| session.print(answer).ok()).collect()
}

/// The machine's search reaches the terms that the stepper's answers lead to, and finds the same normal forms.
#[test]
fn a_search_agrees_with_the_stepper() {
    check(300, |dice| {
        let mut rules: Vec<&str> = dice.some(2, 8, |dice| dice.pick(&RULES));
        rules.retain(|rule| !rule.contains("##subst"));
        let rules = format!(
            "{}{}\nstep (_ _... _e _...) --> e\n",
            DECLARATIONS.replace("##binds (fn _x _e) x in e\n", ""),
            rules.join("\n")
        );
        let subject = expression(dice, 3);
        let Ok(start) = Run::new("treep", &format!("{rules}|- {subject}")).max_steps(2000).finish() else {
            return Ok(false);
        };
        let mut reached = vec![start.result];
        let mut normal_forms = Vec::new();
        for index in 0.. {
            let Some(term) = reached.get(index).cloned() else { break };
            let Some(next) = successors(&rules, &term).filter(|_| index < 40) else { return Ok(false) };
            normal_forms.extend(next.is_empty().then_some(term));
            for term in next {
                reached.extend((!reached.contains(&term)).then_some(term));
            }
        }
        let mut session = session(&format!("{rules}|- {subject}"));
        session.runtime.meter.limits.steps = None;
        session.runtime.store.collect_eagerly();
        let mut found = Vec::new();
        let question = Question { goal: Goal::NormalForms, relation: StepRelation::By("step"), depth: None };
        let searched = rewrite_explore::search(&mut session, question, |session, term| {
            session.print(term).map(|text| found.push(text))
        });
        prop_assert_eq!(searched.map(|it| it.terms).ok(), Some(reached.len()), "{}|- {}", rules, subject);
        prop_assert_eq!(found, normal_forms, "{}|- {}", rules, subject);
        Ok(reached.len() > 1)
    });
}
