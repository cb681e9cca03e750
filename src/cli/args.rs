//! The command line. Help, completions and the man page all come from here.

use super::help;
use crate::native::Native;
use crate::permissions::{Confinement, Permissions};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};
use rewrite_compare::Style;
use rewrite_core::capability::Effort;
use rewrite_core::matching::index_or_push;
use rewrite_core::{Feature, Language, Limits, Settings};
use rewrite_session::languages;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  rewrite -e '(double _x --> ##* 2 x) |- double 21'
  rewrite examples treep/calculator | rewrite --lang treep -
  rewrite --explain program.trp
  rewrite --html steps.html program.trep
  rewrite test --cases marks.txt class/*.trp
  rewrite prove termination program.trp
  rewrite compare --term 'first(loop)' rules.trs
  rewrite --sandbox --timeout 10 --max-memory 256M homework.rho

Exit codes:
  0    a result
  1    the program went wrong while running
  2    it was never run: bad usage, an unreadable file, or a syntax, scope or type error
  3    a limit was reached
  130  interrupted
A Treep program may choose its own, with ##exit.";

/// Run, compare and learn term rewriting.
///
/// With no program, it starts a REPL, or runs what is piped in.
#[derive(Parser)]
#[command(name = "rewrite", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub program: ProgramText,
    /// treep: what `##args ()` gives; after -- they may start with -
    #[arg(value_name = "ARGUMENTS", value_hint = ValueHint::AnyPath)]
    words: Vec<String>,
    #[command(flatten)]
    pub shown: Shown,
    #[command(flatten)]
    pub options: Options,
}

// A run should not pay for the options of every subcommand.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Report errors, warnings and types without running
    Check {
        #[command(flatten)]
        program: ProgramText,
        /// Print the errors and warnings as JSON, with the edits that mend them
        #[arg(long)]
        json: bool,
        /// treep, rec, rho: also list each operation that is not defined for some term of constructors
        #[arg(long)]
        coverage: bool,
    },
    /// Prove that the rules end, or that all their results meet; the first line is YES, NO or MAYBE
    Prove {
        /// What to prove
        property: Property,
        #[command(flatten)]
        program: ProgramText,
        /// termination: check this order alone, like 'lpo f > g', 'kbo f > g; f = 2' or 'poly f(x) = 2*x + 1, a = 0'
        #[arg(long, value_name = "TEXT")]
        order: Option<String>,
    },
    /// Take the rules as equations, and print rules for them that end and are confluent
    Complete {
        #[command(flatten)]
        program: ProgramText,
        /// Show each critical pair that does not join, and each new rule, as it goes
        #[arg(long)]
        explain: bool,
        /// Orient the equations by this order, which is written as for `prove`
        #[arg(long, value_name = "TEXT")]
        order: Option<String>,
        /// Print whether the equations make these two terms equal, and their normal forms
        #[arg(long, num_args = 2, value_names = ["S", "T"], allow_hyphen_values = true, action = ArgAction::Set)]
        decide: Vec<String>,
    },
    /// List the critical pairs of the rules, and how each joins
    Pairs {
        #[command(flatten)]
        program: ProgramText,
    },
    /// Print the most general unifier of two terms, in Treep or in the format of a first-order file
    Unify {
        /// One term
        #[arg(value_name = "S", allow_negative_numbers = true)]
        first: String,
        /// The other
        #[arg(value_name = "T", allow_negative_numbers = true)]
        second: String,
        #[command(flatten)]
        program: ProgramText,
        /// Show each step
        #[arg(long)]
        explain: bool,
    },
    /// Apply every rule everywhere, and print a smallest term that is equal to the start
    Saturate {
        #[command(flatten)]
        program: ProgramText,
        /// Show the rules that lead to that term
        #[arg(long)]
        explain: bool,
        /// Stop when the e-graph has this many nodes
        #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1..))]
        max_nodes: u32,
    },
    /// Run the cases and try the properties of one program, or of a whole class
    Test {
        /// The programs
        #[arg(required = true, value_name = "PROGRAM", value_hint = ValueHint::FilePath)]
        programs: Vec<PathBuf>,
        /// Run the cases of this file, one to a line, and not those in the programs' comments
        #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        cases: Option<PathBuf>,
        #[command(flatten)]
        testing: Testing,
        /// Print JSON in place of the report
        #[arg(long)]
        json: bool,
    },
    /// Run one rule system under every style, or several programs, side by side
    Compare {
        #[command(flatten)]
        program: ProgramText,
        /// More programs, in any languages: each is run as it is, and their results are compared
        #[arg(value_name = "MORE", value_hint = ValueHint::FilePath, conflicts_with = "strategies")]
        others: Vec<PathBuf>,
        /// Compare the six strategies of the textbooks, in place of the four languages
        #[arg(long)]
        strategies: bool,
        /// Print JSON in place of the table
        #[arg(long)]
        json: bool,
    },
    /// Print one rule system as a program of another language
    Translate {
        #[command(flatten)]
        program: ProgramText,
        /// The language to write
        #[arg(long, value_name = "L", value_parser = styles())]
        to: Style,
    },
    /// Print every normal form of a term or a shortest path to a pattern, or check a formula
    Search {
        #[command(flatten)]
        program: ProgramText,
        /// Print a shortest path to a term that matches; in Treep it may have a guard
        #[arg(long = "for", value_name = "PATTERN", allow_hyphen_values = true)]
        goal: Option<String>,
        /// Check that every term matches, or else print a shortest path to one that does not
        #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, conflicts_with = "goal")]
        always: Option<String>,
        /// Check a formula of temporal logic on every endless path, like '[] ({asked} -> <> {served})'
        #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, conflicts_with_all = ["goal", "always"])]
        ltl: Option<String>,
        /// With --ltl: only paths count that are weakly fair to each rule, or to each value of this variable
        #[arg(long, value_name = "VARIABLE", requires = "ltl", num_args = 0..=1, require_equals = true, default_missing_value = "")]
        fair: Option<String>,
        /// Show each step of a path with its rule, redex and bindings
        #[arg(long)]
        explain: bool,
        /// Only rules that match the whole term are choices; all below it is worked out as usual
        #[arg(long, conflicts_with = "by")]
        top: bool,
        /// Go no further than this many steps from the start
        #[arg(long, value_name = "N")]
        depth: Option<usize>,
    },
    /// Print a Treep program's sorts as a grammar, and its relations as inference rules
    Typeset {
        #[command(flatten)]
        program: ProgramText,
        /// What to print
        #[arg(long, default_value = "text", value_parser = ["text", "latex"])]
        format: String,
    },
    /// Draw every reduction path of a term
    Graph {
        #[command(flatten)]
        program: ProgramText,
        /// Only rules that match the whole term are choices; all below it is worked out as usual
        #[arg(long, conflicts_with = "by")]
        top: bool,
        /// What to print
        #[arg(long, default_value = "dot")]
        format: Format,
        /// Cut the graph at this many terms
        #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
        max_nodes: u32,
    },
    /// Serve an editor on standard input and output, by the Language Server Protocol
    Lsp {
        /// Some editors always say so
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// List the built-in examples, or print one
    Examples {
        /// The example to print, like treep/calculator
        name: Option<String>,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Dot,
    Svg,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Property {
    Termination,
    Confluence,
}

#[derive(Args)]
pub struct ProgramText {
    /// The program; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Take the program from this text
    #[arg(short = 'e', value_name = "PROGRAM", allow_hyphen_values = true)]
    pub text: Option<String>,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "What a run shows")]
pub struct Shown {
    /// Print the term after each step
    #[arg(short, long)]
    pub trace: bool,
    /// Show each step with its rule, redex and bindings
    #[arg(long, conflicts_with = "trace")]
    pub explain: bool,
    /// With --explain: show every step inside long guards too
    #[arg(long)]
    pub unfold: bool,
    /// Show the rules that came closest to applying to the result
    #[arg(long)]
    pub why: bool,
    /// Show how close the rule at LINE or FILE:LINE came to firing in the whole run
    #[arg(long, value_name = "LINE")]
    pub why_not: Option<String>,
    /// Print what this pattern binds in the result, in place of the result
    #[arg(long = "match", value_name = "PATTERN", allow_hyphen_values = true)]
    pub pattern: Option<String>,
    /// Do not print the result
    #[arg(short, long)]
    pub quiet: bool,
    /// Print a string result as its text
    #[arg(long)]
    pub raw: bool,
    /// Show steps, time, peak memory and uses per rule
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Program")]
pub struct Options {
    /// The language; by default the file's extension decides, else treep
    #[arg(long, global = true, value_name = "L", value_parser = language_names(), ignore_case = true)]
    pub lang: Option<String>,
    /// Run the program's rules on this term
    #[arg(long, global = true, value_name = "TEXT", allow_hyphen_values = true)]
    pub term: Option<String>,
    /// Make every warning an error
    #[arg(long, global = true)]
    pub strict: bool,
    /// Also write the run, comparison, graph or proof as one page
    #[arg(long, global = true, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub html: Option<PathBuf>,
    /// Which rules to compile to native code: off, hot, or always for a test [default: hot; off in a sandbox]
    #[arg(long, global = true, value_name = "WHEN", hide_possible_values = true)]
    pub native: Option<Native>,
    /// The program's own arguments.
    #[arg(skip)]
    pub words: Vec<String>,
    /// The setting by which rules that cannot be run are taken in.
    #[arg(skip)]
    pub leniency: Option<(String, String)>,

    /// Stop after this many steps, those of guards included
    #[arg(long, global = true, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop at this much memory, like 512M [default: 4G, or 1G for a test]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_memory: Option<usize>,
    /// Stop after this much time [default: none, or 10 for test, the prover, and each of several programs]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Forbid the program to use files and sockets
    #[arg(long, global = true, help_heading = "Limits")]
    pub sandbox: bool,
    /// Let the program read this file, or all below this folder, where it otherwise could not
    #[arg(long, global = true, value_name = "PATH", value_hint = ValueHint::AnyPath, help_heading = "Limits")]
    allow_read: Vec<PathBuf>,
    /// Let the program write this file, or all below this folder, where it otherwise could not
    #[arg(long, global = true, value_name = "PATH", value_hint = ValueHint::AnyPath, help_heading = "Limits")]
    allow_write: Vec<PathBuf>,
    /// What the subcommand forbids.
    #[arg(skip = Confinement::None)]
    confinement: Confinement,

    /// rho: lazy, strict or strict-data. rec, ari, trs, srs: innermost or outermost, after any of leftmost-, rightmost- and parallel-
    #[arg(long, global = true, value_parser = strategies(), hide_possible_values = true, help_heading = "For some languages")]
    strategy: Option<String>,
    /// treep: the steps are the answers of this relation. rho: the alternatives of this strategy [default: rules]
    #[arg(long, global = true, value_name = "NAME", help_heading = "For some languages")]
    pub by: Option<String>,
    /// Whether the task takes that name, so that it is no setting of the language.
    #[arg(skip)]
    is_exploring: bool,
    /// rho: check types before running
    #[arg(long, global = true, help_heading = "For some languages")]
    typed: bool,
    /// rho: apply main to the ATerm in this file, or to the JSON in a .json file
    #[arg(long, global = true, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "For some languages")]
    pub input: Option<PathBuf>,
    /// treep, rho: how to print the result
    #[arg(long, global = true, value_name = "FORMAT", value_parser = ["source", "aterm", "json"], help_heading = "For some languages")]
    output: Option<String>,
    /// ae: what 1 - 2 does
    #[arg(long, global = true, value_name = "MEANING", value_parser = ["integer", "stuck", "zero", "bottom"], help_heading = "For some languages")]
    minus: Option<String>,
    /// ae: print the abstract syntax, and evaluate nothing
    #[arg(long, global = true, help_heading = "For some languages")]
    ast: bool,
    /// treep, ae: draw the run as a proof tree
    #[arg(long, global = true, value_name = "FORMAT", value_parser = ["text", "latex"], num_args = 0..=1, require_equals = true, default_missing_value = "text", help_heading = "For some languages")]
    pub derivation: Option<String>,
}

// How `test` tries properties, and what it adds to each program. Clap would take a doc comment for its help.
#[derive(Args)]
pub struct Testing {
    /// treep: add this file's rules and declarations to each program
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Option<PathBuf>,
    /// treep: how many terms to make up for each property
    #[arg(long, value_name = "N", default_value_t = Effort::default().tries, value_parser = clap::value_parser!(u64).range(1..))]
    pub tries: u64,
    /// treep: make up other terms
    #[arg(long, value_name = "N", default_value_t = Effort::default().seed)]
    pub seed: u64,
}

impl Arguments {
    pub fn from_environment() -> Arguments {
        let mut words: Vec<OsString> = Vec::new();
        for word in std::env::args_os() {
            // The value of --derivation is optional, so clap could not tell it from the file.
            match words.last_mut() {
                Some(flag) if flag == "--derivation" && (word == "text" || word == "latex") => {
                    flag.push("=");
                    flag.push(word);
                }
                _ => words.push(word),
            }
        }
        let mut it = Arguments::try_parse_from(&words).unwrap_or_else(|error| {
            // Hiding what does not apply takes time, which a run should not pay.
            help::without_idle_options(Arguments::command()).try_get_matches_from(&words).err().unwrap_or(error).exit()
        });
        it.options.confinement = match it.command {
            Some(Command::Test { cases: Some(_), .. }) => Confinement::Marking,
            _ if it.options.sandbox => Confinement::Sandbox,
            Some(_) => Confinement::Subcommand,
            None => Confinement::None,
        };
        it.options.is_exploring = matches!(it.command, Some(Command::Search { .. } | Command::Graph { .. }));
        if matches!(&it.command, Some(Command::Compare { others, .. }) if !others.is_empty()) {
            it.options.timeout.get_or_insert(Duration::from_secs(10));
        }
        if matches!(it.command, Some(Command::Test { .. })) {
            it.options.max_memory.get_or_insert(1 << 30);
        }
        if matches!(
            it.command,
            Some(
                Command::Test { .. }
                    | Command::Prove { .. }
                    | Command::Complete { .. }
                    | Command::Pairs { .. }
                    | Command::Saturate { .. }
            )
        ) {
            it.options.timeout.get_or_insert(Duration::from_secs(10));
        }
        // With -e, the first word is no file either.
        let first = it.program.file.take_if(|_| it.program.text.is_some());
        it.options.words = first.iter().map(|word| word.to_string_lossy().into()).chain(it.words.drain(..)).collect();
        it
    }

    /// AE draws its own derivations. Treep's are a view of its steps.
    pub fn shown(&self, language: &Language) -> rewrite_tasks::Shown {
        let Shown { trace, explain, unfold, why, why_not, pattern, quiet, raw, stats } = self.shown.clone();
        let derivation = self.options.derivation.clone().filter(|_| language.has(Feature::Derivations));
        rewrite_tasks::Shown { trace, explain, unfold, why, why_not, pattern, quiet, raw, stats, derivation }
    }

    /// Where the program comes from, with or without a subcommand.
    pub fn program(&self) -> &ProgramText {
        match &self.command {
            Some(
                Command::Check { program, .. }
                | Command::Compare { program, .. }
                | Command::Translate { program, .. }
                | Command::Search { program, .. }
                | Command::Typeset { program, .. }
                | Command::Prove { program, .. }
                | Command::Complete { program, .. }
                | Command::Pairs { program }
                | Command::Unify { program, .. }
                | Command::Saturate { program, .. }
                | Command::Graph { program, .. },
            ) => program,
            _ => &self.program,
        }
    }
}

impl Options {
    /// The language that `--lang` names, or else that of the file.
    pub fn language(&self, file: Option<&Path>) -> &'static Language {
        let named = self.lang.as_deref().and_then(|name| languages::named(name).ok());
        named.or_else(|| languages::of_file(file?)).unwrap_or(&languages::LANGUAGES[0])
    }

    pub fn permissions(&self) -> Permissions {
        Permissions {
            confinement: self.confinement,
            readable: self.allow_read.clone(),
            writable: self.allow_write.clone(),
        }
    }

    pub fn limits(&self) -> Limits {
        Limits {
            steps: self.max_steps,
            memory: self.max_memory.unwrap_or(Limits::default().memory),
            time: self.timeout,
        }
    }

    pub fn settings(&self, language: &Language) -> Settings {
        let flag = |is_set: bool| is_set.then(|| "yes".to_owned());
        let given = [
            ("strategy", self.strategy.clone()),
            ("by", if self.is_exploring { None } else { self.by.clone() }),
            ("typed", flag(self.typed)),
            ("input", flag(self.input.is_some())),
            ("output", self.output.clone()),
            ("ast", flag(self.ast)),
            ("minus", self.minus.clone()),
            ("derivation", self.derivation.clone().filter(|_| !language.has(Feature::Derivations))),
        ];
        Settings(given.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect())
    }
}

fn language_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        languages::LANGUAGES.iter().map(|language| PossibleValue::new(language.names[0]).aliases(&language.names[1..])),
    )
}

fn strategies() -> PossibleValuesParser {
    let settings = languages::LANGUAGES.iter().flat_map(|language| language.settings);
    let mut names: Vec<&str> = Vec::new();
    for &name in settings.filter(|(setting, _)| *setting == "strategy").flat_map(|(_, names)| *names) {
        index_or_push(&mut names, name);
    }
    PossibleValuesParser::new(names)
}

fn styles() -> impl TypedValueParser<Value = Style> {
    let named =
        |name: String| Style::ALL.into_iter().find(|style| style.name() == name).ok_or("there is no such style");
    PossibleValuesParser::new(Style::ALL.map(Style::name)).try_map(named)
}

fn size(text: &str) -> Result<usize, String> {
    let upper = text.trim().to_uppercase();
    let text = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let unit =
        ['K', 'M', 'G', 'T'].into_iter().zip(1..).find_map(|(unit, power)| Some((text.strip_suffix(unit)?, power)));
    let (number, power) = unit.unwrap_or((text, 0));
    let bytes =
        number.trim().parse::<f64>().ok().map(|number| number * 1024f64.powi(power)).filter(|&bytes| bytes >= 1.0);
    bytes.map(|bytes| bytes as usize).ok_or_else(|| "expected a size like 64M or 2G".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "expected a number of seconds, like 10 or 0.5".into())
}
