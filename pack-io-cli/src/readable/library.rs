//! The parts of each library type, as `WIRE_FORMAT.md` gives them, and the value that they make.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use rust_decimal::Decimal;
use ulid::Ulid;
use uuid::Uuid;

use super::{Form, Kind, Layout, Value};

const SECOND: u32 = 1_000_000_000;
const NEGATIVE: u8 = 0x80;

/// A [`Form`] from the type of the parts, and two functions that return `Option`s.
macro_rules! form {
    ($kind:ident as $variant:ident, $parts:ty, $join:expr, $split:expr) => {
        Form {
            kind: Kind::$kind,
            layout: Layout::Parts {
                read: |bytes| pack_io::decode::<$parts>(bytes).ok().and_then($join).map(Value::$variant),
                write: |value| match value {
                    Value::$variant(inner) => pack_io::encode::<$parts>(&Some(inner).and_then($split)?).ok(),
                    _ => None,
                },
            },
        }
    };
    ($kind:ident, $($rest:tt)*) => {
        form!($kind as $kind, $($rest)*)
    };
}

macro_rules! address {
    ($ty:ty) => {
        form!(Address as Text, $ty, |address| Some(address.to_string()), |text| {
            // The scope of a socket's address is not stored, and must not vanish unnoticed.
            text.parse().ok().filter(|_| !text.contains('%'))
        })
    };
}

/// Returns the form of the type that a schema calls `name`.
pub fn form(name: &str) -> Option<Form> {
    Some(match name {
        "Ipv4Addr" => address!(Ipv4Addr),
        "Ipv6Addr" => address!(Ipv6Addr),
        "IpAddr" => address!(IpAddr),
        "SocketAddrV4" => address!(SocketAddrV4),
        "SocketAddrV6" => address!(SocketAddrV6),
        "SocketAddr" => address!(SocketAddr),
        "Uuid" => {
            form!(Uuid, [u8; 16], |bytes| Some(Uuid::from_bytes(bytes)), |id| Some(id.into_bytes()))
        }
        "Ulid" => form!(
            Ulid as Text,
            [u8; 16],
            |bytes| Some(Ulid::from_bytes(bytes).to_string()),
            // The first character has room for two bits more than a ULID has.
            |text| Some(Ulid::from_string(&text).ok().filter(|_| *text < *"8")?.to_bytes())
        ),
        "Decimal" => form!(Decimal, (u8, u128), decimal, |decimal| {
            let sign = if decimal.is_sign_negative() { NEGATIVE } else { 0 };
            Some((sign | decimal.scale() as u8, decimal.mantissa().unsigned_abs()))
        }),
        "SystemTime" => form!(
            Instant,
            (u64, u32),
            |(seconds, nanos)| instant(seconds.try_into().ok()?, nanos),
            |time| Some((time.timestamp().try_into().ok()?, plain_nanos(&time)?))
        ),
        _ => return chrono_form(name).or_else(|| time_form(name)).or_else(|| jiff_form(name)),
    })
}

fn chrono_form(name: &str) -> Option<Form> {
    Some(match name.strip_prefix("chrono::")? {
        "DateTime<Utc>" => {
            form!(Instant, (i64, u32), |(seconds, nanos)| instant(seconds, nanos), |time| Some((
                time.timestamp(),
                time.nanosecond()
            )))
        }
        "DateTime<FixedOffset>" => form!(
            Instant,
            (i64, u32, i32),
            |(seconds, nanos, east)| {
                let offset = FixedOffset::east_opt(east)?;
                at_offset(instant(seconds, nanos)?.naive_utc().checked_add_offset(offset)?, east)
            },
            |time| Some((time.timestamp(), time.nanosecond(), time.offset().local_minus_utc()))
        ),
        "NaiveDateTime" => form!(
            LocalTime,
            (i64, u32),
            |(seconds, nanos)| Some(instant(seconds, nanos)?.naive_utc()),
            |time| Some((time.and_utc().timestamp(), time.nanosecond()))
        ),
        "NaiveDate" => {
            form!(Date, i32, NaiveDate::from_epoch_days, |date| Some(date.to_epoch_days()))
        }
        "NaiveTime" => form!(
            TimeOfDay,
            (u32, u32),
            |(seconds, nanos)| NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanos),
            |time| Some((time.num_seconds_from_midnight(), time.nanosecond()))
        ),
        _ => return None,
    })
}

