//! Arguments, files, exit codes and pipes.

use crate::support::{File, ORDER, ORDER_JSON, Order, finish, run, spawn, with};

#[test]
fn input_is_a_file_or_standard_input() {
    let (schema, message) = (File::schema::<Order>(), File::new(ORDER));
    assert_eq!(schema.run("decode", ORDER).text(), ORDER_JSON);
    assert_eq!(schema.run("decode -", ORDER).text(), ORDER_JSON);
    assert_eq!(run(&["decode", "--schema", &schema.0, &message.0], "").text(), ORDER_JSON);
    let piped = pack_io::schema::of::<Order>().to_json();
    assert_eq!(run(&["decode", "--schema", "-", &message.0], piped).text(), ORDER_JSON);
}

#[test]
fn standard_input_serves_once() {
    let schema = pack_io::schema::of::<Order>().to_json();
    for args in [
        &["decode", "--frames", "--schema", "-"][..],
        &["encode", "--schema", "-"],
        &["check", "-", "-"],
    ] {
        assert_eq!(run(args, &schema).error(), "only one of the two inputs can be standard input");
    }
}

#[test]
fn bad_usage_exits_with_2() {
    for args in [&[][..], &["frob"], &["decode"], &["check", "a"], &["encode", "--neopack"]] {
        assert!(run(args, "").error().contains("Usage:"), "{args:?}");
    }
    for words in [
        "decode --checksum",
        "decode --neopack",
        "decode --max-alloc 0",
        "decode --max-depth 10001",
    ] {
        assert!(with::<Order>(words, ORDER).error().contains("--help"), "{words}");
    }
    assert_eq!(run(&["--version"], "").text(), format!("pack-io {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn errors_name_the_file() {
    let (schema, message) = (File::schema::<Order>(), File::new(b"\x00"));
    let decode = |schema, file| run(&["decode", "--schema", schema, file], "").error();
    assert!(decode("absent.json", "-").starts_with("absent.json: "));
    assert!(decode(&schema.0, "absent.bin").starts_with("absent.bin: "));
    assert_eq!(
        decode(&schema.0, &message.0),
        format!("{}: Order, byte 0: invalid version 0", message.0)
    );
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let (schema, other) = (File::schema::<u8>(), pack_io::schema::of::<u8>().to_json());
    let closed = |args: &[&str], input: &[u8]| {
        let mut child = spawn(args);
        drop(child.stdout.take());
        finish(child, input)
    };
    let frames = schema.run("encode --frames", "7\n").bytes().repeat(100_000);
    closed(&["decode", "--frames", "--schema", &schema.0], &frames).bytes();
    closed(&["inspect", "--frames", "--schema", &schema.0], &frames).bytes();
    closed(&["encode", "--schema", &schema.0], b"7").bytes();
    closed(&["decode", "--neopack"], b"\x01\x01").bytes();
    closed(&["check", "-", &schema.0], other.as_bytes()).bytes();
    let breaking = closed(&["check", "-", &File::schema::<String>().0], other.as_bytes());
    assert_eq!((breaking.code, &*breaking.err), (Some(1), ""));
}

#[test]
fn a_schema_with_no_type_in_an_object_is_not_called_bad_json() {
    for root in ["{}", r#"{"list":{}}"#, r#"{"list":"u8","option":"u8"}"#, "7", "[]", "null"] {
        let error = File::new(format!("{{\"pack_io_schema\":1,\n\"root\":{root}}}"))
            .run("decode", "")
            .error();
        assert!(
            error.contains("expected a type at line 2 ") && error.contains("exactly one key"),
            "{error}"
        );
    }
}
