//! Printing values for people. Damaged input is printed as far as it goes, then its error.

use core::fmt::{self, Display, Formatter};

use super::{ArrayReader, Error, ListReader, MapReader, Reader, ValueReader, numbers};

/// Why printing stopped.
enum Stop {
    Output(fmt::Error),
    Input(Error),
}

impl From<fmt::Error> for Stop {
    fn from(error: fmt::Error) -> Self {
        Self::Output(error)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

fn finish(printed: Result<(), Stop>, f: &mut Formatter<'_>) -> fmt::Result {
    match printed {
        Ok(()) => Ok(()),
        Err(Stop::Output(error)) => Err(error),
        Err(Stop::Input(error)) => write!(f, "<error: {error}>"),
    }
}

fn hex(bytes: &[u8], f: &mut Formatter<'_>) -> fmt::Result {
    bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
}

/// Prints anything but a container.
fn scalar(value: &ValueReader<'_, '_>, f: &mut Formatter<'_>) -> fmt::Result {
    macro_rules! by_type {
        ($($ty:ident $tag:ident),*) => {
            match value {
                $(ValueReader::$tag(number) => write!(f, concat!("{:?}", stringify!($ty)), number),)*
                ValueReader::Bool(flag) => write!(f, "{flag}"),
                ValueReader::String(text) => write!(f, "{text:?}"),
                ValueReader::Bytes(bytes) => f.write_str("bytes(").and(hex(bytes, f)).and(f.write_str(")")),
                ValueReader::Struct(bytes) => f.write_str("struct(").and(hex(bytes, f)).and(f.write_str(")")),
                ValueReader::List(_) | ValueReader::Map(_) | ValueReader::Array(_) => Ok(()),
            }
        };
    }
    numbers!(by_type)
}

fn array(array: &mut ArrayReader<'_, '_>, f: &mut Formatter<'_>) -> Result<(), Stop> {
    let (tag, mut separator) = (array.item_tag, "");
    write!(f, "{tag:?}[")?;
    while let Some(item) = array.next()? {
        f.write_str(core::mem::replace(&mut separator, ", "))?;
        macro_rules! by_tag {
            ($($ty:ident $tag:ident),*) => {
                match tag {
                    $(super::Tag::$tag if let Ok(bytes) = item.try_into() => write!(f, "{:?}", $ty::from_le_bytes(bytes)),)*
                    _ => f.write_str("0x").and(hex(item, f)),
                }
            };
        }
        numbers!(by_tag)?;
    }
    Ok(f.write_str("]")?)
}

fn print(value: &mut ValueReader<'_, '_>, f: &mut Formatter<'_>) -> Result<(), Stop> {
    let mut separator = "";
    match value {
        ValueReader::List(list) => {
            f.write_str("[")?;
            while let Some(mut item) = next_item(list)? {
                f.write_str(core::mem::replace(&mut separator, ", "))?;
                print(&mut item, f)?;
            }
            Ok(f.write_str("]")?)
        }
        ValueReader::Map(map) => {
            f.write_str("{")?;
            while let Some((key, mut item)) = next_entry(map)? {
                write!(f, "{}{key:?}: ", core::mem::replace(&mut separator, ", "))?;
                print(&mut item, f)?;
            }
            Ok(f.write_str("}")?)
        }
        ValueReader::Array(items) => array(items, f),
        other => Ok(scalar(other, f)?),
    }
}

// These two keep the parser's locals out of each level's stack frame.
#[inline(never)]
fn next_item<'r, 'a>(
    list: &'r mut ListReader<'_, 'a>,
) -> Result<Option<ValueReader<'r, 'a>>, Error> {
    list.next()
}

#[inline(never)]
fn next_entry<'r, 'a>(
    map: &'r mut MapReader<'_, 'a>,
) -> Result<Option<(&'a str, ValueReader<'r, 'a>)>, Error> {
    map.next()
}

/// Prints the value; of a container, the items that are left. Nothing is consumed.
impl Display for ValueReader<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut input;
        let mut copy = match self {
            Self::List(list) => {
                input = list.input.clone();
                ValueReader::List(ListReader { input: &mut input, level: list.level.clone() })
            }
            Self::Map(map) => {
                input = map.input.clone();
                ValueReader::Map(MapReader { input: &mut input, level: map.level.clone() })
            }
            Self::Array(array) => {
                input = array.input.clone();
                let ArrayReader { floor, item_tag, stride, .. } = *array;
                ValueReader::Array(ArrayReader { input: &mut input, floor, item_tag, stride })
            }
            other => return scalar(other, f),
        };
        finish(print(&mut copy, f), f)
    }
}

/// Prints the values that are left, a line each. Nothing is consumed.
impl Display for Reader<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (mut reader, mut separator) = (self.clone(), "");
        let mut print_all = || {
            while !reader.is_empty() {
                f.write_str(core::mem::replace(&mut separator, "\n"))?;
                print(&mut reader.value()?, f)?;
            }
            Ok(())
        };
        finish(print_all(), f)
    }
}
