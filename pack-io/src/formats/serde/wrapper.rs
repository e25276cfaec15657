//! A serde value inside a container of pack-io's own types.

use core::borrow::Borrow;
use core::fmt;
use core::ops::{Deref, DerefMut};

use super::compat;
use crate::{Decode, Decoder, Deserialize, DeserializeView, Encode, Result, Serialize};

/// Takes a `T` through serde, and nothing around it.
///
/// [`compat`] takes its whole field through serde, so it refuses a `BTreeMap<Foreign, Mine>` in which
/// `Mine` has a version. Wrap the foreign type instead:
///
/// ```
/// use std::collections::BTreeMap;
/// use pack_io::serde::Compat;
///
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Eq, PartialOrd, Ord)]
/// struct Foreign(u8);
///
/// #[derive(pack_io::Serialize, pack_io::Deserialize)]
/// #[pack_io(version = 1)]
/// struct Mine(u8);
///
/// let bytes = pack_io::encode(&BTreeMap::from([(Compat(Foreign(7)), Mine(9))]))?;
/// assert_eq!(bytes, [1, 7, 1, 1, 9]); // One entry, the key, then the version, length and field.
///
/// let map: BTreeMap<Compat<Foreign>, Mine> = pack_io::decode(&bytes)?;
/// assert_eq!(map[&Foreign(7)].0, 9);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
///
/// In every format it has the bytes that [`compat`] gives a `T`. It compares and hashes as `T` does.
/// A schema cannot see into it, so the check reports it as not checked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Compat<T>(pub T);

impl<T: ::serde::Serialize> Serialize for Compat<T> {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        compat::serialize(&self.0, encoder)
    }
}

impl<T: ::serde::de::DeserializeOwned> Deserialize for Compat<T> {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        compat::deserialize(decoder).map(Self)
    }
}

impl<'de, T: ::serde::Deserialize<'de>> DeserializeView<'de> for Compat<T> {
    fn deserialize_view(decoder: &mut Decoder<'de>) -> Result<Self> {
        compat::deserialize_view(decoder).map(Self)
    }
}

impl<T: ::serde::Serialize> ::serde::Serialize for Compat<T> {
    fn serialize<S: ::serde::Serializer>(&self, to: S) -> core::result::Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

impl<'de, T: ::serde::Deserialize<'de>> ::serde::Deserialize<'de> for Compat<T> {
    fn deserialize<D: ::serde::Deserializer<'de>>(from: D) -> core::result::Result<Self, D::Error> {
        T::deserialize(from).map(Self)
    }
}

impl<T> From<T> for Compat<T> {
    fn from(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Compat<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Compat<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> Borrow<T> for Compat<T> {
    fn borrow(&self) -> &T {
        &self.0
    }
}

impl<T: fmt::Display> fmt::Display for Compat<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
