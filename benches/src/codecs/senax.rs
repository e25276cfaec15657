//! senax-encoder's pack format, writing to a reused `BytesMut`.

use bytes::{Bytes, BytesMut};
use senax_encoder::{Packer, Unpacker};

use super::Codec;
use crate::Entrant;

pub struct Senax(BytesMut);

impl Senax {
    /// The decode to time. senax-encoder reads only from `Bytes`, and static ones cost it neither
    /// a copy nor a reference count.
    #[inline(never)]
    pub fn decode_static<T: Unpacker>(bytes: &'static [u8]) -> T {
        senax_encoder::unpack(&mut Bytes::from_static(bytes)).expect("senax-encoder unpacks")
    }
}

impl<T: Packer + Unpacker> Codec<T> for Senax {
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(_: &T) -> Self {
        Self(BytesMut::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        senax_encoder::pack_to(value, &mut self.0).expect("senax-encoder packs");
        &self.0
    }

    fn decode(&mut self, bytes: &[u8]) -> T {
        senax_encoder::unpack(&mut Bytes::copy_from_slice(bytes)).expect("senax-encoder unpacks")
    }
}
