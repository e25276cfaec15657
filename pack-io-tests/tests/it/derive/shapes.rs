//! Structs and enums of every form.

use std::collections::BTreeMap;

use pack_io::SerialError::UnknownVariant;
use pack_io::{Deserialize, DeserializeView, Serialize, decode, decode_view};

use crate::support::types::wire_types;
use crate::support::{assert_encodes, golden, hex};

#[test]
fn structs() {
    wire_types! {
        struct Unit;
        struct NoFields {}
        struct NoItems();
        struct Newtype(u16);
        struct Pair(u8, String);
        struct Named { b: u8, a: bool }
    }
    golden((Unit, NoFields {}, NoItems()), "");
    golden(Newtype(300), "AC 02");
    golden(Pair(7, "a".into()), "07 01 61");
    golden(Named { b: 7, a: true }, "07 01");
}

#[test]
fn variants() {
    wire_types! {
        enum Every { Unit, NoItems(), NoFields {}, Tuple(u8, u8), Named { x: u8 } }
        enum Single { Only }
    }
    golden(
        [
            Every::Unit,
            Every::NoItems(),
            Every::NoFields {},
            Every::Tuple(7, 8),
            Every::Named { x: 9 },
        ],
        "00 01 02 03 07 08 04 09",
    );
    golden(Single::Only, "00");
}

#[test]
fn an_empty_enum_has_no_valid_bytes() {
    wire_types! {
        enum Never {}

        #[pack_io(version = 1)]
        enum NotYet {}
    }
    assert_eq!(decode::<Never>(&[0]), Err(UnknownVariant { kind: "Never", index: 0 }));
    assert_eq!(decode_view::<NotYet>(&[1, 1, 0]), Err(UnknownVariant { kind: "NotYet", index: 0 }));
    golden(None::<Never>, "00");
    golden(Vec::<Never>::new(), "00");
}

#[test]
fn many_fields() {
    wire_types! {
        struct Wide(
            u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, bool, char, (), f32, String,
            Option<u8>, [u8; 2], Vec<u8>, usize, isize,
        );
    }
    golden(
        Wide(
            1,
            2,
            3,
            4,
            5,
            -1,
            -1,
            -2,
            -3,
            -4,
            true,
            'a',
            (),
            0.0,
            "b".into(),
            None,
            [6, 7],
            vec![8],
            9,
            9,
        ),
        "01 02 03 04 05 FF 01 03 05 07 01 61 00 00 00 00 01 62 00 06 07 01 08 09 12",
    );
}

#[test]
fn recursion_direct_mutual_and_through_self() {
    wire_types! {
        enum Expr { Number(u8), Sum(Box<Self>, Box<Expr>), Block(Vec<Statement>) }
        struct Statement { value: Option<Box<Expr>>, scope: BTreeMap<u8, Self> }
    }
    let number = |n| Box::new(Expr::Number(n));
    golden(Expr::Sum(number(1), number(2)), "01 00 01 00 02");
    let statement = Statement { value: Some(number(3)), scope: BTreeMap::new() };
    golden(Expr::Block(vec![statement]), "02 01 01 00 03 00");
}

#[test]
fn raw_and_non_ascii_names() {
    wire_types! {
        #[allow(non_camel_case_types)]
        enum r#enum { r#fn { r#type: u8, größe: u8 } }
    }
    golden(r#enum::r#fn { r#type: 1, größe: 2 }, "00 01 02");
    assert_eq!(decode::<r#enum>(&[1]), Err(UnknownVariant { kind: "enum", index: 1 }));
}

#[test]
fn disabled_fields_and_foreign_attributes_are_ignored() {
    #[derive(Debug, Default, PartialEq, Serialize, Deserialize, DeserializeView)]
    #[non_exhaustive]
    enum Mode {
        #[cfg(any())]
        Missing,
        /// Documented.
        #[default]
        Idle,
        #[cfg_attr(all(), pack_io(index = 9))]
        Busy(#[cfg(any())] String, u8),
    }
    golden(Mode::Idle, "00");
    golden(Mode::Busy(7), "09 07");
}

#[test]
fn a_type_that_implements_drop() {
    wire_types! {
        struct Guard(String);
        enum Lease { Held(String) }
    }
    impl Drop for Guard {
        fn drop(&mut self) {}
    }
    impl Drop for Lease {
        fn drop(&mut self) {}
    }
    golden((Guard("a".into()), Lease::Held("b".into())), "01 61 00 01 62");
}

#[test]
fn an_unsized_last_field() {
    #[derive(Serialize)]
    struct Packet<T: ?Sized> {
        kind: u8,
        payload: T,
    }

    #[derive(Serialize)]
    #[allow(dead_code)]
    struct Text(u8, str);

    let packet: &Packet<[u16]> = &Packet { kind: 7, payload: [1, 300] };
    assert_encodes(packet, &hex("07 02 01 AC 02"));
}
