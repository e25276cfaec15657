//! Seeing through fields that move into or out of an unversioned struct or tuple, which adds no
//! bytes of its own.
//!
//! Such a struct or tuple is a *group*. `{ x, y, name }` has the bytes of `{ at: Point { x, y }, name }`,
//! but their slots cannot be compared one by one. So the two lists are gone through side by side, and
//! where one has a group that the other lacks, the group is *opened*: its parts take its place. Here both
//! lists become `x, y, name`.

use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::names::{Named, is_position};
use super::slot::{Kind, Slot, Versions};
use super::{Checker, only_field};
use crate::schema::model::{Description, Node};

/// How many groups are opened in one list of fields. A type that holds itself would never end.
const MOST_OPENED: usize = 64;

/// One side's fields, some of which have been paired off.
struct Side<'s> {
    description: &'s Description,
    /// The slots that stay as they are.
    done: Vec<Slot<'s>>,
    /// The slots that may still be opened.
    ahead: VecDeque<Slot<'s>>,
    /// The names and aliases of both kinds.
    names: BTreeSet<String>,
    is_tuple: bool,
}

impl<'s> Side<'s> {
    fn new(description: &'s Description, slots: Vec<Slot<'s>>) -> Self {
        let names = slots.iter().flat_map(Slot::names).map(String::from).collect();
        let is_tuple = slots.first().is_some_and(|slot| is_position(&slot.name));
        Self { description, done: Vec::new(), ahead: slots.into(), names, is_tuple }
    }

    /// Takes the next field that has bytes.
    fn next(&mut self) -> Option<Slot<'s>> {
        while let Some(slot) = self.ahead.pop_front() {
            if slot.has_bytes(self.description) {
                return Some(slot);
            }
            self.done.push(slot);
        }
        None
    }

    /// Returns what is inside any newtypes around `node`.
    fn unwrapped(&self, node: &'s Node) -> &'s Node {
        let inner = |node: &&'s Node| only_field(self.description, node);
        core::iter::successors(Some(node), inner).take(MOST_OPENED).last().unwrap_or(node)
    }

    /// Whether `node` has rules or an envelope of its own.
    fn is_sealed(&self, node: &'s Node) -> bool {
        match self.unwrapped(node) {
            Node::Named(reference) => self.description.__definition(reference).version().is_some(),
            node => matches!(node, Node::Known { .. } | Node::Checked { .. } | Node::ByHand { .. }),
        }
    }

    /// Returns the parts of `node`, if it is an unversioned struct or a tuple.
    fn parts(&self, node: &'s Node) -> Option<Vec<Slot<'s>>> {
        Slot::all(self.description, self.unwrapped(node), None).filter(|_| !self.is_sealed(node))
    }

    /// Puts the `parts` of `slot` in its place.
    fn open(&mut self, slot: &Slot<'s>, parts: Vec<Slot<'s>>) {
        slot.names().for_each(|name| _ = self.names.remove(name));
        let is_wrapper = parts.len() == 1;
        for part in parts.into_iter().rev() {
            let mut part = slot.part(part);
            // A field that is wrapped in a struct of its own is still that field.
            if is_wrapper {
                part.aliases.extend(slot.names().map(String::from));
            }
            if is_position(&part.name) || self.names.contains(&*part.name) {
                part.name = format!("{}{}", core::mem::take(&mut part.within), part.name).into();
            }
            self.names.extend(part.names().map(String::from));
            self.ahead.push_front(part);
        }
    }

    /// Whether one of `parts` is a field of this side's own, and not of `own_parts`.
    fn has_outside(&self, parts: &[Slot<'s>], own_parts: &[Slot<'s>]) -> bool {
        let inside: BTreeSet<&str> = own_parts.iter().flat_map(Slot::names).collect();
        let is_outside = |name: &str| self.names.contains(name) && !inside.contains(name);
        parts.iter().any(|part| !is_position(&part.name) && part.names().any(is_outside))
    }

    fn finish(mut self) -> Vec<Slot<'s>> {
        self.done.extend(self.ahead);
        self.done
    }
}

