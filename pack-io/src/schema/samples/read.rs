//! Reading a message by a schema, into a tree that keeps each slot. Values are not checked.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;

use super::value::{Form, Step, Value, put_sized};
use crate::base::digest;
use crate::base::varint::{self, Varint, unzigzag};
use crate::schema::model::{Body, Column, Definition, Description, Node, Strategy, Variant};
use crate::schema::slots::Role;

const DEEPEST: usize = 200;
const MOST_VALUES: usize = 1 << 20;
const CUT: &str = "it ends inside a value";

type Outcome<T> = Result<T, &'static str>;

/// Reads the value of type `node` that is the whole of `bytes`. With `any_order`, lists are as sets.
/// With `old_slots`, what a field with `was` holds for older programs counts too.
pub(super) fn read<'s>(
    description: &'s Description,
    node: &'s Node,
    bytes: &[u8],
    any_order: bool,
    old_slots: bool,
) -> Outcome<Value<'s>> {
    let mut reader = TreeReader {
        description,
        any_order,
        old_slots,
        rest: bytes,
        is_lost: false,
        depth: 0,
        values: 0,
    };
    let value = reader.value(node)?;
    if reader.is_lost || reader.rest.is_empty() { Ok(value) } else { Err("it has bytes left over") }
}

struct TreeReader<'s, 'b> {
    description: &'s Description,
    any_order: bool,
    old_slots: bool,
    rest: &'b [u8],
    /// Set from a value of unknown length until the end of the body that holds it.
    is_lost: bool,
    depth: usize,
    values: usize,
}

fn head(number: u128) -> Vec<u8> {
    Varint::new(number).as_bytes().into()
}

fn unread(node: &Node) -> Value<'_> {
    Value::new(node, Form::Unread, Vec::new(), Vec::new())
}

