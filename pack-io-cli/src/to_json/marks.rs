//! Marking a struct or enum with what its fields do not tell `encode`.

use pack_io::schema::__private::Header;

use super::Json;
use crate::hex;
use crate::versions::{INDEX, REST, VERSION, is_bare, needs_mark, wrapper_key};

/// Returns the index in the bytes, if the variant is an `other` one that cannot keep it.
fn lost_index(header: &Header<'_>) -> Option<u64> {
    let (variant, index) = header.variant?;
    (variant.other && variant.fields.unknown().is_none()).then_some(index)
}

/// Whether the value is newer than its type, which cannot keep the difference.
fn is_newer(header: &Header<'_>) -> bool {
    !header.is_kept && header.version > header.description.__definition(header.ty).version()
}

impl Json {
    /// Returns whether the value that comes next gets marks.
    #[inline(never)]
    pub(super) fn start_marked(&mut self, header: &Header<'_>) -> bool {
        let is_marked = if self.is_exact {
            header.version.is_some() || lost_index(header).is_some()
        } else {
            self.has_dropped |= is_newer(header);
            self.needs_version(header)
        };
        self.starts.extend(is_marked.then_some(self.text.len()));
        is_marked
    }

    fn needs_version(&self, header: &Header<'_>) -> bool {
        let Some(version) = header.version else { return false };
        let own = (header.description, header.description.__definition(header.ty));
        let newest = self
            .newest
            .as_ref()
            .and_then(|newest| Some((newest, newest.__named(header.ty.name())?)));
        let index = header.variant.map(|(_, index)| index);
        [own].into_iter().chain(newest).any(|(schema, declared)| {
            Some(version) < declared.version()
                && needs_mark(schema, declared, version, index, header.is_kept)
        })
    }

    /// Adds the marks to the value that has just been written.
    pub(super) fn end_marked(&mut self, header: &Header<'_>, rest: &[u8]) {
        let Some(start) = self.starts.pop() else { return };
        // The object of a newtype is its field's, and so are any marks in it.
        let has_own_form = !is_bare(header.description.__definition(header.ty))
            && (header.variant.is_some() || !header.body.is_shown_bare());
        match self.text.get(start) {
            Some(b'{') if has_own_form => _ = self.text.pop(),
            Some(b'"') if has_own_form => {
                self.text.insert(start, b'{');
                self.text.extend_from_slice(b":null");
            }
            _ => {
                self.wrap(start, &wrapper_key(header.ty.name()), b"[");
                self.text.push(b']');
            }
        }
        for (key, number) in [(VERSION, header.version.map(u64::from)), (INDEX, lost_index(header))]
        {
            if let Some(number) = number {
                self.key(key);
                self.integer(number);
            }
        }
        if !rest.is_empty() || is_newer(header) {
            self.key(REST);
            self.string(&hex::digits(rest));
        }
        self.text.push(b'}');
    }
}
