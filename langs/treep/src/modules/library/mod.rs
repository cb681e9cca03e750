//! The library, which is written in Treep and read only when it is imported.

use rewrite_core::{Diagnostic, Store, Term};
use std::path::PathBuf;

pub const LIBRARY: [(&str, &str); 12] = [
    ("list", include_str!("list.trp")),
    ("table", include_str!("table.trp")),
    ("text", include_str!("text.trp")),
    ("arithmetic", include_str!("arithmetic.trp")),
    ("query", include_str!("query.trp")),
    ("tree", include_str!("tree.trp")),
    ("json", include_str!("json.trp")),
    ("csv", include_str!("csv.trp")),
    ("fraction", include_str!("fraction.trp")),
    ("pretty", include_str!("pretty.trp")),
    ("heap", include_str!("heap.trp")),
    ("prelude", include_str!("prelude.trp")),
];

/// The public functions, each with the [kinds](crate::values::pragma::noun) of its arguments.
const FUNCTIONS: [(&str, &str); 55] = [
    ("length", "l"),
    ("append", "ll"),
    ("reverse", "l"),
    ("nth", "ln"),
    ("member", "al"),
    ("range", "nn"),
    ("map", "fl"),
    ("filter", "fl"),
    ("fold", "fal"),
    ("sort", "l"),
    ("sortBy", "fl"),
    ("put", "taa"),
    ("get", "ta"),
    ("remove", "ta"),
    ("entries", "t"),
    ("findAll", "rs"),
    ("split", "rs"),
    ("replace", "rss"),
    ("join", "sS"),
    ("take", "nl"),
    ("drop", "nl"),
    ("zip", "ll"),
    ("flatten", "L"),
    ("any", "fl"),
    ("all", "fl"),
    ("sum", "N"),
    ("unique", "l"),
    ("tally", "l"),
    ("groupBy", "fl"),
    ("bottomUp", "fa"),
    ("topDown", "fa"),
    ("collect", "fa"),
    ("readJson", "s"),
    ("writeJson", "a"),
    ("valueOf", "sa"),
    ("readCsv", "s"),
    ("readCsv", "ss"),
    ("writeCsv", "L"),
    ("writeRawCsv", "L"),
    ("over", "nn"),
    ("readDecimal", "s"),
    ("showDecimal", "nq"),
    ("render", "na"),
    ("readRecords", "s"),
    ("readRecords", "ss"),
    ("push", "haa"),
    ("pop", "h"),
    ("min", "aa"),
    ("max", "aa"),
    ("abs", "q"),
    ("last", "l"),
    ("trim", "s"),
    ("padLeft", "ns"),
    ("padRight", "ns"),
    ("replaceWith", "rfs"),
];

/// The kinds of the arguments of a public function. Its name may begin with that of its module.
pub fn parameters(name: &str, count: usize) -> Option<&'static str> {
    let word = name.rsplit('.').next()?;
    FUNCTIONS.iter().find(|(own, kinds)| *own == word && kinds.len() == count).map(|&(_, kinds)| kinds)
}

/// The module with the functions of a Rust program that embeds this one.
pub const HOST: &str = "host";

/// The text of that module, given the name and the arity of each function.
pub fn host(functions: &[(String, usize)]) -> String {
    let mut text = String::from("##layout\n");
    for (number, (name, arity)) in functions.iter().enumerate() {
        // Each variable is longer than the name, so none can be mistaken for it.
        let arguments: Vec<String> = (1..=*arity).map(|place| format!("{name}{place}")).collect();
        let pattern: String = arguments.iter().map(|argument| format!(" _{argument}")).collect();
        let call = format!("##host {number} [ {} ]", arguments.join(" "));
        text += &format!("##export {name}\n{name}{pattern} | ##result ({call}) _{name}0 --> {name}0\n");
    }
    text
}

/// Whether a function's name is also one that programs often give to their data.
pub fn is_everyday_word(word: &str) -> bool {
    let of_lists = ["take", "drop", "zip", "any", "all", "sum", "unique", "collect", "last"];
    let others = ["over", "render", "push", "pop", "min", "max", "abs", "trim"];
    of_lists.contains(&word) || others.contains(&word)
}

/// What messages call a module.
pub fn path(name: &str) -> PathBuf {
    format!("<library>/{name}").into()
}

pub fn missing(name: &str) -> Diagnostic {
    let names = LIBRARY.map(|(name, _)| name);
    Diagnostic::error(format!("the library has no module `{name}`"))
        .note(format!("it has {}; the path of a file has a `.` or `/` in it, like \"{name}.trp\"", names.join(", ")))
        .suggest(name, names)
}

/// The module that exports a function for lists of this length.
pub fn exporter(word: &str, len: usize) -> Option<&'static str> {
    let exports =
        |line: &str| line.strip_prefix("##export ").is_some_and(|words| words.split(' ').any(|text| text == word));
    let defines = |line: &str| {
        let pattern: Vec<&str> = line.split_whitespace().take_while(|&text| text != "|").collect();
        pattern.first() == Some(&word) && pattern.len() == len
    };
    let mut modules = LIBRARY.into_iter().filter(|(_, text)| text.contains(word));
    modules.find(|(_, text)| text.lines().any(exports) && text.lines().any(defines)).map(|(name, _)| name)
}

/// The test in a call of `filter`, `any` or `all`. The name has its module's where the main file does not import it.
pub fn test_of(store: &Store, call: Term) -> Option<Term> {
    let name = call.head().filter(|_| call.flat_len() == Some(3))?;
    let word = store.name(name).rsplit('.').next()?;
    ["filter", "any", "all"].contains(&word).then(|| store.field(call, 1))
}
