//! Files that outlive a change of a field's type.

use pack_io::file::{self, Reader, Writer};
use pack_io::{Deserialize, Result, Schema, Serialize, Unknown};

use crate::samples::Scratch;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema, Default)] $item)*};
}

types! {
    #[pack_io(version = 1)] struct Old { id: u8, limit: u32, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 2)]
    struct Was { id: u8, #[pack_io(was(type = "u32", until = 2, with = "pack_io::optional"))] limit: Option<u32> }
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    struct Retired {
        id: u8,
        #[pack_io(retired = 2, fill = "Self::or_zero")] old_limit: u32,
        #[pack_io(since = 2)] limit: Option<u32>,
    }
}

impl Retired {
    fn upgrade(&mut self, _: u32) -> Result<()> {
        self.limit = Some(self.old_limit);
        Ok(())
    }

    fn or_zero(&self) -> u32 {
        self.limit.unwrap_or(0)
    }
}

#[test]
fn versions_before_and_after_was_share_a_log() {
    let scratch = Scratch::new();
    let old = |limit| Old { limit, ..Old::default() };
    Writer::open(&scratch.path).unwrap().append(&old(1)).unwrap();
    Writer::open(&scratch.path).unwrap().append(&Was { id: 0, limit: Some(2) }).unwrap();
    Writer::open(&scratch.path).unwrap().append(&old(3)).unwrap();
    let limits = Reader::<Was>::open(&scratch.path).unwrap().map(|each| each.unwrap().limit);
    assert_eq!(Vec::from_iter(limits), [Some(1), Some(2), Some(3)]);
    let limits = Reader::<Old>::open(&scratch.path).unwrap().map(|each| each.unwrap().limit);
    assert_eq!(Vec::from_iter(limits), [1, 2, 3]);
}

#[test]
fn a_field_whose_name_was_reused_loads_both_ways() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &Old { limit: 500, ..Old::default() }).unwrap();
    let new: Retired = file::load(&scratch.path).unwrap();
    assert_eq!(new.limit, Some(500));
    file::save(&scratch.path, &new).unwrap();
    assert_eq!(file::load::<Old>(&scratch.path).unwrap().limit, 500);
}
