//! `pack-io encode`.

use std::fmt::Display;
use std::io::{Cursor, Write};

use pack_io::schema::__private::{Definition, Node, Path, walk};
use pack_io::schema::Description;

use crate::args::{Data, Encode};
use crate::failure::Failure;
use crate::from_json::Converter;
use crate::input;
use crate::json_stream::Values;

pub fn run(args: &Encode, out: &mut impl Write) -> Result<(), Failure> {
    let (schema, data) = (&input::schema(&args.schema)?, &args.data);
    if data.resync {
        return Err(Failure::BadInput("`--resync` is for reading frames, not for `encode`".into()));
    }
    if schema.__definitions().any(Definition::is_partial) {
        let problem = "a `partial` type has only the first fields of a message, so it cannot write one; give the whole type's schema";
        return Err(input::bad(&args.schema, problem));
    }
    let (encoder, max_len) = (Encoder { schema, data }, data.config().max_memory);
    let source = input::text(&data.file).map_err(|error| encoder.bad(error))?;
    if data.frames {
        let opens_arrays = is_never_an_array(schema, schema.__root());
        return encoder.frames(Values::new(source, 1, max_len, opens_arrays), !opens_arrays, out);
    }
    let text = input::read_bounded(source, max_len).map_err(|error| encoder.bad(error))?;
    let message =
        encoder.message(&text, 1).map_err(|problem| match encoder.holds_messages(&text) {
            true => encoder.bad(problem + "; for a message of each element, use --frames"),
            false => encoder.bad(problem),
        })?;
    encoder.write(&message, out)
}

/// Whether it is plain from `node` that its JSON is no array, so that one can only hold messages.
fn is_never_an_array(schema: &Description, node: &Node) -> bool {
    match node {
        Node::Named(reference) => {
            let declared = Some(schema.__definition(reference));
            std::iter::successors(declared, |newer| schema.__before(newer)).all(|each| match each {
                Definition::Struct { fields, .. } => !fields.is_tuple(),
                Definition::Enum { .. } | Definition::Table { .. } => true,
                Definition::Row { .. } => false,
            })
        }
        Node::Option(of) => !schema.__may_be_nothing(of) && is_never_an_array(schema, of),
        Node::Map { key, .. } => **key == Node::String,
        Node::Bool | Node::Char | Node::String | Node::F32 | Node::F64 | Node::Result { .. } => {
            true
        }
        _ => node.integer().is_some(),
    }
}

struct Encoder<'a> {
    schema: &'a Description,
    data: &'a Data,
}

impl Encoder<'_> {
    fn bad(&self, problem: impl Display) -> Failure {
        input::bad(&self.data.file, problem)
    }

    /// Returns the message for `text`, which starts on `line`.
    fn message(&self, text: &[u8], line: usize) -> Result<Vec<u8>, String> {
        let Self { schema, data } = *self;
        let json = input::utf8(text, line).map_err(|error| error.to_string())?;
        let message = Converter::convert(schema, data, json, line)?;
        // Reading it back applies exactly the limits that `decode` does.
        let mut path = Path::new(schema);
        walk(schema, &message, data.wire(), data.config(), &mut path)
            .map_err(|stopped| format!("line {line}: {path}: {}", stopped.error))?;
        Ok(message)
    }

    /// Whether `text` is an array whose first element is a message.
    fn holds_messages(&self, text: &[u8]) -> bool {
        let mut first = Vec::new();
        text.trim_ascii_start().starts_with(b"[")
            && matches!(elements(text, 1).next(&mut first), Ok(Some(_)))
            && self.message(&first, 1).is_ok()
    }

    /// Writes a frame for each of `values`. With `may_be_arrays`, one may be an array of messages.
    fn frames(
        &self,
        mut values: Values,
        may_be_arrays: bool,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        let (mut text, mut frame) = (Vec::new(), Vec::new());
        while let Some(line) = values.next(&mut text).map_err(|error| self.bad(error))? {
            let message = self.message(&text, line);
            if may_be_arrays && self.is_several(&text, line, &message)? {
                self.frames(elements(&text, line), false, out)?;
                continue;
            }
            let message = message.map_err(|problem| self.bad(problem))?;
            frame.clear();
            let framed = self.data.framing().append_raw(&message, &mut frame);
            framed.map_err(|error| self.bad(format_args!("line {line}: {error}")))?;
            self.write(&frame, out)?;
        }
        Ok(())
    }

    /// Whether `text` is an array of messages, for a type whose own JSON may be an array. `whole` is
    /// what it makes as one message.
    fn is_several(
        &self,
        text: &[u8],
        line: usize,
        whole: &Result<Vec<u8>, String>,
    ) -> Result<bool, Failure> {
        // `decode` prints each message on one line.
        if whole.is_ok() && !text.contains(&b'\n') {
            return Ok(false);
        }
        let is_empty = text.iter().filter(|byte| !byte.is_ascii_whitespace()).eq(b"[]");
        if !self.holds_messages(text) {
            return Ok(is_empty && whole.is_err());
        }
        // For a list, an array of no messages would be taken for one that is empty.
        if whole.is_ok() || self.message(b"[]", line).is_ok() {
            return Err(self.bad(format_args!(
                "line {line}: the JSON of {} is itself an array, so an array cannot also stand for several; put each message on a line of its own, as `jq -c '.[]'` does",
                self.schema.__root()
            )));
        }
        Ok(true)
    }

    fn write(&self, bytes: &[u8], out: &mut impl Write) -> Result<(), Failure> {
        if !self.data.hex {
            return Ok(out.write_all(bytes)?);
        }
        bytes.chunks(4096).try_for_each(|chunk| out.write_all(hex::encode(chunk).as_bytes()))?;
        Ok(writeln!(out)?)
    }
}

/// Returns the elements of `array`, which starts on `line`.
fn elements(array: &[u8], line: usize) -> Values {
    Values::new(Box::new(Cursor::new(array.to_vec())), line, usize::MAX, true)
}
