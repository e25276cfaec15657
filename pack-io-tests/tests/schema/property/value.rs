//! The values that a program with some schema holds, and a plain encoder for them.

use std::collections::BTreeMap;

use super::shape::{Definition, Field, Random, Shape, flat};
use crate::support::{envelope, varint};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Integer(i128),
    Text(String),
    /// Also an option, an array, a tuple, a table's rows, and a map's entries and their halves.
    List(Vec<Self>),
    Record(Record),
    /// What was read as a `previous` type.
    Previous(Box<Self>),
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Record {
    pub variant: u32,
    /// By id. A field that the message did not give is missing.
    pub fields: BTreeMap<u32, Value>,
    pub kept: Option<Kept>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Kept {
    pub version: u32,
    pub index: Option<u64>,
    pub bytes: Vec<u8>,
}

impl Value {
    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { panic!("{self:?} is no list") }
    }

    pub fn record(&self) -> &Record {
        if let Self::Record(record) = self { record } else { panic!("{self:?} is no record") }
    }
}

fn random_record(variant: u32, fields: &[Field], random: &mut Random) -> Value {
    let used =
        flat(fields).into_iter().filter(|field| field.retired.or(field.deprecated).is_none());
    let fields = used.map(|field| (field.id, field.shape.random_value(random))).collect();
    Value::Record(Record { variant, fields, kept: None })
}

impl Shape {
    pub fn random_value(&self, random: &mut Random) -> Value {
        let few = random.below(4);
        let mut list =
            |len, of: &Self| Value::List((0..len).map(|_| of.random_value(random)).collect());
        match self {
            Self::Bool => Value::Integer(few as i128 % 2),
            Self::Text => Value::Text("\u{1}ab"[..few].into()),
            Self::Option(of) => list(few % 2, of),
            Self::List(of) => list(few % 3, of),
            Self::Array(len, of) => list(*len, of),
            Self::Integer { signed, bits } => {
                // Small numbers pass for tags and lengths, and so are misread the most.
                let raw = i128::from(random.bits() >> (64 - [1, 2, 7, *bits][few]));
                Value::Integer(if *signed { (raw >> 1) ^ -(raw & 1) } else { raw })
            }
            Self::Tuple(items) => {
                Value::List(items.iter().map(|item| item.random_value(random)).collect())
            }
            Self::Map(key, value) => {
                let entries = (0..2 * few).map(|_| {
                    let entry: Vec<_> = [key]
                        .into_iter()
                        .chain(value)
                        .map(|half| half.random_value(random))
                        .collect();
                    (key.encode(&entry[0], true), Value::List(entry))
                });
                Value::List(entries.collect::<BTreeMap<_, _>>().into_values().collect())
            }
            Self::Table(columns) => {
                Value::List((0..few).map(|_| random_record(0, columns, random)).collect())
            }
            Self::Defined(Definition { variants, .. }) => {
                let variant = &variants[random.below(variants.len())];
                random_record(variant.id, &variant.fields, random)
            }
        }
    }

    fn default_value(&self) -> Value {
        match self {
            Self::Bool | Self::Integer { .. } => Value::Integer(0),
            Self::Text => Value::Text(String::new()),
            Self::Option(_) | Self::List(_) | Self::Map(..) | Self::Table(_) => Value::List(vec![]),
            Self::Array(len, of) => Value::List(vec![of.default_value(); *len]),
            Self::Tuple(items) => Value::List(items.iter().map(Self::default_value).collect()),
            Self::Defined(own) => {
                Value::Record(Record { variant: own.variants[0].id, ..Record::default() })
            }
        }
    }

    /// Returns the bytes of `value`. Unless it `relays`, what is kept of a newer message is left out.
    pub fn encode(&self, value: &Value, relays: bool) -> Vec<u8> {
        let counted = |parts: Vec<Vec<u8>>| [varint(parts.len() as u128), parts.concat()].concat();
        let each = |of: &Self| {
            value.items().iter().map(|item| of.encode(item, relays)).collect::<Vec<_>>()
        };
        match (self, value) {
            (Self::Bool | Self::Integer { bits: 8, .. }, Value::Integer(number)) => {
                vec![*number as u8]
            }
            (Self::Integer { signed, .. }, Value::Integer(number)) => {
                varint(if *signed { (number << 1) ^ (number >> 127) } else { *number } as u128)
            }
            (Self::Text, Value::Text(text)) => {
                counted(text.bytes().map(|byte| vec![byte]).collect())
            }
            (Self::Option(of) | Self::List(of), _) => counted(each(of)),
            (Self::Array(_, of), _) => each(of).concat(),
            (Self::Tuple(items), _) => items
                .iter()
                .zip(value.items())
                .flat_map(|(item, value)| item.encode(value, relays))
                .collect(),
            (Self::Map(key, of), _) => {
                let entry = |entry: &Value| {
                    let halves = [key].into_iter().chain(of).zip(entry.items());
                    halves.flat_map(|(shape, half)| shape.encode(half, relays)).collect()
                };
                let mut entries: Vec<Vec<u8>> = value.items().iter().map(entry).collect();
                entries.sort();
                counted(entries)
            }
            (Self::Table(columns), _) => {
                let column = |column: &Field| {
                    let cells = value
                        .items()
                        .iter()
                        .map(|row| column.encode(row.record().fields.get(&column.id), relays));
                    let blob = |bytes: Vec<u8>| [varint(bytes.len() as u128), bytes].concat();
                    let payload = blob(counted(cells.collect()));
                    match column.index {
                        Some(index) => [varint(index.into()), blob(payload)].concat(),
                        None => payload,
                    }
                };
                counted(vec![counted(columns.iter().map(column).collect())])
            }
            (Self::Defined(definition), _) => definition.encode(value.record(), relays),
            _ => panic!("{value:?} is no {self:?}"),
        }
    }
}

impl Field {
    fn encode(&self, value: Option<&Value>, relays: bool) -> Vec<u8> {
        self.shape.encode(value.unwrap_or(&self.shape.default_value()), relays)
    }
}

impl Definition {
    fn encode(&self, record: &Record, relays: bool) -> Vec<u8> {
        let index = self.variants.iter().position(|variant| variant.id == record.variant).unwrap();
        let (fields, kept) =
            (flat(&self.variants[index].fields), record.kept.as_ref().filter(|_| relays));
        let upgraded = |id: u32| {
            let before = fields.iter().find(|field| self.upgrade && field.successor == Some(id));
            record.fields.get(&id).or_else(|| record.fields.get(&before?.id))
        };
        let index = kept.and_then(|kept| kept.index).unwrap_or(index as u64);
        let mut body = if self.is_enum { varint(index.into()) } else { vec![] };
        for field in fields.iter().filter(|field| field.deprecated.is_none()) {
            let source = if field.retired.is_none() {
                Some(field.id)
            } else {
                field.successor.filter(|_| field.fill)
            };
            body.extend(field.encode(source.and_then(upgraded), relays));
        }
        body.extend(kept.iter().flat_map(|kept| &kept.bytes));
        match kept.map(|kept| kept.version).or(self.version) {
            Some(version) => envelope(version, &body),
            None => body,
        }
    }
}
