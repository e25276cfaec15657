//! Lets generated code use whichever trait a field's type has.
//!
//! Each probe has inherent items that exist when the preferred trait is implemented. Where they
//! do not, name lookup goes on to a trait with items of the same names.

use core::marker::PhantomData;

use super::{Borrowed, Step, Way};
use crate::format::Format;
use crate::raw::{Cursor, Facts, Reader};
use crate::{Deserialize, DeserializeView, SerialError, Serialize};

/// Reads a view's field that may borrow.
#[derive(Debug)]
pub struct ViewFirst<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<'a, T: DeserializeView<'a>> ViewFirst<T> {
    pub const FACTS: Facts = T::__VIEWS.facts();

    #[inline(always)]
    pub fn read<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T> {
        Borrowed::read::<F>(reader)
    }
}

/// Where [`ViewFirst`] falls back to.
#[allow(missing_docs)]
pub trait OrOwned<T> {
    const FACTS: Facts;
    fn read<F: Format>(reader: &mut Reader<'_, '_>) -> Step<T>;
}

impl<T: Deserialize> OrOwned<T> for ViewFirst<T> {
    const FACTS: Facts = T::__READS.facts();

    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'_, '_>) -> Step<T> {
        reader.owned::<F, T>()
    }
}

/// Reads a view's field that has nothing to borrow with.
#[derive(Debug)]
pub struct OwnedFirst<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<T: Deserialize> OwnedFirst<T> {
    pub const FACTS: Facts = T::__READS.facts();

    #[inline(always)]
    pub fn read<F: Format>(reader: &mut Reader<'_, '_>) -> Step<T> {
        reader.owned::<F, T>()
    }
}

/// Where [`OwnedFirst`] falls back to.
#[allow(missing_docs)]
pub trait OrView<'a, T> {
    const FACTS: Facts;
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T>;
}

impl<'a, T: DeserializeView<'a>> OrView<'a, T> for OwnedFirst<T> {
    const FACTS: Facts = T::__VIEWS.facts();

    #[inline(always)]
    fn read<F: Format>(reader: &mut Reader<'a, '_>) -> Step<T> {
        Borrowed::read::<F>(reader)
    }
}

/// Writes a retired field's default, for canonical mode to compare with.
#[derive(Debug)]
pub struct Retired<T>(PhantomData<T>);

#[allow(missing_docs)]
impl<T: Serialize> Retired<T> {
    pub fn write<'w>(value: &T, out: Cursor<'w>) -> Cursor<'w> {
        out.put(value)
    }
}

/// Where [`Retired`] falls back to: a type with no encoder has no canonical bytes.
#[allow(missing_docs)]
pub trait OrRefuse<T> {
    fn write<'w>(_value: &T, out: Cursor<'w>) -> Cursor<'w> {
        out.fail(SerialError::NonCanonical { reason: "a retired field's type has no `Serialize`" })
    }
}

impl<T> OrRefuse<T> for Retired<T> {}
