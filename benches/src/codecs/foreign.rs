//! pack-io writing and reading postcard's and senax-encoder's formats, with the default limits.

use pack_io::{Deserialize, DeserializeView, Serialize, postcard, senax};

use super::{Codec, ViewCodec};
use crate::Entrant;

pub struct AsPostcardSlice(Vec<u8>);

impl<T: Serialize + Deserialize> Codec<T> for AsPostcardSlice {
    const ENTRANT: Entrant = Entrant::PackIo;
    const ENCODE_SETUP: Option<&'static str> = Some("slice");

    fn for_value(value: &T) -> Self {
        Self(postcard::to_vec(value).expect("pack-io encodes postcard"))
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        postcard::to_slice(value, &mut self.0).expect("pack-io encodes postcard")
    }

    fn decode(&mut self, bytes: &[u8]) -> T {
        AsPostcardVec(Vec::new()).decode(bytes)
    }
}

pub struct AsPostcardVec(Vec<u8>);

impl<T: Serialize + Deserialize> Codec<T> for AsPostcardVec {
    const ENTRANT: Entrant = Entrant::PackIo;
    const ENCODE_SETUP: Option<&'static str> = Some("vec");

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        postcard::append(value, &mut self.0).expect("pack-io encodes postcard");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        postcard::from_bytes(bytes).expect("pack-io decodes postcard")
    }
}

impl<V: DeserializeView<'static>> ViewCodec<V> for AsPostcardVec {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        postcard::from_bytes_view(bytes).expect("pack-io decodes a postcard view")
    }
}

pub struct AsSenax(Vec<u8>);

impl<T: Serialize + Deserialize> Codec<T> for AsSenax {
    const ENTRANT: Entrant = Entrant::PackIo;

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        senax::append(value, &mut self.0).expect("pack-io packs");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        senax::unpack(bytes).expect("pack-io unpacks")
    }
}
