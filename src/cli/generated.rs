//! The man page and the completion scripts, made from the definition of the command line.

use super::args::Arguments;
use clap::{Arg, CommandFactory};
use clap_mangen::Man;
use std::io::Write;

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut super::help::without_idle_options(Arguments::command()),
        "rewrite",
        &mut script,
    );
    String::from_utf8_lossy(&script).into_owned()
}

pub fn man_page() -> String {
    let mut page = Vec::new();
    // Writing to memory cannot fail.
    _ = write_man_page(&mut page);
    String::from_utf8_lossy(&page).replace(".SH EXTRA\nExamples:", ".SH EXAMPLES\n.nf")
}

/// One page for everything: by itself, `clap_mangen` would refer to a page for each subcommand.
fn write_man_page(page: &mut Vec<u8>) -> std::io::Result<()> {
    let command = Arguments::command();
    let man = Man::new(Arguments::command());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_description_section(page)?;
    man.render_options_section(page)?;
    writeln!(page, ".SH SUBCOMMANDS")?;
    // `--top` conflicts with this option of all subcommands, so each must know it.
    let shared: Vec<Arg> =
        command.get_arguments().filter(|it| it.get_id() == "by").map(|it| it.clone().hide(true)).collect();
    for subcommand in command.get_subcommands() {
        let mut options = Vec::new();
        Man::new(subcommand.clone().args(&shared).disable_help_flag(true)).render_options_section(&mut options)?;
        writeln!(page, ".SS \"rewrite {}\"\n{}", subcommand.get_name(), subcommand.get_about().unwrap_or_default())?;
        write!(page, "{}", String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", ""))?;
    }
    man.render_extra_section(page)
}
