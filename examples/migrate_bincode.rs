//! Moves a serde type and its stored bincode into a versioned native type, which then changes.
//!
//! `cargo run --example migrate_bincode`

use std::error::Error;

/// The program that wrote the data, with one derive line and one attribute added.
mod first {
    #[derive(serde::Serialize, pack_io::Serialize, pack_io::Deserialize)]
    #[pack_io(serde, version = 1)]
    pub struct Account {
        #[serde(rename = "user")]
        pub name: String,
        #[serde(skip)]
        pub session_key: u64,
        pub cents: i64,
    }
}

/// A later release. With bincode, the new field would have made every stored account unreadable.
#[derive(Debug, PartialEq, pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(version = 2)]
struct Account {
    name: String,
    cents: i64,
    #[pack_io(since = 2)]
    email: Option<String>,
}

/// Returns what the bincode crate stored.
fn store() -> bincode::Result<Vec<u8>> {
    let account = |name: &str, cents| first::Account { name: name.into(), session_key: 7, cents };
    bincode::serialize(&vec![account("Ada", 1999), account("Blaise", -5)])
}

/// bincode has no envelope, so the version plays no part in reading. It is written with the native bytes.
fn migrate(stored: &[u8]) -> pack_io::Result<Vec<u8>> {
    let accounts: Vec<first::Account> = pack_io::bincode::legacy::from_bytes(stored)?;
    assert!(accounts.iter().all(|account| account.session_key == 0), "it was never stored");
    pack_io::encode(&accounts)
}

fn main() -> Result<(), Box<dyn Error>> {
    let stored = store()?;
    let native = migrate(&stored)?;
    println!("{} bytes of bincode became {} native bytes", stored.len(), native.len());
    pack_io::decode::<Vec<Account>>(&native)?.iter().for_each(|account| println!("{account:?}"));
    Ok(())
}

#[test]
fn a_later_version_reads_the_migrated_accounts() {
    let expected = vec![
        Account { name: "Ada".into(), cents: 1999, email: None },
        Account { name: "Blaise".into(), cents: -5, email: None },
    ];
    assert_eq!(pack_io::decode(&migrate(&store().unwrap()).unwrap()), Ok(expected));
}
