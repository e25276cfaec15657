//! Decoding over an existing value replaces all of it and reuses its allocations.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::rc::Rc;

use pack_io::{Decoder, Deserialize, IoDecoder, Serialize, decode_in_place, encode};

use crate::support::types::{Sealed, Shape, r3, v1, v2, v3, wire_types};
use crate::support::{hex, measure};

/// Decodes each of `values` over each of them.
#[track_caller]
fn assert_all_replace<T: Serialize + Deserialize + Clone + PartialEq + Debug>(values: &[T]) {
    for new in values {
        let bytes = encode(new).unwrap();
        for old in values {
            let mut places = [old.clone(), old.clone(), old.clone(), old.clone()];
            decode_in_place(&bytes, &mut places[0]).unwrap();
            Decoder::new(&bytes).read_in_place(&mut places[1]).unwrap();
            IoDecoder::new(&bytes[..]).read_in_place(&mut places[2]).unwrap();
            IoDecoder::buffered(&bytes[..]).read_in_place(&mut places[3]).unwrap();
            assert_eq!(places.each_ref(), [new; 4], "over {old:?}");
        }
    }
}

fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

#[test]
fn collections_grow_shrink_and_forget() {
    assert_all_replace(&strings(&["", "é", "a much longer string than the others"]));
    assert_all_replace(&[strings(&[]), strings(&["a"]), strings(&["bb", "", "c"])]);
    assert_all_replace(&[vec![], vec![1.5f32], vec![2.5; 40]]);
    assert_all_replace(&[VecDeque::new(), [1u16].into(), [2, 300].into()]);
    assert_all_replace(&[HashSet::new(), [1u8].into(), [2, 3].into()]);
    assert_all_replace(&[HashMap::new(), [(1u8, 1u8)].into(), [(1, 2), (3, 4)].into()]);
    assert_all_replace(&[BTreeMap::new(), [(1u8, 1u8)].into(), [(2, 2), (3, 4)].into()]);
    assert_all_replace::<Box<[u8]>>(&[[].into(), [1].into(), [2, 3].into()]);
}

#[test]
fn variants_change() {
    let text = |body: &str| Shape::Text { body: body.into() };
    assert_all_replace(&[Shape::Dot, Shape::Line(1, 2), Shape::Line(3, 4), text("a"), text("bc")]);
    assert_all_replace(&[None, Some(text("a")), Some(Shape::Dot)]);
    assert_all_replace(&[Ok(1u8), Ok(2), Err(String::from("a"))]);
}

#[test]
fn absent_fields_go_back_to_their_defaults() {
    let mut place = v2(1, "old", 99);
    decode_in_place(&encode(&v1(7, "ab")).unwrap(), &mut place).unwrap();
    assert_eq!(place, v2(7, "ab", 0));

    let mut place = v3(1, "old", 99);
    decode_in_place(&hex("03 02 07 01"), &mut place).unwrap();
    assert_eq!(place, v3(7, "", 1));

    let mut place = r3(1, "old", 99);
    decode_in_place(&hex("03 05 07 02 61 62 01"), &mut place).unwrap();
    assert_eq!(place, r3(7, "", 1));

    wire_types! {
        struct Cached(u8, #[pack_io(skip)] u8);
    }
    let mut place = Cached(1, 99);
    decode_in_place(&[7], &mut place).unwrap();
    assert_eq!(place, Cached(7, 0));
}

#[test]
fn other_owners_of_a_shared_value_see_no_change() {
    let shared = Rc::new(1u8);
    let mut place = Rc::clone(&shared);
    decode_in_place(&[2], &mut place).unwrap();
    assert_eq!((*shared, *place), (1, 2));
}

#[test]
fn a_string_stays_utf8_after_a_failure() {
    for bytes in [hex("03 61 FF 62"), hex("05 C3")] {
        let mut place = String::from("ééé");
        decode_in_place(&bytes, &mut place).unwrap_err();
        assert!(std::str::from_utf8(place.as_bytes()).is_ok());
        IoDecoder::new(&bytes[..]).read_in_place(&mut place).unwrap_err();
        assert!(std::str::from_utf8(place.as_bytes()).is_ok());
    }
}

#[test]
fn a_value_that_fits_allocates_nothing() {
    let build = |text: &str| {
        let shape = Shape::Text { body: text.into() };
        let list = vec![v2(1, text, 2); 3];
        Sealed((list, Some(Box::new(shape)), [text.to_owned()], vec![300u32; text.len()]))
    };
    let (mut place, new) = (build("the longer text"), build("shorter"));
    let bytes = encode(&new).unwrap();
    let (result, usage) = measure(|| decode_in_place(&bytes, &mut place));
    assert_eq!((result, usage.allocations), (Ok(()), 0));
    assert_eq!(place, new);
}

#[test]
fn a_failure_leaves_only_old_and_new_integers() {
    for bad in 0..64 {
        let mut wide: Vec<u64> = (1000..1100).collect();
        wide[bad] = (1 << 32) + 77;
        let mut place = vec![5u32; 100];
        decode_in_place(&encode(&wide).unwrap(), &mut place).unwrap_err();
        let is_whole = |(item, new): (&u32, &u64)| *item == 5 || u64::from(*item) == *new;
        assert!(place.iter().zip(&wide).all(is_whole), "{bad}: {place:?}");
    }
}
