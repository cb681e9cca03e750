//! The `rewrite` command.

use std::process::ExitCode;

#[cfg(feature = "native")]
#[global_allocator]
static ALLOCATOR: rewrite_native::HugePages = rewrite_native::HugePages;

/// What Linux and macOS give the main thread. Windows gives it far less.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    if !cfg!(windows) {
        return rewrite::main();
    }
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(rewrite::main) {
        Ok(thread) => thread.join().unwrap_or(ExitCode::FAILURE),
        Err(_) => rewrite::main(),
    }
}
