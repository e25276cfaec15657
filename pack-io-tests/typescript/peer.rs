//! Real Rust types, for the tests in `typescript/test` to hold generated modules to.
//!
//! `schema TYPE` prints a schema. `relay TYPE` decodes and encodes each line of hex, and `unbatch ()` gives
//! its native bytes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ffi::CString;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::num::NonZeroU16;
use std::ops::{Bound, Range};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use chrono::{FixedOffset, Utc};
use pack_io::{Config, Deserialize, Schema, Serialize, Unknown, batch};
use rust_decimal::Decimal;
use ulid::Ulid;
use uuid::Uuid;

/// jiff's types, by the names that schemas have for them.
mod jiff {
    pub use ::jiff::civil::{Date, DateTime, Time};
    pub use ::jiff::{SignedDuration, Timestamp};
}

macro_rules! documented_types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema)] $item)*};
}

include!("../tests/it/wire_format_types.rs");

documented_types! {
    #[pack_io(version = 1)]
    struct First { level: u8 }

    #[pack_io(version = 4, previous = "First", upgrade = "Self::upgrade")]
    struct Account {
        #[pack_io(was(type = "u8", until = 3), was(type = "u16", until = 4, no_downgrade))] level: u64,
        #[pack_io(retired = 4, fill = "Self::fax")] fax: String,
        #[pack_io(retired = 3, default = "no_pin")] pin: u8,
        #[pack_io(was(type = "u8", until = 3, with = "low_byte"), retired = 4, fill = "Self::old_code")] code: u16,
        #[pack_io(since = 4)] notes: Vec<String>,
        #[pack_io(since = 4)] plan: Plan,
        #[pack_io(since = 4, default = "usual_limit", deprecated = 5)] limit: u16,
        #[pack_io(unknown)] rest: Unknown,
    }

    #[derive(Default)]
    enum Plan { #[default] Free, Team }
}

fn no_pin() -> u8 {
    99
}

fn usual_limit() -> u16 {
    10
}

mod low_byte {
    pub fn upgrade(old: u8) -> pack_io::Result<u16> {
        Ok(old.into())
    }

    pub fn downgrade(new: &u16) -> pack_io::Result<u8> {
        Ok(*new as u8)
    }
}

impl Account {
    fn upgrade(&mut self, _: u32) -> pack_io::Result<()> {
        self.notes.extend(Some(self.fax.clone()).filter(|fax| !fax.is_empty()));
        Ok(())
    }

    fn fax(&self) -> String {
        self.notes.first().cloned().unwrap_or_default()
    }

    fn old_code(&self) -> u16 {
        self.limit
    }
}

impl From<First> for Account {
    fn from(First { level }: First) -> Self {
        let (fax, pin, code, notes, plan, rest) = Default::default();
        Self { level: level.into(), fax, pin, code, notes, plan, limit: usual_limit(), rest }
    }
}

fn serve<T: Serialize + Deserialize + Schema>(verb: &str) {
    if verb == "schema" {
        return print!("{}", pack_io::schema::of::<T>().to_json());
    }
    for line in std::io::stdin().lines().map(std::io::Result::unwrap) {
        let pair = |at| u8::from_str_radix(&line[at..at + 2], 16).unwrap();
        let bytes = Vec::from_iter((0..line.len()).step_by(2).map(pair));
        let answer = match verb {
            "unbatch" => {
                batch::to_native_with_config(&bytes, Config::new().with_max_memory(1 << 24))
            }
            _ => pack_io::decode::<T>(&bytes).and_then(|value| pack_io::encode(&value)),
        };
        println!(
            "{}",
            answer.map_or("refused".into(), |bytes| String::from_iter(
                bytes.iter().map(|byte| format!("{byte:02x}"))
            ))
        );
    }
}

fn main() {
    let [verb, name] =
        [1, 2].map(|at| std::env::args().nth(at).expect("a verb and a type").replace(' ', ""));
    macro_rules! serve_one_of {
        ($($ty:ty),* $(,)?) => {$(
            if stringify!($ty).replace([' ', '\n'], "") == name {
                return serve::<$ty>(&verb);
            }
        )*};
    }
    serve_one_of![
        u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, isize, bool, f32, f64, char, (), String,
        [u16; 2], (u8, String, bool), Vec<u8>, Vec<u16>, Vec<()>, VecDeque<u8>, Option<u16>,
        Result<u8, u8>, BTreeSet<u16>, BTreeSet<i8>, BTreeMap<String, u8>, BTreeMap<u8, u8>,
        Duration, NonZeroU16, Box<u16>, Ipv4Addr, IpAddr, SocketAddr, Range<u16>, Bound<u8>,
        CString, PathBuf, Point, Shape, Op, V1, V2, V3, R3, W2, Signal, Account,
        Uuid, Ulid, Decimal, Ipv6Addr, SystemTime,
        chrono::DateTime<Utc>, chrono::DateTime<FixedOffset>, chrono::NaiveDateTime, chrono::NaiveDate,
        chrono::NaiveTime, chrono::TimeDelta, chrono::Weekday, chrono::Month,
        time::Date, time::Time, time::UtcOffset, time::PrimitiveDateTime, time::UtcDateTime,
        time::OffsetDateTime, time::Duration, time::Weekday, time::Month,
        jiff::Timestamp, jiff::SignedDuration, jiff::Date, jiff::Time, jiff::DateTime,
    ];
    panic!("no type is named {name}");
}
