//! The pragmas for TCP.

use crate::eval::context::Context;
use crate::values::form::TRUE;
use crate::values::pragma::OnSocket;
use crate::values::socket::Socket;
use rewrite_core::{Diagnostic, Port, Result, Runtime, Term, refusal};
use std::io::ErrorKind;
use std::rc::Rc;
use std::time::Duration;

/// How long a host may take to answer.
const MAX_CONNECTING: Duration = Duration::from_secs(30);

pub fn perform(context: &mut Context<'_>, which: OnSocket, arguments: &[Term]) -> Result<Term> {
    let world = context.runtime.act()?;
    let Some(socket) = context.runtime.store.object::<Socket>(arguments[0]) else {
        let address = context.runtime.whole_string(arguments[0])?;
        let address = context.runtime.store.text(address);
        let meter = &context.runtime.meter;
        let left =
            meter.limits.time.map_or(MAX_CONNECTING, |time| time.saturating_sub(meter.elapsed()).min(MAX_CONNECTING));
        let (is_listener, verb) =
            if which == OnSocket::Listen { (true, ["listen", "at"]) } else { (false, ["connect", "to"]) };
        let opened = if is_listener { world.listen(address) } else { world.connect(address, left) };
        meter.poll()?;
        return match opened {
            Ok(port) => Ok(wrap(context, port, is_listener)),
            Err(error) if error.kind() == ErrorKind::InvalidInput => {
                let error = Diagnostic::error(format!("`{address}` is no address"));
                Err(error.help("write HOST:PORT, like \"127.0.0.1:8000\"").into())
            }
            Err(error) if is_listener || !is_answer(&error) => {
                Err(refusal(verb[0], &format!("{} `{address}`", verb[1]), &error).into())
            }
            Err(_) => Ok(context.truth(false)),
        };
    };
    let port = &socket.port;
    Ok(match which {
        OnSocket::Accept => {
            let accepted = context.runtime.wait(|patience| port.accept(patience))?;
            wrap(context, accepted.map_err(|error| refusal("accept", "a connection", &error))?, false)
        }
        OnSocket::Send => {
            let is_sent =
                context.runtime.pass_on(arguments[1], |runtime, text| send(runtime, &**port, text.as_bytes()))?;
            context.truth(is_sent)
        }
        OnSocket::Close => {
            port.close();
            TRUE
        }
        _ => context.runtime.store.string(port.address()),
    })
}

/// Whether an attempt to connect has learnt that nobody is there, and did not fail for a reason of this process.
fn is_answer(error: &std::io::Error) -> bool {
    /// `ENFILE` and `EMFILE`, for which there is no kind.
    const OUT_OF_DESCRIPTORS: [Option<i32>; 2] = [Some(23), Some(24)];
    let is_own_fault = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::OutOfMemory);
    !is_own_fault && !OUT_OF_DESCRIPTORS.contains(&error.raw_os_error())
}

fn wrap(context: &mut Context<'_>, port: Rc<dyn Port>, is_listener: bool) -> Term {
    context.runtime.count_port(&port);
    if !is_listener {
        context.shared.connections.retain(|port| port.strong_count() > 0);
        context.shared.connections.push(Rc::downgrade(&port));
    }
    context.runtime.store.wrap(Rc::new(Socket { port, is_listener, is_streamed: false.into() }))
}

/// Whether the other end was still there.
fn send(runtime: &Runtime, port: &dyn Port, mut bytes: &[u8]) -> Result<bool> {
    while !bytes.is_empty() {
        match runtime.wait(|patience| port.write(bytes, patience))? {
            Ok(len @ 1..) => bytes = &bytes[len..],
            _ => return Ok(false),
        }
    }
    Ok(true)
}
