//! Creating a file that is as private as the input that it is made from.

use std::path::Path;

use pack_io::file::__private::Replacement;
use pack_io::file::Result;

/// Begins `out`, with the owner and mode of `input`.
pub fn copy(input: &Path, out: &Path) -> Result<Replacement> {
    match crate::input::metadata(input)? {
        Some(source) => Replacement::derived_from(out, &source),
        None => Replacement::new(out),
    }
}

/// As [`copy`], but a new file is also no more open than the umask lets any new file be.
#[cfg(feature = "parquet")]
pub fn conversion(input: &Path, out: &Path) -> Result<Replacement> {
    // Other systems have only a read-only flag, which says nothing of privacy.
    cfg_select! {
        unix => {
            use std::os::unix::fs::PermissionsExt;

            let mode = |new: &Replacement| new.file().metadata().map(|file| file.permissions().mode());
            let usual = mode(&Replacement::new(out)?)?;
            let new = copy(input, out)?;
            let own = mode(&new)?;
            if own & usual != own {
                new.file().set_permissions(PermissionsExt::from_mode(own & usual))?;
            }
            Ok(new)
        }
        _ => {
            let _ = input;
            Replacement::new(out)
        }
    }
}
