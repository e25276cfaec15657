//! pack-io's native format, with the default limits.

use std::mem;

use pack_io::{Deserialize, DeserializeView, Encoder, Serialize};

use super::{Codec, ViewCodec};
use crate::Entrant;

pub struct PackIo(Vec<u8>);

impl<T: Serialize + Deserialize> Codec<T> for PackIo {
    const ENTRANT: Entrant = Entrant::PackIo;

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        let mut encoder = Encoder::into_buffer(mem::take(&mut self.0));
        encoder.write(value).expect("pack-io encodes");
        self.0 = encoder.into_inner();
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        pack_io::decode(bytes).expect("pack-io decodes")
    }
}

impl<V: DeserializeView<'static>> ViewCodec<V> for PackIo {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        pack_io::decode_view(bytes).expect("pack-io decodes a view")
    }
}
