//! All that goes into a program before it can run terms.

use super::error::{Diagnostic, Error};
use super::program::{Limits, Loaded, Program};
use super::stored;
use super::term::Term;
use crate::guest::{self, Guest};
use crate::permissions::Permissions;
use rewrite_core::capability::{Constructors, HostFunction};
use rewrite_core::{Result, Role, Runtime, Settings, Stop};
use rewrite_session::{Session, languages};
use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

/// A program that is yet to be loaded. It has no sockets, writes no files, and reads none unless it is allowed to.
#[derive(Clone)]
#[must_use]
pub struct Loader {
    language: String,
    source: String,
    files: HashMap<PathBuf, String>,
    allows_files: bool,
    functions: Vec<Function>,
    limits: Limits,
}

type Call = dyn Fn(&[Term]) -> Result<Term, String>;

#[derive(Clone)]
struct Function {
    name: String,
    arity: usize,
    call: Rc<Call>,
}

impl Loader {
    /// The program `source` in `language`, which is any name that `--lang` takes. A term of its own is left out.
    pub fn new(language: &str, source: &str) -> Loader {
        Loader {
            language: language.into(),
            source: source.into(),
            files: HashMap::new(),
            allows_files: false,
            functions: Vec::new(),
            limits: Limits::default(),
        }
    }

    /// Gives the program a file to import or to read, which need not be on any disk.
    pub fn file(mut self, path: &str, text: &str) -> Loader {
        self.files.insert(guest::without_dots(path.as_ref()), text.into());
        self
    }

    /// Lets the program read other files too.
    pub fn allow_files(self) -> Loader {
        Loader { allows_files: true, ..self }
    }

    /// Holds the loading to limits. That matters in Treep, whose earlier phases are run then.
    pub fn limits(self, limits: Limits) -> Loader {
        Loader { limits, ..self }
    }

    /// Adds a function to the module that a Treep program gets by `##import "host"`.
    ///
    /// Its arguments are worked out in full first. An error ends the run, with that message.
    ///
    /// ```
    /// use rewrite::{Limits, Loader, Term};
    ///
    /// let price = |[item]: &[Term; 1]| match item.as_str() {
    ///     Some("tea") => Ok(Term::from(3)),
    ///     _ => Err(format!("{item} is not for sale")),
    /// };
    /// let rules = r#"(##import "host") (cost _n _item --> ##* n (price item))"#;
    /// let mut shop = Loader::new("treep", rules).function("price", price).load()?;
    /// let mut cost = |item: &str| shop.run(&Term::call("cost", [2.into(), item.into()]), &Limits::default());
    ///
    /// assert_eq!(cost("gin").unwrap_err().diagnostic().message, r#"`price` failed: "gin" is not for sale"#);
    /// assert_eq!(cost("tea")?.term, 6.into());
    /// # Ok::<(), rewrite::Error>(())
    /// ```
    pub fn function<const N: usize>(
        mut self,
        name: &str,
        function: impl Fn(&[Term; N]) -> Result<Term, String> + 'static,
    ) -> Loader {
        let call =
            move |arguments: &[Term]| function(arguments.try_into().map_err(|_| format!("it takes {N} arguments"))?);
        self.functions.retain(|known| known.name != name);
        self.functions.push(Function { name: name.into(), arity: N, call: Rc::new(call) });
        self
    }

    /// Reads the program, checks it, and runs the phases before its last.
    pub fn load(self) -> Result<Program, Error> {
        let loader = Rc::new(self);
        Program::new(Box::new(move || loader.start()))
    }

    fn start(&self) -> Result<Loaded, Error> {
        let language = languages::named(&self.language).map_err(Error::rejected)?;
        let mut guest = Guest::new(Permissions::embedded(self.allows_files), Some(Vec::new()), self.limits.0.memory);
        guest.given = self.files.clone();
        let outputs = [guest.output.clone(), guest.complaints.clone()];
        let mut session = Session::new(language, &Settings::default(), Runtime::new(self.limits.0).within(guest));
        let constructors = self.prepare(&mut session).map_err(|stop| Error::stopped(&session, stop))?;
        let Runtime { warnings, sources, .. } = &mut session.runtime;
        let warnings = warnings.unshown.drain(..).map(|warning| Diagnostic::new(warning, sources)).collect();
        Ok(Loaded::new(session, constructors, outputs, warnings))
    }

    fn prepare(&self, session: &mut Session) -> Result<Constructors> {
        let constructors = session.program.embeddable().map_or(Constructors::FIRST_ORDER, |own| own.constructors());
        for function in &self.functions {
            let refusal = || rewrite_core::Diagnostic::error("only a Treep program can call functions of its host");
            let program = session.program.embeddable().ok_or_else(refusal)?;
            program.add_function(&function.name, function.arity, function.clone().on_stored_terms(constructors))?;
        }
        session.read("<program>", &self.source, Role::File)?;
        session.review()?;
        if let Some(program) = session.program.embeddable() {
            program.settle(&mut session.runtime)?;
        }
        Ok(constructors)
    }
}

impl Function {
    fn on_stored_terms(self, constructors: Constructors) -> HostFunction {
        Rc::new(move |runtime, notation, arguments| {
            let arguments = arguments.iter().map(|&argument| stored::take(runtime, notation, argument));
            let result = (self.call)(&arguments.collect::<Result<Vec<Term>>>()?);
            let failure = |cause: String| rewrite_core::Diagnostic::error(format!("`{}` failed: {cause}", self.name));
            let result = result.map_err(|cause| Stop::failed(failure(cause)))?;
            stored::put(&mut runtime.store, constructors, &result).map_err(Stop::failed)
        })
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").field("language", &self.language).finish_non_exhaustive()
    }
}

impl Term {
    /// The term that `text` spells in `language`. It is read, and not run.
    ///
    /// ```
    /// let term = rewrite::Term::parse("treep", "plus x (##+ 1 2)")?;
    /// assert_eq!(term.as_call().map(|(name, arguments)| (name, arguments.len())), Some(("plus", 2)));
    /// # Ok::<(), rewrite::Error>(())
    /// ```
    pub fn parse(language: &str, text: &str) -> Result<Term, Error> {
        let language = languages::named(language).map_err(Error::rejected)?;
        let mut session = Session::new(language, &Settings::default(), Runtime::new(Limits::default().0));
        let term = session.read_result("<term>", text);
        let term = term.and_then(|term| stored::take(&mut session.runtime, session.program.notation(), term));
        term.map_err(|stop| Error::stopped(&session, stop))
    }
}
