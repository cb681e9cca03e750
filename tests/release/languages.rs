//! Program files of version 1.

use crate::command::Folder;

#[track_caller]
fn files_give(extension: &str, programs: &[(&str, i32, &str)]) {
    let name = format!("program.{extension}");
    for (program, code, output) in programs {
        Folder::with(&[(&name, program)]).gives(&[&name], *code, output);
    }
}

#[test]
fn treep() {
    files_give(
        "trp",
        &[
            ("(fact 0 --> 1) (fact _n --> ##* n (fact (##- n 1))) |- fact 21", 0, "51090942171709440000\n"),
            (
                "r (##+ 1 2) (##div -7 2) (##mod -7 2) (##< 1 2) (##> 1 2) (##<= 2 2) (##>= 1 2)",
                0,
                "r 3 -4 1 #M{}# #f #M{}# #f\n",
            ),
            ("(big _n | ##> n 9 --> yes) |- r (big 3) (big 30)", 0, "r (big 3) yes\n"),
            ("(f _p | pair _a _b = p && ! (a = b) --> b a) |- f (pair 1 2)", 0, "2 1\n"),
            (r#"(swap #{(?<key>\w+)=(\d+)}# --> \2 ":" key) |- swap "size=10""#, 0, "\"10:size\"\n"),
            ("(twice _x --> ##+ x x) |- (four _y --> twice (twice y)) |- four 3", 0, "12\n"),
            ("(_l... _x _x _r... --> l... x r...) |- [ a a b c c ]", 0, "[ a b c ]\n"),
            (
                r#"r ((a --> b) ||- a) #<"1 + 2"># #[f "s"]# (#f || x) ((_x = 1) |- x)"#,
                0,
                "r b (1 + 2) \"f \\\"s\\\"\" x 1\n",
            ),
            ("#!/usr/bin/env rewrite\n# a comment\n##print \"hi\" && f $ [] 1.5", 0, "hi\nf $ [] 1 . 5\n"),
            // A doubtful program may earn a warning, but its answer stays.
            ("(max _a _b | a > b --> a) (max _a _b --> b) |- max 1 2", 0, "1\n"),
            ("(f 1 -> 2) |- f 1", 0, "f 1 -> 2 |- f 1\n"),
            ("", 0, "()\n"),
            ("##div 1 0", 1, ""),
            ("##load \"absent.trp\"", 1, ""),
            ("(a", 2, ""),
        ],
    );
    let folder = Folder::with(&[
        ("main.treep", "(##load \"rules\") |- a (##file \"text\")"),
        ("rules", "a --> b"),
        ("text", "x\n"),
    ]);
    folder.gives(&["main.treep"], 0, "b \"x\\n\"\n");
}

#[test]
fn trep() {
    files_give(
        "trep",
        &[
            ("((add z) $n) = $n; ((add (s $m)) $n) = (s ((add $m) $n)); ((add (s z)) (s z))", 0, "(s (s z))\n"),
            ("# the first rule wins\nb = c; (a b) = d; (a b)", 0, "(a c)\n"),
            ("($x $x) = a; a", 2, ""),
        ],
    );
}

#[test]
fn treacle() {
    files_give(
        "treacle",
        &[
            ("(:i (? X (neg (neg (? Y *))))) -> (X : (? Y)) (f (neg (neg a)))", 0, "(f a)\n"),
            (
                "((:o (? A new)) (:o (? B new))) -> {A : @, B : @} ((new) new) ; two places",
                0,
                "((unique-ref-0) unique-ref-0)\n",
            ),
            ("(? A (f (? B *))) -> (A : gone  B : b) (f a)", 1, ""),
            ("a -> b", 2, ""),
        ],
    );
}

#[test]
fn rho() {
    files_give(
        "rho",
        &[
            ("main = bottomup (try (Add (N a) (N b) -> N (a + b))) (Add (N 1) (Add (N 2) (N 3)));", 0, "N 6\n"),
            (
                "main = <(A -> ^fail <+ _ -> B) A <+ C, map (x -> x * 2) [1, 2] ++ [0], \"s\", id>;",
                0,
                "<C, [2, 4, 0], \"s\", <function>>\n",
            ),
            (
                "data T; A :: T; main = <(T?x -> 1) A, (c x -> c) (P 1 2), let xs = 1 : xs; in (y : _ -> y) xs>;",
                0,
                "<1, P 1, 1>\n",
            ),
            ("if = 1; show = 2; import = 3; main = if + show + import;", 0, "6\n"),
            ("main = (A -> B) C;", 1, "fail\n"),
            ("main = 1 / 0;", 1, ""),
            ("main = absent;", 2, ""),
        ],
    );
}

#[test]
fn ae() {
    files_give("ae", &[("9 - (2 + 3) # four", 0, "4\n"), ("1 - 2", 0, "-1\n"), ("1 +", 2, "")]);
}

#[test]
fn first_order() {
    let rec = "REC-SPEC N SORTS N CONS z : -> N  s : N -> N OPNS half : N -> N VARS X : N\n\
               RULES half(s(s(X))) -> s(half(X))  half(X) -> z if X <> s(s(z))\nEVAL half(s(s(s(z)))) half(z) END-SPEC";
    files_give("rec", &[(rec, 0, "s(z)\nz\n"), ("REC-SPEC A EVAL a END-SPEC", 2, "")]);
    let folder = Folder::with(&[
        ("p.ari", "(format TRS) (fun |0| 0) (fun s 1) (fun p 1) (rule (p (s x)) x)"),
        ("p.trs", "(VAR x y) (RULES p(s(x)) -> x  q(x) -> y | x -> s(y)) (COMMENT any text)"),
    ]);
    folder.gives(&["p.ari", "--term", "(p (s (s |0|)))"], 0, "(s |0|)\n");
    folder.gives(&["p.trs", "--term", "q(p(s(s(0))))"], 0, "0\n");
    folder.gives(&["p.trs"], 2, "");
}
