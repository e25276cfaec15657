//! The time crate's types, as the tuples that its compact serde form has.

use time::{
    Date, Duration, Month, OffsetDateTime, PrimitiveDateTime, Time, UtcDateTime, UtcOffset, Weekday,
};

use crate::SerialError;
use crate::codec::raw::Shape;

/// Implements `$ty` as the tuple `$parts`.
macro_rules! as_parts {
    ($ty:ident: $parts:ty, |$this:ident| $split:expr, |$read:pat_param| $join:expr $(, refuses $refused:expr => $kind:literal)?) => {
        writes!([] $ty, Shape::at_least(1), |&$this, out| {
            $(if $refused {
                return out.fail(SerialError::InvalidValue { kind: $kind });
            })?
            out.admit(stringify!($ty)).put::<$parts>(&$split)
        });
        reads!([] for $ty, Shape::at_least(1), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            let parts = read!(reader, $parts)?;
            let $read = parts;
            // The constructors mend signs that disagree, which would change the value silently.
            reader.valid($join.filter(|&$this: &$ty| $split == parts), stringify!($ty))
        });
        max_size!([] $ty = size!($parts));
    };
}

// Any crate in a build can turn on time's `large-dates`, and a reader without it would lose the record.
as_parts!(
    Date: (i32, u16),
    |date| date.to_ordinal_date(),
    |(year, day)| Date::from_ordinal_date(year, day).ok(),
    refuses date.year().abs() > 9999 => "Date with a year outside -9999 to 9999"
);
as_parts!(Time: (u8, u8, u8, u32), |time| time.as_hms_nano(), |(hour, minute, second, nanos)| {
    Time::from_hms_nano(hour, minute, second, nanos).ok()
});
as_parts!(UtcOffset: (i8, i8, i8), |offset| offset.as_hms(), |(hours, minutes, seconds)| {
    UtcOffset::from_hms(hours, minutes, seconds).ok()
});
as_parts!(PrimitiveDateTime: (Date, Time), |at| (at.date(), at.time()), |(date, time)| {
    Some(PrimitiveDateTime::new(date, time))
});
as_parts!(UtcDateTime: (Date, Time), |at| (at.date(), at.time()), |(date, time)| Some(UtcDateTime::new(date, time)));
as_parts!(
    OffsetDateTime: (Date, Time, UtcOffset),
    |at| (at.date(), at.time(), at.offset()),
    |(date, time, offset)| Some(OffsetDateTime::new_in_offset(date, time, offset))
);
as_parts!(Duration: (i64, i32), |span| (span.whole_seconds(), span.subsec_nanoseconds()), |(seconds, nanos)| {
    Duration::seconds(seconds).checked_add(Duration::nanoseconds(nanos.into()))
});
as_parts!(Month: u8, |month| u8::from(month), |number| Month::try_from(number).ok());
as_parts!(Weekday: u8, |day| day.number_from_monday(), |number| Some(Weekday::Sunday.nth_next(number % 7)));

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use time::Date;

    /// CI also runs this with `time/large-dates`.
    #[test]
    fn only_years_of_four_digits_are_written() {
        for date in [Date::MIN, Date::MAX] {
            let is_large = date.year().abs() > 9999;
            assert_eq!(crate::encode(&date.midnight().assume_utc()).is_err(), is_large);
            assert_eq!(crate::decode(&crate::encode(&date.to_ordinal_date()).unwrap()), Ok(date));
        }
    }
}
