//! The command line as help and completions show it: each subcommand with the options that bear on it.

use clap::Command;

/// Whether an option of the whole command does anything in a subcommand.
fn applies(option: &str, subcommand: &str) -> bool {
    let is_among = |names: &str| names.split(' ').any(|name| name == subcommand);
    let takes_program = !is_among("lsp examples completions man help");
    match option {
        "lang" | "strict" | "max_memory" | "timeout" | "sandbox" | "allow_read" => takes_program,
        "max_steps" => is_among("test compare search graph complete saturate"),
        "term" => is_among("check compare translate search graph saturate"),
        "html" => is_among("compare graph search typeset prove complete pairs unify saturate"),
        "native" | "allow_write" => is_among("test search graph"),
        "strategy" => is_among("test prove search graph"),
        "by" => is_among("search graph compare translate prove pairs complete saturate"),
        "typed" => is_among("check test"),
        "input" => is_among("check"),
        "output" | "minus" => is_among("test"),
        "ast" | "derivation" => false,
        _ => true,
    }
}

pub fn without_idle_options(mut command: Command) -> Command {
    // Only then does each subcommand have those options.
    command.build();
    command.mut_subcommands(|subcommand| {
        let name = subcommand.get_name().to_owned();
        subcommand.mut_args(|option| {
            let is_hidden = option.is_hide_set() || option.is_global_set() && !applies(option.get_id().as_str(), &name);
            option.hide(is_hidden)
        })
    })
}
