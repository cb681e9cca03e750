//! CSV (RFC 4180) to rows and back.

use crate::values::bracketed::Brackets;
use csv_core::{ReadFieldResult, ReaderBuilder};
use csv_nose::{Metadata, Quote, Sniffer};
use rewrite_core::{Result, Runtime, Store, Term};
use std::io::Cursor;

/// The reader takes a separator of one byte. A longer one is replaced by this byte, which UTF-8 never has.
const STAND_IN: u8 = 0xff;

const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

/// Why a text is no table.
pub enum Fault {
    /// What is wrong at this byte.
    At(usize, &'static str),
    /// It would be one with either of these separators.
    Doubt([char; 2]),
}

#[derive(Clone)]
pub struct Row {
    /// The byte at which it begins.
    pub start: usize,
    pub fields: Vec<Term>,
}

/// Gives `take` each row of a text.
pub fn read(
    runtime: &mut Runtime,
    separator: Option<String>,
    text: Term,
    mut take: impl FnMut(&mut Store, &Row),
) -> Result<Result<(), Fault>> {
    let whole = runtime.store.text(text);
    let body = whole.trim_start_matches('\u{feff}');
    let (separator, body) = match separator.map_or_else(|| separator_of(body), |given| Ok((given, body))) {
        Ok(found) => found,
        Err(doubt) => return Ok(Err(doubt)),
    };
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
    let mut row = Row { start: 0, fields: Vec::new() };
    // How much longer the separators so far are in the text than in the input.
    let mut widening = 0;
    let mut start = 0;
    while start < input.len() {
        runtime.tick()?;
        let (result, taken, len) = reader.read_field(&input[start..], &mut buffer);
        let place = skipped + start + widening;
        let written = &input[start..start + taken];
        let quote = written.iter().position(|&byte| byte == b'"');
        let ReadFieldResult::Field { record_end } = result else {
            let Some(quote) = quote else { break };
            return Ok(Err(Fault::At(place + quote, "this quote is never closed")));
        };
        if let Some(quote) = quote.filter(|_| !is_quoted(&written[..taken - 1])) {
            let cause = "a field with a quote must be in quotes as a whole, with each quote in it doubled";
            return Ok(Err(Fault::At(place + quote, cause)));
        }
        let field = &buffer[..len];
        let end = start + taken - 1;
        let verbatim = [end, end.saturating_sub(1)].into_iter().find(|&end| is_plain && input[..end].ends_with(field));
        if row.fields.is_empty() {
            row.start = place + written.iter().take_while(|byte| b"\r\n".contains(byte)).count();
        }
        if !is_plain {
            widening += written.iter().filter(|&&byte| byte == STAND_IN).count() * (separator.len() - 1);
        }
        row.fields.push(match verbatim {
            Some(end) => runtime.store.substring(text, skipped + end - len..skipped + end),
            None => {
                let pieces: Vec<_> = field.split(|&byte| byte == STAND_IN).map(String::from_utf8_lossy).collect();
                runtime.store.string(pieces.join(&separator))
            }
        });
        if record_end {
            take(&mut runtime.store, &row);
            row.fields.clear();
        }
        start += taken;
    }
    Ok(Ok(()))
}

/// Whether a field is in quotes, with every other quote doubled. The ends of earlier lines may stand before it.
fn is_quoted(field: &[u8]) -> bool {
    let start = field.iter().position(|byte| !b"\r\n".contains(byte)).unwrap_or(0);
    let [b'"', inside @ .., b'"'] = &field[start..] else { return false };
    let mut runs = inside.chunk_by(|left, right| left == right);
    runs.all(|run| run[0] != b'"' || run.len().is_multiple_of(2))
}

/// The separator of a text, and the text without any line that only names it.
fn separator_of(text: &str) -> Result<(String, &str), Fault> {
    let (first_line, rest) = text.split_once(['\r', '\n']).unwrap_or((text, ""));
    if let Some(named) = first_line.strip_prefix("sep=").filter(|named| named.chars().count() == 1) {
        return Ok((named.into(), rest));
    }
    let present: Vec<u8> = SEPARATORS.into_iter().filter(|separator| text.as_bytes().contains(separator)).collect();
    let separator = match present[..] {
        [] | [b','] => b',',
        _ => sniff(&mut Sniffer::new(), text).map_or(b',', |table| table.dialect.delimiter),
    };
    // The first line may be a title, which no separator has to fit.
    let is_rival = |&other: &u8| makes_table(other, text) || makes_table(other, rest) && !makes_table(separator, rest);
    if let Some(rival) = present.iter().copied().filter(|&other| other != separator).find(is_rival) {
        return Err(Fault::Doubt([separator, rival].map(char::from)));
    }
    Ok((char::from(if SEPARATORS.contains(&separator) { separator } else { b',' }).into(), text))
}

fn sniff(sniffer: &mut Sniffer, text: &str) -> Option<Metadata> {
    sniffer.sniff_reader(Cursor::new(text)).ok()
}

/// Whether a separator gives every row the same number of fields, and more than one.
fn makes_table(separator: u8, text: &str) -> bool {
    let table = sniff(Sniffer::new().delimiter(separator).quote(Quote::Some(b'"')), text);
    table.is_some_and(|table| table.num_fields > 1 && !table.dialect.flexible)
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
                None => shielded(runtime.store.text(cell), shield),
            };
            // It could be taken for an empty line, or for a hint at the separator.
            let misleads = field.is_empty() && cells.len() == 1 || text.is_empty() && field.starts_with("sep=");
            let needs_quotes = misleads || field.contains([',', ';', '\t', '"', '\r', '\n']);
            text.push_str(if index > 0 { "," } else { "" });
            text.push_str(&if needs_quotes { format!("\"{}\"", field.replace('"', "\"\"")) } else { field });
            runtime.require_memory(text.len())?;
            runtime.tick()?;
        }
        text.push('\n');
    }
    Ok(Some(runtime.store.string(text)))
}

/// A cell with `shield` before each formula, wherever a reader with another separator would take a cell to begin.
fn shielded(cell: &str, shield: &str) -> String {
    let mut text = String::new();
    for (index, piece) in cell.split_inclusive([';', '\t']).enumerate() {
        let start = if index == 0 { piece } else { piece.trim_start_matches(['"', '\t']) };
        if is_formula(start) {
            text.push_str(shield);
        }
        text.push_str(piece);
    }
    text
}

/// Whether a spreadsheet would work a cell out, by OWASP's list. A negative number like `-1.50` stays a number.
fn is_formula(cell: &str) -> bool {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_negative = cell.strip_prefix('-').is_some_and(|number| number.splitn(2, '.').all(are_digits));
    cell.starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠']) && !is_negative
}
