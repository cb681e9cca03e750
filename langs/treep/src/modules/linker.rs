//! Finds the modules of a program, and settles what each file's words mean.
//!
//! A word keeps its plain name only if the main file can spell it. So every header is read before any module is parsed.

use crate::declarations::{self, Declarations};
use crate::modules::header::{Header, Import};
use crate::modules::library::{self, LIBRARY};
use crate::syntax::dialect::{Dialects, Words, word_in};
use crate::syntax::layout;
use crate::syntax::places::Places;
use rewrite_core::{Diagnostic, Result, Runtime, SourceId, Span, Term, deep};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::rc::Rc;

/// For each word that a file imports: the modules whose own word it is, each with the import that offers it.
type Offers = FxHashMap<String, Vec<(usize, Span)>>;

pub struct Module {
    pub source: SourceId,
    pub term: Term,
    /// The identity of its file. One of the library has only its name.
    identity: PathBuf,
    is_library: bool,
    offers: Offers,
    /// Each public word, with the module whose own word it is.
    exports: Vec<(String, usize)>,
}

impl Module {
    /// Whether it is this module of the library.
    fn is(&self, name: &str) -> bool {
        self.is_library && self.identity.as_os_str() == name
    }
}

#[derive(Default)]
pub struct Modules {
    pub dialects: Dialects,
    pub places: Places,
    /// Each after those that it imports.
    pub all: Vec<Module>,
    /// Where each `##import` stands, with its module.
    pub sites: Vec<(Span, usize)>,
    /// The imports of the main file, of `--term` and of the REPL, and what they offer.
    imports: Vec<Import>,
    offers: Offers,
    pub declarations: Rc<Declarations>,
    /// The name and the arity of each function of the module `host`.
    pub host: Vec<(String, usize)>,
    /// The texts with the main file's words that have declarations.
    declaring: Vec<SourceId>,
}

/// The modules that some imports come to.
struct Linked {
    all: Vec<Module>,
    sites: Vec<(Span, usize)>,
    imports: Vec<Import>,
    offers: Offers,
}

impl Modules {
    /// The words that the main file's imports give it.
    pub fn offered(&self) -> impl Iterator<Item = &str> {
        self.offers.keys().map(String::as_str)
    }

    /// Parses a text that has the main file's words, and the modules that it needs. An error changes nothing.
    pub fn read_main(&mut self, runtime: &mut Runtime, source: SourceId, is_layout: bool) -> Result<Term> {
        self.dialects.linked.insert(source);
        self.dialects.in_layout.extend(is_layout.then_some(source));
        let term = self.places.parse(runtime, &self.dialects, source)?;
        let linked = self.link(runtime, source, is_layout)?;
        self.declare(runtime, source, linked.as_ref())?;
        if let Some(Linked { all, sites, imports, offers }) = linked {
            self.all = all;
            self.sites = sites;
            self.imports = imports;
            self.offers = offers;
        }
        Ok(term)
    }

    /// Reads the modules anew, if one more text changes what is imported.
    fn link(&mut self, runtime: &mut Runtime, source: SourceId, is_layout: bool) -> Result<Option<Linked>> {
        if self.imports.is_empty() && !runtime.sources.get(source).text.contains("##import") {
            return Ok(None);
        }
        let header = Header::read(&runtime.sources, source, is_layout)?;
        let kept = self.imports.iter().filter(|import| !replaces(runtime, source, import.pragma.source));
        let imports: Vec<Import> = kept.chain(&header.imports).cloned().collect();
        if header.imports.is_empty() && imports.len() == self.imports.len() {
            return refuse_clashes(runtime, &header, &self.offers).map(|()| None);
        }
        let open = runtime.identity(source).map(|identity| (identity, source)).into_iter().collect();
        let mut linker = Linker {
            runtime,
            host: &self.host,
            all: Vec::new(),
            sites: Vec::new(),
            open,
            rounding: header.rounding_division(),
        };
        let offers = linker.offers(&imports)?;
        linker.prefer_fractions()?;
        let Linker { mut all, sites, .. } = linker;
        refuse_clashes(runtime, &header, &offers)?;
        self.dialects.modules.extend(name_words(runtime, &all, &offers));
        let fraction = all.iter().find(|module| module.is("fraction"));
        let over = fraction.map(|module| self.dialects.modules[&module.source].symbol("over"));
        runtime.store.ratio = over.map(|name| runtime.store.symbol(&name));
        self.dialects.linked.extend(all.iter().map(|module| module.source));
        for module in &mut all {
            module.term = self.places.parse(runtime, &self.dialects, module.source)?;
        }
        Ok(Some(Linked { all, sites, imports, offers }))
    }

