//! Running a type's own code on messages of an older schema, to see whether it keeps their values.
//!
//! Each round starts from a seeded message, or one of the user's. While the type refuses that, one
//! value after another is replaced. The message that passes is then varied, a value at a time.

mod make;
mod read;
mod scalars;
mod value;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::panic::{AssertUnwindSafe, catch_unwind};

use make::Maker;
use value::{Form, Value};

use super::model::{Description, Node};
use super::{Direction, Finding, Report, Schema, Verdict};
use crate::{Deserialize, SerialError, Serialize};

const ROUNDS: usize = 96;
/// How often in a round a value is replaced while the message is refused, and after it has passed.
const REPAIRS: usize = 500;
const VARIATIONS: usize = 8;
/// How many values all the seeded messages together may have, after the first few rounds.
const WORK: usize = 200_000;
/// What a message counts towards that beside its values.
const OVERHEAD: usize = 8;
/// In how many rounds a field must have been, for it to be no accident that it never passed.
const OFTEN: usize = 8;
/// How many examples of a change are looked into, for one in which the value is lost.
const PROBES: usize = 32;

const PANICS: &str = "it panics";
const GIVE_ONE: &str = "Pass a message that the released program wrote to `Guard::sample`.";

/// Why a message did not get through the type.
enum Stop {
    /// Decoding failed. The text tells one cause from another.
    Refused(String),
    /// Encoding failed or panicked.
    Unwritten(String),
    /// Decoding panicked, or the type refused its own bytes.
    Broken(String),
}

/// Runs the user's code, and returns its error or its panic as text.
fn guarded<T>(run: impl FnOnce() -> crate::Result<T>) -> Result<crate::Result<T>, String> {
    catch_unwind(AssertUnwindSafe(run)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        format!(
            "{PANICS}: {}",
            text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
        )
    })
}

fn pass_on<T: Serialize + Deserialize>(bytes: &[u8]) -> Result<Vec<u8>, Stop> {
    let value: T =
        guarded(|| crate::decode(bytes)).map_err(Stop::Broken)?.map_err(|error| match error {
            SerialError::ConversionFailed { field, .. } => {
                Stop::Refused(format!("cannot convert {field}"))
            }
            other => Stop::Refused(other.to_string()),
        })?;
    let written = guarded(|| crate::encode(&value)).map_err(Stop::Unwritten)?;
    written.map_err(|error| Stop::Unwritten(format!("it cannot write it: {error}")))
}

/// One type against one old schema.
pub(super) struct Trial<'s> {
    old: &'s Description,
    only: Option<Direction>,
    /// Whether the old schema can make sense of what the type writes.
    is_readable: bool,
    any_order: bool,
    pass_on: fn(&[u8]) -> Result<Vec<u8>, Stop>,
    maker: Maker<'s>,
    work: usize,
    /// The cause of the first refusal.
    refusal: Option<String>,
    /// For the address of each type in a new message, its path and in how many rounds it has been.
    made: BTreeMap<usize, (String, usize)>,
    /// The addresses of those that have been in a message that passed.
    passed: BTreeSet<usize>,
    /// By path, with how many examples have been looked into.
    changes: BTreeMap<String, (Finding, usize)>,
    /// The first message that went wrong as a whole.
    fault: Option<Finding>,
}

fn address(node: &Node) -> usize {
    core::ptr::from_ref(node).addr()
}

impl<'s> Trial<'s> {
    pub(super) fn new<T: Schema + Serialize + Deserialize>(
        old: &'s Description,
        new: &Description,
        only: Option<Direction>,
        is_readable: bool,
    ) -> Self {
        Self {
            old,
            only,
            is_readable,
            any_order: super::describe::has_heap::<T>(),
            pass_on: pass_on::<T>,
            maker: Maker::new(old, scalars::new_variants(old, new)),
            work: 0,
            refusal: None,
            made: BTreeMap::new(),
            passed: BTreeSet::new(),
            changes: BTreeMap::new(),
            fault: None,
        }
    }

