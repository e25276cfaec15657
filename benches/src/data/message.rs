//! One small versioned message, where the fixed cost of a call is what counts.
//!
//! Only pack-io writes a version and a body length. The peers encode the bare fields.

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
