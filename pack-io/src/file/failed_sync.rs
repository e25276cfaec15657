//! Making a log agree with the disk again, after a sync has failed.
//!
//! Linux keeps the pages that it could not write, marks them as clean, and reports the error once. So
//! the file still looks whole, and the next sync succeeds without writing them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::vec;

use super::classify::{Damage, Verdict};
use super::scanner::Scanner;
use super::window::CHUNK;
use super::{Error, Result};

/// The most bytes of whole blocks that are given up because an earlier block did not reach the disk.
/// A writer that seldom syncs could otherwise lose days of records to one bad page.
const MOST_CUT: u64 = 64 << 20;

/// Makes later reads of `file` come from the disk.
pub(super) fn forget_cache(file: &File) {
    // It is only advice, and the error that matters is the sync's.
    #[cfg(any(target_os = "linux", target_os = "android"))]
    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
    let _ = file;
}

/// Cuts `file` off at the first block after the last good sync that the disk does not have. That sync
/// ended at the offset `synced`, before the record `next_record`.
///
/// It fails with [`Error::Damaged`], and cuts nothing, if that would cost more than [`MOST_CUT`].
pub(super) fn cut_to_disk(file: &File, synced: u64, mut next_record: u64) -> Result<()> {
    forget_cache(file);
    let (mut scanner, mut end) = (Scanner::new(file), synced);
    // A disk that cannot even give the header says nothing about the rest.
    scanner.start()?;
    // A page that was not written reads as zeros, as old bytes, or as an error.
    while let Ok(Verdict::Whole(block, _)) = scanner.classify(end, usize::MAX) {
        (end, next_record) = (block.end(), block.records().end);
    }
    let (mut offset, mut intact, mut first_intact) = (end, 0, None);
    while offset < scanner.window.len {
        offset = match scanner.classify(offset, usize::MAX) {
            Ok(Verdict::Whole(block, _)) => {
                let next = *first_intact.get_or_insert(block);
                intact += block.size();
                if intact > MOST_CUT {
                    let (bytes, records) = (end..next.offset, next_record..next.first_record);
                    return Err(Error::Damaged { bytes, records });
                }
                block.end()
            }
            Ok(Verdict::Damaged(Damage::Block(block))) => block.end(),
            Ok(Verdict::Damaged(Damage::Before(next))) => next.offset,
            Ok(Verdict::Damaged(Damage::ToEnd(_)) | Verdict::Torn) => break,
            Err(_) => offset + CHUNK as u64,
        };
    }
    file.set_len(end)?;
    Ok(write_again(file, synced..end)?)
}

/// Makes the next sync write `bytes`, in case they were read back from a cache after all.
fn write_again(mut file: &File, bytes: Range<u64>) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    for start in bytes.clone().step_by(CHUNK) {
        let piece = &mut buffer[..(bytes.end - start).min(CHUNK as u64) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(piece)?;
        file.seek(SeekFrom::Start(start))?;
        file.write_all(piece)?;
    }
    Ok(())
}
