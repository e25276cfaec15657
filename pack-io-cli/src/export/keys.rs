//! Keeping the keys of a map or set distinct, although a column drops part of a time.

use std::collections::HashSet;
use std::ops::Range;

use arrow_schema::DataType;

use super::column::Column;

impl Column<'_> {
    /// Returns the column of the keys, if this is a map or set.
    pub fn key(&self) -> Option<&Self> {
        let element = self.children.first().filter(|_| self.is_collection())?;
        // An entry is no collection, and its first child is the key.
        let in_entry = element.children.first().filter(|_| !element.is_collection());
        [Some(element), in_entry].into_iter().flatten().find(|column| column.is_key)
    }

    /// Whether two different values may be stored as the same.
    pub fn is_lossy(&self) -> bool {
        matches!(self.data_type, DataType::Timestamp(..) | DataType::Time64(_))
            || self.children.iter().any(Self::is_lossy)
    }

    /// Returns the first of `rows` that is stored as an earlier one is, counted from their start.
    pub fn first_repeat(&self, mut rows: Range<usize>) -> Option<usize> {
        let mut seen = HashSet::new();
        rows.position(|row| {
            let mut bytes = Vec::new();
            self.fingerprint(row, &mut bytes);
            !seen.insert(bytes)
        })
    }

    /// Appends bytes that are the same for two rows only if their stored values are.
    fn fingerprint(&self, row: usize, bytes: &mut Vec<u8>) {
        let span = match self.ends.get(row) {
            Some(end) => self.ends[..row].last().map_or(0, |end| *end as usize)..*end as usize,
            None => row * self.width()..(row + 1) * self.width(),
        };
        bytes.push(self.validity.is_valid(row).into());
        bytes.extend(span.len().to_le_bytes());
        if self.is_collection() {
            span.for_each(|element| self.children[0].fingerprint(element, bytes));
        } else {
            bytes.extend(&self.values[span]);
            self.children.iter().for_each(|child| child.fingerprint(row, bytes));
        }
    }
}
