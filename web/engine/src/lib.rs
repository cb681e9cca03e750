//! The playground's engine: it takes a request as JSON, and does what the command would.

mod host;

use host::{Browser, Host};
use rewrite_compare::Programs;
use rewrite_core::{Diagnostic, Feature, Limits, Result, Role, Runtime, Settings, Stop};
use rewrite_session::{Session, languages};
use rewrite_tasks::{Front, Task};
use rewrite_test::{Case, Report, Verdict};
use serde::Deserialize;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// `web/src/request.ts` describes it.
#[derive(Deserialize)]
struct Request {
    language: String,
    name: String,
    program: String,
    term: Option<String>,
    /// Whether the term runs as a case does, without the program's own.
    #[serde(default)]
    alone: bool,
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// The files that have the cases, and the rules to add for those.
    cases: Option<String>,
    helpers: Option<String>,
    /// The files to run beside the program, each with its language.
    #[serde(default)]
    rivals: BTreeMap<String, String>,
    input: String,
    arguments: Vec<String>,
    settings: BTreeMap<String, String>,
    task: Option<Task>,
    page: bool,
    strict: bool,
    width: usize,
    steps: Option<u64>,
    memory: usize,
    seconds: f64,
}

/// Each language with its extension, and the values of its settings.
#[wasm_bindgen]
pub fn languages() -> String {
    let describe = |it: &rewrite_core::Language| {
        let settings: BTreeMap<_, _> = it.settings.iter().copied().collect();
        serde_json::json!({ "name": it.names[0], "extensions": it.extensions, "settings": settings })
    };
    serde_json::Value::from_iter(languages::LANGUAGES.iter().map(describe)).to_string()
}

/// Gives the command's exit code.
#[wasm_bindgen]
pub fn perform(request: &str, host: Host) -> Result<u8, JsError> {
    let request: Request = serde_json::from_str(request)?;
    let input = request.input.clone();
    let arguments = request.arguments.clone();
    let files = Rc::new(RefCell::new(request.files.clone()));
    let browser =
        Browser { host: Some(host.clone()), input, arguments, files, width: request.width, wants_page: request.page };
    let mut session = request.open(browser.clone())?;
    let listener = host.clone();
    session.runtime.warnings.listener =
        Some(Box::new(move |warning, sources| listener.say(&format!("{}\n", warning.render(sources, false)))));
    let work = |session: &mut Session, task: &Task| {
        if request.reads_program() {
            request.load(session)?;
            request.load_term(session)?;
        }
        task.perform(session, &browser)
    };
    let ending = match &request.task {
        Some(task @ Task::Check { json: true, .. }) => rewrite_tasks::report_as_json(&mut session, |it| work(it, task)),
        Some(Task::Compare { .. }) if !request.rivals.is_empty() => request.compare(&mut session, &browser),
        Some(task) => work(&mut session, task),
        None => request.test(&mut session, &browser),
    };
    let (code, error) = rewrite_tasks::conclude(&mut session, ending);
    error.iter().for_each(|error| host.say(&format!("{}\n", error.render(&session.runtime.sources, false))));
    Ok(code)
}

impl Request {
    fn settings(&self) -> Settings {
        Settings(self.settings.clone().into_iter().collect())
    }

    /// Terms to unify are Treep's, unless the program is in a first-order format. One in another language has no say in them.
    fn reads_program(&self) -> bool {
        let is_first_order = languages::named(&self.language).is_ok_and(|it| it.has(Feature::FirstOrder));
        is_first_order || self.language == "treep" || !matches!(self.task, Some(Task::Unify { .. }))
    }

    fn open(&self, world: Browser) -> Result<Session, JsError> {
        let name = if self.reads_program() { &self.language } else { "treep" };
        let language = languages::named(name).map_err(|error| JsError::new(&error.message))?;
        let limits =
            Limits { steps: self.steps, memory: self.memory, time: Some(Duration::try_from_secs_f64(self.seconds)?) };
        let mut runtime = Runtime::new(limits).within(world);
        let mut settings = self.settings();
        runtime.warnings.is_strict = self.strict;
        settings.0.extend(self.task.as_ref().and_then(Task::leniency));
        Ok(Session::new(language, &settings, runtime))
    }

