//! `decode | encode` keeps what every program would read. Programs of four versions write
//! and edit the messages, and the command has the schema of each in turn.

mod random;
mod types;

use std::fmt::Debug;

use pack_io::frame::FrameReader;
use pack_io::{Deserialize, Schema, Serialize};

use crate::batches::framed;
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

fn message(programs: &[Program], seed: u64) -> Vec<u8> {
    let rng = &mut Rng(seed);
    let mut message = (programs[rng.below(programs.len())].write)(rng);
    for _ in 0..rng.below(3) {
        message = (programs[rng.below(programs.len())].edit)(&message, rng).unwrap_or(message);
    }
    message
}

/// Returns the JSON of each message, and what `encode` makes of that.
fn pipe(schema: &File, messages: &[Vec<u8>]) -> Vec<(String, Vec<u8>)> {
    let json = schema.run("decode --frames", framed(messages)).text();
    let output = schema.run("encode --frames", &json).bytes();
    let mut frames = FrameReader::new(&output[..]);
    assert_eq!(json.lines().count(), messages.len());
    json.lines().map(|line| (line.into(), frames.next_frame().unwrap().unwrap().into())).collect()
}

fn holds(programs: [Program; 4]) {
    for (version, Program { schema, read, .. }) in (1..).zip(&programs) {
        let messages = (0..200).map(|seed| message(&programs, seed));
        let messages = Vec::from_iter(messages.filter(|message| read(message).is_some()));
        assert!(!messages.is_empty(), "schema {version}");
        for (message, (json, output)) in messages.iter().zip(pipe(schema, &messages)) {
            for (reader, Program { read, .. }) in (1..).zip(&programs) {
                let place = format!("schema {version}, reader {reader}: {json}");
                assert_eq!(read(&output), read(message), "{place}");
            }
        }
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

#[test]
fn upgrade_and_fill() {
    holds(programs!(Account));
}

#[test]
fn added_and_retired_fields_and_variants() {
    holds(programs!(Cart));
}

#[test]
fn changed_types() {
    holds(programs!(Order));
}

#[test]
fn previous_types() {
    // No older program reads a newer type, and neither does its schema.
    let [first, second, third, last] = programs!(Save);
    let older = [first, second, third];
    let mut messages =
        Vec::from_iter((0..30).map(|seed| message(&older[seed as usize % 3..][..1], seed)));
    messages.push(message(std::slice::from_ref(&last), 0));
    for (message, (json, output)) in messages.iter().zip(pipe(&last.schema, &messages)) {
        assert_eq!(output, *message, "{json}");
    }
}

#[test]
fn types_that_keep_nothing_or_choose_their_defaults() {
    holds(programs!(Job));
}
