//! Fields that have changed type, in `decode`, `encode` and `inspect`.

use std::collections::BTreeMap;

use pack_io::schema::__private::{Group, Leaf, Path, Place, Visitor, Wire, digest, walk};
use pack_io::schema::{self, Description};
use pack_io::{Config, Deserialize, Schema, SerialError, Serialize, Unknown};

use crate::support::{File, native, postcard, with};

pub mod v1 {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema)]
    #[pack_io(version = 1)]
    pub struct Order {
        pub price: String,
        pub id: u8,
        #[pack_io(unknown)]
        pub rest: pack_io::Unknown,
    }
}

pub mod v2 {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema)]
    #[pack_io(version = 2)]
    pub struct Order {
        #[pack_io(was(type = "String", until = 2, with = "super::text"))]
        pub price: u8,
        pub id: u8,
        #[pack_io(unknown)]
        pub rest: pack_io::Unknown,
    }
}

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 3)]
pub struct Order {
    #[pack_io(was(type = "String", until = 2, with = "text"), was(type = "u8", until = 3))]
    pub price: i64,
    pub id: u8,
    #[pack_io(since = 3)]
    pub gift: bool,
}

mod text {
    pub fn upgrade<T: std::str::FromStr>(old: String) -> pack_io::Result<T> {
        old.parse().map_err(|_| pack_io::SerialError::InvalidValue { kind: "price" })
    }

    pub fn downgrade(new: &impl ToString) -> pack_io::Result<String> {
        Ok(new.to_string())
    }
}

pub const ORDER: Order = Order { price: 5, id: 7, gift: true };

pub fn first() -> v1::Order {
    v1::Order { price: "4".into(), id: 7, rest: Unknown::default() }
}

pub fn edited_by_v1() -> v1::Order {
    v1::Order { price: "6".into(), ..pack_io::decode(&native(&ORDER)).unwrap() }
}

pub fn edited_by_v2() -> v2::Order {
    v2::Order { price: 8, ..pack_io::decode(&native(&ORDER)).unwrap() }
}

/// Returns the JSON, with `…` for the hex of carried slots.
#[track_caller]
fn shown<T: Schema>(words: &str, bytes: impl AsRef<[u8]>) -> String {
    let json = with::<T>(words, bytes).text();
    let mut pieces = json.trim_end().split(r#"@slots":""#);
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        text.strip_suffix('"').unwrap_or(&text).to_owned() + "…" + piece.split_once('"').unwrap().1
    })
}

