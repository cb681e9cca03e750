//! A scratch folder in which commands run, with `rewrite` on the path and the project's programs at hand.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Shell {
        let shell = Shell(tempfile::tempdir().unwrap());
        #[cfg(unix)]
        for (folder, name) in [("examples", "examples"), ("tests/formats", "formats")] {
            std::os::unix::fs::symlink(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), shell.path(name)).unwrap();
        }
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Shell {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[cfg(windows)]
    pub fn command(&self, line: &str) -> Command {
        use std::os::windows::process::CommandExt;
        let program = std::path::absolute(env!("CARGO_BIN_EXE_rewrite")).unwrap();
        let mut command = Command::new("cmd");
        command.arg("/C").raw_arg(line).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", format!("{};{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap()));
        command
    }

    #[cfg(unix)]
    pub fn command(&self, line: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_rewrite")).parent().unwrap();
        let mut command = Command::new("/bin/sh");
        command.args(["-c", line]).current_dir(self.0.path()).stdin(Stdio::null()).env_clear();
        command.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        command
    }

    /// What a terminal would show, and then the exit code unless it is 0.
    pub fn run(&self, line: &str) -> String {
        let line = if cfg!(windows) { format!("{line} 2>&1") } else { format!("exec 2>&1\n{line}") };
        let output = self.command(&line).output().unwrap();
        let code = output.status.code().expect("no run ends in a signal");
        String::from_utf8(output.stdout).unwrap() + &if code == 0 { String::new() } else { format!("[exit {code}]\n") }
    }

    /// Each command after a prompt, with what it shows.
    pub fn transcript(&self, lines: &[&str]) -> String {
        lines.iter().map(|line| format!("$ {line}\n{}\n", self.run(line))).collect()
    }

    /// Checks the exit code of a command, and that its standard error says `message`.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, message: &str) {
        let output = self.command(line).output().unwrap();
        let shown = String::from_utf8_lossy(&output.stdout);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), &*shown), (Some(code), ""), "{line}\n{said}");
        assert!(said.contains(message), "{line}\n{said}");
    }
}

/// The files of a folder, in order.
pub fn files_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    files
}
