//! `decode | encode` keeps what every program would read, or fails. Programs of four versions write
//! and edit the messages, and the command has the schema of each in turn.

mod random;
mod types;

use std::fmt::Debug;

use pack_io::frame::{FrameReader, Framing};
use pack_io::{Deserialize, Schema, Serialize};

use crate::support::{File, native};
use random::{Random, Rng};

struct Program {
    schema: File,
    write: fn(&mut Rng) -> Vec<u8>,
    edit: fn(&[u8], &mut Rng) -> Option<Vec<u8>>,
    read: fn(&[u8]) -> Option<String>,
}

fn program<T: Schema + Serialize + Deserialize + Random + Debug>() -> Program {
    Program {
        schema: File::schema::<T>(),
        write: |rng| native(&T::make(rng)),
        edit: |bytes, rng| {
            let mut value: T = pack_io::decode(bytes).ok()?;
            value.edit(rng);
            Some(native(&value))
        },
        read: |bytes| pack_io::decode::<T>(bytes).ok().map(|value| known_fields(&value)),
    }
}

/// Shows `value` without the fields that it keeps, which the newer programs read.
fn known_fields(value: &impl Debug) -> String {
    let text = format!("{value:?}");
    let pieces = text.split("Unknown").map(|piece| match piece.split_once('}') {
        Some((kept, after)) if kept.starts_with(" { version") => after,
        _ => piece,
    });
    pieces.collect()
}

struct Message {
    bytes: Vec<u8>,
    /// The highest version among the programs that have written it.
    newest: usize,
}

fn message(programs: &[Program], seed: u64) -> Message {
    let rng = &mut Rng(seed);
    let first = rng.below(programs.len());
    let mut message = Message { bytes: (programs[first].write)(rng), newest: first + 1 };
    for _ in 0..rng.below(3) {
        let editor = rng.below(programs.len());
        if let Some(bytes) = (programs[editor].edit)(&message.bytes, rng) {
            message = Message { bytes, newest: message.newest.max(editor + 1) };
        }
    }
    message
}

/// Returns the JSON of each message, and what `encode` makes of that unless it fails.
fn pipe(schema: &File, option: &str, messages: &[Message]) -> Vec<(String, Option<Vec<u8>>)> {
    let mut frames = Vec::new();
    messages.iter().for_each(|each| Framing::new().append_raw(&each.bytes, &mut frames).unwrap());
    let json = schema.run(&format!("decode --frames{option}"), frames).text();
    let (lines, mut outputs) = (Vec::from_iter(json.lines()), Vec::new());
    assert_eq!(lines.len(), messages.len());
    while outputs.len() < lines.len() {
        let run = schema.run("encode --frames", lines[outputs.len()..].join("\n"));
        let mut frames = FrameReader::new(&run.out[..]);
        while let Some(frame) = frames.next_frame().unwrap() {
            outputs.push(Some(frame.to_vec()));
        }
        if run.code != Some(0) {
            assert!(run.code == Some(2) && run.err.starts_with("error: line "), "{}", run.err);
            outputs.push(None);
        }
    }
    lines.into_iter().map(String::from).zip(outputs).collect()
}

/// Both closures are given the schema's version and [`Message::newest`].
fn holds(
    programs: [Program; 4],
    may_fail: impl Fn(usize, usize) -> bool,
    may_drop: impl Fn(usize, usize) -> bool,
) {
    for (version, Program { schema, read, .. }) in (1..).zip(&programs) {
        let messages = (0..60).map(|seed| message(&programs, seed));
        let messages = Vec::from_iter(messages.filter(|message| read(&message.bytes).is_some()));
        for (message, (json, output)) in messages.iter().zip(pipe(schema, " --exact", &messages)) {
            assert_eq!(output.as_ref(), Some(&message.bytes), "schema {version}: {json}");
        }
        let mut kept = 0;
        for (message, (json, output)) in messages.iter().zip(pipe(schema, "", &messages)) {
            match output {
                None => assert!(may_fail(version, message.newest), "schema {version}: {json}"),
                Some(_) if may_drop(version, message.newest) => {}
                Some(output) => {
                    for (reader, Program { read, .. }) in (1..).zip(&programs) {
                        let place = format!("schema {version}, reader {reader}: {json}");
                        assert_eq!(read(&output), read(&message.bytes), "{place}");
                    }
                    kept += 1;
                }
            }
        }
        assert!(kept > 0, "schema {version}");
    }
}

macro_rules! programs {
    ($name:ident) => {
        [
            program::<types::v1::$name>(),
            program::<types::v2::$name>(),
            program::<types::v3::$name>(),
            program::<types::v4::$name>(),
        ]
    };
}

fn never(_: usize, _: usize) -> bool {
    false
}

#[test]
fn upgrade_and_fill() {
    holds(programs!(Account), never, never);
}

#[test]
fn added_and_retired_fields_and_variants() {
    holds(programs!(Cart), never, never);
}

#[test]
fn changed_types() {
    holds(programs!(Order), |schema, newest| schema > 1 && newest > 1, never);
}

#[test]
fn previous_types() {
    // No older program reads a newer type, and neither does its schema.
    let [first, second, third, last] = programs!(Save);
    let older = [first, second, third];
    let mut messages =
        Vec::from_iter((0..30).map(|seed| message(&older[seed as usize % 3..][..1], seed)));
    messages.push(message(std::slice::from_ref(&last), 0));
    for option in ["", " --exact"] {
        for (message, (json, output)) in messages.iter().zip(pipe(&last.schema, option, &messages))
        {
            assert_eq!(output.as_ref(), Some(&message.bytes), "{json}");
        }
    }
}

#[test]
fn types_that_keep_nothing_or_choose_their_defaults() {
    holds(
        programs!(Job),
        |schema, newest| schema > 1 || newest > 1,
        |schema, newest| schema < newest,
    );
}
