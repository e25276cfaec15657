//! Structure hashes: our spelling of a type's text against that of senax-encoder's derive.
//!
//! The real derive hashes what the compiler prints. If a new compiler fails the comparisons here
//! while the literal hashes hold, it is senax-encoder's bytes that have moved.

#![allow(clippy::type_complexity)]

use std::collections::{BTreeMap, HashMap};

use pack_io::{Deserialize, Serialize};
use senax_encoder::{Pack, Unpack};

use crate::checks::{assert_senax, like_senax, packed};

const N: usize = 2;

trait Tr {
    type X;
}

impl Tr for u8 {
    type X = u16;
}

type Alias = u32;
type Borrowing<'a> = Option<u8>;
type Sized<const LEN: usize> = [u8; LEN];
type AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself = u8;

/// Checks `struct S { a: TYPE }` for each bracketed type, whose tokens reach the derives bare.
macro_rules! check_fields {
    ($({ $($type:tt)* })*) => {$({
        #[derive(Debug, Default, PartialEq, Serialize, Deserialize, Pack, Unpack)]
        struct S {
            a: $($type)*,
        }
        println!("{}", stringify!($($type)*));
        like_senax(&S::default());
    })*};
}

#[test]
#[rustfmt::skip]
fn spacing() {
    check_fields! {
        { Vec<Vec<u8>> }
        { HashMap<String,u32> }
        { BTreeMap<Vec<u8>, u8> }
        { BTreeMap<u8, u8,> }
        { ::std::string::String }
        { [u8;4] }
        { [u8; 0x4] }
        { [Vec<u8>; 2] }
        { [u8; N+1] }
        { [u8; N << 1] }
        { [u8; (N * 2) - 1] }
        { [u8; size_of::<u16>()] }
        { [[u8; 2]; 2] }
        { () }
        { (u8,) }
        { ((), (u8, u8), [u8; 1]) }
        { Vec<(String, Vec<u8>)> }
        { Vec::<u8> }
        { <u8 as Tr>::X }
        { Option<Box<Self>> }
        { Alias }
        { Borrowing<'static> }
        { Sized<{ N + 1 }> }
    }
}

#[test]
#[rustfmt::skip]
fn wrapping() {
    check_fields! {
        { std::collections::BTreeMap<std::string::String, std::vec::Vec<std::string::String>> }
        { Vec<(std::string::String, std::vec::Vec<std::string::String>, std::option::Option<u64>)> }
        { (std::vec::Vec<(std::string::String, u8)>, [std::option::Option<std::string::String>; 2],
           std::collections::BTreeMap<(u8, std::string::String), [std::vec::Vec<(u8, u16)>; N + 1]>) }
        { Option<AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself> }
        { Vec<Vec<AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself>> }
        { (u8, u16, AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself) }
        { (u128, AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself,) }
        { (String, AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself) }
        { (usize, AnAliasWhoseNameIsSoLongThatItFillsMostOfALineOfHashedTextAllByItself) }
    }
}

#[test]
fn a_wrapped_type_has_a_fixed_hash() {
    #[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
    struct S {
        a: std::collections::BTreeMap<std::string::String, std::vec::Vec<std::string::String>>,
    }
    assert_senax(&S::default(), &packed("5C BC 22 64 F9 62 B5 0E C4 00"));
}

#[test]
fn references() {
    #[derive(Serialize, Pack)]
    struct S {
        a: Option<&'static u8>,
    }
    let value = S { a: Some(&1) };
    assert_eq!(pack_io::senax::pack(&value), Ok(crate::checks::real_pack(&value)));
}

#[test]
fn types_that_come_through_a_macro_fragment() {
    macro_rules! check {
        ($($type:ty),*) => {$({
            #[derive(Debug, Default, PartialEq, Serialize, Deserialize, Pack, Unpack)]
            struct S {
                a: $type,
                b: ($type, Vec<$type>),
            }
            like_senax(&S::default());
        })*};
    }
    check!(u8, Vec<Vec<u8>>, [u8; 2]);
}

#[test]
fn a_macro_fragment_wraps_as_one_piece() {
    macro_rules! check {
        ($type:ty) => {
            check_fields!({ std::collections::BTreeMap<std::string::String, $type> });
        };
    }
    check!(std::vec::Vec<std::string::String>);
}

#[test]
fn generics_are_hashed_as_written() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    struct Pair<T: senax_encoder::Packer + senax_encoder::Unpacker + 'static, const LEN: usize> {
        one: T,
        many: [Vec<T>; LEN],
    }
    let narrow = like_senax(&Pair { one: 1u8, many: [vec![2]] });
    let wide = like_senax(&Pair { one: 1i64, many: [vec![-2], vec![]] });
    assert_eq!(narrow[..10], wide[..10]);
}

#[test]
#[allow(non_camel_case_types)]
fn raw_and_non_ascii_names() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    struct r#struct {
        r#type: r#u8,
        größe: u8,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    enum r#enum {
        r#fn,
        r#if { r#in: r#struct },
    }
    like_senax(&r#enum::r#fn);
    like_senax(&r#enum::r#if { r#in: r#struct { r#type: 1, größe: 2 } });
}

#[test]
fn empty_bodies_keep_their_hash_or_count() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    struct Braces {}
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    struct Parentheses();
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    enum Bodies {
        Braces {},
        Parentheses(),
    }
    like_senax(&vec![Braces {}, Braces {}]);
    like_senax(&vec![Parentheses(), Parentheses()]);
    like_senax(&[Bodies::Braces {}, Bodies::Parentheses()]);
}

#[test]
fn senax_field_attributes_do_nothing() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Pack, Unpack)]
    struct Marked {
        /// Neither comments nor visibility are hashed.
        #[senax(skip_encode)]
        pub a: u8,
        #[senax(skip_decode)]
        b: u8,
        #[senax(skip_default)]
        c: u8,
        #[senax(default, rename = "other")]
        d: u8,
        #[senax(id = 9)]
        e: u8,
        #[cfg(any())]
        gone: u8,
    }
    assert_eq!(like_senax(&Marked { a: 1, b: 2, c: 0, d: 4, e: 5 })[10..], [1, 2, 0, 4, 5]);
}

#[test]
fn a_pinned_hash_survives_renaming() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[senax(hash = 0xE922_4CC4_A952_DAEF)]
    struct Position {
        east: f32,
        north: f32,
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[senax(hash = 258)]
    enum Pinned {
        #[senax(id = 1)]
        Named { a: u8 },
    }
    assert_senax(&Position { east: 0.0, north: 0.0 }, &packed("EF DA 52 A9 C4 4C 22 E9 80 80"));
    assert_senax(&Pinned::Named { a: 7 }, &packed("01 02 01 00 00 00 00 00 00 07"));
}
