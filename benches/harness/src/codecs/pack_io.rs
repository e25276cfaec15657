//! pack-io's native format, with the default limits.

use pack_io::{Deserialize, DeserializeView, Encoder, Serialize};

use super::{Codec, FreshCodec, ViewCodec};
use crate::Entrant;

pub struct PackIo(Encoder);

impl<T: Serialize + Deserialize> Codec<T> for PackIo {
    const ENTRANT: Entrant = Entrant::PackIo;

    fn for_value(_: &T) -> Self {
        Self(Encoder::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        self.0.write(value).expect("pack-io encodes");
        self.0.as_bytes()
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

impl<T: Serialize + Deserialize> FreshCodec<T> for PackIo {
    #[inline(never)]
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static {
        pack_io::encode(value).expect("pack-io encodes")
    }
}
