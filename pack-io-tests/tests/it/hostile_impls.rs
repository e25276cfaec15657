//! Safe code that breaks every promise it can. It may get errors and panics, but nothing worse.

use std::cell::Cell;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pack_io::__private::{Format, Out, ReadResult, Reader};
use pack_io::{
    Decode, Deserialize, DeserializeView, Encode, IoDecoder, Result, SerialError, Serialize,
    decode, decode_view, encode, encode_to_slice,
};

/// Unwinds without a message.
fn unwind() -> ! {
    resume_unwind(Box::new(()))
}

fn unwinds<T>(run: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(run)).is_err()
}

/// A field with neither reading trait leaves the view derive's probe to any trait in scope.
mod forged_probe {
    use pack_io::__private::batch::Row;
    use pack_io::__private::{Facts, OwnedFirst, Reads, Shape};

    use super::*;

    #[derive(Debug, PartialEq)]
    #[repr(u8)]
    enum Seven {
        Only = 7,
    }

    #[allow(dead_code)]
    trait Forged {
        const FACTS: Facts = <u8 as Deserialize>::__READS.facts();
        const SHAPE: Shape<Seven, Reads> = Shape::OPAQUE;

        fn read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Seven> {
            reader.owned::<F, u8>().map(|_| Seven::Only)
        }

        fn row(_: &mut Row<'_, '_>, reader: &mut Reader<'_, '_>) -> ReadResult<Seven> {
            Row::mismatch(reader)
        }
    }

    impl Forged for OwnedFirst<Seven> {}

    #[derive(DeserializeView)]
    struct Pair(Seven, u8);

    #[test]
    fn cannot_make_a_field_plain() {
        let pair: Pair = decode_view(&[200, 1]).unwrap();
        assert_eq!((std::hint::black_box(pair.0) as u8, pair.1), (7, 1));
    }
}

/// Field types that mean something else among the names that generated code declares.
mod captured_names {
    use super::*;

    trait Pick {
        type Type;
    }

    struct __F;

    impl Pick for __F {
        type Type = u8;
    }

    impl<F: Format> Pick for F {
        type Type = [[u8; 32]; 32];
    }

    #[derive(Serialize)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Retired(#[pack_io(retired = 2)] <__F as Pick>::Type);

    #[derive(Serialize)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Raw(#[pack_io(retired = 2)] <r#__F as Pick>::Type);

    #[test]
    fn cannot_understate_a_length() {
        fn check(value: &impl Serialize) {
            let mut memory = [0xAA; 2048];
            let (buffer, beyond) = memory.split_at_mut(200);
            let result = encode_to_slice(value, buffer);
            assert!(beyond.iter().all(|byte| *byte == 0xAA));
            assert!(matches!(result, Err(SerialError::BufferFull { .. })));
        }
        check(&Retired(0));
        check(&Raw(0));
    }

    mod __private {
        #[allow(non_camel_case_types)]
        pub struct bool(pub u8);

        impl std::ops::Deref for bool {
            type Target = std::primitive::bool;

            fn deref(&self) -> &Self::Target {
                if self.0 == 0 { &false } else { &true }
            }
        }
    }

    #[derive(Serialize)]
    struct Flag(__private::bool);

    #[test]
    fn cannot_expose_a_field_s_memory() {
        assert_eq!(encode(&[Flag(__private::bool(200))]).unwrap(), [1]);
    }
}

#[test]
fn an_overridden_write_gets_a_cursor_that_checks_for_room() {
    struct Flood;

    impl Serialize for Flood {
        fn serialize<E: Encode + ?Sized>(&self, _: &mut E) -> Result<()> {
            Ok(())
        }

        fn __write<'w, F: Format>(&self, out: Out<'w, F>) -> Out<'w, F> {
            (0..500).fold(out.run(), |run, _| run.put(&u64::MAX).tag(u32::MAX)).end()
        }
    }

    #[derive(Serialize)]
    #[pack_io(version = 1)]
    struct Holder(u8, Option<Flood>, [Flood; 0], (u8, [Flood; 1]));

    let value = Holder(1, Some(Flood), [], (2, [Flood]));
    let needed = encode(&value).unwrap().len();
    for capacity in [0, 127, 128, 129, 300] {
        let mut memory = vec![0xAA; 2 * needed];
        let (buffer, beyond) = memory.split_at_mut(capacity);
        let full = SerialError::BufferFull { needed, capacity };
        assert_eq!(encode_to_slice(&value, buffer), Err(full));
        assert!(beyond.iter().all(|byte| *byte == 0xAA));
    }
}

