//! bincode's formats, for any type with pack-io's traits.
//!
//! | You have used | Module |
//! |---|---|
//! | bincode 1's `serialize` and `deserialize`, or bincode 2 with `config::legacy()` | [`legacy`] |
//! | bincode 2 with `config::standard()`, or bincode 1 with `DefaultOptions` | [`standard`] |
//! | Either with `with_big_endian()` | The module of the same name in [`big_endian`] |
//!
//! The bytes do not say which of the four they are, and the wrong module may misread them with no
//! error. Third-party types have the bytes of their serde impls, and a versioned type writes its
//! current fields with no envelope.
//!
//! `from_bytes` ignores bytes after the value. bincode 1's `DefaultOptions` refuses them: to do the
//! same, call `take_from_bytes` and check that the rest is empty.
//!
//! ```
//! use pack_io::bincode::{legacy, standard};
//!
//! assert_eq!(legacy::to_vec(&300u32)?, [0x2C, 0x01, 0x00, 0x00]);
//! assert_eq!(standard::to_vec(&300u32)?, [0xFB, 0x2C, 0x01]);
//! assert_eq!(standard::from_bytes(&[0xFB, 0x2C, 0x01]), Ok(300u32));
//! assert_eq!(standard::take_from_bytes_view(b"\x02hi!"), Ok(("hi", &b"!"[..])));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

mod rules;

macro_rules! functions {
    (varints: $varints:literal, big_endian: $big:literal) => {
        type Format = crate::formats::bincode::rules::Bincode<$varints, $big>;
        const RULES: crate::codec::format::ActiveRules = Some(&Format {});

        entry_points! {
            writes Format, reads Format, rules RULES;

            to_vec;
            append;
            to_writer;
            from_bytes;
            /// Canonical mode also refuses a number in a longer form than it needs, and bytes after the value.
            from_bytes_with_config;
            from_bytes_view;
            /// Canonical mode also refuses a number in a longer form than it needs, and bytes after the value.
            from_bytes_view_with_config;
            take_from_bytes;
            take_from_bytes_with_config;
            take_from_bytes_view;
            take_from_bytes_view_with_config;
            from_reader;
            from_reader_with_config;
        }
    };
}

/// The bytes of `bincode::serialize` 1.3.3, where integers and lengths have their full width.
pub mod legacy {
    functions!(varints: false, big_endian: false);
}

/// The bytes of bincode 2.0.1 under `config::standard()`, where small integers take one byte.
pub mod standard {
    functions!(varints: true, big_endian: false);
}

/// The same two formats under `with_big_endian()`. They ignore `#[pack_io(fixed)]`.
///
/// ```
/// use pack_io::bincode::big_endian::{legacy, standard};
///
/// assert_eq!(legacy::to_vec(&300u32)?, [0x00, 0x00, 0x01, 0x2C]);
/// assert_eq!(standard::from_bytes(&[0xFB, 0x01, 0x2C]), Ok(300u32));
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub mod big_endian {
    /// Big-endian, with integers and lengths at their full width.
    pub mod legacy {
        functions!(varints: false, big_endian: true);
    }

    /// Big-endian, with small integers in one byte.
    pub mod standard {
        functions!(varints: true, big_endian: true);
    }
}
