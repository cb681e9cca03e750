//! The pragmas of the library's `json` and `csv`.

use super::{csv, records};
use crate::eval::context::Context;
use crate::values::json::{self, Words};
use crate::values::pragma::OnData;
use rewrite_core::syntax::json::{Printer, read};
use rewrite_core::{Diagnostic, Lines, Result, Span, Stop, Term, print};

/// Nothing, for data of the wrong kind.
pub fn perform(context: &mut Context<'_>, which: OnData, arguments: &[Term]) -> Result<Option<Term>> {
    let brackets = context.shared.brackets;
    let first = arguments[0];
    let second = arguments[1];
    match which {
        OnData::ReadJson => {
            let Some(words) = Words::new(&context.runtime.store, brackets, second) else { return Ok(None) };
            let text = context.runtime.whole_string(first)?;
            let value = read(context.runtime, &words, text)?;
            value.map(Some).map_err(|fault| refusal(context, "JSON", text, fault.at, &fault.cause))
        }
        OnData::WriteJson => {
            let Some(words) = Words::new(&context.runtime.store, brackets, second) else { return Ok(None) };
            let value = without_streams(context, first)?;
            let printer = Printer(words);
            if printer.first_unfit(&context.runtime.store, value).is_some() {
                return Ok(None);
            }
            let text = print(context.runtime, &printer, value)?;
            Ok(Some(context.runtime.store.string(text)))
        }
        OnData::Field => {
            let found = json::field(&context.runtime.store, brackets, [first, second, arguments[2]]);
            Ok(found.map(|value| value.unwrap_or(context.truth(false))))
        }
        OnData::ReadCsv | OnData::ReadRecords => {
            let separator = context.runtime.whole_string(first)?;
            let separator = (separator != Term::EMPTY).then(|| context.runtime.store.text(separator).to_owned());
            if separator.as_ref().is_some_and(|text| text.is_empty() || text.contains(['"', '\r', '\n'])) {
                return Ok(None);
            }
            let text = context.runtime.whole_string(second)?;
            let (rows, function) = match which {
                OnData::ReadCsv => (read_rows(context, separator, text)?, "readCsv"),
                _ => (read_records(context, separator, text)?, "readRecords"),
            };
            rows.map(|rows| Some(context.bracketed(rows))).map_err(|fault| match fault {
                csv::Fault::At(at, cause) => refusal(context, "CSV", text, at, cause),
                csv::Fault::Doubt(separators) => {
                    let [one, other] = separators.map(|separator| format!("{:?}", separator.to_string()));
                    let error = Diagnostic::error(format!("the separator of this text could be {one} or {other}"));
                    Stop::failed(error.help(format!("name it, as in `{function} {other} text`")))
                }
            })
        }
        OnData::WriteCsv => {
            let shield = context.runtime.store.text(second).to_owned();
            csv::write(context.runtime, brackets, first, &shield)
        }
    }
}

type Rows = Result<Result<Vec<Term>, csv::Fault>>;

fn read_rows(context: &mut Context<'_>, separator: Option<String>, text: Term) -> Rows {
    let brackets = context.shared.brackets;
    let mut rows = Vec::new();
    let ending = csv::read(context.runtime, separator, text, |store, row| {
        rows.push(brackets.list(store, row.fields.iter().copied()));
    })?;
    Ok(ending.map(|()| rows))
}

fn read_records(context: &mut Context<'_>, separator: Option<String>, text: Term) -> Rows {
    let mut rows = Vec::new();
    match csv::read(context.runtime, separator, text, |_, row| rows.push(row.clone()))? {
        Ok(()) => records::of_rows(context.runtime, rows),
        Err(fault) => Ok(Err(fault)),
    }
}

/// An equal term in which no string is open.
fn without_streams(context: &mut Context<'_>, term: Term) -> Result<Term> {
    if !context.runtime.store.has_streams() || !term.is_list() {
        return context.runtime.whole_string(term);
    }
    context.runtime.tick()?;
    let mut parts: Vec<Term> = context.runtime.store.children(term).collect();
    for part in &mut parts {
        *part = rewrite_core::deep(|| without_streams(context, *part))?;
    }
    Ok(context.runtime.store.list(&parts))
}

/// The error for a text that is not in some format, with its place in that text.
fn refusal(context: &mut Context<'_>, format: &str, text: Term, at: usize, cause: &str) -> Stop {
    let text = context.runtime.store.text(text);
    // The end of a text is shown where its last line ends.
    let at = if at == text.len() { text.trim_end_matches(['\r', '\n']).len() } else { at };
    let (line, column) = Lines::new(text).place(text, at);
    let source = context.runtime.sources.add_verbatim(&context.shared.titles.of(text), None, text);
    let error = Diagnostic::error(format!("the text is not {format} at {line}:{column}: {cause}"));
    Stop::failed(error.at(Span::new(source, at..text.ceil_char_boundary(at + 1))))
}
