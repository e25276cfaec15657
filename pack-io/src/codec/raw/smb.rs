//! Locking a file on an SMB share, where Linux makes `flock` mandatory and so shuts readers out.

use std::fs::File;
use std::io;
use std::mem::zeroed;
use std::os::fd::AsRawFd;

pub(crate) use libc::{F_RDLCK as SHARED, F_UNLCK as UNLOCKED, F_WRLCK as EXCLUSIVE};

/// Returns whether `file` is on such a share.
pub(crate) fn has(file: &File) -> bool {
    const CIFS: u32 = 0xFF53_4D42;
    const SMB2: u32 = 0xFE53_4D42;

    // SAFETY: the struct has only integers, for which zero is a value.
    let mut system: libc::statfs = unsafe { zeroed() };
    // SAFETY: the file is open, and the call writes only to `system`.
    let status = unsafe { libc::fstatfs(file.as_raw_fd(), &mut system) };
    status == 0 && matches!(system.f_type as u32, CIFS | SMB2)
}

/// Sets the lock on one byte that is past the end of any file. As with `flock`, it belongs to the open file.
pub(crate) fn lock(file: &File, kind: libc::c_int) -> io::Result<()> {
    // SAFETY: the struct has only integers, for which zero is a value.
    let mut byte: libc::flock = unsafe { zeroed() };
    (byte.l_type, byte.l_start, byte.l_len) = (kind as _, 1 << 62, 1);
    // SAFETY: the file is open, and this command only reads the `flock` that it is given.
    match unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &raw const byte) } {
        0 => Ok(()),
        _ => Err(match io::Error::last_os_error() {
            held if held.raw_os_error() == Some(libc::EACCES) => io::ErrorKind::WouldBlock.into(),
            error => error,
        }),
    }
}