    /// Adds its findings to `report`, or returns what is wrong with one of the user's `samples`.
    pub(super) fn run(mut self, samples: &[Vec<u8>], report: &mut Report) -> Result<(), String> {
        let (root, mut own) = (&self.old.root, Vec::new());
        for (number, bytes) in (1..).zip(samples) {
            let message = self
                .read(root, bytes)
                .map_err(|error| format!("the schema cannot read sample {number}: {error}"))?;
            if self.attempt(&message, bytes, true).is_ok() && message.bytes().is_some() {
                own.push(message);
            }
        }
        let mut unmade = None;
        for round in 0..ROUNDS {
            // Each panic is printed, so one round of them is enough.
            let has_panicked =
                self.fault.as_ref().is_some_and(|fault| fault.problem.contains(PANICS));
            if has_panicked || (self.work > WORK && round > OFTEN) {
                break;
            }
            match self.seeded(root) {
                Ok(message) => self.round(message),
                Err(node) => unmade = Some(node),
            }
            if let Some(message) = own.get(round % own.len().max(1)) {
                self.vary(message.clone());
            }
        }
        let gaps = self.gaps(unmade);
        let changes = self.changes.into_values().map(|(finding, _)| finding);
        report.extend(changes.chain(self.fault).chain(gaps));
        Ok(())
    }

    fn read(&self, node: &'s Node, bytes: &[u8]) -> Result<Value<'s>, &'static str> {
        read::read(self.old, node, bytes, self.any_order, false)
    }

    fn seeded(&mut self, node: &'s Node) -> Result<Value<'s>, &'s Node> {
        let bytes = self.maker.make(node)?;
        let mut value = self.read(node, &bytes).map_err(|_| node)?;
        value.drop_repeats();
        Ok(value)
    }

