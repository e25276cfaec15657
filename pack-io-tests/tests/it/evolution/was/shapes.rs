//! Every place where `was` may stand, and every key of it.

use pack_io::{Deserialize, DeserializeView, MaxSize, Serialize, Unknown, decode, encode};

use super::{State, V1, V2, digest, v1, v2};
use crate::support::types::wire_types;
use crate::support::{assert_decodes, assert_encodes, envelope, hex};

#[test]
fn in_variants() {
    wire_types! {
        #[pack_io(version = 1)]
        enum Old {
            Named { size: u8, name: String, #[pack_io(unknown)] rest: Unknown },
            Tuple(u8, #[pack_io(unknown)] Unknown),
        }

        #[pack_io(version = 3)]
        enum New {
            Named { #[pack_io(was(type = "u8", until = 2))] size: u32, name: String },
            Tuple(#[pack_io(was(type = "u8", until = 3))] i64),
            #[pack_io(since = 2)]
            Later(#[pack_io(was(type = "u8", until = 3))] u16),
        }
    }
    let sent = [New::Named { size: 1, name: "a".into() }, New::Tuple(2)];
    let mut relayed: [Old; 2] = decode(&encode(&sent).unwrap()).unwrap();
    assert_decodes(&encode(&relayed).unwrap(), &sent);
    for Old::Named { size, .. } | Old::Tuple(size, _) in &mut relayed {
        *size += 10;
    }
    let edited = [New::Named { size: 11, name: "a".into() }, New::Tuple(12)];
    assert_decodes(&encode(&relayed).unwrap(), &edited);
    assert_decodes(&hex("02 02 02 07"), &New::Later(7));
    let mut place = New::Tuple(0);
    pack_io::decode_in_place(&hex("01 02 01 07"), &mut place).unwrap();
    assert_eq!(place, New::Tuple(7));
    let error = encode(&New::Tuple(-1)).unwrap_err().to_string();
    assert!(error.starts_with("cannot convert New.Tuple.0 from `i64` to `u8`"), "{error}");
}

#[test]
fn a_failed_conversion_names_the_field_the_types_and_the_cause() {
    let text = |old: V1| decode::<V2>(&encode(&old).unwrap()).unwrap_err().to_string();
    assert_eq!(
        text(v1("lost", 1.0)),
        "cannot convert V2.state from `String` to `State`: no such state"
    );
    assert!(text(v1("open", -1.0)).starts_with("cannot convert V2.cents from `f32` to `u32`: "));
    let error = pack_io::encoded_len(&super::v3(State::Open, 1 << 40, None)).unwrap_err();
    assert!(matches!(error, pack_io::SerialError::ConversionFailed { field: "V3.cents", .. }));
}

#[test]
fn the_error_of_a_conversion_needs_no_traits() {
    struct Mute;
    wire_types! {
        struct Even(u8);

        #[pack_io(version = 2)]
        struct Holder(#[pack_io(was(type = "u8", until = 2, no_downgrade))] Even);
    }
    impl TryFrom<u8> for Even {
        type Error = Mute;

        fn try_from(number: u8) -> Result<Self, Mute> {
            if number.is_multiple_of(2) { Ok(Self(number)) } else { Err(Mute) }
        }
    }
    let error = decode::<Holder>(&hex("01 01 03")).unwrap_err();
    assert_eq!(error.to_string(), "cannot convert Holder.0 from `u8` to `Even`");
    let written = envelope(2, &[&[0, 4][..], &digest(&[0])].concat());
    assert_encodes(&Holder(Even(4)), &written);
    assert_decodes(&written, &Holder(Even(4)));
    assert_decodes(&envelope(2, &[&[6, 4][..], &digest(&[0])].concat()), &Holder(Even(6)));
}

#[test]
fn a_slot_that_is_not_the_last_edit_is_not_converted() {
    let body =
        [&b"\x01?"[..], &[0xFF; 4], &[1], &digest(b"\x01?"), &[5], &digest(&[0xFF; 4]), &[0]];
    assert_decodes(&envelope(2, &body.concat()), &v2(State::Paid, 5, 0));
}

#[test]
fn with_since_a_default_and_later_retired() {
    fn ten() -> u32 {
        10
    }
    wire_types! {
        #[pack_io(version = 4)]
        struct Late(
            u8,
            #[pack_io(since = 2, default = "ten", was(type = "u8", until = 3), retired = 4)] u32,
            #[pack_io(since = 3)] bool,
        );
    }
    assert_decodes(&hex("01 01 07"), &Late(7, 10, false));
    assert_decodes(&hex("02 02 07 05"), &Late(7, 5, false));
    let slots = |value: u8| [&[7, value, value][..], &digest(&[value]), &[1]].concat();
    assert_decodes(&envelope(3, &slots(5)), &Late(7, 5, true));
    assert_decodes(&envelope(4, &slots(5)), &Late(7, 10, true));
    assert_encodes(&Late(7, 5, true), &envelope(4, &slots(10)));
}

#[test]
fn either_type_may_be_fixed_and_the_new_one_may_have_a_module() {
    mod doubled {
        use pack_io::{Decode, Deserialize, Encode, Result, Serialize};

        pub fn serialize<E: Encode + ?Sized>(value: &u16, to: &mut E) -> Result<()> {
            (value * 2).serialize(to)
        }

        pub fn deserialize<D: Decode + ?Sized>(from: &mut D) -> Result<u16> {
            u16::deserialize(from).map(|value| value / 2)
        }
    }
    wire_types! {
        #[pack_io(version = 2)]
        struct Mixed(
            #[pack_io(was(type = "u16", until = 2), fixed)] u16,
            #[pack_io(was(type = "u16", until = 2, fixed), with = "doubled")] u16,
        );
    }
    let bytes =
        envelope(2, &[&[1, 2, 0, 1, 0][..], &digest(&[1]), &[4], &digest(&[2, 0])].concat());
    assert_encodes(&Mixed(1, 2), &bytes);
    assert_decodes(&bytes, &Mixed(1, 2));
    assert_decodes(&hex("01 03 05 06 00"), &Mixed(5, 6));
}

#[test]
fn in_generic_types_and_views() {
    wire_types! {
        #[pack_io(version = 2)]
        struct Widened<Old, New> {
            #[pack_io(was(type = "Old", until = 2))]
            value: New,
            #[pack_io(skip)]
            old: std::marker::PhantomData<Old>,
        }
    }
    let value = Widened::<u8, u64> { value: 7, old: std::marker::PhantomData };
    assert_decodes(&hex("01 01 07"), &value);
    assert_decodes(&encode(&value).unwrap(), &value);

    #[derive(Serialize, DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 2)]
    struct View<'a> {
        #[pack_io(was(type = "&'a str", until = 2, with = "pack_io::optional"))]
        name: Option<&'a str>,
    }
    assert_eq!(pack_io::decode_view(b"\x01\x02\x01a"), Ok(View { name: Some("a") }));
    let bytes = encode(&View { name: None }).unwrap();
    assert_eq!(pack_io::decode_view(&bytes), Ok(View { name: None }));
}

#[test]
fn max_size_counts_every_slot() {
    #[derive(Serialize, Deserialize, MaxSize)]
    #[pack_io(version = 3)]
    struct Reading(
        #[pack_io(
            was(type = "u8", until = 2, with = "cut"),
            was(type = "u16", until = 3, with = "cut")
        )]
        u32,
    );
    mod cut {
        pub fn upgrade(old: impl Into<u32>) -> pack_io::Result<u32> {
            Ok(old.into())
        }

        pub fn downgrade<T: Default + std::ops::Not<Output = T>>(_: &u32) -> pack_io::Result<T> {
            Ok(!T::default())
        }
    }
    assert_eq!(encode(&Reading(u32::MAX)).unwrap().len(), Reading::MAX_SIZE);
}

#[test]
fn old_slots_that_hold_their_own_type_behind_an_alias_are_refused() {
    type Children = Vec<Tree>;
    #[derive(pack_io::Serialize, Clone)]
    #[pack_io(version = 2)]
    struct Tree(#[pack_io(was(type = "Children", until = 2))] Children);

    let chain = |depth| (0..depth).fold(Tree(vec![]), |inner, _| Tree(vec![inner]));
    assert!(pack_io::encode(&chain(7)).is_ok());
    let error = pack_io::encode(&chain(100)).unwrap_err().to_string();
    assert!(error.contains("no_downgrade"), "{error}");
}
