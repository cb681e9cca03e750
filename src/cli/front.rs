//! The command as a front end of the tasks: which one it asks for, and where that is shown.

use super::args::{self, Arguments, Command, Format};
use super::{save, terminal, watchdog};
use indicatif::HumanBytes;
use rewrite_core::Result;
use rewrite_session::Session;
use rewrite_tasks::{Front, Property, Shown, Task};
use rewrite_views::Screen;
use std::io::IsTerminal;
use std::path::Path;

/// What a subcommand that takes a program asks for. Without one, it is a run.
pub fn task(Arguments { command, options, .. }: &Arguments, shown: &Shown) -> Task {
    let by = options.by.clone();
    match command.as_ref() {
        Some(&Command::Check { json, coverage, .. }) => Task::Check { json, coverage },
        Some(&Command::Compare { json, strategies, .. }) => Task::Compare { json, strategies },
        Some(&Command::Translate { to, .. }) => Task::Translate { to },
        Some(&Command::Graph { format, max_nodes, top, .. }) => {
            Task::Graph { svg: format == Format::Svg, max_nodes: max_nodes as usize, top, by }
        }
        Some(&Command::Search { ref goal, ref always, ref ltl, ref fair, top, depth, explain, .. }) => {
            let [goal, always, ltl, fair] = [goal, always, ltl, fair].map(Clone::clone);
            Task::Search { goal, always, ltl, fair, top, by, depth, explain }
        }
        Some(Command::Typeset { format, .. }) => Task::Typeset { latex: format == "latex" },
        Some(Command::Prove { property, order, .. }) => {
            let property =
                if *property == args::Property::Termination { Property::Termination } else { Property::Confluence };
            Task::Prove { property, order: order.clone() }
        }
        Some(&Command::Complete { explain, ref order, ref decide, .. }) => {
            Task::Complete { explain, order: order.clone(), decide: decide.clone().try_into().ok() }
        }
        Some(Command::Pairs { .. }) => Task::Pairs,
        Some(&Command::Unify { ref first, ref second, explain, .. }) => {
            Task::Unify { terms: [first.clone(), second.clone()], explain }
        }
        Some(&Command::Saturate { max_nodes, explain, .. }) => {
            Task::Saturate { max_nodes: max_nodes as usize, explain }
        }
        _ => Task::Run(shown.clone()),
    }
}

pub struct Terminal<'a> {
    /// The path of `--html`.
    pub page: Option<&'a Path>,
}

impl Front for Terminal<'_> {
    fn output(&self) -> Screen {
        terminal::stdout()
    }

    fn messages(&self) -> Screen {
        terminal::stderr()
    }

    fn is_terminal(&self) -> bool {
        std::io::stdout().is_terminal()
    }

    fn peak_memory(&self) -> Option<String> {
        Some(HumanBytes(watchdog::peak_memory() as u64).to_string())
    }

    fn wants_page(&self) -> bool {
        self.page.is_some()
    }

    fn expect_page(&self, session: &Session) -> Result<()> {
        self.page.map_or(Ok(()), |path| save::require_writable(path, &session.runtime.files_read))
    }

    fn keep_page(&self, html: &str, session: &mut Session) -> Result<()> {
        self.page.map_or(Ok(()), |path| save::page(html, session, path))
    }
}
