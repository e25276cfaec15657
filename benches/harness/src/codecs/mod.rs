//! Each library behind one interface, in the fastest set-up that keeps its checks.
//!
//! The timed methods are `#[inline(never)]`: each costs every entrant one call, and shows in a
//! profile under its own name.

#[cfg(feature = "batch")]
mod batch;
mod bitcode;
mod pack_io;
mod postcard;
mod wincode;

#[cfg(feature = "batch")]
pub use self::batch::AsBatch;
pub use self::bitcode::Bitcode;
pub use self::pack_io::PackIo;
pub use self::postcard::{PostcardSlice, PostcardVec};
pub use self::wincode::{WincodeSlice, WincodeVec};
use crate::Entrant;

/// A library together with the buffers that it reuses from call to call.
pub trait Codec<T>: 'static {
    const ENTRANT: Entrant;
    /// Names this way to encode, where the library has several.
    const ENCODE_SETUP: Option<&'static str> = None;

    /// Prepares to encode `value` again and again. A buffer that cannot grow is sized here.
    fn for_value(value: &T) -> Self;

    /// Encodes `value` into the reused buffer, replacing what it held.
    fn encode(&mut self, value: &T) -> &[u8];

    /// Decodes an owned value, treating `bytes` as untrusted.
    fn decode(&mut self, bytes: &[u8]) -> T;
}

/// A library's plain function that encodes into a new buffer.
pub trait FreshCodec<T>: Codec<T> {
    /// Encodes `value`, and keeps nothing for the next call.
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static;
}

/// A library that can decode a `V`, which borrows from the input.
pub trait ViewCodec<V> {
    /// Decodes a view, treating `bytes` as untrusted.
    fn view(&mut self, bytes: &'static [u8]) -> V;
}
