//! Working out what happens when one schema reads another's bytes.

mod conversions;
mod enums;
mod fields;
pub(super) mod library;
mod losses;
mod names;
mod older;
mod pairing;
mod regroup;
mod report;
mod slot;
#[cfg(feature = "file")]
pub(super) mod stored;
mod tables;

use alloc::collections::{BTreeSet, VecDeque};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use fields::Owner;
pub use report::{Direction, Finding, Report, Verdict, Warning};
use slot::{Slot, Versions};

use super::model::{Definition, Description, Node};
use crate::Config;

/// Compares two schemas in the native format, in both directions.
///
/// Fields and variants are told apart by name, so two of the same type that swap places are found.
/// A new name in an old place needs an `alias`. `new` must also read every earlier version as `old` does.
///
/// ```
/// use pack_io::schema::{Direction, Verdict, check, of};
///
/// let report = check(&of::<u16>(), &of::<u32>());
/// assert_eq!(report.verdict(Direction::NewReadsOld), Verdict::Safe);
/// assert_eq!(report.verdict(Direction::OldReadsNew), Verdict::Fails);
/// ```
pub fn check(old: &Description, new: &Description) -> Report {
    let mut report = Report {
        directions: Vec::new(),
        findings: Vec::new(),
        warnings: Vec::new(),
        unchecked: Vec::new(),
    };
    for (direction, writer, reader) in
        [(Direction::NewReadsOld, old, new), (Direction::OldReadsNew, new, old)]
    {
        let mut checker = Checker::run(direction, writer, reader, Config::DEFAULT.max_memory, true);
        report.directions.push(direction);
        report.findings.append(&mut checker.findings);
        report.warnings.append(&mut checker.warnings);
        report.unchecked.extend(checker.unchecked.into_iter().map(|path| (direction, path)));
    }
    report
}

/// What follows a value, which decides what happens if the two sides disagree about its length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tail {
    /// Other values, which would be misread.
    More,
    /// The end of the input or of a body, where missing and spare bytes are both errors.
    Input,
    /// The end of a body whose spare bytes are skipped: that of a newer version, or of a `partial` type.
    Body,
}

impl Tail {
    /// The verdict if the reader takes more than was written.
    fn overrun(self) -> Verdict {
        if self == Self::More { Verdict::Misreads } else { Verdict::Fails }
    }

    /// The verdict if the reader stops short of something that it should have.
    fn loss(self) -> Verdict {
        if self == Self::Input { Verdict::Fails } else { Verdict::Misreads }
    }

    /// The verdict if the reader takes less than was written.
    fn underrun(self) -> Verdict {
        match self {
            Self::More => Verdict::Misreads,
            Self::Input => Verdict::Fails,
            Self::Body => Verdict::Safe,
        }
    }
}

/// What a value lies in, where that makes more of a difference between the two sides.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Within {
    key: bool,
    /// Set in the writer's old slot of a field with `was`, to whether the reader takes that for the newest.
    old_slot: Option<bool>,
}

/// A type that is written, and the type that reads it.
struct Pair<'s> {
    written: &'s Node,
    read: &'s Node,
    path: String,
    tail: Tail,
    within: Within,
}

struct Checker<'s> {
    direction: Direction,
    writer: &'s Description,
    reader: &'s Description,
    waiting: VecDeque<Pair<'s>>,
    /// The pairs that have been queued, by [`identity`].
    seen: BTreeSet<(usize, usize, Tail, Within)>,
    /// Whether what is being compared is part of a map's or set's key.
    within: Within,
    /// What the check may still allocate, or `None` once that has run out. Two small schemas can make
    /// very many pairs, each with a long path.
    memory_left: Option<usize>,
    findings: Vec<Finding>,
    /// The names of the findings and warnings, since several slots of a field may give the same one.
    names: BTreeSet<String>,
    /// Whether the written schema is a release, and so also stands for the versions before it. A file
    /// has a schema for each of its versions instead.
    looks_back: bool,
    /// The version that is being compared, if it is one of those earlier ones.
    older_version: Option<u32>,
    warnings: Vec<Warning>,
    /// The paths of the parts that it cannot see into.
    unchecked: BTreeSet<String>,
}

