//! An event log that goes on after a crash, and loses only one block to a flipped bit.
//!
//! `cargo run --example event_log`

use std::error::Error;
use std::fs::{self, OpenOptions};
use std::path::Path;

use pack_io::file::{self, Reader, Writer};
use pack_io::{Deserialize, Schema, Serialize};

#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
#[pack_io(version = 1)]
enum Event {
    Opened { account: String },
    Deposited { account: String, cents: u64 },
}

fn deposit(account: &str, cents: u64) -> Event {
    Event::Deposited { account: account.into(), cents }
}

/// Appends `events`, and waits for the disk after each.
fn record(path: &Path, events: &[Event]) -> file::Result<()> {
    let mut log = Writer::<Event>::open(path)?;
    if let Some(bytes) = log.torn_tail() {
        println!("cut off an unfinished write at bytes {bytes:?}");
    }
    for event in events {
        log.append(event)?;
        log.sync()?;
    }
    log.close()
}

/// Returns the events that can be read, and prints what is wrong with the rest.
fn replay(path: &Path) -> file::Result<Vec<Event>> {
    let mut events = Vec::new();
    for event in Reader::<Event>::open(path)? {
        match event {
            Ok(event) => events.push(event),
            Err(damage @ file::Error::Damaged { .. }) => println!("{damage}"),
            Err(error) => return Err(error),
        }
    }
    Ok(events)
}

fn crash_and_decay(path: &Path) -> Result<Vec<Event>, Box<dyn Error>> {
    record(
        path,
        &[Event::Opened { account: "ada".into() }, deposit("bob", 500), deposit("ada", 9_999)],
    )?;

    // A crash cuts the last write short. The next writer removes what is left of it.
    OpenOptions::new().write(true).open(path)?.set_len(fs::metadata(path)?.len() - 5)?;
    record(path, &[deposit("ada", 250)])?;

    // Years later, a bit flips on the disk.
    let mut bytes = fs::read(path)?;
    let at = bytes.windows(4).position(|text| text == b"\x03bob").ok_or("no deposit of Bob's")?;
    bytes[at] ^= 0x10;
    fs::write(path, bytes)?;
    Ok(replay(path)?)
}

fn run() -> Result<Vec<Event>, Box<dyn Error>> {
    crash_and_decay(&tempfile::tempdir()?.path().join("events.pio"))
}

fn main() -> Result<(), Box<dyn Error>> {
    run()?.iter().for_each(|event| println!("{event:?}"));
    Ok(())
}

#[test]
fn only_the_torn_and_the_damaged_record_are_lost() {
    assert_eq!(run().unwrap(), [Event::Opened { account: "ada".into() }, deposit("ada", 250)]);
}
