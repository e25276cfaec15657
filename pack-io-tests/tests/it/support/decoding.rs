//! Decodes one input through every entry point.

use std::any::type_name;
use std::fmt::Debug;
use std::io::Read;

use pack_io::{
    Config, Decode, Decoder, Deserialize, DeserializeView, IoDecoder, Result, SerialError,
};

use super::io::FlakyReader;
use super::plain::PlainDecoder;
use super::{eof, is_cut_short};

/// An owned type that every [`Way`] can produce.
pub trait Decodable: Deserialize + for<'a> DeserializeView<'a> {}

impl<T: Deserialize + for<'a> DeserializeView<'a>> Decodable for T {}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Slice,
    View,
    InPlace,
    DecodeFrom,
    TryRead,
    Stream,
    Buffered,
    /// A buffered stream whose reader gives one byte a call.
    Trickle,
    /// `Deserialize::deserialize` on a `Decoder` behind `dyn Decode`.
    DynSlice,
    /// `Deserialize::deserialize` on an `IoDecoder` behind `dyn Decode`.
    DynStream,
    /// A `Decode` impl from outside the library.
    Handwritten,
}

impl Way {
    /// The ways that take a whole `Config`.
    pub const CONFIGURABLE: [Way; 10] = [
        Way::Slice,
        Way::View,
        Way::InPlace,
        Way::DecodeFrom,
        Way::TryRead,
        Way::Stream,
        Way::Buffered,
        Way::Trickle,
        Way::DynSlice,
        Way::DynStream,
    ];

    /// Every way that can honour `config`. A hand-written decoder knows only `max_alloc`.
    pub fn all(config: Config) -> impl Iterator<Item = Way> {
        let only_max_alloc = config == Config::new().with_max_alloc(config.max_alloc);
        Self::CONFIGURABLE.into_iter().chain(only_max_alloc.then_some(Way::Handwritten))
    }

    /// Decodes `bytes` as exactly one value.
    pub fn decode<T: Decodable>(self, bytes: &[u8], config: Config) -> Result<T> {
        let reader = FlakyReader::new(bytes, if self == Way::Trickle { 1 } else { usize::MAX });
        match self {
            Way::Slice => pack_io::decode_with_config(bytes, config),
            Way::View => pack_io::decode_view_with_config(bytes, config),
            Way::InPlace => {
                let mut place = some_value();
                pack_io::decode_in_place_with_config(bytes, &mut place, config).map(|()| place)
            }
            Way::DecodeFrom => pack_io::decode_from_with_config(&mut { reader }, config),
            Way::TryRead => {
                let mut decoder = Decoder::with_config(bytes, config)?;
                let value = decoder.try_read()?.ok_or(eof(1, 0))?;
                whole(value, decoder.remaining())
            }
            Way::Stream => {
                let mut decoder = IoDecoder::with_config(reader, config)?;
                let value = decoder.read()?;
                whole(value, bytes.len() - decoder.reader().position)
            }
            Way::Buffered | Way::Trickle => {
                let mut decoder = IoDecoder::buffered_with_config(reader, config)?;
                let value = decoder.read()?;
                let (mut reader, mut unread) = decoder.into_parts();
                reader.read_to_end(&mut unread).unwrap();
                whole(value, unread.len())
            }
            Way::DynSlice => {
                let mut decoder = Decoder::with_config(bytes, config)?;
                let value = T::deserialize(&mut decoder as &mut dyn Decode)?;
                whole(value, decoder.remaining())
            }
            Way::DynStream => {
                let mut decoder = IoDecoder::with_config(reader, config)?;
                let value = T::deserialize(&mut decoder as &mut dyn Decode)?;
                whole(value, bytes.len() - decoder.reader().position)
            }
            Way::Handwritten => {
                let mut decoder = PlainDecoder { rest: bytes, max_alloc: config.max_alloc };
                let value = T::deserialize(&mut decoder)?;
                whole(value, decoder.rest.len())
            }
        }
    }

    /// Whether `actual` is this way's report of what a slice reports as `expected`.
    ///
    /// A source of unknown length cannot say how much is left, or tell a long claim from a cut.
    pub fn agrees(self, actual: &SerialError, expected: &SerialError) -> bool {
        use SerialError::{InvalidLength, TrailingBytes, UnexpectedEof};
        match (self, actual, expected) {
            (Way::Slice | Way::View | Way::InPlace | Way::DynSlice, ..) => actual == expected,
            (_, InvalidLength { declared: a, .. }, InvalidLength { declared: b, .. }) => a == b,
            (Way::DecodeFrom, UnexpectedEof { .. }, InvalidLength { .. }) => false,
            (Way::DecodeFrom, TrailingBytes { .. }, TrailingBytes { .. }) => true,
            (_, UnexpectedEof { .. }, _) => is_cut_short(expected),
            _ => actual == expected,
        }
    }
}

fn whole<T>(value: T, remaining: usize) -> Result<T> {
    match remaining {
        0 => Ok(value),
        _ => Err(SerialError::TrailingBytes { remaining }),
    }
}

/// A value for an in-place decode to overwrite, got without asking for `Default`.
///
/// Short envelopes or a run of ones are a valid start for most types; a fixed series of small bytes finds the rest.
fn some_value<T: Deserialize>() -> T {
    let mut bytes = [1; 256];
    for envelope in [[1, 2, 1, 1], [1, 2, 1, b'1']] {
        if let Ok(value) = Decoder::new(&envelope.repeat(8)).read() {
            return value;
        }
    }
    let mut state = 1u32;
    for _ in 0..10_000 {
        if let Ok(value) = Decoder::new(&bytes).read() {
            return value;
        }
        for byte in &mut bytes[..48] {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *byte = [0, 0, 0, 1, 1, 1, 5, 100][(state >> 29) as usize];
        }
    }
    panic!("no starting value for {}", type_name::<T>())
}

pub fn decode_every_way<T: Decodable>(
    bytes: &[u8],
    config: Config,
) -> impl Iterator<Item = (Way, Result<T>)> {
    Way::all(config).map(move |way| (way, way.decode(bytes, config)))
}

#[track_caller]
pub fn assert_decodes<T: Decodable + PartialEq + Debug>(bytes: &[u8], expected: &T) {
    assert_decodes_with(Config::new(), bytes, expected);
}

#[track_caller]
pub fn assert_decodes_with<T: Decodable + PartialEq + Debug>(
    config: Config,
    bytes: &[u8],
    expected: &T,
) {
    for (way, result) in decode_every_way::<T>(bytes, config) {
        assert_eq!(result.as_ref(), Ok(expected), "{way:?} on {:02X?}", head(bytes));
    }
}

#[track_caller]
pub fn assert_rejects<T: Decodable>(bytes: &[u8], expected: SerialError) {
    assert_rejects_with::<T>(Config::new(), bytes, expected);
}

#[track_caller]
pub fn assert_rejects_with<T: Decodable>(config: Config, bytes: &[u8], expected: SerialError) {
    for (way, result) in decode_every_way::<T>(bytes, config) {
        let error = result.err();
        assert!(
            error.as_ref().is_some_and(|error| way.agrees(error, &expected)),
            "{way:?} on {:02X?} as {}: got {error:?}, expected {expected:?}",
            head(bytes),
            type_name::<T>()
        );
    }
}

fn head(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(48)]
}
