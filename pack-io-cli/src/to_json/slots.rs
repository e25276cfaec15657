//! The JSON of a field with `was`: its value, or an object that says which type the value has.

use pack_io::schema::__private::{Slot, Stored};

use super::Json;
use crate::carried::{Carried, SLOTS, slot_key};
use crate::hex;

impl Json {
    /// Finishes the value of `slot`, which has just been written.
    pub(super) fn end_slot(&mut self, slot: Slot, all: &[Stored<'_>]) {
        let Some(start) = self.starts.pop() else { return };
        let has_others = all.len() > 1;
        // A map, for one, can look like the object.
        let is_unclear = self.text[start..].starts_with(b"{\"@");
        if !slot.is_present || is_unclear || (self.is_exact && has_others) {
            self.wrap(start, &slot_key(slot.since), b"");
            if has_others {
                self.key(SLOTS);
                self.string(&hex::digits(&Carried::pack(all)));
            }
            self.text.push(b'}');
        }
    }
}
