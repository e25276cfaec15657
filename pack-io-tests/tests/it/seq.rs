//! `Seq`, beside the `Vec` whose bytes it views.

use std::fmt::Debug;

use pack_io::{
    Config, DeserializeView, Result, Seq, SerialError, Serialize, decode_view,
    decode_view_with_config, encode, postcard,
};
use proptest::prelude::*;

use crate::support::for_all;
use crate::support::measure;

#[derive(Serialize, DeserializeView, Debug, PartialEq)]
#[pack_io(version = 1)]
struct Flag(bool);

#[derive(Serialize, DeserializeView, Debug, PartialEq)]
enum Side {
    Left,
    Right,
}

fn agrees<'a, T: DeserializeView<'a> + PartialEq + Debug>(bytes: &'a [u8]) {
    for config in
        [Config::new(), Config::new().with_canonical(true), Config::new().with_max_alloc(2)]
    {
        let expected = decode_view_with_config::<(Vec<T>, u8)>(bytes, config).ok();
        let Ok((seq, last)) = decode_view_with_config::<(Seq<T>, u8)>(bytes, config) else {
            assert_eq!(expected, None);
            continue;
        };
        let all = seq.iter().collect::<Result<Vec<T>>>().ok();
        assert!(all.is_some() || !config.canonical);
        assert_eq!(all.map(|all| (all, last)), expected);
        // Only a list of `()` can be longer than this, and a canonical `get` walks it from the start.
        let items = expected.into_iter().flat_map(|(all, _)| all).enumerate();
        for (index, item) in items.filter(|(index, _)| *index < 9 || index + 1 == seq.len()) {
            assert_eq!(seq.get(index), Some(Ok(item)));
        }
        assert_eq!(seq.get(seq.len()), None);
    }
}

#[test]
fn it_accepts_what_a_vector_does() {
    let byte = prop::sample::select(vec![0u8, 0, 1, 1, 1, 2, 3, 0x80]);
    for_all(4000, prop::collection::vec(byte, 2..9), |bytes| {
        agrees::<(bool, u8)>(&bytes);
        agrees::<u16>(&bytes);
        agrees::<&str>(&bytes);
        agrees::<Flag>(&bytes);
        agrees::<Side>(&bytes);
        agrees::<()>(&bytes);
    });
}

#[test]
fn it_allocates_nothing_and_can_be_written_again() {
    let bytes = encode(&vec![("a", 300u32); 1000]).unwrap();
    let (sum, usage) = measure(|| {
        let seq: Seq<(&str, u32)> = decode_view(&bytes).unwrap();
        seq.iter().map(|item| item.unwrap().1).sum::<u32>()
    });
    assert_eq!((sum, usage.allocations), (300_000, 0));
    assert_eq!(encode(&decode_view::<Seq<(&str, u32)>>(&bytes).unwrap()).unwrap(), bytes);

    let bytes = postcard::to_vec(&vec![Flag(false), Flag(true)]).unwrap();
    assert_eq!(
        postcard::from_bytes_view::<Seq<Flag>>(&bytes).unwrap().get(1),
        Some(Ok(Flag(true)))
    );
}

#[test]
fn elements_that_are_stepped_over_are_not_read() {
    let invalid = SerialError::InvalidBool { byte: 7 };
    let sized: Seq<bool> = decode_view(&[2, 7, 1]).unwrap();
    assert_eq!(Vec::from_iter(sized), [Err(invalid.clone()), Ok(true)]);
    let versioned: Seq<Flag> = decode_view(&[2, 1, 1, 7, 2, 2, 1, 9]).unwrap();
    assert_eq!(Vec::from_iter(versioned), [Err(invalid.clone()), Ok(Flag(true))]);
    assert_eq!(encode(&versioned), Err(invalid));
}

#[test]
fn limits_hold() {
    #[derive(DeserializeView)]
    #[pack_io(version = 1)]
    struct Node<'a>(Seq<'a, Node<'a>>);

    let bytes = (0..20)
        .fold(vec![1, 1, 0], |inner, _| [&[1, inner.len() as u8 + 1, 1], &inner[..]].concat());
    let root: Node = decode_view_with_config(&bytes, Config::new().with_max_depth(5)).unwrap();
    let levels = std::iter::successors(Some(Ok(root)), |node| node.as_ref().ok()?.0.get(0));
    let levels: Vec<_> = levels.map(|node| node.err()).collect();
    assert_eq!(levels[4..], [None, Some(SerialError::DepthLimitExceeded { max_depth: 5 })]);
    assert!(decode_view::<Seq<()>>(&[0xFF, 0xFF, 0xFF, 0x7F]).is_err());
    assert!(decode_view::<Seq<Box<()>>>(&[0xFF, 0xFF, 0xFF, 0x7F]).is_err());
    assert!(decode_view::<Seq<[f64; 9]>>(&[0xFF, 0xFF, 0xFF, 0x7F]).is_err());
}
