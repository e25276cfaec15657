//! Every shape and attribute that the derives take.

use std::collections::{BTreeMap, HashMap, VecDeque};

use pack_io::{Batch, Decode, Deserialize, DeserializeView, Encode, SerialError, Serialize, batch};

use crate::{batch_types, lawful, owned_agrees, stands_for};

#[test]
fn structs_and_enums() {
    batch_types! {
        struct Unit;
        struct Pair(u8, #[pack_io(skip)] u8, String);
        enum Never {}
        enum Shape { Dot, Line(u16, Pair), #[pack_io(index = 300)] Text { body: String, unit: Unit }, No(Never) }
        struct Page<T, const N: usize> { items: [T; N], more: Option<Vec<T>>, r#type: u8 }
        #[derive(Copy)]
        #[repr(C, packed)]
        struct Packed(u8, u64);
    }
    let shape = |at: u16| match at % 7 {
        0..3 => Shape::Line(at, Pair(1, 0, at.to_string())),
        3 => Shape::Text { body: "é".into(), unit: Unit },
        _ => Shape::Dot,
    };
    lawful(&Vec::from_iter((0..300).map(|at| Page {
        items: [shape(at), shape(at + 2)],
        more: None,
        r#type: 1,
    })));
    lawful(&(vec![Unit; 3], vec![Packed(1, 2); 3], Vec::<Never>::new(), vec![shape(3), shape(4)]));
}

#[test]
fn fixed_and_unsorted() {
    batch_types! {
        struct Samples {
            #[pack_io(fixed)] numbers: [u16; 2],
            #[pack_io(fixed)] wide: Option<i128>,
            #[pack_io(fixed)] list: Vec<Option<i64>>,
            #[pack_io(fixed)] bytes: Vec<u8>,
            #[pack_io(fixed)] deque: VecDeque<usize>,
            #[pack_io(fixed)] boxed: Box<[[i32; 6]]>,
        }
        struct Counts(#[pack_io(unsorted)] BTreeMap<u16, u8>);
    }
    let samples = |at: u8| Samples {
        numbers: [at.into(), 300],
        wide: Some(-1),
        list: vec![None, Some(-i64::from(at))],
        bytes: vec![at],
        deque: [at.into()].into(),
        boxed: [[-1; 6]].into(),
    };
    lawful(&Vec::from_iter((0..100).map(samples)));
    lawful(&Counts([(255, 1), (256, 2)].into()));
}

#[derive(Debug, Clone, PartialEq, pack_io::Batch)]
struct ByHand(u16);

impl Serialize for ByHand {
    fn serialize<E: Encode + ?Sized>(&self, to: &mut E) -> pack_io::Result<()> {
        (self.0, !self.0).serialize(to)
    }
}

impl Deserialize for ByHand {
    fn deserialize<D: Decode + ?Sized>(from: &mut D) -> pack_io::Result<Self> {
        <(u16, u16)>::deserialize(from).map(|pair| Self(pair.0))
    }
}

#[test]
fn a_hand_written_impl_decides_the_bytes() {
    let rows = Vec::from_iter((0..200).map(ByHand));
    assert_eq!(pack_io::batch::decode(&crate::stands_for(&rows)), Ok(rows));
}

#[test]
fn a_generic_type_is_refused_unless_its_bytes_are_known() {
    #[derive(DeserializeView, pack_io::Batch)]
    struct Swapped<T>(T, T);
    impl<T: Serialize> Serialize for Swapped<T> {
        fn serialize<E: pack_io::Encode + ?Sized>(&self, encoder: &mut E) -> pack_io::Result<()> {
            (&self.1, &self.0).serialize(encoder)
        }
    }
    #[derive(Serialize, pack_io::Batch)]
    struct Holder<T: Serialize>(T, #[pack_io(whole)] Swapped<T>);
    #[derive(pack_io::Batch)]
    struct Bounded<T: Serialize>(T, T);
    impl<T: Serialize> Serialize for Bounded<T> {
        fn serialize<E: pack_io::Encode + ?Sized>(&self, encoder: &mut E) -> pack_io::Result<()> {
            self.1.serialize(encoder)
        }
    }

    let error = pack_io::batch::encode(&vec![Swapped(1_u8, 2)]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "a batch has no encoding for `Swapped`, a generic type with no derived `Serialize`, outside a `whole` field"
    );
    crate::stands_for(&vec![Holder(0_u8, Swapped(1, 2))]);
    crate::stands_for(&vec![Bounded(1_u8, 2)]);
}

#[test]
fn whole_and_with() {
    batch_types! {
        struct Mixed {
            #[pack_io(whole)] own: ByHand,
            #[pack_io(whole, fixed)] list: Vec<u32>,
            #[pack_io(with = "pack_io::serde::compat")] foreign: (u8, String),
        }
        struct Wrapper<T>(#[pack_io(whole)] T, HashMap<u8, bool>);
    }
    let mixed =
        |at: u16| Mixed { own: ByHand(at % 3), list: vec![at.into()], foreign: (1, "a".into()) };
    lawful(&Vec::from_iter((0..100).map(|at| Wrapper(mixed(at), HashMap::new()))));
}

#[test]
fn a_type_that_holds_itself() {
    batch_types! {
        struct Tree { name: String, children: Vec<Tree> }
        struct Even(Option<Box<Odd>>);
        struct Odd(u8, Even);
    }
    let tree = |depth| {
        (0..depth).fold(Vec::new(), |children, _| vec![Tree { name: "a".into(), children }])
    };
    lawful(&tree(120));
    assert!(owned_agrees::<Vec<Tree>>(&stands_for(&tree(130))).is_none());

    let chain = |depth| (1..depth).fold(Even(None), |inner, _| Even(Some(Box::new(Odd(1, inner)))));
    lawful(&chain(120));
}

#[test]
fn columns_are_at_most_64_deep() {
    type Four<T> = Option<Option<Option<Option<T>>>>;
    type Sixteen<T> = Four<Four<Four<Four<T>>>>;
    type Deepest<T> = Sixteen<Sixteen<Sixteen<Sixteen<T>>>>;

    let bytes = [1; 66];
    assert!(batch::encode(&pack_io::decode::<Deepest<u8>>(&bytes[1..]).unwrap()).is_ok());
    let error =
        batch::encode(&pack_io::decode::<Deepest<Option<u8>>>(&bytes).unwrap()).unwrap_err();
    assert!(error.to_string().contains("`whole`"), "{error}");
}

#[test]
fn types_that_hold_each_other() {
    type Nodes = Vec<Node>;
    batch_types! {
        #[pack_io(version = 1)]
        struct Node { edges: Vec<Edge>, others: Nodes, long: [Option<Box<Edge>>; 5] }
        struct Edge { weight: u32, to: Entry }
        enum Entry { End, Node(Node), Boxed(Box<Edge>), Keyed(#[pack_io(unsorted)] BTreeMap<u8, Node>) }
    }
    let node = |to| Node {
        edges: vec![Edge { weight: 7, to }],
        others: Vec::new(),
        long: Default::default(),
    };
    let boxed = Entry::Boxed(Box::new(Edge { weight: 1, to: Entry::Node(node(Entry::End)) }));
    lawful(&Node {
        others: vec![node(boxed)],
        ..node(Entry::Keyed([(1, node(Entry::End))].into()))
    });
}

/// Checks a value that is deeper than columns can be, and that its batch has few of them.
macro_rules! stored_whole {
    ($value:expr) => {{
        let value = $value;
        lawful(&value);
        let (batch, native) = (pack_io::batch::encode(&value), pack_io::encode(&value));
        assert!(batch.unwrap().len() < native.unwrap().len() + 60);
    }};
}

#[test]
fn recursion_is_found_however_it_is_spelled() {
    type Link = Option<Box<Tree>>;
    type Inner = Box<Expr>;
    type Named = BTreeMap<u8, Folder>;
    type Next<T> = Option<Box<Chain<T>>>;
    batch_types! {
        struct Tree(u32, Link, Link);
        enum Expr { Number(u32), Add(Inner, Inner) }
        #[pack_io(version = 1)]
        struct Folder(String, Named);
        struct Chain<T>(T, Next<T>);
        struct Even(u8, Vec<Odd>);
        struct Odd(u8, Even);
    }
    fn tree(depth: u32) -> Link {
        Some(Tree(depth, tree(depth.checked_sub(1)?), tree(depth - 1)).into())
    }
    stored_whole!(tree(10));
    stored_whole!((0..70).fold(Tree(0, None, None), |it, at| Tree(at, Some(it.into()), None)));
    let add = |it: Expr, at| Expr::Add(it.into(), Expr::Number(at).into());
    stored_whole!((0..70).fold(Expr::Number(0), add));
    let folder = |inner| Folder("a".into(), inner);
    stored_whole!((0..40).fold(folder([].into()), |it, at| folder([(at, it)].into())));
    stored_whole!((0..70).fold(Chain(0_u16, None), |it, at| Chain(at, Some(it.into()))));
    stored_whole!((0..70).fold(Even(0, vec![]), |it, at| Even(at, vec![Odd(at, it)])));
}

#[test]
fn recursion_through_a_parameter_or_a_conversion() {
    use pack_io::{Batch, Deserialize, Serialize, batch};

    type Wrapped = Maybe<Box<Node>>;
    type Children = Vec<Bush>;
    #[derive(Serialize, Deserialize, Batch, Debug, PartialEq)]
    struct Maybe<T>(u8, Option<T>);
    #[derive(Serialize, Deserialize, Batch, Debug, PartialEq)]
    struct Node(Wrapped, u8);
    #[derive(Serialize, Deserialize, Batch, Debug, PartialEq, Clone)]
    #[pack_io(from = "Children", into = "Children")]
    struct Bush(Children);
    impl From<Children> for Bush {
        fn from(children: Children) -> Self {
            Self(children)
        }
    }
    impl From<Bush> for Children {
        fn from(bush: Bush) -> Self {
            bush.0
        }
    }
    let node = (0..70).fold(Node(Maybe(0, None), 0), |it, at| Node(Maybe(at, Some(it.into())), at));
    assert_eq!(batch::decode(&batch::encode(&node).unwrap()), Ok(node));
    let bush = (0..20).fold(Bush(vec![]), |it, _| Bush(vec![it]));
    assert!(batch::encode(&bush).unwrap().len() < 40);
    assert_eq!(batch::decode(&batch::encode(&bush).unwrap()), Ok(bush));
}

#[test]
fn conversions() {
    batch_types! {
        #[pack_io(try_from = "(u8, u8)", into = "(u8, u8)")]
        struct Span(u8, u8);
        #[derive(Copy, serde_repr::Serialize_repr, serde_repr::Deserialize_repr)]
        #[pack_io(serde = "repr")]
        #[repr(u16)]
        enum Role { Guest = 1, Admin = 300 }
    }
    impl TryFrom<(u8, u8)> for Span {
        type Error = &'static str;

        fn try_from((start, end): (u8, u8)) -> Result<Self, Self::Error> {
            end.checked_sub(start).map(|len| Self(start, len)).ok_or("it runs backwards")
        }
    }
    impl From<Span> for (u8, u8) {
        fn from(Span(start, len): Span) -> Self {
            (start, start + len)
        }
    }
    lawful(&vec![(Span(1, 2), Role::Admin), (Span(5, 0), Role::Guest)]);
    let backwards = stands_for(&[(2_u8, 1_u8)]);
    assert_eq!(
        batch::decode_view::<[Span; 1]>(&backwards),
        Err(SerialError::custom("it runs backwards"))
    );
    assert_eq!(
        batch::decode::<[Span; 1]>(&backwards),
        Err(SerialError::custom("it runs backwards"))
    );
}

#[test]
fn a_view_needs_no_other_derives() {
    #[derive(DeserializeView, Batch, Debug, PartialEq)]
    #[pack_io(version = 1)]
    struct Node<'a> {
        name: &'a str,
        weight: u8,
    }
    #[derive(DeserializeView, Batch, Debug, PartialEq)]
    #[pack_io(version = 1)]
    struct Generic<'a, T>(&'a str, T);
    #[derive(DeserializeView, Batch, Debug, PartialEq)]
    struct Tree<'a>(&'a str, Vec<Tree<'a>>);

    let nodes = vec![Node { name: "a", weight: 1 }];
    let bytes = batch::encode(&nodes).unwrap();
    assert_eq!(batch::decode_view(&bytes), Ok(nodes));
    assert_eq!(batch::decode_view(&bytes), Ok(vec![Generic("a", 1_u8)]));
    for refused in [batch::encode(&Tree("a", Vec::new())), batch::encode(&Generic("a", 1_u8))] {
        let error = refused.unwrap_err();
        assert!(error.to_string().contains("`Serialize`"), "{error}");
    }
}
