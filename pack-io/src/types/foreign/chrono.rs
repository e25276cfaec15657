//! chrono's dates and times, counted from 1970.

use chrono::{
    DateTime, Datelike, FixedOffset, Month, NaiveDate, NaiveDateTime, NaiveTime, SecondsFormat,
    TimeDelta, Timelike, Utc, Weekday,
};

use crate::SerialError;
use crate::codec::format::{Foreign, Rules, Special, SpecialKind};
use crate::codec::raw::Shape;

/// The days from 1 January of year 1, counted as day 1, to 1 January 1970.
const EPOCH_DAY: i32 = 719_163;

/// The longest text of any of these types, with the byte of its length.
const AS_TEXT: usize = 1 + "+262142-12-31T23:59:60.999999999+23:59".len();

const NANOS_PER_SECOND: i32 = 1_000_000_000;

const MISPLACED_LEAP: SerialError =
    SerialError::InvalidValue { kind: "leap second that does not end a minute" };

/// chrono can hold a leap second after any second, but builds one only after the 59th.
fn is_on_the_clock(seconds: i64, nanos: u32) -> bool {
    nanos < NANOS_PER_SECOND.unsigned_abs() || seconds.rem_euclid(60) == 59
}

/// Past the last local date, chrono makes a value whose own methods panic.
fn has_local_time(utc: &DateTime<Utc>, offset: FixedOffset) -> bool {
    utc.naive_utc().checked_add_offset(offset).is_some()
}

/// Whether RFC 3339 can say it: that has no seconds in an offset.
fn has_text(time: &DateTime<FixedOffset>) -> bool {
    time.offset().local_minus_utc() % 60 == 0 && has_local_time(&time.to_utc(), *time.offset())
}

/// Implements a type that is a whole number and perhaps nanoseconds, or for serde some text.
macro_rules! moment {
    (
        $ty:ty as $name:literal, $kind:ident,
        |$this:ident| $whole:ident: $whole_ty:ty = $get_whole:expr $(, $nanos:ident = $get_nanos:expr)?;
        $make:expr, $($text:tt)+
    ) => {
        writes!([] $ty, Shape::at_least(1), |$this, out| {
            let $whole: $whole_ty = $get_whole;
            $(let $nanos: u32 = $get_nanos;)?
            $(if !is_on_the_clock($whole.into(), $nanos) {
                return out.fail(MISPLACED_LEAP);
            })?
            match out.rules().foreign() {
                Foreign::Native => out.run().put(&$whole)$(.put(&$nanos))?.end(),
                Foreign::Serde => out.formatted(format_args!($($text)+)),
                Foreign::Special => out.special(SpecialKind::$kind, $whole.into(), 0 $(+ $nanos)?),
            }
        });
        reads!([] for $ty, Shape::at_least(1), |reader| {
            let value = match reader.foreign() {
                Foreign::Native => {
                    let $whole = read!(reader, $whole_ty)?;
                    $(let $nanos = read!(reader, u32)?;)?
                    $make
                }
                Foreign::Serde => reader.parsed::<F, _>(|text| text.parse().ok())?,
                Foreign::Special => reader.special::<F>(SpecialKind::$kind)?.and_then(|special| {
                    let Special { whole, $(part: $nanos,)? .. } = special;
                    let $whole = <$whole_ty>::try_from(whole).ok()?;
                    $make
                }),
            };
            reader.valid(value, $name)
        });
        max_size!([] $ty = if POSTCARD { AS_TEXT } else { size!($whole_ty) $(+ { let $nanos = size!(u32); $nanos })? });
    };
}

moment!(
    DateTime<Utc> as "DateTime", Instant,
    |time| seconds: i64 = time.timestamp(), nanos = time.timestamp_subsec_nanos();
    DateTime::from_timestamp(seconds, nanos), "{}", time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
);
moment!(
    NaiveDateTime as "NaiveDateTime", DateTime,
    |time| seconds: i64 = time.and_utc().timestamp(), nanos = time.nanosecond();
    DateTime::from_timestamp(seconds, nanos).map(|time| time.naive_utc()), "{:?}", time
);
moment!(
    NaiveDate as "NaiveDate", Date,
    |date| days: i32 = date.num_days_from_ce() - EPOCH_DAY;
    days.checked_add(EPOCH_DAY).and_then(NaiveDate::from_num_days_from_ce_opt), "{:?}", date
);
moment!(
    NaiveTime as "NaiveTime", Time,
    |time| seconds: u32 = time.num_seconds_from_midnight(), nanos = time.nanosecond();
    NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanos), "{}", time
);

