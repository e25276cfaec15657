//! Pairs of hex digits. In input, spaces, commas, colons, brackets and `0x` may separate them.

use crate::failure::warn;

/// Turns text into bytes, a character at a time.
#[derive(Default)]
pub struct Hex {
    /// The lines that have ended.
    lines: usize,
    /// The first digit of a pair.
    high: Option<u8>,
    /// Whether the digits since the last separator follow `0x`.
    is_prefixed: bool,
    /// Whether a comma or bracket has come, as in the lists of decimal bytes that programs print.
    is_list: bool,
    in_brackets: bool,
    /// The first byte that would be another in decimal, and its line.
    doubtful: Option<(u8, usize)>,
    /// Whether a byte was written as no decimal number is, or the user has been warned.
    is_settled: bool,
}

impl Hex {
    /// Appends the bytes that `chunk` completes. An empty chunk ends the text.
    pub fn read(&mut self, chunk: &[u8], bytes: &mut Vec<u8>) -> Result<(), String> {
        if chunk.is_empty() {
            self.in_brackets = false;
            return self.separator(b'\n');
        }
        chunk.iter().try_for_each(|&character| {
            match (self.high, char::from(character).to_digit(16)) {
                (Some(high), Some(low)) => bytes.push(self.pair(high, low as u8)),
                (None, Some(digit)) => self.high = Some(digit as u8),
                (Some(0), None) if matches!(character, b'x' | b'X') => {
                    (self.high, self.is_prefixed) = (None, true);
                }
                _ => self.separator(character)?,
            }
            Ok(())
        })
    }

    fn pair(&mut self, high: u8, low: u8) -> u8 {
        let byte = high << 4 | low;
        self.high = None;
        if !self.is_prefixed {
            self.is_settled |= high == 0 || high > 9 || low > 9;
            self.doubtful.get_or_insert((byte, self.lines + 1));
        }
        byte
    }

    fn separator(&mut self, character: u8) -> Result<(), String> {
        let (line, is_half) = (self.lines + 1, self.high.take().is_some());
        match character {
            b' ' | b'\t' | b'\r' | b':' => {}
            // The two bytes of a no-break space, as in text from a web page.
            0xC2 | 0xA0 => {}
            b'\n' => self.lines += 1,
            b',' => self.is_list = true,
            b'[' | b']' => (self.is_list, self.in_brackets) = (true, character == b'['),
            _ => {
                return Err(format!(
                    "line {line}: `{}` is not a hex digit",
                    character.escape_ascii()
                ));
            }
        }
        self.is_prefixed = false;
        if is_half {
            let hint = if self.is_list { "; in Rust, print the list with {:02x?}" } else { "" };
            return Err(format!("line {line}: a byte needs two hex digits{hint}"));
        }
        let ends_list = self.is_list && !self.in_brackets && matches!(character, b']' | b'\n');
        if let Some((byte, line)) = self.doubtful.filter(|_| ends_list && !self.is_settled) {
            self.is_settled = true;
            warn(&format!(
                "line {line}: the list was read as hex, so {byte:x} is {byte}; if it is decimal, print it in hex, as Rust's {{:02x?}} does"
            ));
        }
        Ok(())
    }
}

/// Returns a pair of digits for each of `bytes`.
pub fn digits(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect()
}
