//! A shape's data, and its cases beside the peers.

use std::hint::black_box;

use pack_io_harness::codecs::{Codec, PackIo};
use pack_io_harness::{Case, Rng};

use crate::Table;

/// The long list has about this many bytes, and so do all the short ones together. A CPU cannot learn that many branches.
const BYTES: usize = if cfg!(test) { 1 << 10 } else { 400 << 10 };

/// The cases of one shape, for each column of a table.
pub type Columns = Vec<Vec<Case>>;

pub struct Shape {
    pub name: &'static str,
    pub cases: fn(Table) -> Columns,
}

pub struct Data<T: 'static> {
    /// One long list.
    pub many: &'static [Vec<T>],
    /// Lists of one to eight items, each of which gets a call of its own.
    pub few: &'static [Vec<T>],
}

impl<T: pack_io::Serialize + pack_io::Deserialize + PartialEq> Data<T> {
    pub fn new(mut make: impl FnMut(&mut Rng) -> T) -> Self {
        let mut rng = Rng::new(5);
        let sample = pack_io::encoded_len(&rng.vec(200..201, &mut make)).expect("pack-io encodes");
        let count = (200 * BYTES / sample).clamp(10, BYTES / 4) as i64;
        let many = vec![rng.vec(count..count + 1, &mut make)].leak();
        Self { many, few: rng.vec(count / 4..count / 4 + 1, |rng| rng.vec(1..9, &mut make)).leak() }
    }

    /// Returns the cases of `C`: encoding and decoding many items, and then few.
    pub fn cases<C: Codec<Vec<T>>>(&self) -> Vec<Case> {
        [self.many, self.few].into_iter().flat_map(both_ways::<C, T>).collect()
    }

    pub fn beside(&self, peers: &[fn(&Self) -> Vec<Case>]) -> Columns {
        columns(peers.iter().map(|cases| cases(self)).chain([self.cases::<PackIo>()]))
    }
}

/// Turns the cases of each entrant into those of each column.
pub fn columns(entrants: impl IntoIterator<Item = Vec<Case>>) -> Columns {
    let mut columns = Columns::new();
    for cases in entrants {
        columns.resize_with(cases.len(), Vec::new);
        columns.iter_mut().zip(cases).for_each(|(column, case)| column.push(case));
    }
    columns
}

/// Returns the bytes of each of `values`, which it checks.
pub fn encoded<C: Codec<Vec<T>>, T: PartialEq>(values: &[Vec<T>]) -> &'static [Vec<u8>] {
    let encode = |value| {
        let mut codec = C::for_value(value);
        let bytes = codec.encode(value).to_vec();
        assert!(codec.decode(&bytes) == *value, "{} changed its input", C::ENTRANT.name());
        bytes
    };
    Vec::from_iter(values.iter().map(encode)).leak()
}

pub fn both_ways<C: Codec<Vec<T>>, T: PartialEq>(values: &'static [Vec<T>]) -> [Case; 2] {
    let all = encoded::<C, T>(values);
    let size = all.iter().map(Vec::len).sum();
    let (_, longest) =
        all.iter().zip(values).max_by_key(|(bytes, _)| bytes.len()).expect("a value");
    let (mut encoder, mut decoder) = (C::for_value(longest), C::for_value(longest));
    [
        Case::for_each(C::ENTRANT, C::ENCODE_SETUP, size, values, move |value| {
            black_box(encoder.encode(value));
        }),
        Case::for_each(C::ENTRANT, None, size, all, move |bytes| decoder.decode(bytes)),
    ]
}
