//! Type, lifetime and const parameters, and the bounds inferred for them.

use std::borrow::Cow;
use std::fmt::Debug;
use std::marker::PhantomData;

use pack_io::{Deserialize, DeserializeView, MaxSize, Serialize, decode, decode_view};

use crate::support::types::wire_types;
use crate::support::{assert_encodes, golden, hex};

/// Implements none of the codec traits.
#[derive(Debug, Clone, Default, PartialEq)]
struct Opaque;

trait Source {
    type Item;
}

impl Source for Opaque {
    type Item = u16;
}

#[test]
fn bounds_defaults_and_where_clauses_carry_over() {
    wire_types! {
        struct Pair<A: Copy, B = String>(A, Vec<B>) where B: Debug;
        enum Either<L, R> where L: Ord, { Left(L), Right { value: R } }
    }
    golden::<Pair<u8>>(Pair(7, vec!["a".into()]), "07 01 01 61");
    golden(Either::<u8, u16>::Right { value: 300 }, "01 AC 02");
}

#[test]
fn const_parameters() {
    wire_types! {
        struct Grid<T, const W: usize, const H: usize = 1, const FLAG: bool = true>([[T; W]; H]);
    }
    golden::<Grid<u16, 2>>(Grid([[1, 300]]), "01 AC 02");
}

#[test]
fn phantom_and_skipped_parameters_need_no_impl() {
    wire_types! {
        struct Id<T>(u8, PhantomData<T>, std::marker::PhantomData<fn(T) -> T>);
        struct Cached<T, C>(T, #[pack_io(skip)] C);
    }
    golden(Id::<Opaque>(7, PhantomData, PhantomData), "07");
    golden(Cached(7u8, Opaque), "07");
}

#[test]
fn associated_types_are_bounded_in_place_of_their_owner() {
    #[derive(Serialize, Deserialize, DeserializeView, MaxSize)]
    struct Batch<S: Source> {
        first: S::Item,
        rest: Option<<S as Source>::Item>,
    }
    let bytes = hex("AC 02 01 07");
    assert_encodes(&Batch::<Opaque> { first: 300, rest: Some(7) }, &bytes);
    assert_eq!(decode::<Batch<Opaque>>(&bytes).unwrap().first, 300);
    assert_eq!(decode_view::<Batch<Opaque>>(&bytes).unwrap().rest, Some(7));
    assert_eq!(Batch::<Opaque>::MAX_SIZE, 7);
}

#[test]
fn a_generic_field_that_can_be_absent_gets_a_default_bound() {
    wire_types! {
        #[pack_io(version = 2)]
        struct Extended<R, T>(#[pack_io(retired = 2)] R, #[pack_io(since = 2)] T);
    }
    golden(Extended(0u8, 7u8), "02 02 00 07");
    assert_eq!(decode(&hex("01 01 05")), Ok(Extended(5u8, 0u8)));
}

#[test]
fn generic_recursion() {
    wire_types! {
        struct Node<T> { value: T, children: Vec<Node<T>>, next: Option<Box<Self>> }
    }
    let leaf = Node { value: 2u8, children: vec![], next: None };
    golden(Node { value: 1, children: vec![leaf], next: None }, "01 01 02 00 00 00");
}

#[test]
fn bound_replaces_what_is_inferred() {
    #[derive(Serialize, Deserialize)]
    #[pack_io(bound = "")]
    struct Handle<T>(Key<T>);

    #[derive(Serialize, Deserialize)]
    struct Key<T>(u8, PhantomData<T>);

    type ItemOf<S> = <S as Source>::Item;

    #[derive(Serialize, Deserialize)]
    #[pack_io(bound(serialize = "S::Item: Serialize", deserialize = "S::Item: Deserialize"))]
    struct Aliased<S: Source>(ItemOf<S>);

    assert_encodes(&Handle::<Opaque>(Key(7, PhantomData)), &[7]);
    assert_eq!(decode::<Handle<Opaque>>(&[7]).unwrap().0.0, 7);
    assert_encodes(&Aliased::<Opaque>(7), &[7]);
    assert_eq!(decode::<Aliased<Opaque>>(&[7]).unwrap().0, 7);
}

#[test]
fn several_lifetimes_under_any_names() {
    #[derive(Debug, PartialEq, Serialize, DeserializeView)]
    struct Three<'de, 'a: 'de, 'view, T>(&'de str, &'a [u8], Cow<'view, str>, T);

    let bytes = hex("01 61 01 62 01 63 01 64");
    let value = Three("a", b"b", "c".into(), "d");
    assert_encodes(&value, &bytes);
    assert_eq!(decode_view(&bytes), Ok(value));
}

#[test]
fn an_owned_decode_of_a_type_with_a_lifetime() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, DeserializeView)]
    struct Label<'a>(Cow<'a, str>, Cow<'static, str>);

    let bytes = hex("01 61 01 62");
    let owned: Label<'static> = decode(&bytes).unwrap();
    assert_eq!(owned, Label("a".into(), "b".into()));
    assert!(matches!(decode_view(&bytes), Ok(Label(Cow::Borrowed("a"), Cow::Owned(_)))));
}

#[test]
fn a_recursive_view() {
    #[derive(Debug, PartialEq, DeserializeView)]
    struct Outline<'a>(&'a str, Vec<Self>);

    assert_eq!(
        decode_view(&hex("01 61 01 01 62 00")),
        Ok(Outline("a", vec![Outline("b", vec![])]))
    );
}

#[test]
fn unsized_parameters() {
    #[derive(Serialize)]
    struct Borrowed<'a, T: ?Sized>(&'a T, Box<T>);

    assert_encodes(&Borrowed::<str>("a", "b".into()), &hex("01 61 01 62"));
}

#[test]
fn higher_ranked_bounds() {
    wire_types! {
        struct Listed<T>(T) where for<'a> &'a T: IntoIterator;
    }
    golden(Listed(vec![7u8]), "01 07");
}

#[test]
fn a_type_is_not_taken_for_another_of_its_name() {
    wire_types! {
        struct IndexSet<K, T>(K, T);
        struct HashMap<K, V, T>(K, V, T);
        struct PhantomData<T>(T);
        struct Own<A, B, C>(IndexSet<u8, A>, Vec<HashMap<u8, u8, B>>, PhantomData<C>);
    }
    golden(
        Own(IndexSet(1, 2u8), vec![HashMap(3, 4, 5u8)], PhantomData(6u8)),
        "01 02 01 03 04 05 06",
    );
}

#[test]
fn a_hasher_needs_no_impl() {
    use std::collections::{HashMap, HashSet};
    use std::hash::{BuildHasher, Hash, RandomState};

    #[derive(Serialize, Deserialize, DeserializeView, pack_io::Schema)]
    struct Index<K: Hash + Eq, S: BuildHasher + Default>(HashSet<K, S>, HashMap<u8, Self, S>);

    #[derive(Serialize)]
    struct Marked<'a, 'b, T>(PhantomData<&'a T>, PhantomData<&'b T>);

    let index: Index<u8, RandomState> = decode(&hex("01 07 00")).unwrap();
    assert_encodes(&(index, Marked::<Opaque>(PhantomData, PhantomData)), &hex("01 07 00"));
}
