//! Comparing the fields of a struct, tuple or variant, which are read by position.

use alloc::borrow::Cow;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::{Checker, Direction, Tail, Verdict};
use crate::schema::model::{Body, Definition, Description, Node};

/// The writer's version, which is the message's, and the reader's own.
pub(super) type Versions = (Option<u32>, Option<u32>);

/// What the struct or enum around some fields means for them.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) versions: Versions,
    /// Whether the reader has an `upgrade`.
    pub(super) upgrades: bool,
    pub(super) tail: Tail,
}

/// A field, as one side sees it in a message of the writer's version.
#[derive(Clone)]
pub(super) struct Slot<'s> {
    pub(super) name: Cow<'s, str>,
    /// The fields that it lies in, each with a dot after it, if it was taken out of any.
    pub(super) within: String,
    pub(super) ty: &'s Node,
    /// Whether this side believes that the message has bytes for it.
    pub(super) live: bool,
    pub(super) since: Option<u32>,
    deprecated: bool,
    pub(super) retired: bool,
    fill: bool,
    /// The first version that no longer writes its value.
    unused_from: Option<u32>,
}

impl<'s> Slot<'s> {
    pub(super) fn new(name: impl Into<Cow<'s, str>>, ty: &'s Node) -> Self {
        Self {
            name: name.into(),
            within: String::new(),
            ty,
            live: true,
            since: None,
            deprecated: false,
            retired: false,
            fill: false,
            unused_from: None,
        }
    }

    /// Returns `part`, one of this field's own, as a field in its place.
    pub(super) fn part(&self, part: Self) -> Self {
        let within = format!("{}{}.", self.within, self.name);
        Self { name: part.name, ty: part.ty, within, ..*self }
    }

    /// Returns the fields of `node`, if it is a tuple or struct.
    pub(super) fn all(
        description: &'s Description,
        node: &'s Node,
        version: Option<u32>,
    ) -> Option<Vec<Self>> {
        match node {
            Node::Tuple(items) => Some(
                items.iter().enumerate().map(|(at, ty)| Self::new(at.to_string(), ty)).collect(),
            ),
            Node::Named(reference)
                if let Definition::Struct { fields, .. } = description.__definition(reference) =>
            {
                Some(Self::of(fields, version))
            }
            _ => None,
        }
    }

    pub(super) fn of(body: &'s Body, version: Option<u32>) -> Vec<Self> {
        let reached = |change: Option<u32>| change.is_some() && change <= version;
        let slots = body.0.iter().filter(|field| field.ty != Node::Unknown).map(|field| Self {
            live: field.is_live(version),
            since: field.since,
            deprecated: reached(field.deprecated),
            retired: reached(field.retired),
            fill: field.fill,
            unused_from: field.retired.or(field.deprecated),
            ..Self::new(&field.name, &field.ty)
        });
        slots.collect()
    }
}

/// One side's fields.
struct Side<'f, 's> {
    /// Those that take bytes in the message, in order.
    present: Vec<&'f Slot<'s>>,
    by_name: BTreeMap<&'f str, &'f Slot<'s>>,
}

impl<'f, 's> Side<'f, 's> {
    fn new(slots: &'f [Slot<'s>], description: &Description) -> Self {
        let present = slots.iter().filter(|slot| slot.live && !description.is_empty(slot.ty));
        Self {
            present: present.collect(),
            by_name: slots.iter().map(|slot| (&*slot.name, slot)).collect(),
        }
    }

    fn get(&self, slot: &Slot<'_>) -> Option<&'f Slot<'s>> {
        self.by_name.get(&*slot.name).copied()
    }
}

const ADD: &str = "Put it last, raise the type's `version`, and mark it `#[pack_io(since = N)]` with that version. An unversioned type cannot gain fields.";
const KEEP: &str = "To keep it, first release a version whose struct or variant has a `#[pack_io(unknown)]` field.";
const RETIRE: &str =
    "Keep it in its place, raise the type's `version`, and mark it `#[pack_io(retired = N)]`.";

