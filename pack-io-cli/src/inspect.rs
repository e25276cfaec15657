//! `pack-io inspect`.

use std::io::{self, IsTerminal, Write, stdout};
use std::ops::Range;

use pack_io::schema::__private::{
    Encoded, Group, Leaf, Node, Path, Place, Slot, Standing, Stopped, Stored, Visitor, walk,
};
use pack_io::schema::Description;

use crate::args::Show;
use crate::failure::{Failure, printable};
use crate::messages::{Message, Messages};
use crate::progress::Progress;
use crate::to_json::Json;

/// The bytes on a line.
const WIDTH: usize = 8;

pub fn run(args: &Show, out: &mut impl Write) -> Result<(), Failure> {
    let messages = Messages::open(&args.select, &args.data)?;
    let (wire, is_record_file) = (messages.wire(), messages.is_record_file());
    let tally = messages.try_each(
        Progress::new(!stdout().is_terminal()),
        |Message { bytes, schema, label, config }| {
            label.announce(out)?;
            let (path, json) = (Path::new(schema), args.json(wire, is_record_file));
            let mut dump = Dump {
                message: bytes,
                path,
                json,
                slots: Vec::new(),
                out: &mut *out,
                printed: 0,
                result: Ok(()),
            };
            let stopped = walk(schema, bytes, wire, config, &mut dump).err();
            let problem = stopped.map(|Stopped { error, offset }| {
                dump.print(offset..bytes.len(), &format!("<-- {}: {error}", dump.path));
                format!("{}, byte {offset}: {error}", dump.path)
            });
            Ok(dump.result.map(|()| problem)?)
        },
    );
    tally?.finish()
}

struct Dump<'s, 'm, W> {
    message: &'m [u8],
    path: Path<'s>,
    json: Json,
    /// The open slots of fields with `was`, outermost first.
    slots: Vec<Slot>,
    out: W,
    /// The bytes of output so far.
    printed: usize,
    result: io::Result<()>,
}

impl<W: Write> Dump<'_, '_, W> {
    /// Prints `bytes` beside the JSON that has just been written for them.
    fn print_value(&mut self, bytes: Range<usize>) {
        let text = std::mem::take(&mut self.json.text);
        let text = String::from_utf8_lossy(&text);
        self.print(bytes, &format!("{} = {text}{}", self.path, self.slot_label()));
    }

    /// Names the open slot. Nothing is current that lies in a slot that is not.
    fn slot_label(&self) -> String {
        let outer = self.slots.iter().find(|slot| slot.standing != Standing::Current);
        let Some(slot) = outer.or(self.slots.last()) else { return String::new() };
        let standing = match slot.standing {
            Standing::Unclear => "",
            Standing::Downgraded => ", for older programs",
            Standing::Current => ", current",
            Standing::Stale => ", stale",
        };
        format!(" [slot @{}{standing}]", slot.since)
    }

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
        self.json.value(leaf);
        self.print_value(bytes);
    }

    fn wants_whole(&mut self, schema: &'s Description, node: &'s Node) -> bool {
        self.json.wants_whole(schema, node)
    }

    fn whole(&mut self, value: Encoded<'_>) -> bool {
        let place = value.place.clone();
        self.json.whole(value).then(|| self.print_value(place)).is_some()
    }

    fn mark(&mut self, what: &'static str, number: u64, bytes: Range<usize>) {
        let note = match what {
            "some" | "digest" => format!("{} ({what})", self.path),
            _ => format!("{} ({what} {number})", self.path),
        };
        self.print(bytes, &(note + &self.slot_label()));
    }

    fn wants_slots(&self) -> bool {
        true
    }

    fn open_slot(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    fn close_slot(&mut self, _: Slot, _: &[Stored<'_>]) {
        self.slots.pop();
    }

    /// The output counts as memory would, and a failed one ends the walk.
    fn held(&self) -> usize {
        if self.result.is_ok() { self.printed } else { usize::MAX }
    }
}
