//! jiff's instants, durations and civil dates and times: natively their parts, and for serde text.

use alloc::string::{String, ToString};

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::OffsetConflict;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

use crate::SerialError;
use crate::codec::format::{Foreign, Rules};
use crate::codec::raw::Shape;

/// The longest text of any of these types but `ZonedDateTime`, with the byte of its length.
const AS_TEXT: usize = 1 + "-PT2562047788015215H30M8.999999999S".len() + 1;

/// Implements `$ty` as the tuple `$parts`.
macro_rules! as_parts {
    ($ty:ident: $parts:ty, |$this:ident| $split:expr, |$read:pat_param| $join:expr) => {
        writes!([] $ty, Shape::at_least(2), |&$this, out| match out.rules().foreign() {
            Foreign::Serde => out.formatted(format_args!("{}", $this)),
            _ => out.admit(stringify!($ty)).put::<$parts>(&$split),
        });
        reads!([] for $ty, Shape::at_least(2), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            let value = if reader.foreign() == Foreign::Serde {
                reader.parsed::<F, _>(|text| text.parse().ok())?
            } else {
                let parts = read!(reader, $parts)?;
                let $read = parts;
                // The constructors mend signs that disagree, which would change the value silently.
                $join.filter(|&$this: &$ty| $split == parts)
            };
            reader.valid(value, stringify!($ty))
        });
        max_size!([] $ty = if POSTCARD { AS_TEXT } else { size!($parts) });
    };
}

as_parts!(Timestamp: (i64, i32), |at| (at.as_second(), at.subsec_nanosecond()), |(seconds, nanos)| {
    Timestamp::new(seconds, nanos).ok()
});
as_parts!(SignedDuration: (i64, i32), |span| (span.as_secs(), span.subsec_nanos()), |(seconds, nanos)| {
    SignedDuration::from_secs(seconds).checked_add(SignedDuration::from_nanos(nanos.into()))
});
as_parts!(Date: (i16, i8, i8), |date| (date.year(), date.month(), date.day()), |(year, month, day)| {
    Date::new(year, month, day).ok()
});
as_parts!(
    Time: (i8, i8, i8, i32),
    |time| (time.hour(), time.minute(), time.second(), time.subsec_nanosecond()),
    |(hour, minute, second, nanos)| Time::new(hour, minute, second, nanos).ok()
);
as_parts!(DateTime: (Date, Time), |at| (at.date(), at.time()), |(date, time)| Some(DateTime::from_parts(date, time)));

/// If the zone's rules have changed since `text` was written, its offset still gives the instant.
fn parse_zoned(text: &str) -> Option<ZonedDateTime> {
    let by_offset = DateTimeParser::new().offset_conflict(OffsetConflict::AlwaysOffset);
    text.parse().or_else(|_| by_offset.parse_zoned_datetime(text)).ok()
}

// Text in every format, since that names the zone. Some zones have no name that jiff can read back.
writes!([] ZonedDateTime, Shape::at_least(1), |zoned, out| {
    let text = zoned.to_string();
    match parse_zoned(&text) {
        Some(read) if read == *zoned => out.admit("ZonedDateTime").text(&text),
        _ => out.fail(SerialError::InvalidValue {
            kind: "ZonedDateTime whose zone this system does not know by name, or whose offset has seconds: store its `timestamp()`",
        }),
    }
});
reads!([] for ZonedDateTime, Shape::at_least(1), |reader| {
    reader.admit::<F>("ZonedDateTime")?;
    let text = read!(reader, String)?;
    let Some(zoned) = parse_zoned(&text) else {
        let kind = match text.parse::<Timestamp>().is_ok() && text.ends_with(']') {
            true => "ZonedDateTime whose zone is not in this system's time zone database",
            false => "ZonedDateTime",
        };
        return reader.valid(None, kind);
    };
    if reader.config.canonical && zoned.to_string() != text {
        reader.refuse_if_canonical("a time is not in its normal form")?;
    }
    Ok(zoned)
});
