//! The verdicts of one program in full, or those of several as a table.

use crate::cases::Case;
use crate::verdict::{Status, Tries, Verdict};
use rewrite_core::{counted, shorten, thousands, visible};
use rewrite_views::explain::pointed;
use rewrite_views::{Screen, Tone};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

const STATUSES: [(Status, &str); 4] =
    [(Status::Pass, "pass"), (Status::Fail, "fail"), (Status::Error, "error"), (Status::Limit, "limit")];

/// All about one program. It is also what `--json` prints.
#[derive(Serialize)]
pub struct Report {
    file: String,
    passed: usize,
    warnings: Vec<String>,
    /// The rules that no case used.
    unused: Vec<String>,
    cases: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    term: String,
    expected: Option<String>,
    actual: Option<String>,
    status: Status,
    place: String,
    message: Option<String>,
    #[serde(flatten)]
    tries: Option<Tries>,
    #[serde(skip)]
    difference: Option<[crate::verdict::Marked; 2]>,
}

impl Report {
    /// Gathers the verdicts of a program.
    pub fn new(file: &str, verdicts: Vec<(Case, Verdict)>) -> Report {
        let mut warnings = Vec::<String>::new();
        let mut unused = None::<Vec<String>>;
        let mut cases = Vec::new();
        for (Case { term, expected, file, line }, verdict) in verdicts {
            for warning in verdict.warnings {
                rewrite_core::matching::index_or_push(&mut warnings, warning);
            }
            if let Some(own) = verdict.unused {
                unused.get_or_insert_with(|| own.clone()).retain(|rule| own.contains(rule));
            }
            let Verdict { status, actual, difference, message, tries, .. } = verdict;
            cases.push(Row {
                term,
                expected,
                actual,
                status,
                place: format!("{file}:{line}"),
                message,
                tries,
                difference,
            });
        }
        let passed = cases.iter().filter(|case| case.status == Status::Pass).count();
        Report { file: file.into(), passed, warnings, unused: unused.unwrap_or_default(), cases }
    }

    /// Whether it has cases, and all pass.
    pub fn passes(&self) -> bool {
        self.passed == self.cases.len() && self.passed > 0
    }

    fn count(&self, status: Status) -> usize {
        self.cases.iter().filter(|case| case.status == status).count()
    }

    fn in_full(&self, screen: Screen) -> Vec<String> {
        let mut lines: Vec<String> = self.warnings.iter().map(|warning| format!("{warning}\n")).collect();
        let mut last_message = None;
        for case in self.cases.iter().filter(|case| case.status != Status::Pass || case.tries.is_some()) {
            let status = STATUSES.iter().find(|(status, _)| *status == case.status).map_or("", |(_, name)| name);
            let place = screen.paint(Tone::Faint, &format!("({})", visible(&case.place)));
            lines.push(format!(
                "{} {}  {place}",
                screen.paint(Tone::Strong, &format!("{status:<5}")),
                visible(&shorten(&case.term, 200))
            ));
            for ((text, marks), label) in case.difference.iter().flatten().zip(["  expected  ", "  actual    "]) {
                lines.extend(pointed(screen, label, text, marks, Tone::Redex));
            }
            // A program that does not load says the same for every case.
            let is_own = case.status == Status::Fail;
            let message = case.message.as_ref().filter(|&text| last_message.replace(text) != Some(text) || is_own);
            lines.extend(case.tries.as_ref().map(summary));
            lines.extend(message.iter().flat_map(|text| text.lines()).map(|line| format!("  {line}")));
            lines.extend((case.message.is_none() || message.is_some()).then(String::new));
        }
        if !self.unused.is_empty() {
            lines.push("No case used:".into());
            lines.extend(self.unused.iter().map(|rule| format!("  {rule}")).chain([String::new()]));
        }
        lines.push(format!("{} of {} passed", self.passed, counted(self.cases.len() as u64, "case")));
        lines
    }
}

fn summary(Tries { tried, accepted, left, exhaustive, .. }: &Tries) -> String {
    let tries = if *tried == 1 { "1 try".into() } else { format!("{} tries", thousands(*tried)) };
    let left = if *left > 0 { format!(", and {} took too long", thousands(*left)) } else { String::new() };
    let all = if *exhaustive { "; these are all the terms of the sorts" } else { "" };
    format!("  {tries}, of which {} got through the guards{left}{all}", thousands(*accepted))
}

/// What `rewrite test` prints.
pub fn text(reports: &[Report], screen: Screen) -> String {
    if let [only] = reports {
        return only.in_full(screen).join("\n");
    }
    let table = Table::new(&reports.iter().map(|report| report.file.clone()).collect::<Vec<_>>());
    let rows = reports.iter().map(|report| table.row(report));
    [table.heading(screen)].into_iter().chain(rows).chain([Table::summary(reports)]).collect::<Vec<_>>().join("\n")
}

/// The verdicts of several programs, a row for each.
pub struct Table {
    /// That of the column of names.
    width: usize,
}

impl Table {
    /// One for the programs with these names.
    pub fn new(names: &[String]) -> Table {
        Table { width: names.iter().map(|name| visible(name).width()).fold("program".len(), usize::max) }
    }

    /// Its first line.
    pub fn heading(&self, screen: Screen) -> String {
        let titles = ["pass", "fail", "error", "limit", "warnings", "unused"].map(String::from);
        screen.paint(Tone::Strong, &self.line("program", titles, "cases"))
    }

    /// The line of one program.
    pub fn row(&self, report: &Report) -> String {
        let [pass, fail, error, limit] = STATUSES.map(|(status, _)| report.count(status));
        let counts = [pass, fail, error, limit, report.warnings.len(), report.unused.len()];
        let signs: String = report.cases.iter().map(|case| ['.', 'F', 'E', 'L'][case.status as usize]).collect();
        let signs = if signs.is_empty() { "none" } else { &signs };
        self.line(&visible(&report.file), counts.map(|count| count.to_string()), signs)
    }

    /// What stands below it.
    pub fn summary(reports: &[Report]) -> String {
        let passing = reports.iter().filter(|report| report.passes()).count();
        let all = counted(reports.len() as u64, "program");
        format!("\n{passing} of {all} passed every case. Test one alone to see why.")
    }

    fn line(&self, name: &str, counts: [String; 6], cases: &str) -> String {
        let counts: String =
            counts.iter().zip([6, 6, 7, 7, 10, 8]).map(|(count, width)| format!("{count:>width$}")).collect();
        format!("{name}{}{counts}  {cases}", " ".repeat(self.width - name.width()))
    }
}