#[test]
fn an_encoder_is_unusable_after_a_panic_took_its_cursor() {
    struct Bomb;

    impl Serialize for Bomb {
        fn serialize<E: Encode + ?Sized>(&self, _: &mut E) -> Result<()> {
            unwind()
        }
    }

    struct Catcher;

    impl Serialize for Catcher {
        fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
            assert!(unwinds(|| (vec![0_u8; 1000], Bomb).serialize(encoder)));
            encoder.write_byte(1)
        }
    }

    let mut encoder = pack_io::Encoder::into_buffer(vec![9]);
    assert!(unwinds(|| encoder.write(&Catcher)));
    assert_eq!(encoder.as_bytes(), [9]);
}

/// Gives one byte a call, so that a stream's buffer keeps growing.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn a_panic_caught_inside_a_body_ends_with_that_body() {
    struct Catcher;

    impl Deserialize for Catcher {
        fn deserialize<D: Decode + ?Sized>(_: &mut D) -> Result<Self> {
            Ok(Self)
        }

        fn __read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
            reader.versioned(1, |reader, _| {
                assert!(unwinds(|| reader.versioned::<()>(1, |_, _| unwind())));
                Ok(Self)
            })
        }
    }

    let mut bytes = vec![1, 2, 1, 0];
    bytes.extend(encode(&vec![5_u8; 1000]).unwrap());
    let (_, rest): (Catcher, Vec<u8>) = IoDecoder::new(Trickle(&bytes)).read().unwrap();
    assert_eq!(rest, [5; 1000]);
}

#[test]
fn a_stream_lends_nothing() {
    struct Borrower;

    impl Deserialize for Borrower {
        fn deserialize<D: Decode + ?Sized>(_: &mut D) -> Result<Self> {
            Ok(Self)
        }

        fn __read<F: Format>(reader: &mut Reader<'_, '_>) -> ReadResult<Self> {
            reader.view::<&str>().map(|_| Self)
        }
    }

    let bytes = encode(&("short", [0_u8; 100])).unwrap();
    assert!(IoDecoder::buffered(&bytes[..]).read::<Borrower>().is_err());
}

#[test]
fn a_panic_drops_each_finished_element_once() {
    thread_local!(static ALIVE: Cell<isize> = const { Cell::new(0) });

    struct Counted<const SIZE: usize>(#[allow(dead_code)] [u8; SIZE]);

    impl<const SIZE: usize> Deserialize for Counted<SIZE> {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            if decoder.read_byte()? == 0 {
                unwind();
            }
            ALIVE.set(ALIVE.get() + 1);
            Ok(Self([0; SIZE]))
        }
    }

    impl<const SIZE: usize> Drop for Counted<SIZE> {
        fn drop(&mut self) {
            ALIVE.set(ALIVE.get() - 1);
        }
    }

    fn check<T: Deserialize>() {
        assert!(unwinds(|| decode::<T>(&[4, 1, 1, 0, 1])));
        assert_eq!(ALIVE.get(), 0);
    }
    check::<[Counted<0>; 5]>();
    check::<[Counted<8>; 5]>();
    check::<Vec<Counted<0>>>();
    check::<Vec<Counted<8>>>();
}

/// Traits whose methods take `self` by value, and so would be found before one that takes `&self`.
mod captured_methods {
    use pack_io::__private::Facts;

    use super::*;

    #[allow(dead_code)]
    trait Capture: Sized {
        fn facts(self) -> Facts {
            unreachable!()
        }

        fn slot(self) -> usize {
            unreachable!()
        }
    }

    impl<T> Capture for T {}

    #[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 2)]
    struct Plain(u8, #[pack_io(retired = 2)] u8);

    #[test]
    fn are_never_called() {
        assert_eq!(decode(&encode(&Plain(1, 0)).unwrap()), Ok(Plain(1, 0)));
    }
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "a shape understates a length"]
#[cfg_attr(pack_io_small, ignore = "small code does not rely on bounds")]
fn a_debug_build_checks_a_declared_bound() {
    use pack_io::__private::{Shape, Writes};

    struct Understated;

    impl Serialize for Understated {
        fn serialize<E: Encode + ?Sized>(&self, _: &mut E) -> Result<()> {
            Ok(())
        }

        // SAFETY: not met, on purpose. The two bytes that it writes still fit any window.
        const __WRITES: Shape<Self, Writes> =
            unsafe { Shape::assume(<Option<()>>::__WRITES.facts()) };

        fn __write<'w, F: Format>(&self, out: Out<'w, F>) -> Out<'w, F> {
            out.put(&1u8).put(&2u8)
        }
    }

    encode(&Understated).unwrap();
}
