//! An append-only event log that recovers from a write that a crash cut short.
//!
//! `cargo run --example event_log`

use std::error::Error;
use std::fs::{self, File, OpenOptions};
use std::path::Path;

use pack_io::frame::{FrameReader, FrameWriter, Framing};
use pack_io::{Deserialize, SerialError, Serialize};

const FRAMING: Framing = Framing::new().with_checksum(true);

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[pack_io(version = 1)]
enum Event {
    Opened { account: String },
    Deposited { account: String, cents: u64 },
}

struct Log(FrameWriter<File>);

impl Log {
    /// Opens the log and returns its events. A torn last record is cut off, since its append never
    /// returned. Any other damage is an error, and the file is left for someone to look at.
    fn open(path: &Path) -> pack_io::Result<(Self, Vec<Event>)> {
        let file = OpenOptions::new().read(true).append(true).create(true).open(path)?;
        let (mut reader, mut events) = (FrameReader::with_framing(&file, FRAMING), Vec::new());
        loop {
            // Decoding apart from framing keeps a bad record from passing for a torn one.
            match reader.next_frame() {
                Ok(Some(payload)) => events.push(pack_io::decode(payload)?),
                Ok(None) => break,
                Err(SerialError::UnexpectedEof { remaining, .. }) => {
                    println!("cutting {remaining} torn bytes at offset {}", reader.position());
                    file.set_len(reader.position())?;
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok((Self(FrameWriter::with_framing(file, FRAMING)), events))
    }

    fn append(&mut self, event: &Event) -> pack_io::Result<()> {
        self.0.write(event)?;
        self.0.flush()?;
        Ok(self.0.writer().sync_data()?)
    }
}

fn deposit(cents: u64) -> Event {
    Event::Deposited { account: "ada".into(), cents }
}

/// Returns the events after a crash and a recovery, and the error after a bit has flipped.
fn crash_and_recover(path: &Path) -> Result<(Vec<Event>, Option<SerialError>), Box<dyn Error>> {
    let (mut log, _) = Log::open(path)?;
    for event in [Event::Opened { account: "ada".into() }, deposit(500), deposit(9_999)] {
        log.append(&event)?;
    }
    drop(log);
    OpenOptions::new().write(true).open(path)?.set_len(fs::metadata(path)?.len() - 5)?;

    Log::open(path)?.0.append(&deposit(250))?;
    let (_, events) = Log::open(path)?;

    let mut bytes = fs::read(path)?;
    bytes[25] ^= 0x10;
    fs::write(path, bytes)?;
    Ok((events, Log::open(path).err()))
}

fn run() -> Result<(Vec<Event>, Option<SerialError>), Box<dyn Error>> {
    let path = std::env::temp_dir().join(format!("pack-io-events-{}.log", std::process::id()));
    File::create_new(&path)?;
    let outcome = crash_and_recover(&path);
    fs::remove_file(&path)?;
    outcome
}

fn main() -> Result<(), Box<dyn Error>> {
    let (events, damage) = run()?;
    events.iter().for_each(|event| println!("{event:?}"));
    println!("after a flipped bit: {}", damage.ok_or("the damage went unseen")?);
    Ok(())
}

#[test]
fn only_the_torn_record_is_lost() {
    let (events, damage) = run().unwrap();
    assert_eq!(events, [Event::Opened { account: "ada".into() }, deposit(500), deposit(250)]);
    assert_eq!(damage, Some(SerialError::ChecksumMismatch { offset: 16 }));
}
