//! The catalog: the schema of each type that has written to a file.

use std::collections::HashSet;
use std::string::String;
use std::vec::Vec;

use super::layout::{HEADER_LEN, Header, TRAILER_LEN, checksum};
use super::{Error, Result};
use crate::Seq;
use crate::schema::Description;

/// The unit in which disks and file systems lose data.
const PAGE: u64 = 4096;
/// What the payload of an addendum starts with. It is an empty catalog, which no bytes can follow.
const ADDENDUM: [u8; 2] = [0, 0];
/// How many schemas an addendum repeats. The catalog before the last lies next to it, so one piece of
/// damage can touch both.
const REPEATED: usize = 2;
/// A list of up to this many bytes is written whole for each new schema.
const SHORT_LIST: u64 = 4 * PAGE;

/// A schema as a file has it. Its id is the checksum of its text, so that is passed on as it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Stored {
    text: String,
    pub(super) description: Description,
}

impl From<Description> for Stored {
    fn from(description: Description) -> Self {
        Self { text: description.to_json(), description }
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    /// What blocks call it.
    pub(super) id: u32,
    pub(super) schema: Stored,
}

#[derive(Clone, Default)]
pub(super) struct Catalog {
    /// The offset of the first copy that had all of these entries.
    pub(super) first_copy_at: u64,
    /// Oldest first.
    pub(super) entries: Vec<Entry>,
}

/// Whether `id` is the one that `description` gets, unless another schema in the file has that. Since it
/// follows from the schema, a program can recognize its own blocks when every catalog is lost.
pub(super) fn has_id(description: &Description, id: u32) -> bool {
    let text = description.to_json();
    // A stored schema of the same type may lack these marks, which say nothing about the bytes.
    let marks = ["always_upgrades", "always_downgrades", "previous_may_fail"];
    let unmarked = marks
        .iter()
        .fold(text.clone(), |text, mark| text.replace(&std::format!(",\"{mark}\":true"), ""));
    [text, unmarked].iter().any(|text| checksum(text.as_bytes()) == id)
}

fn encode(first_copy_at: u64, entries: &[Entry]) -> Result<Vec<u8>> {
    let entries: Vec<_> = entries.iter().map(|entry| (entry.id, &entry.schema.text)).collect();
    crate::encode(&(first_copy_at, entries)).map_err(Error::Encode)
}

fn text_len(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.schema.text.len() as u64).sum()
}

impl Catalog {
    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        encode(self.first_copy_at, &self.entries)
    }

    /// Returns an addendum, if that will do for a copy at `offset`. That is so while the list is
    /// long beside the records since its first copy, and earlier catalogs have the older schemas.
    pub(super) fn addendum_at(&self, offset: u64) -> Result<Option<Vec<u8>>> {
        let (older, newest) = self.entries.split_at(self.entries.len().saturating_sub(REPEATED));
        let distance = offset.saturating_sub(self.first_copy_at);
        if text_len(older) <= PAGE || distance >= 3 * text_len(&self.entries) {
            return Ok(None);
        }
        Ok(Some([&ADDENDUM[..], &encode(self.first_copy_at, newest)?].concat()))
    }

    /// Returns whether an addendum has the schema `id`.
    pub(super) fn is_repeated(&self, id: u32) -> bool {
        self.entries.iter().rev().take(REPEATED).any(|entry| entry.id == id)
    }

    /// Adds the schemas that it lacks from the `payload` of the block `header`.
    pub(super) fn adopt(&mut self, header: Header, payload: &[u8], max_len: usize) -> Result<()> {
        let ids = self.entries.iter().map(|entry| entry.id).collect();
        let mut copies = Copies { ids, text_len: text_len(&self.entries), ..Copies::default() };
        copies.add_older(header, payload, max_len)?;
        self.entries.extend(copies.into_catalog().entries);
        Ok(())
    }

    pub(super) fn index_of(&self, id: u32) -> Option<usize> {
        self.entries.iter().position(|entry| entry.id == id)
    }

    pub(super) fn schemas(&self) -> impl ExactSizeIterator<Item = &Description> {
        self.entries.iter().map(|entry| &entry.schema.description)
    }

    /// Returns the id of `schema`, and whether it had to be added.
    pub(super) fn add(&mut self, schema: Stored) -> (u32, bool) {
        let is_same = |entry: &&Entry| entry.schema.description == schema.description;
        if let Some(entry) = self.entries.iter().find(is_same) {
            return (entry.id, false);
        }
        let mut id = checksum(schema.text.as_bytes());
        while self.index_of(id).is_some() {
            id = id.wrapping_add(1);
        }
        self.entries.push(Entry { id, schema });
        (id, true)
    }

    /// Returns the offset from which the copy in `block` should be repeated.
    ///
    /// The second copy follows the next block, and there is one on each page until a whole page lies
    /// between the end of the first and the start of another. Then the gaps grow fourfold, so a file
    /// of any size has few copies.
    pub(super) fn next_copy_at(&self, block: &Header) -> Result<u64> {
        let distance = block.offset.saturating_sub(self.first_copy_at);
        if distance == 0 {
            return Ok(0);
        }
        let whole = (HEADER_LEN + self.to_bytes()?.len() + TRAILER_LEN) as u64;
        // If the whole list would not fit before this copy, the first was an addendum as this is.
        let first_len = if distance < whole { block.end() - block.offset } else { whole };
        let first_end = self.first_copy_at + first_len;
        let apart = first_end.next_multiple_of(PAGE) + PAGE;
        Ok(if block.offset < apart {
            (block.offset + 1).next_multiple_of(PAGE)
        } else {
            block.end().saturating_add(distance.saturating_mul(3))
        })
    }
}