    /// Settles the declarations of all the texts, with one more and the modules that it is `linked` with.
    fn declare(&mut self, runtime: &mut Runtime, source: SourceId, linked: Option<&Linked>) -> Result<()> {
        let mut declaring = self.declaring.clone();
        declaring.retain(|&earlier| !replaces(runtime, source, earlier));
        declaring.extend((!self.places.declarations(source).is_empty()).then_some(source));
        let modules: Vec<SourceId> =
            linked.map_or(&self.all, |linked| &linked.all).iter().map(|module| module.source).collect();
        let mut declarations = self.declarations.clone();
        if declaring != self.declaring || linked.is_some() {
            let written = modules.iter().chain(&declaring).flat_map(|&text| self.places.declarations(text));
            let words = modules.iter().filter_map(|module| self.dialects.modules.get(module));
            let spellings = words.map(|words| (words.prefix.clone(), words.shared.clone())).collect();
            declarations =
                Rc::new(declarations::read(&runtime.store, spellings, &self.places, written.copied().collect())?);
        }
        for &text in modules.iter().chain([&source]).filter(|_| !declarations.words.bags.is_empty()) {
            declarations::refuse_two_rests(
                &runtime.store,
                &self.places,
                &declarations.words,
                runtime.sources.whole(text),
            )?;
        }
        if !Rc::ptr_eq(&declarations, &self.declarations) {
            // Terms remember their sorts.
            runtime.store.forget_notes();
        }
        self.declarations = declarations;
        self.declaring = declaring;
        Ok(())
    }
}

/// Whether a text is a file that is loaded again, and so brings its imports and declarations anew.
fn replaces(runtime: &Runtime, text: SourceId, earlier: SourceId) -> bool {
    let [own, other] = [text, earlier].map(|source| &runtime.sources.get(source).path);
    own.is_some() && own == other
}

struct Linker<'a> {
    runtime: &'a mut Runtime,
    host: &'a [(String, usize)],
    all: Vec<Module>,
    sites: Vec<(Span, usize)>,
    /// The files that are being read, each imported by the one before.
    open: Vec<(PathBuf, SourceId)>,
    /// A `/` in a file that expects it to round down.
    rounding: Option<Span>,
}

