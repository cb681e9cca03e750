//! Files that a program names, and that it will not be able to take in.

use crate::eval::context::Context;
use crate::modules::Modules;
use crate::values::form::{self, Position};
use crate::values::pragma::{OnProcess, Pragma};
use rewrite_core::{Diagnostic, FileInfo, Marks, Result, SourceId, Stop, Store, Term, deep};
use std::path::PathBuf;

/// A warning for each such file. The texts that `programs` load are added to `sources`, which has their own.
pub fn review(context: &mut Context<'_>, programs: &[Term], sources: &mut Vec<SourceId>) -> Result<Vec<Diagnostic>> {
    let own = sources.iter().filter_map(|&source| context.runtime.identity(source));
    let open = own.collect();
    let writes = sources.iter().any(|&source| context.runtime.sources.get(source).text.contains("##write"));
    let mut files = Files { open, context, sources, writes, found: Vec::new() };
    programs.iter().try_for_each(|&program| files.look(program))?;
    Ok(files.found)
}

struct Files<'a, 'c> {
    context: &'a mut Context<'c>,
    sources: &'a mut Vec<SourceId>,
    /// The files that are being loaded, each by the one before.
    open: Vec<PathBuf>,
    /// Whether the program may make a file before it reads that.
    writes: bool,
    found: Vec<Diagnostic>,
}

/// The calls of `##file`, `##load` and `##stream` with a path written out, unless they wait behind a `||` or `&&`.
fn calls(store: &Store, program: Term) -> Vec<(Pragma, [Term; 2])> {
    let mut todo = vec![(program, Position::Live)];
    let mut found = Vec::new();
    while let Some((term, position)) = todo.pop() {
        let call = (term.flat_len() == Some(2))
            .then(|| store.fields::<2>(term))
            .filter(|[_, path]| path.is_text() && store.text(*path) != "-");
        let pragma = call
            .and_then(|[name, _]| Pragma::named(store, name))
            .filter(|pragma| matches!(pragma, Pragma::Process(OnProcess::File | OnProcess::Load | OnProcess::Stream)));
        found.extend(pragma.zip(call));
        let parts =
            form::parts(store, term).enumerate().map(|(index, part)| (part, position.of_part(store, term, index)));
        todo.extend(parts.filter(|&(part, position)| part.has(Marks::SPECIAL) && position != Position::Waiting));
    }
    found
}

impl Files<'_, '_> {
    fn look(&mut self, program: Term) -> Result<()> {
        for (pragma, [symbol, name]) in calls(&self.context.runtime.store, program) {
            let from = self.context.homes(symbol);
            let runtime = &mut *self.context.runtime;
            let name = runtime.store.text(name).to_owned();
            let place = runtime.sources.marked(symbol.place());
            let path = runtime.locate(&name, from);
            let file = runtime.world.inspect(&path);
            if file.as_ref().is_err_and(|error| error.kind() == std::io::ErrorKind::Unsupported) {
                return Ok(());
            }
            let Ok(FileInfo { identity, size }) = file else {
                if self.writes {
                    continue;
                }
                let warning =
                    Diagnostic::warning(format!("there is no file `{name}`, so the run will end in an error"))
                        .at(place);
                self.found
                    .push(warning.help("a path is looked up beside the program's file, then in the working directory"));
                continue;
            };
            // Reading a pipe would take its text away from the run.
            if pragma != Pragma::Process(OnProcess::Load) || size.is_none() {
                continue;
            }
            if self.open.contains(&identity) {
                let warning =
                    Diagnostic::warning(format!("`{name}` loads itself, so the run will never end")).at(place);
                self.found.push(warning.help("`##load` stands for the whole text of a file; remove this one"));
                continue;
            }
            let Ok((path, text)) = runtime.read_for_program(&name, from) else { continue };
            let source = runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
            if self.sources.contains(&source) {
                continue;
            }
            let Modules { places, dialects, .. } = &mut self.context.shared.modules;
            match places.term(source).map_or_else(|| places.parse(runtime, dialects, source), Ok) {
                Ok(loaded) => {
                    self.sources.push(source);
                    self.open.push(identity);
                    deep(|| self.look(loaded))?;
                    self.open.pop();
                }
                Err(Stop::Rejected(error)) => {
                    let mut warning = Diagnostic::warning(format!(
                        "`{name}` does not parse, so the run will end in an error: {}",
                        error.message
                    ))
                    .at(place);
                    warning.labels.extend(error.labels);
                    self.found.push(Diagnostic { help: error.help, ..warning });
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }
}
