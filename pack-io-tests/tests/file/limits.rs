//! Records that are past a reader's limits, and those that a writer refuses for that reason.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::CString;
use std::io::Cursor;
use std::rc::Rc;

use pack_io::columnar::{Row, Table};
use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::serde::Compat;
use pack_io::{Config, Deserialize, Schema, SerialError, Serialize};

use crate::samples::Scratch;
use crate::support::MIB;

#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
struct Chain(Option<Box<Chain>>);

fn chain(boxes: usize) -> Chain {
    (0..boxes).fold(Chain(None), |inner, _| Chain(Some(inner.into())))
}

#[test]
fn a_reader_says_that_the_record_is_intact_and_which_limit_to_raise() {
    fn complaint<T: Serialize + Deserialize + Schema>(
        value: T,
        config: Config,
        raised: Config,
    ) -> String {
        let (scratch, options) = (Scratch::new(), Options::new().with_config(config));
        let raised = Options::new().with_config(raised);
        file::save_with_options(&scratch.path, &value, raised.clone()).unwrap();
        file::load_with_options::<T>(&scratch.path, raised).unwrap();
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
fn a_save_that_is_too_deep_to_load_leaves_the_old_file() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &chain(128)).unwrap();
    let refused = file::save(&scratch.path, &chain(129)).unwrap_err();
    assert!(refused.to_string().contains("raise max_depth"), "{refused}");
    assert!(matches!(refused, Error::Encode(SerialError::DepthLimitExceeded { max_depth: 128 })));
    assert_eq!(file::load::<Chain>(&scratch.path).unwrap(), chain(128));
    assert_eq!(scratch.folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_record_that_is_refused_leaves_the_others() {
    let mut writer = Writer::<Chain, _>::new(Vec::new()).unwrap();
    writer.append(&chain(1)).unwrap();
    assert!(matches!(writer.append(&chain(129)), Err(Error::Encode(_))));
    assert_eq!(writer.append(&chain(128)).unwrap(), 1);
    let reader = Reader::<Chain, _>::new(Cursor::new(writer.into_inner().unwrap())).unwrap();
    assert_eq!(Vec::from_iter(reader.map(Result::unwrap)), [chain(1), chain(128)]);
}

/// Checks that a writer refuses `value` under exactly those values of `max_depth` that a reader does.
#[track_caller]
fn assert_agrees<T: Serialize + Deserialize + Schema>(value: T) {
    let bytes = pack_io::encode(&value).unwrap();
    let outcomes = Vec::from_iter((0..30).map(|max_depth| {
        let config = Config::new().with_max_depth(max_depth);
        let options = Options::new().with_config(config);
        let written =
            Writer::with_options(std::io::sink(), options).unwrap().append(&value).is_ok();
        let read = pack_io::decode_with_config::<T>(&bytes, config).is_ok();
        assert_eq!(written, read, "at a max_depth of {max_depth}");
        read
    }));
    assert!(outcomes[29]);
}

/// Checks `value` in each kind of container, and in none.
#[track_caller]
fn assert_agrees_anywhere<T: Serialize + Deserialize + Schema>(value: impl Fn() -> T) {
    assert_agrees(value());
    assert_agrees((vec![value(), value()], value()));
    assert_agrees([Some(Box::new(value()))]);
    assert_agrees(BTreeMap::from([(1u8, value()), (2, value())]));
}

#[test]
fn a_writer_counts_the_levels_of_collections_and_pointers_as_a_reader_does() {
    assert_agrees_anywhere(|| chain(9));
    assert_agrees_anywhere(|| String::from("text"));
    assert_agrees_anywhere(|| (Vec::<u8>::new(), BTreeSet::<u8>::new(), LinkedList::<u8>::new()));
    assert_agrees_anywhere(|| vec![1u8]);
    assert_agrees_anywhere(|| vec![1u32; 100]);
    assert_agrees_anywhere(|| vec![vec![String::new()], vec![]]);
    assert_agrees_anywhere(|| Box::<str>::from("text"));
    assert_agrees_anywhere(|| Box::new(String::from("text")));
    assert_agrees_anywhere(|| Rc::<[u16]>::from([1, 2]));
    assert_agrees_anywhere(|| Cow::<[u16]>::Borrowed(&[1, 2]));
    assert_agrees_anywhere(|| VecDeque::from([Box::new(1u8)]));
    assert_agrees_anywhere(|| LinkedList::from([Box::new(1u8)]));
    assert_agrees_anywhere(|| BinaryHeap::from([1u8]));
    assert_agrees_anywhere(|| HashSet::from([vec![vec![1u8]], vec![vec![2]]]));
    assert_agrees_anywhere(|| indexmap::IndexMap::from([(1u8, vec![1u8])]));
    assert_agrees_anywhere(|| smallvec::SmallVec::<[u64; 1]>::from_iter([1]));
    assert_agrees_anywhere(|| heapless::Vec::<Box<u8>, 2>::from_iter([Box::new(1)]));
    assert_agrees_anywhere(|| heapless::LinearMap::<u8, u8, 2>::from_iter([(1, 1)]));
    assert_agrees_anywhere(|| bytes::Bytes::from_static(b"ab"));
    assert_agrees_anywhere(|| CString::from(c"ab"));
}

#[test]
fn a_writer_counts_the_levels_of_attributes_as_a_reader_does() {
    mod plain {
        use pack_io::{Decode, Deserialize, Encode, Result, Serialize};

        pub fn serialize<E: Encode + ?Sized>(value: &impl Serialize, to: &mut E) -> Result<()> {
            value.serialize(to)
        }

        pub fn deserialize<T: Deserialize, D: Decode + ?Sized>(from: &mut D) -> Result<T> {
            T::deserialize(from)
        }
    }

    #[derive(serde::Serialize, serde::Deserialize)]
    enum Foreign {
        Leaf,
        One(Box<Foreign>),
        Two(u8, Option<Box<Foreign>>),
        Many { all: Vec<Foreign> },
        Keyed(BTreeMap<u8, Foreign>),
    }

    macro_rules! fields {
        ($($(#[$attribute:meta])? $ty:ty = $value:expr;)*) => {$({
            #[derive(Serialize, Deserialize, Schema)]
            #[pack_io(version = 2)]
            struct Holder($(#[$attribute])? $ty);
            assert_agrees_anywhere(|| Holder($value));
        })*};
    }
    let foreign = || {
        let inner = Foreign::Keyed([(1, Foreign::One(Foreign::Leaf.into()))].into());
        Foreign::Two(1, Some(Foreign::Many { all: vec![Foreign::Leaf, inner] }.into()))
    };
    fields! {
        #[pack_io(fixed)] Vec<u32> = vec![1];
        #[pack_io(fixed)] VecDeque<u32> = [1].into();
        #[pack_io(unsorted)] HashMap<u16, Vec<u8>> = [(1, vec![1])].into();
        #[pack_io(with = "plain")] Chain = chain(3);
        #[pack_io(with = "pack_io::serde::compat")] Foreign = foreign();
        #[pack_io(with = "pack_io::serde::json")] Foreign = foreign();
        Compat<Foreign> = Compat(foreign());
        #[pack_io(was(type = "Vec<u8>", until = 2, with = "pack_io::optional"))] Option<Vec<u8>> = Some(vec![1]);
    }

    #[derive(Row, Schema)]
    struct Cells {
        #[columnar(strategy = "Rle")]
        runs: Vec<Vec<u8>>,
        plain: Vec<u8>,
    }
    #[derive(Table, Schema)]
    struct Rows(#[columnar(class = "vec")] Vec<Cells>);
    assert_agrees_anywhere(|| Rows(vec![Cells { runs: vec![vec![1]], plain: vec![1] }]));
    assert_agrees_anywhere(|| Rows(Vec::new()));
}

#[test]
fn a_writer_counts_recursion_through_a_conversion_as_a_reader_does() {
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

    for depth in 0..12 {
        assert_agrees_anywhere(|| {
            (0..depth).fold(Expr::from(Term::Zero), |inner, _| Term::Not(inner).into())
        });
    }
}
