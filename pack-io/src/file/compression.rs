//! Turning a block's records into its payload, and back: by column, compressed, or both.

use std::format;
use std::io;
use std::ops::RangeInclusive;
use std::vec::Vec;

use super::layout::{Header, kind};
use super::window::{KEPT, fit};
use super::{Error, Result};
use crate::codec::batch::read::{fits_limits, to_frames};
use crate::codec::batch::write::split::Splitter;
use crate::{Config, SerialError};

/// How a [`Writer`](super::Writer) compresses blocks. A block that would not shrink is stored as it is.
#[non_exhaustive]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Compression {
    /// No compression, which is the fastest.
    #[default]
    None,
    /// Zstandard, which gives the smallest files. Needs the feature `zstd`.
    #[cfg(feature = "zstd")]
    Zstd {
        /// From 1 (fastest) to 22 (smallest). The usual level is 3, and 0 means that too.
        level: i32,
    },
    /// LZ4, which is faster than Zstandard and needs no C compiler. Needs the feature `lz4`.
    #[cfg(feature = "lz4")]
    Lz4,
}

impl Compression {
    /// Returns the method that makes blocks of `kind`, if this build has it.
    pub(super) const fn of_kind(kind: u8) -> Self {
        match kind::by_row(kind) {
            #[cfg(feature = "zstd")]
            kind::ZSTD => Self::Zstd { level: 3 },
            #[cfg(feature = "lz4")]
            kind::LZ4 => Self::Lz4,
            _ => Self::None,
        }
    }
}

/// Keeps its working memory from one block to the next.
pub(super) struct Codec {
    /// The last result, and after LZ4 perhaps stale bytes behind it.
    pub(super) output: Vec<u8>,
    /// Set if new blocks are stored by column.
    pub(super) splitter: Option<Splitter>,
    /// A block's columns, not compressed.
    batch: Vec<u8>,
    /// The limits for those.
    config: Config,
    methods: Methods,
}

impl Codec {
    pub(super) fn new(config: Config) -> Self {
        Self {
            output: Vec::new(),
            splitter: None,
            batch: Vec::new(),
            config,
            methods: Methods::default(),
        }
    }

    /// Returns the kind of block for the records in `frames`, and its payload.
    pub(super) fn pack<'a>(
        &'a mut self,
        method: Compression,
        frames: &'a [u8],
    ) -> io::Result<(u8, &'a [u8])> {
        let Self { output, splitter, batch, config, methods } = self;
        batch.clear();
        let has_columns = splitter
            .as_mut()
            .and_then(|splitter| splitter.write(frames, method == Compression::None, batch))
            .is_some()
            && batch.len() < frames.len()
            && fits_limits(batch, config, frames.len());
        if let Some(splitter) = splitter.as_mut().filter(|_| frames.len() > 4 * KEPT) {
            splitter.reset();
        }
        let (plain, layout) = if has_columns { (&batch[..], kind::BY_COLUMN) } else { (frames, 0) };
        Ok(match methods.compress(method, plain, output)? {
            (kind, len) if len < plain.len() => (kind + layout, &output[..len]),
            _ if has_columns => {
                std::mem::swap(output, batch);
                (kind::PLAIN + layout, output)
            }
            _ => (kind::PLAIN, frames),
        })
    }

    /// Puts the frames of `block` in `output`, and returns whether they are as its header says.
    pub(super) fn unpack(&mut self, block: &Header, stored: &[u8]) -> Result<bool> {
        let Self { output, batch, config, methods, .. } = self;
        let len = block.plain_len as usize;
        let batch = match kind::by_row(block.kind) {
            kind if !block.has_columns() => {
                return Ok(methods.decompress(kind, stored, len..=len, output)?.is_some());
            }
            kind::PLAIN if stored.len() > len => return Ok(false),
            kind::PLAIN => stored,
            kind => match methods.decompress(kind, stored, 0..=len, batch)? {
                Some(len) => &batch[..len],
                None => return Ok(false),
            },
        };
        // The header's length is not proven, so the vector grows as the frames come.
        fit(output, 0)?;
        match to_frames(batch, config, len, output) {
            Err(SerialError::MemoryLimitExceeded { .. }) if fits_limits(batch, config, len) => {
                Ok(false)
            }
            Err(
                error @ (SerialError::MemoryLimitExceeded { .. }
                | SerialError::AllocationFailed { .. }
                | SerialError::DepthLimitExceeded { .. }),
            ) => Err(Error::Decode { number: block.first_record, error }),
            count => Ok(count == Ok(block.count as usize) && output.len() == len),
        }
    }

    /// Gives up the memory that a large record has made it take.
    pub(super) fn shrink(&mut self, usual: usize) {
        if self.output.capacity().max(self.batch.capacity()) > usual {
            (self.output, self.batch) = Default::default();
        }
    }
}

