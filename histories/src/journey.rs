//! Taking one value through random releases that edit it.

use std::path::{Path, PathBuf};

use pack_io::SerialError;

use crate::model::{Editor, Model};
use crate::program::{Message, Outcome, Release};

/// How the value gets from one program to the next.
pub enum Carrier {
    Message(Vec<u8>),
    File(PathBuf),
}

pub struct Journey<'h> {
    releases: &'h [Release],
    editor: Editor,
    model: Model,
    pub carrier: Carrier,
    /// The places in `releases` of the programs so far.
    pub route: Vec<usize>,
}

impl<'h> Journey<'h> {
    /// Starts with no value yet. It is kept in the `file`, if there is one.
    pub fn new(releases: &'h [Release], seed: u64, file: Option<&Path>) -> Self {
        let carrier = file.map_or(Carrier::Message(Vec::new()), |path| Carrier::File(path.into()));
        Self {
            releases,
            editor: Editor::new(seed),
            model: Model::default(),
            carrier,
            route: Vec::new(),
        }
    }

    pub fn random_release(&mut self) -> usize {
        self.editor.rng.usize(..self.releases.len())
    }

    /// Has the release at `at` read the value, edit it and pass it on.
    pub fn edit(&mut self, at: usize) -> Outcome {
        let (mut editor, mut model) = (self.editor.clone(), self.model.clone());
        let mut message = self.read(at)?;
        editor.edit(&mut *message, &mut model);
        let encoded = message.encode();
        // A program may be told that it cannot move an `Unknown`, and then it does not.
        if matches!(encoded, Err(SerialError::InvalidValue { .. })) && editor.moves_unknown {
            self.editor.moves_unknown = false;
            return self.edit(at);
        }
        self.route.push(at);
        editor.moves_unknown = true;
        (self.editor, self.model) = (editor, model);
        match &mut self.carrier {
            Carrier::Message(bytes) => *bytes = encoded?,
            Carrier::File(path) => message.save(path)?,
        }
        Ok(())
    }

    fn read(&self, at: usize) -> Outcome<Box<dyn Message>> {
        let mut message = (self.releases[at].new)();
        match &self.carrier {
            _ if self.route.is_empty() => {}
            Carrier::Message(bytes) => message.decode(bytes)?,
            Carrier::File(path) => message.load(path)?,
        }
        Ok(message)
    }

    /// Fails unless the release at `at` sees what the model has.
    pub fn compare(&self, at: usize) -> Outcome {
        let compared =
            self.read(at).and_then(|mut message| Ok(self.model.compare(&mut *message)?));
        Ok(compared.map_err(|error| format!("after {:?}, {at} reads T0{error}", self.route))?)
    }

    pub fn compare_all(&self) -> Outcome {
        (0..self.releases.len()).try_for_each(|at| self.compare(at))
    }
}
