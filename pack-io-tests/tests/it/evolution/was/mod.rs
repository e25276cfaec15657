//! A field that changes type.

mod edits;
mod joined;
mod shapes;

use pack_io::{Result, SerialError, Unknown};

use crate::support::types::wire_types;

wire_types! {
    #[derive(Copy)]
    enum State {
        Open,
        Paid,
    }

    #[pack_io(version = 1)]
    struct V1 {
        state: String,
        cents: f32,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[pack_io(version = 2)]
    struct V2 {
        #[pack_io(was(type = "String", until = 2))]
        state: State,
        #[pack_io(was(type = "f32", until = 2, with = "dollars"))]
        cents: u32,
        #[pack_io(since = 2)]
        limit: u8,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[pack_io(version = 3)]
    struct V3 {
        #[pack_io(was(type = "String", until = 2))]
        state: State,
        #[pack_io(was(type = "f32", until = 2, with = "dollars"), was(type = "u32", until = 3))]
        cents: u64,
        #[pack_io(since = 2, was(type = "u8", until = 3, with = "pack_io::optional"))]
        limit: Option<u8>,
        #[pack_io(unknown)]
        rest: Unknown,
    }
}

impl TryFrom<String> for State {
    type Error = &'static str;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        match &*text {
            "open" | "" => Ok(Self::Open),
            "paid" => Ok(Self::Paid),
            _ => Err("no such state"),
        }
    }
}

impl From<State> for String {
    fn from(state: State) -> Self {
        if state == State::Paid { "paid" } else { "open" }.into()
    }
}

mod dollars {
    use super::*;

    pub fn upgrade<T: TryFrom<u64>>(dollars: f32) -> Result<T> {
        let cents = (f64::from(dollars) * 100.0).round();
        let cents = (cents >= 0.0).then(|| T::try_from(cents as u64).ok()).flatten();
        cents.ok_or(SerialError::InvalidValue { kind: "price" })
    }

    pub fn downgrade<T: Copy + Into<u64>>(cents: &T) -> Result<f32> {
        Ok(((*cents).into() as f64 / 100.0) as f32)
    }
}

fn v1(state: &str, cents: f32) -> V1 {
    V1 { state: state.into(), cents, rest: Unknown::default() }
}

fn v2(state: State, cents: u32, limit: u8) -> V2 {
    V2 { state, cents, limit, rest: Unknown::default() }
}

fn v3(state: State, cents: u64, limit: Option<u8>) -> V3 {
    V3 { state, cents, limit, rest: Unknown::default() }
}

/// The bytes of the digest of `slot`, worked out from the specification.
fn digest(slot: &[u8]) -> [u8; 4] {
    let mut state = 0x243F_6A88_85A3_08D3_u128;
    for group in slot.chunks(8) {
        let word = group.iter().rev().fold(0, |word, byte| word << 8 | u128::from(*byte));
        let product = (state ^ word) * 0x9E37_79B9_7F4A_7C15;
        state = (product % (1 << 64)) ^ (product >> 64);
    }
    (state as u32).to_le_bytes()
}
