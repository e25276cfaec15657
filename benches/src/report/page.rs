//! Reading the tables of a Markdown page.

use crate::Result;

/// A table's cells, its header first.
pub struct Table<'a>(Vec<Vec<&'a str>>);

impl<'a> Table<'a> {
    /// Returns the first table after the line `heading` whose header starts with `corner`.
    pub fn find(page: &'a str, heading: &str, corner: &str) -> Result<Self> {
        let start = format!("| {corner}");
        let lines = (page.lines().skip_while(|line| *line != heading))
            .skip_while(|line| !line.starts_with(&start))
            .take_while(|line| line.starts_with('|'))
            .filter(|line| !line.starts_with("|-"));
        let cells = |line: &'a str| {
            line.split('|').skip(1).map(|cell| cell.trim().trim_matches('*')).collect()
        };
        let rows: Vec<_> = lines.map(cells).collect();
        if rows.is_empty() {
            Err(format!("no table `{corner}` follows `{heading}`").into())
        } else {
            Ok(Self(rows))
        }
    }

    /// Returns the first cell of each row.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0[1..].iter().map(|row| row[0])
    }

    pub fn cell(&self, name: &str, column: &str) -> Result<&'a str> {
        let at = self.0[0].iter().position(|header| *header == column);
        let row = self.0[1..].iter().find(|row| row[0] == name);
        let cell = row.zip(at).and_then(|(row, at)| row.get(at).copied());
        cell.ok_or_else(|| format!("no table has `{column}` for `{name}`").into())
    }
}
