//! bincode's two formats, written by pack-io and by the bincode crates.
//!
//! The crates write to a slice of the right size, which is faster for them than a vector.

use bincode_2::config::standard;
use pack_io::{Deserialize, DeserializeView, Serialize};

use super::{Codec, ViewCodec};
use crate::Entrant;

macro_rules! ours {
    ($($name:ident $format:ident),*) => {$(
        pub struct $name(Vec<u8>);

        impl<T: Serialize + Deserialize> Codec<T> for $name {
            const ENTRANT: Entrant = Entrant::PackIo;

            fn for_value(_: &T) -> Self {
                Self(Vec::new())
            }

            #[inline(never)]
            fn encode(&mut self, value: &T) -> &[u8] {
                self.0.clear();
                pack_io::bincode::$format::append(value, &mut self.0).expect("pack-io encodes bincode");
                &self.0
            }

            #[inline(never)]
            fn decode(&mut self, bytes: &[u8]) -> T {
                pack_io::bincode::$format::from_bytes(bytes).expect("pack-io decodes bincode")
            }
        }

        impl<V: DeserializeView<'static>> ViewCodec<V> for $name {
            #[inline(never)]
            fn view(&mut self, bytes: &'static [u8]) -> V {
                pack_io::bincode::$format::from_bytes_view(bytes).expect("pack-io decodes a bincode view")
            }
        }
    )*};
}

ours!(AsLegacy legacy, AsStandard standard);

/// bincode 1, through serde.
pub struct Bincode1(Vec<u8>);

impl<T: serde::Serialize + serde::de::DeserializeOwned> Codec<T> for Bincode1 {
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(value: &T) -> Self {
        Self(bincode_1::serialize(value).expect("bincode encodes"))
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        bincode_1::serialize_into(&mut self.0[..], value).expect("bincode encodes");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        bincode_1::deserialize(bytes).expect("bincode decodes")
    }
}

impl<V: serde::Deserialize<'static>> ViewCodec<V> for Bincode1 {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        bincode_1::deserialize(bytes).expect("bincode decodes a view")
    }
}

/// bincode 2, with its own derive.
pub struct Bincode2(Vec<u8>);

impl<T: bincode_2::Encode + bincode_2::Decode<()>> Codec<T> for Bincode2 {
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(value: &T) -> Self {
        Self(bincode_2::encode_to_vec(value, standard()).expect("bincode encodes"))
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        let len =
            bincode_2::encode_into_slice(value, &mut self.0, standard()).expect("bincode encodes");
        &self.0[..len]
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        bincode_2::decode_from_slice(bytes, standard()).expect("bincode decodes").0
    }
}

impl<V: bincode_2::BorrowDecode<'static, ()>> ViewCodec<V> for Bincode2 {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        bincode_2::borrow_decode_from_slice(bytes, standard()).expect("bincode decodes a view").0
    }
}
