//! Compressing and decompressing a block's payload.

use std::format;
use std::io;
use std::vec::Vec;

use super::layout::kind;
use super::{Error, Result};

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
        match kind {
            #[cfg(feature = "zstd")]
            kind::ZSTD => Self::Zstd { level: 3 },
            #[cfg(feature = "lz4")]
            kind::LZ4 => Self::Lz4,
            _ => Self::None,
        }
    }
}

/// Keeps its working memory from one block to the next.
#[derive(Default)]
pub(super) struct Codec {
    /// The last result, and after LZ4 perhaps stale bytes behind it.
    pub(super) output: Vec<u8>,
    #[cfg(feature = "zstd")]
    compressor: Option<zstd::bulk::Compressor<'static>>,
    #[cfg(feature = "zstd")]
    decompressor: Option<zstd::bulk::Decompressor<'static>>,
}

impl Codec {
    /// Returns the kind of block and its payload.
    pub(super) fn compress<'a>(
        &'a mut self,
        method: Compression,
        plain: &'a [u8],
    ) -> io::Result<(u8, &'a [u8])> {
        let (kind, len) = match method {
            Compression::None => (kind::PLAIN, plain.len()),
            #[cfg(feature = "zstd")]
            Compression::Zstd { level } => {
                self.make_room(zstd::zstd_safe::compress_bound(plain.len()))?;
                let compressor = self.compressor.get_or_insert_default();
                compressor.set_compression_level(level)?;
                (kind::ZSTD, compressor.compress_to_buffer(plain, &mut self.output)?)
            }
            #[cfg(feature = "lz4")]
            Compression::Lz4 => {
                let room = lz4_flex::block::get_maximum_output_size(plain.len());
                if room > self.output.capacity().max(super::window::KEPT) {
                    // Fresh zeros take no memory until they are written to.
                    self.output = std::vec![0; room];
                }
                let len = lz4_flex::block::compress_into(plain, self.filled(room)?);
                (kind::LZ4, len.map_err(|error| io::Error::other(format!("{error}")))?)
            }
        };
        Ok(if len < plain.len() { (kind, &self.output[..len]) } else { (kind::PLAIN, plain) })
    }

    /// Decompresses into `output`, and returns whether that gave exactly `len` bytes. A `len` that
    /// the method cannot reach from so few bytes is refused before any memory is taken.
    #[cfg_attr(not(any(feature = "zstd", feature = "lz4")), allow(unused_variables))]
    pub(super) fn decompress(&mut self, kind: u8, stored: &[u8], len: usize) -> Result<bool> {
        match kind {
            #[cfg(feature = "zstd")]
            kind::ZSTD => Ok(len / (32 << 10) <= stored.len() && {
                self.make_room(len)?;
                let decompressor = self.decompressor.get_or_insert_default();
                decompressor.decompress_to_buffer(stored, &mut self.output).ok() == Some(len)
            }),
            #[cfg(feature = "lz4")]
            kind::LZ4 => Ok(len / 255 <= stored.len()
                && lz4_flex::block::decompress_into(stored, self.filled(len)?).ok() == Some(len)),
            _ => Err(Error::UnsupportedCompression {
                needs: match kind::compression_name(kind) {
                    Some(name) => format!("pack-io's feature `{name}`"),
                    None => "a later release of pack-io".into(),
                },
            }),
        }
    }

    #[cfg(any(feature = "zstd", feature = "lz4"))]
    fn make_room(&mut self, len: usize) -> io::Result<()> {
        super::window::fit(&mut self.output, len)
    }

    #[cfg(feature = "lz4")]
    fn filled(&mut self, len: usize) -> io::Result<&mut [u8]> {
        self.make_room(len)?;
        self.output.resize(len, 0);
        Ok(&mut self.output)
    }
}
