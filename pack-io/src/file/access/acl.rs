//! POSIX access control lists, which Linux stores in an extended attribute.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::Path;
use std::vec::Vec;

const VERSION: [u8; 4] = 2_u32.to_le_bytes();

// The tags of the entries, in the order in which they are stored.
const OWNER: u16 = 0x01;
const USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const GROUP: u16 = 0x08;
const MASK: u16 = 0x10;
const OTHERS: u16 = 0x20;

/// Who may do what, as three bits for reading, writing and running. A plain mode is a list too.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Acl {
    pub owner: u32,
    pub users: BTreeMap<u32, u32>,
    pub owning_group: u32,
    pub groups: BTreeMap<u32, u32>,
    /// The most that `users`, `owning_group` and `groups` grant. A plain mode has none.
    pub mask: Option<u32>,
    pub others: u32,
}

impl Acl {
    pub fn from_mode(mode: u32) -> Self {
        let [owner, owning_group, others] = [6, 3, 0].map(|shift| mode >> shift & 7);
        Self { owner, owning_group, others, ..Self::default() }
    }

    /// Returns the mode of a file with this list. Its bits for the group are the mask.
    pub fn mode(&self) -> u32 {
        self.owner << 6 | self.mask.unwrap_or(self.owning_group) << 3 | self.others
    }

    /// Returns the list of `file`, if it has more than a mode.
    pub fn of(file: &File) -> io::Result<Option<Self>> {
        attribute::of(file)?.map(|bytes| Self::parse(&bytes)).transpose()
    }

    /// As [`of`](Self::of), for a file that this process need not be able to open.
    pub fn at(path: &Path) -> io::Result<Option<Self>> {
        attribute::at(path)?.map(|bytes| Self::parse(&bytes)).transpose()
    }

    /// Makes this the list of `file`, in place of any that it got from its folder. The caller sets
    /// the mode.
    pub fn store(&self, file: &File) -> io::Result<()> {
        match self.mask {
            Some(mask) => attribute::set(file, &self.to_bytes(mask)),
            None if attribute::of(file)?.is_some() => attribute::remove(file),
            None => Ok(()),
        }
    }

    fn parse(bytes: &[u8]) -> io::Result<Self> {
        let unknown = || io::Error::other("the file's access control list has an unknown form");
        let mut acl = Self::default();
        for &[tag, _, rights, _, id @ ..] in
            bytes.strip_prefix(&VERSION).ok_or_else(unknown)?.as_chunks::<8>().0
        {
            let (rights, id) = (u32::from(rights & 7), u32::from_le_bytes(id));
            match tag.into() {
                OWNER => acl.owner = rights,
                // A container shows all ids that it does not know as the same one.
                USER => *acl.users.entry(id).or_insert(7) &= rights,
                OWNING_GROUP => acl.owning_group = rights,
                GROUP => *acl.groups.entry(id).or_insert(7) &= rights,
                MASK => acl.mask = Some(rights),
                OTHERS => acl.others = rights,
                _ => return Err(unknown()),
            }
        }
        Ok(acl)
    }

    fn to_bytes(&self, mask: u32) -> Vec<u8> {
        let mut bytes = Vec::from(VERSION);
        let mut put = |tag: u16, rights: u32, id: u32| {
            bytes.extend(tag.to_le_bytes().into_iter().chain((rights as u16).to_le_bytes()));
            bytes.extend(id.to_le_bytes());
        };
        put(OWNER, self.owner, u32::MAX);
        self.users.iter().for_each(|(id, rights)| put(USER, *rights, *id));
        put(OWNING_GROUP, self.owning_group, u32::MAX);
        self.groups.iter().for_each(|(id, rights)| put(GROUP, *rights, *id));
        put(MASK, mask, u32::MAX);
        put(OTHERS, self.others, u32::MAX);
        bytes
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
mod attribute {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    use super::{File, Path, Vec, io};

    const NAME: &str = "system.posix_acl_access";
    /// Linux's limit for any attribute.
    const MAX_LEN: usize = 64 << 10;

    fn read(get: impl FnOnce(&mut [u8]) -> Result<usize, Errno>) -> io::Result<Option<Vec<u8>>> {
        let mut bytes = std::vec![0; MAX_LEN];
        match get(&mut bytes) {
            Ok(len) => Ok(Some(bytes[..len].into())),
            Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub fn of(file: &File) -> io::Result<Option<Vec<u8>>> {
        read(|bytes| fgetxattr(file, NAME, bytes))
    }

    pub fn at(path: &Path) -> io::Result<Option<Vec<u8>>> {
        read(|bytes| getxattr(path, NAME, bytes))
    }

    pub fn set(file: &File, bytes: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, bytes, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        Ok(fremovexattr(file, NAME)?)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
mod attribute {
    use super::{File, Path, Vec, io};

    pub fn of(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn at(_: &Path) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}
