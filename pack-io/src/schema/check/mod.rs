//! Working out what happens when one schema reads another's bytes.

mod enums;
mod fields;
pub(super) mod library;
mod losses;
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
/// One whose name is new, in the place of one whose name is gone, is taken for a rename.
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
    /// The end of the input, where missing and spare bytes are both errors.
    Input,
    /// The end of a body, where missing bytes are an error and spare ones are skipped.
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
    /// Whether it collects more than findings. What it does not collect takes none of its memory.
    warns: bool,
    warnings: Vec<Warning>,
    /// The path and problem of each warning, since several slots of a field may give the same one.
    warned: BTreeSet<(String, String)>,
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

const RETYPE: &str = "Keep the old type, or raise the type's `version` and name the old one in `#[pack_io(was(type = \"..\", until = N))]`. A field that is to mean something else is `retired`, and another is added.";

impl<'s> Checker<'s> {
    fn run(
        direction: Direction,
        writer: &'s Description,
        reader: &'s Description,
        max_memory: usize,
        warns: bool,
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
            warns,
            warnings: Vec::new(),
            warned: BTreeSet::new(),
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

    fn find(
        &mut self,
        verdict: Verdict,
        path: &str,
        problem: impl Into<String>,
        advice: impl Into<String>,
    ) {
        let (direction, path) = (self.direction, path.into());
        let finding =
            Finding { direction, verdict, path, problem: problem.into(), advice: advice.into() };
        let len = finding.path.len() + finding.problem.len() + finding.advice.len();
        if self.findings.last() != Some(&finding) && self.charge(2 * (size_of::<Finding>() + len)) {
            self.findings.push(finding);
        }
    }

    fn warn(&mut self, path: &str, problem: impl Into<String>, advice: impl Into<String>) {
        let (direction, path) = (self.direction, path.into());
        let warning = Warning { direction, path, problem: problem.into(), advice: advice.into() };
        let len = warning.path.len() + warning.problem.len() + warning.advice.len();
        if self.warns
            && self.warned.insert((warning.path.clone(), warning.problem.clone()))
            && self.charge(3 * (size_of::<Warning>() + len))
        {
            self.warnings.push(warning);
        }
    }

    /// Notes that the verdict does not cover what is at `path`.
    fn pass_over(&mut self, path: &str) {
        if self.warns && self.charge(2 * (size_of::<String>() + path.len())) {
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
            self.find(Verdict::Misreads, path, problem, advice);
        } else {
            let problem = format!(
                "the {reader} program drops {what}, so that is lost if it saves the message or passes it on"
            );
            self.warn(path, problem, advice);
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
        let within = self.within;
        if self.seen.insert((
            identity(self.writer, written),
            identity(self.reader, read),
            tail,
            within,
        )) && self.charge(2 * size_of::<Pair<'_>>() + path.capacity())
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
                self.pass_over(path);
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
                self.pass_over(&pair.path);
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

    /// Compares two tuples, structs, enums or tables.
    fn composites(&mut self, pair: &Pair<'s>) {
        let definition = |description: &'s Description, node: &Node| match node {
            Node::Named(reference) => Some(description.__definition(reference)),
            _ => None,
        };
        let definitions =
            (definition(self.writer, pair.written), definition(self.reader, pair.read));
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
                format!("the type {change}, which changes its first bytes"),
                advice,
            );
        }
        if let Some((previous, version)) = definitions.1.and_then(|own| self.reader.previous(own))
            && versions.writer <= Some(version)
        {
            return self.compare(pair.written, previous, pair.path.clone(), pair.tail);
        }
        if let Some((_, version)) = definitions.0.and_then(|own| self.writer.previous(own))
            && versions.reader <= Some(version)
        {
            let problem = "the type was replaced by way of `previous`, and older programs cannot read the new one";
            let advice = "That suits stored data: check only that new reads old. For a rolling upgrade, use `was`, or `upgrade` and `fill`.";
            return self.find(Verdict::Misreads, &pair.path, problem, advice);
        }
        self.relabelling(versions, definitions.1, &pair.path);
        let tail = if versions.writer.is_some() { Tail::Body } else { pair.tail };
        let owner =
            Owner { versions, upgrades: definitions.1.is_some_and(Definition::has_upgrade), tail };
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
