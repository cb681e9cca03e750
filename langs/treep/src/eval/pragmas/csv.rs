//! CSV (RFC 4180) to rows and back.

use crate::values::bracketed::Brackets;
use csv_core::{ReadFieldResult, ReaderBuilder};
use rewrite_core::{Result, Runtime, Term};

/// The reader takes a separator of one byte. A longer one is replaced by this byte, which UTF-8 never has.
const STAND_IN: u8 = 0xff;

/// The rows of a text, or the byte at which a quote opens that is never closed.
pub fn read(
    runtime: &mut Runtime,
    brackets: Brackets,
    separator: Option<String>,
    text: Term,
) -> Result<Result<Term, usize>> {
    let whole = runtime.store.text(text);
    let body = whole.trim_start_matches('\u{feff}');
    let (separator, body) = separator.map_or_else(|| guess_separator(body), |given| (given, body));
    let skipped = whole.len() - body.len();
    let is_plain = separator.len() == 1;
    let delimiter = if is_plain { separator.as_bytes()[0] } else { STAND_IN };
    let mut input = match is_plain {
        true => body.as_bytes().to_vec(),
        false => body.split(&separator).map(str::as_bytes).collect::<Vec<_>>().join(&STAND_IN),
    };
    // With a last line end, the input can run out inside a field only if that is in quotes.
    input.push(b'\n');
    let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
    let mut buffer = vec![0; input.len()];
    let mut rows = Vec::new();
    let mut row = Vec::new();
    let mut start = 0;
    while start < input.len() {
        runtime.tick()?;
        let (result, taken, len) = reader.read_field(&input[start..], &mut buffer);
        let ReadFieldResult::Field { record_end } = result else {
            let Some(quote) = input[start..].iter().position(|&byte| byte == b'"') else { break };
            let separators = input[..start].iter().filter(|&&byte| byte == STAND_IN).count();
            return Ok(Err(skipped + start + quote + separators * (separator.len() - 1)));
        };
        let field = &buffer[..len];
        let end = start + taken - 1;
        let verbatim = [end, end.saturating_sub(1)].into_iter().find(|&end| is_plain && input[..end].ends_with(field));
        row.push(match verbatim {
            Some(end) => runtime.store.substring(text, skipped + end - len..skipped + end),
            None => {
                let pieces: Vec<_> = field.split(|&byte| byte == STAND_IN).map(String::from_utf8_lossy).collect();
                runtime.store.string(pieces.join(&separator))
            }
        });
        if record_end {
            rows.push(brackets.list(&mut runtime.store, row.drain(..)));
        }
        start += taken;
    }
    Ok(Ok(brackets.list(&mut runtime.store, rows)))
}

/// The separator of a text, and the text without any line that only names it.
fn guess_separator(text: &str) -> (String, &str) {
    let (first_line, rest) = text.split_once(['\r', '\n']).unwrap_or((text, ""));
    if let Some(named) = first_line.strip_prefix("sep=").filter(|named| named.chars().count() == 1) {
        return (named.into(), rest);
    }
    let mut first_row = String::new();
    let mut is_quoted = false;
    // Only at the start of a field does a quote open anything. One that follows a quote has only doubled that.
    let mut may_open = true;
    for character in text.trim_start_matches(['\r', '\n']).chars() {
        match character {
            '"' if is_quoted || may_open => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '\r' | '\n' => break,
            _ => {
                may_open = ",;\t".contains(character);
                first_row.push(character);
            }
        }
    }
    let separator = [",", ";", "\t"].into_iter().find(|separator| first_row.contains(separator));
    (separator.unwrap_or(",").into(), text)
}

/// The text of some rows, with `shield` before each formula. Nothing, if they are no lists of strings and integers.
pub fn write(runtime: &mut Runtime, brackets: Brackets, rows: Term, shield: &str) -> Result<Option<Term>> {
    let mut text = String::new();
    let rows: Vec<Term> = brackets.elements(&runtime.store, rows).into_iter().flatten().collect();
    for row in rows {
        let Some(cells) = brackets.elements(&runtime.store, row).map(Vec::from_iter) else { return Ok(None) };
        for (index, &cell) in cells.iter().enumerate() {
            let cell = runtime.whole_string(cell)?;
            let field = match runtime.store.big(cell) {
                Some(integer) => integer.to_string(),
                None if !cell.is_text() => return Ok(None),
                None if is_formula(runtime.store.text(cell)) => format!("{shield}{}", runtime.store.text(cell)),
                None => runtime.store.text(cell).into(),
            };
            // Alone in a row, it could be taken for an empty line, or for a hint at the separator.
            let misleads =
                field.is_empty() || text.is_empty() && (field.contains([';', '\t']) || field.starts_with("sep="));
            let needs_quotes = field.contains([',', '"', '\r', '\n']) || cells.len() == 1 && misleads;
            text.push_str(if index > 0 { "," } else { "" });
            text.push_str(&if needs_quotes { format!("\"{}\"", field.replace('"', "\"\"")) } else { field });
            runtime.require_memory(text.len())?;
            runtime.tick()?;
        }
        text.push('\n');
    }
    Ok(Some(runtime.store.string(text)))
}

/// Whether a spreadsheet would work a cell out. A negative number like `-1.50` stays a number.
fn is_formula(cell: &str) -> bool {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_negative = cell.strip_prefix('-').is_some_and(|number| number.splitn(2, '.').all(are_digits));
    cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_negative
}