/// Returns a number that is the same for all uses of a definition, so that recursion ends.
fn identity(description: &Description, node: &Node) -> usize {
    match node {
        Node::Named(reference) => {
            core::ptr::from_ref(&description.entries[reference.at].name).addr()
        }
        _ => core::ptr::from_ref(node).addr(),
    }
}

/// What an acceptance calls a field or variant that the reader decodes but does not keep.
const DROPPED: &str = "dropped";

const RETYPE: &str = "Keep the old type, or raise the type's `version` and name the old one in `#[pack_io(was(type = \"..\", until = N))]`. A field that is to mean something else is `retired`, and another is added.";

impl<'s> Checker<'s> {
    fn run(
        direction: Direction,
        writer: &'s Description,
        reader: &'s Description,
        max_memory: usize,
        looks_back: bool,
    ) -> Self {
        let [writer, reader] =
            [writer, reader].map(|each| each.annotated.as_deref().unwrap_or(each));
        let mut checker = Self {
            direction,
            writer,
            reader,
            waiting: VecDeque::new(),
            seen: BTreeSet::new(),
            within: Within::default(),
            memory_left: Some(max_memory),
            findings: Vec::new(),
            names: BTreeSet::new(),
            looks_back,
            older_version: None,
            warnings: Vec::new(),
            unchecked: BTreeSet::new(),
        };
        checker.compare(&writer.root, &reader.root, reader.root.to_string(), Tail::Input);
        // A queue rather than recursion, since a schema file may be as deep as it likes.
        while checker.memory_left.is_some()
            && let Some(pair) = checker.waiting.pop_front()
        {
            checker.within = pair.within;
            checker.step(pair);
        }
        if checker.memory_left.is_none() {
            checker.findings.push(Finding {
                direction,
                verdict: Verdict::Misreads,
                path: reader.root.to_string(),
                name: format!("{}: too large to check", reader.root),
                is_about_relays: false,
                problem: format!(
                    "comparing the schemas takes more than {max_memory} bytes of memory"
                ),
                advice: "Check the parts of the type one by one.".into(),
            });
        }
        checker
    }

    /// Counts `bytes` of memory, and returns whether they may be taken.
    fn charge(&mut self, bytes: usize) -> bool {
        self.memory_left = self.memory_left.and_then(|left| left.checked_sub(bytes));
        self.memory_left.is_some()
    }

    /// Adds a finding. `change` is what an acceptance calls it, so it must tell it from any other at `path`.
    fn find(
        &mut self,
        verdict: Verdict,
        path: &str,
        change: &str,
        problem: impl Into<String>,
        advice: impl Into<String>,
    ) {
        self.add(Finding::new(
            self.direction,
            verdict,
            path,
            change,
            problem.into(),
            advice.into(),
        ));
    }

    /// Adds a loss that happens only if an old program passes a message on.
    fn find_in_relay(
        &mut self,
        path: &str,
        change: &str,
        problem: impl Into<String>,
        advice: impl Into<String>,
    ) {
        let (problem, advice) = (problem.into(), advice.into());
        let loss = Finding::new(self.direction, Verdict::Loses, path, change, problem, advice);
        self.add(Finding { is_about_relays: true, ..loss });
    }

    fn add(&mut self, mut finding: Finding) {
        if let Some(version) = self.older_version {
            // What an earlier version loses was reported when its successor was released.
            if finding.verdict < Verdict::Fails {
                return;
            }
            finding.problem = format!("in a message of version {version}, {}", finding.problem);
        }
        let len = 2 * finding.name.len() + finding.problem.len() + finding.advice.len();
        if self.names.insert(finding.name.clone()) && self.charge(3 * (size_of::<Finding>() + len))
        {
            self.findings.push(finding);
        }
    }

    /// Says why the verdict does not cover what is at `path`.
    fn warn(&mut self, path: &str, problem: String, advice: &str) {
        let (direction, name) = (self.direction, format!("{path}: not checked"));
        let len = 2 * name.len() + problem.len() + advice.len();
        if self.names.insert(name.clone()) && self.charge(3 * (size_of::<Warning>() + len)) {
            let (path, advice) = (path.into(), advice.into());
            self.warnings.push(Warning { direction, path, name, problem, advice });
        }
        self.pass_over(path);
    }

    /// Notes that the verdict does not cover what is at `path`.
    fn pass_over(&mut self, path: &str) {
        if self.charge(2 * (size_of::<String>() + path.len())) {
            self.unchecked.insert(path.into());
        }
    }

