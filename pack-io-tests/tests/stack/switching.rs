//! A decoder that moves, or that goes on using another stack, refuses no valid data.

use pack_io::columnar::{self, Row, Table};
use pack_io::{Config, Decoder, Deserialize, DeserializeView, Result, Serialize};

use crate::isolation::{isolated, on_stack};
use crate::support::MIB;
use crate::support::types::{Chain, nested};

const CONFIGS: [Config; 2] = [Config::new(), Config::new().with_max_stack(256 << 10)];

#[test]
fn lazy_rows_in_a_box_and_on_another_thread() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Node([u64; 17], Option<Box<Node>>);

    #[derive(Row, Debug, PartialEq)]
    struct Entry(Node);

    #[derive(Table)]
    struct Log(#[columnar(class = "vec", iter)] Vec<Entry>);

    isolated(|| {
        let link = |inner| Node([7; 17], Some(Box::new(inner)));
        let entry = || Entry((0..6).fold(Node([7; 17], None), |inner, _| link(inner)));
        let bytes = columnar::to_vec(&Log(vec![entry(), entry()])).unwrap();
        for config in CONFIGS {
            let mut rows =
                Box::new(columnar::iter_from_bytes_with_config::<Log>(&bytes, config).unwrap().0);
            assert_eq!(rows.next(), Some(Ok(entry())));
            assert_eq!(on_stack(MIB, || rows.next()), Some(Ok(entry())));
        }
    });
}

#[test]
fn a_view_that_reads_each_level_on_a_new_stack() {
    #[allow(dead_code)]
    struct Hop(Option<Box<Hop>>, Chain);

    impl<'a> DeserializeView<'a> for Hop {
        fn deserialize_view(decoder: &mut Decoder<'a>) -> Result<Self> {
            let next = on_stack(256 << 10, || decoder.read_view())?;
            Ok(Self(next, decoder.read_view()?))
        }
    }
    isolated(|| {
        let bytes = [nested(12), nested(5).repeat(13)].concat();
        for config in CONFIGS {
            assert_eq!(pack_io::decode_view_with_config::<Hop>(&bytes, config).err(), None);
        }
    });
}
