//! What generated code needs to convert a field with `was` between its types. The probes work as
//! those of `decode::probe` do.

use core::fmt::Display;
use core::marker::PhantomData;

use crate::{Result, SerialError};

/// One direction between two of a field's types.
#[derive(Debug)]
pub struct Conversion {
    /// The field, as in `Order.state`.
    pub field: &'static str,
    /// The words "from" and "to" with the two types.
    pub types: &'static str,
}

impl Conversion {
    /// Returns the error for a conversion that failed because of `cause`.
    #[cold]
    #[inline(never)]
    pub fn failed(&self, cause: Option<&dyn Display>) -> SerialError {
        #[cfg(not(feature = "alloc"))]
        let _ = cause;
        SerialError::ConversionFailed {
            field: self.field,
            #[cfg(feature = "alloc")]
            reason: match cause {
                Some(cause) => alloc::format!("{}: {cause}", self.types).into(),
                None => self.types.into(),
            },
        }
    }
}

/// Turns a conversion's error into ours, with its text if it has one.
#[derive(Debug)]
pub struct Cause<T, E>(pub core::result::Result<T, E>);

#[allow(missing_docs)]
impl<T, E: Display> Cause<T, E> {
    #[inline(always)]
    pub fn __blame(self, conversion: &Conversion) -> Result<T> {
        self.0.map_err(|error| conversion.failed(Some(&error)))
    }
}

/// Where [`Cause`] falls back to.
#[allow(missing_docs)]
pub trait OrSilent<T> {
    fn __blame(self, conversion: &Conversion) -> Result<T>;
}

impl<T, E> OrSilent<T> for Cause<T, E> {
    #[inline(always)]
    fn __blame(self, conversion: &Conversion) -> Result<T> {
        self.0.map_err(|_| conversion.failed(None))
    }
}

/// `TryFrom`, with a compiler error that says what `was` needs.
#[diagnostic::on_unimplemented(
    message = "`was` has no conversion from `{From}` to `{Self}`",
    note = "implement `From` or `TryFrom` both ways, or add `with = \"module\"` to name a module that has `upgrade` and `downgrade`",
    note = "for a field that has become an `Option`, add `with = \"pack_io::optional\"`",
    note = "if no older program reads what this one writes, `no_downgrade` spares you the way back"
)]
#[allow(missing_docs)]
pub trait Converts<From, Error>: Sized {
    fn convert(from: From) -> core::result::Result<Self, Error>;
}

#[diagnostic::do_not_recommend]
impl<From, Error, To: TryFrom<From, Error = Error>> Converts<From, Error> for To {
    #[inline(always)]
    fn convert(from: From) -> core::result::Result<Self, Error> {
        Self::try_from(from)
    }
}

/// Gives canonical mode what an old slot must hold, in a type that need not be one that is written.
#[derive(Debug)]
pub struct Downgrade<New, Old>(PhantomData<(New, Old)>);

#[allow(missing_docs)]
impl<New: Clone, Old: TryFrom<New>> Downgrade<New, Old> {
    pub fn converted(new: &New) -> Option<Old> {
        Old::try_from(new.clone()).ok()
    }
}

#[allow(missing_docs)]
impl<New, Old: Default> Downgrade<New, Old> {
    pub fn defaulted(_: &New) -> Option<Old> {
        Some(Old::default())
    }
}

/// Where [`Downgrade`] falls back to.
#[allow(missing_docs)]
pub trait OrNothing<New, Old> {
    fn converted(_: &New) -> Option<Old> {
        None
    }

    fn defaulted(_: &New) -> Option<Old> {
        None
    }
}

impl<New, Old> OrNothing<New, Old> for Downgrade<New, Old> {}
