//! References, slices and borrowed strings: what needs no allocator.

use core::ffi::CStr;

use crate::codec::format::LengthOf;
use crate::codec::raw::Shape;
use crate::{MaxSize, Serialize};

// A type may recurse through a reference, so its shape cannot depend on the pointee's.
writes!([T: Serialize + ?Sized] &T, Shape::at_least(0), |value, out| out.put_deeper::<T>(value),
    equal bytes if T::__EQUAL_BYTES, text |value| T::__as_text(value));
writes!([T: Serialize + ?Sized] &mut T, Shape::at_least(0), |value, out| out.put_deeper::<T>(value));
max_size!([T: MaxSize + ?Sized] &T = size!(T));
max_size!([T: MaxSize + ?Sized] &mut T = size!(T));

writes!([] str, Shape::at_least(1), |text, out| out.text(text), equal bytes if true, text |text| Some(text));
reads_view!([] &'a str, Shape::at_least(1), |reader| reader.borrow_text::<F>(), rows |row| row.text(reader));

writes!([T: Serialize] [T], Shape::at_least(1), |items, out| out.seq(items),
    equal bytes if T::__EQUAL_BYTES);
reads_view!([] &'a [u8], Shape::at_least(1), |reader| {
    let len = reader.head::<F>(LengthOf::Seq)?;
    reader.borrow(len)
}, rows |row| row.bytes(reader));

writes!([] CStr, Shape::at_least(1), |text, out| out.seq(text.to_bytes()));
