//! How postcard's bytes differ from the native ones. Columnar tables write their cells so too.

use crate::codec::format::{ActiveRules, Foreign, Format, Native, Rules, Sealed};
use crate::codec::raw::{Cursor, ReadResult, Reader, Reserved};

/// The postcard format. It is compact, so it is read by the native code with these rules active.
#[derive(Debug)]
pub struct Postcard;

pub(crate) const POSTCARD: ActiveRules = Some(&Postcard);

impl Sealed for Postcard {}
impl Format for Postcard {
    type Rules = Self;
    type Reserved = Reserved<Self>;
    const COMPACT: bool = true;

    #[inline(always)]
    fn rules(_: ActiveRules) -> &'static Self {
        &Self
    }
}

impl Rules for Postcard {
    #[inline]
    fn envelopes(&self) -> bool {
        false
    }

    #[inline]
    fn sorts_keys(&self) -> bool {
        false
    }

    fn narrow_varints(&self) -> bool {
        true
    }

    fn carries_nanos(&self) -> bool {
        true
    }

    #[inline]
    fn foreign(&self) -> Foreign {
        Foreign::Serde
    }

    #[inline]
    fn write_char<'w>(&self, out: Cursor<'w>, value: char) -> Cursor<'w> {
        out.blob(value.encode_utf8(&mut [0; 4]).as_bytes())
    }

    fn read_char(&self, reader: &mut Reader<'_, '_>) -> ReadResult<char> {
        let only = reader.parsed::<Native, char>(|text| text.parse().ok())?;
        reader.valid(only, "char")
    }

    fn read_result(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        match reader.tag()? {
            index @ 0..2 => Ok(index == 1),
            index => Err(reader.unknown_variant("Result", index)),
        }
    }
}
