//! Each kind of proof is found, confirmed, damaged, and then refused.

use crate::clock::Clock;
use crate::family::{Count, Family};
use crate::proof::{
    Affine, Arctic, ArcticFunction, Argument, Confluence, Criterion, Descent, Fork, Interpretation, Loop, Order,
    Refinement, Runaway, Status, Stride, Uncurried, Witness,
};
use crate::termination::{Finding, Question};
use crate::tree::{FROZEN, MARK, Rule, Tree};
use crate::{check, completion, confluence, termination};
use rewrite_core::{Limits, Runtime};
use std::time::Duration;

/// Each character is a symbol, and `x`, `y` and `z` are variables.
fn tree(text: &str) -> Tree {
    fn read(text: &mut std::iter::Peekable<std::str::Chars<'_>>) -> Tree {
        let name = text.next().unwrap();
        let mut arguments = Vec::new();
        if text.next_if_eq(&'(').is_some() {
            arguments.push(read(text));
            while text.next() == Some(',') {
                arguments.push(read(text));
            }
        }
        "xyz".find(name).map_or(Tree::node(name as u32, arguments), |it| Tree::Variable(it as u32))
    }
    read(&mut text.chars().peekable())
}

fn terms(text: &str) -> Vec<Tree> {
    text.split(' ').map(tree).collect()
}

fn rules(text: &str) -> Vec<Rule> {
    text.split(' ').map(|it| it.split_once('>').unwrap()).map(|it| Rule::new(&tree(it.0), &tree(it.1))).collect()
}

fn ask<T>(rules: &[Rule], search: impl FnOnce(Question<'_>, &Clock) -> T) -> T {
    let question = Question { rules, is_innermost: false, lists: &['@' as u32], fresh: FROZEN / 2 };
    search(question, &Clock::new(&Runtime::new(Limits::default()), Duration::from_secs(120)))
}

/// Finds a proof that the rules end, and gives why it is refused once `damage` has changed an argument of it.
fn refusal(text: &str, mut damage: impl FnMut(&mut Argument) -> bool) -> &'static str {
    let rules = rules(text);
    let Finding::Ends(mut proof) = ask(&rules, |it, clock| termination::search(it, clock, None)) else {
        panic!("{text}")
    };
    assert_eq!(check::terminating(&rules, false, &proof), Ok(()));
    assert_eq!(check::terminating(&rules, false, &proof[..proof.len() - 1]), Err("nothing remains"));
    assert!(proof.iter_mut().any(&mut damage), "{text}: {proof:?}");
    check::terminating(&rules, false, &proof).unwrap_err()
}

const ACKERMANN: &str = "a(0,y)>s(y) a(s(x),0)>a(x,s(0)) a(s(x),s(y))>a(x,a(s(x),y))";
const DIVISION: &str =
    "m(x,0)>x m(s(x),s(y))>m(x,y) q(0,s(y))>0 q(s(x),s(y))>s(q(m(x,y),s(y))) d(x)>p(x,x) g(s(x),y)>g(x,d(q(y,y)))";

#[test]
fn a_path_order_with_its_precedence_turned_round() {
    let turn = |it: &mut Argument| {
        let Argument::Remove(Order { paths: Some(paths), .. }, _) = it else { return false };
        paths.values_mut().for_each(|it| {
            if let Status::Ranked(rank, _) = it {
                *rank = 99 - *rank
            }
        });
        true
    };
    assert_eq!(refusal(ACKERMANN, turn), "nothing gets larger");
}

