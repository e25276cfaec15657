//! Keeping a second writer out of a file, while readers come and go.

use std::fs::{File, OpenOptions};
use std::path::Path;

use super::{Error, Result};

/// A writer's claim on a file. The system releases it if the process dies.
pub(super) struct Lock(#[cfg(not(windows))] File);

fn for_appending() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true).truncate(false);
    options
}

cfg_select! {
    // A lock on Windows would keep readers out too, so the file is opened with no sharing for writers.
    windows => {
        use std::os::windows::fs::OpenOptionsExt;

        const FILE_SHARE_READ: u32 = 1;
        const ERROR_SHARING_VIOLATION: i32 = 32;

        fn refusal(error: std::io::Error) -> Error {
            match error.raw_os_error() {
                Some(ERROR_SHARING_VIOLATION) => Error::Locked,
                _ => error.into(),
            }
        }

        impl Lock {
            pub(super) fn open(path: &Path) -> Result<(File, Self)> {
                Ok((for_appending().share_mode(FILE_SHARE_READ).open(path).map_err(refusal)?, Self()))
            }

            /// Windows itself refuses to rename over a file that a writer has open.
            pub(super) fn keep_writers_out(_: &Path) -> Result<Option<Self>> {
                Ok(None)
            }
        }
    }
    _ => {
        use std::io;

        use super::system::{self, Sharing};

        /// How often a file is opened again because another has taken its name. There is a limit
        /// because some file systems give one file several numbers.
        const TRIES: usize = 16;

        /// Whether `path` still leads to `file`. A save may have come between opening and locking it.
        fn is_at(file: &File, path: &Path) -> io::Result<bool> {
            let named = match path.metadata() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
                named => named?,
            };
            let open = file.metadata()?;
            cfg_select! {
                unix => {{
                    use std::os::unix::fs::MetadataExt;

                    Ok((open.dev(), open.ino()) == (named.dev(), named.ino()))
                }}
                _ => { Ok(open.created().ok() == named.created().ok()) }
            }
        }

        impl Lock {
            pub(super) fn open(path: &Path) -> Result<(File, Self)> {
                let lock = Self::at(path, &for_appending(), Sharing::Exclusive)?;
                if !lock.0.metadata()?.is_file() {
                    return Err(Error::NotRecordFile);
                }
                Ok((lock.0.try_clone()?, lock))
            }

            /// Refuses a file that a writer has open, and keeps writers out until this is dropped.
            pub(super) fn keep_writers_out(path: &Path) -> Result<Option<Self>> {
                match Self::at(path, OpenOptions::new().read(true), Sharing::Shared) {
                    Err(Error::Locked) => Err(Error::Locked),
                    // A file that cannot be opened or locked can still be replaced.
                    lock => Ok(lock.ok()),
                }
            }

            fn at(path: &Path, options: &OpenOptions, sharing: Sharing) -> Result<Self> {
                let mut tries = 1;
                loop {
                    let file = options.open(path)?;
                    let lock = match system::lock(&file, Some(sharing)) {
                        Ok(()) => Self(file),
                        Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Err(Error::Locked),
                        Err(error) => return Err(error.into()),
                    };
                    if is_at(&lock.0, path)? || tries == TRIES {
                        return Ok(lock);
                    }
                    tries += 1;
                }
            }

            #[cfg(unix)]
            pub(super) const fn file(&self) -> &File {
                &self.0
            }
        }

        impl Drop for Lock {
            /// Closing is not enough: a child process that is being started may hold the file too.
            fn drop(&mut self) {
                let _ = system::lock(&self.0, None);
            }
        }
    }
}