    /// Returns `message` with one value replaced: more often one that has no parts.
    fn altered(&mut self, message: &Value<'s>) -> Value<'s> {
        let (mut places, random) = (message.places(), &mut self.maker.random);
        self.work += places.len() + OVERHEAD;
        // To replace the whole message would undo every repair.
        places.retain(|(route, _)| !route.is_empty() || message.parts.is_empty());
        if !random.one_in(4) && places.iter().any(|(_, value)| value.parts.is_empty()) {
            places.retain(|(_, value)| value.parts.is_empty());
        }
        // Each field has the same chance, however many items an array has.
        let mut seen = BTreeSet::new();
        let fields =
            places.iter().map(|(_, value)| address(value.node)).filter(|at| seen.insert(*at));
        let fields: Vec<_> = fields.collect();
        let Some(field) = fields.get(random.below(fields.len())) else { return message.clone() };
        places.retain(|(_, value)| address(value.node) == *field);
        let (route, old) = &places[random.below(places.len())];
        let Ok(new) = self.seeded(old.node) else { return message.clone() };
        let mut altered = message.with(route, new);
        altered.drop_repeats();
        altered
    }

    fn round(&mut self, mut message: Value<'s>) {
        let mut seen = BTreeSet::new();
        for (route, value) in message.places() {
            if seen.insert(address(value.node)) {
                self.made
                    .entry(address(value.node))
                    .or_insert_with(|| (message.find(&route).0, 0))
                    .1 += 1;
            }
        }
        let Err(mut cause) = self.attempt_seeded(&message) else { return self.vary(message) };
        let mut overcome = BTreeSet::new();
        for _ in 0..REPAIRS {
            let altered = self.altered(&message);
            match self.attempt_seeded(&altered) {
                Ok(()) => return self.vary(altered),
                // A cause that it has got past before means that a repair was undone.
                Err(other) if other != cause && overcome.contains(&other) => {}
                Err(other) => {
                    overcome.insert(core::mem::replace(&mut cause, other));
                    message = altered;
                }
            }
            if self.work > 2 * WORK {
                return;
            }
        }
    }

    fn vary(&mut self, mut message: Value<'s>) {
        for _ in 0..VARIATIONS {
            let altered = self.altered(&message);
            if self.attempt_seeded(&altered).is_ok() {
                message = altered;
            }
        }
    }

    fn attempt_seeded(&mut self, message: &Value<'s>) -> Result<(), String> {
        self.attempt(message, &message.bytes().unwrap_or_default(), false)
    }

    /// Returns what the type writes for `bytes`, and then for that. A retired field keeps its value
    /// in memory at first, so only the second shows what a `fill` has to go by.
    fn twice(&self, bytes: &[u8]) -> Result<[Vec<u8>; 2], Stop> {
        let first = (self.pass_on)(bytes)?;
        let second = (self.pass_on)(&first).map_err(|stop| match stop {
            Stop::Refused(cause) => Stop::Broken(format!("it cannot read what it wrote: {cause}")),
            other => other,
        })?;
        Ok([first, second])
    }

    /// Puts a message through the type and notes what changes, or returns why it does not count.
    fn attempt(&mut self, message: &Value<'s>, bytes: &[u8], is_real: bool) -> Result<(), String> {
        let [first, second] = match self.twice(bytes) {
            Ok(written) => written,
            Err(Stop::Refused(cause)) => return self.refused(cause),
            // The old program has conversions of its own, which may not have written this either.
            Err(Stop::Unwritten(cause)) if !is_real && message.has_stand_in() => {
                return self.refused(cause);
            }
            Err(Stop::Unwritten(cause) | Stop::Broken(cause)) => {
                let problem =
                    format!("the new program cannot pass on {}: {cause}", message.example());
                self.went_wrong(self.direction(), problem);
                self.note_passed(message);
                return Ok(());
            }
        };
        self.note_passed(message);
        if !self.is_readable {
            return Ok(());
        }
        for written in [&first].into_iter().chain((second != first).then_some(&second)) {
            match self.read(&self.old.root, written) {
                Ok(after) => {
                    self.compare(message, &after);
                    if is_real {
                        self.compare_old_slots(bytes, &after);
                    }
                }
                Err(error) => {
                    let problem = format!(
                        "the old schema cannot read what the new program writes for {}: {error}",
                        message.example()
                    );
                    self.went_wrong(Direction::OldReadsNew, problem);
                }
            }
        }
        Ok(())
    }

    fn refused(&mut self, cause: String) -> Result<(), String> {
        self.refusal.get_or_insert_with(|| cause.clone());
        Err(cause)
    }

    fn note_passed(&mut self, message: &Value<'s>) {
        for (_, value) in message.places() {
            self.passed.insert(address(value.node));
            if value.form == Form::Scalar(&Node::String) && self.refusal.is_some() {
                let proven = self.maker.proven.entry(address(value.node)).or_default();
                if !proven.contains(&value.head) {
                    proven.push(value.head.clone());
                }
            }
        }
    }

    /// The direction for a finding that matters whichever is checked.
    fn direction(&self) -> Direction {
        self.only.unwrap_or(Direction::NewReadsOld)
    }

    fn went_wrong(&mut self, direction: Direction, problem: String) {
        if self.fault.is_none() && self.only.is_none_or(|only| only == direction) {
            let advice = "Make each conversion work on every value that the released program writes, and return an error for the rest.";
            let path = self.old.root.to_string();
            let change = "a sample fails";
            self.fault = Some(Finding::new(
                direction,
                Verdict::Fails,
                &path,
                change,
                problem,
                advice.into(),
            ));
        }
    }

    fn compare(&mut self, message: &Value<'s>, after: &Value<'s>) {
        for (route, new) in message.changes(after) {
            let (path, old) = message.find(&route);
            let probes = self.changes.get(&path).map_or(0, |(_, probes)| *probes);
            if probes >= PROBES {
                continue;
            }
            // If both values give the same bytes, then the new program has kept it nowhere.
            let output = |message: &Value<'s>| {
                Some(self.twice(&message.bytes()?).ok().map(|[_, last]| last))
            };
            let is_lost =
                new.is_none_or(|new| output(message) == output(&message.with(&route, new.clone())));
            let (old, new) = (old.example(), new.map_or("nothing".into(), Value::example));
            let (direction, change, effect, advice) = if is_lost {
                (
                    self.direction(),
                    "lost in a sample",
                    "the new program loses it",
                    "Check that `upgrade` carries each retired field over, and only from the versions below its `retired`, and that each `was` conversion keeps the value.",
                )
            } else {
                (
                    Direction::OldReadsNew,
                    "changed in a sample",
                    "the old program gets another value back",
                    "Check that `fill`, or the conversion to the old type, undoes what `upgrade` does.",
                )
            };
            let problem = format!("{effect}: in a sample, {old} came back as {new}");
            let loss =
                Finding::new(direction, Verdict::Loses, &path, change, problem, advice.into());
            if is_lost {
                self.changes.insert(path, (loss, PROBES));
            } else {
                self.changes.entry(path).or_insert((loss, 0)).1 += 1;
            }
        }
    }

