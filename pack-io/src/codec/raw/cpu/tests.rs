//! Every tier that this CPU has, against plain code.

extern crate std;

use std::vec::Vec;

use super::*;
use crate::base::varint::{self, Varint};

type Encode = unsafe fn(*const u8, usize, *mut u8, usize) -> Progress;
type Decode = unsafe fn(&[u8], *mut u8, usize) -> Progress;

fn tiers<const SIZE: usize, const SIGNED: bool>() -> Vec<(Encode, Decode)> {
    let all: &[(Encode, Decode)] = &[
        (baseline::encode::<SIZE, SIGNED>, baseline::decode::<SIZE, SIGNED>),
        tiered!(
            (avx2::encode::<SIZE, SIGNED>, avx2::decode::<SIZE, SIGNED>),
            (|_, _, _, _| (0, 0), |_, _, _| (0, 0))
        ),
        tiered!(
            (avx512::encode::<SIZE, SIGNED>, avx512::decode::<SIZE, SIGNED>),
            (|_, _, _, _| (0, 0), |_, _, _| (0, 0))
        ),
    ];
    all[..tiered!(
        1 + usize::from(Tier::get().has_bmi2()) + usize::from(Tier::get().can_mask(0)),
        1
    )]
        .to_vec()
}

fn next(state: &mut u64) -> u64 {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    *state ^ *state >> 29
}

/// Returns the memory of the integer whose varint has this value.
fn memory(Integer { size, signed }: Integer, value: u128) -> Vec<u8> {
    let integer = if signed { varint::unzigzag(value) as u128 } else { value };
    let mut bytes = integer.to_le_bytes()[..size.into()].to_vec();
    if cfg!(target_endian = "big") {
        bytes.reverse();
    }
    bytes
}

fn agree(integer: Integer, seed: u64) {
    let (state, size) = (&mut { seed }, usize::from(integer.size));
    let widest = 1 + next(state) % (8 * size as u64);
    let values: Vec<u128> = (0..next(state) % 200)
        .map(|_| (next(state) >> (63 - next(state) % widest)).into())
        .collect();
    let count = values.len();
    let integers: Vec<u8> = values.iter().flat_map(|value| memory(integer, *value)).collect();
    let varints = |values: &[u128]| -> Vec<u8> {
        values.iter().flat_map(|value| Varint::new(*value).as_bytes().to_vec()).collect()
    };
    let (is_easy, is_damaged) = (widest <= 56 && count > 120, seed % 2 == 1);
    let mut input = varints(&values);
    input.extend((0..next(state) % 100).map(|_| next(state) as u8));
    for _ in 0..if is_damaged { input.len() / 20 } else { 0 } {
        let at = next(state) as usize % input.len();
        input[at] ^= 1 << [7, 7, 2, 4][next(state) as usize % 4];
    }
    for (encode, decode) in for_type!(integer, tiers()) {
        let room = if is_damaged { next(state) as usize % 400 } else { 2000 };
        let mut out = std::vec![0xEE; room + 64];
        // SAFETY: the CPU has the tier, and the buffers are as long as is said.
        let (done, written) = unsafe { encode(integers.as_ptr(), count, out.as_mut_ptr(), room) };
        assert_eq!(out[..written], varints(&values[..done]), "{integer:?}, seed {seed}");
        assert!(out[room..] == [0xEE; 64] && (!is_easy || is_damaged || done > count / 2));

        let mut out = std::vec![0xEE; count * size + 64];
        // SAFETY: as above.
        let (done, read) = unsafe { decode(&input, out.as_mut_ptr(), count) };
        let mut bytes = input.iter().copied();
        for found in out.chunks(size).take(done) {
            let (value, _) =
                varint::read(8 * size as u32, || bytes.next().ok_or(())).unwrap().unwrap();
            assert_eq!(found, memory(integer, value), "{integer:?}, seed {seed}");
        }
        assert_eq!(read, input.len() - bytes.len(), "{integer:?}, seed {seed}");
        assert!(out[count * size..] == [0xEE; 64] && (!is_easy || is_damaged || done > count / 4));
    }
}

#[test]
fn kernels_agree_with_the_plain_varints() {
    for (size, signed) in [2, 4, 8].into_iter().flat_map(|size| [(size, false), (size, true)]) {
        (0..400).for_each(|seed| agree(Integer { size, signed }, seed));
    }
}

#[test]
fn short_runs_touch_and_see_exactly_their_bytes() {
    for (len, bad) in (1..=SHORT).flat_map(|len| (0..=len + 1).map(move |bad| (len, bad))) {
        let mut source: [u8; 2 * SHORT] = core::array::from_fn(|at| at as u8);
        source[bad] = 0xC3;
        let run = &source[1..=len];
        let (mut expected, mut tiered, mut plain) = ([0; 2 * SHORT], [0; _], [0; _]);
        expected[5..5 + len].copy_from_slice(run);
        // SAFETY: the ranges lie within their arrays.
        let (is_ascii_copy, seen) = unsafe {
            let seen = copy_short::<true>(run.as_ptr(), plain[5..].as_mut_ptr(), len);
            (copy(run.as_ptr(), tiered[5..].as_mut_ptr(), len), seen)
        };
        assert_eq!([tiered, plain], [expected; 2], "{len} bytes");
        assert_eq!([is_ascii_copy, is_ascii(run)], [run.is_ascii(); 2]);
        let union = |bytes: &[u8]| bytes.iter().fold(0, |all, byte| all | byte);
        assert_eq!(union(&seen.to_ne_bytes()), union(run));
        let block = source[1..].first_chunk().unwrap();
        assert_eq!(starts_ascii(block, len), run.is_ascii());
        assert!(!starts_ascii(block, SHORT + len));
        if USUAL.contains(&len) {
            let mut loose = [0; 2 * SHORT];
            // SAFETY: as above.
            unsafe { copy_usual(run.as_ptr(), loose[5..].as_mut_ptr(), len) };
            loose[5 + len..5 + len.max(16)].fill(0);
            assert_eq!(loose, expected);
        }
        if Tier::get().can_mask(len) {
            let mut loose = [0; 2 * SHORT];
            // SAFETY: as above.
            unsafe { copy_loosely(run.as_ptr(), loose[5..].as_mut_ptr(), len) };
            assert_eq!(loose, expected);
        }
    }
}

#[test]
fn single_varints_agree_with_the_portable_ones() {
    let state = &mut 1;
    for round in 0..50_000 {
        let (wide, narrow) = (next(state) >> (round % 64), next(state) >> (32 + round % 32));
        assert_eq!(to_word::<64>(Tier::get(), wide), varint::to_word(wide));
        assert_eq!(to_word::<32>(Tier::get(), narrow), varint::to_word(narrow));
    }
}
