//! Replacing a file so that a crash leaves the old one or the new, and never a mixture.

use std::format;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Result;
use super::access::inherit;
use super::block_writer::unique;
use super::lock::Lock;
use super::system::{remove_inherited_acl, rename_to_new, sync_all, sync_folder_of};

/// A temporary file that takes another's place when it is committed, and is removed otherwise.
pub struct Replacement {
    file: File,
    temporary: PathBuf,
    target: PathBuf,
}

impl Replacement {
    /// Creates the temporary file beside `path`, with the permissions of the file there.
    pub fn new(path: &Path) -> Result<Self> {
        Self::create(path, None)
    }

    /// As [`new`](Self::new), for contents that come from the file `source`.
    ///
    /// The new file gets the owner, group and mode of `source`, as far as the system permits. It is
    /// never open to anyone whom `source`, or a file that it replaces, is closed to. A `source` that is
    /// no regular file, such as a pipe, is ignored.
    pub fn derived_from(path: &Path, source: &Metadata) -> Result<Self> {
        Self::create(path, Some(source).filter(|source| source.is_file()))
    }

    fn create(path: &Path, source: Option<&Metadata>) -> Result<Self> {
        let target = resolve(path)?;
        let old = match fs::metadata(&target) {
            Ok(old) if old.is_file() => Some(old),
            Ok(_) => {
                return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file").into());
            }
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error.into()),
        };
        let temporary = target.with_file_name(format!(".pack-io-{:016x}.tmp", unique()));
        let mut options = OpenOptions::new();
        // Nobody else may open it before it has its permissions.
        #[cfg(unix)]
        if source.is_some() || old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let file = options.write(true).create_new(true).open(&temporary)?;
        let replacement = Self { file, temporary, target };
        match (source, &old) {
            (Some(source), old) => {
                remove_inherited_acl(&replacement.file)?;
                inherit(&replacement.file, source, old.as_ref())?;
            }
            (None, Some(old)) => inherit(&replacement.file, old, None)?,
            (None, None) => {}
        }
        Ok(replacement)
    }

    /// Returns the file to write the new contents to.
    pub const fn file(&self) -> &File {
        &self.file
    }

    /// Syncs the new file, renames it, and syncs its folder.
    pub fn commit(self) -> Result<()> {
        sync_all(&self.file)?;
        // If the name is free, a writer may take it at any moment.
        let created = match self.target.symlink_metadata() {
            Ok(_) => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => rename_to_new(&self.temporary, &self.target),
        };
        match created {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                let _lock = Lock::keep_writers_out(&self.target)?;
                fs::rename(&self.temporary, &self.target)?;
            }
            created => created?,
        }
        // There std's rename does not wait for the disk, but a file's name is among its metadata.
        if cfg!(windows) {
            sync_all(&self.file)?;
        }
        Ok(sync_folder_of(&self.target)?)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        // After a commit there is nothing of that name.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Follows symbolic links, also to a file that does not exist yet.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
