//! The outside as the playground gives it to a program: a box of input, two of output, and a page.

use rewrite_core::{FileInfo, Port, Result, Tape, World};
use rewrite_session::Session;
use rewrite_tasks::Front;
use rewrite_views::Screen;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// The script that takes what a task gives.
    #[derive(Clone)]
    pub type Host;
    #[wasm_bindgen(method)]
    fn print(this: &Host, bytes: &[u8]);
    #[wasm_bindgen(method)]
    pub fn say(this: &Host, text: &str);
    #[wasm_bindgen(method)]
    fn show(this: &Host, html: &str);
}

impl Write for Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.print(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub struct Browser {
    /// Without one, all output is dropped.
    pub host: Option<Host>,
    pub input: String,
    pub arguments: Vec<String>,
    pub width: usize,
    pub wants_page: bool,
}

fn absent<T>(what: &str) -> io::Result<T> {
    Err(io::Error::other(format!("the playground has no {what}")))
}

impl World for Browser {
    fn output(&self) -> Box<dyn Write> {
        self.host.clone().map_or(Box::new(io::sink()), |host| Box::new(BufWriter::new(host)))
    }

    fn complain(&self, text: &str) {
        self.host.iter().for_each(|host| host.say(text));
    }

    fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn input(&self) -> io::Result<Rc<dyn Port>> {
        Ok(Tape::port(self.input.clone().into()))
    }

    fn inspect(&self, _: &Path) -> io::Result<FileInfo> {
        absent("files")
    }

    fn open(&self, _: &Path) -> io::Result<Rc<dyn Port>> {
        absent("files")
    }

    fn listen(&self, _: &str) -> io::Result<Rc<dyn Port>> {
        absent("sockets")
    }

    fn connect(&self, _: &str, _: Duration) -> io::Result<Rc<dyn Port>> {
        absent("sockets")
    }
}

impl Front for Browser {
    fn output(&self) -> Screen {
        Screen { width: self.width.max(40), brush: None }
    }

    fn wants_page(&self) -> bool {
        self.wants_page
    }

    fn keep_page(&self, html: &str, _: &mut Session) -> Result<()> {
        self.host.iter().for_each(|host| host.show(html));
        Ok(())
    }
}
