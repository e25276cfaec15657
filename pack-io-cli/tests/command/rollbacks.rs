//! Which schema of a record file reads all of it.

use pack_io::{Schema, Serialize, schema};

use crate::support::File;

#[derive(Serialize, Schema)]
#[pack_io(version = 1)]
struct Sale<T> {
    cents: T,
}

#[test]
fn the_wider_schema_is_the_newest_in_either_order() {
    let (wide, narrow) = ([Sale { cents: 5_000_000_000_u64 }], [Sale { cents: 7_u32 }]);
    for file in [
        File::absent().with(&wide).with(&narrow),
        File::absent().with(&narrow).with(&wide),
        File::absent().with(&narrow).with(&wide).with(&[Sale { cents: 7_u16 }]),
    ] {
        assert_eq!(file.open("schema @").text(), schema::of::<Sale<u64>>().to_json());
    }
    let file = File::absent().with(&[0_u32]).with(&[std::num::NonZero::<u32>::MIN]);
    assert_eq!(file.open("schema @").text(), schema::of::<u32>().to_json());
}

#[cfg(feature = "parquet")]
#[test]
fn export_keeps_the_wide_values_and_the_added_fields() {
    use arrow_array::cast::AsArray;
    use arrow_array::types::UInt64Type;

    use crate::portable::export;

    mod wide {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        #[pack_io(version = 1)]
        pub struct Sale {
            pub cents: u64,
        }
    }

    mod added {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        #[pack_io(version = 2)]
        pub struct Sale {
            pub cents: u32,
            #[pack_io(since = 2)]
            pub note: String,
        }
    }

    let first = || File::absent().with(&[wide::Sale { cents: 5_000_000_000 }]);
    let rolled_back = export(&first().with(&[Sale { cents: 7_u32 }]), "");
    let branched = export(&first().with(&[added::Sale { cents: 7, note: "new".into() }]), "");
    for batch in [&rolled_back, &branched] {
        assert_eq!(batch["cents"].as_primitive::<UInt64Type>().values(), &[5_000_000_000, 7]);
    }
    assert!(branched["note"].as_string::<i32>().iter().eq([None, Some("new")]));
}

/// Declares an outer type of one version around any inner type.
macro_rules! outer {
    ($module:ident, $version:literal, $width:ty $(, $added:ident)?) => {
        mod $module {
            #[derive(pack_io::Serialize, pack_io::Schema)]
            #[pack_io(version = $version)]
            pub struct Outer {
                pub size: $width,
                pub inner: Inner,
                $(#[pack_io(since = 2)] pub $added: u8,)?
            }
            pub use super::inners::$module::Inner;
        }
    };
}

mod inners {
    pub mod first {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        #[pack_io(version = 2)]
        pub struct Inner(pub u8, #[pack_io(since = 2)] pub String);
    }

    pub mod second {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        #[pack_io(version = 1)]
        pub struct Inner(pub u8);
    }

    pub use first as both;
}

outer!(first, 1, u64);
outer!(second, 2, u32, added);
outer!(both, 2, u64, added);

#[test]
fn the_printed_schema_has_what_each_branch_added() {
    let first = first::Outer { size: 1 << 40, inner: first::Inner(1, "stored".into()) };
    let file = File::absent().with(&[first]);
    let file = file.with(&[second::Outer { size: 7, inner: second::Inner(2), added: 3 }]);
    assert_eq!(file.open("schema @").text(), schema::of::<both::Outer>().to_json());
}
