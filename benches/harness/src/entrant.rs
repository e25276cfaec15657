//! The columns of the table.

/// A library under test, or the limit that they are all held against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Entrant {
    PackIo,
    Bitcode,
    Wincode,
    Rkyv,
    Postcard,
    Memcpy,
    /// Cloning the value, which allocates and frees what an owned decode must.
    Clone,
    /// What a comparison holds pack-io against. It has no column in the main table.
    Baseline,
}

impl Entrant {
    /// The columns of the main table.
    pub const ALL: &[Self] = &[
        Self::PackIo,
        Self::Bitcode,
        Self::Wincode,
        Self::Rkyv,
        Self::Postcard,
        Self::Memcpy,
        Self::Clone,
    ];

    /// Those of them that encode and decode.
    pub const LIBRARIES: &[Self] = Self::ALL.split_at(5).0;

    /// The name used in tables and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::PackIo => "pack-io",
            Self::Bitcode => "bitcode",
            Self::Wincode => "wincode",
            Self::Rkyv => "rkyv",
            Self::Postcard => "postcard",
            Self::Memcpy => "memcpy",
            Self::Clone => "clone",
            Self::Baseline => "baseline",
        }
    }

    /// Whether pack-io's ratios are taken against this entrant.
    pub fn is_peer(self) -> bool {
        !matches!(self, Self::PackIo | Self::Memcpy | Self::Clone | Self::Baseline)
    }
}
