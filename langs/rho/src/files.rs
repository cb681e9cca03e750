//! Reads the files that a program imports, each once.

use crate::ast::{Ast, Declaration};
use crate::parser::{self, Parsed};
use rewrite_core::{Diagnostic, Result, Role, Runtime, SourceId, Span, deep};
use std::path::PathBuf;

#[derive(Default)]
pub struct File {
    pub declarations: Vec<Declaration>,
    /// The number of each file that it imports, and where it does.
    pub imports: Vec<(usize, Span)>,
}

/// The program whose own declarations are these, and before it each file that it needs, after those that that needs.
pub fn read(runtime: &mut Runtime, ast: &mut Ast, declarations: Vec<Declaration>) -> Result<Vec<File>> {
    let mut reader = Reader { runtime, ast, files: Vec::new(), identities: Vec::new(), open: Vec::new() };
    reader.add(declarations)?;
    Ok(reader.files)
}

struct Reader<'a> {
    runtime: &'a mut Runtime,
    ast: &'a mut Ast,
    files: Vec<File>,
    identities: Vec<PathBuf>,
    /// The files that are being read, each imported by the one before.
    open: Vec<SourceId>,
}

impl Reader<'_> {
    fn add(&mut self, declarations: Vec<Declaration>) -> Result<()> {
        let mut file = File::default();
        for declaration in declarations {
            let Declaration::Import { path, span } = declaration else {
                file.declarations.push(declaration);
                continue;
            };
            let name = self.runtime.store.text(path).to_owned();
            self.open.push(span.source);
            file.imports.push((deep(|| self.import(&name, span))?, span));
            self.open.pop();
        }
        self.files.push(file);
        Ok(())
    }

    fn import(&mut self, name: &str, span: Span) -> Result<usize> {
        let runtime = &mut *self.runtime;
        let (path, identity) = runtime.find_import(name, span.source).map_err(|error| error.at(span))?;
        if let Some(known) = self.identities.iter().position(|path| *path == identity) {
            return Ok(known);
        }
        if let Some(start) = self.open.iter().position(|&source| runtime.identity(source).as_ref() == Some(&identity)) {
            return Err(Diagnostic::error(runtime.sources.cycle(self.open[start..].iter().copied())).at(span).into());
        }
        let text = runtime.read_file(name, &path).map_err(|stop| stop.amended(|error| error.at(span)))?;
        let source = runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
        // The REPL must not wait for the rest of somebody else's file.
        let is_whole = |error| Diagnostic { is_incomplete: false, ..error };
        let parsed =
            parser::parse(runtime, self.ast, source, Role::File, true).map_err(|stop| stop.amended(is_whole))?;
        self.add(if let Parsed::Declarations(declarations) = parsed { declarations } else { Vec::new() })?;
        self.identities.push(identity);
        Ok(self.files.len() - 1)
    }
}
