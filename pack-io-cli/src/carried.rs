//! The slots of a field with `was` that JSON does not show, which it carries from `decode` to
//! `encode` as hex.

use pack_io::schema::__private::{Stored, digest};

/// The key of the hex. Beside a named field, it follows that name.
pub const SLOTS: &str = "@slots";

/// Returns the key of the value of the type that version `since` brought.
pub fn slot_key(since: u32) -> String {
    format!("@{since}")
}

pub struct Carried {
    /// The digest of the current slot, by which an edit of the JSON shows.
    pub digest: u32,
    /// Oldest first: the bytes of each slot but the current one, and the digest that was recorded.
    pub slots: Vec<(Option<Vec<u8>>, Option<u32>)>,
}

impl Carried {
    pub fn pack(all: &[Stored<'_>]) -> Vec<u8> {
        let current = all.iter().find(|slot| slot.is_current).map_or(0, |slot| digest(slot.bytes));
        let slots =
            all.iter().map(|slot| ((!slot.is_current).then_some(slot.bytes), slot.recorded));
        pack_io::encode(&(current, Vec::from_iter(slots))).expect("bytes have an encoding")
    }

    pub fn unpack(bytes: &[u8]) -> Option<Self> {
        pack_io::decode(bytes).ok().map(|(digest, slots)| Self { digest, slots })
    }
}