/// The schemas that a search backwards through a file's catalog blocks has found.
#[derive(Default)]
pub(super) struct Copies {
    /// The latest block that could be read.
    pub(super) latest: Option<Header>,
    /// Whether a catalog was found, and no block since then that may have had a schema of its own is lost.
    pub(super) is_complete: bool,
    /// Whether a block has been passed over.
    pub(super) has_gap: bool,
    /// The offset before which a new schema starts with an addendum. A file that gains versions faster
    /// than records would otherwise grow with the square of their number.
    pub(super) next_list_at: u64,
    first_copy_at: u64,
    /// Those of each block that no later one has, the latest block first.
    entries: Vec<Vec<Entry>>,
    ids: HashSet<u32>,
    text_len: u64,
}

impl Copies {
    /// Adds the `payload` of the block `header`, unless it is malformed. Returns whether it was a
    /// catalog, which has all older schemas.
    pub(super) fn add_older(
        &mut self,
        header: Header,
        payload: &[u8],
        max_len: usize,
    ) -> Result<bool> {
        let addendum = payload.strip_prefix(&ADDENDUM).filter(|rest| !rest.is_empty());
        let Ok((first_copy_at, stored)) =
            crate::decode_view::<(u64, Seq<(u32, &str)>)>(addendum.unwrap_or(payload))
        else {
            return Ok(false);
        };
        let mut entries = Vec::new();
        for entry in stored.iter() {
            let Ok((id, text)) = entry else { return Ok(false) };
            if self.ids.contains(&id) {
                continue;
            }
            self.text_len += text.len() as u64;
            if self.text_len > max_len as u64 {
                return Err(Error::BlockTooLarge { len: self.text_len, max_len });
            }
            let description = Description::from_json(text).map_err(Error::InvalidSchema)?;
            entries.push(Entry { id, schema: Stored { text: text.into(), description } });
        }
        self.ids.extend(entries.iter().map(|entry| entry.id));
        self.entries.extend((!entries.is_empty()).then_some(entries));
        if self.latest.is_none() {
            (self.latest, self.first_copy_at) = (Some(header), first_copy_at);
        }
        if addendum.is_none() {
            self.is_complete = first_copy_at == self.first_copy_at || !self.has_gap;
            if header.size() > SHORT_LIST {
                self.next_list_at = first_copy_at.saturating_add(4 * header.size());
            }
        }
        Ok(addendum.is_none())
    }

    pub(super) fn into_catalog(self) -> Catalog {
        let entries = self.entries.into_iter().rev().flatten().collect();
        Catalog { first_copy_at: self.first_copy_at, entries }
    }
}
