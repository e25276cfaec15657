//! The byte that starts each value.

use super::Error;

macro_rules! tags {
    ($($name:ident = $byte:literal $doc:literal,)*) => {
        /// The type of a value. The format has these and will get no others.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Tag {
            $(#[doc = $doc] $name = $byte,)*
        }

        impl Tag {
            #[inline(always)]
            pub(super) const fn of(byte: u8) -> Option<Self> {
                match byte {
                    $($byte => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

tags! {
    Bool = 0x01 "A byte, true unless it is 0.",
    S8 = 0x02 "An `i8`.",
    U8 = 0x03 "A `u8`.",
    S16 = 0x04 "An `i16`.",
    U16 = 0x05 "A `u16`.",
    S32 = 0x06 "An `i32`.",
    U32 = 0x07 "A `u32`.",
    S64 = 0x08 "An `i64`.",
    U64 = 0x09 "A `u64`.",
    F32 = 0x0A "An `f32`.",
    F64 = 0x0B "An `f64`.",
    String = 0x10 "UTF-8 text.",
    Bytes = 0x11 "Bytes.",
    Struct = 0x12 "Bytes whose structure both ends know.",
    List = 0x20 "Values of any types.",
    Map = 0x21 "Values under string keys.",
    Array = 0x23 "Untagged items of one size.",
}

impl TryFrom<u8> for Tag {
    type Error = Error;

    fn try_from(byte: u8) -> Result<Self, Error> {
        Self::of(byte).ok_or(Error::InvalidTag(byte))
    }
}
