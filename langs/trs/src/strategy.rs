//! The six strategies of the textbooks. Each chooses redexes, and rewrites each by the first rule that applies there.

use rewrite_core::matching::RuleIndex;
use rewrite_core::plain::{CompiledRule, Trial};
use rewrite_core::{Cause, Event, Nested, Order, Path, Result, Runtime, Step, Term, Terms, Tracer, Zipper, deep};

/// The note on a term in which no rule applies.
const NORMAL: u64 = 1;

/// Which of the redexes that stand side by side are taken.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Side {
    Leftmost,
    Rightmost,
    Parallel,
}

/// A way to choose redexes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Strategy {
    pub side: Side,
    pub order: Order,
}

impl Strategy {
    /// Each with its long name, in the order of a table.
    pub const ALL: [(&str, Strategy); 6] = [
        ("leftmost-innermost", Strategy { side: Side::Leftmost, order: Order::Innermost }),
        ("leftmost-outermost", Strategy { side: Side::Leftmost, order: Order::Outermost }),
        ("rightmost-innermost", Strategy { side: Side::Rightmost, order: Order::Innermost }),
        ("rightmost-outermost", Strategy { side: Side::Rightmost, order: Order::Outermost }),
        ("parallel-innermost", Strategy { side: Side::Parallel, order: Order::Innermost }),
        ("parallel-outermost", Strategy { side: Side::Parallel, order: Order::Outermost }),
    ];

    /// The strategy of a name, in which `leftmost-` may be left out.
    pub fn named(name: &str) -> Option<Strategy> {
        let is_named = |long: &str| long == name || long.strip_prefix("leftmost-") == Some(name);
        Strategy::ALL.into_iter().find(|(long, _)| is_named(long)).map(|(_, strategy)| strategy)
    }
}

/// Rewrites terms whose lists each start with the name of a function.
pub struct Walk<'a> {
    rules: &'a [CompiledRule],
    strategy: Strategy,
    index: RuleIndex,
    /// How many levels above a step a left side can begin to match.
    reach: usize,
}

/// A rule that applies, with the values of its variables.
struct Applicable<'a> {
    rule: &'a CompiledRule,
    values: Terms,
}