#[test]
fn an_interpretation_that_ignores_an_argument_or_has_a_negative_factor() {
    let rules = rules("f(x)>x");
    let by = |dimension: usize, constant: &[i64], factor: &[i64]| {
        let functions = [('f' as u32, vec![Affine { constant: constant.into(), factors: vec![factor.into()] }])].into();
        let order = Order { algebra: Some(crate::proof::Algebra { dimension, functions }), ..Order::default() };
        check::terminating(&rules, false, &[Argument::Remove(order, rules.clone())])
    };
    assert_eq!([by(1, &[1], &[1]), by(2, &[1, 0], &[1, 0, 0, 1])], [Ok(()); 2]);
    assert_eq!(
        [by(1, &[1], &[0]), by(1, &[1], &[-1]), by(2, &[1, 0], &[0, 1, 1, 0])],
        [Err("the order is monotone"); 3]
    );
    assert_eq!([by(1, &[0], &[1]), by(2, &[0, 1], &[1, 0, 0, 1])], [Err("what is removed gets smaller"); 2]);
    assert_eq!(by(2, &[1, 0], &[1, 0, 0, 0]), Err("nothing gets larger"));
}

#[test]
fn a_rule_that_is_said_never_to_fire() {
    let without = |text: &str, is_innermost: bool| {
        let rules = rules(text);
        check::terminating(&rules, is_innermost, &[Argument::Preempted(rules[..1].into()), Argument::Pairs(Vec::new())])
    };
    assert_eq!(without("f(a)>f(a) a>b", true), Ok(()));
    assert_eq!(
        [without("f(a)>f(a) a>b", false), without("f(x)>f(x) a>b", true)],
        [Err("an argument is rewritten first"); 2]
    );
}

#[test]
fn each_argument_about_pairs() {
    let lose_pair = |it: &mut Argument| {
        matches!(it, Argument::Pairs(_)) && {
            *it = Argument::Pairs(Vec::new());
            true
        }
    };
    assert_eq!(refusal(DIVISION, lose_pair), "every call is a pair");
    let lose_cycle =
        |it: &mut Argument| if let Argument::Cycle { pairs, .. } = it { pairs.pop().is_some() } else { false };
    assert_eq!(refusal(DIVISION, lose_cycle), "the whole cycle is considered");
    let project_nothing = |it: &mut Argument| {
        let Argument::Cycle { descent: Descent::Subterm(projection), .. } = it else { return false };
        projection.values_mut().for_each(|it| *it = 2);
        true
    };
    assert_eq!(refusal(DIVISION, project_nothing), "nothing gets larger");
    let lose_usable = |it: &mut Argument| {
        if let Argument::Cycle { descent: Descent::Order(_, usable), .. } = it { usable.pop().is_some() } else { false }
    };
    assert_eq!(refusal(DIVISION, lose_usable), "every usable rule is considered");
}

#[test]
fn arctic_matrices_with_an_entry_changed_or_a_rule_lost() {
    let rules = rules("f(s(x))>f(p(x)) p(x)>x");
    let marked = |argument: &str| Tree::node('f' as u32 | MARK, vec![tree(argument)]);
    let cycle = vec![Rule::new(&marked("s(x)"), &marked("p(x)"))];
    let calls = [cycle[0].clone(), Rule::new(&marked("s(x)"), &Tree::node('p' as u32 | MARK, vec![tree("x")]))];
    let by = |s: Option<u32>, p: Option<u32>, usable: &[Rule]| {
        let adding = |entry| ArcticFunction { constant: vec![None], factors: vec![vec![entry]] };
        let functions = [('f' as u32 | MARK, adding(Some(0))), ('s' as u32, adding(s)), ('p' as u32, adding(p))];
        let descent = Descent::Arctic(Arctic { dimension: 1, functions: functions.into() }, usable.into());
        let descend = Argument::Cycle { pairs: cycle.clone(), descent, removed: cycle.clone() };
        check::terminating(&rules, false, &[Argument::Pairs(calls.to_vec()), descend])
    };
    assert_eq!(by(Some(1), Some(0), &rules[1..]), Ok(()));
    assert_eq!(by(Some(1), None, &rules[1..]), Err("the order is a reduction pair"));
    assert_eq!(by(Some(1), Some(1), &rules[1..]), Err("what is removed gets smaller"));
    assert_eq!(by(Some(0), Some(1), &rules[1..]), Err("nothing gets larger"));
    assert_eq!(by(Some(1), Some(0), &[]), Err("every usable rule is considered"));
}

