//! Checks of one value against literal bytes and against the real crates.

use std::fmt::Debug;

use bytes::Bytes;
use pack_io::bincode::big_endian::{legacy as big_legacy, standard as big_standard};
use pack_io::bincode::{legacy, standard};
use pack_io::{Config, Deserialize, Result, Serialize};
use senax_encoder::{Packer, Unpacker};

use crate::support::{Decodable, hex, is_cut_short};

/// Declares types with our derives, serde's and senax-encoder's.
macro_rules! shared_types {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::DeserializeView)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[derive(senax_encoder::Pack, senax_encoder::Unpack)]
        $item
    )*};
}
pub(crate) use shared_types;

pub trait Ours: Serialize + Decodable + PartialEq + Debug {}

impl<T: Serialize + Decodable + PartialEq + Debug> Ours for T {}

pub trait Serde: serde::Serialize + serde::de::DeserializeOwned {}

impl<T: serde::Serialize + serde::de::DeserializeOwned> Serde for T {}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Native,
    Postcard,
    Senax,
    BincodeLegacy,
    BincodeStandard,
    BigLegacy,
    BigStandard,
}

impl Format {
    pub const ALL: [Self; 7] = [
        Self::Native,
        Self::Postcard,
        Self::Senax,
        Self::BincodeLegacy,
        Self::BincodeStandard,
        Self::BigLegacy,
        Self::BigStandard,
    ];

    #[track_caller]
    pub fn encode<T: Serialize>(self, value: &T) -> Vec<u8> {
        self.try_encode(value).unwrap()
    }

    pub fn try_encode<T: Serialize>(self, value: &T) -> Result<Vec<u8>> {
        match self {
            Self::Native => pack_io::encode(value),
            Self::Postcard => pack_io::postcard::to_vec(value),
            Self::Senax => pack_io::senax::pack(value),
            Self::BincodeLegacy => legacy::to_vec(value),
            Self::BincodeStandard => standard::to_vec(value),
            Self::BigLegacy => big_legacy::to_vec(value),
            Self::BigStandard => big_standard::to_vec(value),
        }
    }

    pub fn decode<T: Deserialize>(self, bytes: &[u8], config: Config) -> Result<T> {
        match self {
            Self::Native => pack_io::decode_with_config(bytes, config),
            Self::Postcard => pack_io::postcard::from_bytes_with_config(bytes, config),
            Self::Senax => pack_io::senax::unpack_with_config(bytes, config),
            Self::BincodeLegacy => legacy::from_bytes_with_config(bytes, config),
            Self::BincodeStandard => standard::from_bytes_with_config(bytes, config),
            Self::BigLegacy => big_legacy::from_bytes_with_config(bytes, config),
            Self::BigStandard => big_standard::from_bytes_with_config(bytes, config),
        }
    }
}

/// Asserts that `decode` reports every proper prefix of `bytes` as cut short.
#[track_caller]
pub fn assert_cuts_fail<T: Debug>(bytes: &[u8], decode: impl Fn(&[u8]) -> Result<T>) {
    for len in 0..bytes.len() {
        let result = decode(&bytes[..len]);
        assert!(result.as_ref().is_err_and(is_cut_short), "{len} of {bytes:02X?}: {result:?}");
    }
}

/// Checks `value` against `bytes` through every postcard entry point.
#[track_caller]
pub fn assert_postcard<T: Ours>(value: &T, bytes: &[u8]) {
    use pack_io::postcard::{
        append, embedded_io, from_bytes, from_bytes_view, take_from_bytes, to_slice, to_vec,
    };

    assert_eq!(to_vec(value).as_deref(), Ok(bytes), "{value:?}");
    assert_eq!(to_slice(value, &mut vec![0; bytes.len()]).as_deref(), Ok(bytes));
    let mut appended = vec![0xEE];
    append(value, &mut appended).unwrap();
    assert_eq!(appended, [&[0xEE], bytes].concat());

    assert_eq!(from_bytes(bytes).as_ref(), Ok(value));
    assert_eq!(from_bytes_view(bytes).as_ref(), Ok(value));
    // Spare input lets wide loads run where the end of the slice would have stopped them.
    let padded = [bytes, &[0xFF; 40]].concat();
    let (taken, rest) = take_from_bytes::<T>(&padded).unwrap();
    assert_eq!((&taken, rest.len()), (value, 40));

    let (mut wire, mut unread) = (vec![0; bytes.len()], &padded[..]);
    assert_eq!(
        (embedded_io::to_writer(value, &mut &mut wire[..]), &wire[..]),
        (Ok(bytes.len()), bytes)
    );
    assert_eq!((embedded_io::from_reader(&mut unread).as_ref(), unread.len()), (Ok(value), 40));
    if let Some(cut) = bytes.len().checked_sub(1) {
        assert!(embedded_io::from_reader::<T, _>(&mut &bytes[..cut]).is_err());
        assert!(matches!(
            embedded_io::to_writer(value, &mut &mut wire[..cut]),
            Err(embedded_io::Error::Io(_))
        ));
    }
}

