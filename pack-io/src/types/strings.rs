//! Owned strings.

use alloc::boxed::Box;
use alloc::ffi::CString;
use alloc::string::String;
use alloc::vec::Vec;

use crate::codec::format::Format;
use crate::codec::raw::{ReadResult, Reader, Shape, text};

/// A box comes back in two registers, where a `String` would go through memory.
#[inline(never)]
fn read_string<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Box<str>> {
    reader.text_to_keep::<F, _>(text::boxed)
}

#[inline(never)]
fn read_string_in_place<F: Format>(
    reader: &mut Reader<'_, '_>,
    string: &mut String,
) -> ReadResult<()> {
    reader.text_to_keep::<F, _>(|read| text::assign(string, read))
}

writes!([] String, Shape::at_least(1).distinct(), |text, out| out.text(text), equal bytes if true,
    text |text| Some(text));
reads!(
    [] for String,
    Shape::at_least(1),
    |reader| read_string::<F>(reader).map(text::into_string),
    in place |string| read_string_in_place::<F>(reader, string),
    rows |row| row.string(reader).map(text::into_string)
);

writes!([] CString, Shape::at_least(1), |text, out| out.put(text.as_c_str()));
reads!([] for CString, Shape::at_least(1), |reader| {
    let bytes = reader.owned::<F, Vec<u8>>()?;
    reader.valid(CString::new(bytes).ok(), "CString")
});