impl<'a> Walk<'a> {
    /// It forgets the notes that others have left on terms.
    pub fn new(runtime: &mut Runtime, rules: &'a [CompiledRule], strategy: Strategy) -> Walk<'a> {
        runtime.store.forget_notes();
        let patterns = || rules.iter().map(|rule| &rule.pattern);
        let reach = patterns().map(|pattern| pattern.depth()).max().unwrap_or(0);
        Walk { rules, strategy, index: RuleIndex::new(patterns()), reach }
    }

    /// Takes steps until none applies.
    pub fn normalize(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, term: Term) -> Result<Term> {
        match self.strategy.side {
            Side::Leftmost | Side::Rightmost => self.one_at_a_time(runtime, tracer, term),
            Side::Parallel => self.in_parallel(runtime, tracer, term),
        }
    }

    /// Walks the term from one side, trying the rules on the way down or on the way up.
    fn one_at_a_time(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, term: Term) -> Result<Term> {
        let order = self.strategy.order;
        let mut zipper = Zipper::new(term);
        let mut scope = runtime.store.scope();
        // The argument of the focus that was walked last.
        let mut last = None;
        // The depth of the outermost ancestor at which a rule failed for a reason that any step below could change.
        let mut recheck_depth = usize::MAX;
        loop {
            runtime.safe_point(&mut scope, &mut [zipper.roots()])?;
            let focus = zipper.focus();
            if runtime.store.note(focus) != NORMAL {
                if order == Order::Outermost && last.is_none() {
                    let depth = zipper.path().len();
                    if self.step(runtime, tracer, &mut zipper)? {
                        // The step may have made a redex of an ancestor.
                        climb(runtime, &mut zipper, depth.saturating_sub(self.reach).min(recheck_depth));
                        recheck_depth = usize::MAX;
                        continue;
                    }
                    if depth <= recheck_depth {
                        recheck_depth = if self.may_be_redex(runtime, focus) { depth } else { usize::MAX };
                    }
                }
                if let Some(argument) = self.next_argument(runtime.store.len(focus), last.take()) {
                    zipper.down(&runtime.store, argument);
                    continue;
                }
                if order == Order::Innermost && self.step(runtime, tracer, &mut zipper)? {
                    continue;
                }
                runtime.store.set_note(focus, NORMAL);
            }
            let Some(index) = zipper.up(&mut runtime.store) else { return Ok(focus) };
            last = Some(index);
        }
    }

    /// Whether a left side matches, but perhaps for its repeated variables.
    fn may_be_redex(&self, runtime: &Runtime, term: Term) -> bool {
        self.index.find(&runtime.store, term, |_| true).is_some()
    }

    /// The index that comes after `last` in a list of this length. Element 0 is the function's name.
    fn next_argument(&self, len: usize, last: Option<usize>) -> Option<usize> {
        let next = match self.strategy.side {
            Side::Rightmost => last.unwrap_or(len).checked_sub(1)?,
            _ => last.unwrap_or(0) + 1,
        };
        (1..len).contains(&next).then_some(next)
    }

    /// Rewrites the focus, and says whether a rule applied.
    fn step(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, zipper: &mut Zipper) -> Result<bool> {
        let Some(Applicable { rule, values }) = self.first_rule(runtime, tracer, zipper.focus())? else {
            return Ok(false);
        };
        let replacement = rule.right.build(&mut runtime.store, &values);
        tracer.step(runtime, rule.id, zipper, replacement, || (rule.bindings(&values), vec![Path::new()]))?;
        Ok(true)
    }

    /// Takes steps that each rewrite all innermost, or all outermost redexes. It stays at a part that holds them all.
    fn in_parallel(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, term: Term) -> Result<Term> {
        let mut zipper = Zipper::new(term);
        let mut scope = runtime.store.scope();
        loop {
            runtime.safe_point(&mut scope, &mut [zipper.roots()])?;
            while let Some(argument) = self.only_argument_with_work(runtime, zipper.focus()) {
                zipper.down(&runtime.store, argument);
            }
            let term = zipper.focus();
            let mut redexes = Vec::new();
            let after = self.rewrite_all(runtime, tracer, term, &mut Path::new(), &mut redexes)?;
            let Some(((_, first), others)) = redexes.split_first() else {
                if zipper.up(&mut runtime.store).is_none() {
                    return Ok(term);
                }
                continue;
            };
            // It is one step, but the limit counts each use of a rule.
            for (_, other) in others {
                runtime.spin()?;
                runtime.meter.count_use(other.rule.id);
            }
            runtime.meter.step(Some(first.rule.id))?;
            let is_one_rule = others.iter().all(|(_, other)| other.rule.id == first.rule.id);
            let cause = if is_one_rule { Cause::Rule(first.rule.id) } else { Cause::BuiltIn("several rules at once") };
            let bindings = if others.is_empty() { first.rule.bindings(&first.values) } else { Vec::new() };
            let redexes = redexes.into_iter().map(|(path, _)| path).collect();
            zipper.set(after);
            let step = Step { around: zipper.surroundings(), redexes, bindings, ..Step::new(cause, term, after) };
            tracer.tell(runtime, Event::Step(&step))?;
            if self.strategy.order == Order::Outermost {
                let depth = zipper.path().len().saturating_sub(self.reach);
                climb(runtime, &mut zipper, depth);
            }
        }
    }

    /// The argument that holds all redexes of the next parallel step, if it has any, and if that is plain to see.
    fn only_argument_with_work(&self, runtime: &Runtime, term: Term) -> Option<usize> {
        if self.strategy.order == Order::Outermost && self.may_be_redex(runtime, term) {
            return None;
        }
        let store = &runtime.store;
        let has_work = |argument: Term| match argument.is_list() {
            true => store.note(argument) != NORMAL,
            false => self.may_be_redex(runtime, argument),
        };
        let mut unfinished = (1..store.len(term)).filter(|&index| has_work(store.child(term, index)));
        let first = unfinished.next()?;
        (unfinished.next().is_none() && store.child(term, first).is_list()).then_some(first)
    }

    /// What a parallel step makes of the part at `path`. It adds the `redexes` that it finds.
    fn rewrite_all(
        &self,
        runtime: &mut Runtime,
        tracer: &mut Tracer<'_>,
        mut term: Term,
        path: &mut Path,
        redexes: &mut Vec<(Path, Applicable<'a>)>,
    ) -> Result<Term> {
        runtime.tick()?;
        if runtime.store.note(term) == NORMAL {
            return Ok(term);
        }
        let known = redexes.len();
        let is_outermost = self.strategy.order == Order::Outermost;
        let mut applicable = if is_outermost { self.first_rule(runtime, tracer, term)? } else { None };
        if applicable.is_none() {
            for index in 1..runtime.store.len(term) {
                path.push(index);
                let argument = runtime.store.child(term, index);
                let rewritten = deep(|| self.rewrite_all(runtime, tracer, argument, path, redexes))?;
                path.pop();
                if rewritten != argument {
                    term = runtime.store.with_child(term, index, rewritten);
                }
            }
        }
        if redexes.len() > known {
            return Ok(term);
        }
        if !is_outermost {
            applicable = self.first_rule(runtime, tracer, term)?;
        }
        let Some(applicable) = applicable else {
            runtime.store.set_note(term, NORMAL);
            return Ok(term);
        };
        let replacement = applicable.rule.right.build(&mut runtime.store, &applicable.values);
        redexes.push((path.clone(), applicable));
        runtime.require_memory(redexes.len() * (size_of::<Applicable<'_>>() + size_of_val(&path[..])))?;
        Ok(replacement)
    }

    /// The first rule that applies to the top of `term`.
    fn first_rule(&self, runtime: &mut Runtime, tracer: &mut Tracer<'_>, term: Term) -> Result<Option<Applicable<'a>>> {
        for index in self.index.candidates(&runtime.store, term) {
            let rule = &self.rules[index];
            // Whether a side lets the rule go ahead is known only when the next begins, or the trial ends.
            let mut is_open = false;
            let trial = rule.try_on(runtime, term, &mut |runtime, side| {
                if is_open {
                    tracer.tell(runtime, Event::Leave { accepted: true, result: None })?;
                }
                is_open = true;
                tracer.tell(runtime, Event::Enter(Nested::Guard(rule.id), side))?;
                self.normalize(runtime, tracer, side)
            })?;
            if is_open {
                tracer.tell(runtime, Event::Leave { accepted: matches!(trial, Trial::Applies(_)), result: None })?;
            }
            if let Trial::Applies(values) = trial {
                return Ok(Some(Applicable { rule, values }));
            }
        }
        Ok(None)
    }
}

fn climb(runtime: &mut Runtime, zipper: &mut Zipper, depth: usize) {
    while zipper.path().len() > depth {
        zipper.up(&mut runtime.store);
    }
}
