//! A run that never ends without a loop, in words.

use super::writer::Writer;
use crate::check;
use crate::family::{Count, Family, PARAMETERS};
use crate::proof::Runaway;
use crate::tree::Tree;

impl Writer<'_> {
    pub fn runaway(&mut self, found: &Runaway) {
        let used = parameters(&found.start);
        let names: Vec<&str> = used.iter().map(|&parameter| PARAMETERS[parameter]).collect();
        let start = self.text(&found.start.member(0));
        self.out.say(format!("The term `{start}` can be rewritten for ever."));
        self.out.say(format!(
            "These steps hold for any {} from 0 on. A name with ^k stands k times, one inside the other:",
            names.join(" and ")
        ));
        let mut term = found.start.clone();
        let mut lines = vec![format!("  {}", self.family(&term))];
        for stride in &found.strides {
            let Some(next) = check::take(&self.problem.certain, stride, &term) else { break };
            term = next;
            lines.push(format!("→ {}", self.family(&term)));
            if let Some(times) = stride.times {
                lines.push(format!("      in {} steps by {}", sum(times), self.rule(&stride.rule)));
            }
        }
        self.out.show(lines);

        let change =
            |&parameter: &usize| format!("{} in place of {}", sum(found.next[parameter]), PARAMETERS[parameter]);
        let changes: Vec<String> = used.iter().map(change).collect();
        let verb = if found.position.is_empty() { "is" } else { "holds" };
        self.out.say(format!(
            "The last term {verb} the first again, with {}. So the same steps can be taken again and again.",
            changes.join(", and ")
        ));
    }

    fn family(&mut self, family: &Family) -> String {
        let mut names = Vec::new();
        let tree = self.with_powers(family, &mut names);
        let problem = self.problem;
        let store = &mut self.session.runtime.store;
        let powers: Vec<_> = names.iter().map(|name| store.symbol(name)).collect();
        let name = |symbol: u32| powers.get((symbol as usize).checked_sub(problem.symbols.len())?).copied();
        let term = problem.term(store, &tree, &name, &|store, _| store.symbol("_"));
        self.brief(term)
    }

    /// A tree with a symbol after the problem's own for each tower. It adds the `names` of those.
    fn with_powers(&mut self, family: &Family, names: &mut Vec<String>) -> Tree {
        let parts: Vec<Tree> = family.parts().iter().map(|part| self.with_powers(part, names)).collect();
        match *family {
            Family::Variable(number) => Tree::Variable(number),
            Family::Node(symbol, _) => Tree::node(symbol, parts),
            Family::Tower(symbol, count, _) if count == Count::fixed(1) => Tree::node(symbol, parts),
            Family::Tower(symbol, count, _) => {
                let height = sum(count);
                let height = if height.contains('+') { format!("[{height}]") } else { height };
                names.push(format!("{}^{height}", self.name(symbol)));
                Tree::node((self.problem.symbols.len() + names.len() - 1) as u32, parts)
            }
        }
    }
}

/// The numbers of the parameters that occur in a family.
fn parameters(family: &Family) -> Vec<usize> {
    let has =
        |parameter: usize, part: &Family| matches!(part, Family::Tower(_, count, _) if count.factors[parameter] > 0);
    let places = family.places();
    (0..PARAMETERS.len()).filter(|&parameter| places.iter().any(|(_, part)| has(parameter, part))).collect()
}

fn sum(count: Count) -> String {
    let mut terms = Vec::new();
    for (factor, name) in count.factors.into_iter().zip(PARAMETERS) {
        match factor {
            0 => {}
            1 => terms.push(name.to_owned()),
            _ => terms.push(format!("{factor}{name}")),
        }
    }
    if count.constant > 0 || terms.is_empty() {
        terms.push(count.constant.to_string());
    }
    terms.join("+")
}
