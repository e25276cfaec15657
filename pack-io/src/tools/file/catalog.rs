//! The catalog: the schema of each type that has written to a file.

use std::string::String;
use std::vec::Vec;

use super::layout::{Header, checksum};
use super::{Error, Result};
use crate::Seq;
use crate::schema::Description;

/// The unit in which disks and file systems lose data.
const PAGE: u64 = 4096;

#[derive(Clone)]
pub(super) struct Entry {
    /// What blocks call it.
    pub(super) id: u32,
    text: String,
    pub(super) description: Description,
}

#[derive(Clone, Default)]
pub(super) struct Catalog {
    /// The offset of the first copy that had all of these entries.
    pub(super) first_copy_at: u64,
    /// Oldest first.
    pub(super) entries: Vec<Entry>,
}

/// Returns the id that `description` gets, unless another schema in the file has that. Since it
/// follows from the schema, a program can recognize its own blocks when every catalog is lost.
pub(super) fn fingerprint(description: &Description) -> u32 {
    checksum(description.to_json().as_bytes())
}

impl Catalog {
    /// Reads the payload of a catalog block, or returns `None` if it is malformed.
    pub(super) fn parse(payload: &[u8]) -> Result<Option<Self>> {
        let Ok((first_copy_at, stored)) = crate::decode_view::<(u64, Seq<(u32, &str)>)>(payload)
        else {
            return Ok(None);
        };
        let mut entries = Vec::new();
        for entry in stored.iter() {
            let Ok((id, text)) = entry else { return Ok(None) };
            let description = Description::from_json(text).map_err(Error::InvalidSchema)?;
            entries.push(Entry { id, text: text.into(), description });
        }
        Ok(Some(Self { first_copy_at, entries }))
    }

    pub(super) fn to_bytes(&self) -> crate::Result<Vec<u8>> {
        let entries: Vec<_> = self.entries.iter().map(|entry| (entry.id, &entry.text)).collect();
        crate::encode(&(self.first_copy_at, entries))
    }

    pub(super) fn index_of(&self, id: u32) -> Option<usize> {
        self.entries.iter().position(|entry| entry.id == id)
    }

    /// Returns the id of `description`, and whether it had to be added.
    pub(super) fn add(&mut self, description: Description) -> (u32, bool) {
        if let Some(entry) = self.entries.iter().find(|entry| entry.description == description) {
            return (entry.id, false);
        }
        let mut id = fingerprint(&description);
        while self.index_of(id).is_some() {
            id = id.wrapping_add(1);
        }
        self.entries.push(Entry { id, text: description.to_json(), description });
        (id, true)
    }

    /// Returns the offset from which the copy in `block` should be repeated.
    ///
    /// The second copy follows the next block, and there is one on each page until a page lies
    /// between two of them. Then the gaps grow fourfold, so a file of any size has few copies.
    pub(super) fn next_copy_at(&self, block: &Header) -> u64 {
        match block.offset.saturating_sub(self.first_copy_at) {
            0 => 0,
            1..PAGE => (block.offset + 1).next_multiple_of(PAGE),
            distance => block.end().saturating_add(distance.saturating_mul(3)),
        }
    }
}
