//! The REPL. Whatever goes wrong in an entry, the rules that were entered before it stay.

use super::args::Options;
use super::debugger::{Debugger, set_break};
use super::front::Terminal;
use super::prompt::{Line, Prompt};
use super::session::{conclude, open, read_file};
use super::terminal;
use super::watchdog::Watchdog;
use rewrite_core::{Diagnostic, Language, Outcome, Result, Role, RuleId, Span, Stop, Term, counted};
use rewrite_session::{Session, languages};
use rewrite_tasks::{Shown, Watcher};
use rewrite_views::why;
use std::path::Path;

/// Each command with its argument, and what it does.
const COMMANDS: [(&str, &str, &str); 15] = [
    (":load", "FILE", "read a file, keep its rules, and run its term"),
    (":rules", "", "list the rules and definitions in force"),
    (":reset", "", "forget them"),
    (":lang", "NAME", "switch language; each keeps its own rules"),
    (":trace", "[on|off]", "print the term after each step"),
    (":explain", "[on|off]", "show each step with its rule, redex and bindings"),
    (":why", "[TERM]", "show the rules that came closest to applying to the result"),
    (":match", "PATTERN", "show what a pattern binds in the last result"),
    (":type", "TERM", "show the type of a RhoStratego expression"),
    (":step", "[TERM]", "run a term, or the last one, a step at a time"),
    (":back", "[N]", "while stepping: go back"),
    (":continue", "", "while stepping: run to the next break, or to the end"),
    (":break", "[RULE]", "stop at a rule: its FILE:LINE, its line or some of its text; `off` clears"),
    (":help", "[WORD]", "show this list, or a word's first rule and its comment"),
    (":quit", "", "leave; so does Ctrl-D"),
];

/// Whether piped input is meant for the REPL, and is not a program.
pub fn has_commands(text: &str) -> bool {
    text.lines().any(|line| COMMANDS.iter().any(|(name, ..)| line.split(' ').next() == Some(name)))
}

struct Repl<'a> {
    session: &'a mut Session,
    /// The sessions of the other languages that have been used.
    others: Vec<Session>,
    options: &'a Options,
    shown: Shown,
    watchdog: &'a Watchdog,
    prompt: Prompt,
    breaks: Vec<String>,
    entries: usize,
    /// The last entry or `:load` that ran a term, and that term with its result.
    last_run: Option<String>,
    result: Option<(Term, Term)>,
}

pub fn interact(
    session: &mut Session,
    options: &Options,
    shown: &Shown,
    watchdog: &Watchdog,
    script: Option<&str>,
) -> Result<()> {
    if options.html.is_some() || options.input.is_some() {
        return Err(Diagnostic::error("--html and --input need a program, not the REPL").into());
    }
    if script.is_none() {
        watchdog.never_exit();
        session.runtime.output.line(&format!(
            "rewrite {}. Enter rules or a term; :help lists the commands.",
            env!("CARGO_PKG_VERSION")
        ))?;
    }
    let prompt = Prompt::new(script);
    let shown = shown.clone();
    let mut repl = Repl {
        session,
        others: Vec::new(),
        options,
        shown,
        watchdog,
        prompt,
        breaks: Vec::new(),
        entries: 0,
        last_run: None,
        result: None,
    };
    loop {
        repl.watchdog.rest();
        let words = repl.known_words();
        repl.prompt.complete_with(words);
        let line = match repl.prompt.read(&format!("{}> ", repl.session.language.names[0])) {
            Line::Text(line) if [":quit", ":q"].contains(&line.trim()) => return Ok(()),
            Line::Text(line) => line,
            Line::Interrupted => continue,
            Line::End => return Ok(()),
        };
        let ending = repl.perform(line, false);
        _ = repl.session.runtime.output.finish_line();
        if let Err(exit @ Stop::Exit(_)) = &ending {
            terminal::say(&repl.session.explain(exit.clone()).message);
        }
        let is_interrupted = ending == Err(Stop::Interrupted);
        conclude(repl.session, watchdog, ending);
        if is_interrupted && script.is_some() {
            return Err(Stop::Interrupted);
        }
    }
}

