//! Making the bytes of a seeded value from its schema.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use super::scalars::Random;
use super::value::{put_sized, put_varint};
use crate::base::digest;
use crate::base::varint::zigzag;
use crate::schema::check::library;
use crate::schema::model::{
    Body, Column, Definition, Description, Node, Reference, Strategy, Variant,
};

/// After so many items and recursions, a collection leaves out all that it can.
const ENOUGH: usize = 24;
const MOST_VALUES: usize = 1 << 18;
const DEEPEST: usize = 64;

/// The type of which no value could be made.
type Made<'s> = Result<(), &'s Node>;

pub(super) struct Maker<'s> {
    description: &'s Description,
    pub(super) random: Random,
    words: Vec<String>,
    /// For the address of a string's type, the encoded values that have been accepted there.
    pub(super) proven: BTreeMap<usize, Vec<Vec<u8>>>,
    /// The definitions whose values are being made.
    open: Vec<usize>,
    depth: usize,
    values: usize,
    /// How many collections are open, and what counts towards [`ENOUGH`] in the outermost.
    nesting: usize,
    items: usize,
    /// The library's type that is being made, whose parts have rules that the schema does not show.
    known: Option<&'s str>,
}

impl<'s> Maker<'s> {
    pub(super) fn new(description: &'s Description, words: Vec<String>) -> Self {
        let (proven, open) = Default::default();
        Self {
            description,
            random: Random(0),
            words,
            proven,
            open,
            depth: 0,
            values: 0,
            nesting: 0,
            items: 0,
            known: None,
        }
    }

