//! Reads named columns from CSV as spreadsheets save it.

use crate::text::{self, EncodingError};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// How many rows of titles and notes may come before the header.
const MAX_PREAMBLE: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error(transparent)]
    Encoding(#[from] EncodingError),
    #[error(transparent)]
    Csv(#[from] csv::Error),
    #[error("line {line}: the header has no column named {}", .missing.join(", "))]
    MissingColumns { line: usize, missing: Vec<&'static str> },
    #[error("line {line}: the header has two columns named {column}")]
    RepeatedColumn { line: usize, column: &'static str },
    #[error("line {line}: expected {expected} fields, found {found}")]
    FieldCount { line: usize, expected: usize, found: usize },
    #[error("line {line}: {column} is {value:?}; expected {expected}")]
    Value { line: usize, column: &'static str, value: String, expected: &'static str },
    #[error("line {line}: no records follow the header")]
    Empty { line: usize },
}

/// One trimmed field, which knows where it came from.
#[derive(Debug)]
pub struct Cell {
    pub text: String,
    line: usize,
    column: &'static str,
}

impl Cell {
    /// An error that says what this cell should have held.
    pub fn invalid(&self, expected: &'static str) -> TableError {
        let (line, column) = (self.line, self.column);
        TableError::Value { line, column, value: self.text.clone(), expected }
    }

    /// Reads a date and a time of day, as seconds since 1970.
    ///
    /// # Errors
    ///
    /// Unless the year comes first, and the hours go up to 23.
    pub fn second(&self) -> Result<i64, TableError> {
        let expected = "a year-first date and a 24-hour time, such as 2010-01-31 23:00";
        crate::date::unix_time(&self.text).ok_or_else(|| self.invalid(expected))
    }

    /// Reads a finite number with a decimal point or a decimal comma.
    ///
    /// # Errors
    ///
    /// Also fails on the likes of `1,234`, whose comma may separate thousands.
    pub fn number<N: std::str::FromStr + Copy + Into<f64>>(&self) -> Result<N, TableError> {
        if self.text.split_once(',').is_some_and(|(_, fraction)| fraction.len() == 3) {
            return Err(self.invalid("a decimal point and no thousands separator"));
        }
        let plain = self.text.replace(',', ".").replace('\u{2212}', "-");
        let number = plain.parse().ok().filter(|number: &N| (*number).into().is_finite());
        number.ok_or_else(|| self.invalid("a number such as 12.8"))
    }
}

/// A row that is not blank, without its trailing empty fields.
struct Row {
    line: usize,
    fields: Vec<String>,
    /// The number of fields, counting trailing empty ones.
    width: usize,
}

impl Row {
    fn positions(&self, column: &str) -> impl Iterator<Item = usize> {
        let is_match = move |name: &str| name.replace([' ', '-'], "_").eq_ignore_ascii_case(column);
        (0..self.fields.len()).filter(move |&index| is_match(&self.fields[index]))
    }

    fn missing(&self, columns: &[&'static str]) -> Vec<&'static str> {
        columns.iter().copied().filter(|column| self.positions(column).next().is_none()).collect()
    }
}

/// Returns the cells under `columns` for each record in a file.
///
/// The header is the row that names those columns, in any order and case; it also settles the
/// delimiter. Rows above it, blank rows and other columns are ignored.
///
/// # Errors
///
/// Fails, naming the line, if there is no such header, no record, or a record of another width.
pub fn read<const N: usize>(
    bytes: &[u8],
    columns: [&'static str; N],
) -> Result<Vec<[Cell; N]>, TableError> {
    let text = text::decode(bytes)?;
    let (delimiter, header) = find_header(&text, &columns)?;
    let mut positions = [0; N];
    for (position, column) in positions.iter_mut().zip(columns) {
        match header.positions(column).collect::<Vec<_>>()[..] {
            [only] => *position = only,
            _ => return Err(TableError::RepeatedColumn { line: header.line, column }),
        }
    }

    let needed = positions.iter().max().map_or(0, |last| last + 1);
    let mut records = Vec::new();
    for row in rows(&text, delimiter) {
        let Row { line, fields, width } = row?;
        if line <= header.line {
            continue;
        }
        if width < needed || fields.len() > header.width {
            return Err(TableError::FieldCount { line, expected: header.width, found: width });
        }
        records.push(std::array::from_fn(|index| Cell {
            text: fields.get(positions[index]).cloned().unwrap_or_default(),
            line,
            column: columns[index],
        }));
    }
    if records.is_empty() {
        return Err(TableError::Empty { line: header.line });
    }
    Ok(records)
}

/// Finds the delimiter and header, or reports on the row that came closest.
fn find_header(text: &str, columns: &[&'static str]) -> Result<(u8, Row), TableError> {
    let (mut line, mut missing) = (1, columns.to_vec());
    for delimiter in DELIMITERS {
        for row in rows(text, delimiter).take(MAX_PREAMBLE + 1) {
            let row = row?;
            let absent = row.missing(columns);
            if absent.is_empty() {
                return Ok((delimiter, row));
            }
            if absent.len() < missing.len() {
                (line, missing) = (row.line, absent);
            }
        }
    }
    Err(TableError::MissingColumns { line, missing })
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<Row>> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let to_row = |record: csv::StringRecord| {
        let start = record.position().expect("a record from a reader has a position");
        // The reader places a record at the first of the empty lines that precede it.
        let after = text.bytes().skip(start.byte() as usize);
        let line = start.line() as usize + after.take_while(|byte| *byte == b'\n').count();
        let mut fields: Vec<String> = record.iter().map(|field| field.trim().to_owned()).collect();
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        Row { line, fields, width: record.len() }
    };
    let rows = reader.into_records().map(move |record| record.map(to_row));
    rows.filter(|row| !row.as_ref().is_ok_and(|row| row.fields.is_empty()))
}
