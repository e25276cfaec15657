//! `pack-io decode --neopack`.

use std::io::{BufRead, Write};

use pack_io::neopack::{Error, Reader, Scanner, Tag, ValueReader};
use pack_io::schema::__private::{Group, Leaf, Place, Visitor};
use pack_io::{Config, SerialError};

use crate::args::Data;
use crate::failure::Failure;
use crate::input;
use crate::readable::Value;
use crate::to_json::Json;

/// Prints each value on a line, holding one at a time.
pub fn run(data: &Data, mut json: Json, out: &mut impl Write) -> Result<(), Failure> {
    let (mut source, config) = (input::binary(data)?, data.config());
    let mut scanner = Scanner::<1024>::default();
    let (mut buffer, mut start, mut offset) = (Vec::new(), 0, 0_u64);
    loop {
        let bad = |problem: &dyn std::fmt::Display| {
            input::bad(&data.file, format_args!("the value at byte {offset}: {problem}"))
        };
        match scanner.scan(&buffer[start..]) {
            Ok(len) => {
                json.text.clear();
                let mut reader =
                    Reader::new(&buffer[start..start + len]).with_max_depth(config.max_depth);
                reader.value().and_then(|value| print(value, &mut json, &config)).map_err(
                    |error| match error {
                        Error::Struct(error) => bad(&error),
                        error => bad(&error),
                    },
                )?;
                json.text.push(b'\n');
                out.write_all(&json.text)?;
                (start, offset) = (start + len, offset + len as u64);
            }
            Err(Error::Pending(_)) if buffer.len() - start > config.max_memory => {
                return Err(bad(&SerialError::MemoryLimitExceeded {
                    max_memory: config.max_memory,
                }));
            }
            Err(pending @ Error::Pending(_)) => {
                buffer.drain(..std::mem::take(&mut start));
                let chunk = source.fill_buf().map_err(|error| input::bad(&data.file, error))?;
                let len = chunk.len();
                if len == 0 {
                    return if buffer.is_empty() { Ok(()) } else { Err(bad(&pending)) };
                }
                buffer.extend_from_slice(chunk);
                source.consume(len);
            }
            Err(error) => return Err(bad(&error)),
        }
    }
}

fn print_bytes(bytes: &[u8], json: &mut Json) {
    if json.is_readable() {
        return json.value(Leaf::Text(&Value::Bytes(bytes.into()).to_string()));
    }
    json.open(Group::List);
    for (index, byte) in bytes.iter().enumerate() {
        json.place(Place::Index(index));
        json.value(Leaf::Unsigned((*byte).into()));
    }
    json.close(Group::List);
}

macro_rules! printers {
    ($($tag:ident $ty:ident $leaf:ident),*) => {
        /// Returns the number that an array's item is, if its tag and size say so.
        fn number(tag: Tag, item: &[u8]) -> Option<Leaf<'static>> {
            match tag {
                $(Tag::$tag => Some(Leaf::$leaf($ty::from_le_bytes(item.try_into().ok()?).into())),)*
                Tag::Bool if let [byte] = item => Some(Leaf::Bool(*byte != 0)),
                _ => None,
            }
        }

        fn scalar<'a>(value: &ValueReader<'_, 'a>) -> Leaf<'a> {
            match *value {
                $(ValueReader::$tag(number) => Leaf::$leaf(number.into()),)*
                ValueReader::Bool(flag) => Leaf::Bool(flag),
                ValueReader::String(text) => Leaf::Text(text),
                _ => Leaf::Nothing,
            }
        }
    };
}

printers! {
    U8 u8 Unsigned, U16 u16 Unsigned, U32 u32 Unsigned, U64 u64 Unsigned,
    S8 i8 Signed, S16 i16 Signed, S32 i32 Signed, S64 i64 Signed, F32 f32 F32, F64 f64 F64
}

fn print(value: ValueReader<'_, '_>, json: &mut Json, config: &Config) -> Result<(), Error> {
    let Config { max_alloc, max_memory, .. } = *config;
    let len = match &value {
        ValueReader::Bytes(bytes) | ValueReader::Struct(bytes) => bytes.len(),
        ValueReader::String(text) => text.len(),
        ValueReader::List(list) => list.remaining(),
        ValueReader::Map(map) => map.remaining(),
        ValueReader::Array(array) => array.remaining(),
        _ => 0,
    };
    if len > max_alloc {
        return Err(
            SerialError::custom(format_args!("a length of {len} is above --max-alloc")).into()
        );
    }
    match value {
        ValueReader::Bytes(bytes) | ValueReader::Struct(bytes) => print_bytes(bytes, json),
        ValueReader::List(mut list) => {
            json.open(Group::List);
            while let Some(item) = list.next()? {
                json.place(Place::Index(0));
                print(item, json, config)?;
            }
            json.close(Group::List);
        }
        ValueReader::Map(mut map) => {
            json.open(Group::Object);
            while let Some((key, item)) = map.next()? {
                json.place(Place::Field(key));
                print(item, json, config)?;
            }
            json.close(Group::Object);
        }
        ValueReader::Array(mut array) => {
            json.open(Group::List);
            while let Some(item) = array.next()? {
                json.place(Place::Index(0));
                match number(array.item_tag(), item) {
                    Some(leaf) => json.value(leaf),
                    None => print_bytes(item, json),
                }
            }
            json.close(Group::List);
        }
        other => json.value(scalar(&other)),
    }
    // Arrays of empty items make much JSON out of few bytes.
    if json.held() > max_memory {
        Err(SerialError::MemoryLimitExceeded { max_memory }.into())
    } else {
        Ok(())
    }
}
