//! Daily weather records, read from CSV or made up.

use crate::date::Date;
use crate::table::{self, TableError};

const COLUMNS: [&str; 6] = ["date", "precipitation", "temp_max", "temp_min", "wind", "weather"];

#[derive(Debug, Clone, PartialEq)]
pub struct Day {
    pub date: Date,
    pub precipitation: f32,
    pub temp_max: f32,
    pub temp_min: f32,
    pub wind: f32,
    pub weather: String,
}

/// Reads a file with the columns `date,precipitation,temp_max,temp_min,wind,weather`.
///
/// # Errors
///
/// Fails at the first line that is not such a record, and names it.
pub fn parse_csv(bytes: &[u8]) -> Result<Vec<Day>, TableError> {
    let to_day = |[date, precipitation, temp_max, temp_min, wind, weather]: [table::Cell; 6]| {
        // An unclosed quote takes the rest of the file as one field.
        if weather.text.contains('\n') {
            let first_line = weather.text.lines().next().unwrap_or_default().to_owned();
            let mut shown = weather;
            shown.text = first_line + "…";
            return Err(shown.invalid("one line of text; is a quote left open?"));
        }
        Ok(Day {
            date: Date::parse(&date.text)
                .ok_or_else(|| date.invalid("a date with the year first, such as 2012-01-31"))?,
            precipitation: precipitation.number()?,
            temp_max: temp_max.number()?,
            temp_min: temp_min.number()?,
            wind: wind.number()?,
            weather: weather.text,
        })
    };
    table::read(bytes, COLUMNS)?.into_iter().map(to_day).collect()
}

/// Makes up `count` consecutive days, the same ones every time.
pub fn made_up(count: u16) -> Vec<Day> {
    let dates = std::iter::successors(Some(Date { year: 1900, month: 1, day: 1 }), |date| {
        Some(date.next())
    });
    let to_day = |(index, date): (u16, Date)| {
        let tenths = |stride: u16, range: u16| f32::from(index.wrapping_mul(stride) % range) / 10.0;
        let weather = ["sun", "fog", "drizzle", "rain", "snow"][usize::from(index % 5)];
        let temp_min = tenths(37, 200) - 5.0;
        Day {
            date,
            precipitation: if matches!(weather, "sun" | "fog") { 0.0 } else { tenths(53, 300) },
            temp_max: temp_min + tenths(11, 120),
            temp_min,
            wind: tenths(29, 90),
            weather: weather.to_owned(),
        }
    };
    (0..count).zip(dates).map(to_day).collect()
}
