//! Binary serialization that is fast and compact, and in which a schema change loses nothing.
//!
//! Derive [`Serialize`](derive@Serialize) and [`Deserialize`](derive@Deserialize), then call [`encode`] and [`decode`].
//! Give a type a `version`, and it can gain fields while old and new programs go on reading each other.
//!
//! ```
//! use pack_io::{Deserialize, Serialize};
//!
//! #[derive(Serialize, Deserialize, Debug, PartialEq)]
//! #[pack_io(version = 2)]
//! struct User {
//!     id: u32,
//!     name: String,
//!     #[pack_io(since = 2)]
//!     email: Option<String>,
//! }
//!
//! // Written by version 1, which had no `email`.
//! let stored = [0x01, 0x04, 0x07, 0x02, b'a', b'b'];
//! let user: User = pack_io::decode(&stored)?;
//! assert_eq!(user, User { id: 7, name: "ab".into(), email: None });
//! assert_eq!(pack_io::encode(&user)?, [0x02, 0x05, 0x07, 0x02, b'a', b'b', 0x00]);
//! # Ok::<(), pack_io::SerialError>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Turn a value into bytes, and back | [`encode`], [`decode`] |
//! | Keep the fields that only a newer program knows | [`Unknown`] |
//! | Send messages over a socket | [`frame`] |
//! | Save a value or a log to disk | The module `file`, with the feature of that name |
//! | Make many similar rows small | The module `batch`, with the feature of that name |
//! | Limit what untrusted input may cost | [`Config`] |
//! | Decode without copying strings and bytes | [`decode_view`] |
//! | Read a few elements of a long vector | [`Seq`] |
//! | Reuse allocations | [`Encoder`], [`decode_in_place`] |
//! | Work without an allocator | [`encode_to_slice`], [`encoded_len`], [`MaxSize`](trait@MaxSize) |
//! | Put many values in one buffer or stream | [`Encoder`], [`Decoder`], [`IoEncoder`], [`IoDecoder`] |
//!
//! The attributes are listed on the [`Serialize`](derive@Serialize) derive.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | streams, hash collections, paths, locks; implies `alloc` |
//! | `alloc` | `Vec`, `String`, pointers, ordered collections, [`Encoder`] |
//! | `derive` (default) | the derive macros |
//! | `bincode`, `postcard`, `senax` | reading and writing those formats, with the same derives |
//! | `batch` | any derived type by column, which is much smaller for many rows |
//! | `columnar` | tables stored by column |
//! | `file` | record files, which carry their schema and survive crashes |
//! | `zstd`, `lz4` | compression for record files |
//! | `neopack` | a self-describing format, read with no schema |
//! | `schema` | schema files, the check for breaking changes, and errors that name the field |
//! | `serde` | any serde type in the native format |
//! | `serde_json` | a field as a JSON string, for serde types that need a self-describing format |
//! | `bytes`, `chrono`, `glam`, `heapless`, `indexmap`, `jiff`, `rust_decimal`, `smallvec`, `time`, `ulid`, `url`, `uuid` | impls for those crates' types |
//! | `crc` | checksums on [frames](frame) |
//! | `embedded-io` | postcard on that crate's readers and writers |
//! | `tokio` | frames as a `tokio_util` codec |

#![no_std]
#![deny(missing_docs, unsafe_code, rustdoc::broken_intra_doc_links)]
// The core serves every feature, so only the full build can tell what is unused.
#![cfg_attr(
    not(all(
        feature = "std",
        feature = "batch",
        feature = "bincode",
        feature = "file",
        feature = "embedded-io",
        feature = "serde_json",
        feature = "senax",
        feature = "schema",
        feature = "neopack",
        feature = "columnar",
        feature = "serde",
        feature = "chrono",
        feature = "bytes",
        feature = "uuid"
    )),
    allow(dead_code, unused_imports)
)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// The layers, which `docs/architecture.md` draws.
mod base;
#[macro_use]
mod codec;
#[cfg(feature = "file")]
pub mod file;
mod formats;
#[cfg(feature = "schema")]
pub mod schema;
mod streams;
mod types;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use base::config::Config;
pub use base::error::{Message, Result, SerialError};
pub use codec::decode::{
    Decode, Decoder, decode, decode_in_place, decode_in_place_with_config, decode_view,
    decode_view_with_config, decode_with_config, peek_version, version_of,
};
pub use codec::encode::{Encode, encode_to_slice, encoded_len};
#[cfg(feature = "alloc")]
pub use codec::encode::{Encoder, encode};
pub use codec::max_size::MaxSize;
pub use codec::optional;
pub use codec::traits::{Deserialize, DeserializeView, Serialize};
#[cfg(feature = "alloc")]
pub use codec::unknown::Unknown;
pub use codec::unknown::UnknownRef;
#[cfg(feature = "batch")]
pub use formats::batch;
#[cfg(feature = "batch")]
#[doc(no_inline)]
pub use formats::batch::Batch;
#[cfg(feature = "bincode")]
pub use formats::bincode;
#[cfg(feature = "columnar")]
pub use formats::columnar;
#[cfg(feature = "neopack")]
pub use formats::neopack;
#[cfg(feature = "postcard")]
pub use formats::postcard;
#[cfg(feature = "senax")]
pub use formats::senax;
#[cfg(feature = "serde")]
pub use formats::serde;
#[cfg(feature = "schema")]
#[doc(no_inline)]
pub use schema::Schema;
pub use streams::frame;
#[cfg(feature = "std")]
pub use streams::io;
#[cfg(feature = "std")]
#[doc(no_inline)]
pub use streams::io::{IoDecoder, IoEncoder, decode_from, decode_from_with_config, encode_into};
pub use types::seq::{Seq, SeqIter};

#[cfg(feature = "derive")]
#[doc = include_str!("attributes.md")]
pub use pack_io_derive::Serialize;
#[cfg(feature = "derive")]
pub use pack_io_derive::{Deserialize, DeserializeView, MaxSize};

/// The version of this crate.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
