//! Another program keeps the command open, and waits for each answer before it writes more.

use std::io::{Read, Write};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::support::{File, ORDER_JSON, Order, run, spawn};

/// Ends a test that would otherwise hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// Sends each request, and expects its answer while the input is still open.
#[track_caller]
fn converse(args: &[&str], turns: &[(&[u8], &[u8])]) {
    let mut child = spawn(args);
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, output) = mpsc::channel();
    let mut bytes = std::io::BufReader::new(stdout).bytes();
    thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte.unwrap())));
    for (request, answer) in turns {
        stdin.write_all(request).unwrap();
        let found = (0..answer.len()).map_while(|_| output.recv_timeout(PATIENCE).ok());
        assert_eq!(Vec::from_iter(found), *answer, "{args:?}");
    }
    drop(stdin);
    assert_eq!(output.iter().count(), 0);
    assert!(child.wait().unwrap().success());
}

#[test]
fn each_answer_comes_while_the_input_is_open() {
    let schema = File::schema::<u8>();
    let talk = |words: &str, turns: &[(&[u8], &[u8])]| {
        converse(&Vec::from_iter(words.split(' ').chain(["--schema", &schema.0])), turns);
    };
    for options in ["--frames", "--frames --checksum", "--frames --hex", "--frames --postcard"] {
        let (encode, decode) = (format!("encode {options}"), format!("decode {options}"));
        let [seven, eight] = ["7", "8"].map(|json| schema.run(&encode, json).bytes());
        talk(&encode, &[(b"7\n", &seven), (b"8\r\n", &eight)]);
        talk(&encode, &[(b"\xFF\xFE7\0\n\0", &seven), (b"8\0\n\0", &eight)]);
        talk(&encode, &[(b"[\n7,", &seven), (b"\n8\n", &eight), (b"]", b"")]);
        talk(&decode, &[(&seven, b"7\n"), (&eight, b"8\n")]);

        // Half of the next request holds no answer back.
        talk(&encode, &[(b"7\n8", &seven), (b"\n", &eight)]);
        talk(&decode, &[(&[&seven, &eight[..1]].concat(), b"7\n"), (&eight[1..], b"8\n")]);

        let inspect = format!("inspect {options}");
        talk(&inspect, &[(&seven, &schema.run(&inspect, &seven).bytes())]);
        if cfg!(target_os = "linux") {
            talk(&format!("{decode} /dev/stdin"), &[(&seven, b"7\n")]);
        }
    }
    let orders = File::schema::<Order>();
    let answer = &b"06010407010161\n"[..];
    converse(
        &["encode", "--frames", "--hex", "--schema", &orders.0],
        &[(ORDER_JSON.as_bytes(), answer), (b"{\n\"id\": 7,\n\"tags\": [\"a\"]\n}", answer)],
    );
    converse(&["decode", "--neopack"], &[(b"\x03\x07", b"7\n"), (b"\x03\x08", b"8\n")]);
}

#[test]
fn a_line_with_no_closing_bracket_is_reported_at_the_next() {
    let schema = File::schema::<Order>();
    let mut child = spawn(&["encode", "--frames", "--schema", &schema.0]);
    let mut stdin = child.stdin.take().unwrap();
    writeln!(stdin, "{{\"id\": 7\n{}", ORDER_JSON.trim()).unwrap();
    let (sender, ended) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    let output = ended.recv_timeout(PATIENCE).unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("not JSON"));
}

#[test]
fn what_comes_before_bad_text_is_written() {
    let schema = File::schema::<u8>();
    let frame = schema.run("encode --frames --hex", "7").text();
    let (out, error) = schema.run("decode --frames --hex", format!("{frame}zz")).partial();
    assert!(out == "7\n" && error.ends_with("line 2: `z` is not a hex digit\n"), "{out}{error}");
    let (out, error) = schema.run("encode --frames --hex", b"7\n\xDC").partial();
    assert_eq!((out, &*error), (frame, "error: line 2: not UTF-8; save the file as UTF-8\n"));
    assert_eq!(run(&["decode", "--neopack", "--hex"], "0307 z").partial().0, "7\n");
}
