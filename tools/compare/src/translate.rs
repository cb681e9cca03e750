//! A first-order system as a program in each language's own idiom.

use crate::names::{is_treep_operator, names};
use crate::style::Style;
use crate::system::{Fixity, Flat, Rule, Symbol, SymbolId, System};
use rewrite_core::plain::Relation;
use rewrite_core::{Diagnostic, Result, deep, shorten};
use rewrite_session::Session;

/// The widest left side up to which the arrows are lined up.
const MAX_ALIGNED: usize = 40;

/// The program for `rewrite translate`.
pub fn translate(session: &mut Session, style: Style) -> Result<String> {
    let mut system = System::of(session)?;
    let mut remarks = vec![format!("Translated from {}.", session.name().replace(char::is_control, " "))];
    if system.subjects.len() > 1 {
        system.symbols.push(Symbol { name: "results".into(), arity: system.subjects.len(), is_variable: false });
        system.subjects = vec![[vec![system.symbols.len() as SymbolId - 1], system.subjects.concat()].concat()];
    }
    let writer = Writer::new(session, &system, style)?;
    let is_renamed =
        |(symbol, name): &(&Symbol, &String)| !symbol.is_variable && !symbol.name.eq_ignore_ascii_case(name);
    let renamed = system.symbols.iter().zip(&writer.names).filter(is_renamed);
    remarks.extend(renamed.map(|(symbol, name)| {
        format!("{} is written {name}.", shorten(&symbol.name.replace(char::is_control, " "), 40))
    }));
    let comment = ["#", "#", ";", "//"][style as usize];
    let remarks: String = remarks.iter().map(|remark| format!("{comment} {remark}\n")).collect();
    Ok(format!("{remarks}\n{}", writer.program(system.subjects.first()).trim_end()))
}

pub struct Writer<'a> {
    system: &'a System,
    style: Style,
    pub names: Vec<String>,
}

