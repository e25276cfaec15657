//! Each program sees the last edit, whichever version made it.

use pack_io::{Config, Serialize, decode, encode};
use proptest::collection::vec;
use proptest::prelude::*;

use super::State::{Open, Paid};
use super::{State, V1, V2, digest, v1, v2, v3};
use crate::support::types::wire_types;
use crate::support::{
    Decodable, assert_decodes, assert_encodes, decode_every_way, envelope, for_all,
};

/// Passes `bytes` through a program that has `T`. Every way to read and to write must agree.
#[track_caller]
fn through<T: Decodable + Serialize>(bytes: &[u8], edit: impl Fn(&mut T)) -> Vec<u8> {
    let mut value = decode(bytes).unwrap();
    edit(&mut value);
    let written = encode(&value).unwrap();
    assert_encodes(&value, &written);
    for (way, value) in decode_every_way::<T>(bytes, Config::new()) {
        let mut value = value.unwrap_or_else(|error| panic!("{way:?}: {error}"));
        edit(&mut value);
        assert_eq!(encode(&value).unwrap(), written, "{way:?}");
    }
    written
}

#[test]
fn each_new_slot_follows_the_older_fields_with_the_digest_of_the_slot_before() {
    let (text, dollars, cents) = (b"\x04paid", 2.5_f32.to_le_bytes(), [0xFA, 0x01]);
    let second =
        [&text[..], &dollars, &[1], &digest(text), &cents, &digest(&dollars), &[9]].concat();
    let third = [&second[..], &cents, &digest(&cents), &[1, 9], &digest(&[9])].concat();
    assert_encodes(&v2(Paid, 250, 9), &envelope(2, &second));
    assert_decodes(&envelope(2, &second), &v2(Paid, 250, 9));
    assert_encodes(&v3(Paid, 250, Some(9)), &envelope(3, &third));
    assert_decodes(&envelope(3, &third), &v3(Paid, 250, Some(9)));
}

#[test]
fn an_older_message_is_converted() {
    assert_decodes(&encode(&v1("paid", 2.5)).unwrap(), &v3(Paid, 250, None));
    assert_decodes(&encode(&v2(Open, 16_777_217, 0)).unwrap(), &v3(Open, 16_777_217, Some(0)));
}

#[test]
fn what_an_old_type_cannot_express_survives_while_nobody_edits_it() {
    let sent = encode(&v3(Open, 4_000_000_001, None)).unwrap();
    let relayed = through::<V1>(&sent, |order| order.state = "paid".into());
    let relayed = through::<V2>(&relayed, |_| {});
    assert_decodes(&relayed, &v3(Paid, 4_000_000_001, None));
}

#[test]
fn an_edit_that_is_undone_is_none_and_a_later_one_wins() {
    let sent = encode(&v3(Open, 100, None)).unwrap();
    let first = through::<V1>(&sent, |order| order.cents = 2.0);
    assert_eq!(through::<V1>(&first, |order| order.cents = 1.0), sent);
    let second = through::<V2>(&first, |order| order.cents += 1);
    assert_decodes(&second, &v3(Open, 201, None));
    assert_decodes(&through::<V1>(&second, |order| order.cents = 1.0), &v3(Open, 100, None));
}

#[test]
fn a_downgrade_that_changes_between_releases_is_no_edit() {
    mod floor {
        pub fn upgrade(dollars: f32) -> pack_io::Result<u32> {
            Ok(dollars as u32 * 100)
        }

        pub fn downgrade(cents: &u32) -> pack_io::Result<f32> {
            Ok((cents / 100) as f32)
        }
    }
    wire_types! {
        #[pack_io(version = 2)]
        struct Coarse(
            #[pack_io(was(type = "String", until = 2))] State,
            #[pack_io(was(type = "f32", until = 2, with = "floor"))] u32,
            #[pack_io(since = 2)] u8,
        );
    }
    assert_decodes(&encode(&Coarse(Open, 250, 0)).unwrap(), &v2(Open, 250, 0));
    assert_decodes(&encode(&v2(Open, 250, 0)).unwrap(), &Coarse(Open, 250, 0));
}

