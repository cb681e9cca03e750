//! Talking to a running program, over its standard input or a loopback socket.

use crate::shell::Shell;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStdout, Stdio};

/// The time limit ends a program that a failed test leaves waiting.
fn start(shell: &Shell, arguments: &str) -> (Child, BufReader<ChildStdout>) {
    let mut command = shell.command(&format!("exec rewrite --strict --timeout 60 {arguments}"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    (child, output)
}

fn line(reader: &mut impl BufRead) -> String {
    reader.lines().next().unwrap().unwrap()
}

fn rest(mut reader: impl Read) -> String {
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    text
}

const ENGINES: [&str; 2] = ["", "--html page.html"];

#[test]
fn the_filter_answers_while_its_pipe_is_open() {
    for engine in ENGINES {
        let shell = Shell::new();
        let (mut child, mut output) = start(&shell, &format!("-q {engine} examples/programs/alarms.trp"));
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"fine\nan ERROR here\nERR").unwrap();
        assert_eq!(line(&mut output), "2: an ERROR here");
        input.write_all(b"OR").unwrap();
        drop(input);
        assert_eq!((rest(output), child.wait().unwrap().code()), ("3: ERROR\n".into(), Some(0)));
    }
}

#[test]
fn the_web_server_counts_visits_and_outlives_bad_clients() {
    for engine in ENGINES {
        let shell = Shell::new();
        let (mut child, mut output) = start(&shell, &format!("-q {engine} examples/programs/server.trp 0"));
        let url = line(&mut output);
        let address = url.trim_start_matches("http://").trim_end_matches('/');
        drop(TcpStream::connect(address).unwrap());
        for (request, answer) in [
            ("GET /a", "visit 1 to /a\n"),
            ("PUT /a", "only GET is served\n"),
            ("GET /a", "visit 2 to /a\n"),
            ("GET /quit", "goodbye\n"),
        ] {
            let mut client = TcpStream::connect(address).unwrap();
            client.write_all(format!("{request} HTTP/1.1\r\nHost: here\r\n\r\n").as_bytes()).unwrap();
            assert_eq!(rest(client).split_once("\r\n\r\n").unwrap().1, answer);
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_connection_that_no_term_holds_is_closed() {
    let program = r#"##layout
start _l | ##print $ (##address l) "\n" --> greet 2 l $ ##accept l
greet 1 _ _ --> done
greet _n _l _c | ##send c "hello" --> greet (##- n 1) l $ ##accept l
|- start $ ##listen "127.0.0.1:0""#;
    for engine in ENGINES {
        let shell = Shell::new();
        let (mut child, mut output) = start(shell.write("p.trp", program), &format!("{engine} p.trp"));
        let address = line(&mut output);
        assert_eq!(rest(TcpStream::connect(&address).unwrap()), "hello");
        TcpStream::connect(&address).unwrap();
        assert_eq!((rest(output), child.wait().unwrap().code()), ("done\n".into(), Some(0)));
    }
}

#[test]
fn a_client_learns_that_the_other_end_has_gone() {
    let shell = Shell::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    let program =
        format!("(f #f --> refused) (f _c | ##send c \"x\" --> f c) (f _ --> gone) |- f (##connect \"{address}\")");
    let (mut child, output) = start(shell.write("p.trp", program), "p.trp");
    drop(server.accept().unwrap());
    assert_eq!((rest(output), child.wait().unwrap().code()), ("gone\n".into(), Some(0)));
    shell.fails("rewrite --sandbox p.trp", 1, "the sandbox forbids connecting");
}

#[test]
fn a_stream_is_held_to_the_limits_and_read_once() {
    let shell = Shell::new();
    shell.fails(r#"yes | rewrite --max-memory 8M -e '##length (##stream "-")'"#, 3, "memory limit");
    shell.fails(r#"yes | rewrite --max-memory 8M -e '(f #{x}# --> 1) |- f (##stream "-")'"#, 3, "memory limit");
    shell.fails(r#"rewrite -e 'r (##file "-") (##stream "-")'"#, 1, "only once");
    assert_eq!(shell.run(r#"yes | rewrite -e '##slice (##stream "-") 2 5'"#), "\"y\\ny\"\n");
    let count = r#"(n #{^.*\n((?s:.*))$}# _k --> n \1 (##+ k 1)) (n "" _k --> k) (main _s --> lines (n s 0))"#;
    let pipe = format!(r#"yes {} | head -n 40000 | rewrite --max-memory 24M"#, "x".repeat(999));
    assert_eq!(shell.run(&format!(r#"{pipe} -e '{count} |- main (##stream "-")'"#)), "lines 40000\n");
    // A wait that the limit ends must not pass for the end of the text.
    let mut command =
        shell.command(r#"exec rewrite --timeout 0.2 -e '(f "" --> ##print "empty") |- f (##stream "-")'"#);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    assert_eq!((rest(child.stdout.take().unwrap()), child.wait().unwrap().code()), (String::new(), Some(3)));
}