/// Checks `value` in both directions against the postcard crate, and returns the bytes.
#[track_caller]
pub fn like_postcard<T: Ours + Serde>(value: &T) -> Vec<u8> {
    let bytes = postcard::to_stdvec(value).unwrap();
    assert_postcard(value, &bytes);
    assert_eq!(pack_io::postcard::encoded_len(value), Ok(bytes.len()));
    assert_eq!(postcard::from_bytes(&bytes).as_ref(), Ok(value));
    bytes
}

/// Returns the bytes that bincode 1 and bincode 2 write.
pub fn real_bincode<T: serde::Serialize>(value: &T) -> [Vec<u8>; 2] {
    let standard = bincode_2::serde::encode_to_vec(value, bincode_2::config::standard());
    [bincode_1::serialize(value).unwrap(), standard.unwrap()]
}

/// Returns the big-endian bytes, legacy and standard, on which both bincode crates agree.
#[track_caller]
pub fn real_big_endian<T: serde::Serialize>(value: &T) -> [Vec<u8>; 2] {
    use bincode_1::Options;
    use bincode_2::{config, serde::encode_to_vec};

    let first = bincode_1::options().with_big_endian();
    let both = [first.with_fixint_encoding().serialize(value), first.serialize(value)];
    let both = both.map(|bytes| bytes.unwrap());
    assert_eq!(encode_to_vec(value, config::legacy().with_big_endian()).unwrap(), both[0]);
    assert_eq!(encode_to_vec(value, config::standard().with_big_endian()).unwrap(), both[1]);
    both
}

/// Checks `value` in both directions and both byte orders against both bincode crates, and returns
/// the little-endian bytes.
#[track_caller]
pub fn like_bincode<T: Ours + Serde>(value: &T) -> [Vec<u8>; 2] {
    let both = real_bincode(value);
    macro_rules! check {
        ($format:ident, $bytes:expr) => {
            assert_eq!($format::to_vec(value).as_ref(), Ok(&$bytes), "{value:?}");
            assert_eq!($format::from_bytes(&$bytes).as_ref(), Ok(value));
            assert_eq!($format::from_bytes_view(&$bytes).as_ref(), Ok(value));
            let padded = [&$bytes[..], &[0xFF; 40]].concat();
            let (taken, rest) = $format::take_from_bytes::<T>(&padded).unwrap();
            assert_eq!((&taken, rest.len()), (value, 40));

            let (mut wire, mut unread) = (Vec::new(), &padded[..]);
            assert_eq!(($format::to_writer(value, &mut wire), &wire), (Ok(()), &$bytes));
            assert_eq!(($format::from_reader(&mut unread).as_ref(), unread.len()), (Ok(value), 40));
        };
    }
    check!(legacy, both[0]);
    check!(standard, both[1]);
    let big = real_big_endian(value);
    check!(big_legacy, big[0]);
    check!(big_standard, big[1]);
    both
}

/// Parses hex and puts senax's magic before it.
pub fn packed(text: &str) -> Vec<u8> {
    hex(&format!("DA DA {text}"))
}

/// Checks `value` against `bytes` through every senax entry point.
#[track_caller]
pub fn assert_senax<T: Serialize + Deserialize + PartialEq + Debug>(value: &T, bytes: &[u8]) {
    use pack_io::senax::{append, pack, unpack};

    assert_eq!(pack(value).as_deref(), Ok(bytes), "{value:?}");
    let mut appended = vec![0xEE];
    append(value, &mut appended).unwrap();
    assert_eq!(appended, [&[0xEE], bytes].concat());

    assert_eq!(unpack(bytes).as_ref(), Ok(value));
    assert_eq!(unpack(&[bytes, &[0xFF; 40]].concat()).as_ref(), Ok(value));
}

pub fn real_pack<T: Packer>(value: &T) -> Vec<u8> {
    senax_encoder::pack(value).unwrap().to_vec()
}

pub fn real_unpack<T: Unpacker>(bytes: &[u8]) -> Option<T> {
    senax_encoder::unpack(&mut Bytes::copy_from_slice(bytes)).ok()
}

/// Checks `value` in both directions against senax-encoder, and returns the bytes.
#[track_caller]
pub fn like_senax<T>(value: &T) -> Vec<u8>
where
    T: Serialize + Deserialize + Packer + Unpacker + PartialEq + Debug,
{
    let bytes = real_pack(value);
    assert_senax(value, &bytes);
    assert_eq!(real_unpack(&bytes).as_ref(), Some(value));
    bytes
}
