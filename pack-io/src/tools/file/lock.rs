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
        use std::fs::TryLockError;

        impl Lock {
            pub(super) fn open(path: &Path) -> Result<(File, Self)> {
                loop {
                    let file = for_appending().open(path)?;
                    match file.try_lock() {
                        Err(TryLockError::WouldBlock) => return Err(Error::Locked),
                        Err(TryLockError::Error(error)) => return Err(error.into()),
                        Ok(()) => {}
                    }
                    let lock = Self(file.try_clone()?);
                    if !file.metadata()?.is_file() {
                        return Err(Error::NotRecordFile);
                    }
                    // A save may have replaced the file between opening and locking it.
                    #[cfg(unix)]
                    if std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) == 0
                        && std::os::unix::fs::MetadataExt::nlink(&path.metadata()?) > 0
                    {
                        continue;
                    }
                    return Ok((file, lock));
                }
            }

            /// Refuses a file that a writer has open, and keeps writers out until this is dropped.
            pub(super) fn keep_writers_out(path: &Path) -> Result<Option<Self>> {
                let Ok(file) = File::open(path) else { return Ok(None) };
                match file.try_lock_shared() {
                    Ok(()) => Ok(Some(Self(file))),
                    Err(TryLockError::WouldBlock) => Err(Error::Locked),
                    // Where files cannot be locked, no writer can have opened this one.
                    Err(TryLockError::Error(_)) => Ok(None),
                }
            }
        }

        impl Drop for Lock {
            /// Closing is not enough: a child process that is being started may hold the file too.
            fn drop(&mut self) {
                let _ = self.0.unlock();
            }
        }
    }
}
