//! What a program keeps of a message that is newer than it is.

#[cfg(feature = "alloc")]
use alloc::boxed::Box;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

use super::owner::Owner;

/// The part of a newer message that this program does not know, kept so that it is written back.
///
/// Put it in a field marked `#[pack_io(unknown)]`, or in an enum's `#[pack_io(other)]` variant. It
/// is empty in a value that you build, and after reading a message that is not newer.
///
/// ```
/// use pack_io::{Deserialize, Serialize, Unknown};
///
/// #[derive(Serialize, Deserialize)]
/// #[pack_io(version = 1)]
/// struct Order {
///     id: u8,
///     #[pack_io(unknown)]
///     rest: Unknown,
/// }
///
/// // Version 2 has added a string.
/// let mut order: Order = pack_io::decode(b"\x02\x04\x07\x02hi")?;
/// assert_eq!(order.rest.version(), Some(2));
/// order.id = 8;
/// assert_eq!(pack_io::encode(&order)?, b"\x02\x04\x08\x02hi");
/// # Ok::<(), pack_io::SerialError>(())
/// ```
///
/// The bytes only make sense after the fields that they were read with. So encoding fails if an
/// `Unknown` that has kept something is moved to another type or another variant. A view named
/// `OrderView` or `OrderRef` counts as the `Order` in its module, if they have the same fields. For any
/// other two types that stand for one message, call [`for_type`](Self::for_type).
///
/// One that keeps no bytes and no variant still has the message's version and passes it on, so
/// `is_empty` is false. But it is equal to an empty one, so that a key that holds it finds its entry.
/// Two that keep the same are equal, whichever versions they came from.
///
/// Other binary formats have no place for it. There an empty one takes no bytes, and any other is an
/// error. A human-readable serde format, such as JSON, carries it whole, and may leave it out.
#[cfg(feature = "alloc")]
#[derive(Clone, Default)]
pub struct Unknown(
    /// One word, since every value pays for its size and few hold anything.
    Option<Box<Held>>,
);

#[cfg(feature = "alloc")]
pub(crate) type Held = (Origin, Box<[u8]>);

/// An [`Unknown`] that borrows from the input, for views and for builds with no allocator.
///
/// ```
/// #[derive(pack_io::Serialize, pack_io::DeserializeView)]
/// #[pack_io(version = 1)]
/// struct Order<'a> {
///     id: u8,
///     #[pack_io(unknown)]
///     rest: pack_io::UnknownRef<'a>,
/// }
///
/// let (newer, mut buffer) = (b"\x02\x04\x07\x02hi", [0; 16]);
/// let order: Order = pack_io::decode_view(newer)?;
/// let len = pack_io::encode_to_slice(&order, &mut buffer)?;
/// assert_eq!(&buffer[..len], newer);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct UnknownRef<'a>(pub(crate) Option<(Origin, &'a [u8])>);

/// Where kept bytes came from.
#[derive(Debug, Clone, Copy)]
pub struct Origin {
    /// The version of the message.
    pub(crate) version: u32,
    /// The version of the type that read it.
    pub(crate) reader: u32,
    /// The index of the variant that holds them, in an enum.
    pub(crate) variant: Option<u32>,
    /// The index in the message, if that is an `other` variant and the bytes are all of the fields.
    pub(crate) index: Option<u64>,
    pub(crate) owner: Owner,
}

impl<'a> UnknownRef<'a> {
    /// Returns what is kept, unless that is no bytes and no variant.
    #[inline]
    pub(crate) fn substance(self) -> Option<(Origin, &'a [u8])> {
        self.0.filter(|(origin, bytes)| {
            !bytes.is_empty()
                || origin.index.is_some_and(|index| Some(index) != origin.variant.map(u64::from))
        })
    }

    /// Returns what it is compared and hashed by. Two newer versions write the same key alike.
    #[inline]
    fn key(self) -> Option<(u32, Option<u64>, &'a [u8])> {
        self.substance().map(|(origin, bytes)| (origin.reader, origin.index, bytes))
    }
}

macro_rules! compares_by_key {
    ($ty:ty) => {
        impl PartialEq for $ty {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.borrowed().key() == other.borrowed().key()
            }
        }

        impl Eq for $ty {}

        impl PartialOrd for $ty {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $ty {
            #[inline]
            fn cmp(&self, other: &Self) -> Ordering {
                self.borrowed().key().cmp(&other.borrowed().key())
            }
        }

        impl Hash for $ty {
            #[inline]
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.borrowed().key().hash(state);
            }
        }
    };
}

