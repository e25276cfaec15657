//! wincode with its own derive, writing to a slice or appending to a vector.
//!
//! The derive finds by itself which `repr(C)` types it can copy whole.

use wincode::config::{self, Configuration, PREALLOCATION_SIZE_LIMIT_DISABLED};
use wincode::{SchemaRead, SchemaReadOwned, SchemaWrite};

use super::{Codec, FreshCodec, ViewCodec};
use crate::Entrant;

/// The defaults, less the 4 MiB cap on a collection, which the mesh exceeds.
type Config = Configuration<true, PREALLOCATION_SIZE_LIMIT_DISABLED>;

pub struct WincodeSlice(Vec<u8>);

impl<T> Codec<T> for WincodeSlice
where
    T: SchemaWrite<Config, Src = T> + SchemaReadOwned<Config, Dst = T>,
{
    const ENTRANT: Entrant = Entrant::Wincode;
    const ENCODE_SETUP: Option<&'static str> = Some("slice");

    fn for_value(value: &T) -> Self {
        let bytes = config::serialize(value, Config::new()).expect("wincode encodes");
        Self(vec![0; bytes.len()])
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        let mut rest = &mut self.0[..];
        config::serialize_into(&mut rest, value, Config::new()).expect("wincode encodes");
        let unused = rest.len();
        &self.0[..self.0.len() - unused]
    }

    fn decode(&mut self, bytes: &[u8]) -> T {
        WincodeVec(Vec::new()).decode(bytes)
    }
}

pub struct WincodeVec(Vec<u8>);

impl<T> Codec<T> for WincodeVec
where
    T: SchemaWrite<Config, Src = T> + SchemaReadOwned<Config, Dst = T>,
{
    const ENTRANT: Entrant = Entrant::Wincode;
    const ENCODE_SETUP: Option<&'static str> = Some("vec");

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        config::serialize_into(&mut self.0, value, Config::new()).expect("wincode encodes");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        config::deserialize(bytes, Config::new()).expect("wincode decodes")
    }
}

impl<V: SchemaRead<'static, Config, Dst = V>> ViewCodec<V> for WincodeVec {
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> V {
        config::deserialize(bytes, Config::new()).expect("wincode decodes a view")
    }
}

impl<T> FreshCodec<T> for WincodeVec
where
    T: SchemaWrite<Config, Src = T> + SchemaReadOwned<Config, Dst = T>,
{
    #[inline(never)]
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static {
        config::serialize(value, Config::new()).expect("wincode encodes")
    }
}
