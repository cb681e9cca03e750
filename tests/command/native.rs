//! Runs that are long enough to turn native on the way. The property tests have the short ones.

use crate::shell::Shell;

/// All that a run shows, but for its time and memory, which must not depend on the native code.
#[track_caller]
fn alike(arguments: &str) -> String {
    let run = |when: &str| {
        Shell::new()
            .run(&format!("rewrite --stats --native {when} {arguments} 2>&1 | grep -Ev '^(time|peak| *[0-9]+%)'"))
    };
    let interpreted = run("off");
    assert_eq!([run("hot"), run("always")], [interpreted.clone(), interpreted.clone()]);
    interpreted
}

#[test]
fn a_recursion_millions_deep_keeps_its_counts() {
    let rules = "(up 0 --> z) (up _n --> s (up (##- n 1))) (size z --> 0) (size (s _n) --> ##+ 1 (size n))";
    assert!(alike(&format!("-e '{rules} |- size (up 2000000)'")).starts_with("2000000\nsteps:       8,000,003\n"));
}

#[test]
fn numbers_outgrow_the_word_and_divide_downwards() {
    let sum = "(sum -600000 _t --> t) (sum _n _t --> sum (##- n 1) (##+ t (##+ (##div n -7) (##mod n -7))))";
    let expected: i64 = (-599_999..=600_000i64).map(|n| (-n).div_euclid(7) - (-n).rem_euclid(7)).sum();
    assert!(alike(&format!("-e '{sum} |- sum 600000 0'")).starts_with(&format!("{expected}\n")));
    let grow = "(grow 0 _t --> t) (grow _n _t --> grow (##- n 1) (##+ t (##* 288230376151 2)))";
    assert!(alike(&format!("-e '{grow} |- grow 2000000 0'")).starts_with("1152921504604000000\n"));
}

#[test]
fn limits_and_errors_come_at_the_same_step() {
    let rules = "(even 0 --> yes) (even _n | ##> n 1 --> even (##- n 2)) (even _ --> #f) (f _n | even n || 1 = 1 --> f (##+ n 1))";
    assert!(alike(&format!("--max-steps 3000001 -e '{rules} |- f 0'")).contains("the step limit was reached"));
    let failing = "(f _n _t --> f (##- n 1) (##div 1 n)) |- f 1000000 0";
    assert!(alike(&format!("-e '{failing}'")).contains("error: division by zero\n --> <program>:1:"));
}

#[test]
fn an_operand_that_turns_out_to_be_the_word_of_a_bag_makes_one() {
    let rules = "(##bag soup) (_a + _b --> sum a b) (join _a _b --> a + b) (pair _a _b --> a & b)";
    let result = alike(&format!("-e '{rules} |- p (join soup 1) (join x 1) (pair soup 1)'"));
    assert!(result.starts_with("p (soup 1 +) (sum x 1) (soup 1 &)\n"), "{result}");
}

#[test]
fn old_thunks_deep_comparisons_and_traversals_keep_their_counts() {
    let program = "ack = Z -> n -> S n <+ S m -> Z -> ^ack m (S Z) <+ S m -> S n -> ack m (ack (S m) n); \
        tree = 1 -> Leaf <+ n -> Fork (tree (n / 2)) Gap (tree (n - n / 2)); \
        three = S (S (S Z)); \
        main = <termSize (ack three (S (S (S three)))), innermost (Fork Leaf _ Leaf -> Leaf) (tree 30000), tree 90000 == tree 90000>;";
    assert!(alike(&format!("--lang rho -e '{program}'")).starts_with("<510, Leaf, True>\n"));
}
