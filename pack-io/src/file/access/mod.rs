//! Giving a new file the owner and permissions of the files that it comes from.

#[cfg(unix)]
mod acl;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub(super) use other::{Access, inherit};
#[cfg(unix)]
pub(super) use unix::{Access, inherit};

/// Here std knows only whether a file is read-only.
#[cfg(not(unix))]
mod other {
    use std::fs::{File, Metadata, Permissions};
    use std::io;
    use std::path::Path;

    #[derive(Clone)]
    pub struct Access(Permissions);

    impl Access {
        pub fn of(file: &File) -> io::Result<Self> {
            Ok(Self(file.metadata()?.permissions()))
        }

        pub fn at(_: &Path, file: &Metadata) -> io::Result<Self> {
            Ok(Self(file.permissions()))
        }

        pub fn within(self, usual: &Metadata) -> Self {
            Self(usual.permissions())
        }
    }

    pub fn inherit(file: &File, model: &Access, replaced: Option<&Access>) -> io::Result<()> {
        file.set_permissions(replaced.unwrap_or(model).0.clone())
    }
}
