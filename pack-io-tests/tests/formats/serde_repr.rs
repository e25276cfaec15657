//! Enums that serde_repr stores: `#[pack_io(serde = "repr")]`.

use pack_io::{Config, MaxSize, SerialError};
use serde_repr::{Deserialize_repr, Serialize_repr};

use crate::checks::{Format, like_bincode, like_postcard};
use crate::support::{assert_rejects, golden};

macro_rules! by_repr {
    ($($item:item)*) => {$(
        #[derive(Debug, PartialEq, Serialize_repr, Deserialize_repr, pack_io::MaxSize, pack_io::Schema)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::DeserializeView)]
        #[pack_io(serde = "repr")]
        $item
    )*};
}

by_repr! {
    #[repr(u8)]
    enum Role { Guest = 1, Member = 2, Admin = 3 }
}

#[test]
fn the_bytes_are_the_discriminant() {
    golden([Role::Guest, Role::Member, Role::Admin], "01 02 03");
    assert_eq!(like_bincode(&Role::Member), [[2], [2]]);
    assert_rejects::<Role>(&[0], SerialError::UnknownVariant { kind: "Role", index: 0 });
    assert_eq!(Role::MAX_SIZE, 1);
    assert!(pack_io::schema::explain::<Role>(&[4]).is_some());
    for format in Format::ALL {
        assert_eq!(format.decode(&format.encode(&Role::Admin), Config::new()), Ok(Role::Admin));
    }
}

#[test]
#[allow(clippy::enum_clike_unportable_variant)] // `usize::MAX` is each target's own.
fn every_integer_type() {
    macro_rules! check {
        ($($ty:ident),*) => {$({
            by_repr! {
                #[repr($ty)]
                enum Code { Least = $ty::MIN, Next, Sum = 50 + 50, Most = $ty::MAX }
            }
            let all = [Code::Least, Code::Next, Code::Sum, Code::Most];
            like_postcard(&all);
            like_bincode(&all);
            let unknown = postcard::to_stdvec::<$ty>(&7).unwrap();
            assert!(postcard::from_bytes::<Code>(&unknown).is_err());
            assert!(pack_io::postcard::from_bytes::<Code>(&unknown).is_err());
        })*};
    }
    check!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
}

#[test]
fn other_takes_an_unknown_discriminant() {
    by_repr! {
        #[repr(u16)]
        enum Kind { #[serde(other)] Unknown = 9, Known = 300 }
    }
    like_bincode(&[Kind::Known, Kind::Unknown]);
    assert_eq!(bincode_1::deserialize(&[7, 0, 5]).ok(), Some((Kind::Unknown, 5u8)));
    assert_eq!(pack_io::bincode::legacy::from_bytes(&[7, 0, 5]), Ok((Kind::Unknown, 5u8)));
    assert!(pack_io::decode_with_config::<Kind>(&[7], Config::new().with_canonical(true)).is_err());
}

#[test]
fn otherwise_the_bytes_stay_the_index() {
    #[derive(
        Debug,
        PartialEq,
        serde::Serialize,
        serde::Deserialize,
        pack_io::Serialize,
        pack_io::Deserialize,
        pack_io::DeserializeView,
    )]
    #[pack_io(serde = "derive")]
    #[repr(u8)]
    enum Derived {
        Guest = 1,
        Member = 2,
    }

    assert_eq!(like_postcard(&[Derived::Guest, Derived::Member]), [0, 1]);
    like_bincode(&Derived::Member);
}
