//! The answer to each question of an editor.

use crate::files;
use crate::index::Index;
use lsp_types::{
    BaseSymbolInformation, CompletionItem, CompletionItemKind, Contents, DocumentSymbol, Hover, Location,
    MarkupContent, MarkupKind, SymbolInformation, SymbolKind, TextEdit,
};
use rewrite_core::{Meaning, Mention, Span, shorten};
use std::collections::{BTreeMap, BTreeSet};

const MAX_RULES: usize = 20;
const MAX_RULE_WIDTH: usize = 1000;

pub fn definition(index: &Index, offset: usize) -> Vec<Location> {
    let spans = index.at(offset).map(|mention| index.definitions(mention.meaning)).unwrap_or_default();
    spans.into_iter().filter_map(|span| index.location(span)).collect()
}

/// The mentions in this document and its imports, and in each of the `open` ones that imports the word.
pub fn references<'a>(
    index: &Index,
    open: impl Iterator<Item = &'a Index>,
    offset: usize,
    with_rules: bool,
) -> Vec<Location> {
    let Some(word) = index.at(offset) else { return Vec::new() };
    let home = definition(index, offset).into_iter().next();
    let mut found = Vec::new();
    let place = |location: &Location| (files::identity(&files::path_of(&location.uri)), location.range.start);
    let mut add = |index: &Index, meaning: Meaning| {
        let is_use = |mention: &&Mention| {
            with_rules || mention.defines.is_none() && mention.meaning != Meaning::Local(mention.span)
        };
        found.extend(index.of(meaning).filter(is_use).filter_map(|mention| index.location(mention.span)));
    };
    add(index, word.meaning);
    for other in open {
        let is_home = |mention: &&Mention| {
            mention.defines.is_some()
                && other.location(mention.span).zip(home.as_ref()).is_some_and(|(own, home)| place(&own) == place(home))
        };
        other.mentions.iter().filter(is_home).take(1).for_each(|mention| add(other, mention.meaning));
    }
    let mut seen = BTreeSet::new();
    found.retain(|location| seen.insert(place(location)));
    found
}

/// The file's own words, what it may import, and the variables of the rule that is being written.
pub fn completion(index: &mut Index, offset: usize) -> Vec<CompletionItem> {
    let built_in = index.session.program.names().map_or(Vec::new(), |names| names.ready_words(&index.session.runtime));
    let mut items = BTreeMap::new();
    let lines = &index.document.lines;
    let is_near = |span: Span| lines.position(index.now(span).start).line.abs_diff(lines.position(offset).line) <= 3;
    for mention in &index.mentions {
        let word = index.text(mention.span);
        let is_own = mention.span.source == index.file;
        let kind = match mention.meaning {
            _ if is_own && index.now(mention.span).end == offset || !word.contains(char::is_alphabetic) => continue,
            Meaning::Global(_) if mention.defines.is_some() && (is_own || built_in.iter().any(|text| text == word)) => {
                CompletionItemKind::Function
            }
            Meaning::Global(_) if is_own => CompletionItemKind::Constructor,
            Meaning::Local(binder) if is_own && binder == mention.span && is_near(binder) => {
                CompletionItemKind::Variable
            }
            _ => continue,
        };
        let item = items.entry(word.trim_start_matches('_')).or_insert((kind, None));
        if let (None, Some(rule)) = (item.1, mention.defines) {
            *item = (kind, Some(rule));
        }
    }
    built_in.iter().for_each(|word| _ = items.entry(word).or_insert((CompletionItemKind::Function, None)));
    let start = start_of_word(&lines.text[..offset]);
    let item = |(word, (kind, rule)): (&str, (CompletionItemKind, Option<Span>))| CompletionItem {
        label: word.into(),
        kind: Some(kind),
        detail: rule.map(|span| shorten(index.text(span).lines().next().unwrap_or_default(), 100)),
        text_edit: Some(TextEdit::new(lines.range(&(start..offset)), word.into()).into()),
        ..CompletionItem::default()
    };
    items.into_iter().map(item).collect()
}

/// Where the word begins that is being typed. It takes in the `##` of a pragma, but not the `_` of a variable.
fn start_of_word(before: &str) -> usize {
    let is_in_word = |character: char| character.is_alphanumeric() || "#$'_".contains(character);
    let word = &before[before.trim_end_matches(is_in_word).len()..];
    before.len() - word.trim_start_matches('_').len()
}

