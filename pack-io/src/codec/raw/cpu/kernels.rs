//! Work on slices of integers, with any [`Vector`]. Each varint gets a word of its own.
//!
//! Nothing here is a closure, which would not inherit its caller's target features.

use super::Progress;
use super::vector::Vector;
use crate::base::varint::{MORE, max_len};

/// How many integers are written between checks for room.
const BATCH: usize = 8;

/// Returns where in its word the integer with index `part` lies.
const fn place<const SIZE: usize>(part: usize) -> i32 {
    let part = if cfg!(target_endian = "little") { part } else { 8 / SIZE - 1 - part };
    (8 * SIZE * part) as i32
}

/// Returns all `8 * SIZE` bits where `bit` is 1, and none where it is 0.
#[inline(always)]
fn widen<V: Vector, const SIZE: usize>(bit: V) -> V {
    if SIZE == 8 { V::splat(0) } else { bit.shl(8 * SIZE as i32) }.sub(bit)
}

/// Gives each seven bits of values below 2^56 a byte of their own.
#[inline(always)]
fn spread<V: Vector, const SIZE: usize>(mut values: V) -> V {
    if SIZE > 2 {
        values = values.masked(0x0FFF_FFFF).or(values.shr(28).shl(32));
    }
    let high = values.masked(0x0FFF_C000_0FFF_C000);
    let quarters = values.xor(high).or(high.shl(2));
    quarters.add(quarters.masked(0x3F80_3F80_3F80_3F80))
}

/// By the highest bit of a value that has been spread: its continuation bits, and its length.
const BY_TOP: &([u64; 64], [usize; 64]) = &{
    let (mut table, mut bit) = (([0; 64], [0; 64]), 0);
    while bit < 64 {
        (table.0[bit], table.1[bit]) = (MORE & ((1 << (bit / 8 * 8)) - 1), bit / 8 + 1);
        bit += 1;
    }
    table
};

/// # Safety
/// As [`super::encode`].
#[inline(always)]
pub(super) unsafe fn encode<V: Vector, const SIZE: usize, const SIGNED: bool>(
    from: *const u8,
    count: usize,
    to: *mut u8,
    room: usize,
) -> Progress {
    let (parts, all) = (8 / SIZE, u64::MAX >> (64 - 8 * SIZE));
    let step = V::WORDS * parts;
    const { assert!(V::WORDS == 2) };
    let (mut done, mut written) = (0, 0);
    while done + BATCH <= count && written + 8 * BATCH <= room {
        for _ in 0..BATCH / step {
            // SAFETY: `step` more integers are there, which is one vector of any bits.
            let integers = unsafe { from.add(done * SIZE).cast::<V>().read_unaligned() };
            let mut varints = [integers; 4];
            for (part, varints) in varints.iter_mut().enumerate().take(parts) {
                let mut values = integers.shr(place::<SIZE>(part)).masked(all);
                if SIGNED {
                    let signs = widen::<V, SIZE>(values.shr(8 * SIZE as i32 - 1));
                    values = values.add(values).masked(all).xor(signs);
                }
                if SIZE == 8 && (values.word(0) | values.word(1)) >> 56 != 0 {
                    return (done, written);
                }
                *varints = spread::<V, SIZE>(values);
            }
            for index in 0..step {
                let groups = varints[index % parts].word(index / parts);
                let top = (groups | 1).ilog2() as usize;
                // SAFETY: each varint of the batch has eight bytes of room, and keeps at most those.
                unsafe {
                    to.add(written).cast::<[u8; 8]>().write((groups | BY_TOP.0[top]).to_le_bytes())
                };
                written += BY_TOP.1[top];
            }
            done += step;
        }
    }
    (done, written)
}

/// Returns a bit for the last byte of each varint in `block`, up to the first one that is longer
/// than eight bytes or does not fit `SIZE`.
#[inline(always)]
fn sound_ends<V: Vector, const SIZE: usize>(block: &[u8; 64]) -> u64 {
    let (more, before_last) = (V::at_least(block, 0x80), max_len(8 * SIZE as u32).min(8) - 1);
    let mut unsound = match SIZE {
        8 => more,
        _ => V::at_least(block, 1 << (8 * SIZE - 7 * before_last)),
    };
    for distance in 1..before_last + 1 {
        unsound &= more << distance;
    }
    !more & !unsound & unsound.wrapping_sub(1)
}

