//! Syncing and locking, also where std's way to do them is not supported.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;

use fallbacks::*;

/// Waits until the disk has the file's contents and length.
pub(super) fn sync_data(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| sync_instead(file, error))
}

/// As [`sync_data`], and its owner and permissions too.
pub(super) fn sync_all(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| sync_instead(file, error))
}

/// Makes the file's name survive a crash, where the system has a way to ask for that.
pub(super) fn sync_folder_of(path: &Path) -> io::Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let mut options = OpenOptions::new();
    #[cfg(windows)]
    {
        const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
        std::os::windows::fs::OpenOptionsExt::custom_flags(
            options.write(true),
            FILE_FLAG_BACKUP_SEMANTICS,
        );
    }
    let folder = options.read(true).open(folder.unwrap_or(Path::new(".")));
    match folder.and_then(|folder| sync_all(&folder)) {
        // Only Unix documents the call. Even there some file systems refuse it, and a folder need
        // not be readable.
        Err(error)
            if !cfg!(unix)
                || is_unsupported(&error)
                || error.kind() == ErrorKind::PermissionDenied =>
        {
            Ok(())
        }
        result => result,
    }
}

/// Who else may lock a file.
#[cfg(not(windows))]
#[derive(Clone, Copy)]
pub(super) enum Sharing {
    Exclusive,
    Shared,
}

/// Locks `file` without waiting. No `sharing` unlocks it.
#[cfg(not(windows))]
pub(super) fn lock(file: &File, sharing: Option<Sharing>) -> io::Result<()> {
    #[cfg(all(target_os = "linux", target_pointer_width = "64"))]
    {
        use crate::codec::raw::smb;

        if smb::has(file) {
            let kind = match sharing {
                Some(Sharing::Exclusive) => smb::EXCLUSIVE,
                Some(Sharing::Shared) => smb::SHARED,
                None => smb::UNLOCKED,
            };
            return smb::lock(file, kind);
        }
    }
    let locked = match sharing {
        Some(Sharing::Exclusive) => file.try_lock().map_err(io::Error::from),
        Some(Sharing::Shared) => file.try_lock_shared().map_err(io::Error::from),
        None => file.unlock(),
    };
    locked.or_else(|error| lock_instead(file, sharing, error))
}

#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
mod fallbacks {
    use rustix::fs::FlockOperation;
    use rustix::io::{Errno, retry_on_intr};

    use super::{ErrorKind, File, Sharing, io};

    pub(super) fn is_unsupported(error: &io::Error) -> bool {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || matches!(Errno::from_io_error(error), Some(Errno::NOTSUP | Errno::NOTTY))
    }

    /// On Apple's systems std syncs with `F_FULLFSYNC`, which network file systems refuse. Any other
    /// failure stands, since a second sync can succeed after the data has been dropped.
    pub(super) fn sync_instead(file: &File, error: io::Error) -> io::Result<()> {
        if !is_unsupported(&error) {
            return Err(error);
        }
        Ok(retry_on_intr(|| rustix::fs::fsync(file))?)
    }

    /// Android has `flock`, though std does not call it there.
    pub(super) fn lock_instead(
        file: &File,
        sharing: Option<Sharing>,
        error: io::Error,
    ) -> io::Result<()> {
        if !is_unsupported(&error) {
            return Err(error);
        }
        let operation = match sharing {
            Some(Sharing::Exclusive) => FlockOperation::NonBlockingLockExclusive,
            Some(Sharing::Shared) => FlockOperation::NonBlockingLockShared,
            None => FlockOperation::Unlock,
        };
        Ok(retry_on_intr(|| rustix::fs::flock(file, operation))?)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple")))]
mod fallbacks {
    use super::{ErrorKind, File, io};

    pub(super) fn is_unsupported(error: &io::Error) -> bool {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
    }

    pub(super) fn sync_instead(_: &File, error: io::Error) -> io::Result<()> {
        Err(error)
    }

    #[cfg(not(windows))]
    pub(super) fn lock_instead(
        _: &File,
        _: Option<super::Sharing>,
        error: io::Error,
    ) -> io::Result<()> {
        Err(error)
    }
}
