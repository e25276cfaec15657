//! The paths that read and write small values with no branch, beside those that go byte by byte.

use std::fmt::Debug;

use pack_io::{Decoder, Deserialize, Serialize, encode};
use proptest::prelude::*;

use crate::support::for_all;
use crate::support::plain::{PlainDecoder, PlainEncoder};

fn agrees<T: Serialize + Deserialize + PartialEq + Debug>(bytes: &[u8]) {
    let fast = Decoder::new(bytes).read::<(T, u8)>().ok();
    assert_eq!(
        fast,
        <(T, u8)>::deserialize(&mut PlainDecoder { rest: bytes, max_alloc: 1 << 30 }).ok()
    );
    let mut plain = PlainEncoder(Vec::new());
    fast.serialize(&mut plain).unwrap();
    assert_eq!(encode(&fast).unwrap(), plain.0);
}

#[test]
fn options_varints_and_flags() {
    let byte = prop_oneof![0u8..2, 0u8..2, 0u8..20, any::<u8>(), 0x80u8..];
    for_all(5000, prop::collection::vec(byte, 0..20), |bytes| {
        agrees::<Option<u8>>(&bytes);
        agrees::<Option<bool>>(&bytes);
        agrees::<Option<[u8; 3]>>(&bytes);
        agrees::<Option<[u8; 4]>>(&bytes);
        agrees::<([u8; 7], Option<[u8; 4]>)>(&bytes);
        agrees::<(Option<u16>, Option<i16>)>(&bytes);
        agrees::<(Option<u32>, Option<i32>)>(&bytes);
        agrees::<(u16, u32, u64)>(&bytes);
        agrees::<Vec<bool>>(&bytes);
    });
}
