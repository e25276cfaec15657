//! `MAX_SIZE` is the length of a type's longest encoding.

use std::marker::PhantomData;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::num::NonZeroU32;
use std::time::Duration;

use pack_io::{MaxSize, Serialize, encode_to_slice, encoded_len};

/// Asserts that `longest` takes `size` bytes, and that the constant says so.
#[track_caller]
fn assert_tight<T: MaxSize + Serialize>(longest: T, size: usize) {
    assert_eq!((T::MAX_SIZE, encoded_len(&longest)), (size, Ok(size)));
    assert_eq!(encode_to_slice(&longest, &mut vec![0; size]), Ok(size));
}

#[test]
fn scalars() {
    assert_tight((), 0);
    assert_tight(true, 1);
    assert_tight(u8::MAX, 1);
    assert_tight(i8::MIN, 1);
    assert_tight(u16::MAX, 3);
    assert_tight(i16::MIN, 3);
    assert_tight(u32::MAX, 5);
    assert_tight(i32::MIN, 5);
    assert_tight(u64::MAX, 10);
    assert_tight(i64::MIN, 10);
    assert_tight(u128::MAX, 19);
    assert_tight(i128::MIN, 19);
    assert_tight(0f32, 4);
    assert_tight(0f64, 8);
    assert_tight(char::MAX, 3);
}

#[test]
fn standard_types() {
    assert_tight(Some(u16::MAX), 4);
    assert_tight(Err::<u8, u32>(u32::MAX), 6);
    assert_tight([u16::MAX; 4], 12);
    assert_tight((1u8, u32::MAX), 6);
    assert_tight(NonZeroU32::MAX, 5);
    assert_tight(Duration::MAX, 15);
    assert_tight(IpAddr::V6(Ipv6Addr::LOCALHOST), 17);
    assert_tight(SocketAddr::from((Ipv6Addr::LOCALHOST, u16::MAX)), 20);
    assert_tight(u16::MAX..u16::MAX, 6);
    assert_tight(Box::new(u16::MAX), 3);
    assert_tight(PhantomData::<String>, 0);
}

#[test]
fn a_struct_is_the_sum_of_the_fields_it_writes() {
    mod fixed {
        pub const MAX_SIZE: usize = 4;

        pub fn serialize<E: pack_io::Encode + ?Sized>(n: &u32, out: &mut E) -> pack_io::Result<()> {
            out.write_bytes(&n.to_le_bytes())
        }
    }

    #[derive(Serialize, MaxSize)]
    struct Reading<T, const N: usize> {
        samples: [T; N],
        #[pack_io(with = "fixed")]
        time: u32,
        #[pack_io(skip)]
        _label: String,
    }

    assert_tight(Reading { samples: [u16::MAX; 2], time: 0, _label: String::new() }, 10);
    let buffer = [0u8; Reading::<u8, 3>::MAX_SIZE];
    assert_eq!(buffer.len(), 7);
}

#[test]
fn an_enum_is_its_longest_variant_with_that_variants_index() {
    #[derive(Serialize, MaxSize)]
    enum Command {
        Long(u32),
        #[pack_io(index = 20000)]
        Far(u8),
    }

    #[derive(Serialize, MaxSize)]
    enum Never {}

    assert_tight(Command::Long(u32::MAX), 6);
    assert_eq!(encoded_len(&Command::Far(0)), Ok(4));
    assert_tight(None::<Never>, 1);
}

#[test]
fn an_envelope_adds_its_version_and_length() {
    #[derive(Serialize, MaxSize)]
    #[pack_io(version = 200)]
    struct Block<const N: usize>([u8; N]);

    #[derive(Serialize, MaxSize)]
    #[pack_io(version = 1)]
    enum Signal {
        Level(u16),
    }

    assert_tight(Block([0; 127]), 130);
    assert_tight(Block([0; 128]), 132);
    assert_tight(Signal::Level(u16::MAX), 6);
}

#[test]
fn a_retired_field_counts_and_a_deprecated_one_does_not() {
    #[derive(Serialize, MaxSize)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Aging(#[pack_io(retired = 2)] f32, u8, #[pack_io(deprecated = 2)] String);

    assert_tight(Aging(1.0, 0, "gone".into()), 7);
}
