//! pack-io's batches, with the default limits.

use pack_io::batch::{self, Encoder};
use pack_io::{Batch, Deserialize, DeserializeView};

use super::{Codec, ViewCodec};
use crate::Entrant;

/// A batch, with an encoder that is reused.
pub struct AsBatch<T>(Encoder<T>);

impl<T: Batch + Deserialize + 'static> Codec<T> for AsBatch<T> {
    const ENTRANT: Entrant = Entrant::PackIo;

    fn for_value(_: &T) -> Self {
        Self(Encoder::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.encode(value).expect("a batch encodes")
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        batch::decode(bytes).expect("a batch decodes")
    }
}

impl<T, V: DeserializeView<'static>> ViewCodec<V> for AsBatch<T> {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        batch::decode_view(bytes).expect("a batch decodes as a view")
    }
}
