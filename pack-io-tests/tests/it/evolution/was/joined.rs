//! `was` beside the older features: canonical mode, limits, other formats, `upgrade` and keys.

use std::collections::BTreeMap;

use pack_io::SerialError::{DepthLimitExceeded, MemoryLimitExceeded, NonCanonical};
use pack_io::{Config, Deserialize, Serialize, bincode, decode, encode, postcard, senax};

use super::State::{Open, Paid};
use super::{State, V1, V2, V3, digest, v2, v3};
use crate::support::types::wire_types;
use crate::support::{
    assert_decodes, assert_decodes_with, assert_rejects_with, decode_every_way, envelope, hex,
};

#[test]
fn canonical_mode_takes_only_what_the_type_writes() {
    let canonical = Config::new().with_canonical(true);
    let sent = encode(&v3(Paid, 250, None)).unwrap();
    assert_decodes_with(canonical, &sent, &v3(Paid, 250, None));
    for (at, bit) in (0..sent.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
        let mut changed = sent.clone();
        changed[at] ^= 1 << bit;
        for (way, result) in decode_every_way::<V3>(&changed, canonical) {
            assert!(result.is_err() || encode(&result.unwrap()).unwrap() == changed, "{way:?}");
        }
    }

    let error = NonCanonical { reason: "an old slot does not hold the field's value" };
    let edited = V1 { state: "open".into(), ..decode(&sent).unwrap() };
    assert_rejects_with::<V3>(canonical, &encode(&edited).unwrap(), error.clone());
    let body =
        [&b"\x04open"[..], &[0; 4], &[1], &digest(b"\x04open"), &[0], &digest(&[0; 4]), &[0]];
    assert_rejects_with::<V2>(canonical, &envelope(2, &body.concat()), error);
}

#[test]
fn no_cut_of_a_message_decodes() {
    let body = &encode(&v3(Paid, 250, Some(1))).unwrap()[2..];
    for len in 0..body.len() {
        for (way, result) in decode_every_way::<V3>(&envelope(3, &body[..len]), Config::new()) {
            assert!(result.is_err(), "{way:?} at {len}");
        }
    }
}

#[test]
fn an_old_slot_is_under_the_limits() {
    let long = encode(&super::v1(&"x".repeat(2000), 0.0)).unwrap();
    let error = MemoryLimitExceeded { max_memory: 1999 };
    assert_rejects_with::<V2>(Config::new().with_max_memory(1999), &long, error);

    wire_types! {
        #[pack_io(version = 2)]
        struct Flat(#[pack_io(was(type = "Option<Box<Flat>>", until = 2, with = "counted", no_downgrade))] u32);
    }
    mod counted {
        pub fn upgrade<T>(old: Option<T>) -> pack_io::Result<u32> {
            Ok(old.is_some().into())
        }
    }
    let nested = |depth| {
        (0..depth).fold(hex("01 01 00"), |inner, _| envelope(1, &[&[1], &inner[..]].concat()))
    };
    assert_decodes(&nested(3), &Flat(1));
    assert_rejects_with::<Flat>(Config::new(), &nested(200), DepthLimitExceeded { max_depth: 128 });
}

#[test]
fn a_format_with_no_versions_has_the_present_type_in_its_place() {
    mod plain {
        use super::State;

        #[derive(pack_io::Serialize)]
        pub struct V3 {
            pub state: State,
            pub cents: u64,
            pub limit: Option<u8>,
        }
    }
    let (value, plain) =
        (v3(Paid, 1 << 40, Some(3)), plain::V3 { state: Paid, cents: 1 << 40, limit: Some(3) });
    let bytes = postcard::to_vec(&plain).unwrap();
    assert_eq!(postcard::to_vec(&value).as_ref(), Ok(&bytes));
    assert_eq!(postcard::from_bytes(&bytes).as_ref(), Ok(&value));
    let bytes = bincode::legacy::to_vec(&plain).unwrap();
    assert_eq!(bincode::legacy::to_vec(&value).as_ref(), Ok(&bytes));
    assert_eq!(bincode::legacy::from_bytes(&bytes).as_ref(), Ok(&value));
    assert_eq!(senax::pack(&value), senax::pack(&plain));
    assert_eq!(senax::unpack(&senax::pack(&plain).unwrap()), Ok(value));
}

#[test]
fn upgrade_sees_the_converted_field() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    struct Noted(#[pack_io(was(type = "String", until = 2))] State, #[pack_io(since = 2)] bool);
    impl Noted {
        fn upgrade(&mut self, _: u32) -> pack_io::Result<()> {
            self.1 = self.0 == Paid;
            Ok(())
        }
    }
    assert_eq!(decode(b"\x01\x05\x04paid"), Ok(Noted(Paid, true)));
}

#[test]
fn inside_a_map_as_key_and_as_value() {
    wire_types! {
        #[derive(Eq, PartialOrd, Ord)]
        #[pack_io(version = 2)]
        struct Key(#[pack_io(was(type = "u8", until = 2))] u16);
    }
    let map: BTreeMap<_, _> = (0..40).map(|at| (Key(at * 5), v2(Open, at.into(), 0))).collect();
    let bytes = encode(&map).unwrap();
    assert_decodes(&bytes, &map);
    assert_decodes_with(Config::new().with_canonical(true), &bytes, &map);
}
