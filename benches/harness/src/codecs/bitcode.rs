//! bitcode with its own derive, reusing a `Buffer` in both directions.

use bitcode::{Buffer, Decode, DecodeOwned, Encode};

use super::{Codec, FreshCodec, ViewCodec};
use crate::Entrant;

pub struct Bitcode(Buffer);

impl<T: Encode + DecodeOwned> Codec<T> for Bitcode {
    const ENTRANT: Entrant = Entrant::Bitcode;

    fn for_value(_: &T) -> Self {
        Self(Buffer::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.encode(value)
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        self.0.decode(bytes).expect("bitcode decodes")
    }
}

impl<V: Decode<'static>> ViewCodec<V> for Bitcode {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        self.0.decode(bytes).expect("bitcode decodes a view")
    }
}

impl<T: Encode + DecodeOwned> FreshCodec<T> for Bitcode {
    #[inline(never)]
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static {
        bitcode::encode(value)
    }
}
