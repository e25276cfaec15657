//! What the types with a different form in each format share.

use core::fmt;

use crate::codec::format::{Format, Rules, Special, SpecialKind};
use crate::codec::raw::Out;

/// Text of at most 64 bytes, which every number and date here fits.
struct Short {
    bytes: [u8; 64],
    len: usize,
}

impl fmt::Write for Short {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.len + text.len();
        self.bytes.get_mut(self.len..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.len = end;
        Ok(())
    }
}

impl<F: Format> Out<'_, F> {
    /// Writes `text` as a string, without allocating.
    pub(super) fn formatted(self, text: fmt::Arguments<'_>) -> Self {
        let mut short = Short { bytes: [0; _], len: 0 };
        let written = fmt::write(&mut short, text).ok();
        match written.and_then(|()| core::str::from_utf8(&short.bytes[..short.len]).ok()) {
            Some(text) => self.text(text),
            None => self.fail(crate::SerialError::InvalidValue { kind: "formatted value" }),
        }
    }

    /// Writes a value in the format's own form for it.
    pub(super) fn special(self, kind: SpecialKind, whole: i128, part: u32) -> Self {
        self.by_rules(|rules, out| rules.write_special(out, kind, Special { whole, part }))
    }
}
