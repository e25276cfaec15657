//! The bytes that Arrow stores for a value that has no parts.

use arrow_buffer::MutableBuffer;
use arrow_schema::{DataType, TimeUnit};
use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};
use pack_io::schema::__private::Leaf;
use rust_decimal::Decimal;

use super::tape::Event;
use crate::readable::Value;

/// The digits of a decimal column, which are the most that other tools read exactly.
pub const PRECISION: u8 = 38;

pub const INVALID: &str = "the parts make no value of the type";

/// Which times are taken.
pub struct Times {
    /// Whether to refuse the years that Python has no dates for.
    pub is_portable: bool,
    /// Whether a timestamp may lose its nanoseconds.
    pub may_shorten: bool,
}

impl Times {
    fn check_year(&self, date: NaiveDate) -> Result<(), String> {
        if self.is_portable && !(1..=9999).contains(&date.year()) {
            return Err(format!(
                "{date} is outside the years 1 to 9999, which pandas reads; use --micros in place of --portable"
            ));
        }
        Ok(())
    }

    fn since_1970(&self, time: NaiveDateTime, unit: TimeUnit) -> Result<i64, String> {
        self.check_year(time.date())?;
        if unit == TimeUnit::Nanosecond {
            return time.and_utc().timestamp_nanos_opt().ok_or_else(|| {
                format!("{time:?} is outside the years 1677 to 2262, which nanoseconds reach; use --micros")
            });
        }
        if !self.may_shorten && !time.nanosecond().is_multiple_of(1000) {
            return Err(format!(
                "{time:?} has nanoseconds, which Spark does not read; add --micros to drop them"
            ));
        }
        Ok(time.and_utc().timestamp_micros())
    }
}

/// Appends the value of `event`, whose strings are in `text`, to the `values` of a column.
pub fn push(
    values: &mut MutableBuffer,
    data_type: &DataType,
    event: &Event<'_>,
    text: &str,
    times: &Times,
) -> Result<(), String> {
    use DataType as Type;

    match (data_type, event) {
        (Type::Boolean, Event::Leaf(Leaf::Bool(value))) => values.push(u8::from(*value)),
        (Type::Float32, Event::Leaf(Leaf::F32(value))) => values.push(*value),
        (Type::Float64, Event::Leaf(Leaf::F64(value))) => values.push(*value),
        (Type::Utf8, Event::Text(place)) => {
            values.extend_from_slice(text[place.clone()].as_bytes())
        }
        (Type::Utf8, Event::Whole(Value::Text(text))) => values.extend_from_slice(text.as_bytes()),
        (Type::Utf8, Event::Whole(value)) => values.extend_from_slice(value.to_string().as_bytes()),
        (Type::Utf8, Event::Leaf(Leaf::Char(value))) => {
            values.extend_from_slice(value.to_string().as_bytes())
        }
        (Type::Utf8, Event::Leaf(Leaf::Unsigned(value))) => {
            values.extend_from_slice(value.to_string().as_bytes())
        }
        (Type::Utf8, Event::Leaf(Leaf::Signed(value))) => {
            values.extend_from_slice(value.to_string().as_bytes())
        }
        (Type::Decimal128(_, 0), Event::Leaf(Leaf::Unsigned(value))) => values.push(*value as i128),
        (Type::Decimal128(_, 0), Event::Leaf(Leaf::Signed(value))) => values.push(*value),
        (_, Event::Leaf(Leaf::Unsigned(value))) => integer(values, data_type, *value as u64)?,
        (_, Event::Leaf(Leaf::Signed(value))) => integer(values, data_type, *value as u64)?,
        (Type::Binary, Event::Whole(Value::Bytes(bytes))) => values.extend_from_slice(bytes),
        (Type::FixedSizeBinary(16), Event::Whole(Value::Uuid(id))) => {
            values.extend_from_slice(id.as_bytes())
        }
        (Type::Decimal128(_, scale), Event::Whole(Value::Decimal(value))) => {
            values.push(scaled(*value, *scale)?)
        }
        (Type::Date32, Event::Whole(Value::Date(date))) => {
            times.check_year(*date)?;
            values.push(date.to_epoch_days());
        }
        (Type::Timestamp(unit, _), Event::Whole(Value::Instant(time))) => {
            values.push(times.since_1970(time.naive_utc(), *unit)?)
        }
        (Type::Timestamp(unit, _), Event::Whole(Value::LocalTime(time))) => {
            values.push(times.since_1970(*time, *unit)?)
        }
        (Type::Time64(unit), Event::Whole(Value::TimeOfDay(time))) => {
            let nanos = i64::from(time.num_seconds_from_midnight()) * 1_000_000_000
                + i64::from(time.nanosecond());
            // A leap second stays on its day.
            let nanos = nanos.min(86_400_000_000_000 - 1);
            values.push(if *unit == TimeUnit::Nanosecond { nanos } else { nanos / 1000 });
        }
        _ => return Err(INVALID.into()),
    }
    Ok(())
}

/// The walk has checked that the number fits its type, so its low bits are all of it.
fn integer(values: &mut MutableBuffer, data_type: &DataType, bits: u64) -> Result<(), String> {
    match data_type.primitive_width().filter(|_| data_type.is_integer()) {
        Some(1) => values.push(bits as u8),
        Some(2) => values.push(bits as u16),
        Some(4) => values.push(bits as u32),
        Some(8) => values.push(bits),
        _ => return Err(INVALID.into()),
    }
    Ok(())
}

fn scaled(decimal: Decimal, scale: i8) -> Result<i128, String> {
    let short = decimal.normalize();
    let Some(zeros) = u32::from(scale.unsigned_abs()).checked_sub(short.scale()) else {
        return Err(format!(
            "{decimal} would have to be rounded; use --decimal-scale {}",
            short.scale()
        ));
    };
    let digits = short.mantissa().checked_mul(10_i128.pow(zeros));
    digits.filter(|digits| digits.unsigned_abs() < 10_u128.pow(PRECISION.into())).ok_or_else(|| {
        format!("{decimal} has too many digits before the point; use a lower --decimal-scale than {scale}")
    })
}
