//! bincode's two common formats, for any type with pack-io's traits.
//!
//! | You have used | Module |
//! |---|---|
//! | bincode 1's `serialize` and `deserialize`, or bincode 2 with `config::legacy()` | [`legacy`] |
//! | bincode 2 with `config::standard()`, or bincode 1 with `DefaultOptions` | [`standard`] |
//!
//! The bytes do not say which of the two they are. Third-party types have the bytes of their serde
//! impls, and a versioned type writes its current fields with no envelope.
//!
//! ```
//! use pack_io::bincode::{legacy, standard};
//!
//! assert_eq!(legacy::to_vec(&300u32)?, [0x2C, 0x01, 0x00, 0x00]);
//! assert_eq!(standard::to_vec(&300u32)?, [0xFB, 0x2C, 0x01]);
//! assert_eq!(standard::from_bytes(&[0xFB, 0x2C, 0x01]), Ok(300u32));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

mod rules;

macro_rules! entry_points {
    ($varints:literal) => {
        use alloc::vec::Vec;

        use crate::codec::decode::{Borrowed, Owned, Way, leading, rest_ignored};
        use crate::codec::format::Active;
        use crate::{Config, Deserialize, DeserializeView, Result, Serialize};

        type Format = super::rules::Bincode<$varints>;
        const ACTIVE: Active = Some(&Format {});

        /// Encodes `value` into a new vector.
        ///
        /// # Errors
        /// As [`encode`](crate::encode).
        #[inline]
        pub fn to_vec<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>> {
            crate::codec::encode::collect::<Format>(ACTIVE, &value)
        }

        /// Appends `value` to `buffer`, or on an error appends nothing.
        ///
        /// # Errors
        /// As [`encode`](crate::encode).
        #[inline]
        pub fn append<T: Serialize + ?Sized>(value: &T, buffer: &mut Vec<u8>) -> Result<()> {
            crate::codec::encode::append::<Format>(buffer, ACTIVE, |out| out.put(value))
        }

        /// Decodes the value that `bytes` starts with, and like the bincode crate ignores the rest.
        ///
        /// # Errors
        /// If the input is malformed, cut short or past a limit of the default [`Config`].
        #[inline]
        pub fn from_bytes<T: Deserialize>(bytes: &[u8]) -> Result<T> {
            rest_ignored(bytes, ACTIVE, &Config::DEFAULT, Owned::read::<Format>)
        }

        /// As [`from_bytes`], under `config`. Canonical mode demands the shortest integers and no rest.
        ///
        /// # Errors
        /// As [`from_bytes`].
        #[inline]
        pub fn from_bytes_with_config<T: Deserialize>(bytes: &[u8], config: Config) -> Result<T> {
            rest_ignored(bytes, ACTIVE, &config.checked()?, Owned::read::<Format>)
        }

        /// As [`from_bytes`], for a value that borrows from `bytes`.
        ///
        /// # Errors
        /// As [`from_bytes`].
        #[inline]
        pub fn from_bytes_view<'a, T: DeserializeView<'a>>(bytes: &'a [u8]) -> Result<T> {
            rest_ignored(bytes, ACTIVE, &Config::DEFAULT, Borrowed::read::<Format>)
        }

        /// As [`from_bytes_view`], under `config`.
        ///
        /// # Errors
        /// As [`from_bytes`].
        #[inline]
        pub fn from_bytes_view_with_config<'a, T: DeserializeView<'a>>(
            bytes: &'a [u8],
            config: Config,
        ) -> Result<T> {
            rest_ignored(bytes, ACTIVE, &config.checked()?, Borrowed::read::<Format>)
        }

        /// Decodes the value that `bytes` starts with, and returns it with the rest.
        ///
        /// # Errors
        /// As [`from_bytes`].
        #[inline]
        pub fn take_from_bytes<T: Deserialize>(bytes: &[u8]) -> Result<(T, &[u8])> {
            take_from_bytes_with_config(bytes, Config::DEFAULT)
        }

        /// As [`take_from_bytes`], under `config`.
        ///
        /// # Errors
        /// As [`from_bytes`].
        #[inline]
        pub fn take_from_bytes_with_config<T: Deserialize>(
            bytes: &[u8],
            config: Config,
        ) -> Result<(T, &[u8])> {
            leading(bytes, ACTIVE, &config.checked()?, Owned::read::<Format>)
        }
    };
}

/// The bytes of `bincode::serialize` 1.3.3, where integers and lengths have their full width.
pub mod legacy {
    entry_points!(false);
}

/// The bytes of bincode 2.0.1 under `config::standard()`, where small integers take one byte.
pub mod standard {
    entry_points!(true);
}
