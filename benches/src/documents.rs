//! Self-describing formats: writing a document, and walking it with no schema.
//!
//! Each walk visits every value, checks every string's UTF-8, and folds what it sees into a digest.

use std::hint::black_box;

use minicbor::data::Type;
use pack_io::neopack::{self, ValueReader};
use rmp::Marker;
use rmp::decode::RmpRead;

use crate::{Case, Entrant};
use pack_io_harness::Rng;

struct Person {
    id: u64,
    name: String,
    email: String,
    active: bool,
    score: f64,
    visits: Vec<u32>,
}

fn people() -> &'static [Person] {
    let person = |rng: &mut Rng| Person {
        id: rng.magnitude(8..40),
        name: format!("{} {}", rng.word(), rng.word()),
        email: format!("{}@{}.example", rng.word(), rng.word()),
        active: rng.chance(70),
        score: rng.float(0.0..100.0).into(),
        visits: rng.vec(0..9, |rng| rng.magnitude(0..20)),
    };
    Rng::new(9).vec(1000..1001, person).leak()
}

fn digest(people: &[Person]) -> u64 {
    let keys = "idnameemailactivescorevisits".len();
    let each = people.iter().map(|person| {
        let visits: u64 = person.visits.iter().copied().map(u64::from).sum();
        let text = (keys + person.name.len() + person.email.len()) as u64;
        (person.id + text + u64::from(person.active) + visits).wrapping_add(person.score.to_bits())
    });
    each.fold(0, u64::wrapping_add)
}

type Write = fn(&[Person], &mut Vec<u8>) -> Option<()>;
type Walk = fn(&[u8]) -> Option<u64>;

#[inline(never)]
fn write_neopack(people: &[Person], buffer: &mut Vec<u8>) -> Option<()> {
    let mut encoder = neopack::Encoder::into_buffer(std::mem::take(buffer));
    let mut list = encoder.list();
    for person in people {
        let mut map = list.map();
        map.key("id").u64(person.id);
        map.key("name").str(&person.name);
        map.key("email").str(&person.email);
        map.key("active").bool(person.active);
        map.key("score").f64(person.score);
        let mut visits = map.key("visits").list();
        for visit in &person.visits {
            visits.u32(*visit);
        }
    }
    encoder.into_bytes().map(|bytes| *buffer = bytes).ok()
}

/// Uses the fixed-width calls, which are faster than those that look for the shortest form.
#[inline(never)]
fn write_rmp(people: &[Person], buffer: &mut Vec<u8>) -> Option<()> {
    use rmp::encode::{
        write_array_len, write_bool, write_f64, write_map_len, write_str, write_u32, write_u64,
    };
    let out = &mut rmp::encode::ByteBuf::from_vec(std::mem::take(buffer));
    write_array_len(out, people.len() as u32).ok()?;
    for person in people {
        write_map_len(out, 6).ok()?;
        write_str(out, "id").and_then(|()| write_u64(out, person.id)).ok()?;
        write_str(out, "name").and_then(|()| write_str(out, &person.name)).ok()?;
        write_str(out, "email").and_then(|()| write_str(out, &person.email)).ok()?;
        write_str(out, "active").ok()?;
        write_bool(out, person.active).ok()?;
        write_str(out, "score").and_then(|()| write_f64(out, person.score)).ok()?;
        write_str(out, "visits")
            .and_then(|()| write_array_len(out, person.visits.len() as u32))
            .ok()?;
        for visit in &person.visits {
            write_u32(out, *visit).ok()?;
        }
    }
    *buffer = std::mem::take(out.as_mut_vec());
    Some(())
}

#[inline(never)]
fn write_minicbor(people: &[Person], buffer: &mut Vec<u8>) -> Option<()> {
    let mut out = minicbor::Encoder::new(buffer);
    out.array(people.len() as u64).ok()?;
    for person in people {
        out.map(6).ok()?;
        out.str("id").ok()?.u64(person.id).ok()?;
        out.str("name").ok()?.str(&person.name).ok()?;
        out.str("email").ok()?.str(&person.email).ok()?;
        out.str("active").ok()?.bool(person.active).ok()?;
        out.str("score").ok()?.f64(person.score).ok()?;
        out.str("visits").ok()?.array(person.visits.len() as u64).ok()?;
        for visit in &person.visits {
            out.u32(*visit).ok()?;
        }
    }
    Some(())
}

