use std::io::Write;
use std::process::{Command, Stdio};

/// A scratch folder with some files in it.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Folder(folder)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The exit code, standard output and standard error.
    pub fn pipe(&self, arguments: &[&str], input: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rewrite"));
        command.args(arguments).current_dir(self.0.path()).env("NO_COLOR", "1");
        let mut run = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        run.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = run.wait_with_output().unwrap();
        let [shown, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code().unwrap(), shown, said)
    }

    #[track_caller]
    pub fn gives(&self, arguments: &[&str], code: i32, output: &str) {
        let (found, shown, said) = self.pipe(arguments, "");
        assert_eq!((found, shown.as_str()), (code, output), "{arguments:?}\n{said}");
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn shows(&self, arguments: &[&str]) -> String {
        let (code, shown, said) = self.pipe(arguments, "");
        assert_eq!(code, 0, "{arguments:?}\n{said}");
        shown
    }
}
