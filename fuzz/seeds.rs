//! Writes valid inputs into `corpus/`, for each target to start from.

use std::error::Error;
use std::fs;

use pack_io::bincode::big_endian;
use pack_io::file::{Compression, Options, Writer};
use pack_io::frame::Framing;
use pack_io::neopack::{Encoder, Tag};
use pack_io::{batch, bincode, columnar, postcard, schema, senax};
use pack_io_fuzz::{Entry, bytes, messages, tables};

fn main() -> Result<(), Box<dyn Error>> {
    let mut seeds: Vec<(&str, Vec<u8>)> = vec![("columnar", columnar::to_vec(&tables::sample())?)];
    let with_schema =
        |json: String, message: Vec<u8>| [json.into_bytes(), vec![0], message].concat();
    seeds.push((
        "schema",
        with_schema(schema::of::<tables::Batch>().to_json(), bytes(tables::sample())),
    ));
    seeds.push(("schema", [vec![1], bytes(tables::sample())].concat()));
    let numbers =
        (0..300_u16).map(|at| (60 * at, [-900, 900][usize::from(at % 2)], at < 9, [0.5_f32; 2]));
    seeds.push(("batch", batch::encode(&Vec::<(u16, i16, bool, _)>::from_iter(numbers))?));
    let signals =
        (0..200).map(|at| (messages::Signal::Level(at, 7), ["é", "ab"][usize::from(at % 2)]));
    seeds.push(("batch", batch::encode(&Vec::from_iter(signals))?));
    for message in messages::samples() {
        seeds.push(("batch", batch::encode(&vec![&message; 3])?));
        seeds.extend(["native", "canonical"].map(|target| (target, bytes(&message))));
        seeds.extend(senax::pack(&message).map(|packed| ("senax", packed)));
        // Only the native format can write the sample that keeps unknown parts.
        seeds.extend(postcard::to_vec(&message).map(|bytes| ("postcard", bytes)));
        seeds.extend(postcard::cobs::to_vec(&message).map(|bytes| ("postcard", bytes)));
        seeds.extend(bincode::legacy::to_vec(&message).map(|bytes| ("bincode", bytes)));
        seeds.extend(bincode::standard::to_vec(&message).map(|bytes| ("bincode", bytes)));
        seeds.extend(big_endian::legacy::to_vec(&message).map(|bytes| ("bincode", bytes)));
        seeds.extend(big_endian::standard::to_vec(&message).map(|bytes| ("bincode", bytes)));
        seeds.push(("schema", [vec![0], bytes(&message)].concat()));
        seeds.push((
            "schema",
            with_schema(schema::of::<messages::Message>().to_json(), bytes(&message)),
        ));
        for checksum in [false, true] {
            let mut frames = Vec::new();
            (0..2).try_for_each(|_| {
                Framing::new().with_checksum(checksum).append(&message, &mut frames)
            })?;
            seeds.push(("frames", frames));
        }
    }
    for compression in [Compression::None, Compression::Zstd { level: 1 }, Compression::Lz4] {
        let options = Options::new().with_compression(compression).with_block_size(100);
        for (has_columns, lengths) in [(false, 12), (true, 2)] {
            let options = options.clone().with_columns(has_columns);
            let mut writer = Writer::<Entry, _>::with_options(Vec::new(), options)?;
            for id in 0..12 {
                writer.append(&Entry { id, text: "ab".repeat(id as usize % lengths) })?;
            }
            seeds.push(("file", writer.into_inner()?));
        }
    }
    let mut encoder = Encoder::new();
    let mut map = encoder.map();
    map.key("list").list().u32(1).str("é").f64(0.5).bytes(&[1]).map();
    map.key("array").array(Tag::U16, 2).push(&[1, 0]);
    seeds.push(("neopack", encoder.into_bytes()?));

    for (number, (target, seed)) in seeds.into_iter().enumerate() {
        fs::create_dir_all(format!("corpus/{target}"))?;
        fs::write(format!("corpus/{target}/seed-{number}"), seed)?;
    }
    Ok(())
}
