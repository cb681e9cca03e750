//! The rows of a CSV text as tables, by the names in its header.

use super::csv::{Fault, Row};
use crate::values::table;
use rewrite_core::{Result, Runtime, Store, Term};

/// A table for each row below the header.
pub fn of_rows(runtime: &mut Runtime, rows: Vec<Row>) -> Result<Result<Vec<Term>, Fault>> {
    let store = &runtime.store;
    let mut rows: Vec<Row> = rows.into_iter().filter(|row| filled(store, row) > 0).collect();
    // A title has one field. So has the header of a text that has no row with more.
    let titles = rows.iter().position(|row| filled(store, row) > 1).unwrap_or(0);
    let Some(header) = rows.drain(..rows.len().min(titles + 1)).next_back() else { return Ok(Ok(Vec::new())) };
    let spellings: Vec<String> = used(store, &header).iter().map(|&name| store.text(name).trim().into()).collect();
    if (1..spellings.len()).any(|index| spellings[..index].contains(&spellings[index])) {
        return Ok(Err(Fault::At(header.start, "two columns of this header have the same name")));
    }
    let names: Vec<Term> = spellings.iter().map(|name| runtime.store.string(name)).collect();
    let missing = runtime.store.string("");
    let mut records = Vec::new();
    for row in rows {
        runtime.tick()?;
        if used(&runtime.store, &row).len() > names.len() {
            return Ok(Err(Fault::At(row.start, "this row has more fields than the header")));
        }
        let mut record = table::EMPTY;
        for (index, &name) in names.iter().enumerate() {
            record = table::set(runtime, record, name, Some(row.fields.get(index).copied().unwrap_or(missing)))?;
        }
        records.push(record);
    }
    Ok(Ok(records))
}

fn is_filled(store: &Store, field: Term) -> bool {
    !store.text(field).trim().is_empty()
}

fn filled(store: &Store, row: &Row) -> usize {
    row.fields.iter().filter(|&&field| is_filled(store, field)).count()
}

/// The fields of a row, without the empty ones at its end.
fn used<'a>(store: &Store, row: &'a Row) -> &'a [Term] {
    let last = row.fields.iter().rposition(|&field| is_filled(store, field));
    &row.fields[..last.map_or(0, |last| last + 1)]
}