    /// Returns what the reader is called.
    fn program(&self) -> &'static str {
        if self.direction == Direction::NewReadsOld { "new" } else { "old" }
    }

    /// Reports that the reader decodes the message but drops `what`. In a key that is worse than a
    /// loss: two keys become one, and an entry takes another's place.
    fn dropped(&mut self, path: &str, what: &str, advice: &str) {
        let reader = self.program();
        if self.within.key {
            let problem = format!(
                "the {reader} program drops {what}, so keys that differ only in that become one key"
            );
            self.find(Verdict::Misreads, path, DROPPED, problem, advice);
        } else {
            let problem = format!(
                "the {reader} program drops {what}, so that is lost if it saves the message or passes it on"
            );
            match self.direction {
                Direction::NewReadsOld => self.find(Verdict::Loses, path, DROPPED, problem, advice),
                Direction::OldReadsNew => self.find_in_relay(path, DROPPED, problem, advice),
            }
        }
    }

    /// Returns the writer's and the reader's things as old and new.
    fn old_and_new<T>(&self, written: T, read: T) -> (T, T) {
        match self.direction {
            Direction::NewReadsOld => (written, read),
            Direction::OldReadsNew => (read, written),
        }
    }

    fn compare(&mut self, written: &'s Node, read: &'s Node, mut path: String, tail: Tail) {
        let (within, ids) =
            (self.within, (identity(self.writer, written), identity(self.reader, read)));
        // In an earlier version, only the types that the released one has left behind are news.
        let lowest = (ids.0, ids.1, Tail::More, Within::default());
        if self.older_version.is_some()
            && self.seen.range(lowest..).next().is_some_and(|seen| (seen.0, seen.1) == ids)
        {
            return;
        }
        if self.seen.insert((ids.0, ids.1, tail, within))
            && self.charge(2 * size_of::<Pair<'_>>() + path.capacity())
        {
            if path.len() > 400 {
                path.replace_range(..path.ceil_char_boundary(200), "…");
            }
            self.waiting.push_back(Pair { written, read, path, tail, within });
        }
    }

    fn compare_keys(&mut self, written: &'s Node, read: &'s Node, path: String) {
        let outer = core::mem::replace(&mut self.within.key, true);
        self.compare(written, read, path, Tail::More);
        self.within.key = outer;
    }

    fn retyped(&mut self, verdict: Verdict, pair: &Pair<'s>, consequence: &str) {
        let (old, new) = self.old_and_new(pair.written, pair.read);
        self.find(
            verdict,
            &pair.path,
            &format!("{old} to {new}"),
            format!("the type changed from `{old}` to `{new}`{consequence}"),
            RETYPE,
        );
    }

    fn step(&mut self, pair: Pair<'s>) {
        let Pair { written, read, ref path, tail, .. } = pair;
        let inside = |suffix: &str| format!("{path}{suffix}");
        if self.writer.is_empty(written) && self.reader.is_empty(read) || self.wrappers(&pair) {
            return;
        }
        self.lost_order(&pair);
        match (written, read) {
            (Node::Option(written), Node::Option(read)) => {
                self.compare(written, read, path.clone(), tail)
            }
            (Node::Result { ok, err }, Node::Result { ok: read_ok, err: read_err }) => {
                self.compare(ok, read_ok, inside(".Ok"), tail);
                self.compare(err, read_err, inside(".Err"), tail);
            }
            (Node::List(written) | Node::Set { of: written, .. }, Node::List(read)) => {
                self.compare(written, read, inside("[]"), Tail::More)
            }
            (Node::Set { of: written, .. }, Node::Set { of: read, .. }) => {
                self.compare_keys(written, read, inside("[]"))
            }
            (Node::Map { key, value, .. }, Node::Map { key: read_key, value: read_value, .. }) => {
                self.compare_keys(key, read_key, inside("[].key"));
                self.compare(value, read_value, inside("[].value"), Tail::More);
            }
            (Node::Array { len, of }, Node::Array { len: read_len, of: read_of }) => {
                self.compare(
                    of,
                    read_of,
                    inside("[]"),
                    if (*len, *read_len) == (1, 1) { tail } else { Tail::More },
                );
                if len != read_len {
                    let verdict = if len < read_len { tail.overrun() } else { tail.loss() };
                    self.retyped(verdict, &pair, "");
                }
            }
            (Node::Rows(written), Node::Rows(read)) => self.rows(written, read, inside("[]")),
            (
                Node::KeyedRows { key, rows, .. },
                Node::KeyedRows { key: read_key, rows: read_rows, .. },
            ) => {
                self.compare_keys(key, read_key, inside("[].key"));
                self.rows(rows, read_rows, inside("[].value"));
            }
            (Node::String, Node::List(of)) if **of == Node::U8 => {}
            (Node::List(of), Node::String) if **of == Node::U8 => {
                self.retyped(Verdict::Fails, &pair, ", and not all bytes are UTF-8")
            }
            (Node::Tuple(_) | Node::Named(_), Node::Tuple(_) | Node::Named(_)) => {
                self.composites(&pair)
            }
            (Node::Opaque(name), _) if written == read => {
                let problem = format!("not checked: the schema does not say what `{name}` writes");
                let advice = if name.contains("serde::") {
                    "Any change to a type inside it may be misread, since serde writes no versions. Wrap only the foreign type, in `pack_io::serde::Compat`, and test it against stored messages."
                } else {
                    "Name the type whose bytes it writes with `schema = \"Type\"`, or test it against stored messages."
                };
                self.warn(path, problem, advice);
            }
            _ if written == read => {}
            (Node::Fixed(_), _) | (_, Node::Fixed(_)) => self.retyped(
                Verdict::Misreads,
                &pair,
                "; a `fixed` integer has the bytes of its own width",
            ),
            _ => match (written.integer(), read.integer()) {
                (Some(from), Some(to)) if (from.1 == 8) != (to.1 == 8) => {
                    self.retyped(
                        Verdict::Misreads,
                        &pair,
                        "; an 8-bit integer is one raw byte, and wider ones are varints",
                    );
                }
                (Some(from), Some(to)) if from.0 == to.0 && from.1 < to.1 => {}
                (Some(from), Some(to)) if from.0 == to.0 => {
                    self.retyped(Verdict::Fails, &pair, ", and large values do not fit")
                }
                _ => self.retyped(Verdict::Misreads, &pair, ""),
            },
        }
    }

    /// Looks through whatever adds rules or a name but no bytes, and returns whether there was any.
    fn wrappers(&mut self, pair: &Pair<'s>) -> bool {
        const STRICTER: &str = ", which refuses some values";
        let (written, read) = match (pair.written, pair.read) {
            (written, Node::ByHand { name, of }) => {
                let problem =
                    format!("not checked: `{name}` is hand-written, and may refuse some values");
                let advice =
                    "Test it against stored messages, and against its default if it is retired.";
                self.warn(&pair.path, problem, advice);
                (written, &**of)
            }
            (Node::ByHand { of, .. }, read) => {
                self.pass_over(&pair.path);
                (&**of, read)
            }
            (written, read)
                if let Some((name, read_name)) =
                    library::name(self.writer, written).zip(library::name(self.reader, read))
                    && name != read_name =>
            {
                self.retyped(Verdict::Misreads, pair, "");
                return true;
            }
            (Node::Known { native, .. }, Node::Known { native: read_native, .. }) => {
                (&**native, &**read_native)
            }
            (Node::Checked { name, of }, Node::Checked { name: read_name, of: read_of })
                if name == read_name =>
            {
                (&**of, &**read_of)
            }
            (Node::NonZero(written), Node::NonZero(read)) => (&**written, &**read),
            (Node::AtMost { max, of }, Node::AtMost { max: read_max, of: read_of })
                if max <= read_max =>
            {
                (&**of, &**read_of)
            }
            (written, read)
                if let Some(inner) = only_field(self.writer, written)
                    .filter(|_| only_field(self.reader, read).is_none()) =>
            {
                (inner, read)
            }
            (written, read)
                if let Some(inner) = only_field(self.reader, read)
                    .filter(|_| only_field(self.writer, written).is_none()) =>
            {
                (written, inner)
            }
            (
                written,
                Node::Known { native: read, .. }
                | Node::Checked { of: read, .. }
                | Node::NonZero(read)
                | Node::AtMost { of: read, .. },
            ) => {
                self.retyped(Verdict::Fails, pair, STRICTER);
                (written, &**read)
            }
            (
                Node::Known { native: written, .. }
                | Node::Checked { of: written, .. }
                | Node::NonZero(written)
                | Node::AtMost { of: written, .. },
                read,
            ) => (&**written, read),
            _ => return false,
        };
        self.compare(written, read, pair.path.clone(), pair.tail);
        true
    }

    /// Returns what the two types in `pair` are defined as, if they have names.
    fn definitions(&self, pair: &Pair<'s>) -> (Option<&'s Definition>, Option<&'s Definition>) {
        let definition = |description: &'s Description, node: &Node| match node {
            Node::Named(reference) => Some(description.__definition(reference)),
            _ => None,
        };
        (definition(self.writer, pair.written), definition(self.reader, pair.read))
    }

    /// Compares two tuples, structs, enums or tables.
    fn composites(&mut self, pair: &Pair<'s>) {
        let definitions = self.definitions(pair);
        let versions = Versions {
            writer: definitions.0.and_then(Definition::version),
            reader: definitions.1.and_then(Definition::version),
        };
        if versions.writer.is_some() != versions.reader.is_some() {
            let change = if self.old_and_new(versions.writer, versions.reader).0.is_none() {
                "became versioned"
            } else {
                "is no longer versioned"
            };
            let advice = "A type is versioned from its first release or never. Keep the old type to read old data, and convert.";
            return self.find(
                Verdict::Misreads,
                &pair.path,
                change,
                format!("the type {change}, which changes its first bytes"),
                advice,
            );
        }
        if let Some((previous, version)) = definitions.1.and_then(|own| self.reader.previous(own))
            && versions.writer <= Some(version)
        {
            if definitions.1.is_some_and(Definition::previous_may_fail) {
                self.previous_conversion(previous, version, pair);
            }
            return self.compare(pair.written, previous, pair.path.clone(), pair.tail);
        }
        if let Some((_, version)) = definitions.0.and_then(|own| self.writer.previous(own))
            && versions.reader <= Some(version)
        {
            let problem = "the type was replaced by way of `previous`, and older programs cannot read the new one";
            let advice = "That suits stored data: check only that new reads old. For a rolling upgrade, use `was`, or `upgrade` and `fill`.";
            let change = format!("replaced after version {version}");
            return self.find(Verdict::Misreads, &pair.path, &change, problem, advice);
        }
        self.relabelling(versions, definitions.1, &pair.path);
        self.bodies(pair, versions);
        if let (Some(written), Some(read)) = definitions {
            self.older_versions(pair, written, read);
        }
    }

    /// Compares the fields or variants of the two types in `pair`, in a message of the writer's version.
    fn bodies(&mut self, pair: &Pair<'s>, versions: Versions) {
        let definitions = self.definitions(pair);
        let is_partial = definitions.1.is_some_and(Definition::is_partial);
        let tail = match versions.writer {
            None => pair.tail,
            Some(_) if is_partial || versions.writer_is_newer() => Tail::Body,
            Some(_) => Tail::Input,
        };
        let has_upgrade = |each: Option<&Definition>| each.is_some_and(Definition::has_upgrade);
        let upgrades = has_upgrade(definitions.1) && !has_upgrade(definitions.0);
        let owner = Owner { versions, upgrades, is_partial, tail };
        match (
            definitions,
            Slot::all(self.writer, pair.written, versions.writer),
            Slot::all(self.reader, pair.read, versions.writer),
        ) {
            ((_, own), Some(written), Some(read)) => {
                let keeps = matches!(own, Some(Definition::Struct { fields, .. }) if fields.unknown().is_some());
                self.fields(written, read, keeps, owner, &pair.path)
            }
            (
                (
                    Some(Definition::Enum { variants, .. }),
                    Some(Definition::Enum { variants: read, .. }),
                ),
                ..,
            ) => {
                self.variants(variants, read, owner, &pair.path);
            }
            (
                (Some(Definition::Table { fields }), Some(Definition::Table { fields: read })),
                ..,
            ) => {
                self.columns(fields, read, &pair.path, Tail::Body);
            }
            _ => self.retyped(Verdict::Misreads, pair, ""),
        }
    }
}

/// Returns the type inside `node`, if that is an unversioned newtype.
fn only_field<'s>(description: &'s Description, node: &Node) -> Option<&'s Node> {
    let Node::Named(reference) = node else { return None };
    match description.__definition(reference) {
        Definition::Struct { version: None, fields, .. } => fields.newtype().map(|field| &field.ty),
        _ => None,
    }
}
