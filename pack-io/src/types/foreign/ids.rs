//! `Uuid` and `Ulid`: 16 bytes in the order of their text.

use crate::codec::format::{Foreign, Rules, SpecialKind};
use crate::codec::raw::Shape;

macro_rules! id {
    ($ty:ty, $name:literal, $in_postcard:literal, $to_bits:expr, $from_bits:expr, |$id:ident, $out:ident| $write:expr, |$reader:ident| $read:expr) => {
        writes!([] $ty, Shape::at_least(16).distinct(), |$id, $out| {
            let bits: u128 = $to_bits(*$id);
            match $out.rules().foreign() {
                Foreign::Native => $out.array(bits.to_be_bytes()),
                Foreign::Serde => $write,
                Foreign::Special => $out.special(SpecialKind::Id, bits as i128, 0),
            }
        });
        reads!([] for $ty, Shape::at_least(16), |$reader| {
            let id = match $reader.foreign() {
                Foreign::Native => Some($from_bits(u128::from_be_bytes($reader.array()?))),
                Foreign::Serde => $read,
                Foreign::Special => $reader.special::<F>(SpecialKind::Id)?.map(|id| $from_bits(id.whole as u128)),
            };
            $reader.valid(id, $name)
        });
        max_size!([] $ty = if POSTCARD { $in_postcard } else { 16 });
    };
}

#[cfg(feature = "uuid")]
id!(
    uuid::Uuid,
    "Uuid",
    17,
    |id: uuid::Uuid| id.as_u128(),
    uuid::Uuid::from_u128,
    |id, out| out.inline_seq(id.as_bytes()),
    |reader| reader.with_short_bytes::<F, _>(crate::codec::format::LengthOf::Seq, |bytes| {
        uuid::Uuid::from_slice(bytes).ok()
    })?
);

#[cfg(feature = "ulid")]
id!(
    ulid::Ulid,
    "Ulid",
    27,
    u128::from,
    ulid::Ulid,
    |id, out| out.text(id.array_to_str(&mut [0; _])),
    |reader| reader.parsed::<F, _>(|text| ulid::Ulid::from_string(text).ok())?
);
