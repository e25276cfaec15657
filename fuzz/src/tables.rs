//! A table with every strategy and class.

use std::collections::BTreeMap;

use pack_io::Schema;
use pack_io::columnar::{Row, Table};

#[derive(Row, Schema, Debug, Clone, PartialEq)]
pub struct Sample {
    #[columnar(strategy = "DeltaOfDelta")]
    second: i32,
    #[columnar(strategy = "DeltaRle")]
    id: u64,
    #[columnar(strategy = "Rle")]
    name: String,
    #[columnar(strategy = "BoolRle", optional, index = 0)]
    flag: bool,
    #[columnar(optional, index = 1)]
    level: u8,
}

#[derive(Row, Schema, Debug, PartialEq)]
pub struct Branch {
    #[columnar(strategy = "DeltaRle")]
    wide: i128,
    #[columnar(class = "vec")]
    branches: Vec<Branch>,
}

#[derive(Table, Schema, Debug, PartialEq)]
pub struct Batch {
    #[columnar(class = "vec", iter)]
    pub samples: Vec<Sample>,
    #[columnar(class = "map", optional, index = 3)]
    branches: BTreeMap<u8, Branch>,
}

pub fn sample() -> Batch {
    let sample = |at: u8| Sample {
        second: i32::from(at) * 60 + i32::from(at.is_multiple_of(7)) * 5_000,
        id: u64::from(at / 3),
        name: "ab"[..usize::from(at / 8)].into(),
        flag: at > 4,
        level: at,
    };
    let branch = |branches| Branch { wide: 1 << 100, branches };
    Batch {
        samples: (0..20).map(sample).collect(),
        branches: [(1, branch(vec![branch(vec![])]))].into(),
    }
}
