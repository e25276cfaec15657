//! Hand-written impls and `with` fields, and the derived types inside them, follow the format.

use std::collections::BTreeSet;

use pack_io::{Config, Decode, Decoder, Deserialize, DeserializeView, Encode, Result, Serialize};

use crate::checks::{Format, assert_cuts_fail, assert_postcard, assert_senax, packed};
use crate::support::hex;
use crate::support::types::{Sealed, wire_types};

/// Differs in all three formats: an envelope, a `char` and the order of a set.
type Telling = Sealed<(char, BTreeSet<i16>)>;

const NATIVE: &str = "01 05 E9 01 02 00 01";
const POSTCARD: &str = "02 C3 A9 02 01 00";
const SENAX: &str = "01 C3 02 83 69 BE 88 00 00";

fn telling() -> Telling {
    Sealed(('é', [-1, 0].into()))
}

/// Hands its value on. As a view, it does so through `dyn Decode` if `ERASED`.
#[derive(Debug, Clone, PartialEq)]
struct Forward<const ERASED: bool>(Telling);

impl<const ERASED: bool> Serialize for Forward<ERASED> {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        self.0.serialize(encoder)
    }
}

impl<const ERASED: bool> Deserialize for Forward<ERASED> {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        Telling::deserialize(decoder).map(Self)
    }
}

impl<'a, const ERASED: bool> DeserializeView<'a> for Forward<ERASED> {
    fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
        if ERASED { Self::deserialize_erased(decoder) } else { decoder.read_view().map(Self) }
    }
}

impl<const ERASED: bool> Forward<ERASED> {
    fn deserialize_erased(decoder: &mut dyn Decode) -> Result<Self> {
        Self::deserialize(decoder)
    }
}

mod forward {
    use super::*;

    pub fn serialize<E: Encode + ?Sized>(value: &Telling, encoder: &mut E) -> Result<()> {
        value.serialize(encoder)
    }

    pub fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Telling> {
        Telling::deserialize(decoder)
    }
}

#[test]
fn the_format_reaches_through_hand_written_impls_and_with() {
    wire_types! {
        struct Outer(Vec<Forward<false>>, Option<Forward<true>>, #[pack_io(with = "forward")] Telling);
    }
    let value = Outer(vec![Forward(telling())], Some(Forward(telling())), telling());
    assert_eq!(pack_io::encode(&value), Ok(hex(&format!("01 {NATIVE} 01 {NATIVE} {NATIVE}"))));
    assert_postcard(&value, &hex(&format!("01 {POSTCARD} 01 {POSTCARD} {POSTCARD}")));
    assert_senax(&value, &packed(&format!("03 BD {SENAX} 81 {SENAX} {SENAX}")));
}

/// Uses the byte-level methods of `Encode` and `Decode`.
#[derive(Debug, Clone, PartialEq)]
struct Raw(u8, [u8; 2], u64, u128, Vec<u8>);

impl Serialize for Raw {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        encoder.write_byte(self.0)?;
        encoder.write_bytes(&self.1)?;
        encoder.write_varint_u64(self.2)?;
        encoder.write_varint_u128(self.3)?;
        encoder.write_varint_u64(self.4.len() as u64)?;
        encoder.write_bytes(&self.4)
    }
}

impl Deserialize for Raw {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        let (kind, mut magic) = (decoder.read_byte()?, [0; 2]);
        decoder.read_into(&mut magic)?;
        let (narrow, wide) = (decoder.read_varint_u64()?, decoder.read_varint_u128()?);
        Ok(Raw(kind, magic, narrow, wide, decoder.read_length_prefixed()?))
    }
}

#[test]
fn byte_level_impls_round_trip_in_every_format() {
    let value = (vec![Raw(9, [0xCA, 0xFE], 300, 128, vec![7; 200]); 2], 'é');
    for format in Format::ALL {
        let bytes = format.encode(&value);
        assert_eq!(format.decode(&bytes, Config::new()).as_ref(), Ok(&value), "{format:?}");
        assert_cuts_fail(&bytes, |bytes| format.decode::<(Vec<Raw>, char)>(bytes, Config::new()));
    }
    let short = Raw(9, [0xCA, 0xFE], 300, 128, vec![7]);
    assert_eq!(Format::Postcard.encode(&short), hex("09 CA FE AC 02 80 01 01 07"));
}

#[test]
fn a_native_message_can_be_made_in_the_middle_of_another_format() {
    #[derive(Debug, PartialEq)]
    struct Embedded(Telling);

    impl Serialize for Embedded {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            pack_io::encode(&self.0)?.serialize(encoder)
        }
    }

    impl Deserialize for Embedded {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            pack_io::decode(&Vec::<u8>::deserialize(decoder)?).map(Self)
        }
    }
    let value = (Embedded(telling()), telling());
    assert_senax(&value, &packed(&format!("C3 02 C2 07 {NATIVE} {SENAX}")));
    let bytes = hex(&format!("07 {NATIVE} {POSTCARD}"));
    assert_eq!(Format::Postcard.encode(&value), bytes);
    assert_eq!(pack_io::postcard::from_bytes(&bytes), Ok(value));
}
