//! Cutting a stream of JSON into its values, each of which is handed on as soon as it has ended.
//!
//! Only brackets and strings are followed here. The parser checks the rest.

use std::io::{self, BufRead};

use crate::input::{Source, invalid};

/// Files that were joined keep their byte-order marks.
const MARK: &[u8] = "\u{FEFF}".as_bytes();

pub struct Values {
    source: Source,
    /// The line of the next byte.
    line: usize,
    max_len: usize,
    /// Whether a top-level array is opened, and its elements are the values.
    opens_arrays: bool,
    /// The line on which the open array starts.
    array: Option<usize>,
}

impl Values {
    /// `source` starts on `line`.
    pub fn new(source: Source, line: usize, max_len: usize, opens_arrays: bool) -> Self {
        Self { source, line, max_len, opens_arrays, array: None }
    }

    /// Puts the next value in `text`, and returns the line on which it starts.
    pub fn next(&mut self, text: &mut Vec<u8>) -> io::Result<Option<usize>> {
        text.clear();
        loop {
            let next = self.skip_space()?;
            let is_first = match (self.array, next) {
                (None, None) => return Ok(None),
                (None, Some(b'[')) if self.opens_arrays => true,
                (Some(_), Some(b',')) => false,
                (Some(_), Some(b']')) => {
                    self.source.consume(1);
                    self.array = None;
                    continue;
                }
                (None, Some(_)) => return self.value(text).map(Some),
                (Some(_), _) => return Err(self.bad_array(next, "expected `,` or `]`")),
            };
            self.source.consume(1);
            self.array.get_or_insert(self.line);
            match self.skip_space()? {
                Some(b']') if is_first => {}
                next @ (None | Some(b']' | b',')) => {
                    return Err(self.bad_array(next, "expected value; remove the last comma"));
                }
                Some(_) => return self.value(text).map(Some),
            }
        }
    }

    fn bad_array(&self, found: Option<u8>, problem: &str) -> io::Error {
        invalid(match (found, self.array) {
            (None, Some(line)) => format!("line {line}: not JSON: the array has no closing `]`"),
            _ => format!("line {}: not JSON: {problem}", self.line),
        })
    }

    /// Returns the next byte that is no space, and leaves it in the source.
    fn skip_space(&mut self) -> io::Result<Option<u8>> {
        let mut in_mark = 0;
        loop {
            match self.source.fill_buf()?.first().copied() {
                Some(byte) if byte == MARK[in_mark] => in_mark = (in_mark + 1) % MARK.len(),
                _ if in_mark > 0 => {
                    return Err(invalid(format!("line {}: not JSON: expected value", self.line)));
                }
                Some(byte) if byte.is_ascii_whitespace() => self.line += usize::from(byte == b'\n'),
                next => return Ok(next),
            }
            self.source.consume(1);
        }
    }

    fn value(&mut self, text: &mut Vec<u8>) -> io::Result<usize> {
        let line = self.line;
        let mut scan = Scan { in_array: self.array.is_some(), ..Scan::default() };
        loop {
            let chunk = self.source.fill_buf()?;
            let end = scan.find_end(chunk).or(chunk.is_empty().then_some(0));
            let len = end.unwrap_or(chunk.len());
            text.extend_from_slice(&chunk[..len]);
            self.source.consume(len);
            if text.len() > self.max_len {
                return Err(invalid(format!(
                    "line {line}: the value is larger than the limit of {} bytes, or lacks a closing bracket",
                    self.max_len
                )));
            } else if end.is_some() {
                self.line += scan.lines;
                return Ok(line);
            }
        }
    }
}

/// What is open in a value so far.
#[derive(Default)]
struct Scan {
    /// Whether the value is an element, which a comma ends. Any other number or string has its line
    /// to itself, so that `1 000` is not taken for two.
    in_array: bool,
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    lines: usize,
    /// Whether a value has ended, and no comma or colon has come since.
    follows_value: bool,
}

impl Scan {
    /// Returns how much of `chunk` belongs to the value, if the value ends there.
    fn find_end(&mut self, chunk: &[u8]) -> Option<usize> {
        for (at, byte) in chunk.iter().enumerate() {
            match byte {
                b'\n' | b'\r' if self.depth == 0 || self.in_string => return Some(at),
                _ if self.is_escaped => self.is_escaped = false,
                b'"' => self.in_string = !self.in_string,
                b'\\' => self.is_escaped = self.in_string,
                _ if self.in_string => {}
                b'\n' => self.lines += 1,
                // An earlier line lacks its closing bracket, which the parser will say.
                b'{' | b'[' if self.follows_value => return Some(at + 1),
                b'{' | b'[' => self.depth += 1,
                b',' | b']' if self.depth == 0 && self.in_array => return Some(at),
                b'}' | b']' if self.depth <= 1 => return Some(at + 1),
                b'}' | b']' => self.depth -= 1,
                _ => {}
            }
            if !byte.is_ascii_whitespace() {
                self.follows_value = !b"{[,:".contains(byte);
            }
        }
        None
    }
}
