//! Runs the examples in the docs.
//!
//! A `console` block is a transcript, in which `$ ` starts a command. A block whose language is
//! followed by a file's name is saved under that name. A line that is only `…` stands for any lines.

use crate::shell::{Shell, files_in};
use std::path::Path;

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let pages = files_in("docs").into_iter().filter(|file| file.extension().is_some_and(|it| it == "md"));
    pages
        .chain(["README.md".into(), "CONTRIBUTING.md".into()])
        .map(|page| (page.clone(), std::fs::read_to_string(page).unwrap()))
}

fn is_shown(expected: &str, shown: &str) -> bool {
    fn fits(expected: &[&str], shown: &[&str]) -> bool {
        match expected.split_first() {
            None => shown.is_empty(),
            Some((&"…", rest)) => (1..=shown.len()).any(|skipped| fits(rest, &shown[skipped..])),
            Some((line, rest)) => shown.first() == Some(line) && fits(rest, &shown[1..]),
        }
    }
    let [expected, shown] = [expected, shown].map(|text| text.trim_end().lines().collect::<Vec<_>>());
    fits(&expected, &shown)
}

#[test]
fn every_command_shows_what_the_docs_say() {
    // Only the tutorial is written for every shell.
    for (page, text) in pages().filter(|(page, _)| cfg!(unix) || page.ends_with("tutorial.md")) {
        let shell = Shell::new();
        let mut commands = 0;
        for block in text.split("\n```").skip(1).step_by(2) {
            let (label, body) = block.split_once('\n').unwrap();
            if let Some((_, file)) = label.split_once(' ') {
                shell.write(file, format!("{body}\n"));
            }
            for exchange in format!("\n{body}").split("\n$ ").skip(1).filter(|_| label == "console") {
                let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let shown = shell.run(command);
                let shown = shown
                    .rsplit_once("[exit ")
                    .filter(|(_, code)| code.lines().count() == 1)
                    .map_or(&*shown, |(shown, _)| shown);
                assert!(is_shown(expected, shown), "{}: {command}\n{shown}", page.display());
                commands += 1;
            }
        }
        assert_eq!(commands, text.matches("\n$ ").count(), "{} has a command that was not run", page.display());
    }
}

#[test]
fn every_link_leads_to_a_file() {
    for (page, text) in pages() {
        let prose = text.split("\n```").step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("https:")) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(page.parent().unwrap_or(Path::new("")).join(file).exists(), "{}: {file}", page.display());
        }
    }
}
