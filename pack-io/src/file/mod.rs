//! Files that outlive the program: one saved value, or a log of records.
//!
//! A record file carries the schema of each type that wrote to it, so it cannot be misread as another
//! type, and the `pack-io` command can open it without your code. Records are stored in checksummed
//! blocks, so damage costs only the blocks that it touches.
//!
//! ```
//! use pack_io::file::{Reader, Writer};
//! use pack_io::{Deserialize, Schema, Serialize};
//!
//! #[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
//! #[pack_io(version = 1)]
//! struct Deposit {
//!     cents: u64,
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("deposits.pio");
//! let mut log = Writer::<Deposit>::open(&path)?;
//! log.append(&Deposit { cents: 500 })?;
//! let number = log.append(&Deposit { cents: 250 })?;
//! log.close()?;
//!
//! let mut reader = Reader::<Deposit>::open(&path)?;
//! reader.seek(number)?;
//! assert_eq!(reader.next().transpose()?, Some(Deposit { cents: 250 }));
//! # Ok::<(), pack_io::file::Error>(())
//! ```
//!
//! | Need | Use |
//! |---|---|
//! | One value, replaced as a whole | [`save`], [`load`] |
//! | Records, appended over time | [`Writer`], [`Reader`] |
//! | Compression, columns, block size and limits | [`Options`] |

mod access;
mod block_reader;
mod block_writer;
mod catalog;
mod classify;
mod columns;
mod compatibility;
mod compression;
mod error;
mod failed_sync;
mod kept;
mod layout;
mod lock;
mod newer;
mod options;
mod outbox;
mod overwrite;
mod reader;
mod record_reader;
mod refused;
mod repair;
mod replace;
mod scanner;
mod search;
mod single;
mod system;
mod watch;
mod window;
mod writer;

pub use compression::Compression;
pub use error::{Error, Result};
pub use options::Options;
pub use reader::Reader;
pub use single::{load, load_with_options, save, save_with_options};
pub use writer::Writer;

/// What the `pack-io` command needs. Not public API.
#[doc(hidden)]
pub mod __private {
    pub use super::block_reader::BlockReader;
    pub use super::compatibility::first_problem;
    pub use super::layout::{FORMAT_VERSION, Header, MAGIC};
    pub use super::record_reader::{Record, RecordReader};
    pub use super::repair::{Repaired, repair};
    pub use super::replace::Replacement;
}
