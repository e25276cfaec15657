//! One message, as two releases of a program declare it.

use std::fmt::Debug;

use pack_io::{Deserialize, Serialize};
use pack_io_examples::date::Date;
use pack_io_examples::weather::Day;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[pack_io(version = 1)]
pub struct ReportV1 {
    date: Date,
    precipitation: f32,
    temp_max: f32,
    temp_min: f32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[pack_io(version = 2)]
pub struct ReportV2 {
    date: Date,
    precipitation: f32,
    temp_max: f32,
    temp_min: f32,
    #[pack_io(since = 2)]
    wind: f32,
    #[pack_io(since = 2)]
    weather: String,
}

/// The message type of one release. A program knows only its own.
pub trait Report: Serialize + Deserialize + PartialEq + Debug {
    const VERSION: u32;

    /// What this release should hold for `day` when a program at `version` wrote it.
    fn as_written_by(version: u32, day: &Day) -> Self;
}

impl Report for ReportV1 {
    const VERSION: u32 = 1;

    fn as_written_by(_: u32, day: &Day) -> Self {
        let Day { date, precipitation, temp_max, temp_min, .. } = *day;
        ReportV1 { date, precipitation, temp_max, temp_min }
    }
}

impl Report for ReportV2 {
    const VERSION: u32 = 2;

    fn as_written_by(version: u32, day: &Day) -> Self {
        let Day { date, precipitation, temp_max, temp_min, .. } = *day;
        let (wind, weather) = match version {
            1 => Default::default(),
            _ => (day.wind, day.weather.clone()),
        };
        ReportV2 { date, precipitation, temp_max, temp_min, wind, weather }
    }
}
