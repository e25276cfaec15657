//! Working out what happens when one schema reads another's bytes.

mod enums;
mod fields;
mod report;
mod tables;

use alloc::collections::{BTreeSet, VecDeque};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use fields::Slot;
pub use report::{Direction, Finding, Report, Verdict};

use super::model::{Definition, Description, Node};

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
    let mut report = Report { directions: Vec::new(), findings: Vec::new() };
    for (direction, writer, reader) in
        [(Direction::NewReadsOld, old, new), (Direction::OldReadsNew, new, old)]
    {
        let mut checker = Checker {
            direction,
            writer,
            reader,
            waiting: VecDeque::new(),
            seen: BTreeSet::new(),
            findings: Vec::new(),
        };
        checker.compare(&writer.root, &reader.root, reader.root.to_string(), Tail::Input);
        // A queue rather than recursion, since a schema file may be as deep as it likes.
        while let Some(pair) = checker.waiting.pop_front() {
            checker.step(pair);
        }
        report.directions.push(direction);
        report.findings.append(&mut checker.findings);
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

/// A type that is written, and the type that reads it.
struct Pair<'s> {
    written: &'s Node,
    read: &'s Node,
    path: String,
    tail: Tail,
}

struct Checker<'s> {
    direction: Direction,
    writer: &'s Description,
    reader: &'s Description,
    waiting: VecDeque<Pair<'s>>,
    /// The pairs that have been queued, by [`identity`].
    seen: BTreeSet<(usize, usize, Tail)>,
    findings: Vec<Finding>,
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

const RETYPE: &str =
    "Keep the old type. To change it, mark the field `retired` and add a new one with `since`.";

impl<'s> Checker<'s> {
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
        if self.findings.last() != Some(&finding) {
            self.findings.push(finding);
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
        if self.seen.insert((identity(self.writer, written), identity(self.reader, read), tail)) {
            if path.len() > 400 {
                path.replace_range(..path.ceil_char_boundary(200), "…");
            }
            self.waiting.push_back(Pair { written, read, path, tail });
        }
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
        let Pair { written, read, ref path, tail } = pair;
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
            (Node::List(written) | Node::Set { of: written, .. }, Node::List(read))
            | (Node::Set { of: written, .. }, Node::Set { of: read, .. }) => {
                self.compare(written, read, inside("[]"), Tail::More)
            }
            (Node::Map { key, value, .. }, Node::Map { key: read_key, value: read_value, .. }) => {
                self.compare(key, read_key, inside("[].key"), Tail::More);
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
                self.compare(key, read_key, inside("[].key"), Tail::More);
                self.rows(rows, read_rows, inside("[].value"));
            }
            (Node::String, Node::List(of)) if **of == Node::U8 => {}
            (Node::List(of), Node::String) if **of == Node::U8 => {
                self.retyped(Verdict::Fails, &pair, ", and not all bytes are UTF-8")
            }
            (Node::Tuple(_) | Node::Named(_), Node::Tuple(_) | Node::Named(_)) => {
                self.composites(&pair)
            }
            _ if written == read => {}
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
            (
                Node::Known { name, native, .. },
                Node::Known { name: read_name, native: read_native, .. },
            ) => {
                if name != read_name {
                    self.retyped(Verdict::Misreads, pair, "");
                    return true;
                }
                (&**native, &**read_native)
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
                | Node::NonZero(read)
                | Node::AtMost { of: read, .. },
            ) => {
                self.retyped(Verdict::Fails, pair, STRICTER);
                (written, &**read)
            }
            (
                Node::Known { native: written, .. }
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
        let version = |definition: Option<&Definition>| match definition {
            Some(Definition::Struct { version, .. } | Definition::Enum { version, .. }) => *version,
            _ => None,
        };
        let versions = (version(definitions.0), version(definitions.1));
        if versions.0.is_some() != versions.1.is_some() {
            let change = if self.old_and_new(versions.0, versions.1).0.is_none() {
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
        let tail = if versions.0.is_some() { Tail::Body } else { pair.tail };
        match (
            definitions,
            Slot::all(self.writer, pair.written, versions.0),
            Slot::all(self.reader, pair.read, versions.0),
        ) {
            (_, Some(written), Some(read)) => {
                self.fields(&written, &read, versions, &pair.path, tail)
            }
            (
                (
                    Some(Definition::Enum { variants, .. }),
                    Some(Definition::Enum { variants: read, .. }),
                ),
                ..,
            ) => {
                self.variants(variants, read, versions, &pair.path, tail);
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
        Definition::Struct { version: None, fields } => fields.newtype().map(|field| &field.ty),
        _ => None,
    }
}
