//! Assertions and byte builders that the topics share.

use std::fmt::Debug;

use pack_io::columnar::{from_bytes, to_vec};
use pack_io::{SerialError, Serialize};

use crate::support::{Decodable, hex, is_cut_short, varint};

pub const UNEQUAL: SerialError = SerialError::InvalidValue { kind: "columns of unequal length" };

/// Checks a table against literal bytes in both directions, and that no part of them will do.
#[track_caller]
pub fn pinned<T: Serialize + Decodable + PartialEq + Debug>(table: T, bytes: &str) {
    let bytes = hex(bytes);
    assert_eq!(to_vec(&table).unwrap(), bytes);
    assert_eq!(from_bytes(&bytes), Ok(table));
    for len in 0..bytes.len() {
        let cut = from_bytes::<T>(&bytes[..len]);
        assert!(cut.as_ref().is_err_and(is_cut_short), "{len} bytes gave {cut:?}");
    }
}

pub fn read<T: Decodable>(bytes: &str) -> pack_io::Result<T> {
    from_bytes(&hex(bytes))
}

pub fn blob(payload: &[u8]) -> Vec<u8> {
    [&varint(payload.len() as u128), payload].concat()
}

/// A run of `count` times the encoded `cell`.
pub fn run(count: u64, cell: &[u8]) -> Vec<u8> {
    [&varint(2 * u128::from(count)), cell].concat()
}

/// A table whose only field is a list with these column payloads.
pub fn table_of(columns: &[&[u8]]) -> Vec<u8> {
    let blobs = columns.iter().flat_map(|payload| blob(payload));
    [1, columns.len() as u8].into_iter().chain(blobs).collect()
}
