//! Large values on the heap do not pass through the stack, or are refused if they cannot fit it.

use std::collections::{BTreeMap, HashMap, LinkedList, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use pack_io::{Config, Deserialize, DeserializeView, decode, decode_in_place, postcard, senax};

use crate::isolation::{TOO_DEEP, isolated, on_stack};
use crate::support::{Decodable, MIB, Way, is_cut_short, varint};

#[derive(Deserialize, DeserializeView)]
#[repr(C)]
struct Plain([u8; 2 * MIB], [u8; MIB]);

#[derive(Deserialize, DeserializeView)]
struct Mixed<const N: usize>(u32, [u8; N]);

/// Reads `head` and then `len` bytes of 7 in every way, and looks at the `last` of them.
#[track_caller]
fn check<T: Decodable>(head: &[u8], len: usize, last: fn(&T) -> u8) {
    let bytes = [head, &vec![7; len]].concat();
    for way in Way::all(Config::new()).filter(|way| ![Way::InPlace, Way::Trickle].contains(way)) {
        assert_eq!(way.decode(&bytes, Config::new()).map(|value| last(&value)), Ok(7), "{way:?}");
        let error = way.decode::<T>(head, Config::new()).err().unwrap();
        assert!(is_cut_short(&error), "{way:?}: {error}");
    }
    let mut place: T = postcard::from_bytes(&[head, &vec![1; len]].concat()).unwrap();
    assert_eq!(decode_in_place(&bytes, &mut place).map(|()| last(&place)), Ok(7));
}

#[test]
fn plain_values_go_straight_to_the_heap() {
    isolated(|| {
        check::<Box<[u8; MIB]>>(&[], MIB, |array| array[MIB - 1]);
        check::<Rc<[u8; 3 * MIB]>>(&[], 3 * MIB, |array| array[3 * MIB - 1]);
        check::<Arc<[[u8; MIB]; 3]>>(&[], 3 * MIB, |array| array[2][MIB - 1]);
        check::<Option<Box<Plain>>>(&[1], 3 * MIB, |plain| {
            plain.as_ref().map_or(0, |plain| plain.0[0] & plain.1[MIB - 1])
        });
        check::<Vec<[u8; 3 * MIB]>>(&[1], 3 * MIB, |arrays| arrays[0][3 * MIB - 1]);
        check::<VecDeque<[u8; 3 * MIB]>>(&[1], 3 * MIB, |arrays| arrays[0][3 * MIB - 1]);
    });
}

#[test]
fn a_deque_that_wraps_around_is_not_turned_on_the_stack() {
    #[derive(Deserialize)]
    struct Fixed(#[pack_io(fixed)] VecDeque<[u8; 3 * MIB]>);

    fn check<T: Deserialize, E>(deque: fn(&mut T) -> &mut VecDeque<E>, last: fn(&E) -> u8) {
        let mut place: T = decode(&[vec![2], vec![1; 6 * MIB]].concat()).unwrap();
        deque(&mut place).rotate_left(1);
        assert_eq!(deque(&mut place).as_slices().1.len(), 1);
        decode_in_place(&[vec![1], vec![7; 3 * MIB]].concat(), &mut place).unwrap();
        assert_eq!(Vec::from_iter(deque(&mut place).iter().map(last)), [7]);
    }
    isolated(|| {
        check::<VecDeque<[u8; 3 * MIB]>, _>(|deque| deque, |array| array[3 * MIB - 1]);
        check::<Fixed, _>(|fixed| &mut fixed.0, |array| array[3 * MIB - 1]);
    });
}

#[test]
fn a_boxed_array_is_read_an_element_at_a_time() {
    isolated(|| {
        check::<Box<[u128; MIB / 8]>>(&[], MIB / 8, |array| array[MIB / 8 - 1] as u8);
        let bytes = senax::pack(&vec![7u8; 3 * MIB]).unwrap();
        assert_eq!(senax::unpack::<Box<[u8; 3 * MIB]>>(&bytes).map(|array| array[MIB]), Ok(7));
    });
}

#[test]
fn a_value_that_cannot_fit_the_stack_is_an_error() {
    isolated(|| {
        let bytes = vec![1; 2 + 4 * MIB];
        assert_eq!(decode::<Box<Mixed<{ 3 * MIB }>>>(&bytes).err(), Some(TOO_DEEP));
        assert_eq!(decode::<Vec<Mixed<{ 3 * MIB }>>>(&bytes).err(), Some(TOO_DEEP));
        assert_eq!(decode::<BTreeMap<u8, [u8; 3 * MIB]>>(&bytes).err(), Some(TOO_DEEP));
        let mut place = Vec::<Mixed<{ 3 * MIB }>>::new();
        assert_eq!(decode_in_place(&bytes, &mut place), Err(TOO_DEEP));
        assert!(TOO_DEEP.to_string().starts_with("the value needs more stack than is left"));
    });
}

#[test]
fn every_size_is_a_value_or_an_error() {
    fn check<const N: usize>() {
        let fits = |error: Option<_>| assert!(error.is_none_or(|error| error == TOO_DEEP));
        let bytes = vec![1; N + 3];
        fits(decode::<Box<Mixed<N>>>(&bytes[2..]).err());
        fits(decode::<Box<Option<Mixed<N>>>>(&bytes[1..]).err());
        fits(decode::<Vec<(u8, Mixed<N>)>>(&bytes).err());
        fits(decode::<BTreeMap<u8, Mixed<N>>>(&bytes).err());
        fits(decode::<HashMap<u8, Mixed<N>>>(&bytes).err());
        fits(decode::<indexmap::IndexMap<u8, Mixed<N>>>(&bytes).err());
        fits(decode::<LinkedList<(u8, Mixed<N>)>>(&bytes).err());
        fits(decode::<smallvec::SmallVec<[(u8, Mixed<N>); 0]>>(&bytes).err());
        fits(decode_in_place(&bytes, &mut Vec::<Option<Mixed<N>>>::new()).err());
        // A B-tree takes the most when it splits a node.
        let entries = (0..13).flat_map(|key| [&[key], &bytes[2..]].concat());
        fits(decode::<BTreeMap<u8, Mixed<N>>>(&[vec![13], entries.collect()].concat()).err());
    }
    macro_rules! sizes {
        ($($kib:literal)*) => { $(check::<{ $kib << 10 }>();)* };
    }
    isolated(|| {
        sizes!(20 40 60 80 110 125 140 170 195 240 300 400 490 600 660 1000);
    });
}

#[test]
#[cfg(any(target_os = "linux", target_vendor = "apple", windows))]
fn a_thread_with_the_room_reads_it() {
    isolated(|| {
        let bytes = [varint(300), vec![7; MIB]].concat();
        let read = || decode::<Box<Mixed<MIB>>>(&bytes).map(|mixed| (mixed.0, mixed.1[MIB - 1]));
        assert_eq!(on_stack(64 * MIB, read), Ok((300, 7)));
    });
}
