//! The conversions of `was` and `previous`, which run in the new program and may fail.

use alloc::format;

use super::slot::{Kind, Slot};
use super::{Checker, Direction, Pair, Verdict};
use crate::schema::model::Node;

const TEST: &str =
    "Convert with `From` if every value fits. Otherwise test the conversion with samples.";

impl<'s> Checker<'s> {
    /// Reports that the type that reads in `pair` may refuse a value of its `previous` type, which has that `version`.
    pub(super) fn previous_conversion(&mut self, previous: &Node, version: u32, pair: &Pair<'s>) {
        let read = pair.read;
        if self.looks_back {
            let problem = format!(
                "converting `{previous}` to `{read}` may fail, and then a value of version {version} does not decode"
            );
            let change = format!("converting {previous} to {read}");
            self.find(Verdict::Fails, &pair.path, &change, problem, TEST);
        }
    }

    /// Reports it if the new side converts the type of this slot in a way that may fail, unless the
    /// old side already did.
    pub(super) fn conversions(&mut self, written: &Slot<'s>, read: &Slot<'s>, path: &str) {
        let (old, new) = self.old_and_new(written, read);
        let Some(until) = new.until.filter(|_| new.kind != Kind::Digest && !new.retired) else {
            return;
        };
        let (always_did, always_does, from, to) = match self.direction {
            Direction::NewReadsOld => {
                (old.always_upgrades, new.always_upgrades, new.ty, new.present.0)
            }
            Direction::OldReadsNew if new.no_downgrade => return,
            Direction::OldReadsNew => {
                (old.always_downgrades, new.always_downgrades, new.present.0, new.ty)
            }
        };
        let had_none = old.no_downgrade && self.direction == Direction::OldReadsNew;
        let is_released = old.until.is_some() && old.present.1 >= new.present.1 && !had_none;
        if always_does || (is_released && !always_did) || !self.looks_back {
            return;
        }
        let (problem, advice) = match self.direction {
            Direction::NewReadsOld => (
                format!(
                    "converting `{from}` to `{to}` may fail, and then a value of a version below {until} does not decode"
                ),
                TEST,
            ),
            Direction::OldReadsNew => (
                format!(
                    "converting `{from}` to `{to}` for older programs may fail, and then the new program cannot encode the value"
                ),
                "Convert with `From` if every value fits. Otherwise keep to the values that do, until no older program is left and you can add `no_downgrade`.",
            ),
        };
        self.find(Verdict::Fails, path, &format!("converting {from} to {to}"), problem, advice);
    }
}
