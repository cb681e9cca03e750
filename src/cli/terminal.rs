//! The terminal: its width, its colours, and standard error.

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use rewrite_core::{Diagnostic, Sources};
use rewrite_views::{Screen, Tone};
use std::io::{IsTerminal, Write};

pub fn stdout() -> Screen {
    screen(AutoStream::choice(&std::io::stdout()), std::io::stdout().is_terminal())
}

pub fn stderr() -> Screen {
    screen(AutoStream::choice(&std::io::stderr()), std::io::stderr().is_terminal())
}

fn screen(colour: ColorChoice, is_terminal: bool) -> Screen {
    let width = terminal_size::terminal_size_of(std::io::stdout()).map_or(100, |(width, _)| width.0.into());
    let has_colour = colour != ColorChoice::Never && (!is_terminal || understands_colour_codes());
    Screen { width: width.max(40), brush: has_colour.then_some(paint) }
}

/// A Windows console prints the codes as they are, until it is asked not to. An old one cannot be asked.
fn understands_colour_codes() -> bool {
    anstyle_query::windows::enable_ansi_colors() != Some(false) || anstyle_query::term_supports_ansi_color()
}

fn paint(tone: Tone, text: &str) -> String {
    let style = match tone {
        Tone::Strong => Style::new().bold(),
        Tone::Faint => Style::new().dimmed(),
        Tone::Redex => AnsiColor::Yellow.on_default().bold(),
        Tone::Replacement => AnsiColor::Green.on_default().bold(),
    };
    format!("{style}{text}{style:#}")
}

/// Shows a diagnostic on standard error.
pub fn tell(diagnostic: &Diagnostic, sources: &Sources) {
    say(&diagnostic.render(sources, stderr().brush.is_some()));
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(line: &str) {
    _ = writeln!(crate::system::Blocking(std::io::stderr()), "{line}");
}