    fn load(&self, session: &mut Session) -> Result<()> {
        session.language.check_settings(&self.settings())?;
        if self.files.is_empty() {
            return session.read(&self.name, &self.program, Role::File);
        }
        session.read_file(Path::new(&self.name), &self.program, Role::File)
    }

    fn load_term(&self, session: &mut Session) -> Result<()> {
        let Some(term) = &self.term else { return Ok(()) };
        if self.alone {
            session.drop_own_term()?;
        }
        session.read("<term>", term, Role::Term)
    }

    fn file(&self, name: &Option<String>) -> Option<(&String, &String)> {
        self.files.get_key_value(name.as_ref()?)
    }

    fn load_with_helpers(&self, session: &mut Session) -> Result<()> {
        self.load(session)?;
        self.file(&self.helpers).map_or(Ok(()), |(name, text)| session.add_helpers(Path::new(name), text))
    }

    /// Runs the program and its rivals, and shows them side by side.
    fn compare(&self, outer: &mut Session, browser: &Browser) -> Result<()> {
        let rivals = self.rivals.iter().filter_map(|(name, language)| Some((name, language, self.files.get(name)?)));
        let mut programs = Programs::default();
        for (name, language, text) in [(&self.name, &self.language, &self.program)].into_iter().chain(rivals) {
            let runtime = Runtime::new(outer.runtime.meter.limits).within(browser.clone());
            let mut session = Session::new(languages::named(language)?, &Settings::default(), runtime);
            programs.prepare(&mut session);
            let subjects = session.read_file(Path::new(name), text, Role::File).and_then(|()| session.subjects());
            match subjects.map(|subjects| subjects.first().copied()) {
                Ok(Some(subject)) => programs.run(session, subject)?,
                Ok(None) => return Err(Diagnostic::error(format!("`{name}` has no term to rewrite")).into()),
                Err(stop) => {
                    // Only its own session can show the place of an error.
                    *outer = session;
                    return Err(stop);
                }
            }
        }
        outer.runtime.restart();
        browser.keep_page(&programs.html(), outer)?;
        outer.runtime.output.line(&programs.table(browser.output()))
    }

    /// Runs each case of the file of cases, or else of the program's comments, in a session of its own, with its share of the time.
    fn test(&self, session: &mut Session, browser: &Browser) -> Result<()> {
        let (name, text) = self.file(&self.cases).unwrap_or((&self.name, &self.program));
        let source = session.runtime.sources.add(name, None, text);
        let source = session.runtime.sources.get(source);
        let cases = if *name == self.name { Case::in_comments(session.language, source) } else { Case::listed(source) };
        if cases.is_empty() {
            return Err(Diagnostic::error("there is no case")
                .help("write `test: TERM ==> RESULT` in a comment")
                .into());
        }
        let mut verdicts = Vec::new();
        for (done, case) in cases.iter().enumerate() {
            let mut own = self.open(Browser { host: None, ..browser.clone() }).map_err(|_| Stop::Abandoned)?;
            let left =
                own.runtime.meter.limits.time.unwrap_or_default().saturating_sub(session.runtime.meter.elapsed());
            own.runtime.meter.limits.time = Some(share_of(left, (cases.len() - done).min(4) as u32));
            verdicts
                .push((case.clone(), Verdict::of(&mut own, |it| self.load_with_helpers(it), case, Default::default())));
        }
        let report = Report::new(&self.name, verdicts);
        let ending = if report.passes() { Ok(()) } else { Err(Stop::Exit(1)) };
        session.runtime.output.line(&rewrite_test::text(&[report], browser.output())).and(ending)
    }
}

/// A part of some time, in tenths of a second, since a message may name it.
fn share_of(time: Duration, parts: u32) -> Duration {
    Duration::from_millis(((time / parts).as_millis() as u64).next_multiple_of(100))
}
