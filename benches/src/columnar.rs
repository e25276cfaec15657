//! Cases that hold `pack_io::columnar` against serde_columnar, on the same bytes.

use std::hint::black_box;

use pack_io::{DeserializeView, Serialize, columnar};

use crate::Case;
use crate::Entrant::{Baseline, PackIo};
use crate::lineup::check;
use crate::table::Sizes;

/// A table of rows, with a twin for serde_columnar.
pub trait Twinned: Serialize + for<'a> DeserializeView<'a> + PartialEq + 'static {
    type Row: Serialize + pack_io::Batch + bitcode::Encode;
    type Real: serde::Serialize + serde::de::DeserializeOwned + PartialEq;

    fn rows(&self) -> &[Self::Row];
    fn to_real(&self) -> Self::Real;
    /// Mixes every field of a row, so that no column can go unread.
    fn digest(row: &Self::Row) -> u64;
    /// Adds up the digests of rows that are read lazily.
    fn scan(bytes: &[u8]) -> u64;
    /// The same, through serde_columnar.
    fn scan_real(bytes: &[u8]) -> u64;
}

pub fn sizes<T: Twinned>(table: T) -> Sizes {
    let bytes = [
        ("columnar", columnar::to_vec(&table).unwrap().len()),
        ("batch", pack_io::batch::encode(table.rows()).unwrap().len()),
        ("native rows", pack_io::encoded_len(table.rows()).unwrap()),
        ("bitcode", bitcode::encode(table.rows()).len()),
    ];
    Sizes {
        title: "Columnar bytes",
        cells: bytes.map(|(name, len)| (name, len.to_string())).into(),
    }
}

/// Both sides return a new vector, since serde_columnar's `to_vec` cannot reuse one.
pub fn encode<T: Twinned>(table: T) -> Vec<Case> {
    let (size, real) = (same_bytes(&table).len(), table.to_real());
    vec![
        Case::new(PackIo, None, size, move || columnar::to_vec(black_box(&table)).unwrap()),
        Case::new(Baseline, None, size, move || serde_columnar::to_vec(black_box(&real)).unwrap()),
    ]
}

pub fn decode<T: Twinned>(table: T) -> Vec<Case> {
    let bytes = same_bytes(&table);
    let ours = move || columnar::from_bytes::<T>(black_box(bytes)).unwrap();
    let real = move || serde_columnar::from_bytes::<T::Real>(black_box(bytes)).unwrap();
    check(PackIo, &ours(), &table);
    check(Baseline, &real(), &table.to_real());
    vec![Case::new(PackIo, None, bytes.len(), ours), Case::new(Baseline, None, bytes.len(), real)]
}

pub fn iterate<T: Twinned>(table: T) -> Vec<Case> {
    let bytes = same_bytes(&table);
    let ours = move || T::scan(black_box(bytes));
    let real = move || T::scan_real(black_box(bytes));
    let expected = table.rows().iter().map(T::digest).fold(0, u64::wrapping_add);
    check(PackIo, &ours(), &expected);
    check(Baseline, &real(), &expected);
    vec![Case::new(PackIo, None, bytes.len(), ours), Case::new(Baseline, None, bytes.len(), real)]
}

fn same_bytes<T: Twinned>(table: &T) -> &'static [u8] {
    let bytes = serde_columnar::to_vec(&table.to_real()).unwrap();
    assert!(
        columnar::to_vec(table).unwrap() == bytes,
        "pack-io's bytes differ from the format's own"
    );
    bytes.leak()
}
