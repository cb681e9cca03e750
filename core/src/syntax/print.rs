//! Printing a whole term, within the limits of its run.

use crate::runtime::{Limit, Result, Runtime, Stop};
use crate::terms::{Store, Term, deep};
use crate::text::{Layout, Notation, Piece};
use rustc_hash::FxHashMap;

/// The most pieces that are written between two looks at the limits.
const AT_ONCE: usize = 16;

/// The whole text of a term. A shared term can be far larger as text, so the limits apply.
pub fn print(runtime: &mut Runtime, notation: &dyn Notation, term: Term) -> Result<String> {
    let mut layout = Layout::default();
    let mut level = Vec::new();
    let mut todo = vec![Piece::Child { term, index: 0, context: 0 }];
    // A term with this many parts is mostly shared ones, and its size is quicker to work out than to find.
    let mut unsuspected = Some(runtime.store.bytes());
    while let Some(piece) = todo.pop() {
        if unsuspected == Some(0) {
            let least = least_length(&runtime.store, term, &mut FxHashMap::default());
            require_room(runtime, least)?;
        }
        unsuspected = unsuspected.and_then(|left| left.checked_sub(1));
        match piece {
            Piece::Text(text) => layout.text(text),
            Piece::Child { term, context, .. } => {
                let len = runtime.store.len(term);
                require_room(runtime, (layout.text.len()).saturating_add((todo.len() + 2 * len) * size_of::<Piece>()))?;
                notation.lay_out(&runtime.store, term, context, &mut layout);
                std::mem::swap(&mut level, &mut layout.pieces);
                let written = write_atoms(&runtime.store, notation, &level[..level.len().min(AT_ONCE)], &mut layout);
                todo.extend(level.drain(written..).rev());
                // An atom may have had parts after all, such as annotations.
                while let Some(piece) = layout.pieces.pop() {
                    todo.push(piece);
                }
                level.clear();
                runtime.tick()?;
            }
            Piece::Stored(string) => layout.atom(runtime.store.text(string)),
        }
    }
    Ok(layout.text)
}

/// Writes the first pieces for as long as they have no parts, and so need not wait. Returns how many.
#[inline]
fn write_atoms(store: &Store, notation: &dyn Notation, pieces: &[Piece], layout: &mut Layout) -> usize {
    for (written, piece) in pieces.iter().enumerate() {
        match *piece {
            _ if !layout.pieces.is_empty() => return written,
            Piece::Text(text) => layout.text(text),
            Piece::Child { term, context, .. } if term.is_symbol() || term.as_small().is_some() => {
                notation.lay_out(store, term, context, layout);
            }
            _ => return written,
        }
    }
    pieces.len()
}

fn require_room(runtime: &Runtime, bytes: usize) -> Result<()> {
    runtime.require_memory(bytes).map_err(|stop| {
        if let Stop::Limit(Limit::Memory(limit)) = stop { Stop::Limit(Limit::Text(limit)) } else { stop }
    })
}

/// No more than the bytes of a term's text: one for each atom, and the characters of its strings.
fn least_length(store: &Store, term: Term, known: &mut FxHashMap<Term, usize>) -> usize {
    if store.len(term) == 0 {
        return store.text(term).len().max(1);
    }
    if let Some(&length) = known.get(&term) {
        return length;
    }
    let lengths = store.branches(term).iter().map(|&part| deep(|| least_length(store, part, known)));
    let length = lengths.fold(0, usize::saturating_add);
    known.insert(term, length);
    length
}