impl<'s> Checker<'s> {
    /// Compares two lists of fields. The reader's has an `unknown` field too if it `keeps`.
    pub(super) fn fields(
        &mut self,
        written: Vec<Slot<'s>>,
        read: Vec<Slot<'s>>,
        keeps: bool,
        owner: Owner,
        path: &str,
    ) {
        let Owner { versions, tail, .. } = owner;
        let [written, read] = self.regroup(written, read, versions);
        let (writer, reader) = (Side::new(&written, self.writer), Side::new(&read, self.reader));
        let at = |slot: &Slot<'_>| format!("{path}.{}{}", slot.within, slot.name);
        let shared = writer.present.len().min(reader.present.len());
        for (position, (written, read)) in writer.present.iter().zip(&reader.present).enumerate() {
            if written.name != read.name {
                // The reader throws a retired slot away, so only its type matters.
                let is_discarded =
                    read.retired && reader.get(written).is_none_or(|own| own.retired);
                match (reader.get(written), writer.get(read)) {
                    _ if is_discarded && written.retired => {}
                    _ if is_discarded => {
                        self.dropped(&at(written), "this field, whose slot it has retired", ADD);
                    }
                    // A field that came after the reader's version is no new name for one of its own.
                    (None, None) if written.since > versions.1 => {
                        let effect = format!(", so it reads the bytes of `{}`", written.name);
                        return self.unwritten(
                            Verdict::Misreads,
                            &at(read),
                            None,
                            versions,
                            &effect,
                        );
                    }
                    (None, None) => self.renamed(&at(read), &written.name, &read.name),
                    (Some(own), Some(other)) if own.live && other.live => {
                        let problem = format!(
                            "the fields were reordered, so this one reads the bytes of `{}`",
                            written.name
                        );
                        return self.find(
                            Verdict::Misreads,
                            &at(read),
                            problem,
                            "Put the fields back in their old order.",
                        );
                    }
                    (own, other) if other.map_or(own.is_some(), |other| !other.live) => {
                        return self.unwritten(
                            Verdict::Misreads,
                            &at(read),
                            other,
                            versions,
                            ", so it reads a later field's bytes",
                        );
                    }
                    (own, _) => {
                        return self.unread(
                            Verdict::Misreads,
                            &at(written),
                            own,
                            versions,
                            ", so later fields read its bytes",
                        );
                    }
                }
            } else if read.retired && !written.retired {
                let problem =
                    "it is `retired` as of a version that still wrote it, so its value is lost";
                self.find(Verdict::Misreads, &at(read), problem, RETIRE);
            }
            self.retirement(written, read, owner, &at(read));
            let is_last =
                position + 1 == writer.present.len() && position + 1 == reader.present.len();
            self.compare(written.ty, read.ty, at(read), if is_last { tail } else { Tail::More });
        }
        if let Some(read) = reader.present.get(shared) {
            self.unwritten(tail.overrun(), &at(read), writer.get(read), versions, "");
        }
        let spare = &writer.present[shared..];
        let wanted = |written: &&&Slot<'s>| !written.retired && reader.get(written).is_some();
        if let Some(written) = spare.iter().find(wanted) {
            self.unread(
                tail.loss(),
                &at(written),
                reader.get(written),
                versions,
                ", so its value is lost",
            );
        } else if let Some(written) =
            spare.first().filter(|_| tail != Tail::Body || versions.0 <= versions.1)
        {
            self.unread(tail.underrun(), &at(written), reader.get(written), versions, "");
        }
        if tail == Tail::Body && !(keeps && versions.0 > versions.1) {
            let advice = if self.direction == Direction::NewReadsOld { RETIRE } else { KEEP };
            for written in spare.iter().filter(|written| !written.retired && !wanted(written)) {
                self.dropped(&at(written), "this field", advice);
            }
        }
    }

    /// Warns of what is lost if one side has retired a field that the other still uses.
    fn retirement(&mut self, written: &Slot<'_>, read: &Slot<'_>, owner: Owner, path: &str) {
        let reader = if self.direction == Direction::NewReadsOld { "new" } else { "old" };
        let reader_gave_it_up = read.unused_from.is_some() && read.unused_from <= owner.versions.1;
        if written.retired && !written.fill && !reader_gave_it_up {
            let problem = format!(
                "it is retired with no `fill`, so the {reader} program reads its default as if that were its value"
            );
            self.warn(
                path,
                problem,
                "Add `fill = \"function\"`, to write the value that it would have had.",
            );
        } else if !written.retired && !read.retired && reader_gave_it_up && !owner.upgrades {
            let problem = format!(
                "it is no longer written and the type has no `upgrade`, so its value is lost once the {reader} program saves the message"
            );
            self.warn(
                path,
                problem,
                "Add `upgrade = \"function\"` to the type, to carry the value to another field.",
            );
        }
    }

    pub(super) fn renamed(&mut self, path: &str, written: &str, read: &str) {
        let (old, new) = self.old_and_new(written, read);
        let advice = "Names are not on the wire. If it means something else now, bring the old one back and add this one as new.";
        self.find(
            Verdict::Safe,
            path,
            format!("`{old}` seems to have been renamed to `{new}`"),
            advice,
        );
    }

    /// Reports a field that the reader expects and the message lacks. `other` is the writer's.
    fn unwritten(
        &mut self,
        verdict: Verdict,
        path: &str,
        other: Option<&Slot<'_>>,
        versions: Versions,
        effect: &str,
    ) {
        let gone = self.direction == Direction::OldReadsNew;
        self.one_sided(verdict, path, other, gone, versions, effect);
    }

    /// Reports a field that the message has and the reader does not expect. `own` is the reader's.
    fn unread(
        &mut self,
        verdict: Verdict,
        path: &str,
        own: Option<&Slot<'_>>,
        versions: Versions,
        effect: &str,
    ) {
        let gone = self.direction == Direction::NewReadsOld;
        self.one_sided(verdict, path, own, gone, versions, effect);
    }

    /// Reports a field that has a slot on one side only: the old one if it is `gone`. `twin` is the
    /// other side's field of its name.
    fn one_sided(
        &mut self,
        verdict: Verdict,
        path: &str,
        twin: Option<&Slot<'_>>,
        gone: bool,
        versions: Versions,
        effect: &str,
    ) {
        let (change, advice) = match twin {
            Some(twin) if twin.deprecated && gone => (
                "it is `deprecated`, which drops its slot",
                "Use `retired` in place of `deprecated`, and raise the type's `version`.",
            ),
            Some(twin) if twin.live => ("it took no bytes on one side", super::RETYPE),
            Some(_) => (
                "its `since` or `deprecated` changed",
                "These are history: put the released values back.",
            ),
            None if gone => ("the field was deleted", RETIRE),
            None if versions.0.is_some() && versions.0 == versions.1 => {
                ("the field was added without a new version", ADD)
            }
            None => ("the field was added without `since`, or not at the end", ADD),
        };
        self.find(verdict, path, format!("{change}{effect}"), advice);
    }
}
