//! A type that reaches itself through a conversion, with no pointer on the way that is decoded.

#![allow(dead_code)]

use std::rc::Rc;

use pack_io::{Config, Deserialize, DeserializeView, SerialError, decode, decode_with_config};

use crate::isolation::{TOO_DEEP, assert_too_deep, isolated};
use crate::support::types::nested;
use crate::support::varint;

/// Declares `$outer`, which holds an `Rc<$inner>` and is converted from one as `$key` says.
macro_rules! shared {
    ($outer:ident, $inner:ident, $($key:tt)*) => {
        #[derive(Deserialize, DeserializeView)]
        #[pack_io($($key)*)]
        struct $outer(Rc<$inner>);

        impl From<$inner> for $outer {
            fn from(inner: $inner) -> Self {
                Self(Rc::new(inner))
            }
        }
    };
}

shared!(Expr, Node, from = "Node");

#[derive(Deserialize, DeserializeView)]
enum Node {
    Zero,
    Not(Expr),
}

#[test]
fn from_counts_as_a_box_would() {
    isolated(|| {
        assert_too_deep::<Expr>(&[1; 50_000]);
        assert_eq!(decode::<Expr>(&nested(128)).err(), None);
        assert_eq!(decode::<Expr>(&nested(129)).err(), Some(TOO_DEEP));
        let endless = Config::new().with_max_depth(usize::MAX);
        assert_eq!(
            decode_with_config::<Expr>(&nested(1_000_000), endless).err(),
            Some(SerialError::DepthLimitExceeded { max_depth: usize::MAX })
        );
    });
}

#[test]
fn two_types_that_convert_in_turn() {
    shared!(Even, EvenNode, try_from = "EvenNode");
    shared!(Odd, OddNode, from = "OddNode");

    #[derive(Deserialize, DeserializeView)]
    struct EvenNode(Option<Odd>);

    #[derive(Deserialize, DeserializeView)]
    struct OddNode(Option<Even>);

    isolated(|| {
        assert_too_deep::<Even>(&[1; 50_000]);
        assert_eq!(decode::<Even>(&nested(128)).err(), None);
        assert_eq!(decode::<Even>(&nested(300)).err(), Some(TOO_DEEP));
    });
}

#[test]
fn a_previous_type_that_holds_the_present_one() {
    shared!(New, Old, version = 2, previous = "Old");

    #[derive(Deserialize, DeserializeView)]
    #[pack_io(version = 1)]
    struct Old(Option<New>);

    isolated(|| {
        let mut bytes = vec![0, 1, 1];
        for _ in 0..50_000 {
            bytes.push(1);
            bytes.extend(varint(bytes.len() as u128).iter().rev());
            bytes.push(1);
        }
        bytes.reverse();
        assert_eq!(decode::<New>(&bytes).err(), Some(TOO_DEEP));
        assert_eq!(pack_io::decode_view::<New>(&bytes).err(), Some(TOO_DEEP));
    });
}

#[test]
fn a_conversion_beside_a_box_is_no_second_level() {
    shared!(Boxed, Link, from = "Link");

    #[derive(Deserialize, DeserializeView)]
    struct Link(Option<Box<Boxed>>);

    isolated(|| {
        assert_eq!(decode::<Boxed>(&nested(128)).err(), None);
        assert_eq!(decode::<Boxed>(&nested(129)).err(), Some(TOO_DEEP));
        // Nor are conversions that follow one another.
        let flat = Config::new().with_max_depth(1);
        assert_eq!(decode_with_config::<Vec<Expr>>(&[3, 0, 0, 0], flat).err(), None);
    });
}