    /// Only a message that the released program wrote shows what its `was` conversions did. The type's
    /// own may undo each other and still be wrong, as when they are for a unit that the field no longer has.
    fn compare_old_slots(&mut self, bytes: &[u8], after: &Value<'s>) {
        let Ok(message) = read::read(self.old, &self.old.root, bytes, self.any_order, true) else {
            return;
        };
        for (route, new) in message.changes(after) {
            let (path, old) = message.find(&route);
            let (old, new) = (old.example(), new.map_or("nothing".into(), Value::example));
            self.changes.entry(path.clone()).or_insert_with(|| {
                let problem = format!(
                    "programs that know only an older type get another value: in a sample, {old} came back as {new}"
                );
                let advice = "Each `was` converts directly to and from the present type. If that has changed its unit or meaning, change the earlier conversions too.";
                let (direction, change) = (Direction::OldReadsNew, "converted differently");
                (Finding::new(direction, Verdict::Loses, &path, change, problem, advice.into()), 0)
            });
        }
    }

    /// Returns findings for what no sample has tested, so that a test that tried nothing cannot pass.
    /// No value could be made of the type `unmade`.
    fn gaps(&self, unmade: Option<&Node>) -> Vec<Finding> {
        let gap = |path: &str, problem: &str, advice: &str| {
            let problem = format!("not checked with samples: {problem}");
            Finding::new(
                self.direction(),
                Verdict::Fails,
                path,
                "no sample",
                problem,
                advice.into(),
            )
        };
        let root = self.old.root.to_string();
        if self.passed.is_empty() {
            let problem = match (&self.refusal, unmade) {
                (Some(cause), _) => {
                    format!("the new type refused every sample, the first with: {cause}")
                }
                (None, Some(node)) => format!("no sample can be made of `{node}`"),
                (None, None) => "the schema describes no part of the samples".into(),
            };
            return Vec::from([gap(&root, &problem, GIVE_ONE)]);
        }
        if !self.is_readable {
            let problem =
                "they were decoded and encoded, but the old schema would misread the result";
            return Vec::from([gap(
                &root,
                problem,
                "Test the conversion against stored messages.",
            )]);
        }
        let never = self
            .made
            .iter()
            .filter(|(at, (_, rounds))| *rounds >= OFTEN && !self.passed.contains(at));
        let paths: BTreeSet<&str> = never.map(|(_, (path, _))| &**path).collect();
        let is_inside = |path: &str, outer: &str| {
            path.strip_prefix(outer).is_some_and(|rest| rest.starts_with(['.', '[']))
        };
        let outermost =
            paths.iter().filter(|path| !paths.iter().any(|outer| is_inside(path, outer)));
        outermost
            .map(|path| gap(path, "the new type refused every sample that has this", GIVE_ONE))
            .collect()
    }
}
