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

#[cfg(test)]
mod tests {
    use super::*;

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