#[test]
fn uncurrying_that_loses_a_rule() {
    let lose = |it: &mut Argument| if let Argument::Uncurry(_, rules) = it { rules.pop().is_some() } else { false };
    assert!(refusal("@(@(p,0),y)>y @(@(p,@(s,x)),y)>@(s,@(@(p,x),y))", lose).contains("rule"));
}

/// Toyama's rules end innermost, and not otherwise.
#[test]
fn a_switch_to_innermost_where_rules_disagree() {
    let rules = rules("f(0,1,x)>f(x,x,x) g(x,y)>x g(x,y)>y");
    let search =
        |it: Question<'_>, clock: &Clock| termination::search(Question { is_innermost: true, ..it }, clock, None);
    let Finding::Ends(mut proof) = ask(&rules, search) else { panic!() };
    assert_eq!(check::terminating(&rules, true, &proof), Ok(()));
    assert!(check::terminating(&rules, false, &proof).is_err());
    proof.insert(0, Argument::Innermost);
    assert_eq!(check::terminating(&rules, false, &proof), Err("rules that overlap agree"));
}

#[test]
fn a_loop_that_is_none() {
    let rules = rules("f(x)>g(f(s(x))) s(0)>0 h(a)>h(a) a>b");
    let loops = |text: &str, position: &[usize], innermost: Option<&[Rule]>| {
        check::loops(&rules, innermost, false, &Loop { terms: terms(text), position: position.into() })
    };
    assert_eq!([loops("f(x) g(f(s(x)))", &[0], None), loops("h(a) h(a)", &[], None)], [Ok(()); 2]);
    assert_eq!(loops("f(x)", &[], None), Err("there is a step"));
    assert_eq!(loops("f(x) g(f(s(x)))", &[], None), Err("the first term comes back"));
    assert_eq!(loops("f(x) g(f(x))", &[0], None), Err("each step is one"));
    assert_eq!(loops("h(a) h(a)", &[], Some(&rules)), Err("each step is one"));
}

fn confluent(rules: &[Rule]) -> Confluence {
    let confluence::Finding::Confluent(proof) = ask(rules, |it, clock| confluence::search(it, clock, |_| false)) else {
        panic!()
    };
    assert_eq!(check::confluent(rules, &proof), Ok(()));
    proof
}

#[test]
fn a_proof_of_confluence_without_its_valleys_or_with_other_rules() {
    let searched = ["a>b a>c b>d c>d", "a>b a>c b>c c>c"].map(|text| (text, confluent(&rules(text))));
    // The whole search would prove this one by a criterion that has no valleys.
    let sums = "p(0,y)>y p(x,y)>p(y,x) p(p(x,y),z)>p(x,p(y,z))";
    let by_reversible_rules = ask(&rules(sums), confluence::modulo::find).unwrap();
    for (text, proof) in searched.into_iter().chain([(sums, by_reversible_rules)]) {
        let given = rules(text);
        let refused = Err("there is no other rule");
        assert_eq!(check::confluent(&given, &proof), Ok(()));
        assert!(check::confluent(&given, &Confluence { valleys: Vec::new(), ..proof.clone() }).is_err(), "{text}");
        assert_eq!(check::confluent(&given, &Confluence { rules: rules("a>e"), ..proof.clone() }), refused);
        assert_eq!(
            check::confluent(&[given.clone(), rules("a>e")].concat(), &proof),
            Err("a dropped rule is redundant")
        );
        let added = Confluence { added: vec![terms("a e")], ..proof };
        assert_eq!(check::confluent(&given, &added), Err("an added rule only abbreviates steps"));
    }
}