fn walk_neopack(bytes: &[u8]) -> Option<u64> {
    #[inline(always)]
    fn value(value: ValueReader<'_, '_>) -> Option<u64> {
        match value {
            ValueReader::Bool(flag) => Some(flag.into()),
            ValueReader::U32(number) => Some(number.into()),
            ValueReader::U64(number) => Some(number),
            ValueReader::F64(number) => Some(number.to_bits()),
            ValueReader::String(text) => Some(text.len() as u64),
            ValueReader::List(items) => list(items),
            ValueReader::Map(entries) => map(entries),
            _ => None,
        }
    }
    fn list(mut items: neopack::ListReader<'_, '_>) -> Option<u64> {
        let mut sum = 0_u64;
        while let Some(item) = items.next().ok()? {
            sum = sum.wrapping_add(value(item)?);
        }
        Some(sum)
    }
    fn map(mut entries: neopack::MapReader<'_, '_>) -> Option<u64> {
        let mut sum = 0_u64;
        while let Some((key, item)) = entries.next().ok()? {
            sum = sum.wrapping_add(value(item)?).wrapping_add(key.len() as u64);
        }
        Some(sum)
    }
    value(neopack::Reader::new(bytes).value().ok()?)
}

fn walk_rmp(bytes: &[u8]) -> Option<u64> {
    #[inline(always)]
    fn text(rest: &mut &[u8], len: u8) -> Option<u64> {
        Some(str::from_utf8(rest.split_off(..usize::from(len))?).ok()?.len() as u64)
    }
    #[inline(always)]
    fn value(rest: &mut &[u8]) -> Option<u64> {
        match rmp::decode::read_marker(rest).ok()? {
            Marker::True => Some(1),
            Marker::False => Some(0),
            Marker::U32 => rest.read_data_u32().ok().map(u64::from),
            Marker::U64 => rest.read_data_u64().ok(),
            Marker::F64 => rest.read_data_f64().ok().map(f64::to_bits),
            Marker::FixStr(len) => text(rest, len),
            Marker::Str8 => rest.read_data_u8().ok().and_then(|len| text(rest, len)),
            Marker::FixArray(len) => many(rest, len.into()),
            Marker::Array16 => rest.read_data_u16().ok().and_then(|len| many(rest, len)),
            Marker::FixMap(len) => many(rest, 2 * u16::from(len)),
            _ => None,
        }
    }
    fn many(rest: &mut &[u8], count: u16) -> Option<u64> {
        (0..count).try_fold(0_u64, |sum, _| Some(sum.wrapping_add(value(rest)?)))
    }
    value(&mut { bytes })
}

fn walk_minicbor(bytes: &[u8]) -> Option<u64> {
    #[inline(always)]
    fn value(input: &mut minicbor::Decoder<'_>) -> Option<u64> {
        match input.datatype().ok()? {
            Type::Bool => input.bool().ok().map(u64::from),
            Type::U8 | Type::U16 | Type::U32 | Type::U64 => input.u64().ok(),
            Type::F64 => input.f64().ok().map(f64::to_bits),
            Type::String => input.str().ok().map(|text| text.len() as u64),
            Type::Array => input.array().ok()?.and_then(|len| many(input, len)),
            Type::Map => input.map().ok()?.and_then(|len| many(input, 2 * len)),
            _ => None,
        }
    }
    fn many(input: &mut minicbor::Decoder<'_>, count: u64) -> Option<u64> {
        (0..count).try_fold(0_u64, |sum, _| Some(sum.wrapping_add(value(input)?)))
    }
    value(&mut minicbor::Decoder::new(bytes))
}

/// A library's way to write the document, and to walk it.
pub struct Library(Write, Walk);

const NEOPACK: Library = Library(write_neopack, walk_neopack);
pub const RMP: Library = Library(write_rmp, walk_rmp);
pub const MINICBOR: Library = Library(write_minicbor, walk_minicbor);

/// Returns neopack and `peer`, each with its document, once its walk of that has been checked.
fn checked(peer: Library) -> [(Entrant, Library, Vec<u8>); 2] {
    [(Entrant::PackIo, NEOPACK), (Entrant::Baseline, peer)].map(|(entrant, library)| {
        let mut bytes = Vec::new();
        assert_eq!(
            library.0(people(), &mut bytes).and_then(|()| library.1(&bytes)),
            Some(digest(people()))
        );
        (entrant, library, bytes)
    })
}

/// Writing into a reused buffer.
pub fn write(peer: Library) -> Vec<Case> {
    let people = people();
    let case = |(entrant, Library(write, _), mut bytes): (Entrant, Library, Vec<u8>)| {
        Case::new(entrant, None, bytes.len(), move || {
            bytes.clear();
            write(black_box(people), &mut bytes)
        })
    };
    checked(peer).map(case).into()
}

/// Walking.
pub fn walk(peer: Library) -> Vec<Case> {
    let case = |(entrant, Library(_, walk), bytes): (Entrant, Library, Vec<u8>)| {
        Case::new(entrant, None, bytes.len(), move || walk(black_box(&bytes)))
    };
    checked(peer).map(case).into()
}
