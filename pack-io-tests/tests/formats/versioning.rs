//! Outside the native format, a versioned type is its current fields with no envelope.

use pack_io::SerialError::UnknownVariant;

use crate::checks::{assert_postcard, assert_senax, packed, real_pack};
use crate::support::hex;
use crate::support::types::{Sealed, r3, v1, v2, v3, wire_types};

/// What a user of senax-encoder would have declared.
mod plain {
    #[derive(senax_encoder::Pack)]
    pub struct V2 {
        pub id: u32,
        pub name: String,
        pub age: u16,
    }

    #[derive(senax_encoder::Pack)]
    pub struct V3 {
        pub id: u32,
        pub age: u16,
    }

    #[derive(senax_encoder::Pack)]
    pub struct R3 {
        pub id: u32,
        pub name: String,
        pub age: u16,
    }

    #[derive(senax_encoder::Pack)]
    pub struct Cached {
        pub key: u8,
    }
}

#[test]
fn postcard_has_no_envelope() {
    assert_postcard(&v1(300, "hi"), &hex("AC 02 02 68 69"));
    assert_postcard(&vec![Sealed(v2(300, "hi", 7))], &hex("01 AC 02 02 68 69 07"));
    assert_postcard(&v3(300, "", 7), &hex("AC 02 07"));
    assert_postcard(&r3(300, "", 7), &hex("AC 02 00 07"));
    assert_eq!(pack_io::postcard::to_vec(&r3(300, "hi", 7)), Ok(hex("AC 02 00 07")));
    assert_eq!(pack_io::postcard::from_bytes(&hex("AC 02 02 68 69 07")), Ok(r3(300, "", 7)));
}

#[test]
fn senax_hashes_the_fields_that_are_written() {
    assert_senax(&v2(300, "hi", 7), &real_pack(&plain::V2 { id: 300, name: "hi".into(), age: 7 }));
    assert_senax(&v3(300, "", 7), &real_pack(&plain::V3 { id: 300, age: 7 }));
    assert_senax(&r3(300, "", 7), &real_pack(&plain::R3 { id: 300, name: "".into(), age: 7 }));
    assert_senax(&Sealed(128u16), &packed("01 83 00"));
}

#[test]
fn skipped_fields_are_not_written_counted_or_hashed() {
    wire_types! {
        struct Cached {
            key: u8,
            #[pack_io(skip)]
            hits: u32,
        }

        struct Tuple(#[pack_io(skip)] u32, u8);
    }
    assert_postcard(&(Cached { key: 7, hits: 0 }, Tuple(0, 8)), &[7, 8]);
    assert_senax(&Cached { key: 7, hits: 0 }, &real_pack(&plain::Cached { key: 7 }));
    assert_senax(&Tuple(0, 8), &packed("01 08"));
}

#[test]
fn other_needs_the_envelope() {
    wire_types! {
        #[pack_io(version = 2)]
        enum Command {
            #[pack_io(other)]
            #[senax(id = 1)]
            Unknown,
            #[pack_io(index = 4)]
            #[senax(id = 2)]
            Move(i16, #[pack_io(since = 2)] u8),
        }
    }
    assert_postcard(&[Command::Unknown, Command::Move(-1, 9)], &hex("00 04 01 09"));
    assert_senax(&Command::Move(-1, 9), &packed("02 02 88 00 09"));
    let unknown = Err(UnknownVariant { kind: "Command", index: 9 });
    assert_eq!(pack_io::postcard::from_bytes::<Command>(&[9]), unknown);
    assert_eq!(pack_io::senax::unpack::<Command>(&packed("09")), unknown);
}

#[test]
fn a_partial_type_needs_envelopes_to_skip_by() {
    #[derive(pack_io::Deserialize, Debug)]
    #[pack_io(version = 1, partial)]
    struct Head(u8);

    let rows = pack_io::postcard::to_vec(&vec![(1_u8, "hello"); 3]).unwrap();
    let error = pack_io::postcard::take_from_bytes::<Vec<Head>>(&rows).unwrap_err();
    assert!(matches!(error, pack_io::SerialError::Unsupported { .. }), "{error}");
}
