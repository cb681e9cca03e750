//! The outside as the playground gives it to a program: a box of input, two of output, its files, and a page.

use rewrite_core::{FileInfo, Port, Result, Tape, World};
use rewrite_session::Session;
use rewrite_tasks::Front;
use rewrite_views::Screen;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path};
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
    #[wasm_bindgen(method)]
    fn wrote(this: &Host, name: &str, text: &str);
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
    /// The text of each file beside the program.
    pub files: Rc<RefCell<BTreeMap<String, String>>>,
    pub width: usize,
    pub wants_page: bool,
}

fn absent<T>(what: &str) -> io::Result<T> {
    Err(io::Error::other(format!("the playground has no {what}")))
}

/// The name of a file, without any `.` or `..` on the way to it.
fn name_of(path: &Path) -> String {
    let mut parts = Vec::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = parts.pop(),
            Component::Normal(name) => parts.push(name.to_string_lossy()),
            _ => {}
        }
    }
    parts.join("/")
}

impl Browser {
    fn text_of(&self, path: &Path) -> io::Result<String> {
        let missing = || io::Error::new(io::ErrorKind::NotFound, "there is no such file beside the program");
        self.files.borrow().get(&name_of(path)).cloned().ok_or_else(missing)
    }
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

    fn inspect(&self, path: &Path) -> io::Result<FileInfo> {
        Ok(FileInfo { size: Some(self.text_of(path)?.len() as u64), identity: name_of(path).into() })
    }

    fn open(&self, path: &Path) -> io::Result<Rc<dyn Port>> {
        Ok(Tape::port(self.text_of(path)?.into()))
    }

    fn write(&self, path: &Path, text: &str) -> io::Result<()> {
        self.files.borrow_mut().insert(name_of(path), text.into());
        self.host.iter().for_each(|host| host.wrote(&name_of(path), text));
        Ok(())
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
