//! Plain text as a part of a regexp.

/// Adds to the text of a regexp what matches `literal` itself.
pub fn push_literal(regexp: &mut String, literal: &str) {
    if would_lengthen_escape(regexp, literal) {
        regexp.push_str(r"\E");
    }
    let is_extended = may_be_extended(regexp);
    for character in literal.chars() {
        let is_ignored = is_extended && (character == '#' || character.is_whitespace());
        if r"\^$.|?*+()[]{}".contains(character) || is_ignored {
            regexp.push('\\');
        }
        regexp.push(character);
    }
}

/// Whether the flag `x` stands anywhere.
fn may_be_extended(regexp: &str) -> bool {
    let is_flag = |letter: &char| letter.is_ascii_alphabetic() || *letter == '^';
    regexp.split("(?").skip(1).any(|rest| rest.chars().take_while(is_flag).any(|flag| flag == 'x'))
}

/// Whether `regexp` ends in a backreference or a character's code, and `literal` starts with one more digit for it.
fn would_lengthen_escape(regexp: &str, literal: &str) -> bool {
    let Some((_, code)) = regexp.rsplit_once('\\') else { return false };
    let Some(next) = literal.chars().next() else { return false };
    let has_only_digits = code.chars().all(|digit| digit == 'x' || digit.is_ascii_hexdigit());
    let has_room = code.starts_with(|first: char| first == 'x' && code.len() < 3 || first.is_ascii_digit());
    let is_digit = next.is_ascii_digit() || next.is_ascii_hexdigit() && regexp.contains(r"\x");
    has_only_digits && has_room && is_digit
}
