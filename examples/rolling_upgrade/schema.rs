//! One message, as two releases of a program declare it.

use pack_io::{Deserialize, Schema, Serialize, Unknown};
use pack_io_examples::date::Date;
use pack_io_examples::weather::Day;

#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
pub struct ReportV1 {
    pub date: Date,
    pub precipitation: f32,
    /// The day's lowest and highest, as in `-2.5..8`.
    pub temperatures: String,
    pub weather: String,
    /// How many relays have passed it on.
    pub hops: u8,
    #[pack_io(unknown)]
    pub rest: Unknown,
}

/// Splits `temperatures` in two, makes `weather` an enum, and adds `wind`.
#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
#[pack_io(version = 2)]
pub struct ReportV2 {
    pub date: Date,
    pub precipitation: f32,
    #[pack_io(was(type = "String", until = 2))]
    pub temperatures: Temperatures,
    #[pack_io(was(type = "String", until = 2))]
    pub weather: Sky,
    pub hops: u8,
    #[pack_io(since = 2)]
    pub wind: Option<f32>,
    #[pack_io(unknown)]
    rest: Unknown,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Schema)]
pub struct Temperatures {
    pub low: f32,
    pub high: f32,
}

impl TryFrom<String> for Temperatures {
    type Error = std::num::ParseFloatError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (low, high) = text.split_once("..").unwrap_or_default();
        Ok(Self { low: low.parse()?, high: high.parse()? })
    }
}

impl From<Temperatures> for String {
    fn from(Temperatures { low, high }: Temperatures) -> Self {
        format!("{low}..{high}")
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Schema)]
pub enum Sky {
    Sun,
    Fog,
    Rain,
    Snow,
    Described(String),
}

impl From<String> for Sky {
    fn from(text: String) -> Self {
        match &*text {
            "sun" => Self::Sun,
            "fog" => Self::Fog,
            "rain" => Self::Rain,
            "snow" => Self::Snow,
            _ => Self::Described(text),
        }
    }
}

impl From<Sky> for String {
    fn from(sky: Sky) -> Self {
        match sky {
            Sky::Sun => "sun".into(),
            Sky::Fog => "fog".into(),
            Sky::Rain => "rain".into(),
            Sky::Snow => "snow".into(),
            Sky::Described(text) => text,
        }
    }
}

impl From<&Day> for ReportV1 {
    fn from(day: &Day) -> Self {
        Self {
            date: day.date,
            precipitation: day.precipitation,
            temperatures: format!("{}..{}", day.temp_min, day.temp_max),
            weather: day.weather.clone(),
            hops: 0,
            rest: Unknown::default(),
        }
    }
}

impl From<&Day> for ReportV2 {
    fn from(day: &Day) -> Self {
        Self {
            date: day.date,
            precipitation: day.precipitation,
            temperatures: Temperatures { low: day.temp_min, high: day.temp_max },
            weather: day.weather.clone().into(),
            hops: 0,
            wind: Some(day.wind),
            rest: Unknown::default(),
        }
    }
}

#[test]
fn the_change_loses_nothing() {
    use pack_io::schema::{check, of};

    // Version 1 writes only text that converts.
    let report = check(&of::<ReportV1>(), &of::<ReportV2>())
        .accept("ReportV2.temperatures: converting String to Temperatures");
    assert!(report.is_lossless(), "{report}");
}
