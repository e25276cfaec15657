//! Small versioned messages, where the fixed cost of a call is what counts.
//!
//! Only pack-io writes a version and a body length. The peers encode the bare fields.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    #[pack_io(version = 2)]
    pub struct Reading {
        sequence: u64,
        unix_millis: u64,
        sensor: String,
        value: f32,
        calibrated: bool,
        #[pack_io(since = 2)]
        battery_millivolts: Option<u16>,
    }
}

/// One message. When it is repeated, the CPU learns every branch that it takes.
pub fn generate() -> Reading {
    Reading {
        sequence: 1_482_907,
        unix_millis: 1_718_035_200_123,
        sensor: "greenhouse-4/north".to_owned(),
        value: 21.375,
        calibrated: true,
        battery_millivolts: Some(3_012),
    }
}

/// Messages that differ from one another, as those on a socket do.
pub fn varied(count: usize) -> Vec<Reading> {
    let mut rng = Rng::new(12);
    let reading = |_| Reading {
        sequence: rng.magnitude(4..32),
        unix_millis: rng.int(1_700_000_000_000..1_750_000_000_000),
        sensor: rng.name(),
        value: rng.float(-20.0..45.0),
        calibrated: rng.chance(70),
        battery_millivolts: rng.maybe(80, |rng| rng.int(2_400..3_300)),
    };
    (0..count).map(reading).collect()
}

/// A message that is longer than any of those, to size a buffer that cannot grow.
pub fn longest() -> Reading {
    Reading { sensor: "x".repeat(100), ..generate() }
}