writes!([] DateTime<FixedOffset>, Shape::at_least(1), |time, out| match out.rules().foreign() {
    _ if !has_local_time(&time.to_utc(), *time.offset()) => {
        out.fail(SerialError::InvalidValue { kind: "DateTime past the last local date" })
    }
    _ if !is_on_the_clock(time.timestamp(), time.timestamp_subsec_nanos()) => out.fail(MISPLACED_LEAP),
    Foreign::Serde if has_text(time) => out.text(&time.to_rfc3339_opts(SecondsFormat::AutoSi, true)),
    Foreign::Serde => {
        out.fail(SerialError::Unsupported { kind: "an offset with seconds", format: "RFC 3339 text" })
    }
    _ => out.admit("DateTime<FixedOffset>").put(&time.to_utc()).put(&time.offset().local_minus_utc()),
});
reads!([] for DateTime<FixedOffset>, Shape::at_least(1), |reader| {
    reader.admit::<F>("DateTime<FixedOffset>")?;
    let time = if reader.foreign() == Foreign::Serde {
        reader.parsed::<F, _>(|text| text.parse().ok())?
    } else {
        let utc = read!(reader, DateTime<Utc>)?;
        FixedOffset::east_opt(read!(reader, i32)?)
            .filter(|offset| has_local_time(&utc, *offset))
            .map(|offset| utc.with_timezone(&offset))
    };
    reader.valid(time, "DateTime")
});
max_size!([] DateTime<FixedOffset> = if POSTCARD { AS_TEXT } else { size!(DateTime<Utc>) + size!(i32) });

/// An instant, which a reader shows in its own zone.
#[cfg(feature = "std")]
mod local {
    use chrono::Local;

    use super::{DateTime, Foreign, Rules, Shape, Utc, has_text};

    writes!([] DateTime<Local>, Shape::at_least(1), |time, out| match out.rules().foreign() {
        Foreign::Serde if has_text(&time.fixed_offset()) => out.put(&time.fixed_offset()),
        _ => out.put(&time.to_utc()),
    });
    reads!([] for DateTime<Local>, Shape::at_least(1), |reader| {
        read!(reader, DateTime<Utc>).map(|time| time.with_timezone(&Local))
    });
    max_size!([] DateTime<Local> = size!(DateTime<Utc>));
}

// The seconds round down, so the nanoseconds are never negative.
writes!([] TimeDelta, Shape::at_least(2), |delta, out| {
    let nanos = delta.subsec_nanos();
    let seconds = delta.num_seconds() - i64::from(nanos < 0);
    out.admit("TimeDelta").put(&(seconds, nanos.rem_euclid(NANOS_PER_SECOND)))
});
reads!([] for TimeDelta, Shape::at_least(2), |reader| {
    reader.admit::<F>("TimeDelta")?;
    let (seconds, nanos) = read!(reader, (i64, i32))?;
    reader.valid(u32::try_from(nanos).ok().and_then(|nanos| TimeDelta::new(seconds, nanos)), "TimeDelta")
});
max_size!([] TimeDelta = size!((i64, i32)));

/// Implements an enum that is natively its number from 1, and for serde its name.
macro_rules! named {
    ($ty:ident, |$this:ident| $number:expr, $name:expr, $from_number:expr) => {
        writes!([] $ty, Shape::at_least(1).distinct(), |$this, out| match out.rules().foreign() {
            Foreign::Serde => out.formatted(format_args!("{}", $name)),
            _ => out.admit(stringify!($ty)).byte($number as u8),
        });
        reads!([] for $ty, Shape::at_least(1), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            let value = match reader.foreign() {
                Foreign::Serde => reader.parsed::<F, _>(|text| text.parse().ok())?,
                _ => $from_number(reader.byte()?),
            };
            reader.valid(value, stringify!($ty))
        });
        max_size!([] $ty = if POSTCARD { 1 + "September".len() } else { 1 });
    };
}

named!(Weekday, |day| day.number_from_monday(), day, |number: u8| Weekday::try_from(
    number.wrapping_sub(1)
)
.ok());
named!(Month, |month| month.number_from_month(), month.name(), |number| Month::try_from(number)
    .ok());
