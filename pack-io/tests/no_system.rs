//! What must work with no clock, process or disk. `scripts/cross` runs it on WebAssembly.

#![cfg(feature = "file")]

use std::io::Cursor;

use pack_io::file::{Reader, Writer};

#[test]
fn a_record_file_in_memory() {
    let mut writer = Writer::<u32, _>::new(Vec::new()).unwrap();
    writer.append(&7).unwrap();
    let reader = Reader::<u32, _>::new(Cursor::new(writer.into_inner().unwrap())).unwrap();
    assert_eq!(Vec::from_iter(reader.map(Result::unwrap)), [7]);
}
