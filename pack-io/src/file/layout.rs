//! The bytes of the file's header, and of the header and trailer of a block. `WIRE_FORMAT.md`
//! specifies them.

use std::ops::Range;

use crate::frame::checksum::extend;

/// The first bytes of a record file.
pub const MAGIC: [u8; 8] = *b"\x89PIO\r\n\x1A\n";
/// The version of the format that this release writes.
pub const FORMAT_VERSION: u32 = 1;
pub(super) const FILE_HEADER_LEN: usize = 24;

/// The first bytes of a block.
pub(super) const MARKER: [u8; 4] = *b"\xF7pb\x01";
pub(super) const HEADER_LEN: usize = 53;
pub(super) const TRAILER_LEN: usize = 12;

/// What a block holds. Any other number is records, stored by a method of a later release.
pub(super) mod kind {
    pub const CATALOG: u8 = 0;
    pub const PLAIN: u8 = 1;
    pub const ZSTD: u8 = 2;
    pub const LZ4: u8 = 3;

    /// What is added to one of those three if the records are stored by column.
    pub const BY_COLUMN: u8 = 3;

    pub const fn has_columns(kind: u8) -> bool {
        matches!(kind.wrapping_sub(BY_COLUMN), PLAIN..=LZ4)
    }

    /// Returns the kind that has the same compression, and no columns.
    pub const fn by_row(kind: u8) -> u8 {
        if has_columns(kind) { kind - BY_COLUMN } else { kind }
    }

    pub const fn compression_name(kind: u8) -> Option<&'static str> {
        match by_row(kind) {
            CATALOG | PLAIN => Some("none"),
            ZSTD => Some("zstd"),
            LZ4 => Some("lz4"),
            _ => None,
        }
    }
}

pub(super) fn checksum(bytes: &[u8]) -> u32 {
    extend(0, bytes)
}

/// Joins `parts`, and appends the checksum of `context` and them.
fn sealed<const N: usize>(context: &[u8], parts: &[&[u8]]) -> [u8; N] {
    let (mut bytes, mut at) = ([0; N], 0);
    for part in parts {
        bytes[at..][..part.len()].copy_from_slice(part);
        at += part.len();
    }
    let sum = extend(checksum(context), &bytes[..at]);
    bytes[at..].copy_from_slice(&sum.to_le_bytes());
    bytes
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

pub(super) fn file_header(version: u32, file_id: u64) -> [u8; FILE_HEADER_LEN] {
    sealed(&[], &[&MAGIC, &version.to_le_bytes(), &file_id.to_le_bytes()])
}

/// Returns the format version and the file's id, if `bytes` start with an intact file header.
pub(super) fn parse_file_header(bytes: &[u8]) -> Option<(u32, u64)> {
    let fields = &mut bytes.get(MAGIC.len()..)?;
    let (version, file_id) = (u32::from_le_bytes(take(fields)?), u64::from_le_bytes(take(fields)?));
    bytes.starts_with(&file_header(version, file_id)).then_some((version, file_id))
}

/// Returns the trailer of a block that ends at the offset `end`.
pub(super) fn trailer(file_id: u64, end: u64, next_record: u64) -> [u8; TRAILER_LEN] {
    sealed([file_id, end].map(u64::to_le_bytes).as_flattened(), &[&next_record.to_le_bytes()])
}

/// Returns `bytes` without the zeros at their end.
pub(super) fn without_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1)]
}

/// The header of a block.
///
/// Its checksum also covers its offset. So the blocks of a file that is stored inside a record do
/// not check out, even if that is a copy of this very file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub(super) offset: u64,
    pub(super) file_id: u64,
    pub(super) kind: u8,
    pub(super) schema_id: u32,
    pub(super) first_record: u64,
    pub(super) count: u32,
    /// The length of the payload in the file.
    pub stored_len: u32,
    /// The length of the payload once it is decompressed, and its columns are rows again.
    pub plain_len: u32,
    /// The offset of the last catalog before this block, or 0.
    pub(super) catalog_at: u64,
    pub(super) payload_checksum: u32,
}

impl Header {
    pub(super) fn to_bytes(self) -> [u8; HEADER_LEN] {
        sealed(
            &self.offset.to_le_bytes(),
            &[
                &MARKER,
                &self.file_id.to_le_bytes(),
                &[self.kind],
                &self.schema_id.to_le_bytes(),
                &self.first_record.to_le_bytes(),
                &self.count.to_le_bytes(),
                &self.stored_len.to_le_bytes(),
                &self.plain_len.to_le_bytes(),
                &self.catalog_at.to_le_bytes(),
                &self.payload_checksum.to_le_bytes(),
            ],
        )
    }

    /// Returns the header that `bytes` start with, if it is intact and was written at `offset`.
    pub(super) fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let fields = &mut bytes.strip_prefix(&MARKER)?;
        let header = Self {
            offset,
            file_id: u64::from_le_bytes(take(fields)?),
            kind: u8::from_le_bytes(take(fields)?),
            schema_id: u32::from_le_bytes(take(fields)?),
            first_record: u64::from_le_bytes(take(fields)?),
            count: u32::from_le_bytes(take(fields)?),
            stored_len: u32::from_le_bytes(take(fields)?),
            plain_len: u32::from_le_bytes(take(fields)?),
            catalog_at: u64::from_le_bytes(take(fields)?),
            payload_checksum: u32::from_le_bytes(take(fields)?),
        };
        (header.makes_sense() && bytes.starts_with(&header.to_bytes())).then_some(header)
    }

    fn makes_sense(&self) -> bool {
        self.catalog_at < self.offset
            && self.first_record < 1 << 63
            && self.count <= self.plain_len
            && self.is_catalog() == (self.count == 0)
            && (self.is_compressed() || self.stored_len == self.plain_len)
    }

    /// Whether the block holds the file's schemas, and no records.
    pub const fn is_catalog(&self) -> bool {
        self.kind == kind::CATALOG
    }

    pub(super) const fn is_compressed(&self) -> bool {
        self.kind > kind::PLAIN
    }

    /// Whether its records are stored by column.
    pub const fn has_columns(&self) -> bool {
        kind::has_columns(self.kind)
    }

    /// Returns the name of its compression.
    pub fn compression(&self) -> &'static str {
        kind::compression_name(self.kind).unwrap_or("unknown")
    }

    /// Returns the numbers of its records.
    pub const fn records(&self) -> Range<u64> {
        self.first_record..self.first_record + self.count as u64
    }

    /// Returns the size that the limits bound: that of its payload, compressed or not.
    pub(super) fn size(&self) -> u64 {
        self.stored_len.max(self.plain_len).into()
    }

    pub(super) const fn payload(&self) -> Range<u64> {
        let start = self.offset + HEADER_LEN as u64;
        start..start + self.stored_len as u64
    }

    /// Returns the offset behind its trailer.
    pub(super) const fn end(&self) -> u64 {
        self.payload().end + TRAILER_LEN as u64
    }

    pub(super) fn trailer(&self) -> [u8; TRAILER_LEN] {
        trailer(self.file_id, self.end(), self.records().end)
    }
}
