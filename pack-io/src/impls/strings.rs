//! Owned strings.

use alloc::borrow::ToOwned;
use alloc::ffi::CString;
use alloc::string::String;
use alloc::vec::Vec;

use crate::format::Format;
use crate::raw::{Reader, Shape, Step};

#[inline(never)]
fn read_string<F: Format>(reader: &mut Reader<'_, '_>) -> Step<String> {
    reader.text_to_keep::<F, _>(str::to_owned)
}

#[inline(never)]
fn reread_string<F: Format>(reader: &mut Reader<'_, '_>, string: &mut String) -> Step<()> {
    reader.text_to_keep::<F, _>(|text| text.clone_into(string))
}

writes!([] String, Shape::at_least(1), |text, out| out.text(text));
reads!(
    [] for String,
    Shape::at_least(1),
    |reader| read_string::<F>(reader),
    in place |string| reread_string::<F>(reader, string)
);

writes!([] CString, Shape::at_least(1), |text, out| out.put(text.as_c_str()));
reads!([] for CString, Shape::at_least(1), |reader| {
    let bytes = reader.owned::<F, Vec<u8>>()?;
    reader.valid(CString::new(bytes).ok(), "CString")
});
