//! The terminal: its width, its colours, and standard error.

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use rewrite_core::{Diagnostic, Sources};
use rewrite_views::{Screen, Tone};
use std::io::Write;

pub fn stdout() -> Screen {
    screen(AutoStream::choice(&std::io::stdout()))
}

pub fn stderr() -> Screen {
    screen(AutoStream::choice(&std::io::stderr()))
}

fn screen(colour: ColorChoice) -> Screen {
    let width = terminal_size::terminal_size_of(std::io::stdout()).map_or(100, |(width, _)| width.0.into());
    Screen { width: width.max(40), brush: (colour != ColorChoice::Never).then_some(paint) }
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
