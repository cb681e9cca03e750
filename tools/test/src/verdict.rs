//! Runs one case, and says how it went.

use crate::cases::Case;
use rewrite_core::capability::{Counterexample, Effort, Trials};
use rewrite_core::{Diagnostic, Excerpt, Result, Role, Stop, Term, differences};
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
    /// For a property: how its tries went.
    pub tries: Option<Tries>,
    /// The warnings, in the same form.
    pub warnings: Vec<String>,
    /// The rules that did not fire, each by its `FILE:LINE` and text. Nothing if the case never ran.
    pub unused: Option<Vec<String>>,
}

/// How the tries of a property went.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tries {
    /// How many terms were made up.
    pub tried: u64,
    /// How many of them got through the guards.
    pub accepted: u64,
    /// How many took too long.
    pub left: u64,
    /// Whether they were all the terms of the sorts.
    pub exhaustive: bool,
    /// The smallest term that was found to break it.
    pub counterexample: Option<String>,
}

impl Verdict {
    /// For a case that ended before it could be judged.
    pub fn stopped(status: Status, message: String) -> Verdict {
        Verdict {
            status,
            actual: None,
            difference: None,
            message: Some(message),
            tries: None,
            warnings: Vec::new(),
            unused: None,
        }
    }

    /// Runs a case in a new session, into which `load` reads the program. The session must keep its warnings.
    pub fn of(
        session: &mut Session,
        load: impl FnOnce(&mut Session) -> Result<()>,
        case: &Case,
        effort: Effort,
    ) -> Verdict {
        let mut verdict = Verdict { message: None, ..Verdict::stopped(Status::Pass, String::new()) };
        if let Err(stop) = load(session).and_then(|()| verdict.judge(session, case, effort)) {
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

    fn judge(&mut self, session: &mut Session, case: &Case, effort: Effort) -> Result<()> {
        // The program is judged as `check` judges it, and a case adds only the warnings of its own.
        session.review()?;
        match case.expected.as_deref() {
            _ if case.term.is_empty() => Err(malformed(session, case)),
            Some("") => Err(malformed(session, case)),
            Some(wanted) => self.judge_result(session, case, wanted),
            None => match session.read_claim(&case.file, &placed(case, &case.term))? {
                Some(true) => self.judge_property(session, effort),
                Some(false) => self.judge_claim(session),
                None => Err(malformed(session, case)),
            },
        }
    }

    /// What is to be run for the case that has just been read.
    fn subject(&mut self, session: &mut Session) -> Result<Term> {
        session.review_latest(|program, runtime| program.review(runtime))?;
        session.drop_own_term()?;
        let [subject] = session.subjects()?[..] else { return Err(Diagnostic::error("a case has one term").into()) };
        self.unused = Some(Vec::new());
        Ok(subject)
    }

    /// The result of that, and its whole text.
    fn run(&mut self, session: &mut Session) -> Result<(Term, String)> {
        let subject = self.subject(session)?;
        let result = session.run(subject, None)?.term;
        let actual = session.print(result)?;
        self.actual = Some(rewrite_core::shorten(&actual, MAX_ACTUAL));
        Ok((result, actual))
    }

    fn judge_claim(&mut self, session: &mut Session) -> Result<()> {
        let (result, _) = self.run(session)?;
        if !session.program.claims().is_some_and(|claims| claims.is_true(result)) {
            self.status = Status::Fail;
            self.message = Some(format!(
                "a claim must give a map, or be a relation with an answer, but this gives `{}`",
                session.brief(result, WIDTH)
            ));
        }
        Ok(())
    }

    fn judge_property(&mut self, session: &mut Session, effort: Effort) -> Result<()> {
        let subject = self.subject(session)?;
        let Some(claims) = session.program.claims() else { return Ok(()) };
        let Trials { tried, accepted, finished, left, is_exhaustive, counterexample, limit } =
            claims.try_property(&mut session.runtime, subject, effort)?;
        let term = counterexample.as_ref().map(|found| found.term.clone());
        let exhaustive = is_exhaustive && term.is_none();
        self.tries = Some(Tries { tried, accepted, left, exhaustive, counterexample: term });
        if let Some(Counterexample { term, bindings, outcome }) = counterexample {
            let mut lines = vec![format!("counterexample    {term}")];
            lines.extend(bindings.iter().map(|(name, value)| format!("the guards bound  {name} = {value}")));
            lines.push(match &outcome {
                Ok(result) => format!("the target gave   {result}"),
                Err(error) => error.render(&session.runtime.sources, false),
            });
            self.status = Status::Fail;
            self.actual = outcome.ok();
            self.message = Some(lines.join("\n"));
        } else if let Some(limit) = limit {
            return Err(limit);
        } else if accepted == 0 && left == 0 {
            self.status = Status::Fail;
            self.message = Some("no try got through the guards, so nothing was tested".into());
        } else if finished == 0 {
            self.status = Status::Limit;
            self.message = Some("no try got through the guards and came to its end, so nothing was tested".into());
        }
        Ok(())
    }

    fn judge_result(&mut self, session: &mut Session, case: &Case, wanted: &str) -> Result<()> {
        session.read(&case.file, &placed(case, &case.term), Role::Term)?;
        let (result, actual) = self.run(session)?;
        // Some results, such as a map or a function, are printed but never read.
        if actual == wanted {
            return Ok(());
        }
        let expected = session.read_result(&case.file, &placed(case, wanted))?;
        if !session.are_alike(expected, result) && session.print(expected)? != actual {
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

/// A text of a case, after enough lines for an error in it to be at the case's own.
fn placed(case: &Case, text: &str) -> String {
    "\n".repeat(case.line.saturating_sub(1)) + text
}

fn malformed(session: &mut Session, case: &Case) -> Stop {
    let source = session.runtime.sources.add(&case.file, None, &placed(case, &case.term));
    Diagnostic::error("a case is `TERM ==> RESULT`").at(session.runtime.sources.whole(source).after()).into()
}
