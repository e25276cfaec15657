//! A field that goes through serde decodes to an equal value, or else fails to encode.

use std::collections::{BTreeMap, HashSet};

use pack_io::serde::Compat;
use pack_io::{SerialError, decode, encode};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Returns what comes of `value` in a field of type `$ty` with `module`.
macro_rules! through {
    ($module:literal, $ty:ty, $value:expr) => {{
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch, Debug, PartialEq)]
        struct Field(#[pack_io(with = $module)] $ty);

        let field = Field($value);
        assert_eq!(pack_io::batch::encode(&field).err(), encode(&field).err());
        encode(&field).map(|bytes| assert_eq!(decode(&bytes), Ok(field)))
    }};
}

#[track_caller]
fn assert_refused(result: Result<(), SerialError>, words: &str) {
    let text = result.unwrap_err().to_string();
    assert!(text.contains(words), "{text}");
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
#[serde(untagged)]
enum Untagged {
    Number(u8),
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Unwritten {
    #[serde(skip_serializing)]
    secret: u8,
    id: u8,
}

#[test]
fn json_refuses_a_value_that_has_the_text_of_another() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum Degrees {
        Celsius(i32),
        Fahrenheit(i32),
    }

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Account {
        #[serde(skip_serializing, default)]
        balance: u32,
    }

    const OTHER: &str = "it reads as another value";
    assert_refused(through!("pack_io::serde::json", Degrees, Degrees::Fahrenheit(50)), OTHER);
    assert_refused(through!("pack_io::serde::json", Account, Account { balance: 99 }), OTHER);
    assert_eq!(through!("pack_io::serde::json", Degrees, Degrees::Celsius(50)), Ok(()));
}

#[test]
fn json_refuses_what_would_come_back_from_null_as_something_else() {
    const FLOAT: &str = "infinite or NaN";
    assert_refused(through!("pack_io::serde::json", f64, f64::INFINITY), FLOAT);
    assert_refused(through!("pack_io::serde::json", Option<f32>, Some(f32::NEG_INFINITY)), FLOAT);
    let deep = BTreeMap::from([(1, vec![(None, Ok(f64::NAN))])]);
    type Deep = BTreeMap<u8, Vec<(Option<u8>, Result<f64, u8>)>>;
    assert_refused(through!("pack_io::serde::json", Deep, deep), FLOAT);
    assert_refused(through!("pack_io::serde::json", Option<Option<u8>>, Some(None)), "`Some`");
    assert_refused(through!("pack_io::serde::json", Option<Value>, Some(Value::Null)), "`Some`");
    assert_refused(through!("pack_io::serde::json", Option<()>, Some(())), "`Some`");
    let unwritten = Unwritten { secret: 1, id: 2 };
    assert_refused(through!("pack_io::serde::json", Unwritten, unwritten), "missing field");

    let nulls = (None, Some(vec![None]), "null".into(), f64::MAX);
    type Nulls = (Option<f64>, Option<Vec<Option<u8>>>, String, f64);
    assert_eq!(through!("pack_io::serde::json", Nulls, nulls), Ok(()));
    assert_eq!(through!("pack_io::serde::json", Untagged, Untagged::Number(7)), Ok(()));
}

#[test]
fn compat_refuses_what_serde_hides_from_an_encoder() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Sparse(#[serde(skip_serializing_if = "Option::is_none")] Option<u8>, u8);

    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[allow(dead_code)]
    enum Shifted {
        #[serde(skip)]
        Hidden,
        Member,
        Admin,
    }
    const ADVICE: &str = "would not decode to an equal value";
    assert_refused(through!("pack_io::serde::compat", Untagged, Untagged::Number(7)), ADVICE);
    assert_refused(through!("pack_io::serde::in_order", Untagged, Untagged::Number(7)), ADVICE);
    assert_refused(through!("pack_io::serde::compat", Sparse, Sparse(None, 0)), ADVICE);
    assert_refused(through!("pack_io::serde::compat", Shifted, Shifted::Member), ADVICE);
    let unwritten = Unwritten { secret: 1, id: 2 };
    assert_refused(through!("pack_io::serde::compat", Unwritten, unwritten), ADVICE);

    #[derive(pack_io::Serialize, pack_io::Deserialize)]
    struct Generic<T>(T, #[pack_io(with = "pack_io::serde::compat")] Untagged);
    assert_refused(encode(&Generic(1u8, Untagged::Number(7))).map(drop), ADVICE);

    assert_eq!(through!("pack_io::serde::compat", Sparse, Sparse(Some(1), 0)), Ok(()));
    assert_eq!(through!("pack_io::serde::compat", HashSet<u16>, (0..300).collect()), Ok(()));
}

#[test]
fn a_mismatch_can_be_allowed_and_a_module_of_the_user_s_is_left_alone() {
    mod compat {
        pub fn serialize<E: pack_io::Encode + ?Sized>(
            prices: &[super::Price],
            encoder: &mut E,
        ) -> pack_io::Result<()> {
            pack_io::Serialize::serialize(prices, encoder)
        }
    }

    #[derive(pack_io::Serialize, pack_io::Deserialize)]
    struct Allowed(#[pack_io(with = "pack_io::serde::compat", allow_mismatch)] Untagged);

    #[derive(pack_io::Serialize)]
    struct Own(#[pack_io(with = "compat")] Vec<Price>);

    assert_eq!(encode(&Allowed(Untagged::Number(7))).unwrap(), [7]);
    assert_eq!(encode(&Own(vec![Price(9)])).unwrap(), [1, 1, 1, 9]);
}

#[derive(Serialize, Deserialize, pack_io::Serialize, pack_io::Deserialize, Debug, PartialEq)]
#[pack_io(version = 1)]
struct Price(u16);

#[test]
fn a_versioned_type_that_was_stored_through_serde_still_opens() {
    #[derive(pack_io::Serialize, pack_io::Deserialize, Debug, PartialEq)]
    struct Prices(Compat<Vec<Price>>);

    let (stored, prices) = ([1, 0xAC, 0x02], Prices(Compat(vec![Price(300)])));
    assert_eq!(encode(&prices).unwrap(), stored);
    assert_eq!(decode(&stored), Ok(prices));
}
