//! Rules that an earlier one hides.

use super::pattern::Pattern;
use crate::runtime::{Result, RuleId, Runtime};
use crate::text::Diagnostic;

/// Warns of each rule that an earlier one leaves nothing to match.
///
/// Each entry says whether its rule applies whenever its pattern matches.
pub fn warn_of_hidden(runtime: &mut Runtime, rules: &[(RuleId, &Pattern, bool)]) -> Result<()> {
    for (index, &(later, pattern, _)) in rules.iter().enumerate() {
        runtime.poll()?;
        let hides =
            |&&(_, earlier, is_sure): &&(RuleId, &Pattern, bool)| is_sure && earlier.covers(&runtime.store, pattern);
        if let Some(&(earlier, ..)) = rules[..index].iter().find(hides) {
            let [hidden, hiding] = [later, earlier].map(|rule| runtime.rules.span(rule));
            let mut warning = Diagnostic::warning("this rule is hidden by an earlier one, so it never applies")
                .at(hidden)
                .label(hiding, "this one matches all the same terms first");
            let is_special = rules[..index]
                .iter()
                .all(|&(rule, other, _)| rule != earlier || !pattern.covers(&runtime.store, other));
            warning =
                match hidden.zip(hiding).filter(|(a, b)| a.source == b.source && !a.contains(*b) && !b.contains(*a)) {
                    Some((a, b)) if is_special => warning
                        .help("put the more specific rule first")
                        .edit(a, runtime.sources.slice(b))
                        .edit(b, runtime.sources.slice(a)),
                    _ => warning.help("put the more specific rule first, or remove it"),
                };
            runtime.warn(warning);
        }
    }
    Ok(())
}
