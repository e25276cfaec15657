//! Replacing a file so that a crash leaves the old one or the new, and never a mixture.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Result;
use super::access::{Access, inherit};
use super::lock::Lock;
use super::system::{sync_all, sync_folder_of};

/// A temporary file that takes another's place when it is committed, and is removed otherwise.
pub struct Replacement {
    file: File,
    temporary: TempPath,
    target: PathBuf,
}

impl Replacement {
    /// Creates the temporary file beside `path`, with the owner, group, mode and access control list
    /// of the file there, as far as the system permits.
    pub fn new(path: &Path) -> Result<Self> {
        Self::create(path, |_, old| Ok(old.cloned()))
    }

    /// As [`new`](Self::new), for a copy of the regular file `source`, whose permissions it gets.
    ///
    /// It is never open to anyone whom `source`, or a file that it replaces, is closed to.
    pub fn copy_of(path: &Path, source: &File) -> Result<Self> {
        Self::create(path, |_, _| Access::of(source).map(Some))
    }

    /// As [`copy_of`](Self::copy_of), for the contents of `source` in another format. If nothing is at
    /// `path`, the owner, the group and the others get no more than they do for any new file there.
    pub fn conversion_of(path: &Path, source: &File) -> Result<Self> {
        Self::create(path, |target, old| {
            let access = Access::of(source)?;
            Ok(Some(match old {
                Some(_) => access,
                None => access.within(&temporary_beside(target, false)?.0.metadata()?),
            }))
        })
    }

    /// `model` is given the target and the permissions of the file there, and returns those to copy.
    fn create(
        path: &Path,
        model: impl FnOnce(&Path, Option<&Access>) -> io::Result<Option<Access>>,
    ) -> Result<Self> {
        let target = resolve(path)?;
        let old = match fs::metadata(&target) {
            Ok(old) if old.is_file() => Some(Access::at(&target, &old)?),
            Ok(_) => {
                return Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file").into());
            }
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error.into()),
        };
        let model = model(&target, old.as_ref())?;
        // Nobody else may open it before it has its permissions.
        let (file, temporary) = temporary_beside(&target, model.is_some())?;
        if let Some(model) = model {
            inherit(&file, &model, old.as_ref())?;
        }
        Ok(Self { file, temporary, target })
    }

    /// Returns the file to write the new contents to.
    pub const fn file(&self) -> &File {
        &self.file
    }

    /// Returns where that file is until it is committed.
    pub fn temporary_path(&self) -> &Path {
        &self.temporary
    }

    /// Syncs the new file, renames it, and syncs its folder.
    pub fn commit(self) -> Result<()> {
        self.commit_if(|| Ok(()))
    }

    /// As [`commit`](Self::commit), unless `check` fails. It runs just before the rename.
    pub fn commit_if(self, check: impl FnOnce() -> Result<()>) -> Result<()> {
        let Self { file, temporary, target } = self;
        sync_all(&file)?;
        check()?;
        // If the name is free, a writer may take it at any moment. Older versions of Android end a
        // process that asks for a rename that does not replace.
        let left = match target.symlink_metadata() {
            Err(_) if !cfg!(target_os = "android") => {
                temporary.persist_noclobber(&target).err().map(|error| error.path)
            }
            _ => Some(temporary),
        };
        if let Some(mut temporary) = left {
            let _lock = Lock::keep_writers_out(&target)?;
            fs::rename(&temporary, &target)?;
            temporary.disable_cleanup(true);
        }
        // There a rename does not wait for the disk, but a file's name is among its metadata.
        if cfg!(windows) {
            sync_all(&file)?;
        }
        Ok(sync_folder_of(&target)?)
    }
}

/// Creates a file in the folder of `target`. Unless it `is_private`, it has the permissions that any
/// new file gets there.
#[cfg_attr(not(unix), expect(unused_variables))]
fn temporary_beside(target: &Path, is_private: bool) -> io::Result<(File, TempPath)> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if is_private {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let file = (tempfile::Builder::new().prefix(".pack-io-").suffix(".tmp"))
        .make_in(target.with_file_name("."), |path| options.open(path))?;
    Ok(file.into_parts())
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
