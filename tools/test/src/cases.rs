//! Lines of the form `TERM ==> RESULT`, in a file of their own or in a program's comments.

use rewrite_core::{Language, Source, asides, closer_in};
use serde::{Deserialize, Serialize};

const ARROW: &str = "==>";

/// One case, as it was written.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    /// What to run.
    pub term: String,
    /// What it should give. A line without an arrow is a claim.
    pub expected: Option<String>,
    /// The name of the file that has it.
    pub file: String,
    /// Its line there, from 1.
    pub line: usize,
}

impl Case {
    /// The cases of a file that has one on each line.
    pub fn listed(source: &Source) -> Vec<Case> {
        let is_skipped = |line: &str| {
            line.is_empty()
                || line.strip_prefix('#').is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
        };
        let lines = source.text.lines().map(str::trim).zip(1..).filter(|(line, _)| !is_skipped(line));
        lines.map(|(text, line)| Case::new(text, source, line)).collect()
    }

    /// The cases in the comments of a program, which need not be a correct one.
    pub fn in_comments(language: &Language, source: &Source) -> Vec<Case> {
        let mut cases = Vec::new();
        let mut line = 1;
        let mut done = 0;
        for (comment, _) in
            asides(language.comments, language.quotes, &source.text).into_iter().filter(|&(_, is_comment)| is_comment)
        {
            line += source.text[done..comment.start].matches('\n').count();
            done = comment.start;
            for (text, line) in source.text[comment].lines().zip(line..) {
                let text =
                    text.trim_start_matches(|character: char| character.is_whitespace() || "#;/%*".contains(character));
                cases.extend(text.strip_prefix("test:").map(|text| Case::new(text, source, line)));
            }
        }
        cases
    }

    fn new(text: &str, source: &Source, line: usize) -> Case {
        let (term, expected) = arrow(text).map_or((text, None), |at| (&text[..at], Some(&text[at + ARROW.len()..])));
        Case {
            term: term.trim().into(),
            expected: expected.map(|word| word.trim().into()),
            file: source.name.clone(),
            line,
        }
    }
}

/// The first arrow outside strings, and if there is one, outside parentheses.
fn arrow(text: &str) -> Option<usize> {
    let mut arrows = Vec::new();
    let mut depth = 0;
    let mut at = 0;
    while let Some(character) = text[at..].chars().next() {
        arrows.extend(text[at..].starts_with(ARROW).then_some((depth > 0, at)));
        depth += i32::from(character == '(') - i32::from(character == ')');
        at += character.len_utf8();
        at += if character == '"' { closer_in(&text[at..], "\"", "\"").map_or(0, |end| end + 1) } else { 0 };
    }
    arrows.into_iter().min().map(|(_, at)| at)
}
