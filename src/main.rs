//! The `rewrite` command.

#[cfg(feature = "native")]
#[global_allocator]
static ALLOCATOR: rewrite_native::HugePages = rewrite_native::HugePages;

fn main() -> std::process::ExitCode {
    rewrite::main()
}
