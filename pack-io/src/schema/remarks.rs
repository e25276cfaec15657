//! The keys of a schema file that a reader may pass over: those that start with `x-`.
//!
//! No release puts anything under such a key that bears on the bytes, or on which of them a type
//! accepts. Any other key that is not known may do so, or be a typing mistake, and is an error.

use alloc::borrow::Cow;
use alloc::string::String;

use serde::de::IgnoredAny;

/// How such a key starts, with its opening quote.
const START: &str = "\"x-";

/// Returns where the JSON value ends that comes next in `text` from `start` on.
fn end_of_value(text: &str, start: usize) -> usize {
    let mut values = serde_json::Deserializer::from_str(&text[start..]).into_iter::<IgnoredAny>();
    match values.next() {
        Some(Ok(_)) => start + values.byte_offset(),
        _ => text.len(),
    }
}

/// Returns the place behind `mark`, if that comes next in `text` from `start` on.
fn behind(mark: char, text: &str, start: usize) -> Option<usize> {
    text[start..].trim_start().strip_prefix(mark).map(|rest| text.len() - rest.len())
}

/// Returns `text`, which is JSON, with blanks in place of those keys and their values. So an error
/// in the rest has its true line and column.
pub(super) fn blanked(text: &str) -> Cow<'_, str> {
    if !text.contains(START) {
        return text.into();
    }
    let (mut kept, mut at) = (String::with_capacity(text.len()), 0);
    let (mut depth, mut section) = (0_usize, "");
    while let Some(next) = text[at..].chars().next() {
        let end = if next == '"' { end_of_value(text, at) } else { at + next.len_utf8() };
        let token = &text[at..end];
        match next {
            '{' | '[' => depth += 1,
            '}' | ']' => depth = depth.saturating_sub(1),
            '"' if let Some(value) = behind(':', text, end) => {
                section = if depth == 1 { token } else { section };
                let names_a_type = (depth, section) == (2, "\"types\"");
                if token.starts_with(START) && !names_a_type {
                    let end = end_of_value(text, value);
                    // One comma goes with it: the one behind it, or else the one before.
                    let (comma, before) = (behind(',', text, end), kept.len());
                    if comma.is_none()
                        && let Some(rest) = kept.trim_end().strip_suffix(',')
                    {
                        let place = rest.len();
                        kept.replace_range(place..place + 1, " ");
                    }
                    let gone = text[at..comma.unwrap_or(end)].bytes();
                    kept.extend(gone.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
                    at += kept.len() - before;
                    continue;
                }
            }
            _ => {}
        }
        kept.push_str(token);
        at = end;
    }
    kept.into()
}
