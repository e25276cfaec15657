//! Turns the bytes of a text file into a string.

/// Bytes that are not text in the encoding that the file appears to have.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("line {line}: the text is not valid {encoding}; save the file as UTF-8")]
pub struct EncodingError {
    pub line: usize,
    pub encoding: &'static str,
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with `\n`.
///
/// # Errors
///
/// Fails on anything else. A legacy code page cannot be told from its bytes, so none is guessed.
pub fn decode(bytes: &[u8]) -> Result<String, EncodingError> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(error_after("", "UTF-8 or UTF-16")),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // With no mark, the zero half of an ASCII first character gives UTF-16 away.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }?;
    Ok(unix_lines(text.trim_start_matches('\u{FEFF}')))
}

fn utf8(bytes: &[u8]) -> Result<String, EncodingError> {
    match bytes.utf8_chunks().next() {
        None => Ok(String::new()),
        Some(chunk) if chunk.invalid().is_empty() => Ok(chunk.valid().to_owned()),
        Some(chunk) => Err(error_after(chunk.valid(), "UTF-8")),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| error_after(&text, "UTF-16"))?);
    }
    if odd_byte.is_empty() { Ok(text) } else { Err(error_after(&text, "UTF-16")) }
}

fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn error_after(valid: &str, encoding: &'static str) -> EncodingError {
    EncodingError { line: unix_lines(valid).matches('\n').count() + 1, encoding }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_encodings_give_the_same_text() {
        for text in ["é\r\n🦀\r", "\u{FEFF}é\r\n🦀\r"].map(|text| text.replace('é', "aé")) {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok("aé\n🦀\n"));
            }
        }
    }

    #[test]
    fn broken_text_names_its_line() {
        assert_eq!(decode(b"a\r\nb\r\n\xE9"), Err(EncodingError { line: 3, encoding: "UTF-8" }));
        let expected = Err(EncodingError { line: 2, encoding: "UTF-16" });
        assert_eq!(decode(b"\xFF\xFE\n\0\x00\xD8a\0"), expected);
        assert_eq!(decode(b"\xFF\xFE\n\0a"), expected);
    }
}
