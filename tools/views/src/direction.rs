//! A name that is written from right to left would draw its neighbours in a term into its own direction.

use std::borrow::Cow;

const LEFT_TO_RIGHT: char = '\u{200e}';

fn is_right_to_left(character: char) -> bool {
    matches!(
        character,
        '\u{590}'..='\u{8ff}'
            | '\u{fb1d}'..='\u{fdff}'
            | '\u{fe70}'..='\u{fefc}'
            | '\u{10800}'..='\u{10fff}'
            | '\u{1e800}'..='\u{1efff}'
    )
}

/// `text` with a left-to-right mark after each such name.
pub fn in_order(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(is_right_to_left) {
        return text.into();
    }
    let mut ordered = String::with_capacity(text.len());
    let mut is_open = false;
    let mut is_quoted = false;
    for character in text.chars() {
        // The words of one string belong together.
        let goes_on = is_right_to_left(character)
            || character.is_alphanumeric()
            || character == '_'
            || is_quoted && character == ' ';
        if is_open && !goes_on {
            ordered.push(LEFT_TO_RIGHT);
        }
        ordered.push(character);
        is_open = is_right_to_left(character) || is_open && goes_on;
        is_quoted = character != '\n' && is_quoted != (character == '"');
    }
    if is_open {
        ordered.push(LEFT_TO_RIGHT);
    }
    ordered.into()
}
