//! What a task needs of the place where it is shown. Its text goes to the runtime's world.

use rewrite_core::Result;
use rewrite_session::Session;
use rewrite_views::Screen;

/// A terminal, or a page in a browser.
pub trait Front {
    /// How standard output is laid out.
    fn output(&self) -> Screen;

    /// How messages are.
    fn messages(&self) -> Screen {
        self.output()
    }

    /// Whether a person reads standard output as it comes, in lines that would wrap.
    fn is_terminal(&self) -> bool {
        false
    }

    /// The most memory that has been in use, in words.
    fn peak_memory(&self) -> Option<String> {
        None
    }

    /// Whether a task that has a page should make it.
    fn wants_page(&self) -> bool;

    /// Fails before a long run if its page could not be kept.
    fn expect_page(&self, _session: &Session) -> Result<()> {
        Ok(())
    }

    /// Takes that page.
    fn keep_page(&self, html: &str, session: &mut Session) -> Result<()>;
}

/// Writes a line among the messages.
pub fn say(session: &Session, line: &str) {
    session.runtime.world.complain(&format!("{line}\n"));
}
