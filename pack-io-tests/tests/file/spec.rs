//! The format as `WIRE_FORMAT.md` gives it, worked out without the library.

use std::ops::Range;

use crate::support::varint;

pub const HEADER: usize = 53;

pub fn crc(parts: &[&[u8]]) -> [u8; 4] {
    crc::Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(&parts.concat()).to_le_bytes()
}

/// Where a block is, and its records.
pub struct Block {
    pub bytes: Range<u64>,
    pub records: Range<u64>,
    pub kind: u8,
}

/// Returns the blocks of an intact file.
pub fn blocks(file: &[u8]) -> Vec<Block> {
    let (mut blocks, mut at) = (Vec::new(), 24);
    while at < file.len() {
        let number = |offset: usize, len: usize| {
            file[at + offset..][..len].iter().rev().fold(0, |sum, byte| sum << 8 | u64::from(*byte))
        };
        let end = at + HEADER + number(29, 4) as usize + 12;
        blocks.push(Block {
            bytes: at as u64..end as u64,
            records: number(17, 8)..number(17, 8) + number(25, 4),
            kind: file[at + 12],
        });
        at = end;
    }
    blocks
}

/// Builds a file whose checksums hold, whatever its blocks claim.
pub struct Forge {
    pub bytes: Vec<u8>,
    pub next_record: u64,
    file_id: [u8; 8],
    schema_id: [u8; 4],
    catalog_at: u64,
}

impl Forge {
    pub fn new(version: u32, file_id: [u8; 8]) -> Self {
        let mut bytes = [b"\x89PIO\r\n\x1A\n", &version.to_le_bytes()[..], &file_id].concat();
        bytes.extend(crc(&[&bytes]));
        Self { bytes, next_record: 0, file_id, schema_id: [0; 4], catalog_at: 0 }
    }

    pub fn of_schema(text: &str) -> Self {
        Self::new(1, [7; 8]).catalog(text)
    }

    /// Adds a copy of a catalog that has this one schema, and was first written at offset 24.
    pub fn catalog(mut self, text: &str) -> Self {
        self.schema_id = crc(&[text.as_bytes()]);
        let id = varint(u32::from_le_bytes(self.schema_id).into());
        let payload = [&[24, 1], &id[..], &varint(text.len() as u128), text.as_bytes()].concat();
        let at = self.bytes.len() as u64;
        Self { catalog_at: at, ..self.block(0, 0, &payload, payload.len() as u32) }
    }

    pub fn block(mut self, kind: u8, count: u32, payload: &[u8], plain_len: u32) -> Self {
        let header = [
            &b"\xF7pb\x01"[..],
            &self.file_id,
            &[kind],
            &self.schema_id,
            &self.next_record.to_le_bytes(),
            &count.to_le_bytes(),
            &(payload.len() as u32).to_le_bytes(),
            &plain_len.to_le_bytes(),
            &self.catalog_at.to_le_bytes(),
            &crc(&[payload]),
        ]
        .concat();
        let sum = crc(&[&(self.bytes.len() as u64).to_le_bytes(), &header]);
        self.bytes.extend([&header[..], &sum, payload].concat());
        self.next_record += u64::from(count);
        let (next, end) = (self.next_record.to_le_bytes(), self.bytes.len() as u64 + 12);
        self.bytes.extend([&next[..], &crc(&[&self.file_id, &end.to_le_bytes(), &next])].concat());
        self
    }

    pub fn plain(self, count: u32, payload: &[u8]) -> Self {
        self.block(1, count, payload, payload.len() as u32)
    }
}
