//! Generated code depends on no name in the user's scope and trips no lint there.

use pack_io::MaxSize;

use crate::support::golden;

/// A struct and an enum that between them reach most of the generated code.
macro_rules! samples {
    () => {
        #[derive(
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::pack_io::Serialize,
            ::pack_io::Deserialize,
            ::pack_io::DeserializeView,
            ::pack_io::MaxSize,
        )]
        #[pack_io(version = 2)]
        pub struct Record<T> {
            pub id: T,
            #[pack_io(retired = 2)]
            pub old: i8,
            #[pack_io(since = 2)]
            pub new: i8,
            #[pack_io(skip)]
            pub cache: i8,
        }

        #[derive(
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::pack_io::Serialize,
            ::pack_io::Deserialize,
            ::pack_io::DeserializeView,
            ::pack_io::MaxSize,
        )]
        #[pack_io(version = 1)]
        pub enum Event {
            #[pack_io(other)]
            Unknown,
            Moved(Point),
        }

        #[derive(
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::pack_io::Serialize,
            ::pack_io::Deserialize,
            ::pack_io::DeserializeView,
            ::pack_io::MaxSize,
        )]
        #[repr(C)]
        pub struct Point(pub i8, pub i8);
    };
}

macro_rules! check_samples {
    ($module:ident) => {
        let id = $module::Event::Moved($module::Point(1, 2));
        golden($module::Record { id, old: 0, new: 3, cache: 0 }, "02 07 01 03 01 01 02 00 03");
        assert_eq!($module::Record::<$module::Event>::MAX_SIZE, 9);
    };
}

#[no_implicit_prelude]
mod no_prelude {
    samples!();
}

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct Vec;
    struct Box;
    struct Default;
    struct Sized;
    struct Serialize;
    struct Deserialize;
    struct Encode;
    struct Decode;
    struct Decoder;
    struct usize;
    struct u8;
    struct u32;
    struct u64;
    struct bool;
    mod core {}
    mod std {}
    mod pack_io {}

    macro_rules! unreachable {
        () => {};
    }

    samples!();
}

#[allow(dead_code, non_upper_case_globals)]
mod constants {
    const encoder: () = ();
    const decoder: () = ();
    const version: () = ();
    const index: () = ();
    const value: () = ();
    const place: () = ();
    const body: () = ();
    const id: () = ();

    samples!();
}

#[forbid(unsafe_code)]
#[deny(warnings, unused_qualifications, unused_results, clippy::pedantic)]
mod strict {
    samples!();
}

#[test]
fn with_the_prelude_off() {
    check_samples!(no_prelude);
}

#[test]
fn with_the_prelude_shadowed() {
    check_samples!(shadowed);
}

#[test]
fn beside_constants_named_like_locals() {
    check_samples!(constants);
}

#[test]
fn under_strict_lints() {
    check_samples!(strict);
}

#[test]
fn under_another_crate_path() {
    mod facade {
        pub use pack_io as wire;
    }
    use facade::wire::{Deserialize, DeserializeView, Serialize};

    #[derive(Debug, PartialEq, Serialize, Deserialize, DeserializeView, MaxSize)]
    #[pack_io(crate = "facade::wire", version = 1)]
    struct Renamed(u8);

    golden(Renamed(7), "01 01 07");
}

#[test]
fn with_names_that_generated_code_might_use() {
    crate::support::types::wire_types! {
        struct Clash<E, D> { encoder: E, decoder: D, version: u8, place: u8, __field0: u8 }
        enum Outcome { Ok, Err { encoder: u8, decoder: u8 }, None, Some(u8) }
    }
    golden(
        Clash { encoder: 1u8, decoder: 2u8, version: 3, place: 4, __field0: 5 },
        "01 02 03 04 05",
    );
    golden(Outcome::Err { encoder: 1, decoder: 2 }, "01 01 02");
}

#[test]
#[allow(dead_code)]
fn with_inherent_items_named_like_the_traits() {
    crate::support::types::wire_types! {
        struct Inner(u8);
        struct Outer(Inner);
    }
    impl Inner {
        fn serialize(&self) {}
        fn deserialize() {}
        fn deserialize_view() {}
    }
    golden(Outer(Inner(7)), "07");
}

#[test]
fn from_macro_fragments() {
    macro_rules! message {
        ($name:ident<$param:ident> v $version:literal, $since:expr, $field:ident: $type:ty) => {
            crate::support::types::wire_types! {
                #[pack_io(version = $version)]
                struct $name<$param> {
                    #[pack_io(since = $since)]
                    $field: $type,
                }
            }
        };
    }
    macro_rules! list_of {
        ($type:ty) => { Vec<$type> };
    }
    message!(Direct<T> v 2, 2, items: Vec<T>);

    #[derive(pack_io::Serialize)]
    struct Expanded(list_of!(u8));

    golden(Direct { items: vec![7u8] }, "02 02 01 07");
    assert_eq!(pack_io::encode(&Expanded(vec![7])), Ok(vec![1, 7]));
}

#[test]
#[allow(deprecated)]
fn on_deprecated_items_without_a_warning() {
    golden(aging::Setting::Old { level: 7 }, "00 07");
}

#[deny(deprecated)]
mod aging {
    use pack_io::{Deserialize, DeserializeView, Serialize};

    #[derive(Debug, PartialEq, Serialize, Deserialize, DeserializeView)]
    pub enum Setting {
        #[deprecated]
        Old {
            #[deprecated]
            level: u8,
        },
    }
}
