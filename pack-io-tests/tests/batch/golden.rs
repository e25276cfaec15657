//! A stored batch opens whole. It has every kind of column and every packing, and is never edited.

use std::collections::BTreeMap;

use pack_io::{batch, encode};

use crate::batch_types;
use crate::support::hex;

batch_types! {
    #[pack_io(version = 2)]
    struct Stored {
        #[pack_io(was(type = "u8", until = 2))] id: u16,
        #[pack_io(fixed)] short: u16,
        floats: (f32, f64),
        numbers: (u32, u64, i16, i32, i64, u128),
        texts: (String, String, Vec<u8>),
        array: [u16; 5],
        map: BTreeMap<u8, Result<bool, ()>>,
    }
}

fn stored(at: u8) -> Stored {
    let (wide, few) = (u64::from(at), usize::from(at % 3));
    Stored {
        id: at.into(),
        short: 300,
        floats: ([0.5, -7.25, 1e9][few], 1.5),
        numbers: (
            u32::from(at).pow(4) % 70_001,
            3600 * (wide + wide / 50),
            -3,
            i32::from(at % 5) - 2,
            i64::MIN + 9 * i64::from(at),
            1 << 70,
        ),
        texts: (["alpha", "né", ""][few].into(), at.to_string(), vec![at; few]),
        array: [1, 2, 3, 4, 5],
        map: (0..at % 3).map(|key| (key, if key == 0 { Ok(at < 9) } else { Err(()) })).collect(),
    }
}

#[test]
fn a_batch_of_format_1() {
    let rows = Vec::from_iter((0..64).map(stored));
    let bytes = hex(include_str!("../../golden/batch-1.hex"));
    assert_eq!(batch::to_native(&bytes), encode(&rows));
    assert_eq!(batch::decode(&bytes).as_ref(), Ok(&rows));
    assert_eq!(batch::decode_view(&bytes), Ok(rows));
}
