//! One message, as two releases of a program declare it.

use pack_io::{Deserialize, Result, Schema, SerialError, Serialize, Unknown};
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
#[pack_io(version = 2, upgrade = "Self::upgrade")]
pub struct ReportV2 {
    pub date: Date,
    pub precipitation: f32,
    #[pack_io(retired = 2, fill = "Self::temperatures_text")]
    temperatures: String,
    #[pack_io(retired = 2, fill = "Self::weather_text")]
    weather: String,
    pub hops: u8,
    #[pack_io(since = 2)]
    pub temp_min: f32,
    #[pack_io(since = 2)]
    pub temp_max: f32,
    #[pack_io(since = 2)]
    pub sky: Sky,
    #[pack_io(since = 2)]
    pub wind: Option<f32>,
    #[pack_io(unknown)]
    rest: Unknown,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize, Schema)]
pub enum Sky {
    #[default]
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

impl ReportV2 {
    /// Moves what version 1 wrote into the fields that replaced it.
    fn upgrade(&mut self, _from_version: u32) -> Result<()> {
        let temperatures = std::mem::take(&mut self.temperatures);
        let (low, high) = temperatures.split_once("..").unwrap_or_default();
        self.temp_min = low.parse().map_err(SerialError::custom)?;
        self.temp_max = high.parse().map_err(SerialError::custom)?;
        self.sky = std::mem::take(&mut self.weather).into();
        Ok(())
    }

    fn temperatures_text(&self) -> String {
        format!("{}..{}", self.temp_min, self.temp_max)
    }

    fn weather_text(&self) -> String {
        match &self.sky {
            Sky::Sun => "sun",
            Sky::Fog => "fog",
            Sky::Rain => "rain",
            Sky::Snow => "snow",
            Sky::Described(text) => text,
        }
        .into()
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
            temperatures: String::new(),
            weather: String::new(),
            hops: 0,
            temp_min: day.temp_min,
            temp_max: day.temp_max,
            sky: day.weather.clone().into(),
            wind: Some(day.wind),
            rest: Unknown::default(),
        }
    }
}

#[test]
fn the_change_loses_nothing() {
    use pack_io::schema::{check, of};

    let report = check(&of::<ReportV1>(), &of::<ReportV2>());
    assert!(report.is_lossless(), "{report}");
}
