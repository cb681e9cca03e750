//! Programs of a homework's size, damaged as a student would damage them.

use crate::shell::{Shell, files_in};
use serde_json::Value;

/// What was right, what was typed, a part of the warning, and whether its edits give the right result again.
type Slip = (&'static str, &'static str, &'static str, bool);

const INTERPRETER: [Slip; 31] = [
    ("##< m n", "m < n", "always holds", true),
    ("##> fuel 0", "fuel > 0", "##> fuel 0", true),
    ("##> fuel 0", "fuel ##> 0", "does not come first", true),
    ("##> fuel 0", "##> fule 0", "`fuel`", true),
    ("(##- fuel 1)", "(fuel - 1)", "wants a number", true),
    ("(##- fuel 1)", "(##- fuel)", "takes two numbers", false),
    ("value a s = value b s", "(value a s) == (value b s)", "always holds", true),
    ("| holds c s --> cfg", "| hold c s --> cfg", "`holds`", true),
    ("| _n = value b s | ##<", "| _n = value b s && ##<", "still a symbol", true),
    ("(holds _ _ --> #f)", "(holds _ _ --> no)", "never gives `#f`", false),
    ("cfg _next _t = step (cfg c s)", "cfg _next _t = stpe (cfg c s)", "`step`", true),
    ("cfg _next _t = step (cfg c s)", "step (cfg c s) = cfg _next _t", "left of `=`", false),
    ("(store x (value e s) s)", "(stroe x (value e s) s)", "`store`", true),
    ("--> lookup x rest", "--> lookup x", "takes 1 argument", false),
    ("--> lookup x rest", "--> lookup x _rest", "`_rest`", true),
    ("--> cfg b s", "--> cfg b", "2 arguments everywhere else", false),
    ("(seq skip _c) _s)", "(seq skip c) _s)", "write `_c`", true),
    ("(value (var _x) _s ", "(value (var _x) s ", "write `_s`", true),
    ("(value (times _a _b)", "(value (tiems _a _b)", "`times`", false),
    ("(step _ --> #f)", "(step _ -> #f)", "not `->`", true),
    ("# Commands take small ones.", "// Commands take small ones.", "a comment starts", true),
    ("(num 5)", "(num 5.0)", "no number", false),
    ("_s) | holds c s --> cfg a s", "_s) && holds c s --> cfg a s", "a guard starts with `|`", true),
    ("| holds c s --> cfg a s", "--> cfg a s | holds c s", "stands before the arrow", true),
    ("cfg _next _t = step", "cfg _next t = step", "write `_t`", true),
    ("(seq _c _d) _s)", "(seq _c d) _s)", "write `_d`", true),
    ("| _m = value a s", "| m = value a s", "write `_m`", true),
    ("(lookup _x (bind _x _v _)", "(lookup _x (bind x _v _)", "write `_x`", true),
    ("(bind _ _ _rest)  --> lookup", "(bind _ _ _rset)  --> lookup", "`_rest`", true),
    ("(value (plus _a _b) _s", "(value plus _a _b _s", "in parentheses", true),
    ("(value (var _x) _s ", "(value (var _x _) _s ", "1 argument everywhere else", false),
];

const TYPES: [Slip; 13] = [
    ("| _T = type G a | T = type G b", "| _T = type G a && _T = type G b", "second `T` wins", true),
    ("| _T = type G a | T = type G b", "| _T = type G a | _T = type G b", "bound anew", true),
    ("type G f | A = type G a", "type G f && A = type G a", "still a symbol", true),
    ("(type _G (iszero _e) | Int = type G e", "((type _G (iszero _e) | Int = type G e) | e", "never matches", true),
    (
        "| _taken = (true = eval c) --> eval (choose taken a b)",
        "--> eval (choose (true = eval c) a b)",
        "wrong one fires",
        true,
    ),
    ("(isValue _           --> #f)", "", "never gives `#f`", false),
    ("| isValue v", "| isvalue v", "`isValue`", true),
    ("--> lam x A body", "--> lam x _ body", "a wildcard keeps nothing", false),
    ("--> lam x A body", "--> lam x A bdoy", "`body`", true),
    ("--> lam y A (subst x v body)", "--> lam y A (subst x v body A)", "takes 4 arguments", false),
    ("(find _x (extend _ _ _outer)", "(find _x (extend _ _ outer)", "write `_outer`", true),
    ("| arrow _A _B", "| arrow A _B", "write `_A`", true),
    ("# Only closed", "#Only closed", "no rule", false),
];

const PARSER: [Slip; 7] = [
    (r"--> tokens \2 found... \1", r"--> tokens \3 found... \1", r"nothing binds `\3`", false),
    ("--> [ found... ]", "--> [ found ]", "`found...`", true),
    ("--> got (literal n) ([ ts... ])", "--> got (literal n) ([ _ts... ])", "`_ts...`", true),
    ("| ##> a b", "| a > b", "##> a b", true),
    ("--> moreSum first rest", "--> moreSun first rest", "`moreSum`", true),
    ("both tree (depth tree)", "both (() ||- #[tree]#) (depth tree)", "prints the name", false),
    ("both tree (depth tree)", "both tree (Token tree tree)", "earlier phase", false),
];

const SHOP: [Slip; 7] = [
    ("filter isScarce items", "filter isScrace items", "this test cannot be decided", true),
    ("(till + (cost", "(tlil + (cost", "`till`", true),
    ("(entry _ _value)", "(entry _ value)", "write `_value`", true),
    ("map label", "map lable", "`label`", true),
    ("item _ _price _ = get", "item _ price _ = get", "write `_price`", true),
    ("| count < 3", "| cuont < 3", "`count`", true),
    ("serve stock [rest...]", "serve stock [rest]", "`rest...`", true),
];

fn program(name: &str) -> (String, String) {
    let text = std::fs::read_to_string(format!("tests/programs/{name}.trp")).unwrap();
    let result = text.rsplit_once(" Result: ").unwrap().1.to_owned();
    (text, result)
}

/// Applies edits as an editor would: by lines and columns.
fn mended(text: &str, diagnostics: &[Value]) -> String {
    let offset = |point: &Value| {
        let [line, column] = ["line", "column"].map(|key| point[key].as_u64().unwrap() as usize - 1);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let edits = diagnostics.iter().flat_map(|it| it["edits"].as_array().unwrap());
    let mut edits: Vec<_> =
        edits.map(|it| (offset(&it["start"]), offset(&it["end"]), it["text"].as_str().unwrap())).collect();
    edits.sort();
    edits
        .into_iter()
        .rfold(text.to_owned(), |text, (start, end, new)| format!("{}{new}{}", &text[..start], &text[end..]))
}

fn check(shell: &Shell, text: &str) -> Vec<Value> {
    let report: Value = serde_json::from_str(&shell.write("p.trp", text).run("rewrite check --json p.trp")).unwrap();
    report["diagnostics"].as_array().unwrap().clone()
}

#[test]
fn each_slip_is_found_and_its_edit_mends_it() {
    let shell = Shell::new();
    let mut missed = Vec::new();
    for (name, slips) in [("interpreter", &INTERPRETER[..]), ("types", &TYPES), ("parser", &PARSER), ("shop", &SHOP)] {
        let (text, result) = program(name);
        assert_eq!(shell.write("p.trp", &text).run("rewrite --strict p.trp && rewrite check p.trp"), result);
        for &(right, typed, says, is_mended) in slips {
            assert!(text.contains(right), "{right}");
            let damaged = text.replacen(right, typed, 1);
            let found = check(&shell, &damaged);
            let after = is_mended.then(|| shell.write("p.trp", mended(&damaged, &found)).run("rewrite --strict p.trp"));
            let said: String =
                found.iter().map(|it| format!("{}{}", it["message"], it["help"]).replace(r"\\", r"\")).collect();
            if !said.contains(says) || after.as_ref().is_some_and(|after| *after != result) {
                missed.push(format!("{typed}: {said} {after:?}"));
            }
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[test]
fn a_test_that_filter_misreads_is_marked_at_the_call() {
    let shell = Shell::new();
    let (text, _) = program("shop");
    for (typed, says) in [("isScarce _ --> no", "`filter` takes `no` for true"), ("", "`filter` takes `isScarce (item")]
    {
        shell.write("p.trp", text.replace("isScarce _ --> #f", typed));
        for flags in ["", "--native always", "--html page.html"] {
            let said = shell.run(&format!("rewrite -q {flags} p.trp"));
            assert!(said.contains(says) && said.contains("filter isScarce items"), "{flags}: {said}");
        }
    }
}

#[test]
fn a_slip_is_found_among_thousands_of_rules() {
    let cases = (0..3000).map(|n| format!("(eval (op{n}x _a) --> box{n}x (eval a)) (undo{n}x (box{n}x _a) --> a)\n"));
    let text = cases.collect::<String>() + "(finish _state --> state) |- finihs (eval 1)";
    let found = check(&Shell::new(), &text);
    assert_eq!(found.len(), 2, "{found:?}");
    assert_eq!(found[1]["notes"][0], "it has over 1,000 rules");
    assert_eq!(found[0]["edits"][0]["text"], "finish");
    assert_eq!(found[0]["edits"][0]["start"]["line"], 3001);
}

#[test]
fn correct_programs_are_silent() {
    let shell = Shell::new();
    for file in files_in("examples").into_iter().flat_map(files_in).chain(files_in("benches/workloads")) {
        if file
            .extension()
            .is_some_and(|it| !["maude", "pl", "pro", "hs", "md", "txt", "py", "rs", "sprig"].iter().any(|other| it == *other))
            // Their data is made by the benchmark.
            && !["anagrams.trp", "orders.trp", "ledger.trp", "records.trp", "wordcount.trp"].iter().any(|name| file.ends_with(name))
        {
            let said =
                shell.run(&format!("rewrite --strict --max-steps 0 {}/{}", env!("CARGO_MANIFEST_DIR"), file.display()));
            assert!(!said.contains("warning"), "{}: {said}", file.display());
        }
    }
    for program in [
        "(pred z --> z) (pred (s _n) --> n) (mul z _ --> z) (mul (s _m) _n --> plus n (mul m n))",
        "(next red --> green) (next green --> amber) (next amber --> red) (stop _x --> step x) |- stop (next red)",
        "(step done --> stop 1) (step _x --> x) |- step done",
        "(_a + 0 --> a) (get _ --> y + 1) (f _x | get x --> ok) (get 0 --> #f) |- f 1",
        "(add _a _b --> ##+ a b) (twice _f _x --> f (f x)) ((add _a) _b --> add a b) |- twice (add 1) 2",
        "(match _p _t --> p = t) (f _t --> match (pair _a _) t) |- f (pair 1 2)",
        "(Pair --> pair _a _b) (Sum --> ##+ a b) |- (f Pair --> Sum) |- f (pair 1 2)",
        "(log _s | ##print s --> logged) (f _x | log \"\" --> x) |- f 1",
        "(if _c _t _ | c --> t) (if _ _ _e --> e) |- if (1 = 2) a b",
        "(neg (minus _a) --> a) (neg (minus _a _b) --> minus b a) |- r (neg (minus 1 2)) (neg (minus 3 4))",
        "(f _s | _s = ##+ s 1 | _s = ##* s 2 --> s) |- f 1",
        "(f _ --> ##+ x 1) |- ((_x = 1) |- f a)",
        "(look _k (at _k _v) --> v) (look _ _ --> #f) (f _e | look a e --> bound) |- f (at a false)",
        "(f _x | otherwise --> x) |- f 1",
        "(rotateL (n _a _b) --> n b a) (f _t --> r (rotateL t) (rotateR t)) |- f (n 1 2)",
        "(_a && _b --> both a b) (rule _p _g --> (p | g)) |- rule 1 (2 && 3)",
        "(side _x --> (f x | even x)) (even 0 --> yes) (even _ --> #f) |- side 0",
        "(go state1a --> state10a) (go state10a --> state100a) |- go (go state1a)",
        "(take _n from _from --> r n from) |- take 1 from 2",
        "(get x (point _x _) --> x) (get y (point _ _y) --> y) |- get y (point 1 2)",
        "(##import \"list\") (g _ --> 1) (f _x --> x) |- r (map f ([ 1 ])) (map g ([ 2 ]))",
    ] {
        let said = shell.write("p.trp", program).run("rewrite -q --strict p.trp");
        assert_eq!(said, "", "{program}");
    }
}

#[test]
fn what_is_said() {
    insta::assert_snapshot!(Shell::new().transcript(&[
        "rewrite -e '(max _a _b | a > b --> a) (max _a _b --> b) |- max 1 2'",
        "rewrite --strict -e '(small 0 --> yes) (small 9 --> #f) (f _a _b | small a && small b --> yes) |- f 5 0'",
        "rewrite -e '(if true _t _ --> t) (if false _ _e --> e) |- if (##> 2 1) a b'",
        r"printf 'f 0 --> 1\nf _n --> n\n|- f 2' | rewrite check -",
        "rewrite check -e '(two --> 2) |- (f _ --> a) (f two --> b)'",
        "rewrite -e 'f (##mod 1 1) (##mod 1 0)'",
        "rewrite -e '(f _x --> p (x || ##mod 1 x) (##mod 1 x)) |- f 0'",
        r###"rewrite -e 'f #<"##mod 1 0">#'"###,
        "rewrite --why -e '(step (seq skip) --> skip) (step _ --> #f) |- step (seq a)'",
        "rewrite --why --lang trep -e '(f a) = yes; (f $x) = no; (f b)'",
        "rewrite --why-not 1 --term 'f(c)' --lang trs -e '(VAR x) (RULES f(x) -> a | x -> b)'",
        r"printf '(f _n --> n)\n(f 1 --> one)\n|- f 1' | rewrite --why-not 2 -",
        "rewrite --why-not 7 -e a",
        "rewrite --max-steps 9 -e '(f _x | g x --> x) (g 0 --> #f) (g _x --> g x) |- f 1'",
        r"printf 'f _ --> a\nf 1 --> b\ng _x --> _x\nhelp\n:quit\n' | rewrite",
    ]));
}

#[test]
fn the_leftmost_innermost_uncalled_pragma_is_quoted() {
    let shell = Shell::new();
    shell.write("p.trp", "(f _x --> p (##* 2 (##* 2 x)) (##* 3 (##* 2 x))) |- f (f c)");
    for line in ["rewrite p.trp", "rewrite -t p.trp"] {
        let said = shell.run(line);
        assert!(said.contains("error: `##* 2 c` cannot be worked out"), "{line}: {said}");
    }
}

#[test]
fn what_a_run_leaves_is_marked_alike_by_each_engine() {
    let shell = Shell::new();
    shell.write("data", "abc").write("m.trp", "(##import \"list\") (##export size)\n(size _x --> length x)");
    for (program, places) in [
        (r#"(##import "list") |- length 3"#, &["length 3"][..]),
        (r#"(##import "list") (f _x --> length x) (g --> length ([ a ])) (h --> length 4) |- f 3"#, &["length x"]),
        (r#"(##import "list") (f _x --> length x) (g _y --> length y) |- g 3"#, &["length x", "length y"]),
        (r#"(##import "list") |- map length ([ 3 ])"#, &["map length ([ 3 ])"]),
        (r#"(##import "m.trp") |- size 3"#, &["length x"]),
        (r###"(f _x --> #<x>#) (g --> #<"b">#) |- f "##+ a 1""###, &["#<x>#"]),
        ("(last _ _y --> y) (f _x --> last (a || ##+ x 1) (##- (##+ x 1) 1)) |- f a", &["##+"]),
        (r#"(a --> b) (##file "data") |- a"#, &[r#"(##file "data")"#]),
        (r#"(a --> b) |- (_x = 1) |- ##file "data" |- a"#, &[r#"##file "data""#]),
        ("(f _x --> (x |- b)) |- f a", &["x |- b"]),
        (r#"(f _x --> #<x>#) |- f "a |- b""#, &[r#"f "a |- b""#]),
    ] {
        let said = ["", "--native always", "--html page.html"]
            .map(|flags| shell.write("p.trp", program).run(&format!("rewrite -q {flags} p.trp")));
        assert!(said.iter().all(|it| *it == said[0]), "{said:#?}");
        let lines: Vec<&str> = said[0].lines().collect();
        let marks = lines[4].match_indices(['^', '-']).map(|(at, _)| at).collect::<Vec<_>>();
        let marked: Vec<&str> =
            marks.chunk_by(|a, b| a + 1 == *b).map(|run| &lines[3][run[0]..=run[run.len() - 1]]).collect();
        assert_eq!(marked, places, "{}", said[0]);
    }
}

#[test]
fn a_term_of_the_command_line_replaces_that_of_the_file() {
    let shell = Shell::new();
    for (program, result) in [
        ("(f _n --> 0 = n || f (##- n 1)) |- f 1", "#M{}#\n"),
        ("(make --> (f _n --> made n)) |- make", "made 2\n"),
        ("(f _n --> g n x) |- _x = 1", "g 2 1\n"),
        ("(two --> ((f _n --> late n) |- own)) |- two", "late 2\n"),
    ] {
        shell.write("p.trp", program);
        assert_eq!(shell.run("rewrite p.trp --term 'f 2'"), result, "{program}");
        assert_eq!(shell.run("rewrite -t p.trp --term 'f 2' | tail -n 1"), result, "{program}");
    }
}
