//! Numbers with an exponent, written out exactly.

use std::borrow::Cow;

/// The most zeros that an exponent adds. With more, the number is too large or too fine for any
/// integer or decimal, and stays so with this many.
const MOST_ZEROS: i64 = 64;

/// Returns `1.5e3` as `1500`, and `15e-3` as `0.015`. Any other text is returned as it is.
pub fn without_exponent(text: &str) -> Cow<'_, str> {
    expand(text).map_or(text.into(), Cow::Owned)
}

fn expand(text: &str) -> Option<String> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|each| each.is_ascii_digit());
    let (number, exponent) = text.split_once(['e', 'E'])?;
    let (sign, number) = number.strip_prefix('-').map_or(("", number), |rest| ("-", rest));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let (digits, size) = ([whole, fraction].concat(), exponent.strip_prefix(['+', '-']));
    if whole.is_empty() || !is_digits(&digits) || !is_digits(size.unwrap_or(exponent)) {
        return None;
    }
    let size = size.unwrap_or(exponent).parse().unwrap_or(i64::MAX);
    let shift = if exponent.starts_with('-') { -size } else { size };
    let (point, len) = (shift.saturating_add(whole.len() as i64), digits.len() as i64);
    let zeros = |count: i64| "0".repeat(count.min(MOST_ZEROS) as usize);
    Some(if point <= 0 {
        format!("{sign}0.{}{digits}", zeros(-point))
    } else if point >= len {
        format!("{sign}{digits}{}", zeros(point - len))
    } else {
        let (whole, fraction) = digits.split_at(point as usize);
        format!("{sign}{whole}.{fraction}")
    })
}
