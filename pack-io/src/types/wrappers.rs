//! Types that are written as the one value they hold, or as nothing.

use core::cell::{Cell, RefCell};
use core::cmp::Reverse;
use core::marker::PhantomData;
use core::num::{Saturating, Wrapping};

use crate::codec::raw::{Reads, Shape};
use crate::{MaxSize, SerialError, Serialize};

reads!([] [T: ?Sized] for PhantomData<T>, Shape::<Self, Reads>::OWN, |_reader| Ok(PhantomData), rows |_row| Ok(PhantomData));
max_size!([T: ?Sized] PhantomData<T> = 0);

macro_rules! wrapper {
    ($ty:ident $(+ $bound:tt $($rest:ident)?)?, $new:expr, |$this:pat_param, $out:ident| $write:expr) => {
        writes!([T: Serialize $(+ $bound $($rest)?)?] $ty<T>, Shape::at_least(0), |$this, $out| $write);
        reads!([T] for $ty<T>, Shape::at_least(shape!(T).facts().min(true)), |reader| {
            read!(reader, T).map($new)
        }, rows |row| cells!(row, reader, T).map($new));
        max_size!([T: MaxSize] $ty<T> = size!(T));
    };
}

wrapper!(Wrapping, Wrapping, |Wrapping(value), out| out.put(value));
wrapper!(Saturating, Saturating, |Saturating(value), out| out.put(value));
wrapper!(Reverse, Reverse, |Reverse(value), out| out.put(value));
wrapper!(Cell + Copy, Cell::new, |cell, out| out.put(&cell.get()));
wrapper!(RefCell + ?Sized, RefCell::new, |cell, out| match cell.try_borrow() {
    Ok(value) => out.put::<T>(&value),
    Err(_) => out.fail(SerialError::InvalidValue { kind: "mutably borrowed RefCell" }),
});

#[cfg(feature = "std")]
mod locks {
    use std::sync::{Mutex, RwLock};

    use super::{MaxSize, SerialError, Serialize, Shape};

    wrapper!(Mutex + ?Sized, Mutex::new, |lock, out| match lock.lock() {
        Ok(value) => out.put::<T>(&value),
        Err(_) => out.fail(SerialError::InvalidValue { kind: "poisoned Mutex" }),
    });
    wrapper!(RwLock + ?Sized, RwLock::new, |lock, out| match lock.read() {
        Ok(value) => out.put::<T>(&value),
        Err(_) => out.fail(SerialError::InvalidValue { kind: "poisoned RwLock" }),
    });
}

macro_rules! atomics {
    ($($width:literal: $($atomic:ident $ty:ident),+;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        const _: () = {
            use core::sync::atomic::{$atomic, Ordering};

            writes!([] $atomic, Shape::at_least(1), |atomic, out| {
                out.put(&atomic.load(Ordering::Relaxed))
            });
            reads!([] for $atomic, Shape::at_least(1), |reader| read!(reader, $ty).map($atomic::new));
            max_size!([] $atomic = size!($ty));
        };
    )+)*};
}

atomics! {
    "8": AtomicBool bool, AtomicU8 u8, AtomicI8 i8;
    "16": AtomicU16 u16, AtomicI16 i16;
    "32": AtomicU32 u32, AtomicI32 i32;
    "64": AtomicU64 u64, AtomicI64 i64;
    "ptr": AtomicUsize usize, AtomicIsize isize;
}
