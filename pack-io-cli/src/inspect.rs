//! `pack-io inspect`.

use std::io::{self, Write};
use std::ops::Range;

use pack_io::schema::__private::{Group, Leaf, Path, Place, Stopped, Visitor, walk};

use crate::args::Typed;
use crate::failure::{Failure, printable};
use crate::input;
use crate::to_json::Json;

/// The bytes on a line.
const WIDTH: usize = 8;

pub fn run(args: &Typed, out: &mut impl Write) -> Result<(), Failure> {
    let schema = input::schema(&args.schema)?;
    input::each_message(&args.data, |message, frame| {
        if let Some(number) = frame {
            writeln!(out, "frame {number}")?;
        }
        let mut dump =
            Dump { message, path: Path::new(&schema), out: &mut *out, printed: 0, result: Ok(()) };
        let stopped = walk(&schema, message, args.data.wire(), args.data.config(), &mut dump).err();
        let problem = stopped.map(|Stopped { error, offset }| {
            dump.print(offset..message.len(), &format!("<-- {}: {error}", dump.path));
            format!("{}, byte {offset}: {error}", dump.path)
        });
        dump.result.map(|()| problem)
    })
}

struct Dump<'s, 'm, W> {
    message: &'m [u8],
    path: Path<'s>,
    out: W,
    /// The bytes of output so far.
    printed: usize,
    result: io::Result<()>,
}

impl<W: Write> Dump<'_, '_, W> {
    /// Prints `bytes`, with `note` beside the first line of them.
    fn print(&mut self, bytes: Range<usize>, note: &str) {
        let mut note = printable(note);
        for start in (bytes.start..bytes.end.max(bytes.start + 1)).step_by(WIDTH) {
            let row = self.message[start..bytes.end].iter().take(WIDTH);
            let hex: String = row.map(|byte| format!("{byte:02x} ")).collect();
            let line = format!("{start:08x}  {hex:<0$} {1}", 3 * WIDTH, std::mem::take(&mut note));
            self.printed += line.len();
            if self.result.is_ok() {
                self.result = writeln!(self.out, "{}", line.trim_end());
            }
        }
    }
}

impl<'s, W: Write> Visitor<'s> for Dump<'s, '_, W> {
    fn open(&mut self, group: Group) {
        self.path.open(group);
    }

    fn place(&mut self, place: Place<'s>) {
        self.path.place(place);
    }

    fn close(&mut self, group: Group) {
        self.path.close(group);
    }

    fn column(&mut self, name: Option<&'s str>) {
        self.path.column(name);
    }

    fn leaf(&mut self, leaf: Leaf<'_>, bytes: Range<usize>) {
        let mut json = Json::default();
        json.value(leaf);
        self.print(bytes, &format!("{} = {}", self.path, String::from_utf8_lossy(&json.text)));
    }

    fn mark(&mut self, what: &'static str, number: u64, bytes: Range<usize>) {
        let note = if what == "some" {
            format!("{} (some)", self.path)
        } else {
            format!("{} ({what} {number})", self.path)
        };
        self.print(bytes, &note);
    }

    /// The output counts as memory would, and a failed one ends the walk.
    fn held(&self) -> usize {
        if self.result.is_ok() { self.printed } else { usize::MAX }
    }
}
