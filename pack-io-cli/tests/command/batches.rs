//! `--batch`, and record files with column blocks.

use pack_io::file::{Options, Writer};
use pack_io::frame::Framing;
use pack_io::{Batch, Schema, Serialize};

use crate::support::{File, native, run, with};

#[derive(Serialize, Schema, Batch)]
#[pack_io(version = 1)]
pub struct Visit {
    at: u64,
    host: String,
    status: Option<u16>,
}

pub fn visits(count: u64) -> Vec<Visit> {
    let visit = |row: u64| Visit {
        at: 1_700_000_000 + 60 * row,
        host: ["alpha", "beta", "gamma"][row as usize % 3].into(),
        status: (!row.is_multiple_of(4)).then_some(200 + row as u16 % 5),
    };
    (0..count).map(visit).collect()
}

pub fn batch(value: &impl Batch) -> Vec<u8> {
    pack_io::batch::encode(value).unwrap()
}

pub fn framed(payloads: &[Vec<u8>]) -> Vec<u8> {
    let mut frames = Vec::new();
    payloads.iter().for_each(|payload| Framing::new().append_raw(payload, &mut frames).unwrap());
    frames
}

#[test]
fn a_batch_decodes_as_its_native_bytes_do() {
    let json = with::<Vec<Visit>>("decode", native(&visits(300))).text();
    let bytes = batch(&visits(300));
    assert_eq!(with::<Vec<Visit>>("decode --batch", &bytes).text(), json);

    let frames = framed(&[bytes.clone(), bytes[..40].into(), bytes]);
    let (out, errors) = with::<Vec<Visit>>("decode --batch --frames", frames).partial();
    assert_eq!(out, json.repeat(2));
    assert!(errors.starts_with("error: frame 2 at offset "), "{errors}");
}

#[test]
fn inspecting_prints_what_the_manual_shows() {
    let manual = include_str!("../../../docs/batches.md").split_once("visits.bin\n").unwrap().1;
    let (shown, bytes) = (manual.split_once("```").unwrap().0, batch(&visits(1000)));
    assert_eq!(with::<Vec<Visit>>("inspect --batch", &bytes).text(), shown);

    let unnamed = run(&["inspect", "--batch"], &bytes).text();
    assert_eq!(unnamed.lines().count(), shown.lines().count());
    assert!(unnamed.lines().zip(shown.lines()).all(|(short, long)| long.starts_with(short)));
    let (out, errors) = with::<Vec<bool>>("inspect --batch", &bytes).partial();
    assert!(out.contains("dictionary of 3") && errors.contains("Vec<bool>[1], byte 3"), "{errors}");
}

#[test]
fn what_is_no_batch_is_refused() {
    let log = File::absent().with(&visits(1));
    assert!(
        log.open("decode --batch @").error().ends_with("a record file, which needs no --batch")
    );
    assert!(log.open("inspect --batch @").error().contains("it is no batch"));
    assert!(run(&["decode", "--batch"], batch(&7_u8)).error().contains("--schema is required"));
    assert!(with::<Vec<Visit>>("decode", batch(&visits(9))).error().ends_with("add --batch)"));
    let bomb = batch(&vec![7_u32; 100_000]);
    for verb in ["decode", "inspect"] {
        let error = with::<Vec<u32>>(&format!("{verb} --batch --max-memory 9999"), &bomb).error();
        assert!(error.contains("max_memory"), "{error}");
    }
}

#[test]
fn column_blocks_need_no_option_and_stay_columns_in_a_repair() {
    let [rows, columns] = [false, true].map(|has_columns| {
        let (file, options) = (File::absent(), Options::new().with_block_size(2000));
        let mut writer =
            Writer::open_with_options(&file.0, options.with_columns(has_columns)).unwrap();
        visits(1000).iter().for_each(|visit| _ = writer.append(visit).unwrap());
        file
    });
    for words in ["decode @", "inspect @ --records 700", "verify @"] {
        assert_eq!(columns.open(words).text(), rows.open(words).text());
    }
    let copy = File::absent();
    columns.open(&format!("repair @ {}", copy.0)).text();
    assert_eq!(copy.open("decode @").text(), rows.open("decode @").text());
    let says_so =
        |file: &File| file.open("info @").text().contains("blocks that are stored by column: ");
    assert_eq!([&rows, &columns, &copy].map(says_so), [false, true, true]);
}