impl<'s, 'b> TreeReader<'s, 'b> {
    fn take(&mut self, len: usize) -> Outcome<&'b [u8]> {
        self.rest.split_off(..len).ok_or(CUT)
    }

    fn varint(&mut self) -> Outcome<u128> {
        let read = varint::read(128, || self.take(1).map(|byte| byte[0]))?;
        read.map(|(number, _)| number).map_err(|_| "a number is too long")
    }

    fn count(&mut self) -> Outcome<usize> {
        self.varint()?.try_into().map_err(|_| CUT)
    }

    /// Reads a length, runs `read` on that many bytes, and skips what it leaves.
    fn sized<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let len = self.count()?;
        let body = self.take(len)?;
        let outer = core::mem::replace(&mut self.rest, body);
        let value = read(self)?;
        (self.rest, self.is_lost) = (outer, false);
        Ok(value)
    }

    fn value(&mut self, node: &'s Node) -> Outcome<Value<'s>> {
        self.values += 1;
        if self.depth >= DEEPEST || self.values > MOST_VALUES {
            return Err("it is too large or too deep for a sample");
        }
        if self.is_lost {
            return Ok(unread(node));
        }
        self.depth += 1;
        let value = self.bare(node)?;
        self.depth -= 1;
        Ok(Value { node, is_whole: value.form != Form::Unread, ..value })
    }

    fn values(&mut self, of: &'s Node, count: usize) -> Outcome<Vec<Value<'s>>> {
        (0..count).map(|_| self.value(of)).collect()
    }

    fn items(&mut self, of: &'s Node, count: usize) -> Outcome<Vec<Value<'s>>> {
        Ok(self.values(of, count)?.into_iter().map(|item| item.at(Step::Item)).collect())
    }

    fn bare(&mut self, node: &'s Node) -> Outcome<Value<'s>> {
        let group = |parts| Value::new(node, Form::Group, Vec::new(), parts);
        match node {
            Node::Known { native: of, .. }
            | Node::Checked { of, .. }
            | Node::NonZero(of)
            | Node::AtMost { of, .. }
            | Node::ByHand { of, .. } => self.bare(of),
            Node::Unit | Node::Unknown => Ok(group(Vec::new())),
            Node::Option(of) => self.choice(node, [("None", None), ("Some", Some(of))]),
            Node::Result { ok, err } => self.choice(node, [("Ok", Some(ok)), ("Err", Some(err))]),
            Node::Tuple(items) => {
                let part = |(at, item)| Ok(self.value(item)?.at(Step::Position(at)));
                items.iter().enumerate().map(part).collect::<Outcome<_>>().map(group)
            }
            Node::Array { len, of } => self.items(of, *len).map(group),
            Node::List(of) if **of == Node::U8 && !self.any_order => self.scalar(node),
            Node::List(_) | Node::Set { .. } | Node::Map { .. } => self.collection(node),
            Node::Named(reference)
            | Node::Rows(reference)
            | Node::KeyedRows { rows: reference, .. } => {
                self.defined(node, self.description.__definition(reference))
            }
            Node::Opaque(_) => {
                self.is_lost = true;
                Ok(unread(node))
            }
            _ => self.scalar(node),
        }
    }

    fn scalar(&mut self, node: &'s Node) -> Outcome<Value<'s>> {
        let bytes = match node {
            Node::Bool | Node::U8 | Node::I8 => self.take(1)?.into(),
            Node::F32 => self.take(4)?.into(),
            Node::F64 => self.take(8)?.into(),
            Node::Fixed(of) => {
                self.take(of.integer().map_or(0, |(_, bits)| bits as usize / 8))?.into()
            }
            Node::String | Node::List(_) => {
                let mut bytes = Vec::new();
                put_sized(self.sized(|reader| Ok(reader.rest))?, &mut bytes);
                bytes
            }
            _ => head(self.varint()?),
        };
        Ok(Value::new(node, Form::Scalar(node), bytes, Vec::new()))
    }

    fn choice(
        &mut self,
        node: &'s Node,
        arms: [(&'s str, Option<&'s Node>); 2],
    ) -> Outcome<Value<'s>> {
        let tag = self.take(1)?[0];
        let (name, of) = *arms.get(usize::from(tag)).ok_or("a tag is neither 0 nor 1")?;
        let parts = of.map(|of| self.value(of)).into_iter().collect::<Outcome<_>>()?;
        Ok(Value::new(node, Form::Choice(name), vec![tag], parts))
    }

    fn collection(&mut self, node: &'s Node) -> Outcome<Value<'s>> {
        let count = self.count()?;
        let (form, parts) = match node {
            Node::Map { key, value, .. } => {
                let entry = |_| {
                    let key = self.value(key)?.at(Step::Field("key"));
                    let parts = vec![key, self.value(value)?.at(Step::Field("value"))];
                    Ok(Value::new(node, Form::Group, Vec::new(), parts).at(Step::Item))
                };
                (Form::Keyed { is_map: true }, (0..count).map(entry).collect::<Outcome<_>>()?)
            }
            Node::List(of) if !self.any_order => (Form::List, self.items(of, count)?),
            Node::List(of) | Node::Set { of, .. } => {
                (Form::Keyed { is_map: false }, self.items(of, count)?)
            }
            _ => (Form::Unread, Vec::new()),
        };
        Ok(if self.is_lost { unread(node) } else { Value::new(node, form, Vec::new(), parts) })
    }

    fn defined(&mut self, node: &'s Node, definition: &'s Definition) -> Outcome<Value<'s>> {
        let body = |reader: &mut Self, version: Option<u32>| match definition {
            Definition::Struct { fields, version: own, .. } => {
                Ok(Value::new(node, Form::Group, Vec::new(), reader.slots(fields, version, *own)?))
            }
            Definition::Enum { variants, version: own, .. } => {
                reader.variant(node, variants, version, *own)
            }
            Definition::Table { fields: columns } | Definition::Row { columns } => {
                reader.table(node, columns)
            }
        };
        let Some(own) = definition.version() else { return body(self, None) };
        let version = u32::try_from(self.varint()?).ok().filter(|version| *version > 0);
        let version = version.ok_or("a version is out of range")?;
        if self.description.previous(definition).is_some_and(|(_, previous)| version <= previous) {
            return self.sized(|_| Ok(unread(node)));
        }
        let body = self.sized(|reader| body(reader, Some(version)))?;
        // What a newer version added has been skipped.
        Ok(Value::new(node, Form::Sized, head(version.min(own).into()), vec![body]))
    }

    fn variant(
        &mut self,
        node: &'s Node,
        variants: &'s [Variant],
        version: Option<u32>,
        own: Option<u32>,
    ) -> Outcome<Value<'s>> {
        let index = self.varint()?;
        let known = |each: &&Variant| u128::from(each.index) == index && each.exists_in(version);
        let (name, parts) = match variants.iter().find(known) {
            Some(variant) => (&*variant.name, self.slots(&variant.fields, version, own)?),
            None if variants.iter().any(|each| each.other) => ("an unknown variant", Vec::new()),
            None => return Err("it has a variant that the schema does not"),
        };
        Ok(Value::new(node, Form::Choice(name), head(index), parts))
    }

    /// Of the slots of a field with `was`, the one that a reader takes is the one that counts.
    fn slots(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        own: Option<u32>,
    ) -> Outcome<Vec<Value<'s>>> {
        let mut parts: Vec<Value<'s>> = Vec::new();
        // By the place of each slot: its part, and the digest of its bytes if it is an old one.
        let (mut places, mut edited) =
            (BTreeMap::<_, (usize, Option<u32>)>::new(), BTreeSet::new());
        for (at, (slot, field)) in body.with_present().enumerate() {
            if !slot.is_live(version) {
                continue;
            }
            let start = self.rest;
            let mut part = self.value(&slot.ty)?.at(Step::Field(body.name_of(slot)));
            let bytes = &start[..start.len() - self.rest.len()];
            places.insert(at, (parts.len(), slot.is_old(version).then(|| digest::of(bytes))));
            part.counts =
                !field.has_ended(version.max(own)) && (slot.until().is_none() || slot.fill);
            if let Role::Digest { of, .. } = slot.role
                && let Some(&(older, Some(digest))) = places.get(&of)
            {
                let is_edited = part.head != digest.to_le_bytes();
                edited.extend(is_edited.then_some(of));
                let form =
                    if self.is_lost { part.form } else { Form::Digest { of: older, is_edited } };
                part = Value { form, is_whole: false, counts: false, ..part };
            }
            parts.push(part);
        }
        for (first, _) in body.live_fields(version) {
            let current = body.current(first, version, |at| edited.contains(&at));
            let others = body
                .stages(first)
                .filter(|(at, _)| *at > current || (*at < current && !self.old_slots));
            for (part, _) in others.filter_map(|(at, _)| places.get(&at)) {
                parts[*part].counts = false;
            }
        }
        Ok(parts)
    }

    /// Reads a table, or a container of rows, column by column.
    fn table(&mut self, node: &'s Node, columns: &'s [Column]) -> Outcome<Value<'s>> {
        let (count, mut parts) = (self.count()?, Vec::new());
        if let Node::KeyedRows { key, .. } = node {
            let len = self.count()?;
            let keys = Value::new(key, Form::List, Vec::new(), self.values(key, len)?);
            parts.push(keys.at(Step::Column("[]", "key")));
        }
        let element = |reader: &mut Self, column: &'s Column| {
            let value = match node {
                Node::Named(_) => reader.value(&column.ty)?,
                _ => {
                    let cells = reader.sized(|reader| reader.cells(column))?;
                    Value::new(&column.ty, Form::Sized, Vec::new(), vec![cells])
                }
            };
            Ok(value.at(match node {
                Node::Rows(_) => Step::Column("[]", &column.name),
                Node::KeyedRows { .. } => Step::Column("[].value", &column.name),
                _ => Step::Field(&column.name),
            }))
        };
        for column in columns.iter().filter(|column| column.index.is_none()) {
            parts.push(if self.is_lost { unread(&column.ty) } else { element(self, column)? });
        }
        if self.is_lost {
            return Ok(unread(node));
        }
        for _ in parts.len()..count {
            let index = self.varint()?;
            let known = columns.iter().find(|column| column.index.map(u128::from) == Some(index));
            let value =
                self.sized(|reader| known.map(|column| element(reader, column)).transpose())?;
            let wrapped =
                |value: Value<'s>| Value::new(value.node, Form::Sized, head(index), vec![value]);
            parts.extend(value.map(wrapped));
        }
        Ok(Value::new(node, Form::Group, head(parts.len() as u128), parts))
    }

    fn cells(&mut self, column: &'s Column) -> Outcome<Value<'s>> {
        static BYTES: Node = Node::Unit;
        let (node, mut cells) = (&column.ty, Vec::new());
        let form = match column.strategy {
            None => {
                let count = self.count()?;
                cells = self.values(node, count)?;
                Form::List
            }
            Some(Strategy::Rle) => {
                while !self.rest.is_empty() && !self.is_lost {
                    // A positive count repeats one value, and a negative one is of different values.
                    let (count, start) = (unzigzag(self.varint()?), self.rest);
                    for _ in 0..count.unsigned_abs() {
                        self.rest = if count > 0 { start } else { self.rest };
                        cells.push(self.value(node)?);
                    }
                }
                Form::Run
            }
            // These hold only numbers, and the same numbers have the same bytes.
            Some(_) => return Ok(Value::new(node, Form::Scalar(&BYTES), self.rest.into(), cells)),
        };
        Ok(if self.is_lost { unread(node) } else { Value::new(node, form, Vec::new(), cells) })
    }
}
