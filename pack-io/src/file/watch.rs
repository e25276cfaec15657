//! Noticing that a log has been emptied or deleted under its writer. The lock stops neither.

use std::path::Path;

use super::Result;
use super::lock::Lock;

cfg_select! {
    unix => {
        use std::io::ErrorKind;
        use std::os::unix::fs::{FileExt, MetadataExt};

        use super::Error;
        use super::layout::FILE_HEADER_LEN;

        /// A writer's lock, and what its file looked like when it was opened.
        pub(super) struct Watch {
            lock: Lock,
            head: [u8; FILE_HEADER_LEN],
            /// Some file systems say of every file that it has no links, even of one that has a name.
            counts_links: bool,
        }

        impl Watch {
            pub(super) fn new(lock: Lock, path: &Path) -> Result<Self> {
                let mut head = [0; FILE_HEADER_LEN];
                lock.file().read_exact_at(&mut head, 0)?;
                let counts_links = !path.metadata().is_ok_and(|named| named.nlink() == 0);
                Ok(Self { lock, head, counts_links })
            }

            /// Fails unless the file still has the `written` bytes. Returns whether it has a name.
            pub(super) fn check(&self, written: u64) -> Result<bool> {
                // A write behind the end of an emptied file brings its length back, but not its header.
                let (file, mut head) = (self.lock.file(), [0; FILE_HEADER_LEN]);
                let has_head = match file.read_exact_at(&mut head, 0) {
                    Err(error) if error.kind() == ErrorKind::UnexpectedEof => false,
                    read => read.map(|()| head == self.head)?,
                };
                let now = file.metadata()?;
                if !has_head || now.len() < written {
                    return Err(Error::Truncated);
                }
                Ok(now.nlink() > 0 || !self.counts_links)
            }
        }
    }
    // Windows lets no one else change or delete a file that a writer has open.
    _ => {
        pub(super) struct Watch {
            _lock: Lock,
        }

        impl Watch {
            pub(super) fn new(lock: Lock, _: &Path) -> Result<Self> {
                Ok(Self { _lock: lock })
            }

            pub(super) fn check(&self, _written: u64) -> Result<bool> {
                Ok(true)
            }
        }
    }
}
