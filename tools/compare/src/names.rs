//! The user's names, kept wherever a language reads them as meant.

use crate::style::Style;
use crate::system::{Symbol, System};
use rustc_hash::FxHashSet;

/// The names that a translation uses for itself.
const RESERVED: [&[&str]; 4] =
    [&[], &[], &["X"], &["let", "in", "fail", "data", "forall", "normalize", "Nil", "Cons", "Redex"]];

const SIGNS: &str = "+plus -minus *times /over =eq <lt >gt !not &and |or ^power .dot :colon ?query @at %mod ~tilde";

fn is_word(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.trim_end_matches('\'').chars().all(|character| character.is_alphanumeric() || character == '_')
}

pub fn is_treep_operator(name: &str) -> bool {
    let is_punctuation = |character: char| character.is_ascii_punctuation() && !"#_\"()\\".contains(character);
    !name.is_empty()
        && name.chars().all(is_punctuation)
        && !["|-", "||-", "-->", "|", "||", "&&", "=", "!"].contains(&name)
}

/// Whether `style` reads `name` as this sort of symbol.
fn is_legal(style: Style, symbol: &Symbol, name: &str) -> bool {
    let is_number =
        symbol.arity == 0 && !symbol.is_variable && name.parse::<u32>().is_ok_and(|number| number.to_string() == name);
    let lacks = |signs: &str| {
        !name.is_empty()
            && !name.contains(|character: char| {
                character.is_whitespace() || character.is_control() || signs.contains(character)
            })
    };
    !RESERVED[style as usize].contains(&name)
        && match style {
            Style::Treep => is_word(name) || is_number || !symbol.is_variable && is_treep_operator(name),
            Style::Trep => lacks("()=;$#"),
            Style::Treacle => {
                lacks("(){},;")
                    && !name.starts_with(['\'', ':', '#'])
                    && name != "->"
                    && (!symbol.is_variable || is_word(name))
            }
            Style::Rho => is_number || is_word(name) && name.starts_with(char::is_uppercase) != symbol.is_variable,
        }
}

/// The nearest thing to `name` that is made of letters and digits.
fn as_word(name: &str) -> String {
    let spell = |sign: char| SIGNS.split(' ').find_map(|entry| entry.strip_prefix(sign)).unwrap_or("");
    let letters = name.chars().map(|character| {
        if character.is_alphanumeric() || character == '_' { character.into() } else { spell(character).to_owned() }
    });
    letters.collect::<String>() + &"'".repeat(name.len() - name.trim_end_matches(['\'', '"']).len())
}

/// A name for each symbol, no two the same.
pub fn names(system: &System, style: Style) -> Vec<String> {
    // A variable comes with the sign that its own language gave it.
    let bare = |symbol: &Symbol| match symbol.is_variable {
        true => symbol.name.trim_start_matches("(? ").trim_end_matches(')').trim_start_matches(['_', '$']).to_owned(),
        false => symbol.name.clone(),
    };
    let mut taken = FxHashSet::default();
    let kept =
        |symbol: &Symbol| Some(bare(symbol)).filter(|name| is_legal(style, symbol, name) && taken.insert(name.clone()));
    let kept: Vec<Option<String>> = system.symbols.iter().map(kept).collect();
    let rename = |(symbol, kept): (&Symbol, Option<String>)| {
        kept.unwrap_or_else(|| {
            let word = as_word(&bare(symbol));
            let (first, rest) = word.split_at(word.ceil_char_boundary(1));
            let recased = if symbol.is_variable { first.to_lowercase() } else { first.to_uppercase() } + rest;
            let prefixed = format!(
                "{}{word}",
                if symbol.is_variable {
                    "v"
                } else if style == Style::Rho {
                    "N"
                } else {
                    "n"
                }
            );
            let mut name = [word, recased]
                .into_iter()
                .find(|text| is_word(text) && is_legal(style, symbol, &format!("{text}'")))
                .unwrap_or(prefixed);
            while !is_legal(style, symbol, &name) || !taken.insert(name.clone()) {
                name.push('\'');
            }
            name
        })
    };
    system.symbols.iter().zip(kept).map(rename).collect()
}