/// Every critical pair of these systems joins, and yet neither is confluent. So every theorem must refuse them.
#[test]
fn every_criterion_where_critical_pairs_join_in_vain() {
    let valley = |source: &str, left: &str, right: &str| crate::proof::Valley {
        source: tree(source),
        sides: [terms(left), terms(right)],
    };
    let ways = [("b", "a", "c b a"), ("b", "c b a", "a"), ("c", "d", "b c d"), ("c", "b c d", "d")];
    for (text, valleys) in [
        ("b>a b>c c>b c>d", ways.map(|way| valley(way.0, way.1, way.2)).to_vec()),
        ("f(x,x)>a f(x,g(x))>b c>g(c)", Vec::new()),
    ] {
        let rules = rules(text);
        let digits = |it: usize, base: usize| (0..rules.len() as u32).map(move |at| it / base.pow(at) % base);
        let labelled = (0..256).map(|it| Criterion::Labelled(digits(it, 4).map(|digit| digit as u64).collect()));
        let modulo = (0..16).map(|it| Criterion::Modulo(digits(it, 2).map(|digit| digit == 1).collect(), Vec::new()));
        let plain = [
            Criterion::KnuthBendix(Vec::new()),
            Criterion::DevelopmentClosed,
            Criterion::StronglyClosed,
            Criterion::ParallelClosed,
        ];
        for criterion in labelled.chain(modulo).chain(plain) {
            let proof = Confluence {
                added: Vec::new(),
                dropped: Vec::new(),
                rules: rules.clone(),
                criterion,
                valleys: valleys.clone(),
            };
            assert!(check::confluent(&rules, &proof).is_err(), "{text}: {:?}", proof.criterion);
        }
    }
}

#[test]
fn a_fork_that_is_none_and_rules_that_lose_an_equation() {
    let given = rules("a>b a>c a>d d>b");
    let fork = |left: &str, right: &str| {
        check::not_confluent(&given, &given, &Fork { sides: [terms(left), terms(right)], automaton: None })
    };
    assert_eq!(fork("a b", "a c"), Ok(()));
    assert_eq!(fork("a b", "a d"), Err("they cannot meet"));
    assert_eq!([fork("a b", "a e"), fork("d b", "a c")], [Err("both come from one term"); 2]);
    assert_eq!([rules("b>a c>a"), rules("b>a")].map(|it| check::joins(&it, &rules("b>c")).is_ok()), [true, false]);
}

#[test]
fn a_completion_with_a_rule_or_a_lemma_that_does_not_follow() {
    let equations = rules("m(e,x)>x m(i(x),x)>e m(m(x,y),z)>m(x,m(y,z))");
    let complete = |_: Question<'_>, clock: &Clock| {
        let request = completion::Request { equations: &equations, order: None, max_rules: usize::MAX, clock };
        completion::complete(request, &mut |_| Ok(())).unwrap().attempt
    };
    let found = ask(&equations, complete);
    let own = found.rules.to_vec();
    assert_eq!((own.len(), check::follows(&equations, &found.lemmas, &own)), (10, Ok(())));
    // This system is convergent and joins the equations, but it proves more than they do.
    let too_strong = [own.clone(), rules("a>e")].concat();
    assert_eq!(check::joins(&too_strong, &equations), Ok(()));
    assert_eq!(check::follows(&equations, &found.lemmas, &too_strong), Err("each rule follows from the equations"));
    let invented = [found.lemmas.clone(), vec![crate::proof::Conversion(terms("a e"))]].concat();
    assert_eq!(check::follows(&equations, &invented, &too_strong), Err("each step is by a known equation"));
    assert_eq!(check::follows(&equations[..2], &found.lemmas, &own), Err("each step is by a known equation"));
}

#[test]
fn a_call_that_loses_one_of_its_cases() {
    let text = "g(s(x),0)>t g(0,y)>u g(s(x),s(y))>g(x,y) p(0)>0 p(s(x))>x f(t,x)>f(g(x,0),p(x))";
    let lose = |it: &mut Argument| if let Argument::Refine(_, _, cases) = it { cases.pop().is_some() } else { false };
    assert_eq!(refusal(text, lose), "each case of the pair is there");
}

