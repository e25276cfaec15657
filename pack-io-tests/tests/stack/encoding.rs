//! A value that is too deep to encode is an error, however it reaches itself.

#![cfg(any(target_os = "linux", target_vendor = "apple", windows))]

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap, LinkedList};
use std::mem::ManuallyDrop;
use std::rc::Rc;

use pack_io::SerialError::TooDeepToEncode;
use pack_io::frame::FrameWriter;
use pack_io::{Encode, Encoder, Result, Serialize, encode, postcard, senax};

use crate::isolation::{isolated, on_stack};
use crate::support::MIB;
use crate::support::types::nested;

const LEVELS: usize = 200_000;

/// Dropping such a value would overflow the stack too, so it never is.
fn deep<T>(end: T, link: impl Fn(T) -> T) -> ManuallyDrop<T> {
    ManuallyDrop::new((0..LEVELS).fold(end, |inner, _| link(inner)))
}

#[track_caller]
fn assert_refused<T: Serialize>(value: &T) {
    assert_eq!(encode(value), Err(TooDeepToEncode));
    assert_eq!(pack_io::encoded_len(value), Err(TooDeepToEncode));
    assert_eq!(pack_io::encode_to_slice(value, &mut [0; 64]), Err(TooDeepToEncode));
    assert_eq!(pack_io::encode_into(value, &mut Vec::new()), Err(TooDeepToEncode));
    assert_eq!(postcard::to_vec(value), Err(TooDeepToEncode));
    let mut frames = FrameWriter::new(Vec::new());
    assert_eq!(frames.write(value), Err(TooDeepToEncode));
    let mut encoder = Encoder::into_buffer(vec![7]);
    assert_eq!(encoder.write(value), Err(TooDeepToEncode));
    assert_eq!(encoder.as_bytes(), [7]);
}

/// The byte at the end keeps the optimizer from making a loop of serde's recursion.
#[derive(Serialize, serde::Serialize)]
struct List(Option<Box<List>>, u8);

fn list() -> ManuallyDrop<List> {
    deep(List(None, 7), |inner| List(Some(Box::new(inner)), 7))
}

#[test]
fn a_linked_list() {
    #[derive(Serialize)]
    #[pack_io(version = 1)]
    struct Versioned(String, Option<Box<Versioned>>);

    isolated(|| {
        assert_refused(&*list());
        assert_eq!(senax::pack(&*list()), Err(TooDeepToEncode));
        let link = |inner| Versioned("a".into(), Some(Box::new(inner)));
        assert_refused(&*deep(Versioned(String::new(), None), link));
    });
}

#[test]
fn a_thread_with_the_room_encodes_it() {
    isolated(|| {
        let bytes = [nested(LEVELS), vec![7; LEVELS + 1]].concat();
        assert!(on_stack(512 * MIB, || encode(&*list())) == Ok(bytes));
    });
}

#[test]
fn each_collection() {
    macro_rules! check {
        ($collection:ty, $entry:expr $(, $derive:ident)*) => {{
            #[derive(Serialize $(, $derive)*)]
            struct Node($collection);
            let link = |inner| Node([$entry(inner)].into_iter().collect());
            assert_refused(&*deep(Node(Default::default()), link));
        }};
    }
    isolated(|| {
        check!(Vec<Node>, |node| node);
        check!(LinkedList<Node>, |node| node);
        check!(BTreeMap<u8, Node>, |node| (0, node));
        check!(HashMap<String, Node>, |node| (String::new(), node));
        check!(BTreeSet<Node>, |node| node, PartialEq, Eq, PartialOrd, Ord);
    });
}

#[test]
fn a_value_that_ends_in_itself() {
    #[derive(Serialize)]
    struct Ring(u8, Option<&'static Ring>);
    static RING: Ring = Ring(7, Some(&RING));

    isolated(|| assert_refused(&RING));
}

#[test]
fn a_value_that_holds_itself_twice() {
    #[derive(Serialize)]
    struct Ring(&'static Ring, &'static Ring);
    static RING: Ring = Ring(&RING, &RING);

    #[derive(Serialize)]
    struct Shared(RefCell<Vec<Rc<Shared>>>);

    isolated(|| {
        assert_refused(&RING);
        let shared = Rc::new(Shared(RefCell::default()));
        shared.0.replace(vec![shared.clone(), shared.clone()]);
        assert_refused(&shared);
    });
}

#[test]
fn a_conversion_that_never_ends() {
    #[derive(Serialize, Clone)]
    #[pack_io(into = "Node")]
    struct Expr;

    #[derive(Serialize)]
    struct Node(u8, Expr);

    impl From<Expr> for Node {
        fn from(expr: Expr) -> Self {
            Self(1, expr)
        }
    }
    isolated(|| assert_refused(&Expr));
}

#[test]
fn hand_written_code() {
    struct Direct(Option<Box<Direct>>);

    impl Serialize for Direct {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            encoder.write_byte(self.0.is_some().into())?;
            self.0.as_deref().map_or(Ok(()), |next| next.serialize(encoder))?;
            encoder.write_byte(0)
        }
    }

    struct Nested;

    impl Serialize for Nested {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            encode(self)?.serialize(encoder)
        }
    }
    isolated(|| {
        assert_refused(&*deep(Direct(None), |inner| Direct(Some(Box::new(inner)))));
        assert_refused(&Nested);
    });
}

#[test]
fn a_serde_type() {
    #[derive(Serialize)]
    struct Field<'a>(#[pack_io(with = "pack_io::serde::compat")] &'a List);

    isolated(|| {
        assert_eq!(pack_io::serde::to_vec(&*list()), Err(TooDeepToEncode));
        assert_refused(&Field(&list()));
    });
}

#[test]
fn a_conversion_to_a_large_type() {
    #[derive(Serialize, Clone)]
    #[pack_io(into = "Wide")]
    struct Countdown(u32);

    #[derive(Serialize)]
    struct Wide(Option<Countdown>, [u8; 1 << 16]);

    impl From<Countdown> for Wide {
        fn from(Countdown(left): Countdown) -> Self {
            Self(left.checked_sub(1).map(Countdown), [0; _])
        }
    }

    isolated(|| {
        for size in (2048..2400).step_by(32) {
            on_stack(size << 10, || {
                assert_eq!(encode(&Countdown(9999)), Err(TooDeepToEncode));
                assert_eq!(pack_io::encoded_len(&Countdown(2)), Ok(3 * (1 << 16) + 3));
            });
        }
    });
}
