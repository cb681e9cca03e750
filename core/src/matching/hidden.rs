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
            runtime.warnings.push(
                Diagnostic::warning("this rule is hidden by an earlier one, so it never applies")
                    .at(runtime.rules.span(later))
                    .label(runtime.rules.span(earlier), "this one matches all the same terms first")
                    .help("put the more specific rule first, or remove it"),
            );
        }
    }
    Ok(())
}
