//! A batch that is cut short or changed is an error, or else decodes as the bytes that it stands for.

use pack_io::{Config, Serialize, batch, decode_with_config, encode};

use crate::evolution::{Order1, Order3, new, old};
use crate::stands_for;
use crate::support::{Decodable, retained_by};

const LIMITS: Config = Config::new().with_max_memory(1 << 20).with_max_empty_items(1000);

fn agrees<T: Serialize + Decodable>(bytes: &[u8]) {
    let written = |value: pack_io::Result<T>| Some(encode(&value.ok()?));
    let native = batch::to_native_with_config(bytes, LIMITS);
    assert_eq!(native.as_ref().ok(), crate::spec::to_native(bytes).as_ref(), "{bytes:02X?}");
    let expected = written(native.and_then(|native| decode_with_config(&native, LIMITS)));
    assert_eq!(written(batch::decode_with_config(bytes, LIMITS)), expected, "{bytes:02X?}");
    let view = written(batch::decode_view_with_config(bytes, LIMITS));
    assert!(view.is_none() || view == expected, "{bytes:02X?}");
}

fn survives<T: Serialize + Decodable>(bytes: &[u8]) {
    for len in 0..bytes.len() {
        assert!(
            batch::decode::<T>(&bytes[..len]).is_err() && batch::to_native(&bytes[..len]).is_err()
        );
    }
    assert!(batch::decode::<T>(&[bytes, &[0]].concat()).is_err());
    for at in 0..bytes.len() {
        for change in [1, 2, 4, 0x10, 0x80] {
            let mut changed = bytes.to_vec();
            changed[at] ^= change;
            assert_eq!(retained_by(|| agrees::<T>(&changed)), 0, "a leak");
        }
    }
}

#[test]
fn versioned_rows() {
    let bytes = stands_for(&Vec::from_iter((0..12).map(new)));
    survives::<Vec<Order3>>(&bytes);
    survives::<Vec<Order1>>(&bytes);
    survives::<Vec<Order3>>(&stands_for(&Vec::from_iter((0..12).map(old))));
}

#[test]
fn every_packing() {
    type Row = (u64, i16, String, Vec<u8>, [u16; 5], std::collections::BTreeMap<u8, ()>, bool);
    let row = |at: u8| -> Row {
        let (time, text) = (3600 * u64::from(at + at / 50), ["é", "ab"][usize::from(at % 2)]);
        (
            time,
            [-900, 900][usize::from(at % 2)],
            text.into(),
            vec![at],
            [7; 5],
            [(1, ())].into(),
            at < 9,
        )
    };
    survives::<Vec<Row>>(&stands_for(&Vec::from_iter((0..70).map(row))));
}

#[test]
fn a_later_format_is_named() {
    let error = batch::to_native(&[2, 0]).unwrap_err().to_string();
    assert!(error.contains("later release"), "{error}");
}
