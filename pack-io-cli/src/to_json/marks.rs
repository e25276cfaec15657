//! Marking a struct or enum with what its fields do not tell `encode`.

use pack_io::schema::__private::Header;

use super::Json;
use crate::versions::{
    INDEX, REST, SKIPPED, VERSION, is_bare, lacks_a_default, lost_index, needs_mark, wrapper_key,
};

/// Whether the value is newer than its type, which cannot keep the difference.
fn is_newer(header: &Header<'_>) -> bool {
    !header.is_kept && header.version > header.description.__definition(header.ty).version()
}

impl Json {
    /// Returns whether the value that comes next gets marks.
    #[inline(never)]
    pub(super) fn start_marked(&mut self, header: &Header<'_>) -> bool {
        let is_marked =
            is_newer(header) || lost_index(header).is_some() || self.needs_version(header);
        self.starts.extend(is_marked.then_some(self.text.len()));
        is_marked
    }

    fn needs_version(&self, header: &Header<'_>) -> bool {
        let Some(version) = header.version else { return false };
        let own = (header.description, header.description.__definition(header.ty));
        // The digest of a slot has to fit its bytes again, so nothing in it may change its version.
        if Some(version) < own.1.version()
            && (!self.slots.is_empty() || lacks_a_default(header.body, version))
        {
            return true;
        }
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
            self.string(&hex::encode(rest));
        }
        self.text.push(b'}');
    }

    /// Marks a message that has lost a part, such as a column, so that `encode` refuses it.
    #[inline]
    pub fn end_message(&mut self) {
        if self.skipped == 0 {
            return;
        }
        match self.text.first() {
            Some(b'{') => _ = self.text.pop(),
            _ => self.wrap(0, "@value", b""),
        }
        self.key(SKIPPED);
        self.integer(self.skipped);
        self.text.push(b'}');
    }
}
