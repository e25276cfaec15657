//! The commands on record files.

use std::fs;

use pack_io::file::{Compression, Error, Options, Reader, Writer};
use pack_io::{Deserialize, Schema, Serialize, schema};

use crate::support::{File, run};

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
pub struct Sale {
    pub item: String,
}

pub mod newer {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema)]
    #[pack_io(version = 2)]
    pub struct Sale {
        pub item: String,
        #[pack_io(since = 2)]
        pub price: rust_decimal::Decimal,
    }
}

const LINES: [&str; 4] = [
    "{\"item\":\"apple\"}\n",
    "{\"item\":\"bread\"}\n",
    "{\"item\":\"cheese\",\"price\":\"-19.99\"}\n",
    "{\"item\":\"dates\"}\n",
];

/// Version 1 wrote, then version 2, and after a rollback version 1 again.
pub fn sales() -> File {
    let sale = |item: &str| Sale { item: item.into() };
    let cheese = newer::Sale { item: "cheese".into(), price: "-19.99".parse().unwrap() };
    File::absent().with(&[sale("apple"), sale("bread")]).with(&[cheese]).with(&[sale("dates")])
}

/// Flips a bit wherever `text` is.
pub fn damage(file: &File, text: &str) {
    let mut bytes = fs::read(&file.0).unwrap();
    while let Some(at) = bytes.windows(text.len()).position(|found| found == text.as_bytes()) {
        bytes[at] ^= 1;
    }
    fs::write(&file.0, bytes).unwrap();
}

#[test]
fn decode_needs_no_schema_and_is_readable() {
    let file = sales();
    assert_eq!(file.open("decode @").text(), LINES.concat());
    assert_eq!(run(&["decode"], fs::read(&file.0).unwrap()).text(), LINES.concat());
    assert_eq!(
        file.open("decode @ --no-readable --records 2").text(),
        "{\"item\":\"cheese\",\"price\":[130,1999]}\n"
    );
}

#[test]
fn a_range_of_records() {
    let file = sales();
    for (range, lines) in [
        ("1", 1..2),
        ("1..3", 1..3),
        ("1..=3", 1..4),
        ("..1", 0..1),
        ("2..", 2..4),
        ("3..99", 3..4),
        ("4..", 4..4),
    ] {
        assert_eq!(file.open(&format!("decode @ --records {range}")).text(), LINES[lines].concat());
    }
    assert!(file.open("decode @ --records 4").error().ends_with("the file has no record 4"));
    assert!(file.open("decode @ --records 5").error().ends_with("the file has no record 5"));
    assert!(file.open("decode @ --records 3..1").error().contains("it ends before it starts"));
    let printed = file.open("inspect @ --records 2").text();
    assert!(
        printed.starts_with("record 2\n") && printed.ends_with("Sale.price = \"-19.99\"\n"),
        "{printed}"
    );
}

#[test]
fn a_given_schema_reads_every_record_unless_it_would_misread() {
    let file = sales();
    let decode = |schema: File| schema.run(&format!("decode {} --records 2", file.0), "");
    assert_eq!(
        decode(File::schema::<Sale>()).text(),
        "{\"item\":\"cheese\",\"@version\":2,\"@rest\":\"82cf0f\"}\n"
    );
    assert!(
        decode(File::schema::<u64>()).error().contains("record 2: the type does not fit the file")
    );
}

#[test]
fn info_and_schema() {
    let file = sales();
    let expected = format!(
        "format: record file, version 1\nsize: {} bytes\nrecords: 4\nblocks: 4, which store 40 bytes of records in 40\n\
         blocks with compression none: 4\nschema 0: Sale, version 1; records: 3\nschema 1: Sale, version 2; records: 1\n",
        fs::metadata(&file.0).unwrap().len()
    );
    assert_eq!(file.open("info @").text(), expected);
    assert_eq!(file.open("schema @").text(), schema::of::<newer::Sale>().to_json());
    assert_eq!(file.open("schema @ --index 0").text(), schema::of::<Sale>().to_json());
    assert!(file.open("schema @ --index 2").error().contains("no such schema"));
    assert_eq!(file.open("verify @").text(), "sound records: 4; faults: 0\n");
}

