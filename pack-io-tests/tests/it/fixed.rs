//! `#[pack_io(fixed)]`.

use std::collections::VecDeque;

use pack_io::{
    Config, Deserialize, DeserializeView, MaxSize, Seq, Serialize, decode_in_place, decode_view,
    decode_with_config, encode, postcard, senax,
};

use crate::support::measure;
use crate::support::{for_all, golden, hex};

#[derive(Serialize, Deserialize, DeserializeView, MaxSize, Debug, PartialEq, Default, Clone)]
struct Wide<T>(#[pack_io(fixed)] T);

#[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq, Clone, Copy)]
#[repr(C)]
struct Sample {
    #[pack_io(fixed)]
    id: u32,
    #[pack_io(fixed)]
    levels: [i16; 2],
    gain: f32,
}

#[test]
fn integers_are_little_endian_at_full_width() {
    golden(Wide(0x0102u16), "02 01");
    golden(Wide(-2i32), "FE FF FF FF");
    golden(Wide(1u64), "01 00 00 00 00 00 00 00");
    golden(Wide(-1isize), &"FF ".repeat(8));
    golden(Wide(u128::MAX - 1), &format!("FE {}", "FF ".repeat(15)));
    golden(Wide(200u8), "C8");
    golden(Wide(Some(1u16)), "01 01 00");
    golden(Wide(None::<u64>), "00");
    golden(Wide([[1u16], [2]]), "01 00 02 00");
    golden(Wide(vec![Some(1u16), None]), "02 01 01 00 00");
    golden(Wide(vec![vec![-1i16]]), "01 01 FF FF");
    golden(Wide(VecDeque::from([1u16, 2])), "02 01 00 02 00");
    golden(Wide(Box::<[u16]>::from([300])), "01 2C 01");
    golden(Wide(heapless::Vec::<u16, 2>::from([1])), "01 01 00");
    golden(
        vec![Sample { id: 1, levels: [2, -1], gain: 1.5 }],
        "01 01 00 00 00 02 00 FF FF 00 00 C0 3F",
    );
    assert_eq!(encode(&Wide(&[1u16, 2][..])).unwrap(), hex("02 01 00 02 00"));
    assert_eq!([Wide::<u64>::MAX_SIZE, Wide::<Option<[u32; 3]>>::MAX_SIZE], [8, 13]);
}

#[test]
fn a_vector_is_one_allocation_and_is_reused() {
    for_all(50, proptest::collection::vec(proptest::num::u64::ANY, 1..100), |numbers| {
        let bytes = encode(&Wide(numbers.clone())).unwrap();
        assert!(bytes[1..].iter().copied().eq(numbers.iter().flat_map(|n| n.to_le_bytes())));
        let mut reused = Wide(Vec::<u64>::with_capacity(100));
        let (result, usage) = measure(|| decode_in_place(&bytes, &mut reused));
        assert_eq!((result, usage.allocations, &reused.0), (Ok(()), 0, &numbers));
    });
}

#[test]
fn other_formats() {
    #[derive(serde::Serialize)]
    struct Theirs(#[serde(with = "::postcard::fixint::le")] i64);
    #[derive(Serialize)]
    struct Plain(Vec<u32>);

    assert_eq!(
        postcard::to_vec(&Wide(-5i64)).unwrap(),
        ::postcard::to_stdvec(&Theirs(-5)).unwrap()
    );
    // senax has one form for integers.
    let packed = senax::pack(&Wide(vec![1u32, 300])).unwrap();
    assert_eq!(packed, senax::pack(&Plain(vec![1, 300])).unwrap());
    assert_eq!(senax::unpack(&packed), Ok(Wide(vec![1u32, 300])));
}

#[test]
fn a_retired_slot_and_a_lazy_view() {
    #[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 2)]
    struct Gone(#[pack_io(fixed, retired = 2)] u16);
    #[derive(Serialize, DeserializeView)]
    struct Hashes<'a>(#[pack_io(fixed)] Seq<'a, u32>);

    golden(Gone(0), "02 02 00 00");
    assert!(decode_with_config::<Gone>(&[2, 2, 0, 1], Config::new().with_canonical(true)).is_err());
    let bytes = encode(&Wide(vec![5u32, 6, 7])).unwrap();
    let hashes: Hashes = decode_view(&bytes).unwrap();
    assert_eq!(hashes.0.get(2), Some(Ok(7)));
    assert_eq!(encode(&hashes).unwrap(), bytes);
}

#[test]
fn a_shared_slice_is_charged_for_its_counters() {
    let limit = Config::new().with_max_memory(3 * size_of::<usize>());
    assert!(decode_with_config::<Wide<Vec<Box<[u32]>>>>(&[1, 0], limit).is_ok());
    assert!(decode_with_config::<Wide<Vec<std::rc::Rc<[u32]>>>>(&[1, 0], limit).is_err());
}