/// Names each field by its place among `slots`. The later slots of a field go by the place of its first.
fn renumber(slots: &mut [Slot<'_>]) {
    let (mut positions, mut count) = (BTreeMap::new(), 0);
    for slot in slots {
        let (label, suffix) = slot.name.split_at(slot.label().len());
        if slot.kind == Kind::First {
            positions.insert(label.to_string(), count);
            count += 1;
        }
        if let Some(position) = positions.get(label) {
            (slot.name, slot.within) = (format!("{position}{suffix}").into(), String::new());
        }
    }
}

/// Returns about how much memory it takes to open `group` into `parts`.
fn memory(group: &Slot<'_>, parts: &[Slot<'_>]) -> usize {
    let names =
        |slot: &Slot<'_>| slot.names().map(|name| name.len() + size_of::<String>()).sum::<usize>();
    let each = 3 * (size_of::<Slot<'_>>() + group.within.len() + names(group));
    parts.iter().map(|part| each + 2 * names(part)).fold(0, usize::saturating_add)
}

impl<'s> Checker<'s> {
    /// Returns both lists, with each group that the other side lacks replaced by its parts.
    pub(super) fn regroup(
        &mut self,
        written: Vec<Slot<'s>>,
        read: Vec<Slot<'s>>,
        versions: Versions,
    ) -> [Vec<Slot<'s>>; 2] {
        let mut sides = [Side::new(self.writer, written), Side::new(self.reader, read)];
        let mut opened = 0;
        while opened < MOST_OPENED {
            let slots = match sides.each_mut().map(Side::next) {
                [Some(written), Some(read)] => [written, read],
                last => {
                    sides.iter_mut().zip(last).for_each(|(side, slot)| side.done.extend(slot));
                    break;
                }
            };
            let groups = groups_to_open(&sides, &slots, versions);
            let needed = slots
                .iter()
                .zip(&groups)
                .map(|(slot, parts)| memory(slot, parts.as_deref().unwrap_or_default()));
            if !self.charge(needed.fold(0, usize::saturating_add)) {
                return Default::default();
            }
            let opens_any = groups.iter().any(Option::is_some);
            opened += usize::from(opens_any);
            for ((side, slot), parts) in sides.iter_mut().zip(slots).zip(groups) {
                match parts {
                    Some(parts) => side.open(&slot, parts),
                    // It now faces the first part of the other side's group.
                    None if opens_any => side.ahead.push_front(slot),
                    None => side.done.push(slot),
                }
            }
        }
        // Where neither side has names, a part is known by its place among all the parts.
        let is_by_place = opened > 0 && sides.iter().all(|side| side.is_tuple);
        let mut lists = sides.map(Side::finish);
        if is_by_place {
            lists.iter_mut().for_each(|slots| renumber(slots));
        }
        lists
    }
}

/// Returns the parts of those of two facing `slots` that should be opened.
fn groups_to_open<'s>(
    [writer, reader]: &[Side<'s>; 2],
    [written, read]: &[Slot<'s>; 2],
    versions: Versions,
) -> [Option<Vec<Slot<'s>>>; 2] {
    // A field that came after the reader's version is no new home for one of its own.
    if written.since > versions.reader {
        return [None, None];
    }
    // A digest is of one whole slot, so nothing can move into or out of that.
    let has_was =
        |slot: &Slot<'_>| slot.kind != Kind::First || slot.shared_until(versions).is_some();
    if has_was(written) || has_was(read) {
        return [None, None];
    }
    let is_same = written.shares_a_name(read);
    if is_same && (writer.is_sealed(written.ty) || reader.is_sealed(read.ty)) {
        return [None, None];
    }
    // A group that the other side has under its name is compared with that.
    let parts = |side: &Side<'s>, other: &Side<'s>, slot: &Slot<'s>| {
        side.parts(slot.ty).filter(|_| {
            is_same || side.is_tuple || !slot.names().any(|name| other.names.contains(name))
        })
    };
    match [parts(writer, reader, written), parts(reader, writer, read)] {
        // Two groups are compared as they are, unless a field has crossed into one of them.
        [Some(written), Some(read)]
            if !reader.has_outside(&written, &read) && !writer.has_outside(&read, &written) =>
        {
            [None, None]
        }
        groups => groups,
    }
}
