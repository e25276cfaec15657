//! A serde value as one field of a derived type.

use super::{de, ser};
use crate::codec::decode::is_non_compact;
use crate::codec::encode::Order;
use crate::codec::format::{Dynamic, Format, Native};
use crate::codec::raw::{ReadResult, Reader, Run};

const KIND: &str = "a serde type";

fn read<'de, T: ::serde::Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
    order: Order,
) -> ReadResult<T> {
    reader.admit::<Dynamic>(KIND)?;
    if is_non_compact(reader.rules) {
        de::read::<Dynamic, T>(reader, order)
    } else {
        de::read::<Native, T>(reader, order)
    }
}

macro_rules! with_module {
    ($order:ident) => {
        use super::{KIND, Native, Order, is_non_compact, read, ser};
        use crate::formats::serde::read_back::Module;
        use crate::{Decode, Decoder, Encode, Result};

        #[doc(hidden)]
        pub const __MODULE: Module = Module::Positional;

        /// Writes a serde value.
        ///
        /// # Errors
        /// As [`to_vec`](crate::serde::to_vec), or if the encoder fails.
        pub fn serialize<T: ::serde::Serialize + ?Sized, E: Encode + ?Sized>(
            value: &T,
            encoder: &mut E,
        ) -> Result<()> {
            crate::codec::encode::enter(encoder, |out, _| match out.admit(KIND) {
                out if is_non_compact(out.active()) => ser::write(out, Order::$order, value),
                out => out.recast::<Native>(|out| ser::write(out, Order::$order, value)),
            })
        }

        /// Reads a serde value that owns its data.
        ///
        /// # Errors
        /// As [`from_slice`](crate::serde::from_slice), or if the decoder fails.
        pub fn deserialize<T: ::serde::de::DeserializeOwned, D: Decode + ?Sized>(
            decoder: &mut D,
        ) -> Result<T> {
            crate::codec::decode::enter(decoder, |reader, _| read(reader, Order::$order))
        }

        /// Reads a serde value that may borrow from the input.
        ///
        /// # Errors
        /// As [`from_slice`](crate::serde::from_slice).
        pub fn deserialize_view<'de, T: ::serde::Deserialize<'de>>(
            decoder: &mut Decoder<'de>,
        ) -> Result<T> {
            decoder.run(|reader| read(reader, Order::$order))
        }
    };
}

/// One serde field in a derived type: `#[pack_io(with = "pack_io::serde::compat")]`.
///
/// All of the field goes through serde, which writes no versions. So a container of a versioned type is a
/// compile error: wrap only the foreign type, in [`Compat`](super::Compat). Encoding decodes the field
/// again, and fails if that gives another value.
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Legacy(u16);
///
/// #[derive(pack_io::Serialize, pack_io::Deserialize)]
/// struct Record {
///     #[pack_io(with = "pack_io::serde::compat")]
///     old: Legacy,
/// }
///
/// assert_eq!(pack_io::encode(&Record { old: Legacy(300) })?, [0xAC, 0x02]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub mod compat {
    with_module!(Sorted);
}

/// As [`compat`], but maps keep the order of their iterators, as an `IndexMap` needs:
/// `#[pack_io(with = "pack_io::serde::in_order")]`.
pub mod in_order {
    with_module!(Own);
}

/// What a `#[serde(with)]` function writes to.
pub type Serializer<'w> = ser::Serializer<'w, Dynamic>;

/// What a `#[serde(with)]` function reads from.
pub type Deserializer<'r, 'de, 's> = de::Deserializer<'r, 'de, 's, Dynamic>;

impl<'w, F: Format> Run<'w, F> {
    /// Writes a field with the function that its `#[serde(with)]` names. That function knows the
    /// order that it wants for a map.
    #[doc(hidden)]
    pub fn with_serde(self, write: impl FnOnce(&mut Serializer<'w>) -> crate::Result<()>) -> Self {
        let out = self.end().admit(KIND).descend(1, false);
        out.recast(|out| ser::write_with(out, Order::Own, write)).ascend(1).run()
    }
}

impl<'de, 's> Reader<'de, 's> {
    /// Reads a field with the function that its `#[serde(with)]` names, which may recurse.
    #[doc(hidden)]
    pub fn with_serde<T>(
        &mut self,
        read: impl FnOnce(&mut Deserializer<'_, 'de, 's>) -> crate::Result<T>,
    ) -> ReadResult<T> {
        self.admit::<Dynamic>(KIND)?;
        self.below(|reader| de::read_with(reader, Order::Own, read))
    }
}