    pub(super) fn make(&mut self, node: &'s Node) -> Result<Vec<u8>, &'s Node> {
        let mut out = Vec::new();
        (self.values, self.items) = (0, 0);
        self.value(node, &mut out).map(|()| out)
    }

    fn value(&mut self, node: &'s Node, out: &mut Vec<u8>) -> Made<'s> {
        self.values += 1;
        if self.depth >= DEEPEST || self.values > MOST_VALUES {
            return Err(node);
        }
        let proven = self.proven.get(&core::ptr::from_ref(node).addr());
        if let Some(proven) = proven.filter(|_| self.random.one_in(2)) {
            out.extend(&proven[self.random.below(proven.len())]);
            return Ok(());
        }
        self.depth += 1;
        let made = self.bounded(node, u64::MAX, out);
        self.depth -= 1;
        made
    }

    /// Writes a value whose length, or which itself, is at most `max`.
    fn bounded(&mut self, node: &'s Node, max: u64, out: &mut Vec<u8>) -> Made<'s> {
        match node {
            Node::Unit | Node::Unknown => {}
            Node::Bool => out.push(self.random.one_in(2).into()),
            Node::F32 => out.extend(self.random.float().to_le_bytes()),
            Node::F64 => out.extend(f64::from(self.random.float()).to_le_bytes()),
            Node::Char => {
                put_varint(u32::from(['a', 'Z', '7', 'é', '🦀'][self.random.below(5)]).into(), out)
            }
            Node::String => {
                let text = match self.known {
                    Some("Url") => "https://example.com/a".into(),
                    Some("jiff::ZonedDateTime") => "2024-05-17T09:30:00+00:00[UTC]".into(),
                    _ => self.random.text(&self.words),
                };
                let end = text.floor_char_boundary(max.try_into().unwrap_or(usize::MAX));
                put_sized(&text.as_bytes()[..end], out);
            }
            // The bytes of `None` and `Some` are those of a list of at most one.
            Node::Option(of) => self.several(&[of], 1, out),
            Node::List(of) | Node::Set { of, .. } => self.several(&[of], max, out),
            Node::Map { key, value, .. } => self.several(&[key, value], max, out),
            Node::Result { ok, err } => {
                return self.one_of(node, 2, out, |maker, tag, out| {
                    out.push(tag as u8);
                    maker.value(if tag == 0 { ok } else { err }, out)
                });
            }
            Node::Tuple(items) => return items.iter().try_for_each(|item| self.value(item, out)),
            Node::Array { len, of } => return (0..*len).try_for_each(|_| self.value(of, out)),
            Node::AtMost { max, of } => return self.bounded(of, *max, out),
            Node::Checked { of, .. } | Node::ByHand { of, .. } => {
                return self.bounded(of, max, out);
            }
            Node::Known { name, native, .. } => {
                let outer = self.known.replace(name);
                let made = self.value(native, out);
                self.known = outer;
                return made;
            }
            Node::Named(reference)
            | Node::Rows(reference)
            | Node::KeyedRows { rows: reference, .. } => {
                return self.recursive(node, reference, out);
            }
            Node::Opaque(_) => return Err(node),
            _ => return self.integer(node, max, out),
        }
        Ok(())
    }

    fn integer(&mut self, node: &'s Node, max: u64, out: &mut Vec<u8>) -> Made<'s> {
        let plain = if let Node::Fixed(of) | Node::NonZero(of) = node { of } else { node };
        let (signed, bits) = plain.integer().ok_or(node)?;
        let greatest = u128::MAX >> (128 - bits + u32::from(signed));
        let greatest = if max == u64::MAX { greatest } else { greatest.min(max.into()) };
        let number = match self.known {
            // These are in range for every part of a date, a time or a decimal.
            Some(_) => 1 + self.random.below(7) as u128,
            None => self.random.magnitude(greatest).max(matches!(node, Node::NonZero(_)).into()),
        };
        let is_negative = signed && self.known.is_none() && self.random.one_in(4);
        let number = if is_negative { number.wrapping_neg() } else { number };
        match node {
            _ if bits == 8 => out.push(number as u8),
            Node::Fixed(_) => out.extend(&number.to_le_bytes()[..bits as usize / 8]),
            _ if signed => put_varint(zigzag(number as i128), out),
            _ => put_varint(number, out),
        }
        Ok(())
    }

    /// Writes a count, and that many items of these `parts`. It may be 0, so this cannot fail.
    fn several(&mut self, parts: &[&'s Node], max: u64, out: &mut Vec<u8>) {
        let wanted = [0, 1, 1, 1, 2, 3][self.random.below(6)];
        let (mut items, mut count) = (Vec::new(), 0);
        if self.nesting == 0 {
            self.items = 0;
        }
        self.nesting += 1;
        while count < max.min(wanted) && self.items < ENOUGH {
            self.items += 1;
            let start = items.len();
            if parts.iter().try_for_each(|part| self.value(part, &mut items)).is_err() {
                items.truncate(start);
                break;
            }
            count += 1;
        }
        self.nesting -= 1;
        put_varint(count.into(), out);
        out.extend(items);
    }

    /// Writes any one of `count` choices that can be made.
    fn one_of(
        &mut self,
        node: &'s Node,
        count: usize,
        out: &mut Vec<u8>,
        make: impl Fn(&mut Self, usize, &mut Vec<u8>) -> Made<'s>,
    ) -> Made<'s> {
        let (first, start, mut made) = (self.random.below(count), out.len(), Err(node));
        for choice in (first..count).chain(0..first) {
            out.truncate(start);
            made = make(self, choice, out);
            if made.is_ok() {
                break;
            }
        }
        made
    }

    fn recursive(&mut self, node: &'s Node, reference: &Reference, out: &mut Vec<u8>) -> Made<'s> {
        let levels = self.open.iter().filter(|open| **open == reference.at).count();
        self.items += usize::from(levels > 0);
        if levels >= if self.items <= ENOUGH { 3 } else { 1 } {
            return Err(node);
        }
        self.open.push(reference.at);
        let (definition, mut body) = (self.description.__definition(reference), Vec::new());
        let made = match definition {
            Definition::Struct { version, fields, .. } => self.slots(fields, *version, &mut body),
            Definition::Enum { version, variants, .. } => {
                let is_library = library::defines(&reference.name, definition);
                let elsewhere = if cfg!(windows) { "Unix" } else { "Windows" };
                let is_usual =
                    |each: &&Variant| !(each.other || (is_library && each.name == elsewhere));
                let mut usual: Vec<_> = variants.iter().filter(is_usual).collect();
                if usual.is_empty() {
                    usual.extend(variants);
                }
                self.one_of(node, usual.len(), &mut body, |maker, at, out| {
                    put_varint(usual[at].index.into(), out);
                    maker.slots(&usual[at].fields, *version, out)
                })
            }
            Definition::Table { fields: columns } | Definition::Row { columns } => {
                self.table(node, columns, &mut body)
            }
        };
        self.open.pop();
        match definition.version() {
            Some(version) => {
                put_varint(version.into(), out);
                put_sized(&body, out);
            }
            None => out.extend(body),
        }
        made
    }

    /// An old slot gets any value and its true digest, so that a reader takes the newest.
    fn slots(&mut self, body: &'s Body, version: Option<u32>, out: &mut Vec<u8>) -> Made<'s> {
        let mut digests = BTreeMap::<usize, u32>::new();
        for (at, slot) in body.live(version) {
            let start = out.len();
            match digests.remove(&at) {
                Some(digest) => out.extend(digest.to_le_bytes()),
                None => self.value(&slot.ty, out)?,
            }
            if let Some(place) = slot.digest_slot() {
                digests.insert(place, digest::of(&out[start..]));
            }
        }
        Ok(())
    }

    /// Writes a table, or a container of one row.
    fn table(&mut self, node: &'s Node, columns: &'s [Column], out: &mut Vec<u8>) -> Made<'s> {
        if let Node::KeyedRows { key, .. } = node {
            put_varint(columns.len() as u128 + 1, out);
            out.push(1);
            self.value(key, out)?;
        } else {
            put_varint(columns.len() as u128, out);
        }
        for column in columns {
            let mut element = Vec::new();
            match node {
                Node::Named(_) => self.value(&column.ty, &mut element)?,
                _ => put_sized(&self.cell(column)?, &mut element),
            }
            match column.index {
                Some(index) => {
                    put_varint(index.into(), out);
                    put_sized(&element, out);
                }
                None => out.extend(element),
            }
        }
        Ok(())
    }

    /// Returns a column of one cell.
    fn cell(&mut self, column: &'s Column) -> Result<Vec<u8>, &'s Node> {
        #[cfg(feature = "columnar")]
        use crate::columnar::{BoolRle, DeltaOfDelta, DeltaRle};
        let mut out = Vec::new();
        match column.strategy {
            None => out.push(1),
            Some(Strategy::Rle) => put_varint(zigzag(-1), &mut out),
            #[cfg(feature = "columnar")]
            Some(strategy) => {
                let number = self.random.below(100) as i64;
                let encoded = match strategy {
                    Strategy::BoolRle => BoolRle::encode(&[number % 2 == 0]),
                    Strategy::DeltaRle => DeltaRle::encode(&[number]),
                    _ => DeltaOfDelta::encode(&[number]),
                };
                return encoded.map_err(|_| &column.ty);
            }
            #[cfg(not(feature = "columnar"))]
            Some(_) => return Err(&column.ty),
        }
        self.value(&column.ty, &mut out).map(|()| out)
    }
}
