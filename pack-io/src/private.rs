//! What generated code needs. Not public API: it changes with the derive, which is pinned.

#[cfg(feature = "alloc")]
pub use alloc::{borrow::ToOwned, vec::Vec};
pub use core::assert;
pub use core::borrow::Borrow;
pub use core::clone::Clone;
pub use core::convert::{From, Into, TryFrom};
pub use core::default::Default;
pub use core::fmt::Display;
pub use core::iter::{ExactSizeIterator, Iterator};
pub use core::marker::{Copy, PhantomData, Sized};
pub use core::mem::{ManuallyDrop, offset_of};
pub use core::ops::Fn;
pub use core::option::Option::{self, None, Some};
pub use core::primitive::{self, bool, u32, usize};
pub use core::result::Result::{self, Err, Ok};

pub use crate::base::varint::len as varint_len;
pub use crate::codec::conversion::{Cause, Conversion, Converts, Downgrade};
pub use crate::codec::decode::evolution::{ErrorOf, KeepOwned, KeepView, previous_version};
pub use crate::codec::decode::probe::{OwnedFirst, Retired, Source, ViewFirst};
pub use crate::codec::decode::{Former, deserialize};
#[cfg(feature = "alloc")]
pub use crate::codec::encode::Unsorted;
pub use crate::codec::encode::serialize;
pub use crate::codec::format::{Format, Native, Record};
pub use crate::codec::max_size::{enveloped, largest};
pub use crate::codec::owner::Owner;
pub use crate::codec::questions;
use crate::codec::raw::ReadFailed;
pub use crate::codec::raw::{
    Facts, Fixed, Numbers, Out, ReadResult, Reader, Reads, Run, Shape, Writes,
};
pub use crate::codec::unknown::{Origin, ReadAsValue, WrittenAsValue};

/// What the code for batches needs.
#[cfg(feature = "batch")]
pub mod batch {
    pub use crate::codec::batch::Kind;
    pub use crate::codec::batch::read::{Cell, Envelope, Layout, Row, layout, limits_of};
    pub use crate::codec::batch::write::{
        Choice, Columns, Met, by_reference, dereference, one, one_unsorted,
    };
    pub use crate::codec::decode::probe::Written;
    pub use crate::codec::decode::{Borrowed, Owned};
    pub use crate::codec::unknown::Kept;

    /// The trait that `Written` falls back to.
    pub mod fallback {
        pub use crate::codec::decode::probe::{OrUnderived as _, OrUnwritten as _};
    }
}

/// The traits that the probes fall back to.
pub mod fallbacks {
    pub use crate::codec::conversion::{OrNothing as _, OrSilent as _};
    pub use crate::codec::decode::evolution::OrText as _;
    pub use crate::codec::decode::probe::{OrLent as _, OrOwned as _, OrRefuse as _, OrView as _};
    pub use crate::codec::questions::OrNo as _;
}

/// The traits that the probes of `Schema` fall back to.
#[cfg(feature = "schema")]
pub mod schema_fallbacks {
    pub use crate::schema::__private::{NotTable as _, OrDerived as _, OrOpaque as _};
}

/// What the calls of serde's `with` functions need.
#[cfg(feature = "serde")]
pub mod serde {
    pub use ::serde::de::DeserializeOwned;
    pub use ::serde::{Deserialize, Serialize};

    pub use crate::formats::serde::field::{Deserializer, Serializer};
    pub use crate::formats::serde::read_back::{Module, OrTrusted, ReadBack};
}

/// Gives the code for an enum with no variants the type of `_like`.
pub fn absurd<T>(_like: T, never: impl FnOnce() -> T) -> T {
    never()
}

/// Returns whether `version` is at least `since` and below `gone`.
#[inline(always)]
pub const fn is_between(version: u32, since: u32, gone: u32) -> bool {
    since <= version && version < gone
}

/// The error exit of generated code. Being cold keeps the drops before it from being inlined.
#[inline(always)]
pub fn failed<T>() -> ReadResult<T> {
    core::hint::cold_path();
    Err(ReadFailed)
}

/// A pointer, which unlike a reference does not turn into one to what its target dereferences to.
pub type Pointer<T> = *const T;
