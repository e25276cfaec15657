//! `pack-io inspect --batch`.

use std::collections::BTreeMap;
use std::io::{IsTerminal, Write, stdout};
use std::ops::Range;

use pack_io::__private::batch::{Kind, Layout, layout};
use pack_io::schema::__private::{Group, Leaf, Path, Place, Visitor, Wire, walk};

use crate::args::Show;
use crate::failure::{Failure, printable};
use crate::input;
use crate::messages::{Message, Messages};
use crate::progress::Progress;

pub fn inspect(args: &Show, out: &mut impl Write) -> Result<(), Failure> {
    let (schema, config) =
        (args.select.schema.as_deref().map(input::schema).transpose()?, args.data.config());
    let tally =
        Messages::packed(&args.data)?.try_each(Progress::new(!stdout().is_terminal()), |batch| {
            batch.label.announce(out)?;
            let (columns, native) = match layout(batch.bytes, config) {
                Ok(found) => found,
                Err(error) => return Ok(Some(error.to_string())),
            };
            let mut names = columns.iter().map(|column| (column.native_offset, None)).collect();
            let problem = schema.as_ref().and_then(|schema| {
                let mut namer = Namer { path: Path::new(schema), names: &mut names };
                let stopped = walk(schema, &native, Wire::Native, config, &mut namer).err()?;
                Some(Message { bytes: &native, schema, ..batch }.explain(stopped, Wire::Native))
            });
            writeln!(
                out,
                "a batch of {} bytes, which stands for {}",
                batch.bytes.len(),
                native.len()
            )?;
            print(&columns, &names, out)?;
            Ok(problem)
        });
    tally?.finish()
}

fn print(columns: &[Layout], names: &Names, out: &mut impl Write) -> std::io::Result<()> {
    let cells = |column: &Layout| {
        let name = names[&column.native_offset].as_deref().unwrap_or_default();
        let holds = " ".repeat(column.depth) + holds(column.kind);
        [
            column.place.len().to_string(),
            column.rows.to_string(),
            holds,
            column.packing.clone(),
            printable(name),
        ]
    };
    let header = ["bytes", "rows", "holds", "packing", "first value"].map(String::from);
    let lines: Vec<_> = [header].into_iter().chain(columns.iter().map(cells)).collect();
    let [a, b, c, d] =
        [0, 1, 2, 3].map(|at| lines.iter().map(|line| line[at].len()).max().unwrap_or(0));
    lines.iter().try_for_each(|[bytes, rows, holds, packing, name]| {
        let line = format!("{bytes:>a$}  {rows:>b$}  {holds:c$}  {packing:d$}  {name}");
        writeln!(out, "{}", line.trim_end())
    })
}

const fn holds(kind: Kind) -> &'static str {
    match kind {
        Kind::Fixed8 => "8 bits",
        Kind::Fixed16 => "16 bits",
        Kind::Fixed32 => "32 bits",
        Kind::Fixed64 => "64 bits",
        Kind::Varint16 => "u16",
        Kind::Varint32 => "u32",
        Kind::Varint64 => "u64",
        Kind::Zigzag16 => "i16",
        Kind::Zigzag32 => "i32",
        Kind::Zigzag64 => "i64",
        Kind::Text => "text",
        Kind::Bytes => "bytes",
        Kind::Whole => "whole",
        Kind::List => "list",
        Kind::Array => "array",
        Kind::Choice => "choice",
        Kind::Versioned => "version",
        Kind::Digest => "digest",
    }
}

/// The path of the field at each offset where a column's first row is.
type Names = BTreeMap<usize, Option<String>>;

struct Namer<'s, 'n> {
    path: Path<'s>,
    names: &'n mut Names,
}

impl Namer<'_, '_> {
    fn name(&mut self, bytes: Range<usize>) {
        for (_, name) in self.names.range_mut(bytes) {
            name.get_or_insert_with(|| self.path.to_string());
        }
    }
}

impl<'s> Visitor<'s> for Namer<'s, '_> {
    fn open(&mut self, group: Group) {
        self.path.open(group);
    }

    fn place(&mut self, place: Place<'s>) {
        self.path.place(place);
    }

    fn close(&mut self, group: Group) {
        self.path.close(group);
    }

    fn leaf(&mut self, _: Leaf<'_>, bytes: Range<usize>) {
        self.name(bytes);
    }

    fn mark(&mut self, _: &'static str, _: u64, bytes: Range<usize>) {
        self.name(bytes);
    }

    fn wants_slots(&self) -> bool {
        true
    }
}