#[test]
fn programs_of_any_versions_edit_in_any_order() {
    let step = (1..=3, any::<Option<bool>>(), proptest::option::of(0..4_u8), any::<Option<u8>>());
    for_all(120, vec(step, 1..8), |steps| {
        let (mut state, mut cents, mut limit) = (Open, 0, 0);
        let mut bytes = encode(&v3(state, 0, Some(limit))).unwrap();
        for (version, paid, quarters, new_limit) in steps {
            state = paid.map_or(state, |paid| if paid { Paid } else { Open });
            cents = quarters.map_or(cents, |quarters| quarters * 25);
            limit = new_limit.filter(|_| version > 1).unwrap_or(limit);
            bytes = match version {
                1 => through(&bytes, |old: &mut V1| {
                    (old.state, old.cents) = (state.into(), f32::from(cents) / 100.0);
                }),
                2 => through(&bytes, |old: &mut V2| {
                    (old.state, old.cents, old.limit) = (state, cents.into(), limit);
                }),
                _ => encode(&v3(state, cents.into(), Some(limit))).unwrap(),
            };
            let (first, second) = (decode::<V1>(&bytes).unwrap(), decode::<V2>(&bytes).unwrap());
            assert_eq!((first.state, first.cents * 100.0), (state.into(), cents.into()));
            assert_eq!((second.state, second.cents, second.limit), (state, cents.into(), limit));
            assert_decodes(&bytes, &v3(state, cents.into(), Some(limit)));
        }
    });
}

/// A long slot is moved when a length inside it is filled in, and may leave the writer's window.
#[test]
fn a_slot_of_any_length_gets_its_digest() {
    wire_types! {
        #[derive(Default)]
        #[pack_io(version = 1)]
        struct Page(Vec<String>);

        #[pack_io(version = 2)]
        struct Book(#[pack_io(was(type = "Page", until = 2, with = "pack_io::optional"))] Option<Page>);
    }
    for len in [0, 1, 2, 3, 100, 126, 127, 300, 1000, 5000, 16_400, 70_000, 1_100_000] {
        for pieces in [1, 7] {
            let page = Page(vec!["é".repeat(len / pieces / 2) + &"x".repeat(len % 2); pieces]);
            let old = encode(&page).unwrap();
            let bytes = envelope(2, &[&old[..], &[1], &old, &digest(&old)].concat());
            let book = Book(Some(page));
            assert_encodes(&(&book, &book), &bytes.repeat(2));
            let canonical = Config::new().with_canonical(true);
            assert_eq!(pack_io::decode_with_config(&bytes, canonical).as_ref(), Ok(&book));
        }
    }
}

#[test]
fn every_way_to_read_finds_the_digest_of_a_long_slot() {
    mod length {
        pub fn upgrade(_: Vec<String>) -> pack_io::Result<u32> {
            Ok(0)
        }

        pub fn downgrade(len: &u32) -> pack_io::Result<Vec<String>> {
            Ok(vec!["x".repeat(*len as usize / 3); 3])
        }
    }
    wire_types! {
        #[pack_io(version = 2)]
        struct Sized(#[pack_io(was(type = "Vec<String>", until = 2, with = "length"))] u32);
    }
    for len in [1, 200, 9000, 70_000] {
        let value = vec![Sized(len), Sized(len + 1)];
        assert_decodes(&encode(&value).unwrap(), &value);
    }
}

/// A slot of a bounded type is digested from one load, where it has at most eight bytes.
#[test]
fn a_number_of_any_length_gets_its_digest() {
    wire_types! {
        #[pack_io(version = 2)]
        struct Widened<Old>(#[pack_io(was(type = "Old", until = 2))] u128, #[pack_io(skip)] Option<Old>);
    }
    fn check<Old>(number: u128)
    where
        Widened<Old>: Decodable + Serialize + PartialEq + std::fmt::Debug,
    {
        let slot = crate::support::varint(number);
        let bytes = envelope(2, &[&slot[..], &slot, &digest(&slot)].concat());
        assert_encodes(&Widened::<Old>(number, None), &bytes);
        assert_decodes(&bytes, &Widened::<Old>(number, None));
    }
    let numbers = |bits| (0..=bits).map(|bits| (1 << bits) - 1);
    numbers(16).for_each(check::<u16>);
    numbers(32).for_each(check::<u32>);
    numbers(64).for_each(check::<u64>);
    numbers(127).for_each(check::<u128>);
}
