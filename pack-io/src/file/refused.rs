//! The files that `load` has failed to decode in this process, so that `save` does not replace them.
//!
//! `save` has no `Deserialize` bound. It can run the decoder of a derived type, but not that of a
//! collection or of a serde type, so only `load` learns for certain that a file does not load.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::SerialError;

/// By the file's id, which each `save` makes anew. A load that succeeds removes the entry.
static REFUSED: Mutex<BTreeMap<u64, SerialError>> = Mutex::new(BTreeMap::new());

/// The most that are remembered, for a program that loads files from strangers.
const MOST: usize = 1024;

fn all() -> MutexGuard<'static, BTreeMap<u64, SerialError>> {
    REFUSED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn remember(file_id: u64, error: &SerialError) {
    let mut all = all();
    if all.len() >= MOST {
        all.pop_first();
    }
    all.insert(file_id, error.clone());
}

pub(super) fn forget(file_id: u64) {
    all().remove(&file_id);
}

pub(super) fn recall(file_id: u64) -> Option<SerialError> {
    all().get(&file_id).cloned()
}
