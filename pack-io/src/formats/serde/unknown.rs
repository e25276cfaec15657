//! [`Unknown`] and [`UnknownRef`] beside serde's derives.
//!
//! An empty one is `()`. Any other is a map in a human-readable format. In a binary one it is an
//! error, since more bytes there would shift what older programs read.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use ::serde::ser::SerializeMap;
use ::serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::codec::encode::relay::NO_ENVELOPE;
use crate::codec::owner::Owner;
use crate::codec::unknown::Origin;
use crate::{Unknown, UnknownRef};

const KEYS: [&str; 6] = ["version", "reader", "type", "variant", "index", "bytes"];

impl Serialize for UnknownRef<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (origin, bytes) = match self.0 {
            Some(kept) if serializer.is_human_readable() => kept,
            _ if self.substance().is_none() => return serializer.serialize_unit(),
            _ => return Err(ser::Error::custom(NO_ENVELOPE)),
        };
        serializer.serialize_some(&Readable(origin, bytes))
    }
}

impl Serialize for Unknown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        UnknownRef::from(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Unknown {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return <()>::deserialize(deserializer).map(|()| Self::default());
        }
        // As an option, it may be missing from JSON that was written before it was added.
        deserializer.deserialize_option(Visitor)
    }
}

impl<'de> Deserialize<'de> for UnknownRef<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match UnknownRef::from(&Unknown::deserialize(deserializer)?).0 {
            Some((_, [_, ..])) => Err(de::Error::custom(
                "an `UnknownRef` cannot borrow bytes that are written in hex; use `Unknown`",
            )),
            kept => Ok(Self(kept.map(|(origin, _)| (origin, &[][..])))),
        }
    }
}

struct Readable<'a>(Origin, &'a [u8]);

impl Serialize for Readable<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Origin { version, reader, variant, index, owner }, bytes) = *self;
        let numbers =
            [Some(version), Some(reader), owner.digest(), variant].map(|each| each.map(u64::from));
        let numbers = KEYS.iter().zip(numbers.into_iter().chain([index]));
        let numbers = numbers.filter_map(|(key, number)| Some((key, number?)));
        let mut map = serializer.serialize_map(Some(numbers.clone().count() + 1))?;
        numbers.into_iter().try_for_each(|(key, number)| map.serialize_entry(key, &number))?;
        let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let hex: String = digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        map.serialize_entry("bytes", &hex)?;
        map.end()
    }
}

struct Visitor;

impl<'de> de::Visitor<'de> for Visitor {
    type Value = Unknown;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("nothing, or the unknown part of a pack-io message")
    }

    fn visit_none<E>(self) -> Result<Unknown, E> {
        Ok(Unknown::default())
    }

    fn visit_unit<E>(self) -> Result<Unknown, E> {
        Ok(Unknown::default())
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Unknown, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Unknown, A::Error> {
        let (mut small, mut index, mut hex) = ([None; 4], None, None);
        while let Some(key) = map.next_key::<String>()? {
            let at = KEYS.iter().position(|known| *known == key);
            let at = at.ok_or_else(|| de::Error::unknown_field(&key, &KEYS))?;
            let is_repeated = match at {
                0..4 => small[at].replace(map.next_value::<u32>()?).is_some(),
                4 => index.replace(map.next_value::<u64>()?).is_some(),
                _ => hex.replace(map.next_value::<String>()?).is_some(),
            };
            if is_repeated {
                return Err(de::Error::duplicate_field(KEYS[at]));
            }
        }
        let required = |at: usize| small[at].ok_or_else(|| de::Error::missing_field(KEYS[at]));
        let origin =
            Origin::new(required(0)?, required(1)?, small[3], index, Owner::Stored(small[2]));
        if origin.version == 0 || (index.is_none() && origin.version <= origin.reader) {
            return Err(de::Error::custom("only a newer `version` has unknown fields"));
        }
        let hex = hex.ok_or_else(|| de::Error::missing_field("bytes"))?;
        let byte = |pair: &[u8]| {
            let digit = |at: usize| char::from(*pair.get(at)?).to_digit(16);
            Some((digit(0)? << 4 | digit(1)?) as u8)
        };
        let bytes: Option<Vec<u8>> = hex.as_bytes().chunks(2).map(byte).collect();
        let bytes =
            bytes.ok_or_else(|| de::Error::custom("`bytes` must be pairs of hex digits"))?;
        Ok(UnknownRef(Some((origin, &bytes))).into())
    }
}
