//! `rewrite typeset`: a grammar and inference rules, as text, as a LaTeX document or as a page.

use crate::latex::{mathematics, rule_name};
use crate::page::{article, escape};
use rewrite_core::Proof;
use rewrite_core::capability::Sheet;
use unicode_width::UnicodeWidthStr;

/// About how many characters fit across a printed page.
const PAGE_WIDTH: usize = 85;

/// Some texts in rows of about `width` characters, with `gap` between two.
fn rows<'a>(texts: impl IntoIterator<Item = &'a String>, gap: usize, width: usize) -> Vec<Vec<&'a str>> {
    let mut rows: Vec<Vec<&str>> = Vec::new();
    let mut filled = 0;
    for text in texts {
        match rows.last_mut() {
            Some(row) if filled + gap + text.width() <= width => {
                row.push(text);
                filled += gap + text.width();
            }
            _ => {
                rows.push(vec![text]);
                filled = text.width();
            }
        }
    }
    rows
}

fn premise_rows(rule: &Proof, width: usize) -> Vec<Vec<&str>> {
    rows(rule.premises.iter().map(|premise| &premise.conclusion), 3, width)
}

/// In about `width` columns.
pub fn text(sheet: &Sheet, width: usize) -> String {
    let margin = sheet.sorts.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    let production = |(name, forms): &(String, Vec<String>)| {
        let rows: Vec<String> =
            rows(forms, 3, width.saturating_sub(margin + 5)).iter().map(|row| row.join(" | ")).collect();
        format!("{}{name} ::= {}\n", " ".repeat(margin - name.width()), rows.join(&format!("\n{:margin$}   | ", "")))
    };
    let mut blocks =
        Vec::from_iter((!sheet.sorts.is_empty()).then(|| sheet.sorts.iter().map(production).collect::<String>()));
    for (name, rules) in &sheet.relations {
        blocks.push(format!("The relation {name}:\n"));
        blocks.extend(rules.iter().map(|rule| rule_as_text(rule, width.saturating_sub(16))));
    }
    blocks.join("\n")
}

fn rule_as_text(rule: &Proof, width: usize) -> String {
    let above: Vec<String> = premise_rows(rule, width).iter().map(|row| row.join("   ")).collect();
    let across = above.iter().chain([&rule.conclusion]).map(|line| line.width()).max().unwrap_or(0);
    let centred = |line: &String| format!("  {}{line}\n", " ".repeat((across - line.width()) / 2));
    let bar = format!("  {} {}", "─".repeat(across), rule.rule.as_deref().unwrap_or_default());
    format!("{}{}\n{}", above.iter().map(centred).collect::<String>(), bar.trim_end(), centred(&rule.conclusion))
}

/// A whole document.
pub fn latex(sheet: &Sheet) -> String {
    let joined =
        |row: &Vec<&str>, gap: &str| row.iter().map(|text| mathematics(text)).collect::<Vec<String>>().join(gap);
    let mut body = String::new();
    if !sheet.sorts.is_empty() {
        body += "\\section*{Syntax}\n";
    }
    for (name, forms) in &sheet.sorts {
        for (index, row) in rows(forms, 4, PAGE_WIDTH - 10).iter().enumerate() {
            let start = if index == 0 { format!("{{{}}}{{::=}}", mathematics(name)) } else { "{}{\\mid}".into() };
            body += &format!("\\forms{start}{{{}}}\n", joined(row, " \\;\\mid\\; "));
        }
    }
    for (name, rules) in &sheet.relations {
        body += &format!("\\section*{{The relation ${}$}}\n\\begin{{rules}}\n", mathematics(name));
        for rule in rules {
            let above: Vec<String> =
                premise_rows(rule, PAGE_WIDTH - 10).iter().map(|row| joined(row, " \\qquad ")).collect();
            let name = rule_name(rule.rule.as_deref().unwrap_or_default());
            body += &format!("\\infer{{{name}}}{{{}}}{{{}}}\n", mathematics(&rule.conclusion), above.join(" \\\\ "));
        }
        body += "\\end{rules}\n";
    }
    include_str!("sheet.tex").replacen("BODY\n", &body, 1)
}

/// A whole page.
pub fn html(sheet: &Sheet, title: &str) -> String {
    let mut body = String::new();
    if !sheet.sorts.is_empty() {
        let grammar = text(&Sheet { sorts: sheet.sorts.clone(), relations: Vec::new() }, PAGE_WIDTH);
        let lines: Vec<String> = grammar.lines().map(escape).collect();
        body += &format!("<h2>Syntax</h2>\n<pre>{}</pre>\n", lines.join("\n"));
    }
    for (name, rules) in &sheet.relations {
        body += &format!("<h2>The relation {}</h2>\n<div class=\"proofs\">\n", escape(name));
        for rule in rules {
            let premise = |premise: &Proof| format!("<span>{}</span>", escape(&premise.conclusion));
            let premises: String = rule.premises.iter().map(premise).collect();
            let name = escape(rule.rule.as_deref().unwrap_or_default());
            body += &format!(
                "<div class=\"proof\"><div class=\"premises\">{premises}</div><div class=\"conclusion\">{}</div><b>{name}</b></div>\n",
                escape(&rule.conclusion)
            );
        }
        body += "</div>\n";
    }
    article(title, &body)
}
