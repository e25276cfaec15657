//! What generated code asks about a type, mostly to refuse at compile time what would lose data.
//!
//! `Ask::<T, Q>::YES` is an inherent constant if `T` is [`Is<Q>`]. Otherwise name lookup goes on to [`OrNo`].

use core::marker::PhantomData;

/// The answer to the question `Q` is yes for this type.
pub trait Is<Q> {}

/// Asks `Q` of `T`.
#[derive(Debug)]
pub struct Ask<T: ?Sized, Q>(PhantomData<(Q, T)>);

impl<T: Is<Q> + ?Sized, Q> Ask<T, Q> {
    /// The answer.
    pub const YES: bool = true;
}

/// Where [`Ask`] falls back to.
pub trait OrNo {
    /// The answer.
    const YES: bool = false;
}

impl<T: ?Sized, Q> OrNo for Ask<T, Q> {}

/// Is it an `Unknown` or an `UnknownRef`?
#[derive(Debug)]
pub enum Keeper {}

impl<T: super::unknown::Kept> Is<Keeper> for T {}
impl<T: super::unknown::Kept> Is<Keeper> for Option<T> {}

/// Does its `TryFrom<Source>` always succeed, as one that comes from `From` does?
#[derive(Debug)]
pub struct AlwaysFrom<Source>(PhantomData<Source>);

impl<Source, T: TryFrom<Source, Error = core::convert::Infallible>> Is<AlwaysFrom<Source>> for T {}

/// Has it a `TryFrom<Source>` at all?
#[derive(Debug)]
pub struct MadeFrom<Source>(PhantomData<Source>);

impl<Source, T: TryFrom<Source>> Is<MadeFrom<Source>> for T {}

/// Has it serde's `Serialize`? Only a build with a format that serde may have written can tell.
#[derive(Debug)]
pub enum WrittenBySerde {}

/// Has it serde's `Deserialize`, in such a build?
#[derive(Debug)]
pub enum ReadBySerde {}

#[cfg(any(feature = "bincode", feature = "postcard", feature = "serde", feature = "schema"))]
const _: () = {
    impl<T: ::serde::Serialize + ?Sized> Is<WrittenBySerde> for T {}
    impl<'de, T: ::serde::Deserialize<'de>> Is<ReadBySerde> for T {}
};

/// Is it a type with a `version`, or a container of one? Each `DERIVE` answers for itself, since none
/// can tell whether another has.
#[derive(Debug)]
pub enum Versioned<const DERIVE: usize> {}

/// The derive looks into the types that a field spells out. These let it see through a type alias too.
#[cfg(feature = "serde")]
const _: () = {
    use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
    use alloc::{boxed::Box, vec::Vec};

    macro_rules! containers {
        ($($(#[$gate:meta])* [$($generics:tt)*] $ty:ty;)*) => {$(
            $(#[$gate])*
            impl<T: Is<Versioned<D>>, const D: usize, $($generics)*> Is<Versioned<D>> for $ty {}
        )*};
    }

    containers! {
        [] Option<T>;
        [] Box<T>;
        [] Box<[T]>;
        [] Vec<T>;
        [] VecDeque<T>;
        [] BTreeSet<T>;
        [const N: usize] [T; N];
        [K] BTreeMap<K, T>;
        #[cfg(feature = "std")] [K, S] std::collections::HashMap<K, T, S>;
        #[cfg(feature = "indexmap")] [K, S] indexmap::IndexMap<K, T, S>;
    }
};
