//! A cell at a time gives the bytes of the whole column at once.

use pack_io::columnar::*;
use proptest::prelude::*;

use crate::support::for_all;

#[test]
fn each_encoder_agrees_with_its_codec() {
    for_all(
        500,
        prop::collection::vec(prop_oneof![0..2i64, 0..2i64, -5000..5000i64], 0..30),
        |cells| {
            let floats: Vec<f32> = cells
                .iter()
                .map(|cell| [0.0, -0.0, f32::NAN][cell.rem_euclid(3) as usize])
                .collect();
            let flags: Vec<bool> = cells.iter().map(|cell| *cell > 0).collect();
            let mut encoders = (
                RleEncoder::new(),
                DeltaRleEncoder::new(),
                DeltaOfDeltaEncoder::new(),
                BoolRleEncoder::new(),
            );
            for (at, cell) in cells.iter().enumerate() {
                encoders
                    .0
                    .push(floats[at])
                    .and(encoders.1.push(*cell))
                    .and(encoders.2.push(*cell))
                    .unwrap();
                encoders.3.push(flags[at]);
            }
            assert_eq!(Ok(encoders.0.finish()), Rle::encode(&floats));
            assert_eq!(Ok(encoders.1.finish()), DeltaRle::encode(&cells));
            assert_eq!(Ok(encoders.2.finish()), DeltaOfDelta::encode(&cells));
            assert_eq!(Ok(encoders.3.finish()), BoolRle::encode(&flags));
        },
    );
}

#[test]
fn a_refused_cell_is_left_out() {
    let (mut deltas, mut changes) = (DeltaRleEncoder::new(), DeltaOfDeltaEncoder::new());
    let accepted =
        [1, u128::MAX, 2].map(|cell| (deltas.push(cell).is_ok(), changes.push(cell).is_ok()));
    assert_eq!(accepted, [(true, true), (false, false), (true, true)]);
    assert_eq!(DeltaRle::decode(&deltas.finish()), Ok(vec![1u8, 2]));
    assert_eq!(DeltaOfDelta::decode(&changes.finish()), Ok(vec![1u8, 2]));
}
