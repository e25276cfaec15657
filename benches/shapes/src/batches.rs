//! A shape as a batch, beside bitcode alone and followed by LZ4.

use pack_io::{Batch, Deserialize};
use pack_io_harness::codecs::{AsBatch, Bitcode, Codec};
use pack_io_harness::{Case, Entrant};

use crate::cases::{Columns, Data, both_ways, columns};

/// bitcode, and a buffer for whichever of its bytes and LZ4's comes second.
struct WithLz4(Bitcode, Vec<u8>);

impl<T> Codec<T> for WithLz4
where
    Bitcode: Codec<T>,
{
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(value: &T) -> Self {
        let mut bitcode = Bitcode::for_value(value);
        let room = 4 * bitcode.encode(value).len() + 4096;
        Self(bitcode, vec![0; room])
    }

    fn encode(&mut self, value: &T) -> &[u8] {
        let len = lz4_flex::compress_into(self.0.encode(value), &mut self.1).expect("LZ4 has room");
        &self.1[..len]
    }

    fn decode(&mut self, bytes: &[u8]) -> T {
        let len = lz4_flex::decompress_into(bytes, &mut self.1).expect("LZ4 has room");
        self.0.decode(&self.1[..len])
    }
}

/// Returns the columns for many rows, and for ten. The last has only sizes, after zstd.
pub fn batches<T: Batch + Deserialize + Clone + PartialEq>(data: &Data<T>) -> Columns
where
    Bitcode: Codec<Vec<T>>,
{
    fn cases<C: Codec<Vec<T>>, T: PartialEq>(sets: [&'static [Vec<T>]; 2]) -> Vec<Case> {
        let many = &sets[0][0];
        let packed =
            zstd::bulk::compress(C::for_value(many).encode(many), 3).expect("zstd compresses");
        let size = Case::new(C::ENTRANT, None, packed.len(), || ());
        sets.into_iter().flat_map(both_ways::<C, T>).chain([size]).collect()
    }
    let sets = [data.many, Vec::from_iter(data.many[0].chunks_exact(10).map(<[T]>::to_vec)).leak()];
    columns([cases::<AsBatch<_>, T>(sets), cases::<Bitcode, T>(sets), cases::<WithLz4, T>(sets)])
}

pub fn no_batches<T>(_: &Data<T>) -> Columns {
    Columns::new()
}
