//! What a column holds.

/// The discriminant is the column's first byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs)]
pub enum Kind {
    Fixed8 = 1,
    Fixed16,
    Fixed32,
    Fixed64,
    Varint16,
    Varint32,
    Varint64,
    Zigzag16,
    Zigzag32,
    Zigzag64,
    Text,
    Bytes,
    /// Native bytes, with no length in front.
    Whole,
    List,
    /// A list with no count in front.
    Array,
    Choice,
    Versioned,
    /// The digest of earlier columns of the same row.
    Digest,
}

impl Kind {
    pub(super) fn of(byte: u8) -> Option<Self> {
        use Kind::*;
        const ALL: [Kind; 18] = [
            Fixed8, Fixed16, Fixed32, Fixed64, Varint16, Varint32, Varint64, Zigzag16, Zigzag32,
            Zigzag64, Text, Bytes, Whole, List, Array, Choice, Versioned, Digest,
        ];
        ALL.into_iter().find(|kind| *kind as u8 == byte)
    }

    /// Returns the width of its numbers. Lengths and tags have 32 bits.
    pub(crate) const fn bits(self) -> u32 {
        match self {
            Self::Fixed8 => 8,
            Self::Fixed16 | Self::Varint16 | Self::Zigzag16 => 16,
            Self::Fixed64 | Self::Varint64 | Self::Zigzag64 => 64,
            _ => 32,
        }
    }

    /// Whether each row is a run of bytes.
    pub(super) const fn has_pieces(self) -> bool {
        matches!(self, Self::Text | Self::Bytes | Self::Whole)
    }

    /// Whether it has sequences of its own.
    pub(super) const fn is_branch(self) -> bool {
        matches!(self, Self::List | Self::Array | Self::Choice | Self::Versioned)
    }
}
