//! Copying what can be read of a damaged file.

use std::collections::BTreeMap;
use std::io::{Read, Seek, Write};

use super::block_writer::{BlockWriter, Position};
use super::record_reader::RecordReader;
use super::{Compression, Error, Result, columns};

/// What a repair has copied.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Repaired {
    /// How many records the copy has.
    pub copied: u64,
    /// How many of those have no schema in it, because every copy of theirs is damaged.
    pub without_schema: u64,
}

/// Writes every intact record of `reader` to `out`, with its number and its schema. `report` is told
/// the offset now and then, and each piece of damage.
pub fn repair<R: Read + Seek>(
    reader: &mut RecordReader<R>,
    out: impl Write,
    mut report: impl FnMut(u64, Option<Error>),
) -> Result<Repaired> {
    let catalog = reader.blocks.catalog.clone();
    let schema_id = catalog.entries.last().map_or(0, |entry| entry.id);
    let mut writer =
        BlockWriter::new(out, Position::start(catalog, schema_id), &reader.blocks.options);
    writer.put_catalog()?;
    let mut copied = BTreeMap::new();
    loop {
        match copy_block(reader, &mut writer, &mut copied) {
            Ok(true) => report(reader.blocks.progress().0, None),
            Ok(false) => break,
            Err(damage @ Error::Damaged { .. }) => report(reader.blocks.progress().0, Some(damage)),
            // A block that is only too large, say, must not be left out of the copy.
            Err(error) => return Err(error),
        }
    }
    // A writer with a new type may have come meanwhile. The last block also keeps the numbers of
    // lost records at the end from being given out again.
    writer.flush()?;
    writer.position.catalog.entries.clone_from(&reader.blocks.catalog.entries);
    writer.position.next_record = writer.len().max(reader.blocks.record_count());
    writer.put_catalog()?;
    writer.flush()?;
    let all = copied.values().sum();
    for entry in &reader.blocks.catalog.entries {
        copied.remove(&entry.id);
    }
    Ok(Repaired { copied: all, without_schema: copied.values().sum() })
}

/// Copies the records of the next block, counts them by schema id, and returns whether there was one.
fn copy_block<R: Read + Seek, W: Write>(
    reader: &mut RecordReader<R>,
    writer: &mut BlockWriter<W>,
    copied: &mut BTreeMap<u32, u64>,
) -> Result<bool> {
    let is_open = reader.open_block()?;
    let Some(block) = reader.block.filter(|_| is_open) else { return Ok(false) };
    let next = (block.first_record, block.schema_id, Compression::of_kind(block.kind));
    if next != (writer.len(), writer.position.schema_id, writer.compression)
        || block.has_columns() != writer.codec.splitter.is_some()
    {
        writer.flush()?;
        let schema = reader.stored().filter(|_| block.has_columns());
        writer.codec.splitter = schema.map(columns::splitter);
        (writer.position.next_record, writer.position.schema_id, writer.compression) = next;
    }
    let copied = copied.entry(block.schema_id).or_default();
    while reader.has_record() {
        let (_, place) = reader.advance()?;
        writer.push(|framing, bytes| framing.append_raw(&reader.buffer()[place], bytes))?;
        *copied += 1;
    }
    Ok(true)
}
