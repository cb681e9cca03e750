//! Words by their spelling alone: for the languages that have no scopes but a rule's, and for text that does not parse.

use rewrite_core::{Feature, Language, Meaning, Mention, RuleId, SourceId, Span, asides};
use rewrite_session::Session;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// What begins a rule or a pattern, and names no function.
const KEYWORDS: [&str; 4] = ["rule", ":i", ":o", "?"];

fn is_in_word(language: &Language, character: char) -> bool {
    let has_free_names = language.has(Feature::FreeNames);
    let is_free = has_free_names && !character.is_whitespace() && !"(),;".contains(character);
    character.is_alphanumeric() || "_'".contains(character) || is_free
}

/// Each word outside comments and strings.
pub fn words(language: &Language, text: &str) -> Vec<Range<usize>> {
    let mut asides = asides(language.comments, language.quotes, text).into_iter().map(|(inside, _)| inside).peekable();
    let mut words: Vec<Range<usize>> = Vec::new();
    for (at, character) in text.char_indices().filter(|&(_, character)| is_in_word(language, character)) {
        while asides.next_if(|inside| inside.end <= at).is_some() {}
        match words.last_mut() {
            _ if asides.peek().is_some_and(|inside| inside.contains(&at)) => {}
            Some(word) if word.end == at => word.end += character.len_utf8(),
            _ => words.push(at..at + character.len_utf8()),
        }
    }
    words
}

/// The first word of a rule that is no variable is the one that it defines.
pub fn mentions(session: &mut Session, file: SourceId) -> Vec<Mention> {
    let plain = session.plain_rules().map(|rule| rule.rules).unwrap_or_default();
    let runtime = &session.runtime;
    let mut numbers = BTreeMap::new();
    let mut found = Vec::new();
    let variables: BTreeMap<RuleId, _> = plain.iter().map(|rule| (rule.id, &rule.variables)).collect();
    let rules: Vec<_> = (0..runtime.rules.count() as u32)
        .map(RuleId)
        .filter_map(|rule| Some((rule, runtime.rules.span(rule)?)))
        .collect();
    let files: BTreeSet<SourceId> = rules
        .iter()
        .map(|(_, span)| span.source)
        .filter(|&source| runtime.sources.get(source).path.is_some())
        .collect();
    for source in files.union(&[file].into()).copied() {
        let text = &*runtime.sources.get(source).text;
        let mut mention = |word: Range<usize>| {
            let next = numbers.len() as u64;
            let meaning = Meaning::Global(*numbers.entry(&text[word.clone()]).or_insert(next));
            Mention { span: Span::new(source, word), meaning, defines: None }
        };
        let mut mentions: Vec<Mention> = words(session.language, text).into_iter().map(&mut mention).collect();
        for &(rule, span) in rules.iter().filter(|(_, span)| span.source == source) {
            let [start, end] = [span.range().start, span.range().end]
                .map(|at| mentions.partition_point(|word| word.span.range().start < at));
            let declared = variables
                .get(&rule)
                .into_iter()
                .flat_map(|variable| variable.iter())
                .map(|&term| runtime.store.name(term));
            let declared: Vec<&str> = declared.collect();
            let mut binders = BTreeMap::new();
            let mut defines = Some(span);
            let mut before = "";
            for mention in &mut mentions[start..end] {
                let word = &text[mention.span.range()];
                if before == "?"
                    || declared.contains(&word.trim_start_matches('$'))
                    || declared.contains(&word)
                    || binders.contains_key(word)
                {
                    mention.meaning = Meaning::Local(*binders.entry(word).or_insert(mention.span));
                } else if !KEYWORDS.contains(&word) {
                    mention.defines = defines.take();
                }
                before = word;
            }
        }
        found.append(&mut mentions);
    }
    found
}
