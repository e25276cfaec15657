//! Streams weather records over a WebSocket to a page that is one version behind, and takes its edits.
//!
//! `npm run example`, in the folder `typescript`, starts this and the page. It takes a CSV file with the
//! columns `date,precipitation,temp_max,temp_min,wind,weather`, or else makes the days up.

use std::error::Error;

use futures_util::{SinkExt, StreamExt};
use pack_io::{Deserialize, Schema, Serialize};
use pack_io_examples::weather;
use tokio::net::{TcpListener, TcpStream};
use tokio_tungstenite::tungstenite::Message;

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

/// The page has version 1, from `typescript/example/day.json`. That has whole degrees, and no wind.
#[derive(Serialize, Deserialize, Schema, Debug, Clone, PartialEq)]
#[pack_io(version = 2)]
struct Day {
    date: String,
    #[pack_io(was(type = "i16", until = 2, with = "whole_degrees"))]
    high: f32,
    weather: String,
    #[pack_io(since = 2)]
    wind: f32,
    #[pack_io(unknown)]
    rest: pack_io::Unknown,
}

mod whole_degrees {
    pub fn upgrade(old: i16) -> pack_io::Result<f32> {
        Ok(old.into())
    }

    pub fn downgrade(new: &f32) -> pack_io::Result<i16> {
        Ok(new.round() as i16)
    }
}

/// Sends every day, and answers each edit with what has become of the day.
async fn serve(stream: TcpStream, mut days: Vec<Day>) -> Outcome {
    let mut socket = tokio_tungstenite::accept_async(stream).await?;
    for day in &days {
        socket.feed(Message::binary(pack_io::encode(day)?)).await?;
    }
    socket.send(Message::text(format!("The server has sent {} days.", days.len()))).await?;
    while let Some(message) = socket.next().await {
        let Message::Binary(bytes) = message? else { continue };
        let new: Day =
            pack_io::decode_with_config(&bytes, pack_io::Config::new().with_max_memory(1 << 16))?;
        let old = days.iter_mut().find(|day| day.date == new.date).ok_or("an edit is of no day")?;
        let report = format!(
            "{}: high {} -> {}, weather {} -> {}, wind {} -> {}",
            new.date, old.high, new.high, old.weather, new.weather, old.wind, new.wind
        );
        println!("{report}");
        *old = new;
        socket.send(Message::text(report)).await?;
    }
    Ok(())
}

fn days(path: Option<String>) -> Outcome<Vec<Day>> {
    let records = match path {
        Some(path) => weather::parse_csv(&std::fs::read(path)?)?,
        None => weather::made_up(365),
    };
    let day = |weather::Day { date, temp_max, wind, weather, .. }| Day {
        date: format!("{}-{:02}-{:02}", date.year, date.month, date.day),
        high: temp_max,
        weather,
        wind,
        rest: pack_io::Unknown::default(),
    };
    Ok(records.into_iter().map(day).collect())
}

async fn run() -> Outcome {
    let argument = std::env::args().nth(1);
    if argument.as_deref() == Some("--schema") {
        print!("{}", pack_io::schema::of::<Day>().to_json());
        return Ok(());
    }
    let (days, listener) = (days(argument)?, TcpListener::bind("127.0.0.1:0").await?);
    println!("ws://{}", listener.local_addr()?);
    loop {
        let served = serve(listener.accept().await?.0, days.clone());
        tokio::spawn(async {
            served.await.inspect_err(|error| eprintln!("a page has gone: {error}"))
        });
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    if let Err(error) = run().await {
        eprintln!("error: {error}");
        std::process::exit(1);
    }
}

#[test]
fn the_page_and_the_server_lose_nothing_of_each_other() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../typescript/example/day.json");
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::copy(page, &copy).unwrap();
    pack_io::schema::Guard::new(copy.path())
        // Neither function of `whole_degrees` returns an error.
        .accept("Day.high: converting i16 to f32")
        .accept("Day.high: converting f32 to i16")
        .assert::<Day>();
}