/// The state of the compression libraries.
#[derive(Default)]
struct Methods {
    #[cfg(feature = "zstd")]
    compressor: Option<zstd::bulk::Compressor<'static>>,
    #[cfg(feature = "zstd")]
    decompressor: Option<zstd::bulk::Decompressor<'static>>,
}

#[cfg_attr(not(any(feature = "zstd", feature = "lz4")), allow(unused_variables, clippy::ptr_arg))]
impl Methods {
    /// Returns the kind of block, and the length of what it has put in `out`.
    fn compress(
        &mut self,
        method: Compression,
        plain: &[u8],
        out: &mut Vec<u8>,
    ) -> io::Result<(u8, usize)> {
        Ok(match method {
            Compression::None => (kind::PLAIN, plain.len()),
            #[cfg(feature = "zstd")]
            Compression::Zstd { level } => {
                fit(out, zstd::zstd_safe::compress_bound(plain.len()))?;
                let compressor = self.compressor.get_or_insert_default();
                compressor.set_compression_level(level)?;
                (kind::ZSTD, compressor.compress_to_buffer(plain, out)?)
            }
            #[cfg(feature = "lz4")]
            Compression::Lz4 => {
                let room = lz4_flex::block::get_maximum_output_size(plain.len());
                if room > out.capacity().max(KEPT) {
                    // Fresh zeros take no memory until they are written to.
                    *out = std::vec![0; room];
                }
                let len = lz4_flex::block::compress_into(plain, filled(out, room)?);
                (kind::LZ4, len.map_err(|error| io::Error::other(format!("{error}")))?)
            }
        })
    }

    /// Decompresses into `out`, and returns the length, if that is `allowed`. It takes no more memory than
    /// the method can fill from so few bytes.
    fn decompress(
        &mut self,
        kind: u8,
        stored: &[u8],
        allowed: RangeInclusive<usize>,
        out: &mut Vec<u8>,
    ) -> Result<Option<usize>> {
        let room = |ratio: usize| {
            let reach = stored.len().saturating_add(1).saturating_mul(ratio);
            Some(reach.min(*allowed.end())).filter(|room| allowed.contains(room))
        };
        let len = match kind {
            #[cfg(feature = "zstd")]
            kind::ZSTD => {
                let Some(room) = room(32 << 10) else { return Ok(None) };
                fit(out, room)?;
                self.decompressor.get_or_insert_default().decompress_to_buffer(stored, out).ok()
            }
            #[cfg(feature = "lz4")]
            kind::LZ4 => {
                let Some(room) = room(255) else { return Ok(None) };
                lz4_flex::block::decompress_into(stored, filled(out, room)?).ok()
            }
            _ => Err(Error::UnsupportedCompression {
                needs: match kind::compression_name(kind) {
                    Some(name) => format!("pack-io's feature `{name}`"),
                    None => "a later release of pack-io".into(),
                },
            })?,
        };
        Ok(Option::filter(len, |len| allowed.contains(len)))
    }
}

#[cfg(feature = "lz4")]
fn filled(buffer: &mut Vec<u8>, len: usize) -> io::Result<&mut [u8]> {
    fit(buffer, len)?;
    buffer.resize(len, 0);
    Ok(buffer)
}