/// The outline for an editor that knows only names and their places.
pub fn flat_outline(index: &Index) -> Vec<SymbolInformation> {
    #[expect(deprecated, reason = "the field has no default")]
    let flat = |DocumentSymbol { name, kind, range, .. }: DocumentSymbol| SymbolInformation {
        base_symbol_information: BaseSymbolInformation { name, kind, tags: None, container_name: None },
        location: Location::new(index.document.uri.clone(), range),
        deprecated: None,
    };
    outline(index).into_iter().map(flat).collect()
}

/// One entry for each run of rules that define the same word.
pub fn outline(index: &Index) -> Vec<DocumentSymbol> {
    let is_top = |mention: &&Mention| matches!(mention.meaning, Meaning::Global(_));
    let rules: Vec<(&Mention, Span)> =
        index.own().filter(is_top).filter_map(|mention| Some((mention, mention.defines?))).collect();
    let range = |span: Span| index.document.lines.range(&index.now(span));
    #[expect(deprecated, reason = "the field has no default")]
    let entry = |run: &[(&Mention, Span)]| DocumentSymbol {
        name: index.text(run[0].0.span).into(),
        detail: (run.len() > 1).then(|| format!("{} rules", run.len())),
        kind: SymbolKind::Function,
        tags: None,
        deprecated: None,
        range: range(run[0].1.to(run[run.len() - 1].1)),
        selection_range: range(run[0].0.span),
        children: None,
    };
    rules.chunk_by(|a, b| a.0.meaning == b.0.meaning).map(entry).collect()
}

/// A fence that nothing in the text can close, so that it stays text.
fn fenced(language: &str, text: &str) -> String {
    let fence = "`".repeat(text.split(|character| character != '`').map(str::len).fold(2, usize::max) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

fn listed(rules: &[impl AsRef<str>]) -> String {
    let shown = rules.iter().take(MAX_RULES).map(|rule| shorten(rule.as_ref(), MAX_RULE_WIDTH));
    let rest = (rules.len() > MAX_RULES).then(|| format!("… and {} more", rules.len() - MAX_RULES));
    shown.chain(rest).collect::<Vec<_>>().join("\n")
}

pub fn hover(index: &mut Index, offset: usize, as_markdown: bool) -> Option<Hover> {
    let block = |language: &str, text: &str| if as_markdown { fenced(language, text) } else { text.into() };
    let language = index.document.language.names[0];
    let file = index.file;
    let mut parts = Vec::new();
    if let Some(word) = index.at(offset).filter(|mention| matches!(mention.meaning, Meaning::Global(_))) {
        let name = index.text(word.span).to_owned();
        let ty = index.current_session().and_then(|session| session.type_of("<word>", &name).ok());
        parts.extend(ty.map(|ty| block(language, &format!("{name} :: {ty}"))));
        let rules: Vec<Span> = index.of(word.meaning).filter_map(|mention| mention.defines).collect();
        let texts: Vec<&str> = rules.iter().map(|&rule| index.text(rule)).collect();
        parts.extend((!rules.is_empty()).then(|| block(language, &listed(&texts))));
        parts.dedup();
        let comment = rules.first().map(|&rule| index.session.comment_above(rule)).filter(|text| !text.is_empty());
        parts.extend(comment.map(|text| block("text", &text)));
    }
    let staged = index.current_session().and_then(|session| {
        session.program.phases()?.staged(&mut session.runtime, Span::new(file, offset..offset)).ok()
    });
    if let Some(rules) = staged.filter(|rules| !rules.is_empty()) {
        parts.push(format!("The earlier phases make this:\n{}", block(language, &listed(&rules))));
    }
    let kind = if as_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents = Contents::MarkupContent(MarkupContent { kind, value: parts.join("\n\n") });
    (!parts.is_empty()).then_some(Hover { contents, range: None })
}

/// The edits that move a shape into an earlier phase: one for the new phase, and one for each rule.
pub fn extract_shape(index: &mut Index, offset: usize) -> Vec<TextEdit> {
    let at = Span::new(index.file, offset..offset);
    let edits = index
        .current_session()
        .and_then(|session| session.program.phases()?.extract_shape(&mut session.runtime, at).ok());
    edits
        .into_iter()
        .flatten()
        .map(|edit| TextEdit::new(index.document.lines.range(&edit.span.range()), edit.text))
        .collect()
}