impl Repl<'_> {
    fn perform(&mut self, line: String, is_stepping: bool) -> Result<()> {
        self.session.runtime.restart();
        self.watchdog.begin();
        let (command, argument) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        if !command.strip_prefix(':').is_some_and(|name| name.starts_with(char::is_alphabetic)) {
            return if command.is_empty() { Ok(()) } else { self.enter(line, is_stepping) };
        }
        self.prompt.remember(&line);
        let reply = match (command, argument.trim()) {
            (":load", file) if !file.is_empty() => return self.load(file, is_stepping),
            (":step", "") => {
                return self.last_run.clone().map_or_else(|| Err(usage(":step")), |last| self.perform(last, true));
            }
            (":step", term) => return self.enter(term.into(), true),
            (":why", term) => {
                if !term.is_empty() {
                    self.enter(term.into(), false)?;
                }
                let (subject, result) = self.result.ok_or_else(no_result)?;
                why(self.session, terminal::stdout(), subject, result)?
            }
            (":match", pattern) if !pattern.is_empty() => {
                return rewrite_tasks::print_match(self.session, pattern, self.result.ok_or_else(no_result)?.1);
            }
            (":type", term) if !term.is_empty() => {
                format!("{term} :: {}", self.session.type_of("<:type>", term)?)
            }
            (":rules", _) => match self.session.program.definitions(&self.session.runtime) {
                none if none.is_empty() => "no rules yet".into(),
                definitions => definitions.join("\n"),
            },
            (":reset", _) => {
                *self.session = open(self.session.language, self.options, self.watchdog);
                self.result = None;
                "all rules are forgotten".into()
            }
            (":lang", "") => format!("the languages are {}", languages::names().collect::<Vec<_>>().join(", ")),
            (":lang", name) => return languages::named(name).map(|language| self.switch(language)).map_err(Stop::from),
            (":trace" | ":explain", setting @ ("" | "on" | "off")) => {
                let was_on = if command == ":trace" { self.shown.trace } else { self.shown.explain };
                let is_on = if setting.is_empty() { !was_on } else { setting == "on" };
                self.shown.trace = is_on && command == ":trace";
                self.shown.explain = is_on && command == ":explain";
                format!("{} is {}", &command[1..], if is_on { "on" } else { "off" })
            }
            (":break", spot) => set_break(&mut self.breaks, spot),
            (":back" | ":continue" | ":stop", _) => {
                return Err(Diagnostic::error("no run is being stepped").help("begin with `:step TERM`").into());
            }
            (":help", word) if !word.is_empty() => self.describe(word)?,
            (":help", _) => {
                COMMANDS.map(|(name, argument, what)| format!("{:<19}{what}", format!("{name} {argument}"))).join("\n")
            }
            _ => return Err(usage(command)),
        };
        self.session.runtime.output.line(&reply)
    }

    /// The first rule for a word, under its comment.
    fn describe(&self, word: &str) -> Result<String> {
        let runtime = &self.session.runtime;
        let mut rules = (0..runtime.rules.count() as u32).filter_map(|rule| runtime.rules.span(RuleId(rule)));
        let is_for_word = |&rule: &Span| runtime.sources.slice(rule).split_whitespace().next() == Some(word);
        let rule = rules.find(is_for_word).ok_or_else(|| Diagnostic::error(format!("no rule begins with `{word}`")))?;
        let comment = self.session.comment_above(rule);
        Ok(format!("{comment}\n{}", runtime.sources.slice(rule)).trim_start().into())
    }

    /// What Tab completes: the commands, and the words that the language and the imports bring.
    fn known_words(&mut self) -> Vec<String> {
        let Session { program, runtime, .. } = &mut *self.session;
        let mut words = program.names().map_or(Vec::new(), |names| names.ready_words(runtime));
        words.extend(COMMANDS.map(|(name, ..)| name.to_owned()));
        words
    }

    fn switch(&mut self, language: &'static Language) {
        if language.names != self.session.language.names {
            let known = self.others.iter().position(|session| session.language.names == language.names);
            let session =
                known.map_or_else(|| open(language, self.options, self.watchdog), |at| self.others.remove(at));
            self.others.push(std::mem::replace(self.session, session));
            self.result = None;
            self.last_run = None;
        }
    }

    fn load(&mut self, file: &str, is_stepping: bool) -> Result<()> {
        let path = Path::new(file.trim_matches(['"', '\'']));
        if let Some(language) = languages::of_file(path) {
            self.switch(language);
        }
        read_file(self.session, path, Role::File)?;
        self.review()?;
        // A file of rules alone has nothing to run, which is no mistake here.
        let subjects = self.session.subjects().unwrap_or_default();
        let ending = self.run(&subjects, format!(":load {file}"), is_stepping);
        let count = self.session.program.definitions(&self.session.runtime).len() as u64;
        ending.and_then(|()| self.session.runtime.output.line(&format!("({} in force)", counted(count, "definition"))))
    }

    /// Reads an entry, and further lines while it is unfinished. An empty line gives up.
    fn enter(&mut self, mut text: String, is_stepping: bool) -> Result<()> {
        self.entries += 1;
        let read = loop {
            match self.session.read(&format!("<entry {}>", self.entries), &text, Role::Entry) {
                Err(Stop::Rejected(error)) if error.is_incomplete => {
                    self.watchdog.rest();
                    match self.prompt.read(&format!("{:>1$} ", "…", self.session.language.names[0].len() + 1)) {
                        Line::Text(line) if !line.trim().is_empty() => text = text + "\n" + &line,
                        Line::Interrupted => break Err(Stop::Abandoned),
                        _ => break Err(Stop::Rejected(error)),
                    }
                    self.session.runtime.restart();
                    self.watchdog.begin();
                }
                read => break read,
            }
        };
        self.prompt.remember(&text);
        self.point_to_commands(text.trim());
        let subjects = read.and_then(|()| self.review()).and_then(|()| self.session.subjects())?;
        self.run(&subjects, text, is_stepping)
    }

    /// Gives the warnings of `check` that concern the text which was read last.
    fn review(&mut self) -> Result<()> {
        self.session.review_latest(|program, runtime| {
            program.review(runtime)?;
            program.warn_of_hidden(runtime)
        })
    }

    /// A word that is a command elsewhere is only a term here, which is rarely what was meant.
    fn point_to_commands(&mut self, entry: &str) {
        let Some((_, command)) =
            [("help", ":help"), ("exit", ":quit"), ("quit", ":quit")].into_iter().find(|(word, _)| *word == entry)
        else {
            return;
        };
        let definitions = self.session.program.definitions(&self.session.runtime);
        if !definitions
            .iter()
            .any(|text| text.split(|character: char| !character.is_alphanumeric()).any(|word| word == entry))
        {
            terminal::say(&format!("Commands start with a colon: try `{command}`."));
        }
    }

    fn run(&mut self, subjects: &[Term], entry: String, is_stepping: bool) -> Result<()> {
        for &subject in subjects {
            self.last_run = Some(entry.clone());
            self.result = None;
            let mut scope = self.session.runtime.store.scope();
            let session = &mut *self.session;
            let is_debugged = is_stepping || !self.breaks.is_empty();
            let mut debugger = Debugger::new(&mut self.prompt, &mut self.breaks, self.watchdog, is_stepping);
            let outcome = match is_debugged {
                true => session.run(subject, Some(&mut debugger)),
                false => rewrite_tasks::watch(
                    session,
                    subject,
                    &mut Watcher::new(&Terminal { page: None }, self.shown.trace, self.shown.explain),
                ),
            };
            // What a stopped run leaves behind would count against the next one's memory.
            let outcome: Outcome = outcome.inspect_err(|_| session.runtime.store.collect_all(&mut scope, &mut []))?;
            self.result = Some((subject, outcome.term));
            if !session.program.phases().is_some_and(|phases| phases.keep(&mut session.runtime, &outcome)) {
                rewrite_tasks::print_result(
                    session,
                    &Shown { trace: self.shown.trace && !is_debugged, ..self.shown.clone() },
                    outcome.term,
                )?;
            }
            debugger.review(&mut session.runtime)?;
            if let Some(failure) = outcome.failure {
                return Err(Stop::failed(Diagnostic {
                    help: vec![":why shows the rules that came closest".into()],
                    ..failure
                }));
            }
        }
        Ok(())
    }
}

fn no_result() -> Diagnostic {
    Diagnostic::error("there is no result yet").help("enter a term first")
}

fn usage(command: &str) -> Stop {
    match COMMANDS.iter().find(|(name, ..)| *name == command) {
        Some((name, argument, what)) => {
            Diagnostic::error(format!("write `{name} {argument}`")).note(format!("it is to {what}"))
        }
        None => Diagnostic::error(format!("there is no command `{command}`"))
            .suggest(command, COMMANDS.map(|(name, ..)| name))
            .help(":help lists them"),
    }
    .into()
}
