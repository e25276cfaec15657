//! Reading `--hex`: pairs of hex digits, which spaces, commas, colons, brackets and `0x` may separate.
//!
//! A list of decimal bytes and a dump with offsets look much the same, and are refused. Bytes that may
//! yet turn out to be part of one are held back.

use std::collections::VecDeque;
use std::io::{self, Read};

use crate::input::{NOT_UTF8, Source, invalid};

/// The fewest and the most digits of the offset with which a line of a dump starts.
const OFFSET: std::ops::RangeInclusive<usize> = 4..=16;
/// The most bytes of a list that are held back, for a later one to show that it is hex.
const MOST_HELD: usize = 1 << 20;

const PLAIN: &str = "print only the bytes, with `xxd -p` or `od -An -v -tx1`";

/// The bytes that a text stands for.
pub struct Hex {
    text: Source,
    parser: Parser,
    /// How the text has ended, after the parser's bytes.
    end: Option<Result<(), String>>,
}

impl Hex {
    pub fn new(text: Source) -> Self {
        Self { text, parser: Parser::default(), end: None }
    }
}

impl Read for Hex {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let parser = &mut self.parser;
        while parser.ready == 0 {
            if let Some(end) = &self.end {
                return end.clone().map(|()| 0).map_err(invalid);
            }
            let chunk = self.text.fill_buf()?;
            let len = chunk.len();
            self.end = match len {
                0 => Some(parser.finish()),
                _ => chunk.iter().try_for_each(|character| parser.push(*character)).err().map(Err),
            };
            self.text.consume(len);
        }
        let most = out.len().min(parser.ready);
        parser.bytes.read(&mut out[..most]).inspect(|len| parser.ready -= len)
    }
}

/// The digits between two separators.
#[derive(Clone, Copy, Default)]
struct Word {
    len: usize,
    /// Whether one of its first two digits is not 0.
    is_large: bool,
    has_prefix: bool,
}

/// How far a line has come, as long as it may be one of a dump.
#[derive(Clone, Copy, Default)]
enum Line {
    #[default]
    FirstWord,
    /// It starts with `first`, which is as long as an offset.
    SecondWord {
        first: Word,
        follows_colon: bool,
    },
    NoDump,
}

#[derive(Default)]
struct Parser {
    bytes: VecDeque<u8>,
    /// How many of the `bytes` are not held back.
    ready: usize,
    /// The lines that have ended.
    lines: usize,
    line: Line,
    /// The spaces before the line's first word.
    indent: usize,
    word: Word,
    /// The first digit of a pair.
    high: u8,
    /// Whether a comma or bracket has come, as in the lists of decimal bytes that programs print.
    is_list: bool,
    in_brackets: bool,
    follows_comma: bool,
    /// The first byte that would be another in decimal, and its line.
    doubtful: Option<(u8, usize)>,
    /// Whether a byte was written as no decimal number is.
    is_hex: bool,
}

