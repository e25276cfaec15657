//! Hand-written impls, alone and mixed with derived ones.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use pack_io::{
    Config, Decode, Decoder, Deserialize, DeserializeView, Encode, Encoder, Result, SerialError,
    Serialize, decode, encode, encode_to_slice,
};

use crate::support::types::{Sealed, V2, v2, wire_types};
use crate::support::{Way, assert_encodes, assert_rejects, assert_rejects_with, eof, golden, hex};

/// Gives a hand-written owned type the view impl that `golden` asks for.
macro_rules! view_as_owned {
    ($type:ty) => {
        impl<'a> DeserializeView<'a> for $type {
            fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
                Self::deserialize(decoder)
            }
        }
    };
}

/// Uses every method of `Encode` and `Decode`, then a derived type.
#[derive(Debug, Clone, PartialEq)]
struct Frame {
    kind: u8,
    magic: [u8; 2],
    sequence: u64,
    nonce: u128,
    payload: Vec<u8>,
    sender: V2,
}

impl Serialize for Frame {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        encoder.reserve(64);
        encoder.write_byte(self.kind)?;
        encoder.write_bytes(&self.magic)?;
        encoder.write_varint_u64(self.sequence)?;
        encoder.write_varint_u128(self.nonce)?;
        encoder.write_varint_u64(self.payload.len() as u64)?;
        encoder.write_bytes(&self.payload)?;
        self.sender.serialize(encoder)
    }
}

impl Deserialize for Frame {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        let kind = decoder.read_byte()?;
        let mut magic = [0; 2];
        decoder.read_into(&mut magic)?;
        Ok(Frame {
            kind,
            magic,
            sequence: decoder.read_varint_u64()?,
            nonce: decoder.read_varint_u128()?,
            payload: decoder.read_length_prefixed()?,
            sender: V2::deserialize(decoder)?,
        })
    }
}

view_as_owned!(Frame);

const FRAME: &str = "09 CA FE AC 02 80 01 01 FF 02 03 07 00 01";

fn frame() -> Frame {
    let sender = v2(7, "", 1);
    Frame { kind: 9, magic: [0xCA, 0xFE], sequence: 300, nonce: 128, payload: vec![0xFF], sender }
}

#[test]
fn hand_written_and_derived_types_nest_both_ways() {
    wire_types! {
        struct Batch(Vec<Frame>, Sealed<Frame>);
    }
    let bytes = hex(&format!("02 {FRAME} {FRAME} 01 0E {FRAME}"));
    let batch = Batch(vec![frame(), frame()], Sealed(frame()));
    assert_encodes(&batch, &bytes);
    for way in Way::all(Config::new()).filter(|way| *way != Way::InPlace) {
        assert_eq!(way.decode(&bytes, Config::new()).as_ref(), Ok(&batch), "{way:?}");
    }

    let mut place = Batch(vec![], Sealed(Frame { kind: 0, ..frame() }));
    pack_io::decode_in_place(&bytes, &mut place).unwrap();
    assert_eq!(place, batch);
}

/// One byte alone, one bit in a list.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Bit(bool);

impl Serialize for Bit {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        self.0.serialize(encoder)
    }

    fn serialize_slice<E: Encode + ?Sized>(slice: &[Self], encoder: &mut E) -> Result<()> {
        slice.chunks(8).try_for_each(|bits| {
            encoder.write_byte(bits.iter().rfold(0, |byte, bit| byte << 1 | u8::from(bit.0)))
        })
    }
}

impl Deserialize for Bit {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        bool::deserialize(decoder).map(Bit)
    }

    fn deserialize_many<D: Decode + ?Sized>(decoder: &mut D, count: usize) -> Result<Vec<Self>> {
        let mut bits = Vec::new();
        while bits.len() < count {
            let byte = decoder.read_byte()?;
            bits.extend((0..8.min(count - bits.len())).map(|shift| Bit(byte >> shift & 1 == 1)));
        }
        Ok(bits)
    }
}

view_as_owned!(Bit);

