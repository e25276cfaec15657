//! Files whose checksums hold and whose claims do not.

use std::io::Cursor;

use pack_io::file::{Error, Options, Reader};
use pack_io::{Config, SerialError, schema};

use crate::samples::Event;
use crate::spec::Forge;
use crate::support::{MIB, measure};

fn limits() -> Options {
    Options::new().with_config(Config::new().with_max_memory(8 * MIB))
}

fn bytes_file() -> Forge {
    Forge::of_schema(&schema::of::<Vec<u8>>().to_json())
}

/// Returns the items before a last, sound block, and checks that they take little memory.
#[track_caller]
fn read(forge: Forge, options: Options) -> Vec<Result<Vec<u8>, Error>> {
    let bytes = forge.plain(1, &[2, 1, 9]).bytes;
    let (mut items, usage) = measure(|| {
        Vec::from_iter(Reader::<Vec<u8>, _>::with_options(Cursor::new(&bytes), options).unwrap())
    });
    assert!(usage.peak < MIB, "{usage:?}");
    assert_eq!(items.pop().unwrap().unwrap(), [9]);
    items
}

#[test]
fn a_decompression_bomb_is_refused_whatever_it_declares() {
    let bomb = zstd::bulk::compress(&vec![0; 64 * MIB], 1).unwrap();
    let honest = read(bytes_file().block(2, 1, &bomb, 64 << 20), limits());
    let [Err(Error::Skipped { cause, .. })] = &honest[..] else { panic!("{honest:?}") };
    assert!(matches!(**cause, Error::BlockTooLarge { len: 0x400_0000, max_len: 0x80_0000 }));
    let lying = read(bytes_file().block(2, 1, &bomb, 1000), limits());
    assert!(matches!(lying[..], [Err(Error::Damaged { .. })]));
}

#[test]
fn a_size_that_so_few_bytes_cannot_give_takes_no_memory() {
    for kind in [2, 3] {
        let items = read(bytes_file().block(kind, 1, &[0; 100], 1 << 29), Options::new());
        assert!(matches!(items[..], [Err(Error::Damaged { .. })]), "{items:?}");
    }
}

#[test]
fn counts_and_lengths_must_fill_the_block_exactly() {
    for (count, payload, sound) in [
        (3, &[1, 0, 1, 0][..], 2),
        (2, &[1, 0, 1, 0, 1, 0], 1),
        (1, &[9, 0], 0),
        (1, &[0xFF; 12], 0),
        (5, &[1, 0], 0),
    ] {
        let items = read(bytes_file().plain(count, payload), Options::new());
        let (last, before) = items.split_last().unwrap();
        assert!(before.len() == sound && before.iter().all(Result::is_ok), "{items:?}");
        assert!(
            matches!(last, Err(Error::Damaged { records, .. }) if *records == (sound as u64..count.into()))
        );
    }
}

#[test]
fn record_numbers_never_go_back() {
    let mut forge = bytes_file().plain(1, &[1, 0]);
    forge.next_record = 0;
    assert!(matches!(
        read(forge.plain(1, &[1, 0]), Options::new())[..],
        [Ok(_), Err(Error::Damaged { .. })]
    ));
}

#[test]
fn a_compression_of_a_later_release_is_named() {
    let items = read(bytes_file().block(9, 1, &[0], 2), Options::new());
    assert!(
        items[0].as_ref().unwrap_err().to_string().ends_with("needs a later release of pack-io")
    );
}

#[test]
fn the_limits_hold_for_each_record() {
    let bytes = Forge::of_schema(&schema::of::<Vec<()>>().to_json()).plain(1, &[1, 100]).bytes;
    let options = Options::new().with_config(Config::new().with_max_empty_items(99));
    let item = Reader::<Vec<()>, _>::with_options(Cursor::new(bytes), options).unwrap().next();
    let Some(Err(Error::Decode { error: SerialError::Explained(it), .. })) = item else { panic!() };
    assert_eq!(it.error, SerialError::EmptyItemLimitExceeded { max_empty_items: 99 });
}

#[test]
fn a_hostile_schema_stays_within_the_limits() {
    let file = |root: &str, types: &str| {
        format!(r#"{{"pack_io_schema":1,"root":{root},"types":{{{types}}}}}"#)
    };
    let tuple = |len: usize| format!(r#"{{"tuple":[{}"u8"]}}"#, r#""u8","#.repeat(len));
    // Each of the tuple's parts gets a path that starts with the long name.
    let named = format!(
        r#""Event":{{"struct":{{"version":1,"fields":[{{"name":"{}","type":{}}}]}}}}"#,
        "x".repeat(60_000),
        tuple(10_000)
    );
    let cases = [
        (file(&tuple(100_000), ""), "larger than the limit"),
        (file(&tuple(25_000), ""), "does not fit"),
        (file(r#"{"named":"Event"}"#, &named), "comparing the schemas takes more"),
        (
            file(&format!(r#"{}"u8"{}"#, r#"{"list":"#.repeat(10_000), "}".repeat(10_000)), ""),
            "upgrade pack-io",
        ),
        (
            file(
                r#"{"named":"A"}"#,
                r#""A":{"struct":{"fields":[{"name":"0","type":{"option":{"named":"A"}}}]}}"#,
            ),
            "does not fit",
        ),
        ("junk".into(), "upgrade pack-io"),
    ];
    for (text, expected) in cases {
        let bytes = Forge::of_schema(&text).bytes;
        let (opened, usage) =
            measure(|| Reader::<Event, _>::with_options(Cursor::new(&bytes), limits()).map(drop));
        let error = opened.expect_err(&text[..text.len().min(100)]).to_string();
        assert!(error.contains(expected) && usage.peak < 8 * MIB, "{usage:?}: {error:.200}");
    }
}
