//! The command: it reads its arguments, does one thing, and turns the ending into an exit code.

mod args;
mod compare;
mod debugger;
mod front;
mod generated;
mod help;
mod prompt;
mod repl;
mod save;
mod session;
mod terminal;
mod test;
mod watchdog;
mod world;

use crate::examples;
use args::{Arguments, Command, ProgramText};
use rewrite_core::{Diagnostic, Feature, Language, Result, Role, Stop, source};
use rewrite_session::Session;
use rewrite_tasks::Shown;
use session::{conclude, open, read_file};
use std::io::IsTerminal;
use std::process::ExitCode;
use watchdog::Watchdog;

/// Runs the `rewrite` command.
pub fn main() -> ExitCode {
    let mut arguments = Arguments::from_environment();
    arguments.options.leniency = front::task(&arguments, &Shown::default()).leniency();
    let program = arguments.program();
    let options = &arguments.options;
    let first = if let Some(Command::Test { programs, .. }) = &arguments.command {
        programs.first()
    } else {
        program.file.as_ref()
    };
    if matches!(arguments.command, Some(Command::Lsp { .. })) {
        let ending = rewrite_lsp::serve().inspect_err(|cause| terminal::say(&format!("error: {cause}")));
        return ending.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
    }
    let watchdog = Watchdog::start(options.limits());
    if let Some(Command::Test { programs, testing, .. }) = &arguments.command
        && test::is_worker()
    {
        return test::work(options, programs, testing, &watchdog);
    }
    // `test` has nothing to save, and its workers end with it.
    if !matches!(arguments.command, Some(Command::Test { .. })) {
        watchdog.catch_interrupts();
    }
    let mut session = open(options.language(first.map(|path| &**path)), options, &watchdog);
    let ending = perform(&mut session, &arguments, &watchdog);
    let is_interrupted = ending == Err(Stop::Interrupted);
    let code = conclude(&mut session, &watchdog, ending);
    ExitCode::from(if is_interrupted { watchdog::pass_on_interrupt(code) } else { code })
}

fn perform(session: &mut Session, arguments: &Arguments, watchdog: &Watchdog) -> Result<()> {
    check_usage(session.language, arguments)?;
    let text = match &arguments.command {
        Some(Command::Examples { name: None }) => examples::list(),
        Some(Command::Examples { name: Some(name) }) => examples::text(name)?,
        Some(Command::Completions { shell }) => generated::completions(*shell),
        Some(Command::Man) => generated::man_page(),
        Some(Command::Test { programs, cases, testing, json }) => {
            watchdog.rest();
            return test::run(session, &arguments.options, programs, cases.as_deref(), testing, *json);
        }
        Some(Command::Check { json: true, .. }) => {
            return rewrite_tasks::report_as_json(session, |session| work_on_program(session, arguments, watchdog));
        }
        Some(Command::Compare { program, others, json, .. }) if !others.is_empty() => {
            compare::programs(session, program.file.iter().chain(others), *json, &arguments.options, watchdog)?
        }
        _ => return work_on_program(session, arguments, watchdog),
    };
    session.runtime.output.line(&text)
}

/// Reads the program, and runs or analyses it. Without one, it starts the REPL.
fn work_on_program(session: &mut Session, arguments: &Arguments, watchdog: &Watchdog) -> Result<()> {
    let Arguments { command, options, .. } = arguments;
    let shown = &arguments.shown(session.language);
    let may_interact = command.is_none() && options.term.is_none();
    match arguments.program() {
        ProgramText { file: Some(file), .. } => read_file(session, file, Role::File)?,
        ProgramText { text: Some(text), .. } => session.read("<program>", text, Role::File)?,
        _ if matches!(command, Some(Command::Unify { .. })) => {}
        _ if !std::io::stdin().is_terminal() => {
            let text = source::read_stream(std::io::stdin())
                .map_err(|cause| Diagnostic::error(format!("cannot read standard input: {cause}")))?;
            // A program that is not trusted must not get at `:load`, or at a fresh limit for each line.
            if may_interact && !options.sandbox && repl::has_commands(&text) {
                return repl::interact(session, options, shown, watchdog, Some(&text));
            }
            session.read("<stdin>", &text, Role::File)?;
        }
        _ if may_interact => return repl::interact(session, options, shown, watchdog, None),
        _ => return Err(Diagnostic::error("there is no program").help("name a file, or use -e").into()),
    }
    if let Some(term) = &options.term {
        session.read("<term>", term, Role::Term)?;
    }
    if let Some(input) = &options.input {
        read_file(session, input, Role::Input)?;
    }
    if matches!(command, Some(Command::Prove { .. })) {
        watchdog.answer_timeout_with("MAYBE\n\nThe time ran out in the middle of an attempt.");
    }
    front::task(arguments, shown).perform(session, &front::Terminal { page: options.html.as_deref() })
}

fn check_usage(language: &Language, arguments: &Arguments) -> Result<()> {
    let Arguments { command, shown, options, program, .. } = arguments;
    let refuse = |message: &str| Err(Diagnostic::error(message).into());
    language.check_settings(&options.settings(language))?;
    if command.is_some() && (*shown != Default::default() || program.file.is_some() || program.text.is_some()) {
        return refuse("a subcommand comes first, and takes none of the options that show a run");
    }
    if options.by.is_some() && matches!(command, None | Some(Command::Check { .. } | Command::Test { .. })) {
        return refuse("--by is for `search`, `graph`, `compare`, `translate` and the commands of the prover");
    }
    if arguments.program().file.is_some() && arguments.program().text.is_some() {
        return refuse("give the program as a file or with -e, not both");
    }
    if matches!(command, Some(Command::Test { .. })) && (options.term.is_some() || options.input.is_some()) {
        return refuse("each case has its own term, so a test takes no --term and no --input");
    }
    if command.is_some() && options.derivation.is_some() && language.has(Feature::Derivations) {
        return refuse("--derivation is for a run");
    }
    if let Some(word) = options.words.first().filter(|_| !language.has(Feature::Arguments)) {
        return refuse(&format!("did not expect `{word}`: only a Treep program takes arguments"));
    }
    let Some(page) = &options.html else { return Ok(()) };
    let has_page = matches!(
        command,
        None | Some(
            Command::Compare { .. }
                | Command::Graph { .. }
                | Command::Search { .. }
                | Command::Typeset { .. }
                | Command::Prove { .. }
                | Command::Complete { .. }
                | Command::Pairs { .. }
                | Command::Unify { .. }
                | Command::Saturate { .. }
        )
    );
    if !has_page {
        return refuse(
            "--html is for a run, a comparison, a graph, a search, `typeset` and the commands of the prover",
        );
    }
    save::require_writable(page, [&arguments.program().file, &options.input].into_iter().flatten())
}