/// Returns the block at `offset` with a word more, and its [`sound_ends`].
#[inline(always)]
fn window_at<V: Vector, const SIZE: usize>(
    input: &[u8],
    offset: usize,
) -> Option<(&[u8; 72], u64)> {
    let window = input.get(offset..)?.first_chunk::<72>()?;
    Some((window, sound_ends::<V, SIZE>(window.first_chunk()?)))
}

/// Returns the values of the varints that start each word.
#[inline(always)]
fn gather<V: Vector, const SIZE: usize>(words: V) -> V {
    let up_to_end = words.xor(V::splat(MORE)).masked(MORE).sub(V::splat(1));
    let groups = words.and(up_to_end).masked(!MORE);
    let halves = groups.sub(groups.shr(1).masked(0x3F80_3F80_3F80_3F80)).join_halves();
    if SIZE == 2 { halves } else { halves.masked(0x0FFF_FFFF).or(halves.shr(32).shl(28)) }
}

/// # Safety
/// As [`super::decode`].
#[inline(always)]
pub(super) unsafe fn decode<V: Vector, const SIZE: usize, const SIGNED: bool>(
    input: &[u8],
    to: *mut u8,
    count: usize,
) -> Progress {
    let (parts, all) = (8 / SIZE, u64::MAX >> (64 - 8 * SIZE));
    let step = V::WORDS * parts;
    // The loop over a block ends at no predictable turn, so it takes few turns.
    let batch = step.max(2 * V::WORDS);
    let (mut done, mut read) = (0, 0);
    let mut ahead = window_at::<V, SIZE>(input, 0);
    while let Some((window, ends)) = ahead {
        let (found, room) = (ends.count_ones() as usize, (count - done) / batch * batch);
        if found.min(room) == 0 {
            break;
        }
        // Looked at now, the next block is ready by the time that this one's loop is mispredicted.
        let whole = 64 - ends.leading_zeros() as usize;
        ahead = window_at::<V, SIZE>(input, read + whole);
        let (mut starts, mut next) = (ends << 1 | 1, done);
        done += found.min(room);
        while next < done {
            for _ in 0..batch / step {
                let mut words = [[0; 4]; 4];
                for index in 0..step {
                    let start = window.as_ptr().wrapping_add(starts.trailing_zeros() as usize);
                    // SAFETY: the offset is at most 64, in a window of 72.
                    let word = unsafe { start.cast::<[u8; 8]>().read() };
                    words[index % parts][index / parts] = u64::from_le_bytes(word);
                    starts &= starts.wrapping_sub(1);
                }
                let mut integers = V::splat(0);
                for (part, words) in words.into_iter().enumerate().take(parts) {
                    let mut values = gather::<V, SIZE>(V::from_words(words));
                    if SIGNED {
                        values = values.shr(1).xor(widen::<V, SIZE>(values.masked(1)));
                    }
                    // Rubbish spills upwards, which on a big-endian CPU is into earlier integers.
                    if cfg!(target_endian = "big") {
                        values = values.masked(all);
                    }
                    integers = integers.or(values.shl(place::<SIZE>(part)));
                }
                // SAFETY: `room` is whole batches that `to` has room for, and this is one of them.
                unsafe { to.add(next * SIZE).cast::<V>().write_unaligned(integers) };
                next += step;
            }
        }
        if found > room {
            return (done, read + starts.trailing_zeros() as usize);
        }
        read += whole;
    }
    (done, read)
}

/// As [`super::count_lower`].
#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) fn count_lower<V: Vector>(numbers: &[i32; 32], others: &[i32]) -> [u32; 32] {
    let mut counts = [V::splat(0); 8];
    for other in others {
        let other = V::splat(u64::from(other.cast_unsigned()) * 0x1_0000_0001);
        for (at, count) in counts.iter_mut().enumerate().take(16 / V::WORDS) {
            // SAFETY: that many vectors make up `numbers`, and any bits are one.
            *count = count.count_above(
                unsafe { numbers.as_ptr().cast::<V>().add(at).read_unaligned() },
                other,
            );
        }
    }
    // SAFETY: eight vectors are at least as large as the result, for which any bits are valid.
    unsafe { core::mem::transmute_copy(&counts) }
}
