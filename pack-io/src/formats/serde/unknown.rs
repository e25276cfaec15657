//! [`Unknown`] and [`UnknownRef`] beside serde's derives. serde has no envelopes, so an empty one is
//! `()` and any other is an error.

use ::serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use crate::codec::encode::relay::NO_ENVELOPE;
use crate::{Unknown, UnknownRef};

macro_rules! as_unit {
    ($($ty:ty),*) => {$(
        impl Serialize for $ty {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if self.is_empty() { serializer.serialize_unit() } else { Err(ser::Error::custom(NO_ENVELOPE)) }
            }
        }

        impl<'de> Deserialize<'de> for $ty {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                // As an option, it may be missing from JSON that was written before it was added.
                if deserializer.is_human_readable() {
                    Option::<()>::deserialize(deserializer)?;
                } else {
                    <()>::deserialize(deserializer)?;
                }
                Ok(Self::default())
            }
        }
    )*};
}

as_unit!(Unknown, UnknownRef<'_>);