/// The call loops only by steps inside the two copies of its variable.
#[test]
fn narrowing_a_call_that_repeats_a_variable() {
    let rules = rules("f(0,1,x)>f(x,x,x) g>0 g>1");
    let pair = Rule::new(&rules[0].left.marked(), &rules[0].right.marked());
    let proof = [Argument::Pairs(vec![pair.clone()]), Argument::Refine(pair, Refinement::Narrowing(0), Vec::new())];
    assert_eq!(check::terminating(&rules, false, &proof), Err("no step inside a variable matters"));
}

#[test]
fn polynomials_over_too_many_numbers_or_in_the_wrong_direction() {
    let given = rules("m(x,p(y,z))>p(m(x,y),m(x,z))");
    let proof = ask(&given, |_, clock| termination::polynomials::remove(&mut given.clone(), &[], clock));
    assert_eq!(check::terminating(&given, false, &proof), Ok(()));
    let [Argument::Interpret(found, _)] = &proof[..] else { panic!("{proof:?}") };
    let from_zero = Interpretation { least: 0, ..found.clone() };
    assert_eq!(
        check::terminating(&given, false, &[Argument::Interpret(from_zero, given.clone())]),
        Err("the order is monotone")
    );
    let turned = vec![given[0].reversed()];
    assert_eq!(
        check::terminating(&turned, false, &[Argument::Interpret(found.clone(), turned.clone())]),
        Err("nothing gets larger")
    );
}

/// A rule for the constant `c` can make `c` applied to something a redex, which no rule of the first order shows.
#[test]
fn uncurrying_without_collecting_where_a_name_stands_alone() {
    let given = rules("@(f,x)>@(c,x) c>f");
    let entry = |head: char, whole: char| Uncurried {
        application: '@' as u32,
        head: head as u32,
        whole: whole as u32,
        arities: [0, 1],
    };
    let proof = [Argument::Uncurry(vec![entry('f', 'F'), entry('c', 'C')], rules("F(x)>C(x) c>f"))];
    assert_eq!(check::terminating(&given, false, &proof), Err("there is a rule that uncurries it"));
}

#[test]
fn rules_modulo_laws_that_they_lack_or_with_a_pair_that_does_not_join() {
    let laws = "p(x,y)>p(y,x) p(p(x,y),z)>p(x,p(y,z))";
    let given = rules(&format!("{laws} p(x,0)>x p(x,n(x))>0 n(0)>0 n(n(x))>x n(p(x,y))>p(n(x),n(y))"));
    let proof = confluent(&given);
    assert!(matches!(proof.criterion, Criterion::Reordering(..)));
    let without = |index: usize| {
        let rules = [&given[..index], &given[index + 1..]].concat();
        let Criterion::Reordering(theory, mut arguments) = proof.criterion.clone() else { panic!() };
        for argument in &mut arguments {
            let Argument::Interpret(_, removed) = argument else { panic!() };
            removed.retain(|rule| rules.contains(rule));
        }
        check::confluent(
            &rules,
            &Confluence { rules: rules.clone(), criterion: Criterion::Reordering(theory, arguments), ..proof.clone() },
        )
    };
    assert_eq!(without(0), Err("the arguments can be swapped"));
    assert_eq!(without(1), Err("the arguments can be regrouped"));
    // Only a sum of three, in which two pairs overlap, shows that this rule is needed.
    assert_eq!(without(5), Err("each critical pair closes as it must"));
}

