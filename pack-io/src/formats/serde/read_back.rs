//! Refusing a field whose serde type does not read what it writes.
//!
//! serde shows an encoder nothing of `untagged`, `skip_serializing` and the like. But the derive knows a
//! field's type, so it can have the value decoded again.

use alloc::vec::Vec;
use core::marker::PhantomData;

use ::serde::Serialize;
use ::serde::de::DeserializeOwned;

use crate::{Config, Result, SerialError};

/// What a field's `with` module is.
#[derive(Debug, Clone, Copy)]
pub enum Module {
    /// `compat` or `in_order`.
    Positional,
    /// `json`.
    #[cfg(feature = "serde_json")]
    Json,
    /// One of the user's.
    Other,
}

impl Module {
    /// Whether it writes a serde type with no names and no versions.
    pub const fn is_positional(self) -> bool {
        matches!(self, Self::Positional)
    }
}

/// Checks a field of type `T` in a `C` that is read as an owned value. The compiler chooses an impl
/// without regard to lifetimes, so it takes `C` to rule out a `T` that borrows.
#[derive(Debug)]
pub struct ReadBack<C: ?Sized, T: ?Sized>(PhantomData<C>, PhantomData<T>);

impl<C: crate::Deserialize, T: Serialize + DeserializeOwned> ReadBack<C, T> {
    /// Fails unless what `module` writes for `value` decodes, to a value that it writes in the same way.
    /// JSON also reads back what has lost a field or changed its variant, so there the two must not `differ`.
    pub fn check(value: &T, module: Module, differ: fn(&T, &T) -> bool) -> Result<()> {
        #[cfg(not(feature = "serde_json"))]
        let _ = differ;
        match module {
            Module::Positional => {
                let config = Config::DEFAULT.with_max_alloc(usize::MAX);
                let advice = "write the field with `pack_io::serde::json`";
                round_trip(
                    value,
                    super::to_vec,
                    |bytes| super::from_slice_with_config(bytes, config),
                    |_, _| false,
                    advice,
                )
            }
            #[cfg(feature = "serde_json")]
            Module::Json => round_trip(
                value,
                |value| super::json::to_string(value).map(|(json, _)| json.into()),
                |bytes| serde_json::from_slice(bytes).map_err(SerialError::custom),
                differ,
                "give it serde attributes that read what they write",
            ),
            Module::Other => Ok(()),
        }
    }
}

impl<C: ?Sized, T: PartialEq + ?Sized> ReadBack<C, T> {
    /// Whether `read` is known to be another value than `written`, which may hold a NaN.
    #[expect(clippy::eq_op)]
    pub fn differ(written: &T, read: &T) -> bool {
        written != read && written == written
    }
}

/// Where [`ReadBack`] falls back to, for a type that borrows, is only written or cannot be compared.
pub trait OrTrusted<T: ?Sized> {
    /// Does nothing.
    fn check(_value: &T, _module: Module, _differ: fn(&T, &T) -> bool) -> Result<()> {
        Ok(())
    }

    /// Cannot tell.
    fn differ(_written: &T, _read: &T) -> bool {
        false
    }
}

impl<C: ?Sized, T: ?Sized> OrTrusted<T> for ReadBack<C, T> {}

fn round_trip<T>(
    value: &T,
    encode: impl Fn(&T) -> Result<Vec<u8>>,
    decode: impl Fn(&[u8]) -> Result<T>,
    differ: fn(&T, &T) -> bool,
    advice: &str,
) -> Result<()> {
    let refusal = |cause: &dyn core::fmt::Display| {
        let name = core::any::type_name::<T>();
        SerialError::custom(format_args!(
            "this `{name}` would not decode to an equal value ({cause}); {advice}, or add `#[pack_io(allow_mismatch)]` to the field"
        ))
    };
    let bytes = encode(value)?;
    match decode(&bytes) {
        Ok(read) if !differ(value, &read) && is_reordering(&bytes, &encode(&read)?) => Ok(()),
        Ok(_) => Err(refusal(&"it reads as another value")),
        // The limits are the reader's to set.
        Err(
            SerialError::DepthLimitExceeded { .. }
            | SerialError::MemoryLimitExceeded { .. }
            | SerialError::EmptyItemLimitExceeded { .. },
        ) => Ok(()),
        Err(error) => Err(refusal(&error)),
    }
}

/// Whether the two have the same bytes in any order, as two equal hash sets do.
fn is_reordering(first: &[u8], second: &[u8]) -> bool {
    let counts = |bytes: &[u8]| {
        let mut counts = [0_usize; 256];
        bytes.iter().for_each(|byte| counts[usize::from(*byte)] += 1);
        counts
    };
    first == second || counts(first) == counts(second)
}
