//! The operating system's times, paths and strings.

use alloc::borrow::Cow;
use alloc::string::String;
use core::time::Duration;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::SerialError;
use crate::codec::raw::Shape;

writes!([] SystemTime, Shape::at_least(2), |time, out| match time.duration_since(UNIX_EPOCH) {
    Ok(since_epoch) => out.admit("SystemTime").put(&since_epoch),
    Err(_) => out.fail(SerialError::InvalidValue { kind: "SystemTime" }),
});
reads!([] for SystemTime, Shape::at_least(2), |reader| {
    reader.admit::<F>("SystemTime")?;
    let since_epoch = read!(reader, Duration)?;
    reader.valid(UNIX_EPOCH.checked_add(since_epoch), "SystemTime")
});
max_size!([] SystemTime = size!(Duration));

writes!([] Path, Shape::at_least(1), |path, out| match path.to_str() {
    Some(text) => out.text(text),
    None => out.fail(SerialError::InvalidUtf8),
});
writes!([] PathBuf, Shape::at_least(1), |path, out| out.put(path.as_path()));
reads!([] for PathBuf, Shape::at_least(1), |reader| read!(reader, String).map(PathBuf::from));
reads_view!([] &'a Path, Shape::at_least(1), |reader| read!(reader, &str).map(Path::new));
reads_view!([] Cow<'a, Path>, Shape::at_least(1), |reader| read!(reader, &Path).map(Cow::Borrowed));

/// An enum of Unix bytes and Windows code units, of which each system reads only its own.
#[cfg(any(unix, windows))]
mod os_string {
    use alloc::vec::Vec;
    use std::ffi::{OsStr, OsString};
    #[cfg(unix)]
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    #[cfg(windows)]
    use std::os::windows::ffi::{OsStrExt, OsStringExt};

    use super::Shape;

    #[cfg(unix)]
    writes!([] OsStr, Shape::at_least(2), |text, out| {
        out.admit("OsString").variant(0).seq(text.as_bytes())
    });
    #[cfg(windows)]
    writes!([] OsStr, Shape::at_least(2), |text, out| {
        out.admit("OsString").variant(1).seq(&text.encode_wide().collect::<Vec<u16>>())
    });
    writes!([] OsString, Shape::at_least(2), |text, out| out.put(text.as_os_str()));
    reads!([] for OsString, Shape::at_least(2), |reader| {
        reader.admit::<F>("OsString")?;
        match reader.variant::<F>("OsString", &[])? {
            #[cfg(unix)]
            0 => read!(reader, Vec<u8>).map(OsString::from_vec),
            #[cfg(windows)]
            1 => read!(reader, Vec<u16>).map(|units| OsString::from_wide(&units)),
            index => Err(reader.unknown_variant("OsString", index)),
        }
    });
}