#[test]
fn the_field_comes_once_with_its_current_slot() {
    let second = v2::Order { price: 3, id: 7, rest: Unknown::default() };
    for (bytes, json) in [
        (native(&ORDER), r#"{"price":5,"price…,"id":7,"gift":true}"#),
        (native(&first()), r#"{"price":{"@1":"4"},"id":7}"#),
        (native(&second), r#"{"price":{"@2":3,…},"id":7}"#),
        (native(&edited_by_v1()), r#"{"price":{"@1":"6",…},"id":7,"gift":true}"#),
        (native(&edited_by_v2()), r#"{"price":{"@2":8,…},"id":7,"gift":true}"#),
    ] {
        assert_eq!(shown::<Order>("decode", &bytes), json);
        assert_eq!(with::<Order>("encode", with::<Order>("decode", &bytes).text()).bytes(), bytes);
    }
    let json = shown::<v2::Order>("decode", native(&edited_by_v2()));
    assert!(
        json.starts_with(r#"{"price":8,"price…,"id":7,"rest":{"version":3,"bytes":"0a"#),
        "{json}"
    );
}

#[derive(Serialize, Deserialize, Schema, Clone, Copy)]
#[pack_io(version = 2)]
pub struct Limit(
    #[pack_io(was(type = "u8", until = 2, with = "pack_io::optional"))] pub Option<u8>,
);

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 4)]
pub enum Shape {
    Dot(#[pack_io(was(type = "u8", until = 2))] u32),
    Line(#[pack_io(was(type = "u8", until = 3))] u32, bool, #[pack_io(since = 2)] char),
    Box {
        side: u8,
        #[pack_io(since = 2, was(type = "u8", until = 3), retired = 4)]
        depth: u32,
    },
}

#[test]
fn tuples_newtypes_and_variants_in_either_format() {
    type All = (Vec<Shape>, BTreeMap<u8, Option<Limit>>);
    let shapes = vec![Shape::Dot(1), Shape::Line(2, true, 'a'), Shape::Box { side: 3, depth: 4 }];
    let all: All = (shapes, [(0, None), (1, Some(Limit(None))), (2, Some(Limit(Some(5))))].into());
    let json = r#"[[{"Dot":1},{"Line":[2,true,"a"]},{"Box":{"side":3,"depth":0}}],[[0,null],[1,[null]],[2,[5]]]]"#;
    let with_slots = r#"[[{"Dot":{"@2":1,…}},{"Line":[{"@3":2,…},true,"a"]},{"Box":{"side":3,"depth":0,"depth…}}],[[0,null],[1,[{"@2":null,…}]],[2,[{"@2":5,…}]]]]"#;
    assert_eq!(shown::<All>("decode", native(&all)), with_slots);
    assert_eq!(shown::<All>("decode --postcard", postcard(&all)), json);
    assert_eq!(with::<All>("encode --postcard", json).bytes(), postcard(&all));
    let decoded = with::<All>("decode", native(&all)).text();
    assert_eq!(with::<All>("encode", &decoded).bytes(), native(&all));
    assert_eq!(with::<All>("encode --postcard", &decoded).bytes(), postcard(&all));
    for (bytes, json) in [
        (&[1, 2, 0, 9][..], r#"{"Dot":{"@1":9}}"#),
        (&[1, 3, 1, 9, 1], r#"{"Line":[{"@1":9},true]}"#),
        (&[2, 4, 1, 9, 1, b'a'], r#"{"Line":[{"@1":9},true,"a"]}"#),
        (&[1, 2, 2, 9], r#"{"Box":{"side":9}}"#),
        (&[2, 3, 2, 9, 8], r#"{"Box":{"side":9,"depth":{"@2":8}}}"#),
    ] {
        assert_eq!(shown::<Shape>("decode", bytes), json);
        assert_eq!(with::<Shape>("encode", json).bytes(), bytes);
    }
}

#[test]
fn a_map_is_never_taken_for_an_old_type() {
    #[derive(Serialize, Schema)]
    #[pack_io(version = 2)]
    struct Tags(#[pack_io(was(type = "u8", until = 2, no_downgrade))] BTreeMap<String, u8>);

    let tags = |key: &str| Tags([(key.into(), 9)].into());
    assert_eq!(shown::<Tags>("decode", [1, 1, 9]), r#"{"@1":9}"#);
    assert_eq!(shown::<Tags>("decode", native(&tags("a"))), r#"{"@2":{"a":9},…}"#);
    assert_eq!(shown::<Tags>("decode", native(&tags("@1"))), r#"{"@2":{"@1":9},…}"#);
    let json = shown::<Tags>("decode --postcard", postcard(&tags("@1")));
    assert_eq!(with::<Tags>("encode --postcard", json).bytes(), postcard(&tags("@1")));
}

#[test]
fn an_older_value_in_a_slot_keeps_its_version() {
    #[derive(Schema)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Flag {
        on: bool,
        #[pack_io(since = 2)]
        level: u8,
    }

    #[derive(Schema)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Lamp {
        #[pack_io(was(type = "bool", until = 2, no_downgrade))]
        state: Flag,
    }

    let bytes = [&[2, 8, 0, 1, 1, 1][..], &digest(&[0]).to_le_bytes()].concat();
    assert_eq!(shown::<Lamp>("decode", &bytes), r#"{"state":{"on":true,"@version":1},"state…}"#);
    let json = with::<Lamp>("decode", &bytes).text();
    let sorted = json.replace(r#""on":true,"@version":1"#, r#""@version":1,"on":true"#);
    for json in [json, sorted] {
        assert_eq!(with::<Lamp>("encode", json).bytes(), bytes);
    }
}

#[test]
fn encode_leaves_no_older_program_behind() {
    let order = |price: &str| format!(r#"{{"price":{price},"id":7,"gift":true}}"#);
    let refusal = |words, json: String| with::<Order>(words, json).error();
    assert_eq!(
        with::<Order>("encode", order(r#"{"@1":"5","@2":5,"@3":5}"#)).bytes(),
        native(&ORDER)
    );
    let decoded = with::<Order>("decode", native(&ORDER)).text();
    for json in [
        order("5"),
        order(r#"{"@3":5}"#),
        order(r#"{"@1":"5"}"#),
        order(r#"{"@1":"5","@3":5}"#),
        r#"{"id":7}"#.into(),
        decoded.replace(r#""price":5"#, r#""price":6"#),
    ] {
        let error = refusal("encode", json);
        assert!(error.starts_with("line 1: Order.price: "), "{error}");
        assert!(error.ends_with(r#"each type, as {"@1": String, "@2": u8, "@3": i64}"#), "{error}");
    }
    let edited = with::<Order>("decode", native(&edited_by_v1())).text();
    for json in [
        edited.replace(r#""@1":"6""#, r#""@2":5"#),
        edited.replace(r#""@1":"6""#, r#""@1":"6","@3":5"#),
        order(r#"{"@3":5,"@slots":"ff"}"#),
    ] {
        assert!(refusal("encode", json).contains("@slots is not what `decode` wrote"));
    }
    assert!(
        refusal("encode --postcard", order(r#"{"@1":"5"}"#)).contains("no place for an old type")
    );

    // Other fields may be edited, and so may the first slot, as an old program would.
    let read = |json: String| {
        let order: Order = pack_io::decode(&with::<Order>("encode", json).bytes()).unwrap();
        (order.price, order.id)
    };
    assert_eq!(read(decoded.replace(r#""id":7"#, r#""id":8"#)), (5, 8));
    assert_eq!(
        read(decoded.replace(r#""price":5"#, r#""price":{"@1":"6","@2":6,"@3":6}"#)),
        (6, 7)
    );
    assert_eq!(read(edited.replace(r#""6""#, r#""9""#)), (9, 7));
}

#[test]
fn inspect_labels_each_slot() {
    let lines = |bytes| -> Vec<String> {
        with::<Order>("inspect", bytes)
            .text()
            .lines()
            .skip(2)
            .map(|line| line[35..].into())
            .collect()
    };
    let expected = |[first, second, third]: [&str; 3]| {
        [
            format!("Order.price = {first}"),
            "Order.id = 7".into(),
            format!("Order.price = {second}"),
            "Order.price (digest)".into(),
            format!("Order.price = {third}"),
            "Order.price (digest)".into(),
            "Order.gift = true".into(),
        ]
    };
    assert_eq!(
        lines(native(&edited_by_v2())),
        expected([
            r#""8" [slot @1, for older programs]"#,
            "8 [slot @2, current]",
            "5 [slot @3, stale]"
        ])
    );
    assert_eq!(
        lines(native(&edited_by_v1())),
        expected([r#""6" [slot @1, current]"#, "5 [slot @2, stale]", "5 [slot @3, stale]"])
    );
}

#[test]
fn the_walk_refuses_what_typed_decoding_does_and_names_the_field() {
    let (description, bytes) = (schema::of::<Order>(), native(&ORDER));
    let failure = |bytes: &[u8]| {
        let mut path = Path::new(&description);
        let stopped = walk(&description, bytes, Wire::Native, Config::new(), &mut path).err();
        stopped.map(|stopped| (path.to_string(), stopped.error))
    };
    let fields = ["price", "price", "id"].into_iter().chain(["price"; 10]).chain(["gift"]);
    for (end, field) in (2..).zip(fields) {
        assert_eq!(failure(&bytes[..end]).unwrap().0, format!("Order.{field}"), "{end}");
    }
    for (at, byte) in (0..bytes.len()).flat_map(|at| [0, 1, 2, 0x80, 0xFF].map(|byte| (at, byte))) {
        let bytes = [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
        match pack_io::decode::<Order>(&bytes) {
            Err(SerialError::ConversionFailed { .. }) => {}
            typed => assert_eq!(failure(&bytes).is_some(), typed.is_err(), "{bytes:?}"),
        }
    }
}

#[test]
fn an_error_inside_a_slot_that_is_not_current_has_its_whole_path() {
    #[derive(Serialize, Schema, Default)]
    #[pack_io(version = 1)]
    struct Flag {
        on: bool,
    }

    #[derive(Serialize, Schema)]
    #[pack_io(version = 2)]
    struct Lamp {
        #[pack_io(was(type = "Flag", until = 2, no_downgrade))]
        level: u8,
    }

    let bytes = [&[2, 8, 1, 1, 7, 0][..], &digest(&[1, 1, 7]).to_le_bytes()].concat();
    let error = with::<Lamp>("decode", bytes).error();
    assert!(error.starts_with("Lamp.level.on, byte 4: "), "{error}");
}

#[test]
fn a_record_file_shows_old_types_as_old() {
    let file = File::absent().with(&[first()]).with(&[ORDER]).with(&[edited_by_v1()]);
    let json = file.open("decode @").text();
    let lines = Vec::from_iter(json.lines());
    assert_eq!(lines[0], r#"{"price":{"@1":"4"},"id":7}"#);
    assert!(lines[1].starts_with(r#"{"price":5,"price@slots":""#));
    assert!(
        lines[2].starts_with(r#"{"price":{"@1":"6","#) && lines[2].ends_with(r#""gift":true}"#)
    );
    assert_eq!(file.open("verify @").text(), "sound records: 3; faults: 0\n");
}

/// Returns a cycle of types whose one field has had `old` and then `new`, either of which may be `NEXT`.
fn nesting(types: usize, old: &str, new: &str) -> Description {
    let each = (0..types).map(|at| {
        let fields = format!(
            r#"{{"name":"a","type":{old},"retired":2}},{{"name":"a@2","type":{new},"since":2}},{{"name":"a#2","type":{{"fixed":"u32"}},"since":2}}"#
        );
        let next = format!(r#"{{"option":{{"named":"T{}"}}}}"#, (at + 1) % types);
        format!(r#""T{at}":{{"struct":{{"version":2,"fields":[{}]}}}}"#, fields.replace("NEXT", &next))
    });
    let types = Vec::from_iter(each).join(",");
    Description::from_json(&format!(
        r#"{{"pack_io_schema":1,"root":{{"named":"T0"}},"types":{{{types}}}}}"#
    ))
    .unwrap()
}

/// Returns `depth` levels of [`nesting`], each in the old slot or the new, and edited or not.
fn nested(depth: usize, in_old: bool, is_edited: bool) -> Vec<u8> {
    let level = |inner: Vec<u8>| {
        let (old, new) = if in_old { (inner, vec![0]) } else { (vec![0], inner) };
        let recorded = (digest(&old) ^ u32::from(is_edited)).to_le_bytes();
        [&[1, 2][..], &native(&[old, new, recorded.into()].concat())].concat()
    };
    (0..depth).fold(vec![0], |inner, _| level(inner)).split_off(1)
}

/// Counts the values that a walk reads, shown or not, after each of which it asks for the memory.
#[derive(Default)]
struct Steps(std::cell::Cell<usize>);

impl Visitor<'_> for Steps {
    fn open(&mut self, _: Group) {}
    fn place(&mut self, _: Place<'_>) {}
    fn close(&mut self, _: Group) {}
    fn leaf(&mut self, _: Leaf<'_>, _: std::ops::Range<usize>) {}

    fn held(&self) -> usize {
        self.0.set(self.0.get() + 1);
        0
    }
}

#[test]
fn deep_nesting_takes_linear_work_and_fits_a_small_stack() {
    let run = || {
        for (in_old, is_edited) in [(false, false), (false, true), (true, false), (true, true)] {
            let walked = |types, bytes: &[u8]| {
                let (description, mut steps) = (nesting(types, "NEXT", "NEXT"), Steps::default());
                let result = walk(&description, bytes, Wire::Native, Config::new(), &mut steps);
                (result.map_err(|stopped| stopped.error), steps.0.get())
            };
            let bytes = nested(120, in_old, is_edited);
            let (result, steps) = walked(1, &bytes);
            assert!(result.is_ok() && (360..1200).contains(&steps), "{result:?} in {steps}");
            let (result, steps) = walked(1, &bytes[..bytes.len() / 2]);
            assert!(result.is_err() && steps < 1200, "{steps}");
            for types in [1, 200] {
                let too_deep = SerialError::DepthLimitExceeded { max_depth: 128 };
                assert_eq!(walked(types, &nested(1000, in_old, is_edited)).0, Err(too_deep));
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_slot_counts_against_the_limits_once() {
    let schema = File::new(nesting(1, r#"{"list":"unit"}"#, r#"{"list":"unit"}"#).to_json());
    let bytes = [&[2, 6, 2, 3][..], &digest(&[2]).to_le_bytes()].concat();
    let json = schema.run("decode --max-empty-items 5", &bytes).text();
    assert!(json.starts_with(r#"{"a":[null,null,null],"#), "{json}");
    assert!(schema.run("decode --max-empty-items 4", &bytes).error().starts_with("T0.a, "));
}