#[test]
fn damage_is_reported_and_repair_keeps_the_numbers_of_the_rest() {
    let (file, repaired) = (sales(), File::absent());
    ["PIO", "bread", "dates"].into_iter().for_each(|text| damage(&file, text));
    let (before, kept) = (fs::read(&file.0).unwrap(), [LINES[0], LINES[2]].concat());
    let (out, errors) = file.open("decode @").partial();
    assert!(
        out == kept && errors.contains("records 1..2 are lost") && errors.ends_with("records: 3\n"),
        "{errors}"
    );
    assert_eq!(file.open("decode @ --records 2").text(), LINES[2]);
    let verified = file.open("verify @");
    assert!(
        verified.code == Some(1)
            && verified.out.ends_with(b"records 3..4 are lost\nsound records: 2; faults: 3\n")
    );
    assert!(file.open("info @").text().contains("records: 2, and 2 that are missing"));

    let repair = format!("repair @ {}", repaired.0);
    assert!(file.open(&repair).text().ends_with("records copied: 2; missing: 2\n"));
    assert!(file.open(&repair).error().contains("exists already"));
    assert_eq!(fs::read(&file.0).unwrap(), before);
    assert_eq!(repaired.open("verify @").text(), "sound records: 2; faults: 0\n");
    assert_eq!(repaired.open("decode @").text(), kept);
    assert_eq!(repaired.open("decode @ --records 1..3").text(), LINES[2]);
    assert!(matches!(
        Reader::<Sale>::open(&repaired.0).unwrap().seek(1),
        Err(Error::NoSuchRecord { .. })
    ));
    assert_eq!(Writer::<Sale>::open(&repaired.0).unwrap().len(), 4);
}

#[test]
fn a_torn_tail_is_an_error_after_the_whole_records() {
    let file = File::absent().with(&[1u8, 2]);
    let bytes = fs::read(&file.0).unwrap();
    fs::write(&file.0, &bytes[..bytes.len() - 1]).unwrap();
    let (out, error) = file.open("decode @").partial();
    assert!(out == "1\n" && error.contains("unfinished write"), "{error}");
    assert_eq!(file.open("verify @").code, Some(1));
}

#[test]
fn a_lost_schema_can_be_given() {
    let file = File::absent().with(&[1u8, 2]);
    damage(&file, "pack_io_schema");
    assert!(file.open("decode @").partial().1.contains("give it with --schema"));
    assert_eq!(File::schema::<u8>().run(&format!("decode {}", file.0), "").partial().0, "1\n2\n");

    // A repair does not open the file to other types.
    let repaired = File::absent();
    let (out, error) = file.open(&format!("repair @ {}", repaired.0)).partial();
    assert!(out.ends_with("records copied: 2; missing: 0\n"), "{out}");
    assert!(error.contains("the schema is damaged for 2 of the copied records"), "{error}");
    assert_eq!(File::schema::<u8>().run(&format!("decode {}", repaired.0), "").text(), "1\n2\n");
    assert!(matches!(Writer::<f32>::open(&repaired.0), Err(Error::SchemaLost)));
    assert_eq!(repaired.with(&[3u8]).open("decode @").text(), "1\n2\n3\n");
}

#[test]
fn compressed_blocks_are_read_and_stay_compressed() {
    for (compression, name) in [(Compression::Zstd { level: 1 }, "zstd"), (Compression::Lz4, "lz4")]
    {
        let (file, repaired) = (File::absent(), File::absent());
        pack_io::file::save_with_options(
            &file.0,
            &"a".repeat(999),
            Options::new().with_compression(compression),
        )
        .unwrap();
        assert!(
            file.open(&format!("repair @ {} --max-alloc 900", repaired.0))
                .error()
                .contains("larger than the limit")
        );
        file.open(&format!("repair @ {}", repaired.0)).text();
        assert!(repaired.open("info @").text().contains(&format!("compression {name}: 1")));
        assert_eq!(repaired.open("decode @").text().len(), 1002);
    }
}

#[test]
fn another_kind_of_file_is_refused() {
    let file = File::new("id,name\n");
    for command in ["info @", "schema @", "verify @", "repair @ never"] {
        assert!(file.open(command).error().ends_with("not a pack-io record file"));
    }
    assert!(
        file.open("inspect @")
            .error()
            .starts_with("--schema is required, unless the input is a record file")
    );
}

#[test]
fn the_newest_schema_is_found_after_a_rollback_of_an_inner_type() {
    let file = File::absent().with(&[Vec::<newer::Sale>::new()]).with(&[Vec::<Sale>::new()]);
    assert_eq!(file.open("schema @").text(), schema::of::<Vec<newer::Sale>>().to_json());
}
