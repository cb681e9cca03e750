//! The pragmas for files, the standard streams, the arguments and the exit code.

use crate::eval::context::{Context, Input};
use crate::syntax::parser::Keep;
use crate::values::form::TRUE;
use crate::values::pragma::OnProcess;
use crate::values::socket::Socket;
use rewrite_core::{Diagnostic, Port, Result, Stop, Term, refusal};
use std::path::PathBuf;
use std::rc::Rc;

/// `pragma` is the symbol that was called, which knows the file that it stands in.
pub fn perform(context: &mut Context<'_>, which: OnProcess, pragma: Term, arguments: &[Term]) -> Result<Term> {
    let argument = arguments[0];
    if which == OnProcess::Print {
        context.runtime.meter.require_step()?;
        return context
            .runtime
            .pass_on(argument, |runtime, text| runtime.output.write(text).map(|()| true))
            .map(|_| TRUE);
    }
    let argument = context.runtime.whole_string(argument)?;
    let text = context.runtime.store.text(argument).to_owned();
    Ok(match which {
        OnProcess::File => {
            let (path, text) = read(context, &text, pragma)?;
            context.shared.titles.add(&path.to_string_lossy(), &text);
            context.runtime.store.string(text)
        }
        OnProcess::Load => {
            let (path, text) = read(context, &text, pragma)?;
            let source = context.runtime.sources.add(&path.to_string_lossy(), Some(&path), &text);
            match context.shared.modules.places.term(source) {
                Some(parsed) => parsed,
                None => context.parse_source(source, Keep::Pragmas)?,
            }
        }
        OnProcess::Stream => {
            context.runtime.act()?;
            let (port, name) = match context.runtime.store.object::<Socket>(argument) {
                Some(socket) if socket.is_streamed.replace(true) => return Err(used_up("this connection")),
                Some(socket) => (socket.port.clone(), "the connection".into()),
                None if text == "-" => (take_input(context)?, "standard input".into()),
                None => {
                    let path = context.runtime.locate(&text, context.homes(pragma));
                    (context.runtime.open_file(&text, &path)?, format!("`{text}`"))
                }
            };
            context.runtime.stream(port, name)
        }
        OnProcess::Write => {
            let contents = context.runtime.whole_string(arguments[1])?;
            let written = context.runtime.act()?.write(text.as_ref(), context.runtime.store.text(contents));
            written.map_err(|error| refusal("write", &format!("`{text}`"), &error))?;
            TRUE
        }
        OnProcess::Arguments => {
            let world = context.runtime.world.clone();
            let words: Vec<Term> = world.arguments().iter().map(|word| context.runtime.store.string(word)).collect();
            context.bracketed(words)
        }
        OnProcess::Fail => {
            let shown = if argument.is_text() { argument } else { context.shown(argument)? };
            let error = Diagnostic::error(context.runtime.store.text(shown).trim_end());
            context.shared.thrown = Some((error.message.clone(), argument));
            return Err(Stop::failed(error));
        }
        OnProcess::Exit => {
            let code = argument.as_small().and_then(|code| code.try_into().ok());
            return Err(
                code.map_or_else(|| Stop::failed(Diagnostic::error("an exit code is from 0 to 255")), Stop::Exit)
            );
        }
        OnProcess::Warn | OnProcess::Print => {
            if !context.runtime.is_aside() {
                context.runtime.act()?.complain(&text);
            }
            TRUE
        }
    })
}

fn read(context: &mut Context<'_>, name: &str, pragma: Term) -> Result<(PathBuf, String)> {
    if name != "-" {
        return context.runtime.read_for_program(name, context.homes(pragma));
    }
    if let Input::Read(text) = &context.shared.input {
        return Ok(("<stdin>".into(), text.clone()));
    }
    let port = take_input(context)?;
    let text = context.runtime.read_all(&*port).inspect_err(|_| context.shared.input = Input::Untouched)?;
    let text = text.map_err(|cause| Diagnostic::error(format!("cannot read standard input: {cause}")))?;
    context.shared.input = Input::Read(text.clone());
    Ok(("<stdin>".into(), text))
}

fn take_input(context: &mut Context<'_>) -> Result<Rc<dyn Port>> {
    if !matches!(context.shared.input, Input::Untouched) {
        return Err(used_up("standard input"));
    }
    let port = context.runtime.act()?.input().map_err(|error| refusal("read", "standard input", &error))?;
    context.shared.input = Input::Taken;
    Ok(port)
}

fn used_up(what: &str) -> Stop {
    Stop::failed(
        Diagnostic::error(format!("{what} has been used already, and a stream can be read only once"))
            .help("take the stream once, and pass it on as an argument"),
    )
}