#[test]
fn an_automaton_with_any_one_entry_changed_for_rules_that_join() {
    let given = rules("a>b a>f(a) b>f(f(b))");
    let is_real = |fork: &Fork| check::not_confluent(&given, &given, fork).is_ok();
    let confluence::Finding::Forks(fork) = ask(&given, |it, clock| confluence::search(it, clock, is_real)) else {
        panic!()
    };
    let automaton = fork.automaton.clone().unwrap();
    let joining = rules("a>b a>f(a) b>f(f(b)) b>f(b)");
    assert_eq!(check::not_confluent(&given, &joining, &fork), Err("no step gives a higher state"));
    for (&symbol, table) in &automaton.transitions {
        for (row, state) in (0..table.len()).flat_map(|row| (0..=automaton.below.len()).map(move |state| (row, state)))
        {
            let mut changed = automaton.clone();
            changed.transitions.get_mut(&symbol).unwrap()[row] = state;
            assert!(
                check::not_confluent(&given, &joining, &Fork { automaton: Some(changed), ..fork.clone() }).is_err()
            );
        }
    }
}

fn runaway(rules: &[Rule]) -> Runaway {
    let mut is_real = |witness: Witness<'_>| matches!(witness, Witness::Runaway(_));
    let Finding::RunsAway(found) = ask(rules, |it, clock| termination::search(it, clock, Some(&mut is_real))) else {
        panic!("{rules:?}")
    };
    assert_eq!(check::runs_away(rules, &found), Ok(()));
    found
}

#[test]
fn a_runaway_with_a_stride_or_a_number_changed() {
    let given = rules("w(t,x,y)>w(l(x,y),s(x),s(y)) l(s(x),s(y))>l(x,y) l(0,y)>t");
    let found = runaway(&given);
    let damaged = |damage: fn(&mut Runaway)| {
        let mut changed = found.clone();
        damage(&mut changed);
        check::runs_away(&given, &changed).unwrap_err()
    };
    assert_eq!(damaged(|it| it.strides.clear()), "there is a step");
    assert_eq!(damaged(|it| it.strides.truncate(2)), "the first term comes back");
    assert_eq!(damaged(|it| it.next[0].constant += 1), "the first term comes back");
    assert_eq!(damaged(|it| it.strides[1].times = Some(Count::new(1, [1, 0]))), "each step is one");
    assert_eq!(damaged(|it| it.strides[1].times = None), "each step is one");
    assert_eq!(damaged(|it| it.next[1].constant = u64::MAX), "the numbers are small");
    assert_eq!(check::runs_away(&given[..2], &found), Err("each step is by a rule"));
}

/// The steps are taken one by one too, each by the rule at the outermost place where it applies.
#[test]
fn a_stride_is_as_many_steps_as_it_says_and_only_of_a_rule_that_counts() {
    let start = tree("f(s(s(s(s(s(s(s(0))))))),s(s(s(s(0)))))");
    let taken = |rules: &[Rule], times: u64| {
        let stride = Stride { rule: rules[0].clone(), position: Vec::new(), times: Some(Count::fixed(times)) };
        check::take(rules, &stride, &Family::of(&start, rules)).map(|family| family.member(0))
    };
    for text in
        ["f(s(x),y)>f(x,s(y))", "f(s(s(x)),s(y))>d(d(f(s(x),y)))", "f(s(s(x)),y)>s(f(x,y))", "f(x,s(y))>f(d(x),y)"]
    {
        let given = rules(text);
        let stepped = std::iter::successors(Some(start.clone()), |term| crate::rewriting::step(&given, term));
        let stepped: Vec<Tree> = stepped.collect();
        assert!(stepped.len() > 3);
        for times in 0..=stepped.len() {
            assert_eq!(taken(&given, times as u64).as_ref(), stepped.get(times), "{text}, {times} times");
        }
    }
    for text in
        ["f(s(x),y)>f(y,x)", "f(s(x),y)>f(x,x)", "f(s(x),y)>f(d(x),y)", "f(s(x),y)>g(x,y)", "f(s(s(s(x))),x)>f(x,x)"]
    {
        assert_eq!(taken(&rules(text), 1), None, "{text}");
    }
}
