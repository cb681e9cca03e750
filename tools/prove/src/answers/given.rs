//! `prove termination --order`: the student's order is checked, and no other is looked for.

use super::verdict::{Answer, Verdict, answer, obstructed, unconfirmed};
use crate::problem::{Problem, Reading, exact_reading, simplest_reading};
use crate::rewriting::signature;
use crate::write::Writer;
use crate::{check, given};
use rewrite_core::{Diagnostic, Result};
use rewrite_session::Session;

/// Whether each rule makes terms smaller in the order of this text.
pub fn termination_by(session: &mut Session, text: &str) -> Result<Answer> {
    let model = session.approximation()?;
    if let Some(obstacle) = &model.obstacle {
        return obstructed(session, obstacle);
    }
    let is_curried = session.plain_rules().is_ok_and(|plain| plain.is_curried);
    let exact = exact_reading(session.language);
    let reading = if exact == Reading::Lists {
        simplest_reading(&session.runtime.store, &model.rules, is_curried)
    } else {
        exact
    };
    let problem = Problem::new(&mut session.runtime, &model.rules, reading)?;
    let order = given::read(session, &problem, text)?;
    // Rules that end still do when their functions are curried, but only if each name is one function.
    let names: Vec<_> =
        signature(&problem.rules).into_keys().map(|symbol| problem.symbols[symbol as usize].0).collect();
    let is_overloaded = names.iter().enumerate().any(|(index, name)| names[..index].contains(name));
    if reading != exact && !model.runs_innermost && is_overloaded {
        return obstructed(session, &Diagnostic::error("a name has different numbers of arguments"));
    }
    let mut writer = Writer::new(session, &problem);
    let order = match order {
        Ok(order) => order,
        Err(fault) => {
            writer.out.say(fault);
            return answer(writer, Verdict::Maybe);
        }
    };
    writer.reduction(&order);
    if let Some(rule) = problem.rules.iter().find(|rule| !order.orients(rule)) {
        writer.unoriented(&order, rule);
        return answer(writer, Verdict::Maybe);
    }
    if let Err(condition) = check::terminating(&problem.rules, false, &order.proof(&problem.rules)) {
        return unconfirmed(writer, condition);
    }
    writer
        .out
        .say("Each rule makes a term smaller, wherever it applies. That cannot go on for ever, so every run ends:");
    writer.comparisons(&order, &problem.rules);
    answer(writer, Verdict::Yes)
}
