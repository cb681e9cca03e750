//! What a text imports and exports, as its tokens show before it is parsed.

use crate::syntax::dialect::word_in;
use crate::syntax::layout;
use crate::syntax::lexer::{self, Kind};
use crate::syntax::parser::tightness;
use rewrite_core::syntax::{self, Token};
use rewrite_core::{Diagnostic, SourceId, Sources, Span};

/// A word or an operator, and where it stands.
pub type Spelt = (String, Span);

#[derive(Clone)]
pub struct Import {
    pub pragma: Span,
    pub name: Spelt,
    /// None means all.
    pub words: Vec<Spelt>,
}

#[derive(Default)]
pub struct Header {
    pub imports: Vec<Import>,
    pub exports: Vec<Spelt>,
    /// Where each word stands, but for the lists of imports.
    pub uses: Vec<Span>,
    /// Where the first `/` stands.
    pub division: Option<Span>,
}

impl Header {
    /// Where the text divides, if it has asked for a division that rounds down and for no other.
    pub fn rounding_division(&self) -> Option<Span> {
        let imports = |name: &str| self.imports.iter().any(|import| import.name.0 == name);
        self.division.filter(|_| (imports("arithmetic") || imports("prelude")) && !imports("fraction"))
    }

    pub fn read(sources: &Sources, source: SourceId, is_layout: bool) -> Result<Header, Diagnostic> {
        let text = &sources.get(source).text;
        let tokens = lexer::tokenize(text, source, is_layout)?;
        let mut header = Header::default();
        let spelling = |token: &Token<Kind>| &text[token.span.range()];
        let margin = layout::Margin::of(text, &tokens);
        let goes_on = |token: &Token<Kind>| !is_layout || !margin.has(token);
        let is_end = |token: &Token<Kind>| {
            matches!(token.kind, Kind::Close(_)) || tightness(spelling(token)).is_some() || !goes_on(token)
        };
        let mut tokens = tokens.iter().peekable();
        while let Some(token) = tokens.next() {
            let name = match spelling(token) {
                "##import" => match tokens.next_if(|token| goes_on(token)) {
                    Some(name @ &Token { kind: Kind::String { is_closed }, span }) => {
                        Some((syntax::unquote(spelling(name), is_closed, span)?, span))
                    }
                    other => {
                        return Err(Diagnostic::error("expected the name of a module, in quotes")
                            .at(other.unwrap_or(token).span)
                            .help("write `##import \"list\"`, or a path like `##import \"stack.trp\"`"));
                    }
                },
                "##export" => None,
                "/" => {
                    header.division.get_or_insert(token.span);
                    continue;
                }
                other => {
                    header.uses.extend(word_in(other).map(|_| token.span));
                    continue;
                }
            };
            let mut words = Vec::new();
            while let Some(word) = tokens.next_if(|token| !is_end(token)) {
                if word.kind != Kind::Operator && word_in(spelling(word)) != Some(spelling(word)) {
                    return Err(Diagnostic::error(format!("`{}` lists only words", spelling(token)))
                        .at(word.span)
                        .help("put each import and each export in parentheses, or in layout on a line of its own"));
                }
                words.push((spelling(word).to_owned(), word.span));
            }
            match name {
                Some(name) => header.imports.push(Import { pragma: token.span, name, words }),
                None => {
                    header.uses.extend(words.iter().map(|&(_, span)| span));
                    header.exports.extend(words);
                }
            }
        }
        Ok(header)
    }
}
