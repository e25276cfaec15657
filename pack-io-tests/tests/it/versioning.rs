//! The envelope, and what readers and writers of different versions make of each other.

use pack_io::SerialError::{IntegerOutOfRange, InvalidVersion, UnknownVariant};
use pack_io::{Decoder, encode, peek_version};

use crate::support::types::{Sealed, Shape, V1, V2, r3, v1, v2, wire_types};
use crate::support::{
    assert_decodes, assert_encodes, assert_rejects, envelope, eof, golden, hex, varint,
};

wire_types! {
    #[pack_io(version = 1)]
    enum CommandV1 {
        Stop,
        Move { x: i16 },
    }

    #[pack_io(version = 1)]
    enum OpenCommandV1 {
        Stop,
        Move { x: i16 },
        #[pack_io(other, index = 99)]
        Unknown,
    }

    #[pack_io(version = 2)]
    enum CommandV2 {
        Stop,
        Move {
            x: i16,
            #[pack_io(since = 2)]
            y: i16,
        },
        #[pack_io(since = 2)]
        Say(String),
    }
}

#[test]
fn an_old_reader_stays_aligned_after_a_retirement() {
    let bytes = encode(&r3(7, "ab", 300)).unwrap();
    assert_decodes(&bytes, &v2(7, "", 300));
    assert_decodes(&bytes, &v1(7, ""));
}

