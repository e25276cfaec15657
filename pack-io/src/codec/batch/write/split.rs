//! Splitting native bytes into columns, with no type to go by.
//!
//! Whatever the columns take in, they give back byte for byte. So columns that do not suit the bytes
//! can make a split fail, but cannot change a value.

use alloc::vec::Vec;

use super::{Column, Packers};
use crate::base::varint::unzigzag;
use crate::codec::batch::{BARE, Kind};

/// How much of the bytes a row of a whole column takes, or how many elements an array has.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Extent {
    Exactly(usize),
    Varint,
    Envelope,
    /// All that is left of the envelope or the record.
    Rest,
}

impl Column {
    /// Returns a column of numbers, or of bytes with their length in front.
    pub(crate) fn plain(kind: Kind, is_signed: bool) -> Self {
        Self::new(kind, is_signed)
    }

    pub(crate) fn whole(extent: Extent) -> Self {
        Self { extent, ..Self::new(Kind::Whole, false) }
    }

    /// Returns a list, or an array if it has a `len`. Each of the `elements` must take a byte.
    pub(crate) fn list(len: Option<usize>, elements: Vec<Self>) -> Self {
        let (kind, extent) =
            len.map_or((Kind::List, Extent::Rest), |len| (Kind::Array, Extent::Exactly(len)));
        Self { extent, children: alloc::vec![(0, elements)], ..Self::new(kind, false) }
    }

    pub(crate) fn choice(mut variants: Vec<(u32, Vec<Self>)>) -> Self {
        variants.retain(|(_, fields)| !fields.is_empty());
        variants.sort_unstable_by_key(|(index, _)| *index);
        Self { children: variants, ..Self::new(Kind::Choice, false) }
    }

    /// Returns a column that splits the bodies of `version`, and keeps those of others whole.
    pub(crate) fn versioned(version: u32, body: Vec<Self>) -> Self {
        let children =
            alloc::vec![(BARE, alloc::vec![Self::whole(Extent::Envelope)]), (version, body)];
        Self { children, ..Self::new(Kind::Versioned, false) }
    }

    /// Drops its rows, and their memory.
    fn reset(&mut self) {
        (self.bytes, self.shorts, self.words, self.longs) = Default::default();
        self.early = None;
        self.children.iter_mut().flat_map(|(_, columns)| columns).for_each(Self::reset);
    }
}

/// Makes batches of records.
pub(crate) struct Splitter {
    /// An array, whose elements are the records.
    root: [Column; 1],
    packers: Packers,
}

impl Splitter {
    pub(crate) fn new(record: Vec<Column>) -> Self {
        Self { root: [Column::list(Some(0), record)], packers: Packers::default() }
    }

    /// Appends a batch of the records in `frames` to `out`, unless they do not fit the columns.
    /// `is_last_step` says that it will not be compressed.
    pub(crate) fn write(
        &mut self,
        mut frames: &[u8],
        is_last_step: bool,
        out: &mut Vec<u8>,
    ) -> Option<()> {
        let ([array], mut count) = (&mut self.root, 0);
        while !frames.is_empty() {
            let record = &mut array.children[0].1;
            if counted(&mut frames).and_then(|bytes| all_of(record, bytes)).is_none() {
                self.reset();
                return None;
            }
            count += 1;
        }
        array.words.push(count);
        self.packers.is_last_step = is_last_step;
        self.packers.batch(&mut self.root, out);
        Some(())
    }

    /// Gives up the memory that it has taken.
    pub(crate) fn reset(&mut self) {
        self.root[0].reset();
        self.packers = Packers::default();
    }
}

/// Takes a varint that is as short as it can be, and fits a `T`.
#[inline(always)]
fn number<T: TryFrom<u64>>(bytes: &mut &[u8]) -> Option<T> {
    let mut number = u64::from(*bytes.split_off_first()?);
    if number >= 0x80 {
        number &= 0x7F;
        for shift in (7..).step_by(7) {
            let byte = *bytes.split_off_first()?;
            if byte == 0 || (shift == 63 && byte > 1) {
                return None;
            }
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                break;
            }
        }
    }
    number.try_into().ok()
}

#[inline(always)]
fn counted<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = number(bytes)?;
    bytes.split_off(..len)
}

#[inline(always)]
fn fixed<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

#[inline(always)]
fn all_of(columns: &mut [Column], mut bytes: &[u8]) -> Option<()> {
    bytes = row(columns, bytes)?;
    bytes.is_empty().then_some(())
}

/// Adds one row to `columns`, and returns the rest of `bytes`.
fn row<'a>(columns: &mut [Column], mut bytes: &'a [u8]) -> Option<&'a [u8]> {
    for column in columns {
        let from = &mut bytes;
        match column.kind {
            Kind::Fixed8 => column.bytes.push(*from.split_off_first()?),
            Kind::Fixed16 => column.shorts.push(u16::from_le_bytes(fixed(from)?)),
            Kind::Fixed32 => column.words.push(u32::from_le_bytes(fixed(from)?)),
            Kind::Fixed64 => column.longs.push(u64::from_le_bytes(fixed(from)?)),
            Kind::Varint16 => column.shorts.push(number(from)?),
            Kind::Varint32 => column.words.push(number(from)?),
            Kind::Varint64 => column.longs.push(number(from)?),
            Kind::Zigzag16 => column.shorts.push(unzigzag(number::<u16>(from)?.into()) as u16),
            Kind::Zigzag32 => column.words.push(unzigzag(number::<u32>(from)?.into()) as u32),
            Kind::Zigzag64 => column.longs.push(unzigzag(number::<u64>(from)?.into()) as u64),
            Kind::Bytes => column.add_pieces(&[counted(from)?])?,
            _ => bytes = compound(column, bytes)?,
        }
    }
    Some(bytes)
}

fn compound<'a>(column: &mut Column, whole: &'a [u8]) -> Option<&'a [u8]> {
    let (mut bytes, children) = (whole, &mut column.children);
    match (column.kind, column.extent) {
        (Kind::Whole, extent) => {
            bytes = match extent {
                Extent::Exactly(len) => bytes.get(len..)?,
                Extent::Varint => &bytes[bytes.iter().position(|byte| *byte < 0x80)? + 1..],
                Extent::Envelope => {
                    number::<u32>(&mut bytes).and(counted(&mut bytes)).map(|_| bytes)?
                }
                Extent::Rest => &[],
            };
            column.add_pieces(&[&whole[..whole.len() - bytes.len()]])?;
        }
        (Kind::List | Kind::Array, extent) => {
            let count = match extent {
                Extent::Exactly(len) => len.try_into().ok()?,
                _ => number(&mut bytes)?,
            };
            column.words.push(count);
            let elements = &mut children[0].1;
            for _ in 0..if elements.is_empty() { 0 } else { count } {
                bytes = row(elements, bytes)?;
            }
        }
        (Kind::Choice, _) => {
            let index = number(&mut bytes)?;
            column.words.push(index);
            if let Ok(at) = children.binary_search_by_key(&index, |(index, _)| *index) {
                bytes = row(&mut children[at].1, bytes)?;
            }
        }
        (Kind::Versioned, _) => {
            let [(_, bare), (version, body)] = &mut children[..] else { return None };
            if number(&mut bytes) == Some(*version) {
                column.words.push(*version);
                all_of(body, counted(&mut bytes)?)?;
            } else {
                column.words.push(BARE);
                bytes = row(bare, whole)?;
            }
        }
        _ => return None,
    }
    Some(bytes)
}
