//! Reads `##binds`.

use super::binders::{Binder, Binders, EXPORTS_HELP};
use super::forms::{Form, set_of};
use super::reader::{Read, Reader, outline, variable_for};
use super::sorts::Sorts;
use super::words::is_word;
use rewrite_core::Term;

const EXAMPLE: &str = "##binds (lam _x _body) x in body";

pub fn read(readers: &[Reader<'_>], sorts: &Sorts) -> Read<Binders> {
    let readers: Vec<Reader<'_>> = readers.iter().copied().filter(|reader| reader.keyword() == "##binds").collect();
    let all: Vec<Binder> = readers.iter().copied().map(binder).collect::<Read<_>>()?;
    for (&reader, binder) in readers.iter().zip(&all) {
        require_exports(reader, binder, &all, sorts)?;
    }
    Ok(Binders { words: sorts.words.clone(), all })
}

fn binder(reader: Reader<'_>) -> Read<Binder> {
    let store = reader.store;
    let operands = reader.operands();
    let pattern = operands[0];
    let rest = &operands[1..];
    if !pattern.head().is_some_and(|_| is_word(store, store.child(pattern, 0))) || rest.is_empty() {
        return Err(reader.malformed("a pattern that begins with a word, and then what it binds", EXAMPLE));
    }
    let mut variables = Vec::new();
    let outline = outline(reader, pattern, &mut variables)?;
    let mut binder = Binder { pattern, bound_in: vec![Vec::new(); variables.len()], variables, outline, exports: None };
    let has_several_clauses = rest.iter().any(|clause| clause.is_list());
    if !has_several_clauses {
        add_clause(reader, &mut binder, rest)?;
        return Ok(binder);
    }
    for &clause in rest {
        let words: Vec<Term> = if clause.is_list() { store.children(clause).collect() } else { vec![clause] };
        add_clause(reader, &mut binder, &words)?;
    }
    Ok(binder)
}

/// Reads `NAMES in PARTS` or `exports NAMES`.
fn add_clause(reader: Reader<'_>, binder: &mut Binder, clause: &[Term]) -> Read<()> {
    let is = |word: Term, spelling: &str| reader.store.name(word).rsplit('.').next() == Some(spelling);
    let numbers = |symbols: &[Term]| -> Read<Vec<usize>> {
        symbols.iter().map(|&symbol| variable_for(reader, &binder.variables, symbol)).collect()
    };
    let sides: Vec<&[Term]> = clause.split(|&word| is(word, "in")).collect();
    match sides[..] {
        [[keyword, names @ ..]] if is(*keyword, "exports") => {
            let names = numbers(names)?;
            binder.exports.get_or_insert_default().extend(names);
        }
        [names @ [_, ..], scopes @ [_, ..]] => {
            let names = numbers(names)?;
            for scope in numbers(scopes)? {
                binder.bound_in[scope].extend(&names);
            }
        }
        _ => return Err(reader.malformed("names, then `in`, and then the parts in which they are bound", EXAMPLE)),
    }
    Ok(())
}

/// Refuses a binder whose names are of a sort with a form that has no `exports`.
fn require_exports(reader: Reader<'_>, binder: &Binder, all: &[Binder], sorts: &Sorts) -> Read<()> {
    let has_exports =
        |head: Term| all.iter().any(|other| other.pattern.head() == Some(head) && other.exports.is_some());
    for (number, &variable) in binder.variables.iter().enumerate() {
        let Some(sort) = sorts.of_variable(reader.store, variable) else { continue };
        if !binder.binds(number) && !binder.is_exported(number) {
            continue;
        }
        let own = sorts.productions.iter().filter(|production| production.sorts & set_of(sort) != 0);
        if let Some(head) = own.filter_map(|production| Form::head(&production.form)).find(|&head| !has_exports(head)) {
            let complaint =
                format!("may be a list that begins with `{}`, which has no `exports`", reader.store.name(head));
            return Err(reader.error(variable, &complaint).help(EXPORTS_HELP));
        }
    }
    Ok(())
}
