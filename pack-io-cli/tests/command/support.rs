//! Running the binary, and the types that several topics use.

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use pack_io::{Deserialize, Schema, Serialize};

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
pub struct Order {
    pub id: u64,
    pub tags: Vec<String>,
}

pub const ORDER: &[u8] = b"\x01\x04\x07\x01\x01a";
pub const ORDER_JSON: &str = "{\"id\":7,\"tags\":[\"a\"]}\n";

/// A file that is removed when dropped.
pub struct File(pub String);

impl File {
    pub fn new(contents: impl AsRef<[u8]>) -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        let (process, number) = (std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
        let path = format!("{}/command-{process}-{number}", env!("CARGO_TARGET_TMPDIR"));
        fs::write(&path, contents).unwrap();
        Self(path)
    }

    pub fn schema<T: Schema>() -> Self {
        Self::new(pack_io::schema::of::<T>().to_json())
    }

    /// Returns a name that no file has yet.
    pub fn absent() -> Self {
        let file = Self::new("");
        fs::remove_file(&file.0).unwrap();
        file
    }

    /// Appends `records` to this record file, each in a block of its own.
    pub fn with<T: Schema + Serialize>(self, records: &[T]) -> Self {
        let options = pack_io::file::Options::new().with_block_size(1);
        let mut writer = pack_io::file::Writer::open_with_options(&self.0, options).unwrap();
        records.iter().for_each(|record| _ = writer.append(record).unwrap());
        self
    }

    /// Runs `words`, with this file's name in place of `@`.
    pub fn open(&self, words: &str) -> Run {
        run(
            &Vec::from_iter(words.split(' ').map(|word| if word == "@" { &self.0 } else { word })),
            "",
        )
    }

    /// Runs `words` with this file as the schema.
    pub fn run(&self, words: &str, input: impl AsRef<[u8]>) -> Run {
        let args: Vec<&str> = words.split(' ').chain(["--schema", &self.0]).collect();
        run(&args, input)
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

pub struct Run {
    pub code: Option<i32>,
    pub out: Vec<u8>,
    pub err: String,
}

impl Run {
    /// Returns the output of a run that succeeded in silence.
    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        assert_eq!((self.code, &*self.err), (Some(0), ""));
        self.out
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    /// Returns the output and the errors of a run that met bad input.
    #[track_caller]
    pub fn partial(self) -> (String, String) {
        assert_eq!(self.code, Some(2), "{}", self.err);
        (String::from_utf8(self.out).unwrap(), self.err)
    }

    /// Returns the error of a run that printed nothing else.
    #[track_caller]
    pub fn error(self) -> String {
        let (out, err) = self.partial();
        assert_eq!(out, "");
        err.strip_prefix("error: ").unwrap_or(&err).trim_end().to_owned()
    }
}

pub fn spawn(args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pack-io"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

pub fn finish(mut child: Child, input: &[u8]) -> Run {
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The command may end without reading it all.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let err = String::from_utf8(output.stderr).unwrap();
    Run { code: output.status.code(), out: output.stdout, err }
}

pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(spawn(args), input.as_ref())
}

/// Runs `words` with the schema of `T`.
pub fn with<T: Schema>(words: &str, input: impl AsRef<[u8]>) -> Run {
    File::schema::<T>().run(words, input)
}

pub fn native(value: &impl Serialize) -> Vec<u8> {
    pack_io::encode(value).unwrap()
}

pub fn postcard(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    pack_io::postcard::append(value, &mut bytes).unwrap();
    bytes
}
