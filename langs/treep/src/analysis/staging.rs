//! The two things that Treep's paper hopes for from an editor: to see what earlier phases make of a rule, and to
//! move what several rules share into one.

use crate::analysis::dry_run::{DryRun, Stage, Text, stages};
use crate::analysis::shapes::Shape;
use crate::eval::context::{Checks, Shared};
use crate::syntax::layout;
use crate::syntax::parser::Written;
use crate::syntax::places::Places;
use crate::syntax::printer::Printer;
use crate::values::form::{self, PHASE};
use rewrite_core::{Edit, Result, Runtime, SourceId, Span, Term, print};

/// A place in a file, with the stage around it.
pub struct Spot {
    source: SourceId,
    earlier: Vec<Stage>,
    stage: Stage,
    /// The rules and calls that the stage is a list of, without their parentheses.
    items: Vec<Written>,
    item: Written,
}

impl Spot {
    pub fn find(runtime: &mut Runtime, shared: &Shared, at: Span) -> Result<Option<Spot>> {
        let places = &shared.modules.places;
        let Some(term) = places.term(at.source) else { return Ok(None) };
        let mut earlier = stages(&runtime.store, places, term, runtime.sources.whole(at.source));
        earlier.truncate(earlier.iter().position(|stage| stage.span.contains(at)).map_or(0, |index| index + 1));
        let Some(stage) = earlier.pop() else { return Ok(None) };
        let is_list = stage.term.is_list() && stage.term.head().is_none();
        let wanted: Vec<Term> = if is_list { runtime.store.children(stage.term).collect() } else { vec![stage.term] };
        let mut wanted = wanted.into_iter().peekable();
        let mut items = Vec::new();
        items.extend(places.within(stage.span).filter(|written| wanted.next_if_eq(&written.term).is_some()));
        let item = items.iter().copied().find(|written: &Written| written.span.contains(at));
        Ok(item.map(|item| Spot { source: at.source, earlier, stage, items, item }))
    }

    /// The rules that the item has become when its phase begins, unless it is as it was written.
    pub fn staged(self, runtime: &mut Runtime, shared: &mut Shared) -> Result<Vec<String>> {
        let written = print(runtime, &Printer, self.item.term)?;
        let stages = self.earlier.iter();
        // What follows the item is there so that it is not taken for the term of the run.
        let rest = runtime.store.node(PHASE, &[self.item.term, Term::EMPTY]);
        let term = stages.rfold(rest, |rest, stage| runtime.store.node(PHASE, &[stage.term, rest]));
        let phases = phases(runtime, shared, Text { term, source: self.source })?;
        let rules = phases.filter(|_| !self.earlier.is_empty()).and_then(|(mut phases, _)| phases.pop());
        Ok(rules.filter(|rule| *rule != [written]).unwrap_or_default())
    }

    /// Edits that move the item's shape into a new phase, if they are seen to give the same rules.
    pub fn extract_shape(self, runtime: &mut Runtime, shared: &Shared) -> Result<Vec<Edit>> {
        let Some((shape, group)) = Shape::shared(&mut runtime.store, self.item, &self.items) else {
            return Ok(Vec::new());
        };
        let text = runtime.sources.get(self.source).text.clone();
        let name = (1..)
            .map(|number| if number == 1 { "shape".into() } else { format!("shape{number}") })
            .find(|line: &String| !text.contains(line));
        let name = runtime.store.symbol(&name.unwrap_or_default());
        let variables: Vec<String> = shape.names.iter().map(|&term| format!("_{}", runtime.store.name(term))).collect();
        let left = format!("{} {}", runtime.store.name(name), variables.join(" "));
        let rule = format!("{left} --> ({})", print(runtime, &Printer, shape.rule)?);
        let rule = if layout::is_declared(&text) { rule } else { format!("({rule})") };
        let mut edits = vec![Edit { span: self.start(&shared.modules.places, &text), text: format!("{rule}\n|-\n") }];
        for (index, member) in group.iter().enumerate() {
            let call: Vec<Term> =
                [name].into_iter().chain(shape.fillings.iter().map(|filling| filling[index])).collect();
            let call = runtime.store.list(&call);
            edits.push(Edit { span: member.span, text: print(runtime, &Printer, call)? });
        }
        edits.sort_by_key(|edit| edit.span.range().start);
        let mut edited = text.to_string();
        edits.iter().rev().for_each(|edit| edited.replace_range(edit.span.range(), &edit.text));
        let [before, after] = [&*text, &edited].map(|text| self.outcome(runtime, shared.checks, text));
        let is_same = before.zip(after).is_some_and(|(before, mut after)| {
            after.0.retain(|rules| !matches!(&rules[..], [only] if only.starts_with(&left)));
            before == after
        });
        Ok(if is_same { edits } else { Vec::new() })
    }

    /// Where the stage's first item begins, or the comment that belongs to it.
    fn start(&self, places: &Places, text: &str) -> Span {
        let mut at = places.widen(self.items[0]).range().start;
        let floor = self.stage.span.range().start;
        while let Some(above) = text[..at].strip_suffix('\n').map(|word| word.rfind('\n').map_or(0, |end| end + 1))
            && above > floor
            && text[above..].starts_with("# ")
        {
            at = above;
        }
        Span::new(self.source, at..at)
    }

    /// The phases of another text in this file's place.
    fn outcome(&self, runtime: &mut Runtime, checks: &'static dyn Checks, text: &str) -> Option<Phases> {
        let path = runtime.sources.get(self.source).path.clone();
        let mut shared = Shared::new(&mut runtime.store, checks);
        let source = runtime.sources.add_verbatim("<edited>", path.as_deref(), text);
        let term = shared.modules.read_main(runtime, source, layout::is_declared(text)).ok()?;
        shared.home = Some(source);
        phases(runtime, &mut shared, Text { term, source }).ok()?
    }
}

/// The rules of each phase, and the terms for the last, as text.
type Phases = (Vec<Vec<String>>, Vec<String>);

/// Nothing unless all of them can be worked out.
fn phases(runtime: &mut Runtime, shared: &mut Shared, file: Text) -> Result<Option<Phases>> {
    let dry_run = DryRun::of_file(runtime, shared, Some(file))?;
    if !dry_run.is_complete() || dry_run.subjects.iter().any(|subject| !subject.is_exact) {
        return Ok(None);
    }
    let subjects =
        dry_run.subjects.iter().map(|subject| print(runtime, &Printer, subject.term)).collect::<Result<_>>()?;
    let mut phases = Vec::new();
    for set in &dry_run.phases {
        let rules = form::rules_of(&runtime.store, set.term).into_iter();
        phases.push(rules.map(|rule| print(runtime, &Printer, rule)).collect::<Result<_>>()?);
    }
    Ok(Some((phases, subjects)))
}
