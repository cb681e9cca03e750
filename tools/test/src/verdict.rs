//! Runs one case, and says how it went.

use crate::cases::Case;
use rewrite_core::{Diagnostic, Excerpt, Result, Role, Stop, differences};
use rewrite_session::Session;
use serde::{Deserialize, Serialize};

/// Terms are shown in about this many characters.
const WIDTH: usize = 88;
/// Of a longer result, a verdict keeps the start.
const MAX_ACTUAL: usize = 1 << 16;

/// How a case ended.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It gave the result.
    Pass,
    /// It gave another.
    Fail,
    /// The program or the case did not load, or went wrong.
    Error,
    /// It reached a limit.
    Limit,
}

/// A text with the bytes to point at.
pub type Marked = (String, Vec<std::ops::Range<usize>>);

/// What came of a case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Verdict {
    /// How it ended.
    pub status: Status,
    /// The result, if there was one.
    pub actual: Option<String>,
    /// For a failure: the expected term and the actual one, marked where they differ.
    pub difference: Option<[Marked; 2]>,
    /// For an error or a limit: what the command would have said.
    pub message: Option<String>,
    /// The warnings, in the same form.
    pub warnings: Vec<String>,
    /// The rules that did not fire, each by its `FILE:LINE` and text. Nothing if the case never ran.
    pub unused: Option<Vec<String>>,
}

impl Verdict {
    /// For a case that ended before it could be judged.
    pub fn stopped(status: Status, message: String) -> Verdict {
        Verdict { status, actual: None, difference: None, message: Some(message), warnings: Vec::new(), unused: None }
    }

    /// Runs a case in a new session, into which `load` reads the program. The session must keep its warnings.
    pub fn of(session: &mut Session, load: impl FnOnce(&mut Session) -> Result<()>, case: &Case) -> Verdict {
        let mut verdict = Verdict { message: None, ..Verdict::stopped(Status::Pass, String::new()) };
        if let Err(stop) = load(session).and_then(|()| verdict.judge(session, case)) {
            verdict.status = if matches!(stop, Stop::Limit(_)) { Status::Limit } else { Status::Error };
            verdict.message = Some(session.explain(stop).render(&session.runtime.sources, false));
        }
        let unused = verdict.unused.is_some().then(|| session.unused_rules());
        let book = &session.runtime.rules;
        let sources = &session.runtime.sources;
        verdict.warnings =
            session.runtime.warnings.unshown.iter().map(|diagnostic| diagnostic.render(sources, false)).collect();
        let describe = |rule| format!("{}  {}", book.place(rule, sources), book.describe(rule, sources));
        verdict.unused = unused.map(|rules| rules.into_iter().map(describe).collect());
        verdict
    }

    fn judge(&mut self, session: &mut Session, case: &Case) -> Result<()> {
        // An error in a case is then at its own line.
        let placed = |text: &str| "\n".repeat(case.line.saturating_sub(1)) + text;
        let Some(wanted) = case.expected.as_deref().filter(|text| !text.is_empty() && !case.term.is_empty()) else {
            let source = session.runtime.sources.add(&case.file, None, &placed(&case.term));
            let end = session.runtime.sources.whole(source).after();
            return Err(Diagnostic::error("a case is `TERM ==> RESULT`").at(end).into());
        };
        // The program is judged as `check` judges it, and a case adds only the warnings of its own.
        session.review()?;
        session.read(&case.file, &placed(&case.term), Role::Term)?;
        session.review_latest(|program, runtime| program.review(runtime))?;
        session.drop_own_term()?;
        let [subject] = session.subjects()?[..] else { return Err(Diagnostic::error("a case has one term").into()) };
        self.unused = Some(Vec::new());
        let result = session.run(subject, None)?.term;
        let actual = session.print(result)?;
        self.actual = Some(rewrite_core::shorten(&actual, MAX_ACTUAL));
        // Some results, such as a map or a function, are printed but never read.
        if actual == wanted {
            return Ok(());
        }
        let expected = session.read_result(&case.file, &placed(wanted))?;
        if !session.runtime.store.equal(expected, result) && session.print(expected)? != actual {
            let store = &session.runtime.store;
            let notation = session.program.notation();
            let paths = differences(store, expected, result);
            let excerpts = [expected, result].map(|term| Excerpt::new(store, notation, term, &paths, WIDTH));
            self.status = Status::Fail;
            self.difference = Some(excerpts.map(|excerpt| (excerpt.text.clone(), excerpt.marks())));
        }
        Ok(())
    }
}
