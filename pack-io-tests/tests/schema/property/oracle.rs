//! Whether a reader got what the writer meant.

use super::shape::{Definition, Field, Shape, flat};
use super::value::{Record, Value};

/// Judges messages that go one way.
pub struct Oracle {
    /// Whether the reader is the older program, which may meet variants that it cannot know.
    pub reader_is_older: bool,
}

impl Oracle {
    pub fn agrees(&self, writer: &Shape, sent: &Value, reader: &Shape, got: &Value) -> bool {
        let each = |agrees: &dyn Fn(&Value, &Value) -> bool| {
            let (sent, got) = (sent.items(), got.items());
            sent.len() == got.len() && sent.iter().zip(got).all(|(sent, got)| agrees(sent, got))
        };
        match (writer, reader) {
            (Shape::Option(writer), Shape::Option(reader))
            | (Shape::List(writer), Shape::List(reader))
            | (Shape::Array(_, writer), Shape::Array(_, reader)) => {
                each(&|sent, got| self.agrees(writer, sent, reader, got))
            }
            (Shape::Tuple(writer), Shape::Tuple(reader)) => {
                self.parts(writer.iter(), sent, reader.iter(), got)
            }
            (Shape::Map(key, value), Shape::Map(own_key, own_value)) => each(&|sent, got| {
                let (writer, reader) =
                    ([key].into_iter().chain(value), [own_key].into_iter().chain(own_value));
                self.parts(writer.map(|half| &**half), sent, reader.map(|half| &**half), got)
            }),
            (Shape::Table(writer), Shape::Table(reader)) => {
                each(&|sent, got| self.fields(None, writer, sent.record(), reader, got.record()))
            }
            (Shape::Defined(writer), Shape::Defined(reader)) => {
                self.defined(writer, sent.record(), reader, got)
            }
            _ => std::mem::discriminant(writer) == std::mem::discriminant(reader) && sent == got,
        }
    }

    /// Whether each part that the reader has is the one that was written in its place.
    fn parts<'s>(
        &self,
        writer: impl Iterator<Item = &'s Shape>,
        sent: &Value,
        reader: impl Iterator<Item = &'s Shape>,
        got: &Value,
    ) -> bool {
        let mut written = writer.zip(sent.items());
        reader.zip(got.items()).all(|(reader, got)| {
            written.next().is_some_and(|(writer, sent)| self.agrees(writer, sent, reader, got))
        })
    }

    fn defined(
        &self,
        writer: &Definition,
        sent: &Record,
        reader: &Definition,
        got: &Value,
    ) -> bool {
        if let (Value::Previous(got), Some(previous)) = (got, &reader.previous) {
            return self.defined(writer, sent, previous, got);
        }
        let written = writer.variants.iter().find(|each| each.id == sent.variant).unwrap();
        let read = reader.variants.iter().find(|each| each.id == got.record().variant).unwrap();
        if written.id == read.id {
            return self.fields(writer.version, &written.fields, sent, &read.fields, got.record());
        }
        self.reader_is_older
            && read.other
            && reader.variants.iter().all(|each| each.id != written.id)
    }

    /// Whether each of the reader's fields has the value that was written for it, or none if none
    /// was. A field that is gone as of the message's `version`, and has no fill, may have anything.
    fn fields(
        &self,
        version: Option<u32>,
        writer: &[Field],
        sent: &Record,
        reader: &[Field],
        got: &Record,
    ) -> bool {
        let writer = flat(writer);
        flat(reader).into_iter().all(|field| {
            let is_gone =
                [field.retired, field.deprecated].iter().any(|at| at.is_some() && *at <= version);
            let twin = writer.iter().find(|twin| twin.id == field.id && twin.deprecated.is_none());
            is_gone
                || match (twin, got.fields.get(&field.id)) {
                    (Some(twin), got) => {
                        let source = twin.successor.filter(|_| twin.fill).unwrap_or(twin.id);
                        sent.fields.get(&source).is_none_or(|sent| {
                            got.is_some_and(|got| self.agrees(&twin.shape, sent, &field.shape, got))
                        })
                    }
                    (None, got) => got.is_none(),
                }
        })
    }
}