impl<'a> Writer<'a> {
    /// Fails if the language cannot express the system.
    pub fn new(session: &Session, system: &'a System, style: Style) -> Result<Writer<'a>> {
        let language = ["Treep", "Trep", "Treacle", "RhoStratego"][style as usize];
        for rule in &system.rules {
            let repeated = |(at, id): (usize, &SymbolId)| {
                Some(system.symbol(*id)).filter(|symbol| symbol.is_variable && rule.left[..at].contains(id))
            };
            let (reason, able) = match (style, rule.left.iter().enumerate().find_map(repeated)) {
                (Style::Trep | Style::Treacle, _) if !rule.conditions.is_empty() => {
                    (format!("{language} has no conditions"), "treep and rho have")
                }
                (Style::Trep, Some(variable)) => {
                    (format!("Trep has no repeated variables, like `{}` here", variable.name), "the others have")
                }
                _ => continue,
            };
            return Err(Diagnostic::error(reason)
                .at(session.runtime.rules.span(rule.id))
                .help(format!("{able} them"))
                .into());
        }
        Ok(Writer { system, style, names: names(system, style) })
    }

    pub fn fixity(&self, id: usize) -> Fixity {
        match (self.style, self.system.symbols[id].arity) {
            (Style::Trep, 1..) => Fixity::Curried,
            (Style::Treep, 2) if is_treep_operator(&self.names[id]) => Fixity::Infix,
            _ => Fixity::Prefix,
        }
    }

    /// The rules, those of the user first and in order, and then the term.
    pub fn program(&self, subject: Option<&Flat>) -> String {
        let rules = &self.system.rules;
        let mut helpers = Vec::new();
        let subject = subject.map(|subject| self.write(subject, None, self.style == Style::Rho));
        let sides: Vec<(String, String)> =
            (1..).zip(rules).map(|(number, rule)| self.rule(number, rule, &mut helpers)).collect();
        let width =
            sides.iter().map(|(left, _)| left.chars().count()).filter(|&width| width <= MAX_ALIGNED).max().unwrap_or(0);
        let lines: String =
            sides.iter().map(|(left, right)| format!("{left:width$} {right}\n")).chain(helpers).collect();
        match (self.style, subject) {
            (Style::Treep, Some(subject)) => format!("{lines}\n|-\n\n{subject}"),
            (Style::Rho, subject) => {
                let choice: Vec<String> = (1..=rules.len()).map(|number| format!("rule{number}")).collect();
                let choice: Vec<String> = choice.chunks(8).map(|line| line.join(" <+ ")).collect();
                let choice = if rules.is_empty() { "_ -> fail".into() } else { choice.join("\n    <+ ") };
                let main = subject.map(|subject| format!("\nmain = normalize {subject};")).unwrap_or_default();
                format!("{lines}\nrules = {choice};\nnormalize = outermost rules;\n{main}")
            }
            (_, subject) => format!("{lines}\n{}", subject.unwrap_or_default()),
        }
    }

    /// A rule's text before its arrow, and from there on.
    fn rule(&self, number: usize, rule: &Rule, helpers: &mut Vec<String>) -> (String, String) {
        let left = self.write(&rule.left, Some(&[]), false);
        let right = self.write(&rule.right, Some(&rule.right), false);
        match self.style {
            Style::Treep if rule.conditions.is_empty() => (format!("({left}"), format!("--> {right})")),
            Style::Treep => {
                let guard = self.guard(number, rule, helpers);
                (format!("({left} | {guard}"), format!("--> {right})"))
            }
            Style::Trep => (left, format!("= {right};")),
            Style::Treacle => {
                let hole = if rule.is_outermost { ":o" } else { ":i" };
                (format!("({hole} (? X {left}))"), format!("-> (X : {right})"))
            }
            Style::Rho => (
                format!("rule{number} = {left}"),
                format!("-> {};", self.conditional(rule, 0, self.variables(&rule.left, &[]), right)),
            ),
        }
    }

    /// The variables of `flat` that are not `known`, each once.
    fn variables(&self, flat: &[SymbolId], known: &[SymbolId]) -> Flat {
        let is_new = |&(at, id): &(usize, &SymbolId)| {
            self.system.symbol(*id).is_variable && !known.contains(id) && !flat[..at].contains(id)
        };
        flat.iter().enumerate().filter(is_new).map(|(_, &id)| id).collect()
    }

    /// The conditions as a chain of Treep guards.
    ///
    /// The rules would rewrite a pattern left of `=`. One that they could goes into a helper rule, where they cannot.
    fn guard(&self, number: usize, rule: &Rule, helpers: &mut Vec<String>) -> String {
        let mut bound = self.variables(&rule.left, &[]);
        let mut guard = String::new();
        for (index, (left, relation, right)) in rule.conditions.iter().enumerate() {
            let value = self.write(left, Some(&bound), false);
            let other = self.write(right, Some(&bound), false);
            let new = self.variables(right, &bound);
            guard += &match relation {
                Relation::Equal => format!("{value} = {other}"),
                Relation::Different => format!("!({value} = {other})"),
                Relation::Matches if self.system.rules.iter().all(|rule| !right.contains(&rule.left[0])) => {
                    format!("{other} = {value}")
                }
                Relation::Matches => {
                    let name = format!("#rule{number}_{}", index + 1);
                    let old = self.variables(right, &new);
                    let each = |variables: &[SymbolId], form: &str| {
                        variables
                            .iter()
                            .map(|&variable| form.replace('@', &self.names[variable as usize]))
                            .collect::<Vec<_>>()
                    };
                    let pattern = self.write(right, Some(&[]), true) + &each(&old, " _@").concat();
                    let others = " _".repeat(old.len() + 1);
                    let bindings = if new.is_empty() { "! #f".into() } else { each(&new, "_@ = @").join(" && ") };
                    helpers.push(format!("({name} {pattern} --> {bindings})\n({name}{others} --> #f)\n"));
                    format!("{name} {}{}", self.write(left, Some(&bound), true), each(&old, " @").concat())
                }
            };
            // What one side of `&&` binds, the other cannot see.
            guard += if index + 1 == rule.conditions.len() {
                ""
            } else if new.is_empty() {
                " && "
            } else {
                " | "
            };
            bound.extend(new);
        }
        guard
    }

    /// The conditions from `first` on, as rules of RhoStratego that are applied on the spot.
    fn conditional(&self, rule: &Rule, first: usize, bound: Flat, result: String) -> String {
        let Some((left, relation, right)) = rule.conditions.get(first) else { return result };
        let value = self.write(left, None, true);
        let other = self.write(right, None, true);
        let all = [bound.clone(), self.variables(right, &bound)].concat();
        let rest = deep(|| self.conditional(rule, first + 1, all, result));
        // A pattern would hide a variable that is bound already, so that is matched against a copy.
        let old: String = bound
            .iter()
            .filter(|number| right.contains(number))
            .map(|&number| format!(", {}", self.names[number as usize]))
            .collect();
        match relation {
            Relation::Equal => format!("(True -> {rest}) (normalize {value} == normalize {other})"),
            Relation::Different => format!("(True -> {rest}) (normalize {value} /= normalize {other})"),
            Relation::Matches if old.is_empty() => {
                format!("({} -> {rest}) (normalize {value})", self.write(right, None, false))
            }
            Relation::Matches => format!("(<{other}{old}> -> {rest}) <normalize {value}{old}>"),
        }
    }

    /// A term. In a rule, `bound` has the variables that stand for their values; the others bind.
    pub fn write(&self, flat: &[SymbolId], bound: Option<&[SymbolId]>, is_argument: bool) -> String {
        let mut out = String::new();
        self.write_next(
            &mut flat.iter().copied(),
            bound,
            is_argument || matches!(self.style, Style::Trep | Style::Treacle),
            &mut out,
        );
        out
    }

    fn write_next(
        &self,
        flat: &mut dyn Iterator<Item = SymbolId>,
        bound: Option<&[SymbolId]>,
        is_argument: bool,
        out: &mut String,
    ) {
        let Some(id) = flat.next() else { return };
        let Symbol { arity, is_variable, .. } = self.system.symbol(id);
        let name = &self.names[id as usize];
        let fixity = self.fixity(id as usize);
        let name = match (self.style, is_variable, bound.is_some_and(|bound| bound.contains(&id))) {
            (Style::Treep, true, false) => format!("_{name}"),
            (Style::Trep, true, _) => format!("${name}"),
            (Style::Treacle, true, is_bound) => format!("(? {name}{})", if is_bound { "" } else { " *" }),
            (Style::Treacle, false, _) if bound.is_some() && ["*", "@", "?"].contains(&name.as_str()) => {
                format!("'{name}")
            }
            _ => name.clone(),
        };
        let brackets = if fixity == Fixity::Curried { *arity } else { usize::from(*arity > 0 && is_argument) };
        out.push_str(&"(".repeat(brackets));
        if fixity == Fixity::Infix {
            deep(|| self.write_next(flat, bound, true, out));
            out.push(' ');
        }
        out.push_str(&name);
        for left in (0..*arity - usize::from(fixity == Fixity::Infix)).rev() {
            out.push(' ');
            deep(|| self.write_next(flat, bound, true, out));
            if left < brackets {
                out.push(')');
            }
        }
    }
}