#[test]
fn a_field_lives_from_since_until_deprecated() {
    wire_types! {
        #[pack_io(version = 4)]
        struct Span(u8, #[pack_io(since = 2, deprecated = 4)] u8);
    }
    for (version, second) in [(1, 0), (2, 9), (3, 9), (4, 0), (5, 0)] {
        let body: &[u8] = if matches!(version, 1 | 4) { &[7] } else { &[7, 9] };
        assert_decodes(&envelope(version, body), &Span(7, second));
    }
    assert_encodes(&Span(7, 9), &hex("04 01 07"));
}

#[test]
fn a_retired_slot_exists_from_since_onwards() {
    wire_types! {
        #[pack_io(version = 3)]
        struct Slot(#[pack_io(since = 2, retired = 3)] u8, #[pack_io(since = 3)] u8);
    }
    assert_decodes(&hex("01 00"), &Slot(0, 0));
    assert_decodes(&hex("02 01 09"), &Slot(9, 0));
    assert_decodes(&hex("03 02 09 05"), &Slot(0, 5));
    assert_encodes(&Slot(9, 5), &hex("03 02 00 05"));
}

#[test]
fn a_field_that_the_version_promises_must_be_there() {
    assert_rejects::<V2>(&hex("02 04 07 02 61 62"), eof(1, 0));
    assert_rejects::<V2>(&hex("09 04 07 02 61 62"), eof(1, 0));
}

#[test]
fn newer_fields_are_skipped_wherever_the_message_sits() {
    let newer = (vec![v2(1, "a", 300), v2(2, "b", 0)], Sealed((v2(3, "c", 9), 5u8)), 6u8);
    let older = (vec![v1(1, "a"), v1(2, "b")], Sealed((v1(3, "c"), 5u8)), 6u8);
    assert_decodes(&encode(&newer).unwrap(), &older);
}

#[test]
fn a_long_unknown_tail_is_skipped() {
    let mut body = hex("07 01 61");
    body.resize(70_000, 0xFF);
    assert_decodes(&[envelope(2, &body), vec![9]].concat(), &(v1(7, "a"), 9u8));
}

#[test]
fn body_lengths_are_shortest_at_every_width() {
    for len in (120..132).chain(16_376..16_386).chain([2_097_148, 2_097_149]) {
        let payload: Vec<u8> = (0..len).map(|i| (i % 251) as u8).collect();
        let inner = envelope(1, &[varint(len), payload.clone()].concat());
        let bytes = envelope(1, &inner);
        let value = Sealed(Sealed(payload));
        if len < 20_000 {
            assert_encodes(&value, &bytes);
            assert_decodes(&bytes, &value);
        } else {
            assert!(encode(&value).unwrap() == bytes, "payload of {len}");
        }
    }
}

#[test]
fn any_struct_shape_takes_an_envelope() {
    wire_types! {
        #[pack_io(version = 300)]
        struct Unit;

        #[pack_io(version = 4294967295)]
        struct Last {}
    }
    golden(Unit, "AC 02 00");
    golden(Last {}, "FF FF FF FF 0F 00");
    golden(vec![Unit, Unit], "02 AC 02 00 AC 02 00");
}

#[test]
fn versions_run_from_one_to_the_top_of_u32() {
    assert_rejects::<V1>(&hex("00 02 07 00"), InvalidVersion { version: 0 });
    assert_decodes(&hex("FF FF FF FF 0F 02 07 00"), &v1(7, ""));
    assert_rejects::<V1>(&hex("81 80 80 80 10 02 07 00"), IntegerOutOfRange);
}

#[test]
fn peeking_reads_the_leading_varint_unjudged() {
    assert_eq!(peek_version(&hex("AC 02 FF")), Ok(300));
    assert_eq!(peek_version(&hex("00")), Ok(0));
    assert_eq!(peek_version(&[]), Err(eof(1, 0)));
    assert_eq!(peek_version(&hex("80 80 80 80 10")), Err(IntegerOutOfRange));
}

#[test]
fn a_decoder_peeks_at_its_position() {
    let bytes = encode(&(v1(1, "a"), v2(2, "b", 3))).unwrap();
    let mut decoder = Decoder::new(&bytes);
    assert_eq!(decoder.peek_version(), Ok(1));
    assert_eq!(decoder.read(), Ok(v1(1, "a")));
    assert_eq!(decoder.peek_version(), Ok(2));
    assert_eq!(decoder.read(), Ok(v2(2, "b", 3)));
}

#[test]
fn a_versioned_enum_is_a_versioned_newtype_around_the_enum() {
    golden(CommandV1::Stop, "01 01 00");
    golden(CommandV1::Move { x: -2 }, "01 02 01 03");
    golden(CommandV2::Say("hi".into()), "02 04 02 02 68 69");
    assert_decodes(&encode(&Sealed(Shape::Dot)).unwrap(), &CommandV1::Stop);
}

#[test]
fn variant_fields_evolve_like_struct_fields() {
    assert_decodes(&hex("01 02 01 03"), &CommandV2::Move { x: -2, y: 0 });
    assert_decodes(&hex("02 03 01 03 04"), &CommandV1::Move { x: -2 });

    wire_types! {
        #[pack_io(version = 2)]
        enum Aging {
            Only(#[pack_io(retired = 2)] u8, u8, #[pack_io(deprecated = 2)] u8),
        }
    }
    assert_encodes(&Aging::Only(1, 2, 3), &hex("02 03 00 00 02"));
    assert_decodes(&hex("01 04 00 01 02 03"), &Aging::Only(1, 2, 3));
    assert_decodes(&hex("02 03 00 01 02"), &Aging::Only(0, 2, 0));
}

#[test]
fn an_unknown_variant_is_an_error_or_the_other_variant() {
    let bytes = encode(&CommandV2::Say("hi".into())).unwrap();
    assert_rejects::<CommandV1>(&bytes, UnknownVariant { kind: "CommandV1", index: 2 });
    assert_decodes(&[bytes, vec![9]].concat(), &(OpenCommandV1::Unknown, 9u8));
    golden(OpenCommandV1::Unknown, "01 01 63");
}

#[test]
fn other_does_not_hide_a_broken_known_variant() {
    assert_rejects::<OpenCommandV1>(&hex("01 01 01"), eof(1, 0));
    assert_rejects::<OpenCommandV1>(&hex("01 00"), eof(1, 0));
}

#[test]
fn a_variant_is_unknown_before_its_version() {
    let error = UnknownVariant { kind: "CommandV2", index: 2 };
    assert_rejects::<CommandV2>(&hex("01 02 02 00"), error);

    wire_types! {
        #[pack_io(version = 2)]
        enum Level {
            #[pack_io(other)]
            Unknown,
            #[pack_io(since = 2)]
            High,
        }
    }
    assert_decodes(&hex("01 01 01"), &Level::Unknown);
    golden(Level::High, "02 01 01");
}
