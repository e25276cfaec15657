//! Moves records stored with the postcard crate into a versioned native type.
//!
//! `cargo run --example migrate_postcard`

use std::error::Error;

use pack_io::{Decoder, Deserialize, Encoder, Serialize};

/// The program that wrote the data: serde and the postcard crate, with no pack-io in sight.
mod legacy {
    #[derive(serde::Serialize)]
    struct Player {
        name: &'static str,
        rank: char,
        scores: Vec<u32>,
    }

    /// Records laid end to end, as in a file that is only ever appended to.
    pub fn store() -> postcard::Result<Vec<u8>> {
        let players = [
            Player { name: "Ada", rank: 'A', scores: vec![300, 12] },
            Player { name: "Blaise", rank: 'É', scores: vec![] },
        ];
        players.iter().try_fold(Vec::new(), |file, player| postcard::to_extend(player, file))
    }
}

/// The stored fields in their stored order. postcard has no envelope, so the version plays no
/// part in reading; it is written with the native bytes.
#[derive(Serialize, Deserialize)]
#[pack_io(version = 1)]
struct PlayerV1 {
    name: String,
    rank: char,
    scores: Vec<u32>,
}

/// A later release. With postcard, the new field would have made every stored record unreadable.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[pack_io(version = 2)]
struct Player {
    name: String,
    rank: char,
    scores: Vec<u32>,
    #[pack_io(since = 2)]
    team: Option<String>,
}

/// One read and one write for each record.
fn migrate(mut stored: &[u8]) -> pack_io::Result<Vec<u8>> {
    let mut native = Encoder::new();
    while !stored.is_empty() {
        let (player, rest) = pack_io::postcard::take_from_bytes::<PlayerV1>(stored)?;
        native.write(&player)?;
        stored = rest;
    }
    Ok(native.into_inner())
}

fn load(native: &[u8]) -> pack_io::Result<Vec<Player>> {
    let mut decoder = Decoder::new(native);
    std::iter::from_fn(|| (!decoder.is_empty()).then(|| decoder.read())).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let stored = legacy::store()?;
    let native = migrate(&stored)?;
    println!("{} bytes of postcard became {} native bytes", stored.len(), native.len());
    load(&native)?.iter().for_each(|player| println!("{player:?}"));
    Ok(())
}

#[test]
fn a_later_version_reads_the_migrated_records() {
    let players = load(&migrate(&legacy::store().unwrap()).unwrap()).unwrap();
    let expected = [
        Player { name: "Ada".into(), rank: 'A', scores: vec![300, 12], team: None },
        Player { name: "Blaise".into(), rank: 'É', scores: vec![], team: None },
    ];
    assert_eq!(players, expected);
}

#[test]
fn a_cut_record_stops_the_migration() {
    let stored = legacy::store().unwrap();
    let error = pack_io::SerialError::UnexpectedEof { needed: 1, remaining: 0 };
    assert_eq!(migrate(&stored[..stored.len() - 1]), Err(error));
}
