//! A value that has a usual text, whichever crate's type it came from.

use std::borrow::Cow;
use std::fmt;

use base64::Engine;
use base64::display::Base64Display;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD, URL_SAFE, URL_SAFE_NO_PAD};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::numeral::without_exponent;

/// Which of the [`Value`]s a type has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Uuid,
    Ulid,
    Address,
    Decimal,
    Instant,
    LocalTime,
    Date,
    TimeOfDay,
    Bytes,
}

pub enum Value<'a> {
    Uuid(Uuid),
    /// A ULID or an address.
    Text(String),
    Decimal(Decimal),
    Instant(DateTime<FixedOffset>),
    LocalTime(NaiveDateTime),
    Date(NaiveDate),
    TimeOfDay(NaiveTime),
    Bytes(Cow<'a, [u8]>),
}

impl Kind {
    /// Returns a time as RFC 3339 has it, if it is in Postgres's form: with a space after the date,
    /// or with an offset of only hours. Any other text is returned as it is.
    pub fn standard(self, text: &str) -> Cow<'_, str> {
        let is_time = matches!(self, Self::Instant | Self::LocalTime);
        let parts = if is_time { text.split_once([' ', 'T']) } else { None };
        match parts.map(|(date, clock)| (date, clock, clock.as_bytes())) {
            Some((date, clock, [_, _, b':', .., b'+' | b'-', _, _])) => {
                format!("{date}T{clock}:00").into()
            }
            Some((date, clock, [_, _, b':', ..])) => format!("{date}T{clock}").into(),
            _ => text.into(),
        }
    }

    /// Reads `text`, unless it would have to round.
    pub fn parse(self, text: &str) -> Option<Value<'static>> {
        let fraction = text.split_once('.').map_or("", |(_, rest)| rest);
        let is_too_fine =
            fraction.bytes().take_while(u8::is_ascii_digit).skip(9).any(|digit| digit != b'0');
        match self {
            Self::Instant | Self::LocalTime | Self::TimeOfDay if is_too_fine => None,
            Self::Uuid => text.parse().ok().map(Value::Uuid),
            Self::Ulid | Self::Address => Some(Value::Text(text.into())),
            Self::Decimal => {
                Decimal::from_str_exact(&without_exponent(text)).ok().map(Value::Decimal)
            }
            Self::Instant => self.standard(text).parse().ok().map(Value::Instant),
            Self::LocalTime => self.standard(text).parse().ok().map(Value::LocalTime),
            Self::Date => text.parse().ok().map(Value::Date),
            Self::TimeOfDay => text.parse().ok().map(Value::TimeOfDay),
            Self::Bytes => from_base64(text).map(|bytes| Value::Bytes(bytes.into())),
        }
    }

    pub const fn example(self) -> &'static str {
        match self {
            Self::Uuid => "a UUID such as \"67e55044-10b1-426f-9247-bb680e5fe0c8\"",
            Self::Ulid => "a ULID such as \"01ARZ3NDEKTSV4RRFFQ69G5FAV\"",
            Self::Address => "an address of this type",
            Self::Decimal => "a decimal of up to 28 digits, such as \"-19.99\"",
            Self::Instant => {
                "a time in this type's range, with an offset in whole minutes, such as \"2024-02-29T12:00:00Z\""
            }
            Self::LocalTime => "a time with no offset, such as \"2024-02-29T12:00:00\"",
            Self::Date => "a date such as \"2024-02-29\"",
            Self::TimeOfDay => "a time of day such as \"12:00:00\"",
            Self::Bytes => "bytes, in base64 or as an array",
        }
    }
}

/// Reads base64 of either alphabet, with or without padding, and on one line or several.
fn from_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text).ok().or_else(|| {
        let line = text.replace(['\r', '\n'], "");
        let engines = [&STANDARD, &STANDARD_NO_PAD, &URL_SAFE, &URL_SAFE_NO_PAD];
        engines.into_iter().find_map(|engine| engine.decode(&line).ok())
    })
}

#[cfg(feature = "parquet")]
impl Value<'_> {
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Self::Uuid(id) => Value::Uuid(id),
            Self::Text(text) => Value::Text(text),
            Self::Decimal(decimal) => Value::Decimal(decimal),
            Self::Instant(time) => Value::Instant(time),
            Self::LocalTime(time) => Value::LocalTime(time),
            Self::Date(date) => Value::Date(date),
            Self::TimeOfDay(time) => Value::TimeOfDay(time),
            Self::Bytes(bytes) => Value::Bytes(bytes.into_owned().into()),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uuid(id) => id.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Decimal(decimal) => decimal.fmt(f),
            Self::Instant(time) => time.to_rfc3339_opts(SecondsFormat::AutoSi, true).fmt(f),
            Self::LocalTime(time) => write!(f, "{time:?}"),
            Self::Date(date) => date.fmt(f),
            Self::TimeOfDay(time) => time.fmt(f),
            Self::Bytes(bytes) => Base64Display::new(bytes, &STANDARD).fmt(f),
        }
    }
}
