//! postcard through serde, writing to a slice or extending a vector.

use std::mem;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Codec, FreshCodec, ViewCodec};
use crate::Entrant;

pub struct PostcardSlice(Vec<u8>);

impl<T: Serialize + DeserializeOwned> Codec<T> for PostcardSlice {
    const ENTRANT: Entrant = Entrant::Postcard;
    const ENCODE_SETUP: Option<&'static str> = Some("slice");

    fn for_value(value: &T) -> Self {
        let bytes = postcard::to_stdvec(value).expect("postcard encodes");
        Self(vec![0; bytes.len()])
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        postcard::to_slice(value, &mut self.0).expect("postcard encodes")
    }

    fn decode(&mut self, bytes: &[u8]) -> T {
        PostcardVec(Vec::new()).decode(bytes)
    }
}

pub struct PostcardVec(Vec<u8>);

impl<T: Serialize + DeserializeOwned> Codec<T> for PostcardVec {
    const ENTRANT: Entrant = Entrant::Postcard;
    const ENCODE_SETUP: Option<&'static str> = Some("vec");

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        self.0 = postcard::to_extend(value, mem::take(&mut self.0)).expect("postcard encodes");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        postcard::from_bytes(bytes).expect("postcard decodes")
    }
}

impl<V: Deserialize<'static>> ViewCodec<V> for PostcardVec {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        postcard::from_bytes(bytes).expect("postcard decodes a view")
    }
}

impl<T: Serialize + DeserializeOwned> FreshCodec<T> for PostcardVec {
    #[inline(never)]
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static {
        postcard::to_stdvec(value).expect("postcard encodes")
    }
}