#[test]
fn slice_overrides_are_honoured() {
    wire_types! {
        #[pack_io(version = 1)]
        struct Mask(Vec<Bit>, Box<[Bit]>, Bit);
    }
    let bits: Vec<Bit> = (0..10).map(|index| Bit(index % 3 == 0)).collect();
    let bytes = hex("0A 49 02");
    assert_encodes(&bits, &bytes);
    assert_encodes(&bits[..], &bytes);
    // `DeserializeView` has no bulk method to override.
    for way in Way::all(Config::new()).filter(|way| *way != Way::View) {
        assert_eq!(way.decode(&bytes, Config::new()).as_ref(), Ok(&bits), "{way:?}");
    }

    let mask = Mask(bits.clone(), bits.into(), Bit(true));
    let bytes = hex("01 07 0A 49 02 0A 49 02 01");
    assert_encodes(&mask, &bytes);
    assert_eq!(decode(&bytes), Ok(mask));
}

#[test]
fn the_bulk_methods_write_and_read_no_count() {
    let mut encoder = Encoder::new();
    u16::serialize_slice(&[1, 300], &mut encoder).unwrap();
    assert_eq!(encoder.as_bytes(), hex("01 AC 02"));
    assert_eq!(u16::deserialize_many(&mut Decoder::new(encoder.as_bytes()), 2), Ok(vec![1, 300]));
    assert!(f64::deserialize_many(&mut Decoder::new(&[0; 8]), usize::MAX).is_err());
    assert!(String::deserialize_many(&mut Decoder::new(&[0; 8]), usize::MAX).is_err());
}

/// Takes no bytes, and does not say so.
#[derive(Debug, Clone, PartialEq)]
struct Silent(u64);

impl Serialize for Silent {
    fn serialize<E: Encode + ?Sized>(&self, _: &mut E) -> Result<()> {
        Ok(())
    }
}

impl Deserialize for Silent {
    fn deserialize<D: Decode + ?Sized>(_: &mut D) -> Result<Self> {
        Ok(Silent(7))
    }
}

view_as_owned!(Silent);

#[test]
fn hand_written_empty_elements_are_accepted_up_to_the_limit() {
    golden(vec![Silent(7); 100], "64");
    let config = Config::new().with_max_empty_items(99);
    let error = SerialError::EmptyItemLimitExceeded { max_empty_items: 99 };
    assert_rejects_with::<Vec<Silent>>(config, &[100], error);
}

/// Compares by its first field alone.
#[derive(Debug, Serialize, Deserialize, DeserializeView)]
struct Keyed(u8, u8);

impl Ord for Keyed {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Keyed {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Keyed {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Keyed {}

#[test]
fn a_set_keeps_the_first_of_equal_elements() {
    for way in Way::all(Config::new()) {
        let set: BTreeSet<Keyed> = way.decode(&hex("02 01 05 01 06"), Config::new()).unwrap();
        assert_eq!(encode(&set).unwrap(), hex("01 01 05"), "{way:?}");
    }
}

#[test]
fn canonical_mode_rejects_keys_that_differ_only_in_their_bytes() {
    let (bytes, config) = (hex("02 01 05 01 06"), Config::new().with_canonical(true));
    for way in Way::CONFIGURABLE {
        let result = way.decode::<BTreeMap<Keyed, ()>>(&bytes, config);
        assert!(matches!(result, Err(SerialError::NonCanonical { .. })), "{way:?}: {result:?}");
    }
}

#[test]
fn a_hand_written_field_stays_inside_its_body() {
    #[derive(Debug)]
    struct Greedy;

    impl Deserialize for Greedy {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            decoder.read_into(&mut [0; 4]).map(|()| Greedy)
        }
    }
    view_as_owned!(Greedy);

    assert_rejects::<Sealed<Greedy>>(&hex("01 02 00 00 00 00"), eof(4, 2));
}

#[test]
fn an_impl_whose_output_changes_between_calls_corrupts_nothing() {
    struct Growing(Cell<usize>);

    impl Serialize for Growing {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            encoder.write_bytes(&vec![7; self.0.replace(self.0.get() + 100)])
        }
    }

    let mut buffer = [0xA5; 600];
    let _ = encode_to_slice(&Sealed(Growing(Cell::new(100))), &mut buffer[..150]);
    assert_eq!(buffer[150..], [0xA5; 450]);
    let bytes = encode(&Sealed(Growing(Cell::new(100)))).unwrap();
    assert_eq!(decode(&bytes), Ok(Sealed([7u8; 100])));
}

#[test]
fn reserve_is_only_a_hint() {
    struct Boastful;

    impl Serialize for Boastful {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            encoder.reserve(1000);
            encoder.write_byte(7)
        }
    }
    assert_encodes(&Sealed(Boastful), &hex("01 01 07"));
}
