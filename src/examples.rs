//! The programs of `examples/`, built into the binary.

use rewrite_core::Diagnostic;
use rewrite_session::languages;
use std::path::Path;

macro_rules! examples {
    ($($file:literal),* $(,)?) => {
        &[$(($file, include_str!(concat!("../examples/", $file)))),*]
    };
}

/// Each file's name and text. The first comment of the text says what it shows.
const EXAMPLES: &[(&str, &str)] = examples![
    "ae/sum.ae",
    "trep/unary.trep",
    "trep/binary.trep",
    "trep/combinators.trep",
    "treep/calculator.trp",
    "treep/staging.trp",
    "treep/protocol.trp",
    "treep/shift-reduce.trp",
    "treep/stack-language.trp",
    "treep/sort.trp",
    "treep/precedence.trp",
    "treep/log-report.trp",
    "programs/word-count.trp",
    "programs/json.trp",
    "programs/lambda.trp",
    "programs/alarms.trp",
    "programs/server.trp",
    "programs/stack.trp",
    "sprig/main.trp",
    "sprig/syntax.trp",
    "sprig/eval.trp",
    "semantics/callcc.trp",
    "semantics/types.trp",
    "semantics/system-f.trp",
    "semantics/letrec.trp",
    "semantics/diamond.trp",
    "semantics/channels.trp",
    "bags/like-terms.trp",
    "bags/lock.trp",
    "bags/peterson.trp",
    "bags/alternating-bit.trp",
    "bags/petri.trp",
    "course/start.trp",
    "course/solution.trp",
    "course/binders-start.trp",
    "course/binders-solution.trp",
    "course/binders-helpers.trp",
    "treacle/transfer.treacle",
    "treacle/references.treacle",
    "rho/simplifier.rho",
    "rho/substitution.rho",
    "rho/propagation.rho",
    "rho/cut.rho",
    "rho/laziness.rho",
    "compare/termination.trep",
    "compare/result.trp",
    "compare/work.rec",
    "circuit/phases.trp",
    "circuit/pairs.trep",
    "circuit/holes.treacle",
    "circuit/strategies.rho",
];

fn without_extension(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

pub fn list() -> String {
    let line = |(file, text): &(&str, &str)| {
        let summary = text.lines().find(|line| !line.starts_with("#!") && *line != "##layout").unwrap_or_default();
        let language = if file.starts_with("compare/") || file.starts_with("circuit/") {
            format!(" (--lang {})", languages::of_file(Path::new(file)).map_or("", |language| language.names[0]))
        } else {
            String::new()
        };
        format!("{:<25}{}{language}", without_extension(file), summary.trim_start_matches(['#', ';', '/', ' ']))
    };
    EXAMPLES.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn text(name: &str) -> Result<String, Diagnostic> {
    let found = EXAMPLES.iter().find(|(file, _)| name == *file || name == without_extension(file));
    found.map(|(_, text)| (*text).to_owned()).ok_or_else(|| {
        let error = Diagnostic::error(format!("there is no example `{name}`"));
        error
            .suggest(name, EXAMPLES.iter().map(|(file, _)| without_extension(file)))
            .help("`rewrite examples` lists them")
    })
}
