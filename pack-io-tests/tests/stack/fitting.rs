//! A value that fits the stack is not refused. With no estimate of a frame, each of these
//! decodes in a debug build on a 2 MiB thread, and most of them only just.

use std::collections::{BTreeMap, HashMap, LinkedList, VecDeque};
use std::rc::Rc;

use pack_io::frame::FrameReader;
use pack_io::{
    Decode, Decoder, Deserialize, DeserializeView, IoDecoder, Result, decode, decode_in_place,
    decode_view, postcard,
};

use crate::isolation::{isolated, on_stack};
use crate::support::{MIB, varint};

/// The `u16`s in 64 KiB.
const N: usize = 32 << 10;

#[derive(Deserialize, DeserializeView)]
struct Plain<const N: usize>([u16; N]);

#[derive(Deserialize, DeserializeView)]
#[pack_io(version = 1)]
struct Versioned<T>(T);

#[derive(Deserialize)]
#[allow(dead_code)]
enum Either<const N: usize> {
    Left([u16; N]),
    Right([u16; N]),
}

fn sevens(head: &[u8], count: usize) -> Vec<u8> {
    [head, &vec![7; count]].concat()
}

fn enveloped(body: &[u8]) -> Vec<u8> {
    [&[1], &varint(body.len() as u128)[..], body].concat()
}

/// Looks at the `last` number of what a decoding gave, without moving the value.
macro_rules! assert_seven {
    ($decoding:expr, |$value:ident| $last:expr) => {
        on_stack(2 * MIB, || match &$decoding {
            Ok($value) => assert_eq!($last, 7),
            Err(error) => panic!("{}: {error}", stringify!($decoding)),
        })
    };
}

#[test]
fn arrays_and_structs() {
    isolated(|| {
        assert_seven!(decode::<[u64; 16_000]>(&sevens(&[], 16_000)), |all| all[15_999]);
        assert_seven!(decode::<[u64; 36_000]>(&sevens(&[], 36_000)), |all| all[35_999]);
        assert_seven!(decode::<Plain<{ 3 * N }>>(&sevens(&[], 3 * N)), |all| all.0[N]);
        assert_seven!(decode::<(u8, [u16; 2 * N])>(&sevens(&[1], 2 * N)), |all| all.1[N]);
        let right = sevens(&[1], 2 * N);
        assert_seven!(decode::<Either<{ 2 * N }>>(&right), |either| match either {
            Either::Left(_) => 0,
            Either::Right(all) => all[N],
        });
        let twice = enveloped(&enveloped(&sevens(&[], N)));
        assert_seven!(decode::<Versioned<Versioned<[u16; N]>>>(&twice), |all| all.0.0[N - 1]);
    });
}

#[test]
fn a_versioned_struct_in_each_way() {
    fn check<const N: usize>() {
        let bytes = enveloped(&sevens(&[], N));
        let frame = [varint(bytes.len() as u128), bytes.clone()].concat();
        type Large<const N: usize> = Versioned<[u16; N]>;
        assert_seven!(decode::<Large<N>>(&bytes), |all| all.0[N - 1]);
        assert_seven!(decode_view::<Large<N>>(&bytes), |all| all.0[N - 1]);
        assert_seven!(Decoder::new(&bytes).read::<Large<N>>(), |all| all.0[N - 1]);
        assert_seven!(IoDecoder::new(&bytes[..]).read::<Large<N>>(), |all| all.0[N - 1]);
        assert_seven!(postcard::from_bytes::<Large<N>>(&sevens(&[], N)), |all| all.0[N - 1]);
        assert_seven!(FrameReader::new(&frame[..]).read::<Large<N>>(), |all| {
            all.as_ref().map_or(0, |all| all.0[N - 1])
        });
    }
    isolated(|| {
        check::<N>();
        check::<{ N * 17 / 10 }>();
    });
}

#[test]
fn pointers_and_collections() {
    isolated(|| {
        let (two, three) = (sevens(&[1, 0], 2 * N), sevens(&[1, 0], 3 * N));
        assert_seven!(decode::<Rc<Plain<{ 4 * N }>>>(&sevens(&[], 4 * N)), |all| all.0[N]);
        assert_seven!(decode::<Vec<[u16; 5 * N]>>(&sevens(&[1], 5 * N)), |all| all[0][N]);
        assert_seven!(decode::<HashMap<u8, [u16; 3 * N]>>(&three), |all| all[&0][N]);
        assert_seven!(decode::<BTreeMap<u8, [u16; 2 * N]>>(&two), |all| all[&0][N]);
        let one = sevens(&[1], 3 * N);
        assert_seven!(decode::<VecDeque<Plain<{ 3 * N }>>>(&one), |all| all[0].0[N]);
        assert_seven!(decode::<LinkedList<[u16; 3 * N]>>(&one), |all| all.back().unwrap()[N]);
    });
}

#[test]
fn hand_written_code() {
    struct ByHand([u16; N]);

    impl Deserialize for ByHand {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            Ok(Self(Deserialize::deserialize(decoder)?))
        }
    }

    mod array {
        pub fn deserialize<T: pack_io::Deserialize, D: pack_io::Decode + ?Sized>(
            decoder: &mut D,
        ) -> pack_io::Result<T> {
            T::deserialize(decoder)
        }
    }

    #[derive(Deserialize)]
    struct With(#[pack_io(with = "array")] [u16; N]);

    isolated(|| {
        assert_seven!(decode::<Vec<ByHand>>(&sevens(&[1], N)), |all| all[0].0[N - 1]);
        assert_seven!(decode::<With>(&sevens(&[], N)), |all| all.0[N - 1]);
    });
}

#[test]
fn reading_in_place_needs_no_room_for_the_value() {
    isolated(|| {
        let mut place: Box<Versioned<[u16; 2 * MIB]>> =
            on_stack(256 * MIB, || decode(&enveloped(&vec![0; 2 * MIB])).unwrap());
        decode_in_place(&enveloped(&sevens(&[], 2 * MIB)), &mut *place).unwrap();
        assert_eq!(place.0[2 * MIB - 1], 7);
    });
}

#[test]
fn a_large_array_from_a_reader() {
    isolated(|| {
        fn last(mut bytes: &[u8]) -> pack_io::Result<u64> {
            let all: [u64; 16_000] = pack_io::decode_from(&mut bytes)?;
            Ok(all[15_999])
        }
        assert_eq!(last(&sevens(&[], 16_000)), Ok(7));
    });
}
