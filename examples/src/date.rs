//! A calendar date that can be sent.

use pack_io::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, pack_io::Schema)]
pub struct Date {
    pub year: u16,
    pub month: u8,
    pub day: u8,
}

impl Date {
    /// Reads `2012-01-31`, `2012/01/31` or `2012.01.31`, ignoring a time of midnight after it.
    ///
    /// The year must come first, since `01/02/2012` is a different day in different countries.
    pub fn parse(text: &str) -> Option<Self> {
        let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, ""));
        let [year, month, day] = date.split(['-', '/', '.']).collect::<Vec<_>>()[..] else {
            return None;
        };
        if year.len() != 4 || !time.chars().all(|character| "0:.Z".contains(character)) {
            return None;
        }
        let date =
            Date { year: year.parse().ok()?, month: month.parse().ok()?, day: day.parse().ok()? };
        let exists =
            (1..=12).contains(&date.month) && (1..=date.month_length()).contains(&date.day);
        exists.then_some(date)
    }

    /// The day after this one.
    pub fn next(self) -> Self {
        if self.day < self.month_length() {
            Date { day: self.day + 1, ..self }
        } else if self.month < 12 {
            Date { month: self.month + 1, day: 1, ..self }
        } else {
            Date { year: self.year + 1, month: 1, day: 1 }
        }
    }

    fn month_length(self) -> u8 {
        let divides = |period| self.year.is_multiple_of(period);
        match self.month {
            2 if divides(4) && (!divides(100) || divides(400)) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}

/// Reads a date and a time of day as UTC. The seconds, or the whole time, may be left out.
pub fn unix_time(text: &str) -> Option<i64> {
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "0:0"));
    let time = time.trim().trim_end_matches('Z');
    let time = match time.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => time,
    };
    let parts: Vec<u8> = time.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [hour, minute, second] = match parts[..] {
        [hour @ ..24, minute @ ..60] => [hour, minute, 0],
        [hour @ ..24, minute @ ..60, second @ ..60] => [hour, minute, second],
        _ => return None,
    }
    .map(i64::from);
    Some(((unix_day(Date::parse(date)?) * 24 + hour) * 60 + minute) * 60 + second)
}

/// Counts in years that start in March, so that a leap day is the last of its year.
fn unix_day(date: Date) -> i64 {
    let year = i64::from(date.year) - i64::from(date.month < 3);
    let month = (i64::from(date.month) + 9) % 12;
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 + i64::from(date.day) - 719_469
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_seconds_since_1970() {
        assert_eq!(unix_time("1970-01-01"), Some(0));
        assert_eq!(unix_time("2010/01/01 01:00"), Some(1_262_307_600));
        assert_eq!(unix_time("2000-03-01T00:00:59.000Z"), Some(951_868_859));
    }

    #[test]
    fn year_first_dates_are_read() {
        for text in ["2012/02/29", "2012-2-29", "2012-02-29 00:00:00", "2012-02-29T00:00:00Z"] {
            assert_eq!(Date::parse(text), Some(Date { year: 2012, month: 2, day: 29 }), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_impossible_dates_are_not() {
        for text in ["01/02/2012", "12/01/02", "1900-02-29", "2012-13-01", "2012-01-01 09:30", ""] {
            assert_eq!(Date::parse(text), None, "{text}");
        }
    }

    #[test]
    fn days_roll_over_months_and_years() {
        for (today, tomorrow) in [("2000-02-28", "2000-02-29"), ("2012-12-31", "2013-01-01")] {
            assert_eq!(Date::parse(today).map(Date::next), Date::parse(tomorrow));
        }
    }
}
