//! No estimate of a frame is too low. Each value is decoded with more and more stack left, so one
//! that is let through before it fits overflows.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, LinkedList};
use std::hint::black_box;
use std::ops::RangeInclusive;

use pack_io::{Batch, Config, Deserialize, Result, batch, decode, decode_in_place, encode};

use crate::isolation::{TOO_DEEP, isolated, on_stack};
use crate::support::MIB;

/// Large enough that the stack which is kept in reserve hides no whole copy.
const N: usize = 256 << 10;
const STACK: usize = 80 * N;

#[derive(pack_io::Serialize, Deserialize, Batch, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Blob([u8; N]);

impl Default for Blob {
    fn default() -> Self {
        Self::from(0)
    }
}

impl From<u8> for Blob {
    fn from(byte: u8) -> Self {
        Self([byte; N])
    }
}

/// Returns `head`, and then the bytes of a `Blob`.
fn blob(head: &[u8]) -> Vec<u8> {
    [head, &vec![0; N]].concat()
}

/// Returns a count, and that many different runs of `len` bytes.
fn entries(count: u8, len: usize) -> Vec<u8> {
    [vec![count], (0..count).map(|byte| vec![byte; len]).collect::<Vec<_>>().concat()].concat()
}

fn versioned(version: u8, body: &[u8]) -> Vec<u8> {
    encode(&(version, body)).unwrap()
}

/// Goes down to near the `end` of the stack, and tries `attempt` at each step back, until it succeeds.
#[inline(never)]
fn succeeds_above(end: usize, attempt: &mut dyn FnMut() -> Result<()>) -> bool {
    let step = [0_u8; N / 8];
    let left = black_box(&step).as_ptr().addr() - end;
    (left > N && succeeds_above(end, attempt))
        || attempt().inspect_err(|error| assert_eq!(*error, TOO_DEEP)).is_ok()
}

fn sweep(mut attempt: impl FnMut() -> Result<()> + Send) {
    on_stack(STACK, || {
        let top = 0_u8;
        assert!(
            succeeds_above(black_box(&raw const top).addr() - STACK, &mut attempt),
            "it is refused on any stack"
        );
    });
}

/// Decodes `bytes` anew, and over the value of `first`. That is on the heap, and is not dropped, since a
/// collection may move its entries to the stack for that.
fn check_over<T: Deserialize + Send>(first: &[u8], bytes: &[u8]) {
    eprintln!("{}", std::any::type_name::<T>());
    sweep(|| decode::<T>(bytes).map(std::mem::forget));
    let mut place: T = on_stack(64 * MIB, || decode(first).unwrap());
    sweep(|| decode_in_place(bytes, &mut place));
    std::mem::forget(place);
}

fn check<T: Deserialize + Send>(bytes: &[u8]) {
    check_over::<T>(bytes, bytes);
}

#[test]
fn maps_and_sets() {
    isolated(|| {
        // A B-tree has one way to add its first entry, another for the rest, and splits a node of 11.
        for count in [1, 2, 12] {
            check::<BTreeMap<u8, Blob>>(&entries(count, N + 1));
            check::<BTreeMap<Blob, u8>>(&entries(count, N + 1));
            check::<BTreeSet<Blob>>(&entries(count, N));
        }
        check::<HashMap<Blob, u8>>(&entries(2, N + 1));
        check::<indexmap::IndexMap<u8, Blob>>(&entries(2, N + 1));
        check::<Box<heapless::LinearMap<u8, Blob, 1>>>(&entries(1, N + 1));
    });
}

#[test]
fn lists_and_heaps() {
    isolated(|| {
        for count in [0, 1, 3] {
            check::<BinaryHeap<Blob>>(&entries(count, N));
        }
        let bytes =
            on_stack(64 * MIB, || batch::encode(&vec![Blob::from(1), Blob::from(2)]).unwrap());
        sweep(|| batch::decode::<BinaryHeap<Blob>>(&bytes).map(std::mem::forget));
        check::<LinkedList<Blob>>(&entries(2, N));
        check::<Box<smallvec::SmallVec<[Blob; 1]>>>(&entries(2, N));
        check::<Box<heapless::Vec<Blob, 1>>>(&entries(1, N));
    });
}

#[test]
fn compound_types() {
    #[derive(Deserialize)]
    #[allow(dead_code)]
    struct Mixed(u32, [u8; N]);

    #[derive(Deserialize)]
    #[pack_io(version = 1)]
    #[allow(dead_code)]
    enum Choice {
        Nothing,
        First(Mixed),
        Second(Blob),
        Third(u8, Blob),
        Fourth(Blob, String),
    }

    isolated(|| {
        check::<Box<std::result::Result<Mixed, Blob>>>(&blob(&[0, 0]));
        check::<Box<RangeInclusive<Blob>>>(&blob(&blob(&[])));
        check::<Box<([Mixed; 1], u8)>>(&blob(&[0, 0]));
        check::<Box<([Mixed; 3], u8)>>(&blob(&blob(&blob(&[0; 4]))));
        check_over::<Box<Choice>>(&versioned(1, &[0]), &versioned(1, &blob(&[1, 0])));
    });
}

#[test]
#[allow(dead_code)]
fn fields_that_are_not_read() {
    #[derive(Deserialize)]
    #[pack_io(version = 2)]
    struct Retired(#[pack_io(retired = 2)] Blob);

    #[derive(Deserialize)]
    struct Skipped(u8, #[pack_io(skip)] Blob);

    #[derive(Deserialize)]
    #[pack_io(version = 2, upgrade = "upgrade")]
    struct Upgraded(Blob);

    fn upgrade(_: &mut Upgraded, _: u32) -> Result<()> {
        Ok(())
    }

    #[derive(Deserialize, serde::Deserialize, Default)]
    #[pack_io(serde)]
    #[serde(default)]
    struct Defaulted(
        #[serde(skip)] Blob,
        #[serde(skip)] u8,
        #[serde(skip)] u8,
        #[serde(skip)] u8,
        u8,
    );

    isolated(|| {
        let retired = versioned(2, &blob(&[]));
        check::<Box<Retired>>(&retired);
        let canonical = Config::new().with_canonical(true);
        sweep(|| pack_io::decode_with_config::<Box<Retired>>(&retired, canonical).map(drop));
        check::<Box<Skipped>>(&[0]);
        check::<Box<Upgraded>>(&versioned(1, &blob(&[])));
        check::<Box<Defaulted>>(&[0]);
    });
}

#[test]
#[allow(dead_code)]
fn fields_that_have_changed_type() {
    #[derive(Deserialize)]
    #[pack_io(version = 2)]
    struct Grown(#[pack_io(was(type = "u8", until = 2, no_downgrade))] Blob);

    #[derive(Deserialize)]
    #[pack_io(version = 2)]
    struct Optional(
        #[pack_io(was(type = "Blob", until = 2, with = "pack_io::optional"))] Option<Blob>,
    );

    #[derive(Deserialize)]
    #[pack_io(version = 3)]
    struct Gone(#[pack_io(was(type = "u8", until = 2, no_downgrade), retired = 3)] Blob);

    isolated(|| {
        let both_slots = [blob(&[0]), vec![0; 4]].concat();
        check::<Box<Grown>>(&versioned(1, &[0]));
        check::<Box<Grown>>(&versioned(2, &both_slots));
        check::<Box<Gone>>(&versioned(3, &both_slots));
        check::<Box<Optional>>(&versioned(1, &blob(&[])));
        check::<Box<Optional>>(&versioned(2, &[blob(&[]), blob(&[1]), vec![0; 4]].concat()));
    });
}
