//! The command among other processes: few descriptors, a full pipe, a signal, a terminal.

use crate::shell::Shell;
use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

#[test]
fn streams_that_no_term_holds_give_their_descriptors_back() {
    let shell = Shell::new();
    shell.write("long", "x".repeat(200_000));
    shell.write("it.trp", r#"(go 0 --> done) (go _n | #{^x}# = ##stream "long" --> go (##- n 1)) |- go 400"#);
    assert_eq!(shell.run("ulimit -n 64; rewrite it.trp"), "done\n");
}

#[test]
fn a_connection_that_lacks_a_descriptor_is_an_error() {
    let shell = Shell::new();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    shell.write("it.trp", format!("(go _all | _c = ##connect \"{address}\" | c --> go (c all)) |- go none"));
    shell.fails("ulimit -n 32; rewrite it.trp", 1, "cannot connect");
}

#[test]
fn output_waits_for_a_reader_even_if_it_does_not_block() {
    let shell = Shell::new();
    let (mut reader, writer) = UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    shell.write("it.trp", r#"(go 0 --> "") (go _n | ##print "0123456789" --> go (##- n 1)) |- go 200000"#);
    let mut child = shell.command("exec rewrite -q it.trp").stdout(OwnedFd::from(writer)).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(500));
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert_eq!((text.len(), child.wait().unwrap().code()), (2_000_000, Some(0)));
}

/// The case reads a named pipe, whose writer sees when nobody has it open any more.
#[test]
fn a_worker_ends_with_the_test_that_started_it() {
    let shell = Shell::new();
    shell.write("it.trp", "(wait #{never}# --> no)\n# test: wait (##stream \"pipe\") ==> no");
    let script = "mkfifo pipe; rewrite test --timeout 600 it.trp & exec 3> pipe; kill $!; trap '' PIPE
        for try in $(seq 200); do echo x >&3 2> /dev/null || { echo ended; break; }; sleep 0.1; done";
    assert!(shell.run(script).contains("ended"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_string_cannot_command_a_terminal() {
    let shell = Shell::new();
    shell.write("it.trp", "##char 27");
    assert_eq!(shell.run("rewrite it.trp"), "\"\x1b\"\n");
    for options in ["", "-t"] {
        let shown = shell.run(&format!("NO_COLOR=1 script -qc 'rewrite {options} it.trp' /dev/null"));
        assert!(shown.contains("\"␛\"") && !shown.contains('\x1b'), "{shown:?}");
    }
}

#[test]
fn a_document_holds_nothing_else() {
    let shell = Shell::new();
    shell.write("it.trp", r#"(say _x | ##print "noise" --> x) |- say result"#);
    shell.write("it.ae", (0..7).fold("1".to_owned(), |sum, _| format!("({sum} + {sum})")));
    for (file, rest) in [("it.trp", "noise\nresult\n"), ("it.ae", "128\n")] {
        assert_eq!(shell.run(&format!("rewrite --derivation latex {file} > it.tex")), rest);
        let document = shell.read("it.tex");
        assert!(document.starts_with("\\documentclass") && document.ends_with("\\end{document}\n"), "{document}");
    }
    assert!(shell.read("it.tex").matches("\\shipout").count() > 8);
}
