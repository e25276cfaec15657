//! rkyv with validation, reusing its output buffer and scratch arena.
//!
//! The data has no shared pointers, so this uses the low-level API, which does not track them,
//! and `Failure`, the error type that records nothing.

use rkyv::api::high::HighSerializer;
use rkyv::api::low::{self, LowSerializer, LowValidator};
use rkyv::bytecheck::CheckBytes;
use rkyv::de::Unpool;
use rkyv::rancor::{Failure, Strategy};
use rkyv::ser::allocator::{Arena, ArenaHandle};
use rkyv::util::AlignedVec;
use rkyv::{Archive, Deserialize, Serialize};

use super::{Codec, FreshCodec, ViewCodec};
use crate::Entrant;

pub struct Rkyv {
    buffer: AlignedVec,
    arena: Arena,
}

impl<T> Codec<T> for Rkyv
where
    T: Archive + for<'a, 'b> Serialize<LowSerializer<&'a mut AlignedVec, ArenaHandle<'b>, Failure>>,
    T::Archived:
        for<'a> CheckBytes<LowValidator<'a, Failure>> + Deserialize<T, Strategy<Unpool, Failure>>,
{
    const ENTRANT: Entrant = Entrant::Rkyv;

    fn for_value(_: &T) -> Self {
        Self { buffer: AlignedVec::new(), arena: Arena::new() }
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.buffer.clear();
        low::to_bytes_in_with_alloc(value, &mut self.buffer, self.arena.acquire())
            .expect("rkyv encodes");
        &self.buffer
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        low::from_bytes::<T, Failure>(bytes).expect("rkyv decodes")
    }
}

/// rkyv's view of a `T`: a reference to its archive, every part of which has been validated.
pub struct Validated<T: Archive + 'static>(&'static T::Archived);

impl<T: Archive<Archived: PartialEq<T>>> PartialEq<T> for Validated<T> {
    fn eq(&self, other: &T) -> bool {
        self.0 == other
    }
}

impl<T: Archive> ViewCodec<Validated<T>> for Rkyv
where
    T::Archived: for<'a> CheckBytes<LowValidator<'a, Failure>>,
{
    #[inline(never)]
    fn view(&mut self, bytes: &'static [u8]) -> Validated<T> {
        Validated(low::access::<T::Archived, Failure>(bytes).expect("rkyv validates"))
    }
}

impl<T> FreshCodec<T> for Rkyv
where
    Self: Codec<T>,
    T: for<'a> Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, Failure>>,
{
    #[inline(never)]
    fn encode_new(value: &T) -> impl AsRef<[u8]> + 'static {
        rkyv::to_bytes(value).expect("rkyv encodes")
    }
}
