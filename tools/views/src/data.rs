//! What a page holds of a run, as `web/viewer/data.ts` reads it.

use crate::direction::in_order;
use crate::frame::{Beneath, Evaluation, Frame};
use crate::uses::Use;
use rewrite_core::{Excerpt, RuleId, deep};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use std::collections::BTreeSet;

/// A user's text.
pub struct Text<T>(pub T);

impl<T: AsRef<str>> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&in_order(self.0.as_ref()))
    }
}

/// One run, ready for a page.
#[derive(Serialize)]
pub struct LaneData {
    pub(crate) name: Text<String>,
    pub(crate) start: Text<String>,
    pub(crate) setup: usize,
    pub(crate) steps: Vec<Box<RawValue>>,
    pub(crate) outcome: Text<String>,
    pub(crate) omitted: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) plain: Option<Box<LaneData>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) derivation: Option<Box<RawValue>>,
    #[serde(skip)]
    pub(crate) named: Named,
}

impl LaneData {
    /// The same with the derivation of the whole run.
    pub fn with_derivation(mut self, uses: &[Use]) -> LaneData {
        self.derivation = Some(json(&self.named.uses(uses)));
        self
    }
}

#[derive(Serialize)]
struct StepData<'a> {
    title: Text<&'a str>,
    rule: Option<u32>,
    place: Text<&'a str>,
    before: Text<String>,
    after: Text<String>,
    bindings: Vec<[Text<&'a str>; 2]>,
    beneath: BeneathData<'a>,
}

/// A step of the run itself.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OuterStepData<'a> {
    #[serde(flatten)]
    step: StepData<'a>,
    edge: Option<usize>,
    folded: u64,
    is_idle: bool,
    uses: Vec<UseData<'a>>,
}

#[derive(Serialize)]
struct BeneathData<'a> {
    evaluations: Vec<EvaluationData<'a>>,
    omitted: u64,
}

#[derive(Serialize)]
struct EvaluationData<'a> {
    title: Text<&'a str>,
    rule: Option<u32>,
    term: Text<&'a str>,
    verdict: Option<bool>,
    steps: Vec<StepData<'a>>,
    last: BeneathData<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct UseData<'a> {
    rule: Option<u32>,
    judgment: Option<Text<&'a str>>,
    name: Text<&'a str>,
    term: Text<&'a str>,
    result: Text<&'a str>,
    premises: Vec<UseData<'a>>,
    is_cut: bool,
}

/// The rules that some step, guard or derivation has named so far. The page shows where those are.
#[derive(Default)]
pub struct Named(pub BTreeSet<RuleId>);

impl Named {
    /// A step as JSON. In a graph, `edge` is the arrow that it follows.
    pub fn outer_step(&mut self, frame: &Frame, edge: Option<usize>) -> Box<RawValue> {
        let step = self.step(frame);
        let uses = self.uses(&frame.beneath.uses);
        json(&OuterStepData { step, edge, folded: frame.folded, is_idle: frame.is_idle, uses })
    }

    fn rule(&mut self, rule: Option<RuleId>) -> Option<u32> {
        self.0.extend(rule);
        rule.map(|rule| rule.0)
    }

    fn step<'a>(&mut self, frame: &'a Frame) -> StepData<'a> {
        StepData {
            title: Text(&frame.heading.title),
            rule: self.rule(frame.heading.rule),
            place: Text(&frame.heading.place),
            before: outline(&frame.before),
            after: outline(&frame.after),
            bindings: frame.bindings.iter().map(|(name, value)| [Text(&**name), Text(&**value)]).collect(),
            beneath: self.beneath(&frame.beneath),
        }
    }

    fn beneath<'a>(&mut self, beneath: &'a Beneath) -> BeneathData<'a> {
        let evaluations = beneath.evaluations.iter().map(|evaluation| self.evaluation(evaluation)).collect();
        BeneathData { evaluations, omitted: beneath.omitted }
    }

    fn evaluation<'a>(&mut self, evaluation: &'a Evaluation) -> EvaluationData<'a> {
        EvaluationData {
            title: Text(&evaluation.title),
            rule: self.rule(evaluation.rule),
            term: Text(&evaluation.term),
            verdict: evaluation.verdict,
            steps: evaluation.frames.iter().map(|frame| self.step(frame)).collect(),
            last: self.beneath(&evaluation.last),
        }
    }

    fn uses<'a>(&mut self, uses: &'a [Use]) -> Vec<UseData<'a>> {
        let data = |used: &'a Use| UseData {
            rule: self.rule(used.rule),
            judgment: used.judgment.as_deref().map(Text),
            name: Text(&used.name),
            term: Text(&used.term),
            result: Text(&used.result),
            premises: deep(|| self.uses(&used.premises)),
            is_cut: used.is_cut,
        };
        uses.iter().map(data).collect()
    }
}

/// Only a map whose keys are no strings could fail, and no page has one.
pub fn json(data: &impl Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(data).unwrap_or_default()
}

/// A term as `web/viewer/terms.ts` reads it: each subterm between braces, a marked one opening with `{!`.
pub fn outline(excerpt: &Excerpt) -> Text<String> {
    let mut out = String::with_capacity(excerpt.text.len() + 2 * excerpt.extents.len() + 1);
    let mut done = 0;
    let mut open = Vec::new();
    let mut advance = |to: usize, sign: &str| {
        for character in excerpt.text[done..to].chars() {
            if matches!(character, '{' | '}' | '!' | '\\') {
                out.push('\\');
            }
            out.push(character);
        }
        out.push_str(sign);
        done = to;
    };
    for extent in &excerpt.extents {
        open.drain(extent.depth..).rev().for_each(|end| advance(end, "}"));
        advance(extent.range.start, if extent.is_marked { "{!" } else { "{" });
        open.push(extent.range.end);
    }
    open.into_iter().rev().for_each(|end| advance(end, "}"));
    advance(excerpt.text.len(), "");
    Text(out)
}
