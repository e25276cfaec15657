//! Reading the items of lists, maps and arrays. An item that fails is not used up, so none of
//! these reports a normal end after one.

#![allow(clippy::should_implement_trait)] // An item borrows its reader, as no `Iterator`'s can.

use super::item;
use super::reader::{Input, Level, typed_reads};
use super::{Result, Tag, ValueReader, numbers};
use crate::{Config, Deserialize, DeserializeView};

/// The items of a list.
#[derive(Debug)]
pub struct ListReader<'r, 'a> {
    pub(super) input: &'r mut Input<'a>,
    pub(super) level: Level<'a>,
}

impl<'a> ListReader<'_, 'a> {
    /// Returns how many items are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.level.owed.wrapping_sub(self.level.floor) as usize
    }

    /// Reads the next item, if there is one.
    ///
    /// # Errors
    /// As [`Reader::value`](super::Reader::value).
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<ValueReader<'_, 'a>>> {
        let start = self.level.settle(self.input)?;
        if self.remaining() == 0 {
            return Ok(None);
        }
        Ok(Some(self.level.value(self.input, start)?))
    }

    numbers!(typed_reads);
}

/// The entries of a map, in the order written. A key may come twice.
#[derive(Debug)]
pub struct MapReader<'r, 'a> {
    pub(super) input: &'r mut Input<'a>,
    pub(super) level: Level<'a>,
}

impl<'a> MapReader<'_, 'a> {
    /// Returns how many entries are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.level.owed.wrapping_sub(self.level.floor) as usize
    }

    /// Reads the next key and value, if there are any.
    ///
    /// # Errors
    /// As [`Reader::value`](super::Reader::value), or if the key is not a string.
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<(&'a str, ValueReader<'_, 'a>)>> {
        let mut rest = self.level.settle(self.input)?;
        if self.remaining() == 0 {
            return Ok(None);
        }
        let key = item::key(&mut rest)?;
        Ok(Some((key, self.level.value(self.input, rest)?)))
    }
}

/// The items of an array.
#[derive(Debug)]
pub struct ArrayReader<'r, 'a> {
    pub(super) input: &'r mut Input<'a>,
    pub(super) floor: u64,
    pub(super) item_tag: Tag,
    pub(super) stride: u16,
}

impl<'a> ArrayReader<'_, 'a> {
    /// Returns what the writer says the items are. Nothing checks that they are.
    #[inline]
    pub fn item_tag(&self) -> Tag {
        self.item_tag
    }

    /// Returns the size of an item.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride.into()
    }

    /// Returns how many items are left.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.input.owed.wrapping_sub(self.floor) as usize
    }

    /// Reads the next item, if there is one.
    ///
    /// # Errors
    /// [`Pending`](super::Error::Pending) if it is not all there.
    #[inline]
    pub fn next(&mut self) -> Result<Option<&'a [u8]>> {
        if self.remaining() == 0 {
            return Ok(None);
        }
        let item = item::bytes(&mut self.input.rest, self.stride)?;
        self.input.owed = self.input.owed.wrapping_sub(1);
        Ok(Some(item))
    }
}