impl Linker<'_> {
    /// Operators belong to everyone. So once `fraction` is imported, it takes the place of `arithmetic`.
    fn prefer_fractions(&mut self) -> Result<()> {
        let Some(fraction) = self.all.iter().position(|module| module.is("fraction")) else { return Ok(()) };
        if let Some(division) = self.rounding {
            let import = self.sites.iter().find(|&&(_, module)| module == fraction).map(|&(site, _)| site);
            let error =
                Diagnostic::error("this file asks for a `/` that rounds down, and another for one that is exact")
                    .at(division)
                    .label(import, "this makes every `/` exact")
                    .help("write `##div a b` to round down, or import `fraction` here too");
            return Err(error.into());
        }
        for (_, module) in &mut self.sites {
            if self.all[*module].is("arithmetic") {
                *module = fraction;
            }
        }
        Ok(())
    }

    fn offers(&mut self, imports: &[Import]) -> Result<Offers> {
        let mut offers = Offers::default();
        for import in imports {
            let module = deep(|| self.module(import))?;
            self.sites.push((import.pragma, module));
            let exports = &self.all[module].exports;
            if let Some((word, span)) =
                import.words.iter().find(|(word, _)| exports.iter().all(|(exported, _)| exported != word))
            {
                let words = || exports.iter().map(|(word, _)| word.as_str());
                let error = Diagnostic::error(format!("`{}` does not export `{word}`", import.name.0)).at(*span);
                return Err(error
                    .note(format!("it exports {}", words().collect::<Vec<_>>().join(" ")))
                    .suggest(word, words())
                    .into());
            }
            let is_taken =
                |word: &String| import.words.is_empty() || import.words.iter().any(|(listed, _)| listed == word);
            for (word, owner) in exports.iter().filter(|(word, _)| is_taken(word) && word_in(word).is_some()) {
                let owners = offers.entry(word.clone()).or_default();
                if owners.iter().all(|(known, _)| known != owner) {
                    owners.push((*owner, import.name.1));
                }
            }
        }
        Ok(offers)
    }

    /// The number of the module, which is read if it is new.
    fn module(&mut self, Import { name: (name, span), .. }: &Import) -> Result<usize> {
        let is_library = !name.contains(['.', '/']);
        let (path, identity) = match is_library {
            true => (library::path(name), name.into()),
            false => self.runtime.find_import(name, span.source).map_err(|error| error.at(*span))?,
        };
        if let Some(known) = self.all.iter().position(|module| module.identity == identity) {
            return Ok(known);
        }
        if let Some(start) = self.open.iter().position(|(open, _)| *open == identity) {
            let files = self.open[start..].iter().map(|&(_, source)| source);
            return Err(Diagnostic::error(self.runtime.sources.cycle(files)).at(*span).into());
        }
        let text = match LIBRARY.iter().find(|(own, _)| own == name) {
            Some((_, text)) => (*text).to_owned(),
            None if name == library::HOST && !self.host.is_empty() => library::host(self.host),
            None if is_library => return Err(library::missing(name).at(*span).into()),
            None => self.runtime.read_file(name, &path).map_err(|stop| stop.amended(|error| error.at(*span)))?,
        };
        let source = self.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
        let sources = &self.runtime.sources;
        let header = Header::read(sources, source, layout::is_declared(&sources.get(source).text))?;
        self.rounding = self.rounding.or(header.rounding_division());
        self.open.push((identity.clone(), source));
        let offers = self.offers(&header.imports)?;
        self.open.pop();
        refuse_clashes(self.runtime, &header, &offers)?;
        if header.exports.is_empty() {
            let error = Diagnostic::error(format!("the module `{name}` exports nothing")).at(*span);
            return Err(error.help("name its public words in it, with `##export word …`; or `##load` it").into());
        }
        let own = self.all.len();
        let exports = header.exports.into_iter().map(|(word, _)| {
            let owner = offers.get(&word).map_or(own, |owners| owners[0].0);
            (word, owner)
        });
        let exports = exports.collect();
        self.all.push(Module { source, term: Term::EMPTY, identity, is_library, offers, exports });
        Ok(own)
    }
}

fn refuse_clashes(runtime: &Runtime, header: &Header, offers: &Offers) -> Result<()> {
    for &span in &header.uses {
        let word = word_in(runtime.sources.slice(span)).unwrap_or_default();
        if let Some(owners @ [_, _, ..]) = offers.get(word).map(Vec::as_slice) {
            let error = Diagnostic::error(format!("two imports offer a word `{word}`")).at(span);
            let error = owners.iter().fold(error, |error, &(_, import)| error.label(import, "one comes from here"));
            return Err(error.help("take only the words that you need: `##import \"NAME\" word …`").into());
        }
    }
    Ok(())
}

/// What each module's words stand for, given what the main file is offered.
fn name_words(runtime: &Runtime, all: &[Module], main: &Offers) -> FxHashMap<SourceId, Words> {
    let mut prefixes: Vec<String> = Vec::new();
    for module in all {
        let path = runtime.sources.get(module.source).path.as_ref();
        let stem = path.and_then(|path| path.file_stem()).unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|character: char| !character.is_alphanumeric(), "_");
        let stem = if stem.starts_with(char::is_alphabetic) { stem } else { format!("m{stem}") };
        let mut names = (0..).map(|primes| format!("{stem}{}.", "'".repeat(primes)));
        prefixes.extend(names.find(|name| !prefixes.contains(name)));
    }
    let symbol = |word: &str, owner: usize| match main.get(word).map(Vec::as_slice) {
        Some(&[(only, _)]) if only == owner => (word.to_owned(), word.to_owned()),
        _ => (word.to_owned(), format!("{}{word}", prefixes[owner])),
    };
    let words = |(index, module): (usize, &Module)| {
        let imported = module.offers.iter().map(|(word, owners)| symbol(word, owners[0].0));
        let shared = imported.chain(module.exports.iter().map(|(word, owner)| symbol(word, *owner))).collect();
        (module.source, Words { prefix: prefixes[index].clone(), shared, is_library: module.is_library })
    };
    all.iter().enumerate().map(words).collect()
}