impl Parser {
    fn push(&mut self, character: u8) -> Result<(), String> {
        match char::from(character).to_digit(16) {
            Some(digit) => self.digit(digit as u8),
            None if matches!(character, b'x' | b'X') && self.word.len == 1 && self.high == 0 => {
                self.word = Word { has_prefix: true, ..Word::default() };
            }
            None => self.separator(character)?,
        }
        let may_be_offset = match self.line {
            Line::FirstWord => {
                (!self.word.is_large || self.indent == 1) && self.word.len <= *OFFSET.end()
            }
            Line::SecondWord { .. } => true,
            Line::NoDump => false,
        };
        if self.bytes.len() - self.ready > MOST_HELD {
            self.end_list()?;
        }
        if !may_be_offset && self.doubt().is_none() {
            self.ready = self.bytes.len();
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), String> {
        self.separator(b'\n').and_then(|()| self.end_list())?;
        self.ready = self.bytes.len();
        Ok(())
    }

    fn digit(&mut self, digit: u8) {
        self.word.is_large |= self.word.len < 2 && digit > 0;
        self.word.len += 1;
        self.follows_comma = false;
        if self.word.len % 2 == 1 {
            self.high = digit;
            return;
        }
        let byte = self.high << 4 | digit;
        self.bytes.push_back(byte);
        if !self.word.has_prefix {
            self.is_hex |= self.high == 0 || self.high > 9 || digit > 9;
            self.doubtful.get_or_insert((byte, self.lines + 1));
        }
    }

    fn separator(&mut self, character: u8) -> Result<(), String> {
        let (line, word) = (self.lines + 1, std::mem::take(&mut self.word));
        match character {
            b' ' | b'\t' | b'\r' | b'\n' | b':' => {}
            // The two bytes of a no-break space, as in text from a web page.
            0xC2 | 0xA0 => {}
            b',' => (self.is_list, self.follows_comma) = (true, true),
            b'[' | b']' => (self.is_list, self.in_brackets) = (true, character == b'['),
            0 => return Err(format!("line {line}: {NOT_UTF8}")),
            b'*' => {
                return Err(format!(
                    "line {line}: `*` stands for lines that were left out; {PLAIN}"
                ));
            }
            _ => {
                let character = character.escape_ascii();
                return Err(format!("line {line}: `{character}` is not a hex digit"));
            }
        }
        if let Line::FirstWord = self.line {
            // The words of `od -An -x` have their bytes in the machine's order.
            if self.indent == 1 && [4, 8, 16].contains(&word.len) && !word.has_prefix {
                return Err(format!(
                    "line {line}: this starts as `od` prints words, whose bytes may be swapped; {PLAIN}"
                ));
            }
            self.indent += usize::from(character == b' ');
        }
        if self.shows_dump(word, character) {
            return Err(format!(
                "line {line}: this starts with an offset, as the lines of a dump do; {PLAIN}"
            ));
        }
        if word.len % 2 == 1 {
            let hint = if self.is_list { "; in Rust, print the list with {:#04x?}" } else { "" };
            return Err(format!("line {line}: a byte needs two hex digits{hint}"));
        }
        if character == b']' || (character == b'\n' && !self.in_brackets && !self.follows_comma) {
            self.end_list()?;
        }
        if character == b'\n' {
            (self.lines, self.line, self.indent) = (line, Line::FirstWord, 0);
            if self.doubt().is_none() {
                self.ready = self.bytes.len();
            }
        }
        Ok(())
    }

    /// Takes a `word`, which may be empty, and the `separator` after it. Returns whether the line has
    /// an offset: a long first word with a colon and a space, or a small one that is unlike the next.
    fn shows_dump(&mut self, word: Word, separator: u8) -> bool {
        let is_dump;
        (self.line, is_dump) = match self.line {
            _ if self.is_list => (Line::NoDump, false),
            Line::FirstWord if word.len == 0 => (Line::FirstWord, false),
            Line::FirstWord if OFFSET.contains(&word.len) => (
                Line::SecondWord { first: word, follows_colon: separator == b':' },
                // `od` and `hexdump` give it seven digits.
                word.len == 7 && !word.is_large && separator == b' ',
            ),
            Line::SecondWord { first, follows_colon } if word.len == 0 => (
                Line::SecondWord { first, follows_colon: false },
                follows_colon && matches!(separator, b' ' | b'\t'),
            ),
            Line::SecondWord { first, .. } => {
                (Line::NoDump, !first.is_large && first.len != word.len)
            }
            _ => (Line::NoDump, false),
        };
        is_dump
    }

    /// Returns the first byte of a list that could be decimal so far, and its line.
    fn doubt(&self) -> Option<(u8, usize)> {
        self.doubtful.filter(|_| self.is_list && !self.is_hex)
    }

    fn end_list(&self) -> Result<(), String> {
        self.doubt().map_or(Ok(()), |(byte, line)| {
            Err(format!(
                "line {line}: the list could be decimal or hex, so {byte:x} could mean {byte}; if it is hex, write 0x{byte:x} or leave out the commas and brackets, and if not, print it in hex, as Rust's {{:#04x?}} does"
            ))
        })
    }
}
