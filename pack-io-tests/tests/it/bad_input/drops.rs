//! A decode that fails or panics part way drops exactly what it built.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

use pack_io::{
    Config, Decode, Decoder, Deserialize, DeserializeView, Result, SerialError, decode_in_place,
};

use crate::support::types::Sealed;
use crate::support::{Decodable, Way, hex, retained_by};

const FAIL: u8 = 0xFE;
const PANIC: u8 = 0xFD;

thread_local! {
    /// How often each value built on this thread has been dropped.
    static DROPS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

/// Decodes from one byte, and fails or panics when that byte says so.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Tracked(usize);

impl Default for Tracked {
    fn default() -> Self {
        DROPS.with_borrow_mut(|drops| {
            drops.push(0);
            Tracked(drops.len() - 1)
        })
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        DROPS.with_borrow_mut(|drops| drops[self.0] += 1);
    }
}

impl Deserialize for Tracked {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
        match decoder.read_byte()? {
            FAIL => Err(SerialError::InvalidValue { kind: "Tracked" }),
            // Skips the panic hook, whose output would count as retained memory.
            PANIC => panic::resume_unwind(Box::new(())),
            _ => Ok(Tracked::default()),
        }
    }
}

impl<'a> DeserializeView<'a> for Tracked {
    fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
        Self::deserialize(decoder)
    }
}

/// Runs `decode`, which must not succeed, and checks the books afterwards.
#[track_caller]
fn assert_clean_failure(context: &str, decode: impl FnOnce() -> bool) {
    let retained = retained_by(|| {
        let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
        assert!(!outcome.unwrap_or(false), "{context} succeeded");
        let drops = DROPS.take();
        assert!(drops.iter().all(|&count| count == 1), "{context} dropped {drops:?}");
    });
    assert_eq!(retained, 0, "{context} leaked");
}

/// Breaks each `Tracked` of a valid message in turn. They are the `77` bytes of `template`.
#[track_caller]
fn check<T: Decodable>(template: &str) {
    let valid = hex(template);
    for slot in (0..valid.len()).filter(|&slot| valid[slot] == 0x77) {
        let replaced = |byte| [&valid[..slot], &[byte], &valid[slot + 1..]].concat();
        for bytes in [replaced(FAIL), replaced(PANIC), valid[..slot].to_vec()] {
            for way in Way::all(Config::new()) {
                assert_clean_failure(&format!("{way:?} on {bytes:02X?}"), || {
                    way.decode::<T>(&bytes, Config::new()).is_ok()
                });
            }
            assert_clean_failure(&format!("a full place on {bytes:02X?}"), || {
                let mut place: T = pack_io::decode(&valid).unwrap();
                decode_in_place(&bytes, &mut place).is_ok()
            });
        }
    }
    drop(pack_io::decode::<T>(&valid).unwrap());
    assert!(DROPS.take().iter().all(|&count| count == 1));
}

#[test]
fn sequences() {
    check::<Vec<Tracked>>("03 77 77 77");
    check::<Vec<Vec<Tracked>>>("02 02 77 77 02 77 77");
    check::<Vec<(String, Tracked)>>("02 01 61 77 01 62 77");
    check::<VecDeque<Tracked>>("03 77 77 77");
    check::<LinkedList<Tracked>>("03 77 77 77");
    check::<BinaryHeap<Tracked>>("03 77 77 77");
}

#[test]
fn arrays_and_tuples() {
    check::<[Tracked; 4]>("77 77 77 77");
    check::<[[Tracked; 2]; 2]>("77 77 77 77");
    check::<Vec<[Tracked; 2]>>("02 77 77 77 77");
    check::<(Tracked, String, Tracked)>("77 01 61 77");
}

#[test]
fn pointers() {
    check::<Box<[Tracked; 2]>>("77 77");
    check::<Box<[Tracked]>>("02 77 77");
    check::<Rc<[Tracked]>>("02 77 77");
    check::<Arc<(Tracked, Option<Tracked>)>>("77 01 77");
}

#[test]
fn maps_and_sets() {
    check::<BTreeSet<Tracked>>("02 77 77");
    check::<HashSet<Tracked>>("02 77 77");
    check::<BTreeMap<Tracked, Tracked>>("02 77 77 77 77");
    check::<HashMap<u8, Tracked>>("03 01 77 01 77 02 77");
}

#[test]
#[allow(dead_code)]
fn derived_types() {
    #[derive(Deserialize, DeserializeView)]
    #[pack_io(version = 2)]
    struct Record {
        first: Tracked,
        #[pack_io(skip)]
        cache: Tracked,
        #[pack_io(retired = 2)]
        old: Tracked,
        #[pack_io(since = 2)]
        new: Tracked,
    }

    #[derive(Deserialize, DeserializeView)]
    enum Either {
        One(Tracked),
        Two { left: Tracked, right: Tracked },
    }

    check::<Record>("02 03 77 77 77");
    check::<Record>("01 02 77 77");
    check::<Vec<Either>>("02 01 77 77 00 77");
    check::<Sealed<Vec<Tracked>>>("01 03 02 77 77");
}

#[test]
fn a_finished_value_is_dropped_when_bytes_trail_it() {
    for way in Way::all(Config::new()) {
        assert_clean_failure(&format!("{way:?}"), || {
            way.decode::<Vec<Tracked>>(&hex("02 77 77 00"), Config::new()).is_ok()
        });
    }
}
