//! Proves by linking that pack-io needs no `std`, and without the `alloc` feature no allocator:
//! `std` would bring a second panic handler, and `alloc` would want an allocator that is not here.

#![no_std]

use pack_io::{Deserialize, DeserializeView, MaxSize, Serialize, UnknownRef};

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}

#[derive(Serialize, Deserialize, MaxSize, PartialEq)]
#[cfg_attr(feature = "alloc", derive(pack_io::Batch))]
#[pack_io(version = 2)]
enum Reading {
    #[pack_io(other)]
    Unknown,
    Sample {
        celsius: [f32; 2],
        #[pack_io(since = 2)]
        battery: Option<u16>,
    },
}

#[derive(Serialize, DeserializeView, PartialEq)]
#[pack_io(version = 1)]
struct Labelled<'a> {
    label: &'a str,
    reading: Reading,
    #[pack_io(unknown)]
    rest: UnknownRef<'a>,
}

/// Whether values survive a trip through a slice.
#[unsafe(no_mangle)]
pub extern "C" fn round_trips_on_core() -> bool {
    let reading = Reading::Sample { celsius: [20.5, 21.0], battery: Some(300) };
    let value = Labelled { label: "roof", reading, rest: UnknownRef::default() };
    let mut buffer = [0; Reading::MAX_SIZE + 8];
    pack_io::encode_to_slice(&value, &mut buffer)
        .is_ok_and(|len| pack_io::decode_view(&buffer[..len]) == Ok(value))
}

/// Whether values survive a trip through a COBS frame of postcard.
#[unsafe(no_mangle)]
pub extern "C" fn round_trips_in_postcard() -> bool {
    use pack_io::postcard::cobs;
    cobs::to_slice(&Reading::Unknown, &mut [0; 8]).and_then(cobs::from_bytes)
        == Ok(Reading::Unknown)
}

#[cfg(feature = "alloc")]
mod with_alloc {
    extern crate alloc;

    use alloc::collections::BTreeMap;
    use alloc::string::String;
    use alloc::vec::Vec;
    use core::alloc::{GlobalAlloc, Layout};

    /// Enough of an allocator to link.
    struct Exhausted;

    // SAFETY: it never hands out memory, which an allocator is always allowed to do.
    unsafe impl GlobalAlloc for Exhausted {
        unsafe fn alloc(&self, _: Layout) -> *mut u8 {
            core::ptr::null_mut()
        }

        unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
    }

    #[global_allocator]
    static ALLOCATOR: Exhausted = Exhausted;

    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch, Default, PartialEq)]
    struct History(BTreeMap<String, Vec<super::Reading>>);

    /// Whether values survive a trip through a vector.
    #[unsafe(no_mangle)]
    pub extern "C" fn round_trips_on_alloc() -> bool {
        let value = History::default();
        pack_io::encode(&value).is_ok_and(|bytes| pack_io::decode(&bytes) == Ok(value))
    }

    /// Whether values survive a trip through a batch.
    #[unsafe(no_mangle)]
    pub extern "C" fn round_trips_in_a_batch() -> bool {
        let value = History::default();
        pack_io::batch::encode(&value)
            .is_ok_and(|bytes| pack_io::batch::decode(&bytes) == Ok(value))
    }
}
