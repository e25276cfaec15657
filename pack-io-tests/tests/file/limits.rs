//! Records that are past a reader's limits, and the check that keeps a writer from storing them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::io::Cursor;
use std::rc::Rc;

use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::{Config, Deserialize, Schema, SerialError, Serialize};

use crate::samples::{Scratch, event};
use crate::support::MIB;

#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
struct Chain(Option<Box<Chain>>);

fn chain(boxes: usize) -> Chain {
    (0..boxes).fold(Chain(None), |inner, _| Chain(Some(inner.into())))
}

fn checked(config: Config) -> Options {
    Options::new().with_config(config).with_read_check(true)
}

#[test]
fn a_reader_says_that_the_record_is_intact_and_which_limit_to_raise() {
    fn complaint<T: Serialize + Deserialize + Schema>(
        value: T,
        config: Config,
        raised: Config,
    ) -> String {
        let (scratch, options) = (Scratch::new(), Options::new().with_config(config));
        file::save_with_options(&scratch.path, &value, options.clone()).unwrap();
        file::load_with_options::<T>(&scratch.path, Options::new().with_config(raised)).unwrap();
        file::load_with_options::<T>(&scratch.path, options).err().unwrap().to_string()
    }
    let usual = Config::new();
    for (text, limit) in [
        (complaint(chain(129), usual, usual.with_max_depth(129)), "max_depth"),
        (complaint(vec![String::new(); 100_000], usual.with_max_memory(MIB), usual), "max_memory"),
        (complaint(vec![(); 10], usual.with_max_empty_items(9), usual), "max_empty_items"),
        (complaint(vec![(); 2000], usual.with_max_alloc(1000), usual), "max_alloc"),
    ] {
        assert!(
            text.starts_with("record 0 is intact") && text.contains(&format!("raise {limit}")),
            "{text}"
        );
    }
}

#[test]
fn a_save_that_could_not_be_loaded_leaves_the_old_file() {
    let (scratch, options) = (Scratch::new(), checked(Config::new()));
    file::save_with_options(&scratch.path, &chain(128), options.clone()).unwrap();
    let refused = file::save_with_options(&scratch.path, &chain(129), options);
    assert!(matches!(refused, Err(Error::Unreadable(SerialError::DepthLimitExceeded { .. }))));
    assert_eq!(file::load::<Chain>(&scratch.path).unwrap(), chain(128));
    assert_eq!(scratch.folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_record_that_is_refused_leaves_the_others() {
    let options = checked(Config::new().with_max_memory(MIB));
    let mut writer = Writer::<[String], _>::with_options(Vec::new(), options.clone()).unwrap();
    writer.append(&["before".into()]).unwrap();
    let refused = writer.append(&vec![String::new(); 100_000]);
    assert!(matches!(refused, Err(Error::Unreadable(SerialError::MemoryLimitExceeded { .. }))));
    assert_eq!(writer.append(&["after".into()]).unwrap(), 1);
    let reader =
        Reader::<Vec<String>, _>::with_options(Cursor::new(writer.into_inner().unwrap()), options);
    assert_eq!(Vec::from_iter(reader.unwrap().map(Result::unwrap)), [["before"], ["after"]]);
}

/// Checks that the first size of `make` that the check refuses is the first that does not decode.
#[track_caller]
fn assert_agrees<T: Serialize + Deserialize + Schema>(make: impl Fn(usize) -> T) {
    let config =
        Config::new().with_max_memory(64 << 10).with_max_depth(20).with_max_empty_items(500);
    let sizes = Vec::from_iter(0..10_000);
    let readable = sizes.partition_point(|size| {
        pack_io::decode_with_config::<T>(&pack_io::encode(&make(*size)).unwrap(), config).is_ok()
    });
    let mut writer = Writer::<T, _>::with_options(std::io::sink(), checked(config)).unwrap();
    writer.append(&make(readable - 1)).unwrap();
    assert!(matches!(writer.append(&make(readable)), Err(Error::Unreadable(_))));
}

#[test]
fn the_check_counts_as_a_reader_does() {
    #[derive(Serialize, Deserialize, Schema)]
    enum Tree {
        Leaf,
        Shared(Rc<Tree>),
        Many(Vec<Tree>),
    }

    #[derive(Serialize, Deserialize, Schema)]
    struct Marked {
        #[pack_io(fixed)]
        numbers: Vec<u32>,
        #[pack_io(unsorted)]
        names: HashMap<u16, String>,
    }

    #[derive(Serialize, Deserialize, Schema, Clone)]
    #[pack_io(from = "Term", into = "Term")]
    struct Expr(Rc<Term>);

    #[derive(Serialize, Deserialize, Schema, Clone)]
    enum Term {
        Zero,
        Not(Expr),
    }

    impl From<Term> for Expr {
        fn from(term: Term) -> Self {
            Self(term.into())
        }
    }

    impl From<Expr> for Term {
        fn from(expr: Expr) -> Self {
            Rc::unwrap_or_clone(expr.0)
        }
    }

    let numbers = |count: usize| 0..count as u16;
    let pairs = |count| numbers(count).map(|key| (key, String::from("a")));
    assert_agrees(|depth| chain(depth.min(50)));
    assert_agrees(|depth| {
        (0..depth.min(50)).fold(Tree::Leaf, |tree, level| match level % 2 {
            0 => Tree::Shared(tree.into()),
            _ => Tree::Many(vec![tree]),
        })
    });
    assert_agrees(|depth| {
        (0..depth.min(50)).fold(Expr::from(Term::Zero), |inner, _| Term::Not(inner).into())
    });
    assert_agrees(|count| vec![(); count]);
    assert_agrees(|count| vec![String::from("text"); count]);
    assert_agrees(|count| vec![Box::<str>::from("text"); count]);
    assert_agrees(|count| vec![Rc::<[u16]>::from([1, 2]); count]);
    assert_agrees(|count| vec![Box::new(event(3)); count]);
    assert_agrees(|count| Vec::from_iter(numbers(count).map(|at| Rc::new((at, Some(2u64))))));
    assert_agrees(|count| VecDeque::from(vec![0u128; count]));
    assert_agrees(|count| LinkedList::from_iter(numbers(count)));
    assert_agrees(|count| BTreeMap::from_iter(pairs(count)));
    assert_agrees(|count| BTreeSet::from_iter(pairs(count)));
    assert_agrees(|count| HashSet::<_>::from_iter(pairs(count)));
    assert_agrees(|count| indexmap::IndexMap::<_, _>::from_iter(pairs(count)));
    assert_agrees(|count| vec![smallvec::SmallVec::<[u64; 1]>::from_iter([1, 2]); count]);
    assert_agrees(|count| Marked { numbers: vec![1; count], names: pairs(count).collect() });
}

#[test]
fn a_field_with_no_schema_is_not_passed_unchecked() {
    mod hidden {
        pub fn serialize<E: pack_io::Encode + ?Sized>(
            value: &u8,
            to: &mut E,
        ) -> pack_io::Result<()> {
            to.write_byte(*value)
        }
    }

    #[derive(Serialize, Schema)]
    struct Opaque(#[pack_io(with = "hidden")] u8);

    let mut writer = Writer::<Opaque, _>::with_options(Vec::new(), checked(Config::new())).unwrap();
    assert!(matches!(
        writer.append(&Opaque(1)),
        Err(Error::Unreadable(SerialError::Unsupported { .. }))
    ));
}
