//! Deep nesting is an error, whatever a level takes.

use std::collections::BTreeMap;
use std::hint::black_box;

use pack_io::{Decode, Decoder, Deserialize, DeserializeView, Result, decode, decode_view};

use crate::isolation::{TOO_DEEP, assert_too_deep, isolated, on_stack};
use crate::support::types::{Chain, Tree, nested, wire_types};
use crate::support::varint;

const LEVELS: usize = 1_000_000;

#[test]
fn a_million_boxes() {
    isolated(|| {
        assert_too_deep::<Chain>(&nested(LEVELS));
    });
}

#[test]
fn a_million_collections() {
    isolated(|| {
        wire_types! {
            struct Directory(BTreeMap<u8, Directory>);
        }
        assert_too_deep::<Tree>(&nested(LEVELS));
        assert_too_deep::<Directory>(&nested(2 * LEVELS - 2));
    });
}

#[test]
fn a_million_envelopes() {
    isolated(|| {
        wire_types! {
            #[pack_io(version = 1)]
            struct Reply(Option<Box<Reply>>);
        }
        // Built from the inside out, backwards, since each length covers all that follows it.
        let mut bytes = vec![0, 1, 1];
        for _ in 0..LEVELS {
            bytes.push(1);
            bytes.extend(varint(bytes.len() as u128).iter().rev());
            bytes.push(1);
        }
        bytes.reverse();
        assert_too_deep::<Reply>(&bytes);
    });
}

#[test]
fn a_million_levels_of_a_wide_type() {
    isolated(|| {
        wire_types! {
            #[allow(clippy::large_enum_variant)]
            enum Wide {
                End,
                Link(Box<Wide>, Option<[u64; 1024]>),
            }
        }
        assert_too_deep::<Wide>(&nested(LEVELS));
    });
}

#[test]
fn a_million_levels_through_with() {
    isolated(|| {
        mod boxed {
            use pack_io::{Decode, Deserialize, Encode, Result, Serialize};

            pub fn serialize<T: Serialize, E: Encode + ?Sized>(
                value: &T,
                out: &mut E,
            ) -> Result<()> {
                value.serialize(out)
            }

            pub fn deserialize<T: Deserialize, D: Decode + ?Sized>(
                input: &mut D,
            ) -> Result<Box<T>> {
                T::deserialize(input).map(Box::new)
            }
        }
        wire_types! {
            enum Custom {
                End,
                Link(#[pack_io(with = "boxed")] Box<Custom>),
            }
        }
        assert_too_deep::<Custom>(&nested(LEVELS));
    });
}

#[test]
fn a_small_node_with_a_large_pointee_beside_it() {
    wire_types! {
        enum Expr<T> {
            Not(Box<Expr<T>>),
            Table(T),
        }
        struct Record(u32, [u32; 2048]);
    }
    fn check<T>()
    where
        Expr<T>: Deserialize + for<'a> DeserializeView<'a>,
    {
        assert_eq!(decode::<Expr<T>>(&[0; 200]).err(), Some(TOO_DEEP));
        assert_eq!(decode_view::<Expr<T>>(&[0; 200]).err(), Some(TOO_DEEP));
    }
    isolated(|| {
        check::<Box<[u32; 2048]>>();
        check::<Box<Record>>();
        check::<std::rc::Rc<Record>>();
        check::<Vec<Record>>();
        check::<BTreeMap<u8, Record>>();
        check::<std::collections::LinkedList<Record>>();
    });
}

#[test]
fn nodes_of_every_size() {
    #[derive(Deserialize, DeserializeView)]
    #[allow(dead_code)]
    struct Node<const N: usize>(Option<Box<Self>>, Vec<Self>, (u8, Option<[u32; N]>));

    fn check<const N: usize>() {
        assert_eq!(decode::<Box<Node<N>>>(&[1; 200]).err(), Some(TOO_DEEP));
        assert_eq!(decode_view::<Vec<Node<N>>>(&[1; 200]).err(), Some(TOO_DEEP));
        // The widest part is read at the bottom, where the least stack is left.
        for depth in 0..128 {
            let bottom = [&vec![1; depth][..], &[0, 0, 7, 1]].concat();
            assert!(decode::<Box<Node<N>>>(&bottom).is_err());
        }
    }
    isolated(|| {
        check::<200>();
        check::<2_000>();
        check::<20_000>();
        check::<30_000>();
        check::<60_000>();
        check::<100_000>();
        check::<1_000_000>();
    });
}

#[test]
fn a_hand_written_view_with_a_large_field() {
    #[allow(dead_code)]
    struct Node([u8; 16 << 10], Option<Box<Node>>);

    impl<'a> DeserializeView<'a> for Node {
        fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
            let table = black_box([0; 16 << 10]);
            Ok(Self(table, decoder.read_view()?))
        }
    }
    isolated(|| assert_eq!(decode_view::<Node>(&[1; 200]).err(), Some(TOO_DEEP)));
}

