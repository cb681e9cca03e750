//! Lines and columns of a text, at the same cost wherever they are.

/// A place is kept for each stretch of this many bytes.
const STRIDE: usize = 64;

/// A line and a column, from 1. A column counts characters.
pub type LineAndColumn = (usize, usize);

/// Knows the place of each byte of one text, however long its lines are.
pub struct Lines(Vec<LineAndColumn>);

impl Lines {
    /// Reads the text once.
    pub fn new(text: &str) -> Lines {
        let mut places = vec![(1, 1)];
        for stretch in text.as_bytes().chunks(STRIDE) {
            places.push(after(places[places.len() - 1], stretch));
        }
        Lines(places)
    }

    /// The place of the byte `at` of that text.
    pub fn place(&self, text: &str, at: usize) -> LineAndColumn {
        let stretch = at / STRIDE;
        after(self.0[stretch], &text.as_bytes()[stretch * STRIDE..at])
    }
}

fn after((mut line, mut column): LineAndColumn, bytes: &[u8]) -> LineAndColumn {
    for &byte in bytes {
        let starts_character = byte & 0b1100_0000 != 0b1000_0000;
        if byte == b'\n' {
            line += 1;
            column = 1;
        } else if starts_character {
            column += 1;
        }
    }
    (line, column)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_across_stretches() {
        let text = format!("a\n{}x", "é".repeat(100));
        let lines = Lines::new(&text);
        assert_eq!([0, 2, 202, 203].map(|at| lines.place(&text, at)), [(1, 1), (2, 1), (2, 101), (2, 102)]);
    }
}
