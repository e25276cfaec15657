//! The files that the command writes. Each appears whole or not at all, and replaces only what its
//! subcommand allows.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use pack_io::file::__private::Replacement;
use pack_io::file::Result;

use crate::{input, interrupt};

/// Fails, with the reason, if what is at the path must not be replaced.
type Check = fn(&Path) -> io::Result<()>;

pub struct NewFile<'p> {
    replacement: Replacement,
    path: &'p Path,
    check: Check,
}

impl<'p> NewFile<'p> {
    pub fn new(path: &'p Path, check: Check) -> Result<Self> {
        Self::begin(path, check, || Replacement::new(path))
    }

    /// Begins a file that `create` makes as private as `source`. A pipe has no permissions to keep.
    pub fn derived(
        path: &'p Path,
        check: Check,
        source: &Path,
        create: fn(&Path, &File) -> Result<Replacement>,
    ) -> Result<Self> {
        match input::regular_file(source)? {
            Some(source) => Self::begin(path, check, || create(path, &source)),
            None => Self::new(path, check),
        }
    }

    fn begin(
        path: &'p Path,
        check: Check,
        create: impl FnOnce() -> Result<Replacement>,
    ) -> Result<Self> {
        check(path)?;
        Ok(Self { replacement: interrupt::guard(create)?, path, check })
    }

    pub const fn file(&self) -> &File {
        self.replacement.file()
    }

    pub fn commit(self) -> Result<()> {
        self.replacement.commit_if(|| {
            // Ctrl-C also ends the program that feeds this one, which looks like the end of the input.
            interrupt::obey();
            // Another file may have taken the name meanwhile.
            Ok((self.check)(self.path)?)
        })
    }
}

/// Opens the file that writing to `path` would replace, if there is one.
pub fn existing(path: &Path) -> io::Result<Option<File>> {
    match path.metadata() {
        Ok(file) if file.is_file() => File::open(path).map(Some),
        Ok(_) => Err(input::invalid("not a regular file".into())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}