#[test]
fn a_hand_written_impl_with_a_large_local() {
    struct Node<const N: usize>;

    impl<const N: usize> Deserialize for Node<N> {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            let mut scratch = [0u8; N];
            black_box(&mut scratch);
            Option::<Box<Self>>::deserialize(decoder)?;
            black_box(&mut scratch);
            Ok(Self)
        }
    }
    isolated(|| {
        assert_eq!(decode::<Node<{ 16 << 10 }>>(&[1; 200]).err(), Some(TOO_DEEP));
        assert_eq!(decode::<Node<{ 300 << 10 }>>(&[1; 200]).err(), Some(TOO_DEEP));
    });
}

#[test]
fn a_hand_written_impl_that_calls_itself() {
    struct Node(#[allow(dead_code)] Option<Box<Node>>);

    impl Deserialize for Node {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            let goes_on = decoder.read_byte()? == 1;
            Ok(Self(if goes_on { Some(Box::new(Self::deserialize(decoder)?)) } else { None }))
        }
    }

    impl<'a> DeserializeView<'a> for Node {
        fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
            Self::deserialize(decoder)
        }
    }
    isolated(|| {
        assert_eq!(decode::<Node>(&nested(LEVELS)).err(), Some(TOO_DEEP));
        assert_eq!(decode_view::<Node>(&nested(LEVELS)).err(), Some(TOO_DEEP));
    });
}

#[test]
#[cfg(any(target_os = "linux", target_vendor = "apple", windows))]
fn a_hand_written_impl_that_starts_a_decoding_of_its_own() {
    struct Node;

    impl Deserialize for Node {
        fn deserialize<D: Decode + ?Sized>(_: &mut D) -> Result<Self> {
            black_box(decode(&[]))
        }
    }
    isolated(|| assert_eq!(decode::<Node>(&[]).err(), Some(TOO_DEEP)));
}

#[test]
fn a_serde_type_that_holds_a_box_of_itself() {
    #[derive(serde::Deserialize)]
    #[allow(dead_code)]
    struct Named {
        byte: u8,
        next: Box<Named>,
    }

    #[derive(serde::Deserialize)]
    #[allow(dead_code)]
    struct Newtype(Box<Newtype>);

    #[derive(Deserialize)]
    #[allow(dead_code)]
    struct Field(#[pack_io(with = "pack_io::serde::compat")] Newtype);

    isolated(|| {
        assert_eq!(pack_io::serde::from_slice::<Named>(&nested(LEVELS)).err(), Some(TOO_DEEP));
        assert_eq!(pack_io::serde::from_slice::<Newtype>(&[]).err(), Some(TOO_DEEP));
        assert_eq!(decode::<Field>(&[]).err(), Some(TOO_DEEP));
    });
}

/// Where the stack ends decides which frame meets it, so this tries many sizes and depths.
#[test]
fn a_hand_written_impl_that_reads_a_large_part_at_each_level() {
    const LEN: usize = 64 << 10;

    /// Reads the array before or after the next level.
    struct Layer<const FIRST: bool, const DIRECT: bool>(u8);

    impl<const FIRST: bool, const DIRECT: bool> Deserialize for Layer<FIRST, DIRECT> {
        fn deserialize<D: Decode + ?Sized>(from: &mut D) -> Result<Self> {
            let mut array = if FIRST { <[u8; LEN]>::deserialize(from)? } else { [0; LEN] };
            let next = match DIRECT {
                true => bool::deserialize(from)?.then(|| Self::deserialize(from)).transpose()?,
                false => Option::<Self>::deserialize(from)?,
            };
            if !FIRST {
                array = Deserialize::deserialize(from)?;
            }
            Ok(Self(black_box(&array)[0] ^ next.map_or(0, |next| next.0)))
        }
    }

    isolated(|| {
        let ones = vec![1; 100 * LEN];
        for size in (2048..2400).step_by(32) {
            on_stack(size << 10, || {
                assert_eq!(decode::<Layer<true, false>>(&ones).err(), Some(TOO_DEEP));
                assert_eq!(decode::<Layer<true, true>>(&ones).err(), Some(TOO_DEEP));
                for depth in 0..32 {
                    let bytes = [&ones[..depth], &[0], &ones[..(depth + 1) * LEN]].concat();
                    let error = decode::<Layer<false, false>>(&bytes).err();
                    assert!(error.is_none_or(|error| depth > 1 && error == TOO_DEEP));
                }
            });
        }
    });
}
