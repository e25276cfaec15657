//! The slots of a struct, tuple or variant, as the check needs them: with the rules of `schema/slots.rs`
//! applied for one message, and with names by which the two sides can be matched.

use alloc::borrow::Cow;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use super::names::Named;
use crate::schema::model::{Body, Definition, Description, Field, Node};
use crate::schema::slots::{Role, has_reached};

/// The versions of the two sides, or `None` for an unversioned type.
#[derive(Clone, Copy)]
pub(super) struct Versions {
    /// The writer's, which is the message's.
    pub(super) writer: Option<u32>,
    pub(super) reader: Option<u32>,
}

impl Versions {
    pub(super) fn writer_is_newer(self) -> bool {
        self.writer > self.reader
    }
}

/// Which of its field's slots one is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    First,
    /// That of a type that the field got later.
    Later,
    Digest,
}

/// A slot, as one side sees it in a message of the writer's version.
#[derive(Clone)]
pub(super) struct Slot<'s> {
    /// What tells it from the others: its field's [`label`](Self::label), and perhaps a suffix.
    pub(super) name: Cow<'s, str>,
    /// The other names by which the other side may know it.
    pub(super) aliases: Vec<String>,
    /// Those of them that come from `alias`.
    pub(super) declared_aliases: &'s [String],
    /// The fields that it lies in, each with a dot after it, if it was taken out of any.
    pub(super) within: String,
    pub(super) ty: &'s Node,
    pub(super) kind: Kind,
    /// Whether this side believes that the message has bytes for it.
    pub(super) live: bool,
    pub(super) since: Option<u32>,
    /// The version that gave its field the next type.
    pub(super) until: Option<u32>,
    /// Whether it has the newest of its field's types that this side finds in the message.
    pub(super) is_newest: bool,
    /// Whether its type is an old one with `no_downgrade`.
    pub(super) no_downgrade: bool,
    /// Whether converting its type to and from its field's present type is known never to fail.
    pub(super) always_upgrades: bool,
    pub(super) always_downgrades: bool,
    // The rest is the same for all of a field's slots.
    /// The present type, and the version that brought it.
    pub(super) present: (&'s Node, Option<u32>),
    pub(super) deprecated: bool,
    pub(super) retired: bool,
    pub(super) fill: bool,
    /// The first version that no longer writes its value.
    end: Option<u32>,
}

impl Named for Slot<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn aliases(&self) -> &[String] {
        &self.aliases
    }
}

impl<'s> Slot<'s> {
    fn new(name: impl Into<Cow<'s, str>>, ty: &'s Node) -> Self {
        Self {
            name: name.into(),
            aliases: Vec::new(),
            declared_aliases: &[],
            within: String::new(),
            ty,
            kind: Kind::First,
            live: true,
            since: None,
            until: None,
            is_newest: true,
            no_downgrade: false,
            always_upgrades: false,
            always_downgrades: false,
            present: (ty, None),
            deprecated: false,
            retired: false,
            fill: false,
            end: None,
        }
    }

    /// Returns the name of its field.
    pub(super) fn label(&self) -> &str {
        self.name.split(['@', '#', '\'']).next().unwrap_or_default()
    }

    /// Returns the path of its field, given that of the `owner`.
    pub(super) fn path(&self, owner: &str) -> String {
        format!("{owner}.{}{}", self.within, self.label())
    }

    /// Returns the version that gave its field the next type, if both sides have reached that.
    pub(super) fn shared_until(&self, versions: Versions) -> Option<u32> {
        self.until.filter(|_| has_reached(versions.writer.min(versions.reader), self.until))
    }

    /// Whether `version` no longer writes its field's value.
    pub(super) fn has_ended(&self, version: Option<u32>) -> bool {
        has_reached(version, self.end)
    }

    /// Returns what an acceptance calls the end of its field. One covers both directions.
    pub(super) fn retirement(&self) -> String {
        format!("retired in version {}", self.end.unwrap_or_default())
    }

    /// Returns what an acceptance calls a change to the versions that this side gives it.
    pub(super) fn history(&self) -> String {
        let end = self.end.map(|end| end.to_string()).unwrap_or_default();
        format!("versions changed to {}..{end}", self.since.unwrap_or(1))
    }

    /// Whether it takes any bytes in the message.
    pub(super) fn has_bytes(&self, description: &Description) -> bool {
        self.live && !description.is_empty(self.ty)
    }

    /// Whether this side writes a default here, whatever the value.
    pub(super) fn is_blank(&self) -> bool {
        self.no_downgrade || (self.retired && !self.fill)
    }

    /// Returns `part`, one of this field's own, as a field in its place.
    pub(super) fn part(&self, part: Self) -> Self {
        let within = format!("{}{}.", self.within, self.label());
        let Self { name, aliases, declared_aliases, ty, .. } = part;
        Self { name, aliases, declared_aliases, ty, within, ..*self }
    }

    /// Returns the slots of `node`, if it is a tuple or struct.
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
        let slot = |(at, (slot, field)): (usize, (&'s Field, &'s Field))| {
            let kind = match slot.role {
                Role::Digest { .. } => Kind::Digest,
                _ if slot.first_slot(at) == at => Kind::First,
                _ => Kind::Later,
            };
            let is_old = slot.is_old(version);
            Self {
                aliases: slot.aliases.clone(),
                declared_aliases: &slot.aliases,
                kind,
                live: slot.is_live(version),
                since: slot.since,
                until: slot.until(),
                is_newest: kind != Kind::Digest && !is_old,
                no_downgrade: is_old && !slot.fill,
                always_upgrades: slot.always_upgrades.0,
                always_downgrades: slot.always_downgrades.0,
                present: (&field.ty, field.since),
                deprecated: field.is_deprecated(version),
                retired: field.is_retired(version),
                fill: field.fill,
                end: field.end(),
                ..Self::new(&slot.name, &slot.ty)
            }
        };
        let slots = body.with_present().enumerate();
        slots.filter(|(_, (slot, _))| slot.ty != Node::Unknown).map(slot).collect()
    }
}

/// Finds the fields that `newer` has renamed, to give their names to later fields. One that it has given
/// up needs no `alias` for that. The later fields get a suffix, so that they are not taken for the
/// fields of `older` that have their names.
pub(super) fn mark_reused_names(older: &[Slot<'_>], version: Option<u32>, newer: &mut [Slot<'_>]) {
    let since: BTreeMap<&str, Option<u32>> =
        newer.iter().flat_map(|slot| slot.names().map(|name| (name, slot.since))).collect();
    let has_lost_its_name = |(old, new): &(&Slot<'_>, &Slot<'_>)| {
        let is_given_up = new.end.is_some() && (!new.has_ended(version) || new.end == old.end);
        (is_given_up || new.aliases.iter().any(|alias| *alias == old.name))
            && old.since == new.since
            && since
                .get(&*old.name)
                .is_some_and(|since| since.unwrap_or(1) > old.since.unwrap_or(1))
    };
    let pairs = older.iter().zip(&*newer).enumerate();
    let renamed: Vec<usize> =
        pairs.filter(|(_, pair)| has_lost_its_name(pair)).map(|(at, _)| at).collect();
    let reused: BTreeSet<&str> = renamed.iter().map(|at| older[*at].label()).collect();
    for slot in newer.iter_mut() {
        slot.aliases.retain(|alias| !reused.contains(alias.as_str()));
        if reused.contains(slot.label()) {
            slot.name.to_mut().push('\'');
        }
    }
    for at in renamed {
        newer[at].aliases.push(older[at].name.to_string());
    }
}
