//! `Box`, `Rc`, `Arc` and `Cow`, which are written as what they point to.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::ffi::CString;
use alloc::rc::Rc;
use alloc::string::String;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ffi::CStr;

use crate::codec::decode::{ReadMode, is_large};
use crate::codec::raw::Shape;
use crate::{Deserialize, DeserializeView, MaxSize, Serialize};

/// The two counters before the value in an `Rc` or `Arc`.
pub(super) const COUNTERS: usize = 2 * size_of::<usize>();

/// Implements reading for a pointer to an unsized type, by way of its owned form.
macro_rules! unsized_pointee {
    ($pointer:ident, $overhead:expr, [$($param:ident)?] $pointee:ty, $owned:ty) => {
        reads!([$($param)?] for $pointer<$pointee>, Shape::at_least(1), |reader| {
            reader.pay($overhead)?;
            read!(reader, $owned).map($pointer::from)
        }, rows |row| {
            reader.pay($overhead)?;
            cells!(row, reader, $owned).map($pointer::from)
        });
    };
}

// A type may recurse through a pointer, so its shape cannot depend on the pointee's.
macro_rules! pointer {
    ($pointer:ident, $overhead:expr, |$this:ident| $unique:expr) => {
        writes!([T: Serialize + ?Sized] $pointer<T>, Shape::at_least(0), |value, out| {
            // A slice counts as a level by itself, and a string as none.
            if const { size_of::<&T>() > size_of::<usize>() } {
                return out.put_deeper::<T>(value);
            }
            out.level::<T>(1, |out| out.put_deeper::<T>(value))
        }, equal bytes if T::__EQUAL_BYTES, text |value| T::__as_text(value));
        reads!(
            [T] for $pointer<T>,
            Shape::at_least(0),
            |reader| reader.pointee::<T, _>($overhead, |reader| if const { is_large::<T>() } {
                <M as ReadMode<'_, T>>::call_boxed::<F>(reader).map($pointer::<T>::from)
            } else {
                read!(reader, T).map($pointer::new)
            }),
            in place |$this| match $unique {
                Some(value) => {
                    reader.pointee::<T, _>($overhead, |reader| reader.read_in_place::<F, T>(value))
                }
                None => read!(reader, Self).map(|read| *$this = read),
            },
            version of T,
            rows |row| reader.pointee::<T, _>(reader.allocation(size_of::<T>() + $overhead) - size_of::<T>(), |reader| {
                reader.read_and_keep(|reader| cells!(row, reader, T), $pointer::new)
            })
        );
        max_size!([T: MaxSize + ?Sized] $pointer<T> = size!(T));
        unsized_pointee!($pointer, $overhead, [T] [T], Vec<T>);
        unsized_pointee!($pointer, $overhead, [] str, String);
        unsized_pointee!($pointer, $overhead, [] CStr, CString);
        #[cfg(feature = "std")]
        unsized_pointee!($pointer, $overhead, [] std::path::Path, std::path::PathBuf);
        #[cfg(all(feature = "std", any(unix, windows)))]
        unsized_pointee!($pointer, $overhead, [] std::ffi::OsStr, std::ffi::OsString);
    };
}

pointer!(Box, 0, |boxed| Some(&mut **boxed));
pointer!(Rc, COUNTERS, |shared| Rc::get_mut(shared));
#[cfg(target_has_atomic = "ptr")]
pointer!(Arc, COUNTERS, |shared| Arc::get_mut(shared));

writes!([T: Serialize + ToOwned + ?Sized] Cow<'_, T>, Shape::at_least(0), |value, out| {
    out.put_deeper::<T>(value)
}, equal bytes if T::__EQUAL_BYTES, text |value| T::__as_text(value));
reads_owned!(
    [T: ToOwned + ?Sized] Cow<'_, T> where [T::Owned: Deserialize],
    Shape::at_least(0),
    |reader| read!(reader, T::Owned).map(Cow::Owned),
    in place |cow| match cow {
        Cow::Owned(value) => reader.read_in_place::<F, T::Owned>(value),
        Cow::Borrowed(_) => reader.replace(cow, |reader| read!(reader, Self)),
    },
    rows |row| cells!(row, reader, T::Owned).map(Cow::Owned)
);
reads_view!([] Cow<'a, str>, Shape::at_least(1), |reader| read!(reader, &str).map(Cow::Borrowed),
    rows |row| cells!(row, reader, &str).map(Cow::Borrowed));
reads_view!([] Cow<'a, [u8]>, Shape::at_least(1), |reader| read!(reader, &[u8]).map(Cow::Borrowed),
    rows |row| cells!(row, reader, &[u8]).map(Cow::Borrowed));
reads_view!([T: DeserializeView<'a> + Clone] Cow<'_, T>, Shape::at_least(0), |reader| {
    read!(reader, T).map(Cow::Owned)
}, rows |row| cells!(row, reader, T).map(Cow::Owned));
max_size!([T: MaxSize + ToOwned + ?Sized] Cow<'_, T> = size!(T));
