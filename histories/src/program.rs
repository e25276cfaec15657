//! One release of a program, behind `dyn`, so that each generated type adds little code.

use std::error::Error;
use std::ops::Range;
use std::path::Path;

use pack_io::schema::{Description, Guard, check};
use pack_io::{Batch, Deserialize, Schema, Serialize, batch, decode, encode};

use crate::model::{Editor, Model};
use crate::parts::Part;

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub type Relay = fn(&[u8]) -> Outcome<Vec<u8>>;

/// A program's releases, oldest first.
pub struct History {
    pub seed: u64,
    /// Whether all of its types have `Unknown`s.
    pub keeps: bool,
    pub releases: Vec<Release>,
}

pub struct Release {
    /// Returns a default message.
    pub new: fn() -> Box<dyn Message>,
    pub through_json: Option<Relay>,
    pub batches: Option<Batches>,
    /// For each field with a `fill`: its type, its name, the first and the last field that have replaced it,
    /// and the `since` of the first.
    pub moves: &'static [(&'static str, &'static str, &'static str, &'static str, u32)],
    /// The recipes that made it from the release before.
    pub changes: &'static [&'static str],
}

/// The ways in which a release can pass on a list of messages.
pub struct Batches {
    pub natively: Relay,
    pub into_batch: Relay,
    pub from_batch: Relay,
}

impl Batches {
    pub fn of<T: Batch + Serialize + Deserialize>() -> Self {
        Self {
            natively: |bytes| Ok(encode(&decode::<Vec<T>>(bytes)?)?),
            into_batch: |bytes| Ok(batch::encode(&decode::<Vec<T>>(bytes)?)?),
            from_batch: |bytes| Ok(encode(&batch::decode::<Vec<T>>(bytes)?)?),
        }
    }
}

pub trait Message: Part {
    fn encode(&self) -> pack_io::Result<Vec<u8>>;
    fn decode(&mut self, bytes: &[u8]) -> pack_io::Result<()>;
    fn save(&self, path: &Path) -> Outcome;
    fn load(&mut self, path: &Path) -> Outcome;
    fn schema(&self) -> Description;
    fn assert(&self, guard: &Guard);
}

impl<T: Part + Serialize + Deserialize + Schema> Message for T {
    fn encode(&self) -> pack_io::Result<Vec<u8>> {
        encode(self)
    }

    fn decode(&mut self, bytes: &[u8]) -> pack_io::Result<()> {
        *self = decode(bytes)?;
        Ok(())
    }

    fn save(&self, path: &Path) -> Outcome {
        Ok(pack_io::file::save(path, self)?)
    }

    fn load(&mut self, path: &Path) -> Outcome {
        *self = pack_io::file::load(path)?;
        Ok(())
    }

    fn schema(&self) -> Description {
        pack_io::schema::of::<T>()
    }

    fn assert(&self, guard: &Guard) {
        guard.assert_with_samples::<T>();
    }
}

pub fn new<T: Message + Default + 'static>() -> Box<dyn Message> {
    Box::<T>::default()
}

/// Decodes a message, serves it as JSON, takes that back and encodes it.
pub fn through_json<T>(bytes: &[u8]) -> Outcome<Vec<u8>>
where
    T: Serialize + Deserialize + serde::Serialize + serde::de::DeserializeOwned,
{
    let json = serde_json::to_string(&decode::<T>(bytes)?)?;
    Ok(encode(&serde_json::from_str::<T>(&json)?)?)
}

impl History {
    /// Returns the longest runs of releases in which each change passes the guard. The conversions
    /// fail only on values that no release makes, so it accepts that they can.
    pub fn lossless_runs(&self, folder: &Path) -> Vec<Range<usize>> {
        let passes = |old: &usize, new: &usize| {
            let (path, new) = (folder.join("schema.json"), self.releases[*new].new);
            let old = &self.releases[*old];
            std::fs::write(&path, (old.new)().schema().to_json()).expect("the folder is writable");
            let report = check(&(old.new)().schema(), &new().schema());
            let names = report.findings().iter().map(|finding| &*finding.name);
            let conversions = names.filter(|name| name.contains(": converting "));
            let guard = conversions.fold(Guard::new(path), Guard::accept);
            let guard = (0..8).map(|seed| sample(old, seed)).fold(guard, Guard::sample);
            std::panic::catch_unwind(|| new().assert(&guard)).is_ok()
        };
        let places = Vec::from_iter(0..self.releases.len());
        let runs = places.chunk_by(passes).filter(|run| run.len() > 1);
        runs.map(|run| run[0]..run[0] + run.len()).collect()
    }
}

/// Returns a message that `release` has edited a few times.
fn sample(release: &Release, seed: u64) -> Vec<u8> {
    let (mut message, mut editor, mut model) =
        ((release.new)(), Editor::new(seed), Model::default());
    (0..4).for_each(|_| editor.edit(&mut *message, &mut model));
    message.encode().expect("a program encodes what it has made")
}