#[cfg(feature = "alloc")]
compares_by_key!(Unknown);
compares_by_key!(UnknownRef<'_>);

#[cfg(feature = "alloc")]
impl Unknown {
    /// Returns an empty one.
    #[inline]
    pub const fn new() -> Self {
        Self(None)
    }

    /// States that `T` stands for the same message as the type that read this, so that a `T` may write
    /// it. The two must still have the same `version`.
    ///
    /// ```
    /// use pack_io::{Deserialize, Serialize, Unknown};
    ///
    /// #[derive(Deserialize)]
    /// #[pack_io(version = 1)]
    /// struct Incoming(u8, #[pack_io(unknown)] Unknown);
    ///
    /// #[derive(Serialize)]
    /// #[pack_io(version = 1)]
    /// struct Outgoing(u8, #[pack_io(unknown)] Unknown);
    ///
    /// let Incoming(id, rest) = pack_io::decode(&[2, 2, 7, 9])?;
    /// assert!(pack_io::encode(&Outgoing(id, rest.clone())).is_err());
    /// assert_eq!(pack_io::encode(&Outgoing(id, rest.for_type::<Outgoing>()))?, [2, 2, 7, 9]);
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    #[must_use]
    pub fn for_type<T: ?Sized>(mut self) -> Self {
        if let Some((origin, _)) = self.0.as_deref_mut() {
            origin.owner = Owner::of::<T>(0);
        }
        self
    }

    /// Returns whether nothing is kept.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Returns the version of the message that it was kept from, unless it is empty.
    #[inline]
    pub fn version(&self) -> Option<u32> {
        UnknownRef::from(self).version()
    }
}

impl UnknownRef<'_> {
    /// Returns an empty one.
    #[inline]
    pub const fn new() -> Self {
        Self(None)
    }

    /// States that `T` stands for the same message as the type that read this, so that a `T` may write
    /// it. The two must still have the same `version`.
    #[must_use]
    pub fn for_type<T: ?Sized>(self) -> Self {
        Self(self.0.map(|(origin, bytes)| (Origin { owner: Owner::of::<T>(0), ..origin }, bytes)))
    }

    /// Returns whether nothing is kept.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Returns the version of the message that it was kept from, unless it is empty.
    #[inline]
    pub fn version(&self) -> Option<u32> {
        self.0.map(|(origin, _)| origin.version)
    }
}

#[cfg(feature = "alloc")]
impl<'a> From<&'a Unknown> for UnknownRef<'a> {
    #[inline]
    fn from(unknown: &'a Unknown) -> Self {
        Self(unknown.0.as_deref().map(|(origin, bytes)| (*origin, &**bytes)))
    }
}

#[cfg(feature = "alloc")]
impl From<UnknownRef<'_>> for Unknown {
    #[inline]
    fn from(unknown: UnknownRef<'_>) -> Self {
        Self(unknown.0.map(|(origin, bytes)| Box::new((origin, bytes.into()))))
    }
}

#[cfg(feature = "alloc")]
impl fmt::Debug for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        UnknownRef::from(self).fmt(f)
    }
}

impl fmt::Debug for UnknownRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct("Unknown");
        if let Some((origin, bytes)) = self.0 {
            shown.field("version", &origin.version);
            if let Some(index) = origin.index {
                shown.field("index", &index);
            }
            shown.field("bytes", &bytes);
        }
        shown.finish()
    }
}

/// The type of an `unknown` field.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot keep the unknown part of a message",
    note = "an `unknown` field, and the field of an `other` variant, is a `pack_io::Unknown`, or in a view a `pack_io::UnknownRef`"
)]
pub trait Kept: Default {
    /// Returns whether nothing is kept.
    fn is_empty(&self) -> bool;
    /// Returns what is kept.
    fn borrowed(&self) -> UnknownRef<'_>;
}

#[cfg(feature = "alloc")]
impl Kept for Unknown {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline(always)]
    fn borrowed(&self) -> UnknownRef<'_> {
        self.into()
    }
}

impl Kept for UnknownRef<'_> {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline(always)]
    fn borrowed(&self) -> UnknownRef<'_> {
        *self
    }
}

macro_rules! unless_unknown {
    ($name:ident: $bound:path) => {
        /// What the derive asks of a field whose type is named like an `Unknown`, and that lacks its attribute.
        /// The compiler then gives this advice, and not that for any type with no impl.
        #[diagnostic::on_unimplemented(
            message = "`{Self}` is not a value with bytes of its own",
            note = "a `pack_io::Unknown` takes `#[pack_io(unknown)]`; a type of your own takes pack-io's derives"
        )]
        pub trait $name<'a>: $bound {}

        #[diagnostic::do_not_recommend]
        impl<T: $bound> $name<'_> for T {}
    };
}

unless_unknown!(WrittenAsValue: crate::Serialize);
unless_unknown!(ReadAsValue: crate::Deserialize);
