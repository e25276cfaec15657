//! The shapes that `derive(Schema)` takes.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use pack_io::columnar::{Row, Table};
use pack_io::schema::of;
use pack_io::{Schema, Serialize};

use crate::tree::shows;

#[track_caller]
fn mentions<T: Schema>(parts: &[&str]) {
    let json = of::<T>().to_json();
    for part in parts {
        assert!(json.contains(part), "no {part} in {json}");
    }
}

#[derive(Debug, Default, PartialEq)]
struct Bare;

#[test]
fn generics_lifetimes_and_skipped_fields() {
    #[derive(Serialize, Schema)]
    struct Page<'a, 'b, T, U, const N: usize> {
        r#type: &'a str,
        items: &'b [T; N],
        marker: PhantomData<U>,
        #[pack_io(skip)]
        _cache: Bare,
    }
    #[derive(Serialize, Schema)]
    struct First<I: Iterator>(I::Item);

    let page = Page { r#type: "a", items: &[300u16], marker: PhantomData::<Bare>, _cache: Bare };
    shows(page, "(type:'a' items:(300) marker:-)");
    shows(First::<std::ops::Range<i32>>(-1), "-1");
    mentions::<(Page<u8, Bare, 1>, Page<String, Bare, 2>)>(&[
        r#""Page<u8, Bare, 1>":"#,
        r#""Page<String, Bare, 2>":"#,
    ]);
}

#[test]
fn recursion() {
    #[derive(Serialize, Schema)]
    enum Expr<T> {
        Value(T),
        Call(Box<Call<T>>),
        #[pack_io(index = 300)]
        Not {
            of: Box<Self>,
        },
    }
    #[derive(Serialize, Schema)]
    struct Call<T>(char, Vec<Expr<T>>);

    let call = Call('f', vec![Expr::Not { of: Box::new(Expr::Value(1u8)) }]);
    shows(Expr::Call(Box::new(call)), "(Call:(f ((Not:(of:(Value:1))))))");
}

#[test]
fn types_of_one_name_stay_apart() {
    mod text {
        #[derive(pack_io::Serialize, pack_io::Schema)]
        pub struct Id(pub &'static str);
    }
    let small = {
        #[derive(Serialize, Schema)]
        struct Id(u8);
        Id(200)
    };
    let signed = {
        #[derive(Serialize, Schema)]
        struct Id(i32);
        Id(-1)
    };
    shows((small, signed, text::Id("a")), "(200 -1 'a')");
}

#[test]
fn types_of_one_name_from_one_macro_stay_apart() {
    macro_rules! ids {
        ($($ty:ty = $value:expr),*) => {($({
            #[derive(Serialize, Schema)]
            struct Id($ty);
            Id($value)
        }),*)};
    }
    shows(ids!(u8 = 200, i32 = -1), "(200 -1)");
}

mod two_bytes {
    pub fn serialize<E: pack_io::Encode + ?Sized>(
        _: &super::Bare,
        encoder: &mut E,
    ) -> pack_io::Result<()> {
        encoder.write_bytes(&[1, 200])
    }
}

#[test]
fn a_with_field_is_opaque_unless_it_states_its_schema() {
    #[derive(Serialize, Schema)]
    struct Stated(#[pack_io(with = "two_bytes", schema = "[u8; 2]")] Bare);
    #[derive(Serialize, Schema)]
    struct Unstated(#[pack_io(with = "two_bytes")] Bare);

    shows(Stated(Bare), "(1 200)");
    mentions::<Unstated>(&[r#"{"opaque":"Bare with two_bytes"}"#]);
}

#[derive(Row, Serialize, pack_io::Deserialize, Schema)]
struct Point<T> {
    #[columnar(strategy = "DeltaRle")]
    at: i64,
    #[columnar(optional, index = 3)]
    value: T,
}

#[test]
fn nested_and_generic_tables() {
    #[derive(Row, Schema)]
    struct Series<R> {
        #[columnar(class = "vec")]
        points: Vec<R>,
        #[columnar(skip)]
        _cache: Bare,
    }
    #[derive(Table, Schema)]
    struct Store {
        #[columnar(class = "map")]
        series: BTreeMap<u8, Series<Point<u16>>>,
        // A row is also a plain struct.
        last: Point<u16>,
    }
    let point = |at| Point { at, value: 300 };
    let series = BTreeMap::from([(7, Series { points: vec![point(-1), point(5)], _cache: Bare })]);
    shows(
        Store { series, last: point(9) },
        "(series:((7 (points:((at:-1 value:300) (at:5 value:300))))) last:(at:9 value:300))",
    );
}

#[test]
fn a_struct_that_is_both_table_and_row() {
    #[derive(Row, Table, Schema)]
    struct Both {
        #[columnar(strategy = "DeltaRle")]
        id: u32,
    }
    #[derive(Table, Schema)]
    struct Outer<R> {
        one: R,
        #[columnar(class = "vec")]
        many: Vec<R>,
    }
    let outer = Outer { one: Both { id: 1 }, many: vec![Both { id: 2 }, Both { id: 300 }] };
    shows(outer, "(one:(id:1) many:((id:2) (id:300)))");
}

#[allow(dead_code, non_camel_case_types)]
#[no_implicit_prelude]
mod shadowed {
    use ::pack_io as renamed;

    struct Option;
    struct Some;
    struct None;
    struct Vec;
    struct From;
    struct Schema;
    struct str;
    mod core {}
    mod pack_io {}

    #[derive(renamed::Serialize, renamed::Schema)]
    #[pack_io(crate = "renamed", version = 2)]
    pub enum Event<T> {
        #[pack_io(other)]
        Unknown,
        #[pack_io(since = 2)]
        Moved(ReadResult<T>),
    }

    #[derive(renamed::Serialize, renamed::Schema)]
    #[pack_io(crate = "renamed")]
    pub struct ReadResult<T> {
        pub types: T,
    }
}

#[test]
fn generated_code_needs_no_name_in_scope() {
    shows(shadowed::Event::Moved(shadowed::ReadResult { types: 1u8 }), "(Moved:(types:1))");
}

#[test]
fn a_field_with_a_serde_module_states_its_schema() {
    mod as_text {
        pub fn serialize<S: serde::Serializer>(number: &u8, to: S) -> Result<S::Ok, S::Error> {
            to.collect_str(number)
        }
    }
    #[derive(serde::Serialize, Serialize, Schema)]
    #[pack_io(serde)]
    struct Stated {
        #[serde(with = "as_text")]
        #[pack_io(schema = "String")]
        number: u8,
    }
    assert_eq!(pack_io::encode(&Stated { number: 42 }).unwrap(), b"\x0242");
    mentions::<Stated>(&[r#""name":"number","type":"string""#]);
}

#[test]
fn a_type_that_reaches_itself_through_a_conversion_alone() {
    #[derive(Serialize, pack_io::Deserialize, Schema, Clone, Debug, PartialEq)]
    #[pack_io(from = "Vec<Tree>", into = "Vec<Tree>")]
    struct Tree(Vec<Tree>);

    impl From<Vec<Self>> for Tree {
        fn from(children: Vec<Self>) -> Self {
            Self(children)
        }
    }

    impl From<Tree> for Vec<Tree> {
        fn from(tree: Tree) -> Self {
            tree.0
        }
    }

    mentions::<Tree>(&[r#"{"name":"0","type":{"list":{"named":"Tree"}}}"#]);
    let (folder, tree) = (tempfile::tempdir().unwrap(), Tree(vec![Tree(vec![Tree(vec![])]); 2]));
    let path = folder.path().join("tree.pio");
    (0..2).for_each(|_| pack_io::file::save(&path, &tree).unwrap());
    assert_eq!(pack_io::file::load::<Tree>(&path).unwrap(), tree);
}