fn time_form(name: &str) -> Option<Form> {
    type Day = (i32, u16);
    type Clock = (u8, u8, u8, u32);

    fn join((day, clock): (Day, Clock)) -> Option<NaiveDateTime> {
        Some(NaiveDate::from_yo_opt(day.0, day.1.into())?.and_time(time_of_day(clock)?))
    }

    fn day(date: NaiveDate) -> Option<Day> {
        Some((four_digit_year(date)?.into(), date.ordinal() as u16))
    }

    fn split(time: NaiveDateTime) -> Option<(Day, Clock)> {
        Some((day(time.date())?, clock(time.time())?))
    }

    Some(match name.strip_prefix("time::")? {
        "Date" => form!(Date, Day, |(year, day)| NaiveDate::from_yo_opt(year, day.into()), day),
        "Time" => form!(TimeOfDay, Clock, time_of_day, clock),
        "PrimitiveDateTime" => form!(LocalTime, (Day, Clock), join, split),
        "UtcDateTime" => {
            form!(Instant, (Day, Clock), |parts| at_offset(join(parts)?, 0), |time| split(
                time.naive_utc()
            ))
        }
        "OffsetDateTime" => form!(
            Instant,
            ((Day, Clock), [i8; 3]),
            |(local, east)| at_offset(
                join(local)?,
                east.iter().fold(0, |sum, part| 60 * sum + i32::from(*part))
            ),
            |time| {
                let east = time.offset().local_minus_utc();
                Some((
                    split(time.naive_local())?,
                    [east / 3600, east / 60 % 60, east % 60].map(|part| part as i8),
                ))
            }
        ),
        _ => return None,
    })
}

fn jiff_form(name: &str) -> Option<Form> {
    // Months, days, hours, minutes and seconds are signed there, but their bytes are the same.
    type Day = (i16, u8, u8);
    type Clock = (u8, u8, u8, i32);

    fn date((year, month, day): Day) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
    }

    fn day(date: NaiveDate) -> Option<Day> {
        Some((four_digit_year(date)?, date.month() as u8, date.day() as u8))
    }

    fn time((hour, minute, second, nanos): Clock) -> Option<NaiveTime> {
        time_of_day((hour, minute, second, nanos.try_into().ok()?))
    }

    fn signed_clock(time: NaiveTime) -> Option<Clock> {
        clock(time).map(|(hour, minute, second, nanos)| (hour, minute, second, nanos as i32))
    }

    Some(match name.strip_prefix("jiff::")? {
        "Date" => form!(Date, Day, date, day),
        "Time" => form!(TimeOfDay, Clock, time, signed_clock),
        "DateTime" => form!(
            LocalTime,
            (Day, Clock),
            |(day, clock)| Some(date(day)?.and_time(time(clock)?)),
            |time| Some((day(time.date())?, signed_clock(time.time())?))
        ),
        // Before 1970 both parts are negative.
        "Timestamp" => form!(
            Instant,
            (i64, i32),
            |(seconds, nanos)| {
                let seconds = seconds.checked_add(nanos.div_euclid(SECOND as i32).into())?;
                instant(seconds, nanos.rem_euclid(SECOND as i32) as u32)
            },
            |time| {
                four_digit_year(time.naive_utc().date())?;
                let (seconds, nanos) = (time.timestamp(), plain_nanos(&time)? as i32);
                Some(if seconds < 0 && nanos > 0 {
                    (seconds + 1, nanos - SECOND as i32)
                } else {
                    (seconds, nanos)
                })
            }
        ),
        _ => return None,
    })
}

fn decimal((head, digits): (u8, u128)) -> Option<Decimal> {
    let mut decimal =
        Decimal::try_from_i128_with_scale(digits.try_into().ok()?, (head & !NEGATIVE).into())
            .ok()?;
    decimal.set_sign_negative(head & NEGATIVE != 0);
    Some(decimal)
}

fn instant(seconds: i64, nanos: u32) -> Option<DateTime<FixedOffset>> {
    Some(DateTime::from_timestamp(seconds, nanos)?.fixed_offset())
}

fn at_offset(local: NaiveDateTime, east: i32) -> Option<DateTime<FixedOffset>> {
    local.and_local_timezone(FixedOffset::east_opt(east)?).single()
}

/// Returns the nanoseconds, unless it is a leap second, which only chrono's types hold.
fn plain_nanos(time: &impl Timelike) -> Option<u32> {
    Some(time.nanosecond()).filter(|nanos| *nanos < SECOND)
}

fn four_digit_year(date: NaiveDate) -> Option<i16> {
    (date.year().abs() <= 9999).then_some(date.year() as i16)
}

fn time_of_day((hour, minute, second, nanos): (u8, u8, u8, u32)) -> Option<NaiveTime> {
    NaiveTime::from_hms_nano_opt(hour.into(), minute.into(), second.into(), nanos)
}

fn clock(time: NaiveTime) -> Option<(u8, u8, u8, u32)> {
    Some((time.hour() as u8, time.minute() as u8, time.second() as u8, plain_nanos(&time)?))
}
