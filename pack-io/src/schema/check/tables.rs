//! Comparing columnar tables and rows: required parts by position, and optional ones by index.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;

use super::names::{ByName, is_position};
use super::{Checker, RETYPE, Tail, Verdict};
use crate::schema::model::{Column, Definition, Reference, Strategy};

const OPTIONAL: &str = "Add and remove only `optional` fields, keep the others in their order, and never reuse an index.";

impl<'s> Checker<'s> {
    pub(super) fn rows(&mut self, written: &Reference, read: &Reference, path: String) {
        if let (Definition::Row { columns }, Definition::Row { columns: read }) =
            (self.writer.__definition(written), self.reader.__definition(read))
        {
            self.columns(columns, read, &path, Tail::More);
            let shares_one =
                columns.iter().any(|column| read.iter().any(|own| own.index == column.index));
            if !shares_one && !columns.is_empty() {
                self.find(
                    Verdict::Fails,
                    &path,
                    "no column left",
                    "no column is left that could give the number of rows",
                    OPTIONAL,
                );
            }
        }
    }

    /// `optional_tail` is what follows a value in an optional part.
    pub(super) fn columns(
        &mut self,
        written: &'s [Column],
        read: &'s [Column],
        path: &str,
        optional_tail: Tail,
    ) {
        // A required part is keyed by its position, and an optional one by its index.
        let keyed = |columns: &'s [Column]| -> BTreeMap<Result<usize, u32>, &'s Column> {
            columns
                .iter()
                .enumerate()
                .map(|(at, column)| (column.index.map_or(Ok(at), Err), column))
                .collect()
        };
        let (writer, reader) = (keyed(written), keyed(read));
        let (writer_names, reader_names) = (ByName::new(written), ByName::new(read));
        let at = |column: &Column| format!("{path}.{}", column.name);
        for (key, column) in &writer {
            let is_known = reader_names.twin(*column).is_some();
            match reader.get(key) {
                Some(own)
                    if reader_names.pairs(own, *column)
                        || (!is_known && writer_names.twin(*own).is_none()) =>
                {
                    if is_known {
                        self.lost_aliases(&at(own), &column.aliases, *own);
                    } else if !is_position(&column.name) && !is_position(&own.name) {
                        self.renamed(&at(own), &column.name, &own.name);
                    }
                    self.column(
                        column,
                        own,
                        at(own),
                        if key.is_ok() { Tail::More } else { optional_tail },
                    );
                }
                Some(own) => self.find(
                    Verdict::Misreads,
                    &at(column),
                    &format!("read as {}", own.name),
                    format!("its place is read as `{}`", own.name),
                    OPTIONAL,
                ),
                None if key.is_ok() => self.find(
                    Verdict::Misreads,
                    &at(column),
                    "not read",
                    "the reader does not have this required field here",
                    OPTIONAL,
                ),
                None if is_known => self.find(
                    Verdict::Misreads,
                    &at(column),
                    "index changed",
                    "its index changed, so its value is lost",
                    OPTIONAL,
                ),
                None => self.dropped(&at(column), "this optional field", "A table cannot keep what it does not know. Let only programs that have the field rewrite it."),
            }
        }
        if let Some((_, own)) =
            reader.iter().find(|(key, _)| key.is_ok() && !writer.contains_key(key))
        {
            // With too few elements the count gives it away; otherwise an optional one is taken.
            let required = read.iter().filter(|column| column.index.is_none()).count();
            let verdict = if written.len() < required { Verdict::Fails } else { Verdict::Misreads };
            self.find(
                verdict,
                &at(own),
                "not written",
                "the writer does not have this required field",
                OPTIONAL,
            );
        }
    }

    fn column(&mut self, written: &'s Column, read: &'s Column, path: String, tail: Tail) {
        if written.strategy != read.strategy {
            let advice =
                "Strategies are not stored. Keep the old one, or add a new optional column.";
            return self.find(
                Verdict::Misreads,
                &path,
                "strategy changed",
                "its strategy changed",
                advice,
            );
        }
        match (written.strategy, written.ty.integer(), read.ty.integer()) {
            // These store differences, whatever the width of the cells.
            (
                Some(Strategy::DeltaRle | Strategy::DeltaOfDelta),
                Some((signed, bits)),
                Some((read_signed, read_bits)),
            ) => {
                if (signed && !read_signed)
                    || bits - u32::from(signed) > read_bits - u32::from(read_signed)
                {
                    let (old, new) = self.old_and_new(&written.ty, &read.ty);
                    self.find(
                        Verdict::Fails,
                        &path,
                        &format!("{old} to {new}"),
                        format!("not every `{}` fits a `{}`", written.ty, read.ty),
                        RETYPE,
                    );
                }
            }
            _ => self.compare(&written.ty, &read.ty, path, tail),
        }
    }
}
